"""Time windows, by time warp: a late vehicle travels back in time, and its route's `warp` is how far in all.

A stretch of a route is summed up as a segment, and two segments join in constant time (Vidal, Crainic, Gendreau and
Prins, 2013). Each node keeps the segment that ends with it and the one that begins with it.
"""

from ....compiled.decorators import Record, inlined, kernel
from ....compiled.problem import Problem, base_at, depot_of, distance, travel_time
from ..state import Leg, State, head, tail

# Its least duration and its warp, and the earliest and latest starts that give those.
Segment = tuple[float, float, float, float]


def windows_scale(problem: Problem, leg: Leg) -> tuple[float, float]:
    return leg.rate, 30 * leg.length


@inlined
def count_windows(problem: Problem, route: Record, customer: int, sign: int) -> None:
    route.untimed = True


@inlined
def clear_windows(route: Record) -> None:
    route.duration, route.warp, route.untimed = 0.0, 0.0, True


@inlined
def joined(first: Segment, travel: float, second: Segment) -> Segment:
    until_second = first[0] - first[1] + travel
    waiting = max(second[2] - until_second - first[3], 0.0)
    warp = max(first[2] + until_second - second[3], 0.0)
    return (
        first[0] + second[0] + travel + waiting,
        first[1] + second[1] + warp,
        max(second[2] - until_second, first[2]) - waiting,
        min(second[3] - until_second, first[3]) + warp,
    )


@inlined
def _visit(problem: Problem, customer: int) -> Segment:
    return problem.places[customer].service, 0.0, problem.extras[customer].earliest, problem.extras[customer].latest


@inlined
def at_base(problem: Problem, base: int) -> Segment:
    """A shift may lie outside its depot's hours."""
    hours = base_at(problem, base)
    return 0.0, max(hours.earliest - hours.latest, 0.0), min(hours.earliest, hours.latest), hours.latest


@inlined
def leg_time(problem: Problem, origin: int, destination: int) -> float:
    if len(problem.durations):
        return problem.durations[origin, destination]
    return distance(problem, origin, destination)


@kernel
def profile_times(problem: Problem, state: State, number: int) -> tuple[float, float]:
    """Tabulate the route's segments. Returns its duration and its warp."""
    route, nodes = state.routes[number], state.nodes
    first, last = head(problem, number), tail(problem, number)
    forwards, backwards = at_base(problem, route.start), at_base(problem, route.end)
    ahead, behind = first, last
    # The two passes share a loop, as each waits for its own last step.
    for step in range(route.size + 1):
        timing = state.timings[ahead]
        timing.duration_to, timing.warp_to, timing.earliest_to, timing.latest_to = forwards
        timing = state.timings[behind]
        timing.duration_from, timing.warp_from, timing.earliest_from, timing.latest_from = backwards
        if step < route.size:
            origin, ahead = nodes[ahead], int(nodes[ahead].next)
            forwards = joined(forwards, travel_time(problem, origin.place, ahead, origin.leg), _visit(problem, ahead))
            after, behind = nodes[behind].place, int(nodes[behind].previous)
            backwards = joined(
                _visit(problem, behind), travel_time(problem, behind, after, nodes[behind].leg), backwards
            )
    route.untimed = False
    if route.size == 0:
        return 0.0, 0.0
    homeward = travel_time(problem, ahead, nodes[last].place, nodes[ahead].leg)
    whole = joined(forwards, homeward, at_base(problem, route.end))
    return whole[0], whole[1]


@inlined
def times_with(problem: Problem, state: State, node: int, customer: int) -> tuple[float, float]:
    """The route's duration and warp with the customer inserted after the node."""
    origin = state.nodes[node]
    if state.routes[origin.route].untimed:
        profile_times(problem, state, origin.route)
    before, after = state.timings[node], state.timings[origin.next]
    so_far = (before.duration_to, before.warp_to, before.earliest_to, before.latest_to)
    rest = (after.duration_from, after.warp_from, after.earliest_from, after.latest_from)
    visited = joined(so_far, leg_time(problem, origin.place, customer), _visit(problem, customer))
    whole = joined(visited, leg_time(problem, customer, state.nodes[origin.next].place), rest)
    return whole[0], whole[1]


@kernel
def times_between(problem: Problem, state: State, first: int, size: int, start: int, end: int) -> tuple[float, float]:
    """The duration and warp of a route between these bases, through `size` customers from the first on."""
    segment, previous, customer = at_base(problem, start), depot_of(problem, start), first
    for _ in range(size):
        segment = joined(segment, leg_time(problem, previous, customer), _visit(problem, customer))
        previous, customer = customer, int(state.nodes[customer].next)
    whole = joined(segment, leg_time(problem, previous, depot_of(problem, end)), at_base(problem, end))
    return whole[0], whole[1]
