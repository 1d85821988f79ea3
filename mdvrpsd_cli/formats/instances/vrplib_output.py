"""Writing VRPLIB instances."""

import numpy as np

from ...model.distances import Integers
from ...model.instance import Instance
from ..text.numbers import shortest
from .vrplib import METRIC_NAMES, OPEN_WINDOW


def node_numbers(instance: Instance) -> Integers:
    """Each place's number: its own id if the ids are 1..n, and otherwise its position, depots first."""
    size = len(instance.ids)
    if set(instance.ids) == {str(number + 1) for number in range(size)}:
        return np.array([int(place) for place in instance.ids])
    return (np.arange(size) + len(instance.vehicles)) % size + 1


def vrplib_text(instance: Instance) -> str:
    distances, numbers = instance.distances, node_numbers(instance)
    order, count = np.argsort(numbers), instance.customer_count
    explicit = distances.matrix is not None or distances.geographic
    limited = any(vehicles is not None for vehicles in instance.vehicles)
    fleet = [count if vehicles is None else vehicles for vehicles in instance.vehicles]
    lines = [f"NAME : {' '.join(instance.name.split())}", "TYPE : VRPSPD", f"DIMENSION : {len(order)}"]
    lines += [f"VEHICLES : {sum(fleet)}"] if limited else []
    lines += [f"CAPACITY : {shortest(instance.capacity)}"]
    lines += [f"DISTANCE : {shortest(instance.max_duration / instance.pace)}"] if instance.max_duration else []
    if explicit:
        lines += ["EDGE_WEIGHT_TYPE : EXPLICIT", "EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION"]
        lines += [" ".join(map(shortest, distances.between(place, order))) for place in order]
    else:
        lines += [f"EDGE_WEIGHT_TYPE : {next(k for k, metric in METRIC_NAMES.items() if metric == distances.metric)}"]
    if distances.coordinates is not None:
        lines += ["NODE_COORD_SECTION"]
        lines += [f"{numbers[place]} {' '.join(map(shortest, distances.coordinates[place]))}" for place in order]
    lines += ["PICKUP_AND_DELIVERY_SECTION"]
    quantities = np.zeros((len(order), 3))
    quantities[:count] = np.column_stack([instance.service / instance.pace, instance.pickup, instance.delivery])
    lines += [f"{numbers[place]} 0 0 {OPEN_WINDOW} {' '.join(map(shortest, quantities[place]))}" for place in order]
    if limited and len(fleet) > 1:
        lines += ["VEHICLES_DEPOT_SECTION"]
        lines += [f"{vehicle} {home}" for vehicle, home in enumerate(np.repeat(numbers[count:], fleet), 1)]
    return "\n".join([*lines, "DEPOT_SECTION", *map(str, numbers[count:]), "-1", "EOF", ""])
