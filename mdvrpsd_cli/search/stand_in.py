"""The instance as the search sees it: what must not happen is there at a price that nothing else can outweigh.

A closed leg becomes the way round it plus a toll. Under `allow_skips`, a customer who should be served becomes an
optional one with an enormous skip cost. So the engine needs no constraint for either.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..model.job.closed_legs import longest_plan, with_ways_round
from ..model.job.distances import Floats
from ..model.job.instance import Instance
from ..model.options import Model
from ..notes import warn

MOST_WEIGHT_RATIO = 1e6  # The highest priority weighs at most so many times the lowest.
STEP_SHRINKAGE = 0.9  # The steps between priorities shrink by this factor until they fit that ratio.
LEAST_RATE_SHARE = 1e-3  # Every type pays this share of the dearest rate, so that even a free vehicle minds a toll.
LEAST_TOLL_IN_PLANS = 4  # A toll is at least so many times the longest plan's distance.
DEAREST_PLAN_MARGIN = 3


class StandIn(NamedTuple):
    """The instance to search, and the toll on each of its closed legs, which is infinite if it has none."""

    instance: Instance
    toll: float


def stand_in(instance: Instance, model: Model) -> StandIn:
    """Return the instance with prices in place of its closed legs and, under `allow_skips`, of its duty to serve."""
    may_skip_required = model.allow_skips and instance.required.any()
    if not may_skip_required and not instance.has_closed_legs:
        return StandIn(instance, np.inf)

    dearest = dearest_plan(instance)
    if may_skip_required:
        prices = np.full(instance.customer_count, np.inf) if instance.skip_cost is None else instance.skip_cost
        weights = _priority_weights(instance)
        instance = replace(instance, skip_cost=np.where(np.isinf(prices), dearest * weights, prices))
        dearest *= weights.sum()  # A closed leg must be worse than leaving everybody out.
    return _with_tolls(instance, dearest)


def _with_tolls(instance: Instance, least_price: float) -> StandIn:
    """Open the closed legs at a toll, which is a distance that costs every vehicle at least this price."""
    if not instance.has_closed_legs:
        return StandIn(instance, np.inf)

    dearest_rate = max(vehicle.distance_cost + vehicle.hour_cost / 60 for vehicle in instance.vehicle_types)
    least_rate = LEAST_RATE_SHARE * (dearest_rate or 1.0)
    vehicle_types = [
        replace(vehicle, distance_cost=max(vehicle.distance_cost, least_rate)) for vehicle in instance.vehicle_types
    ]
    cheapest_rate = min(vehicle.distance_cost for vehicle in vehicle_types)
    toll = max(least_price / cheapest_rate, LEAST_TOLL_IN_PLANS * _longest_distance(instance))
    return StandIn(with_ways_round(instance.with_types(vehicle_types), toll), toll)


def _priority_weights(instance: Instance) -> Floats:
    """Weigh each customer above all of lower priority together, as far as the precision of costs allows."""
    if instance.priority is None:
        return np.ones(instance.customer_count)

    _, level_of_customer, level_sizes = np.unique(instance.priority, return_inverse=True, return_counts=True)
    steps = np.append(1.0, level_sizes[:-1] + 1.0)  # Each level would weigh so many times the one below it.
    largest_step = float(level_sizes.max() + 1)
    while np.log(np.minimum(steps, largest_step)).sum() > np.log(MOST_WEIGHT_RATIO):
        largest_step = 1 + (largest_step - 1) * STEP_SHRINKAGE
    if largest_step < steps.max():
        warn(
            f"with {len(level_sizes)} priorities, a stop outweighs only {largest_step:.3g} of the next lower one; "
            "use fewer"
        )
    return np.cumprod(np.minimum(steps, largest_step))[level_of_customer]


def dearest_plan(instance: Instance) -> float:
    """Return more than any good plan costs, recourse and all: several times the cost of a route for each customer."""
    count = instance.customer_count
    vehicle_types = instance.vehicle_types
    if instance.distances.matrix is not None:
        length = _longest_distance(instance)
    else:
        to_depots = instance.distances.table(instance.customers, instance.depots)
        length = 2 * float(to_depots.max(axis=1).sum()) + count
    minutes = _most_minutes(instance, length, route_count=count)
    if instance.sites:
        to_sites = instance.distances.table(instance.customers, instance.unloading_places).clip(0, length)
        length += 2 * float(to_sites.max(axis=1).sum())

    driving = max(count * vehicle.fixed_cost + vehicle.running_cost(length, minutes) for vehicle in vehicle_types)
    skipping = 0.0 if instance.skip_cost is None else instance.skip_cost[np.isfinite(instance.skip_cost)].sum()
    return float(DEAREST_PLAN_MARGIN * (driving + _dearest_delays(instance, length)) + skipping + 1)


def _dearest_delays(instance: Instance, length: float) -> float:
    """Return the most that lateness and overtime can cost, where all routes together are of this length."""
    if not instance.allows_delays:
        return 0.0
    vehicle_types = instance.vehicle_types
    _, closing = instance.hours(instance.depots)
    day_ends = [
        min(vehicle.latest + vehicle.allowed_overtime, np.inf if vehicle.is_open else closing.max())
        for vehicle in vehicle_types
    ]
    last_release = 0.0 if instance.release is None else instance.release.max(initial=0)
    longest_day = _most_minutes(instance, length, route_count=1) + last_release
    longest_day += max(vehicle.break_earliest + vehicle.break_time for vehicle in vehicle_types)
    last_end = min(longest_day, max(day_ends))

    lateness = instance.late_prices @ np.minimum(instance.allowed_lateness, last_end)
    overtime = max(vehicle.overtime_cost * min(vehicle.allowed_overtime, last_end) for vehicle in vehicle_types)
    return float(lateness + overtime * min(instance.fleet.sum(), instance.customer_count + len(instance.starts)))


def _longest_distance(instance: Instance) -> float:
    """Return more than any plan of a job with matrices drives on open legs."""
    return max(longest_plan(view.distances.matrix) for view in instance.by_network if view.distances.matrix is not None)


def _most_minutes(instance: Instance, length: float, route_count: int) -> float:
    """Return how long so many routes of this total length may take, if each waits as long as any."""
    durations = [view.durations for view in instance.by_network if view.durations is not None]
    driving = max(map(longest_plan, durations), default=length * instance.pace)
    slowness = max(map(instance.slowness, instance.vehicle_types))
    last_opening = 0.0 if instance.windows is None else instance.windows[:, 0].max()
    longest_wait = max(last_opening, *(vehicle.earliest for vehicle in instance.vehicle_types))
    standing = instance.service.sum() + route_count * longest_wait
    return driving * slowness + standing
