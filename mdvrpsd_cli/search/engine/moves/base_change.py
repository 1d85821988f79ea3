"""What it would cost to drive a route, with its stops as they are, between other bases."""

import math

from ....compiled.decorators import DAY, RICH, Record, inlined, kernel
from ....compiled.problem import Problem, base_at, depot_of, distance
from ..constraints.access import count_barred_stops
from ..constraints.further_loads import further_overload_at
from ..constraints.load import overload_at
from ..constraints.steadiness import upset_cost
from ..constraints.windows import times_between
from ..costs import FURTHER_LOADS, LOAD, driving_cost, lengthening_penalty, outline_cost, unpriced_cost
from ..day.measure import day_outline_between
from ..day.starts import origin_of, start_node_of
from ..records import Outline
from ..state import State, head_of, tail_of

IMPROVEMENT = -1e-9  # A change that is to pay must cost less than this, so that rounding makes none seem to.


@inlined
def has_depots_of(problem: Problem, route: Record, start: int, end: int) -> bool:
    """Tell whether the route starts and ends at the depots of these bases, whatever the types."""
    same_start = depot_of(problem, start) == depot_of(problem, route.start)
    return same_start and depot_of(problem, end) == depot_of(problem, route.end)


@inlined
def base_change_cost(problem: Problem, state: State, route_id: int, start: int, end: int, bound: float) -> float:
    """Return what driving the route between these bases would add. From `bound` on it may be only a lower bound."""
    route = state.routes[route_id]
    if start_node_of(problem, start) != start_node_of(problem, route.start):
        return math.inf  # A vehicle that has a start node goes with it.
    if route.size == 0:
        return 0.0
    upset = 0.0
    if RICH and len(problem.former) > 0 and start != route.start:
        upset = upset_cost(problem, state, route_id, start) - upset_cost(problem, state, route_id, route.start)
    if DAY:
        return upset + _day_change_cost(problem, state, route_id, start, end, bound - upset)

    head = state.nodes[head_of(problem, route_id)]
    last = state.nodes[tail_of(problem, route_id)].previous
    new_legs = distance(problem, depot_of(problem, start), head.next) + distance(problem, last, depot_of(problem, end))
    added = new_legs - head.leg - state.nodes[last].leg
    if RICH:
        return upset + _rich_change_cost(problem, state, route_id, start, end, route.distance + added, bound - upset)
    return added + lengthening_penalty(problem, state, route, added, route.distance + route.service + added)


@kernel
def _rich_change_cost(
    problem: Problem, state: State, route_id: int, start: int, end: int, length: float, bound: float
) -> float:
    """Return the cost of the change, given the route's new length. The route is walked only while that may matter."""
    route = state.routes[route_id]
    overload = overload_at(problem, state, route_id, start)
    old_cost = unpriced_cost(problem, state, route)
    least = driving_cost(problem, start, length, route.service) + state.penalties[LOAD].weight * overload - old_cost
    barred_stops = count_barred_stops(problem, state, route_id, start) if least < bound else 0.0
    least += state.penalties[FURTHER_LOADS].weight * barred_stops
    if least >= bound:
        return least

    duration = length + route.service
    time_warp = further_overload = 0.0
    if problem.facts.timed:
        first = state.nodes[head_of(problem, route_id)].next
        times = times_between(problem, state, first, route.size, start, end)
        duration = times.duration
        time_warp = times.time_warp
    if problem.facts.dimensions:
        further_overload = further_overload_at(problem, state, route_id, start)
    outline = Outline(length, duration, overload, time_warp, further_overload + barred_stops, 0.0)
    return outline_cost(problem, state, start, outline, 0.0) - old_cost


@kernel
def _day_change_cost(problem: Problem, state: State, route_id: int, start: int, end: int, bound: float) -> float:
    """Return the cost of the change in a whole day's job. The day is walked only if that may matter."""
    route = state.routes[route_id]
    old_cost = unpriced_cost(problem, state, route)
    length = _least_day_length(problem, state, route_id, start, end)
    least = driving_cost(problem, start, length, route.service) - old_cost
    least += state.penalties[FURTHER_LOADS].weight * count_barred_stops(problem, state, route_id, start)
    if least >= bound:
        return least
    outline = day_outline_between(problem, state, route_id, start, end)
    return outline_cost(problem, state, start, outline, 0.0) - old_cost


@inlined
def _least_day_length(problem: Problem, state: State, route_id: int, start: int, end: int) -> float:
    """Return the route's length between these bases where that is known without walking it, and else zero."""
    route = state.routes[route_id]
    if base_at(problem, start).first_row != base_at(problem, route.start).first_row:
        return 0.0
    is_open = base_at(problem, route.start).is_open
    if has_depots_of(problem, route, start, end) and base_at(problem, start).is_open == is_open:
        return route.distance
    if route.reloads > 0 or problem.facts.sites or problem.facts.has_networks or is_open:
        return 0.0

    head = state.nodes[head_of(problem, route_id)]
    last = state.nodes[tail_of(problem, route_id)].previous
    between_stops = route.distance - head.leg - state.nodes[last].leg
    length = between_stops + distance(problem, origin_of(problem, start), head.next)
    if not base_at(problem, end).is_open:
        length += distance(problem, last, depot_of(problem, end))
    return length
