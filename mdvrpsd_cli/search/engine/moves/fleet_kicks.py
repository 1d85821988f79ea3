"""Kicks that change which vehicles are out: another type, one more, or one fewer."""

from ....compiled.decorators import inlined, kernel
from ....compiled.problem import NEAREST, Problem, base_of, depot_of
from ....compiled.randomness import random_below, uniform
from ..constraints.load import update_overload
from ..day.starts import first_free_leg, is_movable
from ..edits import open_route, read_route, remove_string, set_bases, write_route
from ..journal import begin_move, undo_move
from ..records import NO_ROUTE
from ..state import State, has_free_vehicle, is_customer, nth_open_route
from .depots import ANY_COST, move_bases
from .sequences import position_of
from .vehicle_types import settle_types

# The kicks outside these two shares dissolve a route.
RETYPING_SHARE = 0.5
SPLITTING_SHARE = 0.25
LARGEST_DISSOLVED = 20  # in customers
SPLITTING_DEPOTS = 2  # The new route of a split starts from one of so many nearest depots.
LONGEST_CIRCUIT = 4  # in routes, each of which starts where the last ended


@kernel
def kick_fleet(problem: Problem, state: State, seed: int) -> None:
    """Give the seed's route a random type, split it at the seed, or remove all its customers."""
    route_id = state.nodes[seed].route
    size = state.routes[route_id].size
    vehicle_type = random_below(state.status, problem.facts.type_count)
    draw = uniform(state.status)
    if draw < RETYPING_SHARE and problem.facts.type_count > 1:
        _retype(problem, state, route_id, vehicle_type)
    elif draw < RETYPING_SHARE + SPLITTING_SHARE:
        _split(problem, state, seed, vehicle_type)
    elif size <= LARGEST_DISSOLVED:
        _dissolve(problem, state, route_id)


@inlined
def _dissolve(problem: Problem, state: State, route_id: int) -> None:
    """Remove all the customers that can leave the route."""
    before = first_free_leg(problem, state, route_id)
    first = state.nodes[before].next
    if is_movable(problem, first):
        remove_string(problem, state, first, state.routes[route_id].size - is_customer(problem, before))
        update_overload(problem, state, route_id)


@kernel
def _retype(problem: Problem, state: State, route_id: int, vehicle_type: int) -> None:
    """Give the route a vehicle of this type.

    Under `balanced`, either a like route takes this one's vehicle, or a whole circuit of routes changes type.
    """
    route = state.routes[route_id]
    origin = route.start
    start = base_of(problem, vehicle_type, depot_of(problem, route.start))
    end = base_of(problem, vehicle_type, depot_of(problem, route.end))
    if start == origin:
        return
    has_moved = move_bases(problem, state, route_id, start, end, ANY_COST) != NO_ROUTE
    if has_moved or problem.facts.return_rule == NEAREST:
        return

    for _ in range(LONGEST_CIRCUIT):
        route = state.routes[route_id]
        start = base_of(problem, vehicle_type, depot_of(problem, route.start))
        old_end = route.end
        if not has_free_vehicle(state, start):
            break
        set_bases(problem, state, route_id, start, old_end)
        if old_end == origin:
            return
        route_id = route_onwards(state, old_end, origin)
        if route_id == NO_ROUTE:
            break

    # The circuit has not closed, so the move goes on without a kick.
    undo_move(state)
    begin_move(state)


@kernel
def route_onwards(state: State, base: int, goal: int) -> int:
    """Return an untouched route that leaves this base for another, if possible for the goal, or else NO_ROUTE."""
    status = state.status
    offset = random_below(status, status.open_routes)
    onwards = NO_ROUTE
    for turn in range(status.open_routes):
        route_id = nth_open_route(state, offset + turn)
        route = state.routes[route_id]
        if route.start == base and route.end != base and route.stamp != status.stamp:
            onwards = route_id
            if route.end == goal:
                break
    return onwards


@kernel
def _split(problem: Problem, state: State, seed: int, vehicle_type: int) -> None:
    """Give the customers from the seed on a vehicle of their own, of this type, if a near depot has one."""
    rank = random_below(state.status, min(SPLITTING_DEPOTS, problem.facts.depots))
    base = base_of(problem, vehicle_type, problem.near_depots[seed, rank])
    if not has_free_vehicle(state, base) or state.status.open_routes == len(state.routes):
        return

    route_id = state.nodes[seed].route
    stops = state.scratch_stops[0]
    size = read_route(problem, state, route_id, stops)
    cut = position_of(stops, seed)
    write_route(problem, state, route_id, stops, cut)
    new_route_id = open_route(problem, state, base, base)
    write_route(problem, state, new_route_id, stops[cut:], size - cut)
    if problem.facts.type_count > 1:
        settle_types(problem, state)
