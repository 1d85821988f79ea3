"""Writing VRPLIB instances, in PyVRP's dialect or LKH-3's."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...model.distances import Integers
from ...model.instance import Instance
from ..matrices.legs import SENTINEL
from ..text.numbers import shortest
from .vrplib import METRIC_NAMES, OPEN_WINDOW

# PyVRP leaves the rounding of EUC_2D to its caller, and multiplies EXACT_2D by 1,000.
ROUND_FUNCTIONS = {"euclidean": "exact", "truncated": "dimacs"}
MOST_LISTED_VEHICLES = 100_000


def node_numbers(instance: Instance, depots_first: bool = True) -> Integers:
    """Each place's number. Unless depots must come first, ids 1..n are kept."""
    size = len(instance.ids)
    if not depots_first and set(instance.ids) == {str(number + 1) for number in range(size)}:
        return np.array([int(place) for place in instance.ids])
    return (np.arange(size) + len(instance.vehicles)) % size + 1


def vehicle_depots(instance: Instance) -> list[int]:
    """The depot of each vehicle, in the order that instance and solution files number them."""
    if instance.vehicle_order is not None:
        return list(instance.vehicle_order)
    ample = max(min(instance.customer_count, MOST_LISTED_VEHICLES // len(instance.vehicles)), 1)
    counts = [ample if count is None else min(count, MOST_LISTED_VEHICLES) for count in instance.vehicles]
    return [depot for depot, count in enumerate(counts) for _ in range(count)]


def pyvrp_text(instance: Instance) -> str:
    numbers, metric, homes = node_numbers(instance), instance.distances.metric, vehicle_depots(instance)
    several = len(instance.vehicles) > 1
    lines = _headers(instance, "MDVRPSPD" if several else "VRPSPD" if instance.pickup.any() else "CVRP")
    if not _is_explicit(instance) and metric in ROUND_FUNCTIONS:
        lines += [f"COMMENT : Read it with round_func={ROUND_FUNCTIONS[metric]} in PyVRP, or --metric {metric}"]
    lines += [f"VEHICLES : {len(homes)}"] if several or instance.vehicles[0] is not None else []
    if instance.max_duration:
        lines += [f"VEHICLES_MAX_DURATION : {shortest(instance.max_duration / instance.pace)}"]
    lines += _geometry(instance, numbers, "CEIL_2D" if metric == "ceiling" else "EUC_2D")
    lines += _section("DEMAND", numbers, instance.delivery)
    lines += _section("BACKHAUL", numbers, instance.pickup) if instance.pickup.any() else []
    lines += _section("SERVICE_TIME", numbers, instance.service / instance.pace) if instance.service.any() else []
    if several:
        lines += _section("VEHICLES_DEPOT", np.arange(len(homes)) + 1, np.array(homes) + 1)
    return _finished(instance, numbers, lines)


def lkh_text(instance: Instance) -> str:
    numbers, homes = node_numbers(instance, depots_first=False), vehicle_depots(instance)
    limited, count = any(vehicles is not None for vehicles in instance.vehicles), instance.customer_count
    lines = _headers(instance, "VRPSPD")
    lines += [f"VEHICLES : {len(homes)}"] if limited and len(homes) != 1 else []
    lines += [f"DISTANCE : {shortest(instance.max_duration / instance.pace)}"] if instance.max_duration else []
    names = {metric: name for name, metric in METRIC_NAMES.items()}
    lines += _geometry(instance, numbers, names.get(instance.distances.metric, "EXACT_2D"))
    zero, never = np.zeros(len(numbers)), np.full(len(numbers), OPEN_WINDOW)
    columns = instance.service / instance.pace, instance.pickup, instance.delivery
    lines += _section("PICKUP_AND_DELIVERY", numbers, zero, zero, never, *columns)
    if limited and len(instance.vehicles) > 1:
        lines += _section("VEHICLES_DEPOT", np.arange(len(homes)) + 1, numbers[count:][homes])
    return _finished(instance, numbers, lines)


def beyond_lkh(instance: Instance) -> list[str]:
    """What the file says that LKH-3 cannot take."""
    matrix, quantities = instance.distances.matrix, np.concatenate([instance.delivery, instance.pickup])
    beyond = {
        "several depots": len(instance.vehicles) > 1,
        "quantities that are not whole numbers": bool(np.any(quantities % 1) or instance.capacity % 1),
        "a matrix of numbers that are not whole": instance.distances.geographic
        if matrix is None
        else bool(np.any(matrix[np.isfinite(matrix)] % 1)),
    }
    return [f"LKH-3 cannot take {what}" for what, present in beyond.items() if present]


def _is_explicit(instance: Instance) -> bool:
    return instance.distances.matrix is not None or instance.distances.geographic


def _headers(instance: Instance, kind: str) -> list[str]:
    # To other readers, a line with one of these words ends the headers.
    name = re.sub("EOF|_SECTION", lambda found: found[0].lower(), " ".join(instance.name.split()))
    return [
        f"NAME : {name}",
        f"TYPE : {kind}",
        f"DIMENSION : {len(instance.ids)}",
        f"CAPACITY : {shortest(instance.capacity)}",
    ]


def _geometry(instance: Instance, numbers: Integers, kind: str) -> list[str]:
    distances, order = instance.distances, np.argsort(numbers)
    lines = [f"EDGE_WEIGHT_TYPE : {kind}"]
    if _is_explicit(instance):
        lines = ["EDGE_WEIGHT_TYPE : EXPLICIT", "EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION"]
        lines += [_row(np.nan_to_num(distances.between(place, order), posinf=SENTINEL)) for place in order]
    return lines + ([] if distances.coordinates is None else _section("NODE_COORD", numbers, *distances.coordinates.T))


def _section(name: str, numbers: Integers, *columns: Any) -> list[str]:
    """A row for each number. A column of the customers' alone is 0 at the depots."""
    table = np.column_stack([numbers, *(np.pad(column, (0, len(numbers) - len(column))) for column in columns)])
    return [f"{name}_SECTION", *map(_row, table[np.argsort(numbers)])]


def _row(values: Iterable[float]) -> str:
    return " ".join(map(shortest, values))


def _finished(instance: Instance, numbers: Integers, lines: list[str]) -> str:
    return "\n".join([*lines, "DEPOT_SECTION", *map(str, numbers[instance.customer_count :]), "-1", "EOF", ""])
