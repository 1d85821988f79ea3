"""Moves that change a route's depots, and keep the return rule and the fleets as they do."""

import math

from ...compiled.decorators import inlined, kernel
from ...compiled.problem import BALANCED, HOME, NEAREST, Problem, distance
from ...compiled.randomness import below
from .costs import lengthening_penalty
from .edits import set_depots
from .state import State, head, tail

PARTNERS = 16  # routes tried for a counter-move, besides those the move has touched
NEAR_DEPOTS = 4


@inlined
def depot_change_cost(problem: Problem, state: State, number: int, start: int, end: int) -> float:
    route, nodes = state.routes[number], state.nodes
    if route.size == 0:
        return 0.0
    first, last = nodes[head(problem, number)], nodes[tail(problem, number)].previous
    added = distance(problem, start, first.next) + distance(problem, last, end) - first.leg - nodes[last].leg
    return added + lengthening_penalty(problem, state, route, added)


@kernel
def move_depots(problem: Problem, state: State, number: int, start: int, end: int, allowance: float) -> int:
    """Give the route these depots, with the cheapest counter-move if the rule or the fleet calls for one.

    Returns the route that made the counter-move, or this one if none did. Returns -1, and changes nothing,
    if the two together would cost `allowance` or more. Either one end moves, or a round trip moves whole.
    """
    route, status, rule = state.routes[number], state.status, problem.facts.rule
    allowance -= depot_change_cost(problem, state, number, start, end)
    if allowance <= 0:
        return -1
    full = start != route.start and state.departures[start] >= state.fleet[start]
    if not full and (rule == NEAREST or (start == end and route.start == route.end)):
        set_depots(problem, state, number, start, end)
        return number
    partner = partner_start = partner_end = -1
    sampled = status.open_routes if allowance == math.inf else min(status.open_routes, PARTNERS)
    offset = below(status, status.open_routes)
    for turn in range(-min(status.saved_routes, PARTNERS), sampled):
        other = int(state.saved_route_ids[-1 - turn] if turn < 0 else state.slots[(offset + turn) % status.open_routes])
        for exchange in range(2 if other != number else 0):
            new_start, new_end = _counter_move(problem, state, number, start, end, other, exchange == 0)
            if new_start >= 0:
                cost = depot_change_cost(problem, state, other, new_start, new_end)
                if cost < allowance:
                    allowance, partner, partner_start, partner_end = cost, other, new_start, new_end
    if partner >= 0:
        set_depots(problem, state, number, start, end)
        set_depots(problem, state, partner, partner_start, partner_end)
    return partner


@inlined
def _counter_move(
    problem: Problem, state: State, number: int, start: int, end: int, other: int, exchange: bool
) -> tuple[int, int]:
    """The depots that `other` must take to make up for the move, or -1 where it cannot.

    In an exchange the two routes swap the end that moves. Otherwise a depot where one of them arrives and
    the other leaves moves for both.
    """
    route, partner = state.routes[number], state.routes[other]
    start_moves, end_moves = start != route.start, end != route.end and problem.facts.rule != NEAREST
    if (
        partner.size == 0
        and partner.start == partner.end
        and start_moves != end_moves
        and problem.facts.rule == BALANCED
    ):
        return -1, -1  # it is about to close, and would leave its depots unbalanced
    if exchange:
        if (not start_moves or partner.start == start) and (not end_moves or partner.end == end):
            return int(route.start if start_moves else partner.start), int(route.end if end_moves else partner.end)
    elif problem.facts.rule == BALANCED and start_moves != end_moves:
        depot = start if start_moves else end
        if state.departures[depot] < state.fleet[depot]:
            if start_moves and partner.end == route.start:
                return int(partner.start), depot
            if end_moves and partner.start == route.end:
                return depot, int(partner.end)
    return -1, -1


@kernel
def settle_depots(problem: Problem, state: State) -> None:
    """Move the ends of the routes that this move touched to nearer depots, wherever that pays."""
    nodes, rule = state.nodes, problem.facts.rule
    for entry in range(state.status.saved_routes):
        number = int(state.saved_route_ids[entry])
        route = state.routes[number]
        for side in range(2 if route.size > 0 else 0):
            depot_node = nodes[tail(problem, number) if side == 0 else head(problem, number)]
            customer = depot_node.previous if side == 0 else depot_node.next
            if nodes[customer].stamp != state.status.stamp:
                continue
            for rank in range(min(NEAR_DEPOTS, problem.near_depots.shape[1])):
                depot = int(problem.near_depots[customer, rank])
                if depot == depot_node.place:
                    if problem.facts.triangular:
                        break
                    continue
                start, end = (int(route.start), depot) if side == 0 else (depot, int(route.end))
                moved = rule != HOME and move_depots(problem, state, number, start, end, -1e-9) >= 0
                if not moved and rule != NEAREST and route.start == route.end:
                    move_depots(problem, state, number, depot, depot, -1e-9)


@inlined
def release_empty_routes(problem: Problem, state: State) -> bool:
    """An empty route between two depots unbalances them when it closes: have another route make up for it."""
    entry = 0
    while entry < state.status.saved_routes:
        number = int(state.saved_route_ids[entry])
        route = state.routes[number]
        entry += 1
        needs_partner = route.size == 0 and route.start != route.end
        if needs_partner and move_depots(problem, state, number, route.start, route.start, math.inf) < 0:
            return False
    return True
