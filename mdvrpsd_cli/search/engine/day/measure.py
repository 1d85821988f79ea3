"""Walking a day, which gives all that it costs, and the tables from which an insertion is judged in constant time."""

from ....compiled.decorators import inlined, kernel, widened
from ....compiled.problem import Problem, base_at, depot_of
from ..records import NOWHERE, Outline
from ..state import State, head_of, is_customer, tail_of
from .breaks import place_break
from .calls import NO_CALLS, NO_KINDS, UNLOADING, Calls, call_kinds, place_calls, set_calls
from .day_steps import lay_out_route
from .delays import cheapest_timing, needs_delay
from .legs import NO_BREAK
from .loads import has_pickup, total_backwards, total_forwards
from .timetable import tabulate_backwards, tabulate_ends, tabulate_forwards, whole_day


@kernel
def measure_day(problem: Problem, state: State, route_id: int) -> None:
    """Bring a route up to date. Its first leg has no call, and its last only the unloading that it needs."""
    route = state.routes[route_id]
    last = state.nodes[tail_of(problem, route_id)].previous
    if is_customer(problem, last):
        _mend_last_leg(problem, state, last)

    outline = day_outline_between(problem, state, route_id, route.start, route.end)
    route.distance = outline.length
    route.duration = outline.duration
    route.overload = outline.overload
    route.time_warp = outline.time_warp
    route.further_overload = outline.further_overload
    route.delay_cost = outline.delay_cost
    route.times_stale = False


@inlined
def _mend_last_leg(problem: Problem, state: State, last: int) -> None:
    """Leave no call after the route's last customer but an unloading, and that only if pickups are aboard."""
    leg = state.nodes[last]
    must_unload = problem.facts.sites > 0 and _has_pickups_aboard(problem, state, last)
    if call_kinds(leg) == (UNLOADING if must_unload else NO_KINDS):
        return

    unloading = Calls(widened(leg.site), NOWHERE, False)
    if leg.site == NOWHERE:
        # A site is chosen even if none is needed. That may draw random numbers, on which seeded plans depend.
        route = state.routes[leg.route]
        unloading = place_calls(problem, state, route.start, last, UNLOADING, depot_of(problem, route.end), 0.0)
    set_calls(state, last, unloading if must_unload else NO_CALLS)


@inlined
def _has_pickups_aboard(problem: Problem, state: State, node: int) -> bool:
    """Tell whether anything has been collected since the last call at a site, up to and including this customer."""
    while not has_pickup(problem, node):
        node = state.nodes[node].previous
        if not is_customer(problem, node):
            return base_at(problem, state.routes[state.nodes[node].route].start).must_unload
        if state.nodes[node].site != NOWHERE:
            return False
    return True


@kernel
def day_outline_between(problem: Problem, state: State, route_id: int, start: int, end: int) -> Outline:
    """Return the route's outline in a vehicle that goes between these bases.

    Its tables are then for that vehicle, which need not be its own, and so they are marked as stale.
    """
    route = state.routes[route_id]
    route.times_stale = True
    total_backwards(problem, state, route_id)
    overload, further_overload = total_forwards(problem, state, route_id, start)

    head = head_of(problem, route_id)
    last = state.nodes[tail_of(problem, route_id)].previous
    tabulate_ends(problem, state, route_id, start, end)
    length = tabulate_backwards(problem, state, start, end, last, NO_BREAK)
    tabulate_forwards(problem, state, start, head)
    if route.size == 0:  # An empty route is not driven.
        route.has_break = False
        state.day_profiles[head].length = 0.0
        route.strict_time_warp = 0.0
        return Outline(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)

    unbroken = whole_day(problem, state, start, end, head, NO_BREAK)
    day = place_break(problem, state, route_id, start, end, unbroken)
    if problem.facts.allows_delays:
        route.strict_time_warp = day.time_warp
        # Where hours are paid for, a delay that is not needed may yet shorten the day by more than it costs.
        if needs_delay(problem, start, day.duration, day.time_warp) or base_at(problem, start).time_cost > 0:
            timing = cheapest_timing(problem, state, start, lay_out_route(problem, state, route_id, start, end))
            return Outline(length, timing.duration, overload, timing.time_warp, further_overload, timing.delay_cost)
    return Outline(length, day.duration, overload, day.time_warp, further_overload, 0.0)
