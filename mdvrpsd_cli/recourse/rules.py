"""The terms in which a policy says what a driver does.

Compiled code cannot call Python, so the rule before a stop is data: for each stop, the spans of load at which the
driver does something other than go on. The simulator decides from them (`deciding.py`), and the sheets print them.
"""

from collections.abc import Callable, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from ..model.errors import InfeasibleError
from ..model.job.distances import Floats
from ..model.job.instance import TOLERANCE
from ..model.pickups.uncertainty import Uncertainty
from ..model.plan.evaluator import Activities
from .setting_out import is_bound_for_first_stop, pickups_aboard

LOAD_TOLERANCE = 1e-9  # observed pickups need not be whole, and their sums are inexact


class Action(IntEnum):
    """A driver does one of these before driving to a customer."""

    GO_ON = auto()
    UNLOAD_FIRST = auto()  # by way of the depot or site that adds least distance
    GIVE_UP = auto()  # the stops up to the next planned call wait for a second stage


class Overflow(IntEnum):
    """A driver does one of these at a customer whose pickup does not fit."""

    SHUTTLE = auto()  # fill up, unload and come back, as often as it takes
    LEAVE_REST = auto()  # take what fits; a second stage fetches the rest
    GIVE_UP = auto()  # neither deliver nor collect, here or at any stop up to the next planned call


class Span(NamedTuple):
    """With more than `above` and at most `up_to` of pickups aboard, the driver takes this action."""

    above: float
    up_to: float
    action: Action


# What holds before one stop. At a load that lies in none of its spans, the driver goes on.
StopRule = tuple[Span, ...]
# Given a route and the room for pickups at each of its stops, a rule returns what holds before each of them.
Rule = Callable[[Activities, Floats], Sequence[StopRule]]


def past_thresholds(route: Activities, thresholds: Floats, action: Action) -> list[StopRule]:
    """Return for each stop of the route the rule to take this action with more than its threshold aboard."""
    stop_rules: list[StopRule] = [(Span(threshold, np.inf, action),) for threshold in thresholds.tolist()]
    if is_bound_for_first_stop(route):
        stop_rules[0] = ()
    return stop_rules


def action_at(stop_rule: StopRule, load: float) -> Action:
    """Return what the rule asks of a driver with so much aboard."""
    spans = (span for span in stop_rule if span.above + LOAD_TOLERANCE < load <= span.up_to + LOAD_TOLERANCE)
    return next((span.action for span in spans), Action.GO_ON)


def usable_rooms(pickups: Uncertainty, route: Activities, amounts: Floats) -> Floats:
    """Return the room for pickups at each stop of the route.

    A route is refused if a stop has no room at all, but has one of these `amounts` to collect or is reached with
    pickups from the start, since the driver would shuttle to the depot for ever.
    """
    is_counted = pickups.model.counted
    rooms = route.usable_rooms(is_counted)
    least_room = 1 if is_counted else 2 * TOLERANCE * route.vehicle.capacity
    needs_room = amounts[route.stops] > 0
    if pickups_aboard(route, is_counted):
        needs_room[: len(route.stretches[0])] = True
    stuck = route.stops[(rooms < least_room) & needs_room]
    if len(stuck):
        name = pickups.instance.ids[stuck[0]]
        raise InfeasibleError(f"customer {name} has a pickup, but the deliveries aboard leave no room")
    return rooms
