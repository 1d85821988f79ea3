"""The records and arrays that the compiled simulator works on. `day_tables.py` fills them for a plan.

All times are in the problem's units, which are those of distance.
"""

from enum import IntEnum, auto
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compiled.decorators import Record, fields, inlined
from ..model.job.distances import Floats

NOWHERE = -1


class Event(IntEnum):
    """A traced day records these. Each comes with a place, and some with an amount."""

    START = auto()
    START_SECOND_ROUTE = auto()  # the amount is the number of the vehicle's type
    SERVE = auto()  # the pickup
    UNLOAD = auto()  # what was aboard
    SHUTTLE = auto()  # the number of round trips
    LEAVE_REST = auto()  # what was left
    GIVE_UP_BEFORE = auto()  # what was aboard
    GIVE_UP_AT = auto()  # what was aboard
    LATE = auto()  # by how long
    OVERTIME = auto()  # how long
    CALL = auto()
    PASS = auto()  # the place that a vehicle under way was driving to, but does not stop at
    END = auto()


# A planned activity after the start: a customer, a call at a depot or site, or the end, which counts as a call too.
STEP = fields(
    place="i8",
    leg="f8",  # from the activity before
    leg_time="f8",
    next_call="i8",  # the first step from this one on that is no customer; a vehicle that gives up goes on from there
    shortcut="f8",  # straight from the activity before to that call
    shortcut_time="f8",
    release="f8",  # of the trip that a reload begins
    reloads="?",
    empties="?",
    planned_break="i2",  # a PlannedBreak
)
PLANNED_ROUTE = fields(
    start="i8",  # a base, as is the end
    end="i8",
    first_step="i8",
    last_step="i8",
    origin="i8",  # the place that it leaves
    departure="f8",
    aboard="f8",  # the pickups that it leaves with
    # A vehicle under way drives its lead-in before its first step.
    passes="i8",  # the place where that ends, or NOWHERE if it is the first step's own
    lead_in="f8",
    time_behind="f8",  # the part of its time that is already over, and so meets no traffic
    time_ahead="f8",
    # The rest count days.
    failed_days="i8",  # with an overflow, an unloading by rule, or both
    overflow_days="i8",
    unloading_days="i8",
    overtime_days="i8",
    past_limit_days="i8",  # those with more overtime than is allowed
    overdue_days="i8",  # those of them that leaving earlier could mend
)
CUSTOMER = fields(
    room="f8",  # for pickups, once its delivery is made
    first_span="i8",  # the rule before it, as a range in `Day.spans`
    end_span="i8",
    second_base="i8",  # from which a second stage would serve it
    second_base_leg="f8",
    # A vehicle that just misses the planned window may serve late, where it would otherwise wait for the next one.
    planned_closing="f8",
    waits_after="f8",
    owed="f8",  # the pickup that the second stage finds
    # The rest count days.
    failed_days="i8",
    overflow_days="i8",  # those of them that were more than an unloading by rule
    late_days="i8",
    last_late_day="i8",
    past_limit_days="i8",  # those of them with more lateness than is allowed
    last_past_limit_day="i8",
)
SPAN = fields(above="f8", up_to="f8", action="i8")  # a Span of `rules.py`
# An unplanned call at a depot or site, between two places or there and back.
DEPOT_CALL = fields(
    depot="i8",
    added_length="f8",
    added_time="f8",  # the depot's service included
    time_there="f8",  # the two drives, each of which meets its own traffic
    time_back="f8",
)
# A route of the second stage. Its customers are a range in `Day.second_stops`.
SECOND_ROUTE = fields(
    start="i8",  # a base, as is the end
    end="i8",
    origin="i8",  # the place that it leaves
    first_stop="i8",
    size="i8",
    time_left="f8",  # of its greatest duration, after its last stop
)
# A vehicle and its driver in the course of one day.
DRIVER = fields(
    base="i8",  # of its present route, or of its next
    place="i8",  # where it stands between routes
    first_place="i8",  # where a spare one stands as the day begins, and from when on
    first_free="f8",
    departure="f8",  # of its first route
    clock="f8",  # between routes, since when it is free
    overtime="f8",  # what has been counted at the ends of its routes so far
    is_spare="?",  # it has not left yet
    is_rested="?",  # no break is due any more
    # The rest are of its present route.
    has_overflowed="?",
    has_unloaded="?",  # by rule
    has_given_up="?",
    length="f8",
    running_time="f8",  # of driving and of unplanned calls
    aboard="f8",  # pickups only
    undelivered="f8",  # the goods of stops given up, which take room until the next reload
)
EVENT = fields(kind="i8", place="i8", amount="f8")
RUN = fields(
    on_overflow="i8",  # the policy's Overflow
    standing_cost="f8",  # all that a day costs besides driving, lateness and overtime
    random_state="u8",
    event_count="i8",
    # These are of the present day.
    day="i8",  # its number, from 1
    delay_cost="f8",  # of its lateness and overtime
    waiting_count="i8",
    second_departure="f8",  # when the last vehicle that left work undone reached its next call
    # These are counted over all the days.
    failed_days="i8",
    second_routes="i8",
    most_second_routes="i8",
    failed_second_routes="i8",
    late_days="i8",
    last_late_day="i8",
    lateness="f8",
    overtime_days="i8",
    last_overtime_day="i8",
    overtime="f8",
)


class Day(NamedTuple):
    """All that the simulator needs to drive a plan, and all that it counts. Compiled code cannot allocate its own."""

    run: Record
    routes: NDArray[Any]
    steps: NDArray[Any]  # of one route after another
    customers: NDArray[Any]
    spans: NDArray[Any]
    unloadings: NDArray[Any]  # by customer: the call on the way to it
    round_trips: NDArray[Any]  # by customer: the call from it and back
    drivers: NDArray[Any]  # first those of the planned routes, then spare ones
    traffic: Floats  # equally likely factors on a leg's time
    waiting: NDArray[np.int64]  # the customers that are left to the second stage
    second_routes: NDArray[Any]
    second_stops: NDArray[np.int64]
    assignment_costs: Floats  # work space for `end_depots.py`, as is the next
    assignment_links: NDArray[np.int64]
    arrivals: Floats  # at each customer, with a row for each of the first days
    events: NDArray[Any]  # empty unless the day is traced


@inlined
def trace(day: Day, kind: Event, place: int, amount: float) -> None:
    """Record an event, if the day is traced."""
    if day.run.event_count < len(day.events):
        event = day.events[day.run.event_count]
        event.kind = kind
        event.place = place
        event.amount = amount
        day.run.event_count += 1
