"""Changes too large for string removal to stumble on. One may precede a ruin, which then mends its seams.

A kick is not judged by itself, but only with the rest of its move. One that turns out impossible changes nothing.
"""

import math

from ....compiled.decorators import DAY, RICH, inlined, kernel
from ....compiled.problem import HOME, NEAREST, Problem, base_of, depot_of, distance, same_type_at
from ....compiled.randomness import random_below, uniform
from ..constraints.load import end_overload
from ..edits import read_route, reverse_route, reverse_stops, set_bases, write_route
from ..journal import begin_move, undo_move
from ..records import NO_ROUTE, SKIPPED
from ..state import Indices, State
from .day_kicks import kick_day
from .depots import ANY_COST, move_bases, settle_depots
from .fleet_kicks import LONGEST_CIRCUIT, kick_fleet, route_onwards
from .sequences import append_stops, position_of
from .vehicle_types import settle_types

DAY_SHARE = 0.4  # of kicks, in a job with calls
FLEET_SHARE = 0.4  # of the other kicks, in a job with several types
ONE_TYPE_FLEET_SHARE = FLEET_SHARE / 3  # in any other rich job
# Of the kicks that are left, those outside these two shares link the seed to a neighbour.
REVERSAL_SHARE = 0.1
DEPOT_SHARE = 0.35

NEAR_CUSTOMERS = 10  # The seed is linked to one of so many.
TOLERATED_OVERLOAD = 1.5  # in customers' loads: what a ruin can still mend

# A change of depot is mostly to one of the few nearest.
NEAR_DEPOTS = 3
ANY_DEPOT_RATE = 0.1
RETYPING_RATE = 0.5  # of round trips that change depot, which try a random type there
# A draw below the first of these moves the whole route, one below the second its start, and any other its end.
WHOLE_ROUTE_BELOW = 0.33
START_BELOW = 0.67


@kernel
def kick(problem: Problem, state: State, seed: int) -> None:
    """Make one kick, of a sort drawn at random, at a seed that is in a route."""
    status = state.status
    facts = problem.facts
    draw = uniform(status)
    fleet_share = FLEET_SHARE if facts.type_count > 1 else ONE_TYPE_FLEET_SHARE
    if DAY and (facts.reloads or facts.sites > 0) and uniform(status) < DAY_SHARE:
        kick_day(problem, state, seed)
    elif RICH and uniform(status) < fleet_share:
        kick_fleet(problem, state, seed)
    elif draw < REVERSAL_SHARE:
        _reverse_circuit(problem, state, state.nodes[seed].route)
    elif draw < REVERSAL_SHARE + DEPOT_SHARE and facts.depots > 1:
        _change_depot(problem, state, seed)
    elif problem.neighbours.shape[1] > 0:
        rank = random_below(status, min(NEAR_CUSTOMERS, problem.neighbours.shape[1]))
        neighbour = int(problem.neighbours[seed, rank])
        if state.nodes[neighbour].route == state.nodes[seed].route:
            _reverse_between(problem, state, seed, neighbour)
        elif state.nodes[neighbour].route < SKIPPED:
            _swap_tails(problem, state, seed, neighbour)
        settle_depots(problem, state)


@kernel
def _reverse_circuit(problem: Problem, state: State, route_id: int) -> None:
    """Drive a route backwards. Under `balanced`, so must routes that lead from its end back to its start."""
    origin = state.routes[route_id].start
    for _ in range(LONGEST_CIRCUIT):
        start = state.routes[route_id].start
        end = state.routes[route_id].end
        reverse_route(problem, state, route_id)
        set_bases(problem, state, route_id, end, start)
        if end == origin or (problem.facts.return_rule == NEAREST and state.departures[end] <= state.fleet[end]):
            return
        route_id = route_onwards(state, end, origin)
        if route_id == NO_ROUTE:
            break

    # The circuit has not closed, so the move goes on without a kick.
    undo_move(state)
    begin_move(state)


@kernel
def _reverse_between(problem: Problem, state: State, seed: int, neighbour: int) -> None:
    """Make two customers of one route adjacent, by reversing the stops between them with either of the two (2-opt)."""
    route_id = state.nodes[seed].route
    stops = state.scratch_stops[0]
    size = read_route(problem, state, route_id, stops)
    seed_position = position_of(stops, seed)
    neighbour_position = position_of(stops, neighbour)

    shift = random_below(state.status, 2)
    first = min(seed_position, neighbour_position) + shift
    last = max(seed_position, neighbour_position) + shift - 1
    reverse_stops(state, stops, first, last)
    write_route(problem, state, route_id, stops, size)


@kernel
def _swap_tails(problem: Problem, state: State, seed: int, neighbour: int) -> None:
    """Let the seed go on to a neighbour in another route, and to the rest of that route in either direction (2-opt*).

    What is left of the neighbour's route goes on to the rest of the seed's.
    """
    route_id = state.nodes[seed].route
    other_id = state.nodes[neighbour].route
    stops = state.scratch_stops[0]
    other_stops = state.scratch_stops[1]
    size = read_route(problem, state, route_id, stops)
    other_size = read_route(problem, state, other_id, other_stops)
    if uniform(state.status) < 0.5:
        reverse_stops(state, other_stops, 0, other_size - 1)
    cut = position_of(stops, seed) + 1
    other_cut = position_of(other_stops, neighbour)

    new_stops = state.scratch_stops[2]
    new_size = append_stops(new_stops, 0, stops, 0, cut)
    new_size = append_stops(new_stops, new_size, other_stops, other_cut, other_size)
    # Calls or other vehicles may cope with any overload.
    may_retype = RICH and problem.facts.type_count > 1
    if not DAY and not may_retype and _is_past_mending(problem, state, route_id, other_id, new_stops, new_size):
        return

    new_other_size = append_stops(other_stops, other_cut, stops, cut, size)
    write_route(problem, state, route_id, new_stops, new_size)
    write_route(problem, state, other_id, other_stops, new_other_size)
    if RICH and may_retype:
        settle_types(problem, state)


@inlined
def _is_past_mending(problem: Problem, state: State, route_id: int, other_id: int, stops: Indices, size: int) -> bool:
    """Tell whether two routes would be too overloaded if the first had these of their stops, and the other the rest."""
    delivery = pickup = 0.0
    for position in range(size):
        delivery += problem.places[stops[position]].delivery
        pickup += problem.places[stops[position]].pickup

    route = state.routes[route_id]
    other = state.routes[other_id]
    all_delivery = route.delivery + other.delivery
    all_pickup = route.pickup + other.pickup
    overload = end_overload(problem, route.start, delivery, pickup, 0.0)
    overload += end_overload(problem, other.start, all_delivery - delivery, all_pickup - pickup, 0.0)
    return overload > TOLERATED_OVERLOAD * max(all_delivery, all_pickup) / (route.size + other.size)


@kernel
def _change_depot(problem: Problem, state: State, seed: int) -> None:
    """Move the seed's route, or one end of it, to a depot near the seed."""
    status = state.status
    rule = problem.facts.return_rule
    route_id = state.nodes[seed].route
    route = state.routes[route_id]
    is_round_trip = route.start == route.end
    depot = _draw_depot(problem, state, seed)

    if RICH and problem.facts.type_count > 1 and is_round_trip and uniform(status) < RETYPING_RATE:
        retyped = base_of(problem, random_below(status, problem.facts.type_count), depot)
        if move_bases(problem, state, route_id, retyped, retyped, ANY_COST) != NO_ROUTE:
            return

    base = same_type_at(problem, depot, route.start)
    draw = uniform(status)
    if rule == HOME or (draw < WHOLE_ROUTE_BELOW and (is_round_trip or rule == NEAREST)):
        partner = move_bases(problem, state, route_id, base, base, ANY_COST)
        if partner != NO_ROUTE:
            _reopen_cycle(problem, state, route_id)
            _reopen_cycle(problem, state, partner)
    elif draw < START_BELOW:
        if base != route.start:
            move_bases(problem, state, route_id, base, route.end, ANY_COST)
    elif base != route.end:
        move_bases(problem, state, route_id, route.start, base, ANY_COST)


@inlined
def _draw_depot(problem: Problem, state: State, customer: int) -> int:
    """Return one of the customer's nearest depots, or now and then any."""
    candidates = problem.near_depots.shape[1]
    if uniform(state.status) >= ANY_DEPOT_RATE:
        candidates = min(NEAR_DEPOTS, candidates)
    return int(problem.near_depots[customer, random_below(state.status, candidates)])


@kernel
def _reopen_cycle(problem: Problem, state: State, route_id: int) -> None:
    """Treat the route's customers as a cycle, and cut it where its depots fit best, unless it keeps its windows now."""
    route = state.routes[route_id]
    if RICH and problem.facts.timed and route.time_warp == 0 and not (DAY and route.delay_cost > 0):
        return
    stops = state.scratch_stops[0]
    size = read_route(problem, state, route_id, stops)

    cut = 0
    least_added = math.inf
    for position in range(size):
        first = stops[position]
        last = stops[(position + size - 1) % size]
        added = distance(problem, depot_of(problem, route.start), first)
        added += distance(problem, last, depot_of(problem, route.end))
        added -= distance(problem, last, first)
        if added < least_added:
            cut = position
            least_added = added

    rotated = state.scratch_stops[1]
    after_cut = append_stops(rotated, 0, stops, cut, size)
    append_stops(rotated, after_cut, stops, 0, cut)
    write_route(problem, state, route_id, rotated, size)
