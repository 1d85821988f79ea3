"""What a route costs the search: its own cost, its expected recourse, and penalties for what it violates.

This is where the constraints meet the moves.
"""

from ...compiled.decorators import DAY, RICH, Record, inlined, kernel
from ...compiled.problem import Problem, base_at, depot_of, distance
from .constraints.access import barred_stops, is_barred
from .constraints.distance import distance_scale, overdistance
from .constraints.duration import clear_duration, count_duration, duration_of, duration_scale, overtime
from .constraints.further_loads import (
    clear_further_loads,
    count_further_loads,
    further_loads_scale,
    further_overload,
    further_overload_alone,
)
from .constraints.load import clear_load, count_load, end_overload, load_scale, overload_from
from .constraints.steadiness import upset
from .constraints.windows import clear_windows, count_windows, profile_times, times_between, windows_scale
from .day.measure import measure_day, outline_between
from .state import State, head, tail

# The constraints in the order of `_excesses`. The paper's problem has only the first two.
SCALES = (load_scale, duration_scale, windows_scale, further_loads_scale, distance_scale)
LOAD, DURATION, WINDOWS, FURTHER_LOADS, DISTANCE = range(len(SCALES))
CONSTRAINTS, PLAIN_CONSTRAINTS = len(SCALES), 2


# All that a route's cost depends on: its length, duration, overload, warp and further overload.
Outline = tuple[float, float, float, float, float]


@inlined
def count_customer(problem: Problem, route: Record, customer: int, sign: int) -> None:
    route.size += sign
    count_load(problem, route, customer, sign)
    count_duration(problem, route, customer, sign)
    if RICH:
        count_windows(problem, route, customer, sign)
        count_further_loads(problem, route, customer, sign)


@inlined
def clear_totals(route: Record) -> None:
    route.size, route.distance = 0, 0.0
    clear_load(route)
    clear_duration(route)
    if RICH:
        clear_windows(route)
        clear_further_loads(route)
        route.barred = route.tardiness = 0.0


@kernel
def measure_extensions(problem: Problem, state: State, number: int) -> None:
    """Bring a changed route's times and further loads up to date."""
    route = state.routes[number]
    if DAY:
        measure_day(problem, state, number)
        return
    route.barred = barred_stops(problem, state, number, route.start)
    if problem.facts.timed:
        route.duration, route.warp = profile_times(problem, state, number)
    if problem.facts.dimensions:
        route.further_overload = further_overload(problem, state, number, route.start, -1, -1)


@inlined
def driving_cost(problem: Problem, base: int, length: float, duration: float) -> float:
    if RICH:
        vehicle = base_at(problem, base)
        return vehicle.fixed_cost + vehicle.distance_cost * length + vehicle.time_cost * duration
    return length


@inlined
def _excesses(problem: Problem, base: int, outline: Outline) -> tuple[float, ...]:
    length, duration, overload, warp, further = outline
    farther = overdistance(problem, base, length) if RICH else 0.0
    return overload, overtime(problem, base, duration), warp, further, farther


@inlined
def _outline(problem: Problem, route: Record) -> Outline:
    warp, further = route.warp + route.tardiness, route.further_overload + route.barred
    return route.distance, duration_of(problem, route), route.overload, warp, further


@inlined
def route_cost(problem: Problem, state: State, base: int, outline: Outline, surcharge: float) -> float:
    excesses, charged = _excesses(problem, base, outline), 0.0
    for constraint in range(CONSTRAINTS if RICH else PLAIN_CONSTRAINTS):
        charged += state.penalties[constraint].weight * excesses[constraint]
    return driving_cost(problem, base, outline[0], outline[1]) + surcharge + charged


@inlined
def penalised_cost(problem: Problem, state: State, route: Record) -> float:
    if RICH and route.size == 0:
        return 0.0
    return route_cost(problem, state, route.start, _outline(problem, route), route.recourse)


@inlined
def unpriced_cost(problem: Problem, state: State, route: Record) -> float:
    """Without what `price_routes` found."""
    return penalised_cost(problem, state, route) - route.recourse - state.penalties[WINDOWS].weight * route.tardiness


@inlined
def tally(problem: Problem, state: State, route: Record, sign: int) -> None:
    """Add the route to the plan's totals, or take it off."""
    if route.size == 0:
        return
    outline = _outline(problem, route)
    own, excesses = driving_cost(problem, route.start, outline[0], outline[1]), _excesses(problem, route.start, outline)
    state.status.cost += sign * (own + route.recourse + problem.facts.tie)
    for constraint in range(CONSTRAINTS if RICH else PLAIN_CONSTRAINTS):
        state.penalties[constraint].excess += sign * excesses[constraint]
        state.penalties[constraint].violators += sign * (excesses[constraint] > 0)


@inlined
def lengthening_penalty(problem: Problem, state: State, route: Record, added: float, duration: float) -> float:
    """For adding this distance to the route, and making it last this long."""
    longer = overtime(problem, route.start, duration) - overtime(problem, route.start, duration_of(problem, route))
    cost = state.penalties[DURATION].weight * longer
    if RICH:
        farther = overdistance(problem, route.start, route.distance + added)
        cost += state.penalties[DISTANCE].weight * (farther - overdistance(problem, route.start, route.distance))
    return cost


@inlined
def base_change_cost(problem: Problem, state: State, number: int, start: int, end: int, bound: float) -> float:
    """What driving the route between these bases would add. From `bound` on it need not be exact."""
    route, nodes = state.routes[number], state.nodes
    if route.size == 0:
        return 0.0
    moved = 0.0
    if RICH and len(problem.former) > 0 and start != route.start:
        moved = upset(problem, state, number, start) - upset(problem, state, number, route.start)
    if DAY:
        return moved + _day_change_cost(problem, state, number, start, end, bound - moved)
    first, last = nodes[head(problem, number)], nodes[tail(problem, number)].previous
    added = distance(problem, depot_of(problem, start), first.next) + distance(problem, last, depot_of(problem, end))
    added = added - first.leg - nodes[last].leg
    if RICH:
        return moved + _rich_change_cost(problem, state, number, start, end, route.distance + added, bound - moved)
    return added + lengthening_penalty(problem, state, route, added, route.distance + route.service + added)


@kernel
def _rich_change_cost(
    problem: Problem, state: State, number: int, start: int, end: int, length: float, bound: float
) -> float:
    route = state.routes[number]
    overload = overload_from(problem, state, number, start)
    before = unpriced_cost(problem, state, route)
    least = driving_cost(problem, start, length, route.service) + state.penalties[LOAD].weight * overload - before
    barred = barred_stops(problem, state, number, start) if least < bound else 0.0
    least += state.penalties[FURTHER_LOADS].weight * barred
    if least >= bound:
        return least
    duration, warp, further = length + route.service, 0.0, 0.0
    if problem.facts.timed:
        duration, warp = times_between(problem, state, state.nodes[head(problem, number)].next, route.size, start, end)
    if problem.facts.dimensions:
        further = further_overload(problem, state, number, start, -1, -1)
    return route_cost(problem, state, start, (length, duration, overload, warp, further + barred), 0.0) - before


@kernel
def _day_change_cost(problem: Problem, state: State, number: int, start: int, end: int, bound: float) -> float:
    route, length = state.routes[number], 0.0
    old = unpriced_cost(problem, state, route)
    same_places = depot_of(problem, start) == depot_of(problem, route.start) and depot_of(problem, end) == depot_of(
        problem, route.end
    )
    if same_places and base_at(problem, start).is_open == base_at(problem, route.start).is_open:
        length = route.distance
    elif route.reloads == 0 and not problem.facts.sites and not base_at(problem, route.start).is_open:
        first, last = state.nodes[head(problem, number)], state.nodes[tail(problem, number)].previous
        length = (
            route.distance - first.leg - state.nodes[last].leg + distance(problem, depot_of(problem, start), first.next)
        )
        length += distance(problem, last, depot_of(problem, end)) * (not base_at(problem, end).is_open)
    least = driving_cost(problem, start, length, route.service) - old
    least += state.penalties[FURTHER_LOADS].weight * barred_stops(problem, state, number, start)
    if least >= bound:
        return least
    return route_cost(problem, state, start, outline_between(problem, state, number, start, end), 0.0) - old


@inlined
def cost_alone(problem: Problem, state: State, base: int, customer: int) -> float:
    """Of a round trip to one customer."""
    depot, place = depot_of(problem, base), problem.places[customer]
    trip = distance(problem, depot, customer) + distance(problem, customer, depot)
    duration, overload, warp, further = trip + place.service, 0.0, 0.0, 0.0
    if RICH:
        overload = end_overload(problem, base, place.delivery, place.pickup, place.variance)
        further = further_overload_alone(problem, base, customer) + is_barred(problem, base, customer)
        if problem.facts.timed:
            duration, warp = times_between(problem, state, customer, 1, base, base)
    return route_cost(problem, state, base, (trip, duration, overload, warp, further), problem.facts.tie)
