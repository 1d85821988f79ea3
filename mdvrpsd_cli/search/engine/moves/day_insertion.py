"""Inserting a customer into a day: on either side of its leg's calls, in their place, or with a new call.

The leg becomes two, and each may have calls. Every such way is weighed in up to three steps, and is dropped as soon as
it is sure to lose: by the kinds of its calls, which decide the loads; by their places, which decide the distance; and
by its times. The costs are estimates from the route's tables. `measure_day` then gives the truth.

A `Choice` holds only a node, so the best way so far leaves its calls and its window in the state.
"""

import math

from ....compiled.decorators import Record, inlined, kernel
from ....compiled.problem import Problem, base_at, depot_of, distance, row_of
from ....compiled.randomness import random_below
from ..constraints.further_loads import further_overload_alone
from ..constraints.load import end_overload
from ..constraints.windows import base_segment, joined
from ..costs import FURTHER_LOADS, LOAD, outline_cost
from ..day.breaks import duration_with_break, has_break_on_leg
from ..day.calls import (
    NO_CALLS,
    NO_KINDS,
    UNLOADING,
    Calls,
    call_kinds,
    calls_of,
    direct_length,
    distance_onwards,
    has_calls,
    least_length,
    length_with_calls,
    place_calls,
    possible_kinds,
    set_calls,
    store_calls,
)
from ..day.day_steps import Insertion, lay_out_alone
from ..day.delays import cheapest_timing, needs_delay
from ..day.legs import NO_BREAK, driving_time, earliest_end, end_segment, over_leg, until_released, visit_segment
from ..day.loads import daily_overload, excess_stops, has_pickup, load_count
from ..day.measure import measure_day
from ..day.starts import lacks_goods, release_of
from ..day.timetable import SO_FAR, destination_of, segment_at
from ..edits import insert_after
from ..pricing.tables import Pricing
from ..records import NO_ROUTE, NOWHERE, Outline
from ..state import State, is_customer
from .choice import Choice, blinks
from .day_load_cost import added_load_cost
from .day_time_cost import day_with, with_delay_cost, with_time_cost


@inlined
def day_joining_cost(problem: Problem, state: State, route: Record, customer: int) -> float:
    """Return what the customer is sure to add to the route's cost, wherever it goes and whatever the calls."""
    base = route.start
    vehicle = base_at(problem, base)
    place = problem.places[customer]
    overload = daily_overload(problem, base, route.delivery + place.delivery, route.pickup + place.pickup)
    cost = state.penalties[LOAD].weight * (overload - daily_overload(problem, base, route.delivery, route.pickup))

    added_stops = excess_stops(problem, base, route.size + 1) - excess_stops(problem, base, route.size)
    cost += state.penalties[FURTHER_LOADS].weight * (added_stops + problem.barred[customer, vehicle.kind])
    if route.size == 0:
        cost += vehicle.fixed_cost
    return cost


@inlined
def consider_leg(
    problem: Problem, pricing: Pricing, state: State, customer: int, node: int, surcharge: float, best: Choice
) -> Choice:
    """Return the position after this node if some way to insert the customer there beats the best so far.

    Most legs have no calls and need none, so that way has a short cut, and new calls are tried only for a reason.
    """
    leg = state.nodes[node]
    if has_calls(leg) or not is_customer(problem, leg.next) or state.status.exploring:
        return _consider_kinds(problem, pricing, state, customer, node, surcharge, best, False)

    route = state.routes[leg.route]
    there = distance(problem, row_of(problem, route.start, leg.place), customer)
    onwards = distance(problem, row_of(problem, route.start, customer), leg.next)
    added = there + onwards - direct_length(problem, state, route.start, node)
    cost = surcharge + base_at(problem, route.start).distance_cost * added
    may_call = possible_kinds(problem, route.start) != NO_KINDS
    relief = _most_relief(state, route) if may_call else 0.0
    if cost - relief >= best.cost:
        return best

    if route.times_stale:
        measure_day(problem, state, leg.route)
    load_cost = added_load_cost(problem, pricing, state, customer, node, NO_KINDS, NO_KINDS)
    if cost + load_cost < best.cost:
        best = _consider_times(problem, state, customer, node, NO_CALLS, NO_CALLS, cost + load_cost, added, best)

    has_other_release = release_of(problem, state, customer, leg.route) != state.day_profiles[node].release_before
    if may_call and (load_cost > 0 or has_other_release or _most_relief(state, route) > 0):
        return _consider_kinds(problem, pricing, state, customer, node, surcharge, best, True)
    return best


@inlined
def _most_relief(state: State, route: Record) -> float:
    """Return the most that an insertion with a new call could save in penalties."""
    load_penalty = state.penalties[LOAD].weight * route.overload
    return load_penalty + state.penalties[FURTHER_LOADS].weight * route.further_overload


@kernel
def _consider_kinds(
    problem: Problem,
    pricing: Pricing,
    state: State,
    customer: int,
    node: int,
    surcharge: float,
    best: Choice,
    must_call: bool,
) -> Choice:
    """Try each pair of kinds for the calls before and after the customer. With `must_call`, leave out that of none."""
    leg = state.nodes[node]
    route = state.routes[leg.route]
    possible = possible_kinds(problem, route.start) | call_kinds(leg)
    if route.times_stale:
        measure_day(problem, state, leg.route)

    destination = destination_of(problem, state, node, route.end)
    direct_before = distance(problem, row_of(problem, route.start, leg.place), customer)
    direct_after = distance_onwards(problem, route.start, customer, destination)
    surely_after = direct_after if problem.facts.triangular else 0.0
    old_length = state.day_profiles[node].length
    rate = base_at(problem, route.start).distance_cost
    # No way costs less than this plus the cost of its two legs' length.
    floor = surcharge - rate * old_length
    if possible != NO_KINDS:
        floor -= _most_relief(state, route)

    most_before = possible if is_customer(problem, node) else NO_KINDS  # A route's first leg has no call.
    for before in range(most_before + 1):
        length_before = least_length(problem, leg.place, before, customer, direct_before)
        if before & ~possible or floor + rate * (length_before + surely_after) >= best.cost:
            continue

        least_after = NO_KINDS
        most_after = possible
        if not is_customer(problem, leg.next):
            least_after = most_after = _closing_kinds(problem, state, node, customer, before)
        for after in range(least_after, most_after + 1):
            if after & ~possible or (must_call and before | after == NO_KINDS):
                continue
            length = length_before + least_length(problem, customer, after, destination, direct_after)
            if floor + rate * length < best.cost:
                cost = surcharge + added_load_cost(problem, pricing, state, customer, node, before, after)
                if cost + rate * (length - old_length) < best.cost:
                    best = _consider_places(problem, state, customer, node, before, after, cost, best)
    return best


@inlined
def _closing_kinds(problem: Problem, state: State, node: int, customer: int, before: int) -> int:
    """Return the kinds of call that must follow a customer that goes last: an unloading, if pickups are aboard."""
    if not problem.facts.sites:
        return NO_KINDS
    if has_pickup(problem, customer):
        return UNLOADING
    if not before & UNLOADING:
        for load in range(load_count(problem)):
            if state.day_profiles[node].pickups_before[load] > 0:
                return UNLOADING
        must_unload = base_at(problem, state.routes[state.nodes[node].route].start).must_unload
        if must_unload and state.day_profiles[node].keeps_first_pickups:
            return UNLOADING
    return NO_KINDS


@kernel
def _consider_places(
    problem: Problem, state: State, customer: int, node: int, before: int, after: int, cost: float, best: Choice
) -> Choice:
    """Try calls of these kinds, each at its best place. `cost` is all that they add but for distance and time."""
    route = state.routes[state.nodes[node].route]
    base = route.start
    stop = problem.stops[customer]
    origin = state.nodes[node].place
    destination = destination_of(problem, state, node, route.end)

    leaving = earliest_end(segment_at(state, node, SO_FAR))
    calls_before = place_calls(problem, state, base, origin, before, customer, leaving)
    serving = max(leaving + driving_time(problem, base, origin, customer), stop.earliest)
    calls_after = place_calls(problem, state, base, customer, after, destination, serving + stop.service)

    added = length_with_calls(problem, base, origin, calls_before, customer)
    added += length_with_calls(problem, base, customer, calls_after, destination)
    added -= state.day_profiles[node].length
    cost += base_at(problem, base).distance_cost * added
    if cost < best.cost:
        return _consider_times(problem, state, customer, node, calls_before, calls_after, cost, added, best)
    return best


@inlined
def _draw_first_window(problem: Problem, state: State, customer: int) -> int:
    """Return the window of the customer's to try first. It is random, so that any of equally good ones may win."""
    window_count = problem.stops[customer].windows
    return random_below(state.status, window_count) if window_count > 1 else 0


@kernel
def _consider_times(
    problem: Problem,
    state: State,
    customer: int,
    node: int,
    calls_before: Calls,
    calls_after: Calls,
    cost: float,
    added: float,
    best: Choice,
) -> Choice:
    """Try these calls with each of the customer's windows. `cost` is all that they add but for time and its limits.

    If the leg has the break, each window is tried with that before the customer, and then with it after.
    """
    route = state.routes[state.nodes[node].route]
    window_count = problem.stops[customer].windows
    first_window = _draw_first_window(problem, state, customer)
    tries = 2 * window_count if has_break_on_leg(state, node) else window_count
    for turn in range(tries):
        window = (turn + first_window) % window_count
        breaks_after = turn >= window_count
        day = day_with(problem, state, customer, node, calls_before, calls_after, window, breaks_after)
        duration = duration_with_break(problem, route.start, day, route.has_break)

        may_be_delayed = problem.facts.allows_delays
        if may_be_delayed and (route.delay_cost > 0 or needs_delay(problem, route.start, duration, day.time_warp)):
            insertion = Insertion(customer, node, window, calls_before, calls_after)
            total = with_delay_cost(problem, state, insertion, cost, added, day.time_warp, best.cost)
        else:
            total = with_time_cost(problem, state, route, cost, added, duration, day.time_warp)
        if total < best.cost and not blinks(state, best):
            best = Choice(total, node)
            _note_chosen(state, calls_before, calls_after, window)
    return best


@kernel
def _best_day_alone(problem: Problem, state: State, base: int, customer: int) -> tuple[float, Calls, int]:
    """Return the cost of a route from this base for this customer alone, the calls after it, and its best window."""
    vehicle = base_at(problem, base)
    place = problem.places[customer]
    stop = problem.stops[customer]
    depot = depot_of(problem, base)
    end = NOWHERE if vehicle.is_open else depot

    kinds = UNLOADING if problem.facts.sites and has_pickup(problem, customer) else NO_KINDS
    calls = place_calls(problem, state, base, customer, kinds, depot, stop.earliest)
    length = distance(problem, row_of(problem, base, depot), customer)
    length += length_with_calls(problem, base, customer, calls, end)
    overload = end_overload(problem, base, place.delivery, place.pickup, place.variance)
    overload += daily_overload(problem, base, place.delivery, place.pickup)
    further_overload = further_overload_alone(problem, base, customer) + problem.barred[customer, vehicle.kind]
    if problem.facts.has_starts:
        further_overload += lacks_goods(problem, state, customer, NO_ROUTE, depot)

    release = release_of(problem, state, customer, NO_ROUTE)
    leaving = until_released(base_segment(problem, base), release, vehicle.latest)
    least_cost = math.inf
    best_window = 0
    first_window = _draw_first_window(problem, state, customer)
    for turn in range(stop.windows):
        window = (turn + first_window) % stop.windows
        day = joined(leaving, driving_time(problem, base, depot, customer), visit_segment(problem, customer, window))
        day = over_leg(problem, base, day, customer, calls, end, 0.0, NO_BREAK)
        day = joined(day, 0.0, end_segment(problem, base))
        duration = duration_with_break(problem, base, day, False)
        outline = Outline(length, duration, overload, day.time_warp, further_overload, 0.0)
        if problem.facts.allows_delays and needs_delay(problem, base, duration, day.time_warp):
            timing = cheapest_timing(problem, state, base, lay_out_alone(problem, state, base, customer, window, calls))
            outline = Outline(length, timing.duration, overload, timing.time_warp, further_overload, timing.delay_cost)
        cost = outline_cost(problem, state, base, outline, problem.facts.tie)
        if cost < least_cost:
            least_cost = cost
            best_window = window
    return least_cost, calls, best_window


@inlined
def day_cost_alone(problem: Problem, state: State, base: int, customer: int) -> float:
    """Return the penalised cost of a route from this base for this customer alone."""
    cost, _calls, _window = _best_day_alone(problem, state, base, customer)
    return cost


@inlined
def choose_calls_alone(problem: Problem, state: State, base: int, customer: int) -> None:
    """Leave in the state the calls and the window with which the customer is to open a route from this base."""
    _cost, calls, window = _best_day_alone(problem, state, base, customer)
    _note_chosen(state, NO_CALLS, calls, window)


@inlined
def _note_chosen(state: State, calls_before: Calls, calls_after: Calls, window: int) -> None:
    store_calls(state.chosen_before, calls_before)
    store_calls(state.chosen_after, calls_after)
    state.chosen_after.window = window


@inlined
def insert_in_day(problem: Problem, state: State, node: int, customer: int) -> None:
    """Insert the customer after the node, with the calls and the window that the state holds as chosen."""
    insert_after(problem, state, node, customer)
    set_calls(state, node, calls_of(state.chosen_before))
    store_calls(state.nodes[customer], calls_of(state.chosen_after))
    state.nodes[customer].window = state.chosen_after.window
    measure_day(problem, state, state.nodes[node].route)
