"""Inserting a customer into a day: on either side of its leg's calls, in their place, or with a new call.

The costs are estimates from the route's tables. `measure_day` then gives the truth.
"""

import math

from ...compiled.decorators import Record, inlined, kernel
from ...compiled.problem import Problem, base_at, depot_of, distance, pickup_allowed, planned_pickup
from ...compiled.randomness import below, uniform
from .constraints.further_loads import further_overload_alone
from .constraints.load import end_overload
from .constraints.windows import Segment, at_base, joined
from .costs import FURTHER_LOADS, LOAD, WINDOWS, lengthening_penalty, route_cost
from .day.calls import (
    LEG_MASK,
    NOWHERE,
    RELOADING,
    UNLOADING,
    WINDOW_SHIFT,
    empties,
    kind_of,
    least_length,
    length_with,
    placed,
    possible_kinds,
    set_calls,
    way,
)
from .day.legs import (
    NO_PAUSE,
    SINCE_LOADED,
    SO_FAR,
    TO_COME,
    TO_THE_END,
    UNTIL_LOADED,
    driving_time,
    earliest_end,
    ending,
    over_leg,
    released,
    roughly_with_break,
    segment,
    visit,
)
from .day.loads import amounts, day_overload, excess_stops, loads_that_empty
from .day.measure import destination_of, measure_day
from .edits import insert_after
from .price_terms import Pricing, trip_cost
from .pricing import overflow_chance
from .state import State

Choice = tuple[float, int]  # a cost, and the node to insert after


@inlined
def day_joining_cost(problem: Problem, state: State, route: Record, customer: int) -> float:
    """What the customer is sure to add, wherever it goes."""
    base, place = route.start, problem.places[customer]
    daily = day_overload(problem, base, route.delivery + place.delivery, route.pickup + place.pickup)
    cost = state.penalties[LOAD].weight * (daily - day_overload(problem, base, route.delivery, route.pickup))
    others = excess_stops(problem, base, route.size + 1) - excess_stops(problem, base, route.size)
    cost += state.penalties[FURTHER_LOADS].weight * (others + problem.barred[customer, base_at(problem, base).kind])
    return cost + base_at(problem, base).fixed_cost * (route.size == 0)


@inlined
def consider_leg(
    problem: Problem, pricing: Pricing, state: State, customer: int, node: int, surcharge: float, best: Choice
) -> Choice:
    origin = state.nodes[node]
    route, following = state.routes[origin.route], int(origin.next)
    if origin.calls & LEG_MASK or following >= problem.facts.customers or state.status.exploring:
        return _with_calls(problem, pricing, state, customer, node, surcharge, best, False)
    added = distance(problem, origin.place, customer) + distance(problem, customer, following) - origin.leg
    cost = surcharge + base_at(problem, route.start).distance_cost * added
    may_call = possible_kinds(problem, route.start) > 0
    if cost - may_call * _relief(state, route) >= best[0]:
        return best
    if route.untimed:
        measure_day(problem, state, origin.route)
    loads = _load_cost(problem, pricing, state, customer, node, 0, 0)
    if cost + loads < best[0]:
        best = _timed(problem, state, customer, node, 0, 0, cost + loads, added, best)
    is_held_up = problem.stops[customer].release != state.days[node].release_before
    if may_call and (loads > 0 or is_held_up or _relief(state, route) > 0):
        return _with_calls(problem, pricing, state, customer, node, surcharge, best, True)
    return best


@kernel
def _with_calls(
    problem: Problem,
    pricing: Pricing,
    state: State,
    customer: int,
    node: int,
    surcharge: float,
    best: Choice,
    only_new: bool,
) -> Choice:
    """Each way to have calls before the customer and after it."""
    nodes, facts = state.nodes, problem.facts
    route, present = state.routes[nodes[node].route], kind_of(nodes[node].calls)
    if route.untimed:
        measure_day(problem, state, nodes[node].route)
    base, is_last = route.start, nodes[node].next >= facts.customers
    origin, destination = int(nodes[node].place), destination_of(problem, state, node, route.end)
    there, onwards = distance(problem, origin, customer), way(problem, customer, destination)
    rate, possible = base_at(problem, base).distance_cost, possible_kinds(problem, base) | present
    least = surcharge - rate * state.days[node].length - _relief(state, route) * (possible > 0)
    for before in range(1 if node >= facts.customers else possible + 1):
        length = least_length(problem, origin, before, customer, there)
        if before & ~possible or least + rate * (length + onwards * facts.triangular) >= best[0]:
            continue
        closing = _closing_kind(problem, state, node, customer, before) if is_last else 0
        for after in range(closing, closing + 1 if is_last else possible + 1):
            both = length + least_length(problem, customer, after, destination, onwards)
            if not after & ~possible and not (only_new and before + after == 0) and least + rate * both < best[0]:
                cost = surcharge + _load_cost(problem, pricing, state, customer, node, before, after)
                if cost + rate * (both - state.days[node].length) < best[0]:
                    best = _placing(problem, state, customer, node, before, after, cost, best)
    return best


@inlined
def _relief(state: State, route: Record) -> float:
    """The most that an insertion with a new call could save in penalties."""
    return (
        state.penalties[LOAD].weight * route.overload + state.penalties[FURTHER_LOADS].weight * route.further_overload
    )


@inlined
def _closing_kind(problem: Problem, state: State, node: int, customer: int, before: int) -> int:
    for load in range(loads_that_empty(problem) if problem.facts.sites else 0):
        if amounts(problem, customer, load)[1] > 0 or (
            not before & UNLOADING and state.days[node].pickups_before[load] > 0
        ):
            return UNLOADING
    return 0


@inlined
def _parts(earlier: float, own: float, later: float, cut_before: bool, cut_after: bool) -> tuple[float, float, float]:
    """The totals of up to three trips or stretches."""
    return earlier * cut_before, earlier * (not cut_before) + own + later * (not cut_after), later * cut_after


@inlined
def _excess(parts: tuple[float, float, float], limit: float) -> float:
    return max(parts[0] - limit, 0.0) + max(parts[1] - limit, 0.0) + max(parts[2] - limit, 0.0)


@inlined
def _added_excess(
    earlier: float, own: float, later: float, was_cut: bool, cuts: tuple[bool, bool], limit: float
) -> float:
    return _excess(_parts(earlier, own, later, cuts[0], cuts[1]), limit) - _excess(
        _parts(earlier, 0.0, later, was_cut, False), limit
    )


@inlined
def _planned(
    problem: Problem, means: tuple[float, float, float], variances: tuple[float, float, float]
) -> tuple[float, float, float]:
    return (
        planned_pickup(problem, means[0], variances[0]),
        planned_pickup(problem, means[1], variances[1]),
        planned_pickup(problem, means[2], variances[2]),
    )


@inlined
def _load_cost(
    problem: Problem, pricing: Pricing, state: State, customer: int, node: int, before: int, after: int
) -> float:
    """With calls of these kinds before and after the customer: the penalties for loads and trips, and the risk."""
    route = state.routes[state.nodes[node].route]
    following = state.nodes[node].next
    present = kind_of(state.nodes[node].calls)
    past = state.days[node]
    rest = state.days[following]
    vehicle = base_at(problem, route.start)
    place = problem.places[customer]
    reloaded, reloads = present & RELOADING != 0, (before & RELOADING != 0, after & RELOADING != 0)
    emptied, cuts = empties(problem, present), (empties(problem, before), empties(problem, after))
    main = _added_excess(
        past.deliveries_before[0], place.delivery, rest.deliveries_after[0], reloaded, reloads, vehicle.capacity
    )
    new = _parts(past.pickups_before[0], place.pickup, rest.pickups_after[0], cuts[0], cuts[1])
    old, risk = _parts(past.pickups_before[0], 0.0, rest.pickups_after[0], emptied, False), 0.0
    for part in range(3 if state.status.risk_weight > 0 else 0):
        risk += overflow_chance(problem, pricing, route.start, new[part]) - overflow_chance(
            problem, pricing, route.start, old[part]
        )
    if problem.facts.spread:
        new = _planned(
            problem, new, _parts(past.variance_before, place.variance, rest.variance_after, cuts[0], cuts[1])
        )
        old = _planned(problem, old, _parts(past.variance_before, 0.0, rest.variance_after, emptied, False))
    main += _excess(new, vehicle.pickup_capacity) - _excess(old, vehicle.pickup_capacity)
    if problem.facts.mixed_loads and before + after <= present + (following >= problem.facts.customers):
        main = max(main, _added_peak(problem, state, customer, node, before, after))
    trips = route.reloads + 1 - vehicle.max_trips
    others = max(trips + reloads[0] + reloads[1] - reloaded, 0.0) - max(trips, 0.0)
    for load in range(1, loads_that_empty(problem)):
        delivery, pickup = amounts(problem, customer, load)
        limit = vehicle.limits[load - 1]
        others += _added_excess(
            past.deliveries_before[load], delivery, rest.deliveries_after[load], reloaded, reloads, limit
        )
        others += _added_excess(past.pickups_before[load], pickup, rest.pickups_after[load], emptied, cuts, limit)
    cost = state.penalties[LOAD].weight * main + state.penalties[FURTHER_LOADS].weight * others
    return cost + state.status.risk_weight * risk * trip_cost(problem, route.start, customer) if risk else cost


@inlined
def _added_peak(problem: Problem, state: State, customer: int, node: int, before: int, after: int) -> float:
    """Where loads are mixed and the calls stay: its delivery is aboard at the stops before it, and its pickup after."""
    following, count, place = int(state.nodes[node].next), problem.facts.customers, problem.places[customer]
    capacity, past = base_at(problem, state.routes[state.nodes[node].route].start).capacity, state.days[node]
    kept = not empties(problem, before)
    aboard, variance = kept * past.pickups_before[0], kept * past.variance_before
    planned = planned_pickup(problem, aboard + place.pickup, variance + place.variance)
    to_deliver = state.days[following].deliveries_after[0] * (not after & RELOADING)
    old, new = 0.0, planned - pickup_allowed(problem, max(capacity - to_deliver, 0.0))
    if node < count and not before:
        old = max(old, state.profiles[node].peak_before - capacity)
        new = max(new, state.profiles[node].peak_before + place.delivery - capacity)
    if following < count and not empties(problem, after):
        old = max(old, -state.profiles[following].spare_after)
        new = max(new, planned - planned_pickup(problem, aboard, variance) - state.profiles[following].spare_after)
    return max(new - old, 0.0)


@kernel
def _placing(
    problem: Problem, state: State, customer: int, node: int, before: int, after: int, cost: float, best: Choice
) -> Choice:
    route = state.routes[state.nodes[node].route]
    base = route.start
    origin = int(state.nodes[node].place)
    destination = destination_of(problem, state, node, route.end)
    ready = earliest_end(segment(state, node, SO_FAR))
    first = placed(problem, state, base, origin, before, customer, ready)
    ready = max(ready + driving_time(problem, base, origin, customer), problem.stops[customer].earliest)
    second = placed(problem, state, base, customer, after, destination, ready + problem.stops[customer].service)
    added = length_with(problem, base, origin, first, customer) + length_with(
        problem, base, customer, second, destination
    )
    added -= state.days[node].length
    cost += base_at(problem, base).distance_cost * added
    return _timed(problem, state, customer, node, first, second, cost, added, best) if cost < best[0] else best


@kernel
def _timed(
    problem: Problem,
    state: State,
    customer: int,
    node: int,
    first: int,
    second: int,
    cost: float,
    added: float,
    best: Choice,
) -> Choice:
    """With these calls, in each window. The best so far leaves its calls in the status."""
    route, status, past = state.routes[state.nodes[node].route], state.status, state.days[node]
    base = route.start
    windows = problem.stops[customer].windows
    offset = below(status, windows) if windows > 1 else 0  # of equals, any
    for turn in range(windows * (1 + (past.pause >= 0))):
        window = (turn + offset) % windows
        day = _day_with(problem, state, customer, node, first, second | window << WINDOW_SHIFT, turn >= windows)
        duration, warp = (day[0], day[1]) if route.rests else roughly_with_break(problem, base, day)
        total = cost + state.penalties[WINDOWS].weight * (warp - route.warp)
        total += base_at(problem, base).time_cost * (duration - route.duration)
        total += lengthening_penalty(problem, state, route, added, duration)
        if total < best[0] and not (uniform(status) < status.blink_rate and best[0] < math.inf):
            best, status.calls_before, status.calls_after = (total, node), first, second | window << WINDOW_SHIFT
    return best


@inlined
def _day_with(
    problem: Problem, state: State, customer: int, node: int, first: int, second: int, rests_after: bool
) -> Segment:
    """If the break is on this leg, it goes before the customer or after it."""
    route, following, past = state.routes[state.nodes[node].route], int(state.nodes[node].next), state.days[node]
    base = route.start
    origin = int(state.nodes[node].place)
    destination = destination_of(problem, state, node, route.end)
    day, own, later = segment(state, node, SO_FAR), 0.0, state.days[following].release_after
    if problem.facts.releases:
        own = max(problem.stops[customer].release, later * (not kind_of(second) & RELOADING))
        release = max(past.release_before, own * (not kind_of(first) & RELOADING))
        day = joined(
            released(segment(state, node, UNTIL_LOADED), release, math.inf), 0.0, segment(state, node, SINCE_LOADED)
        )
    served, rest = visit(problem, customer, second >> WINDOW_SHIFT), segment(state, following, TO_COME)
    if not first and not second & LEG_MASK and past.pause < 0:
        day = joined(day, driving_time(problem, base, origin, customer), served)
        return joined(day, driving_time(problem, base, customer, destination), rest)
    pause = TO_THE_END if past.pause >= 0 else NO_PAUSE
    day = joined(
        over_leg(problem, base, day, origin, first, customer, own, NO_PAUSE if rests_after else pause), 0.0, served
    )
    day = over_leg(
        problem, base, day, customer, second & LEG_MASK, destination, later, pause if rests_after else NO_PAUSE
    )
    return joined(day, 0.0, rest)


@kernel
def day_alone(problem: Problem, state: State, base: int, customer: int) -> tuple[float, int]:
    """The cost of a route for this customer alone, and its calls."""
    vehicle, place, depot = base_at(problem, base), problem.places[customer], depot_of(problem, base)
    leaving = released(at_base(problem, base), problem.stops[customer].release, vehicle.latest)
    end, collects = NOWHERE if vehicle.is_open else depot, False
    for load in range(loads_that_empty(problem) if problem.facts.sites else 0):
        collects |= amounts(problem, customer, load)[1] > 0
    calls = placed(problem, state, base, customer, UNLOADING * collects, depot, problem.stops[customer].earliest)
    length = distance(problem, depot, customer) + length_with(problem, base, customer, calls, end)
    overload = end_overload(problem, base, place.delivery, place.pickup, place.variance)
    overload += day_overload(problem, base, place.delivery, place.pickup)
    others = further_overload_alone(problem, base, customer) + problem.barred[customer, vehicle.kind]
    least, chosen, windows = math.inf, calls, problem.stops[customer].windows
    offset = below(state.status, windows) if windows > 1 else 0
    for turn in range(windows):
        window = (turn + offset) % windows
        day = joined(leaving, driving_time(problem, base, depot, customer), visit(problem, customer, window))
        day = joined(over_leg(problem, base, day, customer, calls, end, 0.0, NO_PAUSE), 0.0, ending(problem, base))
        duration, warp = roughly_with_break(problem, base, day)
        cost = route_cost(problem, state, base, (length, duration, overload, warp, others), problem.facts.tie)
        if cost < least:
            least, chosen = cost, calls | window << WINDOW_SHIFT
    return least, chosen


@inlined
def insert_in_day(problem: Problem, state: State, node: int, customer: int) -> None:
    """With the calls that the status holds."""
    insert_after(problem, state, node, customer)
    set_calls(state, node, state.status.calls_before)
    state.nodes[customer].calls = state.status.calls_after
    measure_day(problem, state, state.nodes[node].route)
