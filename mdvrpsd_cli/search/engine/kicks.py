"""Changes too large for string removal to stumble on. One may precede a ruin, which then mends its seams."""

import math

from numpy import uint32
from numpy.typing import NDArray

from ...compiled.decorators import DAY, RICH, kernel
from ...compiled.problem import HOME, NEAREST, Problem, base_of, depot_of, distance, same_kind_at
from ...compiled.randomness import below, uniform
from .constraints.load import end_overload
from .day_kicks import kick_day
from .depots import ANY_COST, move_depots, settle_depots, settle_types
from .edits import read_route, reverse_route, reverse_stops, set_bases, write_route
from .fleet_kicks import LONGEST_CIRCUIT, kick_fleet, route_onwards
from .journal import begin, undo
from .state import SKIPPED, State

REVERSAL_SHARE, DEPOT_SHARE = 0.1, 0.35  # of kicks; the rest link the seed to a neighbour
PARTNER_RANKS = 10
FLEET_SHARE = DAY_SHARE = 0.4
DEPOT_RANKS = 3
TOLERATED_OVERLOAD = 1.5  # in customers' loads: what a ruin can still mend


@kernel
def kick(problem: Problem, state: State, seed: int) -> None:
    status = state.status
    draw = uniform(status)
    if DAY and (problem.facts.reloads or problem.facts.sites > 0) and uniform(status) < DAY_SHARE:
        kick_day(problem, state, seed)
    elif RICH and uniform(status) < (FLEET_SHARE if problem.facts.kinds > 1 else FLEET_SHARE / 3):
        kick_fleet(problem, state, seed)
    elif draw < REVERSAL_SHARE:
        _reverse_circuit(problem, state, state.nodes[seed].route)
    elif draw < REVERSAL_SHARE + DEPOT_SHARE and problem.facts.depots > 1:
        _change_depot(problem, state, seed)
    elif problem.neighbours.shape[1] > 0:
        other = int(problem.neighbours[seed, below(status, min(PARTNER_RANKS, problem.neighbours.shape[1]))])
        if state.nodes[other].route == state.nodes[seed].route:
            _reverse_between(problem, state, seed, other)
        elif state.nodes[other].route < SKIPPED:
            _swap_tails(problem, state, seed, other)
        settle_depots(problem, state)


@kernel
def _position(customers: NDArray[uint32], customer: int) -> int:
    position = 0
    while customers[position] != customer:
        position += 1
    return position


@kernel
def _reverse_circuit(problem: Problem, state: State, number: int) -> None:
    """Drive a route backwards. Under `balanced`, so must routes that lead from its end back to its start."""
    origin = state.routes[number].start
    for _ in range(LONGEST_CIRCUIT):
        start, end = state.routes[number].start, state.routes[number].end
        reverse_route(problem, state, number)
        set_bases(problem, state, number, end, start)
        if end == origin or (problem.facts.rule == NEAREST and state.departures[end] <= state.fleet[end]):
            return
        number = route_onwards(state, end, origin)
        if number < 0:
            break
    undo(state)
    begin(state)


@kernel
def _reverse_between(problem: Problem, state: State, one: int, other: int) -> None:
    """2-opt: make two customers of a route adjacent."""
    number, stops = state.nodes[one].route, state.scratch[0]
    size = read_route(problem, state, number, stops)
    i, j = _position(stops, one), _position(stops, other)
    shift = below(state.status, 2)
    reverse_stops(state, stops, min(i, j) + shift, max(i, j) + shift - 1)
    write_route(problem, state, number, stops, size)


@kernel
def _swap_tails(problem: Problem, state: State, one: int, other: int) -> None:
    """2-opt*: `one` goes on to `other` and the rest of its route, in either direction."""
    first, second = state.nodes[one].route, state.nodes[other].route
    a, b, joined = state.scratch[0], state.scratch[1], state.scratch[2]
    size_a, size_b = read_route(problem, state, first, a), read_route(problem, state, second, b)
    if uniform(state.status) < 0.5:
        reverse_stops(state, b, 0, size_b - 1)
    cut_a, cut_b = _position(a, one) + 1, _position(b, other)
    size = 0
    delivery = pickup = 0.0
    for position in range(cut_a + size_b - cut_b):
        joined[size] = a[position] if position < cut_a else b[cut_b + position - cut_a]
        delivery += problem.places[joined[size]].delivery
        pickup += problem.places[joined[size]].pickup
        size += 1
    all_delivery = state.routes[first].delivery + state.routes[second].delivery
    all_pickup = state.routes[first].pickup + state.routes[second].pickup
    overload = end_overload(problem, state.routes[first].start, delivery, pickup, 0.0)
    overload += end_overload(problem, state.routes[second].start, all_delivery - delivery, all_pickup - pickup, 0.0)
    retyped = RICH and problem.facts.kinds > 1
    if not DAY and not retyped and overload > TOLERATED_OVERLOAD * max(all_delivery, all_pickup) / (size_a + size_b):
        return
    for position in range(cut_a, size_a):
        b[cut_b + position - cut_a] = a[position]
    write_route(problem, state, first, joined, size)
    write_route(problem, state, second, b, cut_b + size_a - cut_a)
    if RICH and retyped:
        settle_types(problem, state)


@kernel
def _change_depot(problem: Problem, state: State, seed: int) -> None:
    """Move the seed's route, or one end of it, to a depot near the seed."""
    status, rule = state.status, problem.facts.rule
    number = int(state.nodes[seed].route)
    route = state.routes[number]
    ranks = problem.near_depots.shape[1]
    depot = int(problem.near_depots[seed, below(status, ranks if uniform(status) < 0.1 else min(DEPOT_RANKS, ranks))])
    if RICH and problem.facts.kinds > 1 and route.start == route.end and uniform(status) < 0.5:
        base = base_of(problem, below(status, problem.facts.kinds), depot)
        if move_depots(problem, state, number, base, base, ANY_COST) >= 0:
            return
    depot = same_kind_at(problem, depot, route.start)
    draw = uniform(status)
    if rule == HOME or (draw < 0.33 and (route.start == route.end or rule == NEAREST)):
        partner = move_depots(problem, state, number, depot, depot, ANY_COST)
        if partner >= 0:
            _reopen_cycle(problem, state, number)
            _reopen_cycle(problem, state, partner)
    elif draw < 0.67:
        if depot != route.start:
            move_depots(problem, state, number, depot, route.end, ANY_COST)
    elif depot != route.end:
        move_depots(problem, state, number, route.start, depot, ANY_COST)


@kernel
def _reopen_cycle(problem: Problem, state: State, number: int) -> None:
    """Treat the route's customers as a cycle, and cut it where its depots fit best."""
    route, stops, rotated = state.routes[number], state.scratch[0], state.scratch[1]
    size = read_route(problem, state, number, stops)
    cut, least = 0, math.inf
    if RICH and problem.facts.timed and route.warp == 0:
        return
    for position in range(size):
        first, last = stops[position], stops[(position + size - 1) % size]
        cost = distance(problem, depot_of(problem, route.start), first)
        cost += distance(problem, last, depot_of(problem, route.end))
        cost -= distance(problem, last, first)
        if cost < least:
            cut, least = position, cost
    for position in range(size):
        rotated[position] = stops[(cut + position) % size]
    write_route(problem, state, number, rotated, size)
