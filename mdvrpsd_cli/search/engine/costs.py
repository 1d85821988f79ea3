"""What a route costs the search: its own cost, its expected recourse, and penalties for what it violates.

This is where the constraints meet the moves.
"""

from ...compiled.decorators import RICH, Record, inlined, kernel
from ...compiled.problem import Problem, base_at, depot_of, distance
from .constraints.duration import clear_service, count_service, duration_of, overtime
from .constraints.further_loads import (
    clear_further_loads,
    count_further_loads,
    further_overload,
    further_overload_alone,
)
from .constraints.load import clear_load, count_load, end_overload, overload_from
from .constraints.windows import profile_times, times_between
from .penalties import tally_excess
from .state import DURATION, FURTHER_LOADS, LOAD, WINDOWS, State, head, tail


@inlined
def count_customer(problem: Problem, route: Record, customer: int, sign: int) -> None:
    place = problem.places[customer]
    route.size += sign
    count_load(route, place, sign)
    count_service(route, place, sign)
    route.stale = True
    if RICH:
        count_further_loads(problem, route, customer, sign)
        route.untimed = True


@inlined
def clear_totals(route: Record) -> None:
    route.size, route.distance = 0, 0.0
    clear_load(route)
    clear_service(route)
    if RICH:
        clear_further_loads(route)
        route.duration, route.warp, route.untimed = 0.0, 0.0, True


@kernel
def measure_extensions(problem: Problem, state: State, number: int) -> None:
    """Bring a changed route's times and further loads up to date."""
    route = state.routes[number]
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
def _charges(
    problem: Problem, state: State, base: int, overload: float, duration: float, warp: float, further: float
) -> float:
    penalties = state.penalties
    charged = penalties[LOAD].weight * overload + penalties[DURATION].weight * overtime(problem, base, duration)
    if RICH:
        charged += penalties[WINDOWS].weight * warp + penalties[FURTHER_LOADS].weight * further
    return charged


@inlined
def penalised_cost(problem: Problem, state: State, route: Record) -> float:
    if RICH and route.size == 0:
        return 0.0
    duration = duration_of(problem, route)
    charged = _charges(problem, state, route.start, route.overload, duration, route.warp, route.further_overload)
    return driving_cost(problem, route.start, route.distance, duration) + route.recourse + charged


@inlined
def tally(problem: Problem, state: State, route: Record, sign: int) -> None:
    """Add the route to the plan's totals, or take it off."""
    if route.size == 0:
        return
    duration = duration_of(problem, route)
    state.status.cost += sign * (
        driving_cost(problem, route.start, route.distance, duration) + route.recourse + problem.facts.tie
    )
    tally_excess(state.penalties[LOAD], route.overload, sign)
    tally_excess(state.penalties[DURATION], overtime(problem, route.start, duration), sign)
    if RICH:
        tally_excess(state.penalties[WINDOWS], route.warp, sign)
        tally_excess(state.penalties[FURTHER_LOADS], route.further_overload, sign)


@inlined
def lengthening_penalty(problem: Problem, state: State, route: Record, duration: float) -> float:
    """For making the route last this long."""
    added = overtime(problem, route.start, duration) - overtime(problem, route.start, duration_of(problem, route))
    return state.penalties[DURATION].weight * added


@inlined
def base_change_cost(problem: Problem, state: State, number: int, start: int, end: int, bound: float) -> float:
    """What driving the route between these bases would add. From `bound` on it need not be exact."""
    route, nodes = state.routes[number], state.nodes
    if route.size == 0:
        return 0.0
    first, last = nodes[head(problem, number)], nodes[tail(problem, number)].previous
    added = distance(problem, depot_of(problem, start), first.next) + distance(problem, last, depot_of(problem, end))
    added = added - first.leg - nodes[last].leg
    if RICH:
        return _rich_change_cost(problem, state, number, start, end, route.distance + added, bound)
    return added + lengthening_penalty(problem, state, route, route.distance + route.service + added)


@kernel
def _rich_change_cost(
    problem: Problem, state: State, number: int, start: int, end: int, length: float, bound: float
) -> float:
    route = state.routes[number]
    overload = overload_from(problem, state, number, start)
    before = penalised_cost(problem, state, route) - route.recourse
    least = driving_cost(problem, start, length, route.service) + state.penalties[LOAD].weight * overload - before
    if least >= bound:
        return least
    duration, warp, further = length + route.service, 0.0, 0.0
    if problem.facts.timed:
        duration, warp = times_between(problem, state, state.nodes[head(problem, number)].next, route.size, start, end)
    if problem.facts.dimensions:
        further = further_overload(problem, state, number, start, -1, -1)
    charged = _charges(problem, state, start, overload, duration, warp, further)
    return driving_cost(problem, start, length, duration) + charged - before


@inlined
def cost_alone(problem: Problem, state: State, base: int, customer: int) -> float:
    """Of a round trip to one customer."""
    depot, place = depot_of(problem, base), problem.places[customer]
    trip = distance(problem, depot, customer) + distance(problem, customer, depot)
    duration, overload, warp, further = trip + place.service, 0.0, 0.0, 0.0
    if RICH:
        overload = end_overload(problem, base, place.delivery, place.pickup, place.variance)
        further = further_overload_alone(problem, base, customer)
        if problem.facts.timed:
            duration, warp = times_between(problem, state, customer, 1, base, base)
    return (
        problem.facts.tie
        + driving_cost(problem, base, trip, duration)
        + _charges(problem, state, base, overload, duration, warp, further)
    )
