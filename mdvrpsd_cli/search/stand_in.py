"""The instance as the search sees it: what must not happen is there at a price that nothing else can outweigh."""

from dataclasses import replace

import numpy as np

from ..model.closed_legs import longest_plan, with_ways_round
from ..model.instance import Instance
from ..model.options import Model

LEAST_RATE = 1e-3  # of the dearest, so that even a vehicle that drives for nothing minds a toll


def stand_in(instance: Instance, model: Model) -> tuple[Instance, float]:
    """Returns also the toll of its closed legs."""
    skipping = model.allow_skips and instance.required.any()
    if not skipping and not instance.distances.has_closed_legs:
        return instance, np.inf
    dearest = dearest_plan(instance)
    if skipping:
        prices = np.full(instance.customer_count, np.inf) if instance.skip_cost is None else instance.skip_cost
        instance = replace(instance, skip_cost=np.where(np.isinf(prices), dearest, prices))
        dearest *= instance.customer_count
    if instance.distances.matrix is None or not instance.distances.has_closed_legs:
        return instance, np.inf
    floor = LEAST_RATE * (max(kind.distance_cost + kind.hour_cost / 60 for kind in instance.vehicle_types) or 1.0)
    types = [replace(kind, distance_cost=max(kind.distance_cost, floor)) for kind in instance.vehicle_types]
    toll = max(dearest / min(kind.distance_cost for kind in types), 4 * longest_plan(instance.distances.matrix))
    return with_ways_round(instance.with_types(types), toll), toll


def dearest_plan(instance: Instance) -> float:
    """More than a good plan costs, recourse and all: several times that of a route for each customer."""
    types, count = instance.vehicle_types, instance.customer_count
    if instance.distances.matrix is not None:
        length = longest_plan(instance.distances.matrix)
    else:
        length = 2 * float(instance.distances.table(instance.customers, instance.depots).max(axis=1).sum()) + count
    minutes = length * instance.pace if instance.durations is None else longest_plan(instance.durations)
    opening = 0.0 if instance.windows is None else instance.windows[:, 0].max()
    minutes += instance.service.sum() + count * max(opening, *(kind.earliest for kind in types))
    prices = 0.0 if instance.skip_cost is None else instance.skip_cost[np.isfinite(instance.skip_cost)].sum()
    return float(3 * max(count * kind.fixed_cost + kind.running_cost(length, minutes) for kind in types) + prices + 1)
