"""How late a route is on sampled days of travel times and pickups, and what leaving earlier to mend that costs.

On each day, the time at a stop is the later of the departure plus the time taken so far, and of what waiting for an
earlier stop has forced. So one pass gives each day's latest departure for each stop. The route's departure is brought
forward until few enough days are late at every stop. What is lacking even at the soonest is the route's tardiness.
"""

import math

import numpy as np
from numpy import float32

from ....compiled.decorators import inlined, kernel
from ....compiled.problem import Problem, base_at
from ..state import State
from .sampled_days import SLACK, Lanes, clear_lanes, drive_to, note_duration_slack, note_slack, serve
from .steps import NEVER, lay_out_steps
from .tables import HASH_MULTIPLIER, HASH_SHIFT, Pricing

# A step enters its route's key as its place, made positive, and above that its earliest, which tells windows apart.
PLACE_OFFSET = 2
EARLIEST_WEIGHT = 2**20

# A stop that is given up counts as late by a share of its trip to a depot, and a little more.
GIVEN_UP_LATENESS = 0.25
LEAST_LATENESS = 1e-3

# A quantile is bracketed by steps that double, from at least this size, and the last step is halved so many times.
LEAST_STEP = 1e-3
HALVINGS = 12


@kernel
def price_punctuality(problem: Problem, pricing: Pricing, state: State, route_id: int) -> None:
    """Set the route's cost of waiting and its tardiness. One that is late even on the planned times gets neither."""
    route = state.routes[route_id]
    if route.size == 0 or route.time_warp > 0:
        return
    step_count = lay_out_steps(problem, pricing, state, route_id)

    key = np.uint64(route.start)
    for position in range(step_count):
        step = pricing.steps[position]
        key = (key ^ np.uint64(step.place + PLACE_OFFSET + int(step.earliest) * EARLIEST_WEIGHT)) * HASH_MULTIPLIER
        key ^= key >> HASH_SHIFT

    price = pricing.prices[key & np.uint64(len(pricing.prices) - 1)]
    if price.key != key:
        price.key = key
        price.cost, price.tardiness = _judge_steps(problem, pricing, route.start, step_count)
    route.waiting_cost = price.cost
    route.tardiness = price.tardiness


@kernel
def _judge_steps(problem: Problem, pricing: Pricing, base: int, step_count: int) -> tuple[float, float]:
    """Return the cost of the waiting that an earlier departure adds, and the time that is lacking even so."""
    vehicle = base_at(problem, base)
    lanes = pricing.lanes
    most_late = pricing.terms.most_late
    soonest = pricing.steps[0].earliest
    busy_time, unwaiting_departure, planned_departure = _planned_times(pricing, step_count)

    departure = planned_departure
    lacking = 0.0
    clear_lanes(lanes)
    for position in range(1, step_count):
        step = pricing.steps[position]
        drive_to(problem, pricing, base, step, soonest)
        if step.latest < NEVER:
            lateness = problem.places[max(step.place, 0)].depot_trip * GIVEN_UP_LATENESS + LEAST_LATENESS
            note_slack(lanes, float32(step.latest - soonest), float32(lateness))
            slack = _quantile(lanes[SLACK], departure - soonest, most_late)
            departure = soonest + max(slack, 0.0)
            lacking += max(-slack, 0.0)
        serve(problem, pricing, base, step)

    waiting = max(unwaiting_departure - departure, 0.0)
    if vehicle.longest_duration < math.inf:
        # The limit must hold on enough of the days, and on the planned times with the waiting.
        note_duration_slack(lanes, float32(vehicle.longest_duration), float32(departure - soonest))
        lacking -= _quantile(lanes[SLACK], 0.0, most_late)
        lacking += max(busy_time + waiting - vehicle.longest_duration, 0.0)
    planned_waiting = max(unwaiting_departure - planned_departure, 0.0)
    return vehicle.time_cost * (waiting - planned_waiting), lacking


@inlined
def _planned_times(pricing: Pricing, step_count: int) -> tuple[float, float, float]:
    """Return three things about the steps as planned, with no noise and no depot calls.

    They are the time of all driving and service, the earliest departure that waits nowhere, and the departure that the
    plan would have, which is the nearest to that at which nobody is late.
    """
    steps = pricing.steps
    busy_time = 0.0
    unwaiting_departure = steps[0].earliest
    latest_departure = steps[0].latest
    for position in range(1, step_count):
        busy_time += steps[position - 1].service + steps[position].travel
        unwaiting_departure = max(unwaiting_departure, steps[position].earliest - busy_time)
        latest_departure = min(latest_departure, steps[position].latest - busy_time)
    planned_departure = max(min(latest_departure, unwaiting_departure), steps[0].earliest)
    return busy_time, unwaiting_departure, planned_departure


@inlined
def _count_below(values: Lanes, bound: float) -> int:
    # A count that stays as narrow as the values lets the processor take more of them at once.
    count = np.int32(0)
    narrow_bound = float32(bound)
    for day in range(len(values)):
        count = np.int32(count + np.int32(values[day] < narrow_bound))
    return count  # type: ignore[return-value]


@kernel
def _quantile(values: Lanes, high: float, most_below: int) -> float:
    """Return about the largest bound, up to `high`, that at most so many of the values are below."""
    if _count_below(values, high) <= most_below:
        return high

    # From here on `high` is too high, and `high - step` is tried.
    step = max(abs(float(values[0]) - high), abs(float(values[1]) - high), LEAST_STEP)
    while _count_below(values, high - step) > most_below and step < NEVER:
        high -= step
        step *= 2
    for _ in range(HALVINGS):
        step /= 2
        if _count_below(values, high - step) > most_below:
            high -= step
    return high - step
