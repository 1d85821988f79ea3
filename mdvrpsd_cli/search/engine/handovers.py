"""Goods that one vehicle brings back to a depot, for another to deliver. `day/starts.py` has the rules.

This is the one way in which a route's cost depends on another route. A giver's record says when and where it is back,
and changes only here, where its takers are journalled and measured again.
"""

from ...compiled.decorators import inlined, kernel
from ...compiled.problem import Problem, base_at, depot_of
from .day.calls import Calls, calls_of, reload_depot
from .day.day_steps import first_at_a_depot
from .day.legs import NO_BREAK, earliest_end, over_leg
from .day.measure import measure_day
from .day.starts import start_node_of
from .day.timetable import SO_FAR, segment_at
from .edits import save_route
from .records import NO_NODE, NOWHERE, SKIPPED
from .state import State, head_of, is_customer


@kernel
def settle_handovers(problem: Problem, state: State) -> None:
    """Bring up to date when each touched vehicle is back with its goods, and the routes that wait for those."""
    for entry in range(state.status.saved_route_count):
        route_id = int(state.saved_route_ids[entry])
        route = state.routes[route_id]
        start_node = start_node_of(problem, route.start)
        if start_node == NO_NODE or problem.stops[start_node].next_carried == NO_NODE:
            continue

        if route.times_stale:
            measure_day(problem, state, route_id)
        depot, time = _first_depot_visit(problem, state, route_id)
        if depot != route.back_depot or time != route.back_at:
            route.back_depot = depot
            route.back_at = time
            _measure_takers(problem, state, route_id, start_node)


@inlined
def _measure_takers(problem: Problem, state: State, giver_id: int, start_node: int) -> None:
    customer = problem.stops[start_node].next_carried
    while customer != NO_NODE:
        taker_id = state.nodes[customer].route
        if taker_id < SKIPPED and taker_id != giver_id:
            save_route(state, taker_id)
            measure_day(problem, state, taker_id)
        customer = problem.stops[customer].next_carried


@inlined
def _first_depot_visit(problem: Problem, state: State, route_id: int) -> tuple[int, float]:
    """Return the depot that the route reaches first, or NOWHERE if it reaches none, and by when it is there."""
    route = state.routes[route_id]
    vehicle = base_at(problem, route.start)
    node = head_of(problem, route_id)
    may_yet_rest = route.has_break
    while state.nodes[node].depot == NOWHERE and is_customer(problem, state.nodes[node].next):
        may_yet_rest = may_yet_rest and state.day_profiles[node].break_spot == NO_BREAK
        node = state.nodes[node].next

    calls = calls_of(state.nodes[node])
    depot = reload_depot(problem, route.start, calls)
    if depot == NOWHERE:
        if vehicle.is_open:
            return NOWHERE, 0.0
        depot = depot_of(problem, route.end)

    on_the_way = Calls(NOWHERE if calls.site_second else calls.site, NOWHERE, False)
    so_far = segment_at(state, node, SO_FAR)
    arrival = earliest_end(over_leg(problem, route.start, so_far, node, on_the_way, depot, 0.0, NO_BREAK))
    if problem.facts.allows_delays and route.strict_time_warp > 0:
        # The tables then have neither its true times nor its break.
        arrival = first_at_a_depot(problem, state, route_id)
        may_yet_rest = vehicle.earliest < vehicle.break_latest
    # The plan's timetable may put the break sooner than the engine does, so time is left for it.
    if may_yet_rest and arrival > vehicle.break_earliest:
        arrival += vehicle.break_time
    return depot, arrival
