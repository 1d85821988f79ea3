"""The recursion for counted pickups, in which a state is a whole number of units aboard."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.job.distances import Floats
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.pickups import counted
from .recursion import Recourse, Recursion, Stretch, expectation, unloading_rule
from .rules import StopRule

TAIL = 1e-13  # the chance that is dropped from the ends of a pickup's distribution
MOST_STATES = 2**16  # past this a state stands for several units


class CountedChoice(NamedTuple):
    """What a policy may weigh before a stop. The last two are expected costs from here to the end of the stretch."""

    unit: int  # state k stands for k times this much aboard
    room: float
    mean_pickup: float
    round_trip_cost: float
    going_on: Floats  # by state
    unloading_first: float


class _Distribution(NamedTuple):
    """The chances that a pickup adds `least` states, one more, and so on."""

    least: int
    masses: Floats


class CountedRecursion(Recursion):
    """The recursion over whole numbers is exact but for the dropped tails, as long as a state is a single unit."""

    def __init__(self, instance: Instance, model: Model) -> None:
        super().__init__(instance, model)
        least, most = counted.support(instance.pickup, model.dispersion, TAIL)
        self._least_pickups = least.astype(np.int64)
        self._most_pickups = most.astype(np.int64)
        self._distributions: dict[tuple[float, int], _Distribution] = {}

    def unloading_states(self, choice: CountedChoice) -> NDArray[np.bool_]:
        """Return for each state whether the driver unloads first. A policy that ever does overrides this."""
        return np.zeros(len(choice.going_on), bool)

    def _evaluate(self, stretch: Stretch) -> Recourse:
        stops = stretch.stops
        rooms = stretch.rooms
        round_trip_costs = stretch.round_trip_costs
        greatest_load = max(min(rooms.max(), stretch.aboard + self._most_pickups[stops].sum()), stretch.aboard, 1)
        unit = int(greatest_load + MOST_STATES - 1) // MOST_STATES
        first_state = math.ceil(stretch.aboard / unit)
        most_collected = first_state + np.cumsum(-(-self._most_pickups[stops] // unit))
        top_state_after = np.minimum(np.maximum(rooms // unit, 1), most_collected).astype(np.int64)

        cost_ahead = np.zeros(top_state_after[-1] + 1)
        stop_rules: list[StopRule] = [()] * len(stops)
        for position in reversed(range(len(stops))):
            customer = stops[position]
            least, masses = self._distribution(customer, unit)
            top_state_before = top_state_after[position - 1] if position else first_state
            totals = np.arange(least, least + top_state_before + len(masses))
            room = max(int(rooms[position]) // unit, 1)
            round_trips = np.maximum(totals - 1, 0) // room
            cost_by_total = round_trips * round_trip_costs[position] + cost_ahead[totals - round_trips * room]
            cost_ahead = expectation(cost_by_total, masses)

            if position > 0 or stretch.may_unload_first:
                choice = CountedChoice(
                    unit=unit,
                    room=rooms[position],
                    mean_pickup=self._instance.pickup[customer],
                    round_trip_cost=round_trip_costs[position],
                    going_on=cost_ahead,
                    unloading_first=cost_ahead[0] + stretch.unloading_costs[position],
                )
                unloads = self.unloading_states(choice)
                cost_ahead[unloads] = choice.unloading_first
                stop_rules[position] = unloading_rule(unloads, unit, offset=1.0)
        return Recourse(float(cost_ahead[first_state]), stop_rules)

    def _distribution(self, customer: int, unit: int) -> _Distribution:
        """Return the customer's pickup in states of this unit. Customers with the same mean share the result."""
        mean = float(self._instance.pickup[customer])
        if (mean, unit) not in self._distributions:
            least = int(self._least_pickups[customer])
            most = int(self._most_pickups[customer])
            masses = counted.masses(least, most, mean, self._model.dispersion)
            if unit > 1:
                masses = _coarsened(masses, least, most, unit)
            self._distributions[mean, unit] = _Distribution(least // unit, masses)
        return self._distributions[mean, unit]


def _coarsened(masses: Floats, least: int, most: int, unit: int) -> Floats:
    """Turn the chances of `least` to `most` units into those of states.

    A value between two states is shared by both, which keeps the mean.
    """
    first_state = least // unit
    size = -(-most // unit) - first_state + 1
    states, remainders = np.divmod(np.arange(least, most + 1) - first_state * unit, unit)
    rounded_down = np.bincount(states, masses * (1 - remainders / unit), size + 1)
    rounded_up = np.bincount(states + 1, masses * remainders / unit, size + 1)
    return np.asarray(rounded_down + rounded_up, float)[:size]
