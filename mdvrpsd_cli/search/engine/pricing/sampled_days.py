"""Driving a route's steps on all the sampled days at once, under the recourse policy.

Each quantity has a lane: a row of `pricing.lanes`, with a column for each day. The loops over days keep to single
precision and choose between values without branching, so that the processor does several days in one instruction.
Times count from the soonest departure.
"""

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from ....compiled.decorators import Record, inlined, kernel
from ....compiled.problem import Problem
from ..day.legs import driving_time
from ..records import NOWHERE
from .depot_calls import best_margin, trip_cost, unloading_cost, unloading_place
from .steps import NEVER
from .tables import Pricing

Lanes = NDArray[np.float32]

TAKEN = 0  # the time of all driving and service so far
FORCED = 1  # the time before which the vehicle cannot be here however early it leaves, as it has had to wait
ABOARD = 2  # the pickups
GIVEN_UP = 3  # 1 if this stop is left to a second stage, and else 0
SLACK = 4  # the time to spare against the limit that was last looked at
LANE_COUNT = 5

# The way to a place and a trip from it take their noise from different rows: the place's number, plus these.
# Any two offsets would do that keep neighbouring places' rows apart.
ARRIVAL_NOISE_OFFSET = 1
TRIP_NOISE_OFFSET = 98
# Two legs vary less than one of their length, by a factor of 1/√2, so the rest of a trip's time is steady.
TRIP_STEADY_SHARE = float32(0.3)
TRIP_NOISY_SHARE = float32(0.7)

ZERO = float32(0)
ONE = float32(1)


@inlined
def clear_lanes(lanes: Lanes) -> None:
    for day in range(lanes.shape[1]):
        lanes[TAKEN, day] = lanes[FORCED, day] = lanes[ABOARD, day] = lanes[GIVEN_UP, day] = 0


@kernel
def drive_to(problem: Problem, pricing: Pricing, base: int, step: Record, soonest: float) -> None:
    """Drive to the step's place, unloading on the way where the policy would, and take each day's pickup aboard."""
    taken = pricing.lanes[TAKEN]
    forced = pricing.lanes[FORCED]
    aboard = pricing.lanes[ABOARD]
    noise = pricing.noise[(step.place + ARRIVAL_NOISE_OFFSET) % len(pricing.noise)]
    direct = float32(step.travel)
    opening = float32(step.earliest - soonest)
    is_at_customer = 0 <= step.place < problem.facts.customers

    threshold = float32(NEVER)
    by_depot = call_service = ZERO
    follows_a_customer = step.previous < problem.facts.customers
    if is_at_customer and follows_a_customer and pricing.terms.driver_unloads_first:
        threshold = float32(max(step.room - _unloading_margin(problem, pricing, base, step), 0.0))
        by_depot, call_service = _times_by_depot(problem, base, step.previous, step.place)

    for day in range(len(taken)):
        unloads = aboard[day] > threshold
        time = noise[day] * (by_depot if unloads else direct) + (call_service if unloads else ZERO)
        taken[day] += time
        forced[day] = max(forced[day] + time, opening)
        aboard[day] = ZERO if unloads else aboard[day]

    if is_at_customer:
        _collect(pricing, step)
    elif step.place != NOWHERE or step.empties:
        # After a planned call the vehicle goes on with its plan.
        given_up = pricing.lanes[GIVEN_UP]
        for day in range(len(taken)):
            aboard[day] = ZERO if step.empties else aboard[day]
            given_up[day] = ZERO


@inlined
def _unloading_margin(problem: Problem, pricing: Pricing, base: int, step: Record) -> float:
    """Return the free room below which the policy unloads on the way to this customer."""
    place = problem.places[step.place]
    if not pricing.terms.driver_weighs_costs:
        return place.pickup
    variance = place.variance if problem.facts.spread else pricing.terms.dispersion * place.pickup
    unloading = unloading_cost(problem, base, step.previous, step.place)
    return best_margin(place.pickup, variance, unloading, trip_cost(problem, base, step.place))


@inlined
def _times_by_depot(problem: Problem, base: int, origin: int, destination: int) -> tuple[float32, float32]:
    """Return the driving time between two places by way of the best place to unload at, and the service there."""
    depot, _length = unloading_place(problem, base, origin, destination)
    driving = driving_time(problem, base, origin, depot) + driving_time(problem, base, depot, destination)
    return float32(driving), float32(problem.stops[depot].service)


@inlined
def _collect(pricing: Pricing, step: Record) -> None:
    """Add each day's pickup at this customer to what is aboard, and note the days on which the stop is given up."""
    gives_up = pricing.terms.driver_gives_up
    aboard = pricing.lanes[ABOARD]
    given_up = pricing.lanes[GIVEN_UP]
    pickups = pricing.samples[step.place]
    if pricing.terms.driver_leaves_rest:
        room = float32(step.room)
        margin = float32(pricing.pickups[step.place].margin)
        for day in range(len(aboard)):
            # A driver who gives a whole stop up gives up those that follow too.
            already = given_up[day] if gives_up else ZERO
            given_up[day] = ONE if aboard[day] + max(pickups[day], margin) > room else already
    for day in range(len(aboard)):
        aboard[day] += pickups[day]


@kernel
def note_slack(lanes: Lanes, latest: float32, lateness_if_given_up: float32) -> None:
    """Note for each day how long after its soonest the vehicle may leave, and still be here by the latest.

    That is negative if no departure will do. What is left to a second stage is taken to be late.
    """
    taken = lanes[TAKEN]
    forced = lanes[FORCED]
    given_up = lanes[GIVEN_UP]
    slack = lanes[SLACK]
    for day in range(len(slack)):
        # Leaving earlier cannot cure a forced time, so it counts only if it is itself too late.
        forced_past_latest = forced[day] if forced[day] > latest else ZERO
        spare = latest - max(taken[day], forced_past_latest)
        slack[day] = min(spare, -lateness_if_given_up) if given_up[day] > 0 else spare


@inlined
def note_duration_slack(lanes: Lanes, limit: float32, departure: float32) -> None:
    """Note for each day by how much the route is within the limit on its duration, if it leaves at that time."""
    for day in range(lanes.shape[1]):
        lanes[SLACK, day] = limit - max(lanes[TAKEN, day], lanes[FORCED, day] - departure)


@kernel
def serve(problem: Problem, pricing: Pricing, base: int, step: Record) -> None:
    """Spend the step's service time. Where the pickup does not fit, make a trip to unload or leave the rest behind."""
    taken = pricing.lanes[TAKEN]
    forced = pricing.lanes[FORCED]
    aboard = pricing.lanes[ABOARD]
    noise = pricing.noise[(step.place + TRIP_NOISE_OFFSET) % len(pricing.noise)]
    service = float32(step.service)
    leaves_rest = pricing.terms.driver_leaves_rest

    room = float32(NEVER)
    trip_driving = call_service = ZERO
    if 0 <= step.place < problem.facts.customers:
        room = float32(step.room)
        if not leaves_rest:
            trip_driving, call_service = _times_by_depot(problem, base, step.place, step.place)

    for day in range(len(taken)):
        fails = aboard[day] > room
        trip = trip_driving * (TRIP_STEADY_SHARE + TRIP_NOISY_SHARE * noise[day]) + call_service
        time = service + (trip if fails else ZERO)
        taken[day] += time
        forced[day] += time
        after_failing = room if leaves_rest else aboard[day] - room
        aboard[day] = after_failing if fails else aboard[day]
