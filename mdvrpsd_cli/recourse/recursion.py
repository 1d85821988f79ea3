"""A route's expected recourse cost, by backward recursion over the pickups aboard.

The state is the amount of pickups aboard, and its value is the expected cost of all unplanned calls still to come.
Going backwards along the route, the value on leaving for a stop is the mean, over that stop's pickup, of the round
trips that it forces plus the value of what is then aboard. Where the policy unloads first, it is instead the cost of
that call plus the value of an empty vehicle. This is the restocking recursion of Yang, Mathur and Ballou (2000), with
a room that grows as the deliveries leave.

This module holds what `counted_recursion.py` and `spread_recursion.py` share. As they stand, those two never unload
first; a policy that does overrides one method of each.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.job.closed_legs import with_ways_round
from ..model.job.distances import Floats, Integers
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.pickups.uncertainty import Uncertainty
from ..model.plan.evaluator import Activities
from ..model.plan.plan import Plan
from ..model.plan.route import Route
from .delays import delay_costs, delays_have_prices, time_to_spare
from .depot_calls import depot_calls
from .rules import Action, Span, StopRule, usable_rooms
from .setting_out import is_bound_for_first_stop, pickups_aboard, turning_places

DIRECT_CONVOLUTION_STEPS = 400_000  # past this many multiplications, a Fourier transform is quicker
FORBIDDING_FACTOR = 100  # an unloading that costs this many round trips from every stop is never chosen


class Stretch(NamedTuple):
    """The stops from one planned emptying to the next. Each array has an entry for each stop.

    Only the first stretch of a vehicle under way begins with pickups aboard.
    """

    stops: Integers
    rooms: Floats
    round_trip_costs: Floats
    unloading_costs: Floats  # of a call on the way to the stop
    aboard: float = 0.0  # the pickups at its beginning, which are known exactly
    may_unload_first: bool = False  # on the way to its first stop


class Recourse(NamedTuple):
    """What a recursion finds for some stops: the expected cost of unplanned calls, and the rule before each stop."""

    expected_extra: float
    stop_rules: Sequence[StopRule]


class Recursion(ABC):
    """Evaluates routes of one instance, remembering those that it has seen."""

    # If set, each call also costs the lateness and overtime that it alone would add. That guides the rule, but is not
    # exact. And if the model has `timely_rules`, an unloading that would make a stop too late is priced out of reach.
    avoids_lateness = False

    def __init__(self, instance: Instance, model: Model) -> None:
        self._instance = with_ways_round(instance)
        self._model = model
        self._pickups = Uncertainty(self._instance, model)
        self._minds_times = self.avoids_lateness and model.timely_rules and self._instance.timed
        self._prices_delays = self.avoids_lateness and delays_have_prices(instance)
        self._known: dict[Hashable, Recourse] = {}

    def expected_cost(self, routes: Sequence[Route]) -> float:
        """Return the planned cost of these routes plus their expected recourse."""
        planned = Plan(tuple(routes)).costs(self._instance).total
        return planned + sum(self.of(route).expected_extra for route in routes)

    def of(self, route: Route) -> Recourse:
        """Return the route's expected recourse, with the rule before each of its stops."""
        vehicle = route.vehicle_type(self._instance)
        if not route.customers:
            return Recourse(0.0, ())

        # A route's depots and its departure matter only through its times.
        key = route if self._minds_times or self._prices_delays else (route.customers, route.calls, vehicle.name)
        if key not in self._known:
            parts = [self._evaluate(stretch) for stretch in self._stretches(Activities(self._instance, route))]
            stop_rules = tuple(rule for part in parts for rule in part.stop_rules)
            self._known[key] = Recourse(sum(part.expected_extra for part in parts), stop_rules)
        return self._known[key]

    def _stretches(self, route: Activities) -> list[Stretch]:
        """Return the route's stretches that have stops. No pickups pass between them, so they are independent."""
        instance = route.instance
        slowness = instance.slowness(route.vehicle)
        unloadings = depot_calls(instance, turning_places(route)[route.visits - 1], route.stops, slowness)
        round_trips = depot_calls(instance, route.stops, route.stops, slowness)
        rooms = usable_rooms(self._pickups, route, instance.pickup)

        round_trip_costs = route.vehicle.running_cost(round_trips.added_distance, round_trips.added_minutes)
        unloading_costs = route.vehicle.running_cost(unloadings.added_distance, unloadings.added_minutes)
        if self._prices_delays:
            round_trip_costs = round_trip_costs + delay_costs(route, route.visits + 1, round_trips.added_minutes)
            unloading_costs = unloading_costs + delay_costs(route, route.visits, unloadings.added_minutes)
        if self._minds_times:
            makes_late = unloadings.added_minutes > time_to_spare(route)
            forbidding_costs = FORBIDDING_FACTOR * round_trip_costs.sum() + unloading_costs
            unloading_costs = np.where(makes_late, forbidding_costs, unloading_costs)

        by_stop = (route.stops, rooms, round_trip_costs, unloading_costs)
        stretches = list(map(Stretch, *map(route.by_stretch, by_stop)))
        aboard = pickups_aboard(route, self._model.counted)
        if aboard:
            stretches[0] = stretches[0]._replace(aboard=aboard, may_unload_first=not is_bound_for_first_stop(route))
        return [stretch for stretch in stretches if len(stretch.stops)]

    @abstractmethod
    def _evaluate(self, stretch: Stretch) -> Recourse:
        """Run the recursion along a stretch."""


def expectation(values: Floats, masses: Floats) -> Floats:
    """Return Σₓ masses[x] · values[a + x] for each a, along the last axis."""
    if values.ndim == 1 and len(values) * len(masses) <= DIRECT_CONVOLUTION_STEPS:
        return np.correlate(values, masses, "valid")
    from scipy import fft

    size = fft.next_fast_len(values.shape[-1], real=True)
    product = fft.rfft(values, size) * fft.rfft(masses[..., ::-1], size)
    return fft.irfft(product, size)[..., masses.shape[-1] - 1 : values.shape[-1]]


def unloading_rule(unloads: NDArray[np.bool_], unit: float, offset: float) -> StopRule:
    """Turn a decision for each state into spans of load.

    State k stands for the loads above (k − offset) units, and the last state for all greater loads too.
    """
    if not unloads.any():
        return ()
    changes = np.flatnonzero(np.diff(unloads, prepend=False, append=False))
    spans = []
    for first, end in changes.reshape(-1, 2).tolist():
        up_to = np.inf if end == len(unloads) else (end - offset) * unit
        spans.append(Span((first - offset) * unit, up_to, Action.UNLOAD_FIRST))
    return tuple(spans)
