"""Greedy insertion with blinks (SISR, algorithm 3), looking near each customer first."""

import math

from ...compiled.decorators import Record, inlined, kernel
from ...compiled.problem import Problem, distance
from ...compiled.randomness import below, uniform
from .constraints.load import overload_with
from .costs import cost_alone, joining_penalty, penalised_cost, with_position_penalty
from .edits import insert_after, open_route
from .pricing import Pricing, added_risk
from .state import ABSENT, State, head, tail

BLINK_RATE = 0.01
NEAR_CUSTOMERS = 14
RECENT_ROUTES = 16
FAR_ROUTES = 40  # tried as well when the customer must be placed, whatever that costs

Choice = tuple[float, int]  # a cost, and the node to insert after


@inlined
def order_removed(problem: Problem, state: State) -> None:
    """Sort the removed customers: at random, largest first, farthest first or nearest first (4 : 4 : 2 : 1)."""
    status, removed, keys = state.status, state.removed, state.sort_keys
    rule = below(status, 11)
    for count in range(status.removed):
        customer = removed[count]
        place = problem.places[customer]
        if rule < 4:
            key = uniform(status)
        elif rule < 8:
            key = -max(place.delivery, place.pickup)
        else:
            key = -place.depot_trip if rule < 10 else place.depot_trip
        position = count
        while position > 0 and keys[position - 1] > key:
            keys[position], removed[position] = keys[position - 1], removed[position - 1]
            position -= 1
        keys[position], removed[position] = key, customer


@kernel
def recreate(problem: Problem, pricing: Pricing, state: State, allowance: float) -> bool:
    """Insert the removed customers in order. Give up, returning False, once that has cost over `allowance`."""
    status = state.status
    for position in range(status.removed):
        customer = int(state.removed[position])
        place = problem.places[customer]
        node = _choose(problem, pricing, state, customer, allowance)
        if node < 0:
            return False
        route = state.routes[state.nodes[node].route]
        before = penalised_cost(problem, state, route)
        overload = overload_with(problem, state, node, place)
        insert_after(problem, state, node, customer)
        route.overload = overload
        allowance -= penalised_cost(problem, state, route) - before
    return True


@inlined
def _choose(problem: Problem, pricing: Pricing, state: State, customer: int, allowance: float) -> int:
    """The node to insert after, in a route opened for the purpose if that is cheapest; -1 if all cost too much."""
    status, nodes, place = state.status, state.nodes, problem.places[customer]
    depot, alone = _cheapest_new_route(problem, state, customer)
    limit = allowance + status.risk_weight * place.depot_trip
    best = (min(alone, limit), -1)
    for rank in range(min(NEAR_CUSTOMERS, problem.neighbours.shape[1])):
        node = int(problem.neighbours[customer, rank])
        number = nodes[node].route
        if number != ABSENT:
            surcharge = _surcharge(problem, pricing, state, number, place)
            if surcharge < best[0]:
                best = _consider(problem, state, customer, node, surcharge, best)
                best = _consider(problem, state, customer, nodes[node].previous, surcharge, best)
    # The legs to and from a depot are long, and pass customers whose neighbours are in other routes.
    for entry in range(min(status.saved_routes, RECENT_ROUTES)):
        number = state.saved_route_ids[status.saved_routes - 1 - entry]
        surcharge = _surcharge(problem, pricing, state, number, place)
        if surcharge < best[0]:
            best = _consider(problem, state, customer, head(problem, number), surcharge, best)
            best = _consider(problem, state, customer, nodes[tail(problem, number)].previous, surcharge, best)
    if allowance == math.inf:
        best = _consider_far_routes(problem, pricing, state, customer, best)
    if best[1] < 0 and depot >= 0 and alone <= limit:
        return head(problem, open_route(problem, state, depot, depot))
    return best[1]


@inlined
def _surcharge(problem: Problem, pricing: Pricing, state: State, number: int, place: Record) -> float:
    """What joining this route costs wherever the customer goes in it: the sure overload, and the added risk."""
    route, status = state.routes[number], state.status
    surcharge = joining_penalty(problem, state, route, place)
    if status.risk_weight > 0:
        surcharge += status.risk_weight * added_risk(pricing, route.pickup, place)
    return surcharge


@inlined
def _consider(problem: Problem, state: State, customer: int, node: int, surcharge: float, best: Choice) -> Choice:
    origin, status = state.nodes[node], state.status
    added = distance(problem, origin.place, customer) - origin.leg
    added += distance(problem, customer, state.nodes[origin.next].place)
    cost = added + surcharge
    if cost >= best[0]:
        return best
    cost = with_position_penalty(problem, state, node, problem.places[customer], added, cost, best[0])
    if cost >= best[0] or (uniform(status) < BLINK_RATE and best[0] < math.inf):
        return best
    return cost, node


@kernel
def _consider_far_routes(problem: Problem, pricing: Pricing, state: State, customer: int, best: Choice) -> Choice:
    status = state.status
    offset = below(status, status.open_routes)
    for turn in range(min(status.open_routes, FAR_ROUTES)):
        number = state.slots[(offset + turn) % status.open_routes]
        surcharge = _surcharge(problem, pricing, state, number, problem.places[customer])
        node, last = head(problem, number), tail(problem, number)
        while surcharge < best[0] and node != last:
            best = _consider(problem, state, customer, node, surcharge, best)
            node = int(state.nodes[node].next)
    return best


@inlined
def _cheapest_new_route(problem: Problem, state: State, customer: int) -> tuple[int, float]:
    """The nearest depot with a free vehicle, and the cost of a route from it for this customer alone."""
    status = state.status
    if status.open_routes < len(state.routes):
        for rank in range(problem.near_depots.shape[1]):
            depot = int(problem.near_depots[customer, rank])
            if state.departures[depot] < state.fleet[depot]:
                trip = distance(problem, depot, customer) + distance(problem, customer, depot)
                return depot, cost_alone(problem, state, trip, problem.places[customer])
    return -1, math.inf
