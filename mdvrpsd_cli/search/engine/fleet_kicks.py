"""Kicks that change which vehicles are out: another type, one more, or one fewer."""

from ...compiled.decorators import kernel
from ...compiled.problem import NEAREST, Problem, base_of, depot_of
from ...compiled.randomness import below, uniform
from .constraints.load import update_overload
from .depots import ANY_COST, move_depots, settle_types
from .edits import open_route, read_route, remove_string, set_bases, write_route
from .journal import begin, undo
from .state import State, head

LONGEST_CIRCUIT = 4  # in routes
RETYPING_SHARE, SPLITTING_SHARE = 0.5, 0.25  # the rest dissolve a route
LARGEST_DISSOLVED = 20


@kernel
def kick_fleet(problem: Problem, state: State, seed: int) -> None:
    status, number = state.status, int(state.nodes[seed].route)
    kind = below(status, problem.facts.kinds)
    draw = uniform(status)
    if draw < RETYPING_SHARE and problem.facts.kinds > 1:
        _retype(problem, state, number, kind)
    elif draw < RETYPING_SHARE + SPLITTING_SHARE:
        _split(problem, state, seed, kind)
    elif state.routes[number].size <= LARGEST_DISSOLVED:
        remove_string(problem, state, state.nodes[head(problem, number)].next, state.routes[number].size)
        update_overload(problem, state, number)


@kernel
def _retype(problem: Problem, state: State, number: int, kind: int) -> None:
    """Under `balanced`, either a like route takes this one's vehicle, or a whole circuit of routes changes type."""
    route = state.routes[number]
    origin, start = int(route.start), base_of(problem, kind, depot_of(problem, route.start))
    end = base_of(problem, kind, depot_of(problem, route.end))
    if (
        start == origin
        or move_depots(problem, state, number, start, end, ANY_COST) >= 0
        or problem.facts.rule == NEAREST
    ):
        return
    for _ in range(LONGEST_CIRCUIT):
        route = state.routes[number]
        start, reached = base_of(problem, kind, depot_of(problem, route.start)), int(route.end)
        if state.departures[start] >= state.fleet[start]:
            break
        set_bases(problem, state, number, start, reached)
        if reached == origin:
            return
        number = route_onwards(state, reached, origin)
        if number < 0:
            break
    undo(state)
    begin(state)


@kernel
def route_onwards(state: State, base: int, goal: int) -> int:
    """An untouched route that leaves this base for another, if possible for the goal; or -1."""
    status = state.status
    offset, number = below(status, status.open_routes), -1
    for turn in range(status.open_routes):
        other = int(state.slots[(offset + turn) % status.open_routes])
        route = state.routes[other]
        if route.start == base and route.end != base and route.stamp != status.stamp:
            number = other
            if route.end == goal:
                break
    return number


@kernel
def _split(problem: Problem, state: State, seed: int, kind: int) -> None:
    """The customers from the seed on get a vehicle of their own."""
    number, stops = int(state.nodes[seed].route), state.scratch[0]
    base = base_of(problem, kind, problem.near_depots[seed, below(state.status, min(2, problem.facts.depots))])
    if state.departures[base] >= state.fleet[base] or state.status.open_routes == len(state.routes):
        return
    size, cut = read_route(problem, state, number, stops), 0
    while stops[cut] != seed:
        cut += 1
    write_route(problem, state, number, stops, cut)
    write_route(problem, state, open_route(problem, state, base, base), stops[cut:], size - cut)
    if problem.facts.kinds > 1:
        settle_types(problem, state)
