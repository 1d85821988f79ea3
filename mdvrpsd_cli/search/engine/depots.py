"""Moves that change a route's depots or its vehicle's type, and keep the return rule and the fleets as they do."""

import math

from ...compiled.decorators import DAY, inlined, kernel
from ...compiled.problem import BALANCED, HOME, NEAREST, Problem, base_of, depot_of, same_kind_at
from ...compiled.randomness import below
from .costs import base_change_cost
from .edits import set_bases
from .state import State, head, tail

PARTNERS = 16  # routes tried for a counter-move, besides those the move has touched
NEAR_DEPOTS = 4
ANY_COST = 1e300  # finite, so that a partner is sought among a sample of routes, not all


@kernel
def move_depots(problem: Problem, state: State, number: int, start: int, end: int, allowance: float) -> int:
    """Give the route these bases, with the cheapest counter-move if the rule or the fleet calls for one.

    Returns the route that made the counter-move, or this one if none did. Returns -1, and changes nothing,
    if the two together would cost `allowance` or more. Either one end moves, a round trip moves whole,
    or the type changes.
    """
    route, status, rule = state.routes[number], state.status, problem.facts.rule
    allowance -= base_change_cost(problem, state, number, start, end, allowance)
    if allowance <= 0:
        return -1
    full = start != route.start and state.departures[start] >= state.fleet[start]
    if not full and (rule == NEAREST or (start == end and route.start == route.end)):
        set_bases(problem, state, number, start, end)
        return number
    partner = partner_start = partner_end = -1
    sampled = status.open_routes if allowance == math.inf else min(status.open_routes, PARTNERS)
    offset = below(status, status.open_routes)
    for turn in range(-min(status.saved_routes, PARTNERS), sampled):
        other = int(state.saved_route_ids[-1 - turn] if turn < 0 else state.slots[(offset + turn) % status.open_routes])
        for exchange in range(2 if other != number else 0):
            new_start, new_end = _counter_move(problem, state, number, start, end, other, exchange == 0)
            if new_start >= 0:
                new_end = same_kind_at(problem, depot_of(problem, new_end), new_start)
                cost = base_change_cost(problem, state, other, new_start, new_end, allowance)
                if cost < allowance:
                    allowance, partner, partner_start, partner_end = cost, other, new_start, new_end
    if partner >= 0:
        set_bases(problem, state, number, start, end)
        set_bases(problem, state, partner, partner_start, partner_end)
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
                depot = same_kind_at(problem, depot, route.start)
                start, end = (int(route.start), depot) if side == 0 else (depot, int(route.end))
                moved = rule != HOME and move_depots(problem, state, number, start, end, -1e-9) >= 0
                if not moved and rule != NEAREST and route.start == route.end:
                    move_depots(problem, state, number, depot, depot, -1e-9)


@kernel
def settle_type(problem: Problem, state: State, number: int) -> None:
    """Give a touched route the free vehicle of its depot that is cheapest for it."""
    route, facts = state.routes[number], problem.facts
    if route.size == 0 or (route.start != route.end and facts.rule != NEAREST):
        return
    chosen, least, start, end = -1, -1e-9, depot_of(problem, route.start), depot_of(problem, route.end)
    for kind in range(facts.kinds):
        base = base_of(problem, kind, start)
        if base != route.start and state.departures[base] < state.fleet[base]:
            cost = base_change_cost(problem, state, number, base, base_of(problem, kind, end), least)
            if cost < least:
                chosen, least = kind, cost
    if chosen >= 0:
        set_bases(problem, state, number, base_of(problem, chosen, start), base_of(problem, chosen, end))


@kernel
def settle_types(problem: Problem, state: State) -> None:
    """As `settle_type` for each touched route; and two of them exchange vehicles where that pays."""
    touched = state.status.saved_routes
    for entry in range(touched):
        settle_type(problem, state, state.saved_route_ids[entry])
    for entry in range(min(touched, PARTNERS)):
        for other_entry in range(entry):
            one, other = int(state.saved_route_ids[entry]), int(state.saved_route_ids[other_entry])
            a, b = state.routes[one], state.routes[other]
            start, end = int(a.start), int(a.end)
            same_depots = depot_of(problem, start) == depot_of(problem, b.start) and depot_of(problem, end) == depot_of(
                problem, b.end
            )
            if same_depots and start != b.start:
                bound = -base_change_cost(problem, state, other, start, end, -math.inf) if DAY else math.inf
                cost = base_change_cost(problem, state, one, b.start, b.end, bound)
                if cost + base_change_cost(problem, state, other, start, end, -cost) < -1e-9:
                    set_bases(problem, state, one, b.start, b.end)
                    set_bases(problem, state, other, start, end)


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
