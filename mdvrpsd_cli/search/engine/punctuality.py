"""How late a route is on sampled days of travel times and pickups, and what leaving earlier to mend that costs.

On each day, the time at a stop is the later of the departure plus the time taken so far, and of what waiting for an
earlier stop has forced. So one pass gives each day's latest departure for each stop.
"""

import math

import numpy as np
from numpy import float32
from numpy.typing import NDArray

from ...compiled.decorators import DAY, Record, inlined, kernel
from ...compiled.problem import Problem, base_at, depot_of, whole_room
from ...recourse.day import OPTIMAL, PREVENTIVE, REOPTIMISE, SPLIT
from .day.calls import NOWHERE, SITE_SECOND, WINDOW_SHIFT, reload_of, site_of
from .day.legs import driving_time, visit
from .day.loads import still_to_deliver
from .day.measure import measure_day
from .price_terms import Pricing, best_margin, trip_cost, unloading_cost, unloading_place
from .state import State, head

TAKEN, FORCED, ABOARD, GIVEN_UP, SLACK, LANES = range(6)
HALVINGS = 12
FAR = 1e30


@kernel
def price_punctuality(problem: Problem, pricing: Pricing, state: State, number: int) -> None:
    route = state.routes[number]
    if route.size == 0 or route.warp > 0:
        return
    count, key = _lay_out(problem, pricing, state, number), np.uint64(route.start)
    for at in range(count):
        key = (key ^ np.uint64(pricing.steps[at].place + 2 + int(pricing.steps[at].earliest) * 2**20)) * np.uint64(
            0x9E3779B97F4A7C15
        )
        key ^= key >> np.uint64(29)
    price = pricing.prices[key & np.uint64(len(pricing.prices) - 1)]
    if price.key != key:
        price.key = key
        price.recourse, price.tardiness = _judged(problem, pricing, route.start, count)
    route.recourse += price.recourse
    route.tardiness = price.tardiness


@kernel
def _add(problem: Problem, pricing: Pricing, base: int, at: int, place: int, earliest: float, latest: float) -> int:
    """A step at NOWHERE only waits, where the vehicle is."""
    step, last = pricing.steps[at], pricing.steps[max(at - 1, 0)]
    step.previous = last.previous if last.place == NOWHERE else last.place
    step.place, step.earliest, step.latest, step.empties = place, earliest, min(latest, FAR), False
    step.travel = driving_time(problem, base, step.previous, place) if at else 0.0
    step.service = problem.stops[place].service if at and place != NOWHERE else 0.0
    return at + 1


@kernel
def _lay_out(problem: Problem, pricing: Pricing, state: State, number: int) -> int:
    """Write the route's steps, and return how many."""
    route, node, steps = state.routes[number], head(problem, number), pricing.steps
    base, vehicle, end = route.start, base_at(problem, route.start), base_at(problem, route.end)
    if DAY and route.untimed:
        measure_day(problem, state, number)
    free, release = vehicle.capacity - route.delivery, state.days[state.nodes[node].next].release_after if DAY else 0.0
    count = _add(problem, pricing, base, 0, depot_of(problem, base), max(vehicle.earliest, release), vehicle.latest)
    while True:
        count = _calls(problem, pricing, state, base, node, count) if DAY else count
        node = int(state.nodes[node].next)
        if node >= problem.facts.customers:
            break
        earliest, latest = problem.stops[node].earliest, problem.stops[node].latest
        free += problem.places[node].delivery
        if DAY:
            earliest, latest = visit(problem, node, state.nodes[node].calls >> WINDOW_SHIFT)[2:]
            free = vehicle.capacity - still_to_deliver(problem, state, node, 0)
        count = _add(problem, pricing, base, count, node, earliest, latest)
        steps[count - 1].room = max(whole_room(problem, max(free, 0.0)), problem.facts.least_room)
    place, latest = (NOWHERE, end.shift_latest) if end.is_open else (int(end.depot), end.latest)
    count = _add(problem, pricing, base, count, place, 0.0, latest)
    steps[count - 1].service, steps[count - 1].empties = 0.0, True
    return count


@kernel
def _calls(problem: Problem, pricing: Pricing, state: State, base: int, node: int, count: int) -> int:
    """Those on the node's leg, and the break if it is there."""
    calls, vehicle = state.nodes[node].calls, base_at(problem, base)
    site, depot = site_of(problem, calls), reload_of(problem, base, calls)
    for turn in range(2):
        place = site if (turn == 1) == (calls & SITE_SECOND != 0) else depot
        if place != NOWHERE:
            call, release = problem.stops[place], state.days[state.nodes[node].next].release_after * (place == depot)
            count = _add(problem, pricing, base, count, place, max(call.earliest, release - call.service), FAR)
            pricing.steps[count - 1].empties = place == site or not problem.facts.sites
    if state.days[node].pause >= 0:
        following, last = int(state.nodes[node].next), pricing.steps[count - 1].place
        onwards = driving_time(problem, base, last, following if following < problem.facts.customers else vehicle.depot)
        count = _add(problem, pricing, base, count, NOWHERE, vehicle.break_earliest - onwards, FAR)
        pricing.steps[count - 1].service = vehicle.break_time
    return count


@kernel
def _judged(problem: Problem, pricing: Pricing, base: int, count: int) -> tuple[float, float]:
    """The cost of the added waiting, and the time that is lacking even so."""
    steps, lanes, vehicle, most = pricing.steps, pricing.lanes, base_at(problem, base), pricing.terms.most_late
    soonest, taken, forced, planned = steps[0].earliest, 0.0, steps[0].earliest, steps[0].latest
    for at in range(1, count):
        taken += steps[at - 1].service + steps[at].travel
        forced, planned = max(forced, steps[at].earliest - taken), min(planned, steps[at].latest - taken)
    planned = departure = max(min(planned, forced), soonest)
    for day in range(lanes.shape[1]):
        lanes[TAKEN, day] = lanes[FORCED, day] = lanes[ABOARD, day] = lanes[GIVEN_UP, day] = 0
    lacking = 0.0
    for at in range(1, count):
        step = steps[at]
        _drive_to(problem, pricing, base, step, soonest)
        if step.latest < FAR:
            _note_slack(
                lanes, float32(step.latest - soonest), float32(problem.places[max(step.place, 0)].depot_trip / 4 + 1e-3)
            )
            lead = _quantile(lanes[SLACK], departure - soonest, most)
            departure, lacking = soonest + max(lead, 0.0), lacking + max(-lead, 0.0)
        _serve(problem, pricing, base, step)
    if vehicle.max_duration < math.inf:
        limit, left = float32(vehicle.max_duration), float32(departure - soonest)
        for day in range(lanes.shape[1]):
            lanes[SLACK, day] = limit - max(lanes[TAKEN, day], lanes[FORCED, day] - left)
        lacking -= _quantile(lanes[SLACK], 0.0, most)
        lacking += max(taken + max(forced - departure, 0.0) - vehicle.max_duration, 0.0)
    return vehicle.time_cost * (max(forced - departure, 0.0) - max(forced - planned, 0.0)), lacking


@kernel
def _drive_to(problem: Problem, pricing: Pricing, base: int, step: Record, soonest: float) -> None:
    """Times count from the soonest departure. The day's pickup there is then aboard."""
    lanes, policy, place = pricing.lanes, pricing.terms.policy, int(step.place)
    taken, forced, aboard, given_up = lanes[TAKEN], lanes[FORCED], lanes[ABOARD], lanes[GIVEN_UP]
    noise, zero, one = pricing.noise[(place + 1) % len(pricing.noise)], float32(0), float32(1)
    direct = float32(step.travel)
    opening = float32(step.earliest - soonest)
    limit = float32(FAR)
    by_depot = zero
    call = zero
    is_customer = 0 <= place < problem.facts.customers
    if is_customer and policy in (PREVENTIVE, OPTIMAL) and step.previous < problem.facts.customers:
        margin, depot = problem.places[place].pickup, unloading_place(problem, step.previous, place)[0]
        if policy == OPTIMAL:
            variance = problem.places[place].variance if problem.facts.spread else pricing.terms.dispersion * margin
            unloading = unloading_cost(problem, base, step.previous, place)
            margin = best_margin(margin, variance, unloading, trip_cost(problem, base, place))
        limit, call = float32(max(step.room - margin, 0.0)), float32(problem.stops[depot].service)
        by_depot = float32(
            driving_time(problem, base, step.previous, depot) + driving_time(problem, base, depot, place)
        )
    for day in range(len(taken)):
        unloads = aboard[day] > limit
        leg = noise[day] * (by_depot if unloads else direct) + (call if unloads else zero)
        taken[day], forced[day] = taken[day] + leg, max(forced[day] + leg, opening)
        aboard[day] = zero if unloads else aboard[day]
    if not is_customer:
        for day in range(len(taken) if place != NOWHERE or step.empties else 0):
            aboard[day], given_up[day] = zero if step.empties else aboard[day], zero
        return
    # What is left to a second stage is taken to be late.
    pickups, room, margin = pricing.samples[place], float32(step.room), float32(pricing.pickups[place].margin)
    for day in range(len(taken) if policy in (SPLIT, REOPTIMISE) else 0):
        earlier = given_up[day] if policy == REOPTIMISE else zero
        given_up[day] = one if aboard[day] + max(pickups[day], margin) > room else earlier
    for day in range(len(taken)):
        aboard[day] += pickups[day]


@kernel
def _note_slack(lanes: NDArray[np.float32], latest: float32, lost: float32) -> None:
    """By day, how long after its soonest the vehicle may leave. It is negative if no departure will do."""
    taken, forced, given_up, slack = lanes[TAKEN], lanes[FORCED], lanes[GIVEN_UP], lanes[SLACK]
    for day in range(len(slack)):
        own = latest - max(taken[day], forced[day] if forced[day] > latest else float32(0))
        slack[day] = min(own, -lost) if given_up[day] > 0 else own


@kernel
def _serve(problem: Problem, pricing: Pricing, base: int, step: Record) -> None:
    lanes, place, zero = pricing.lanes, int(step.place), float32(0)
    taken = lanes[TAKEN]
    forced = lanes[FORCED]
    aboard = lanes[ABOARD]
    noise = pricing.noise[(place + 98) % len(pricing.noise)]
    service, room, driving, call = float32(step.service), float32(FAR), zero, zero
    if 0 <= place < problem.facts.customers:
        room = float32(step.room)
        if pricing.terms.policy not in (SPLIT, REOPTIMISE):
            depot = unloading_place(problem, place, place)[0]
            driving = float32(driving_time(problem, base, place, depot) + driving_time(problem, base, depot, place))
            call = float32(problem.stops[depot].service)
    kept = float32(pricing.terms.policy in (SPLIT, REOPTIMISE))
    for day in range(len(taken)):
        fails = aboard[day] > room
        # Two legs vary less than one of their length.
        away = service + (driving * (float32(0.3) + float32(0.7) * noise[day]) + call if fails else zero)
        taken[day], forced[day] = taken[day] + away, forced[day] + away
        aboard[day] = (room if kept else aboard[day] - room) if fails else aboard[day]


@inlined
def _below(values: NDArray[np.float32], bound: float) -> int:
    count, limit = np.int32(0), float32(bound)
    for day in range(len(values)):
        count = np.int32(count + np.int32(values[day] < limit))
    return count  # type: ignore[return-value]


@kernel
def _quantile(values: NDArray[np.float32], high: float, most: int) -> float:
    """The largest bound up to `high` that at most so many of the values are below."""
    if _below(values, high) <= most:
        return high
    step = max(abs(float(values[0]) - high), abs(float(values[1]) - high), 1e-3)
    while _below(values, high - step) > most and step < FAR:
        high, step = high - step, 2 * step
    for _ in range(HALVINGS):
        step /= 2
        high -= step * (_below(values, high - step) > most)
    return high - step
