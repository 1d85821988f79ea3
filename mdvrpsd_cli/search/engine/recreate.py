"""Greedy insertion with blinks (SISR, algorithm 3), looking near each customer first."""

import math

from ...compiled.decorators import DAY, RICH, inlined, kernel
from ...compiled.problem import Problem, base_of, distance
from ...compiled.randomness import below, uniform
from .constraints.steadiness import displacing_cost, moving_cost
from .costs import cost_alone, penalised_cost
from .day.measure import measure_day
from .day_insertion import Choice, consider_leg, day_alone
from .edits import open_route, skip
from .ejection import best_to_eject, eject
from .insertion import distance_cost, insert, joining_cost, with_position_cost
from .price_terms import Pricing
from .pricing import added_risk
from .state import SKIPPED, State, head, tail

NEAR_CUSTOMERS = 14
NEAR_CUSTOMERS_WITH_WINDOWS = 24
MOST_EJECTIONS = 5
RECENT_ROUTES = 16
FAR_ROUTES = 40  # tried as well when the customer must be placed, whatever that costs
ROUTES_WITH_CALLS = 4
OPENING_DEPOTS = 3  # tried for a new route, where the nearest need not be the cheapest


@inlined
def order_removed(problem: Problem, state: State) -> None:
    """Sort the removed customers: at random, largest first, farthest first or nearest first (4 : 4 : 2 : 1).

    With windows, also by their width, their opening or their closing.
    """
    status, removed, keys = state.status, state.removed, state.sort_keys
    rule = below(status, 17 if RICH and problem.facts.timed else 11)
    for count in range(status.removed):
        customer = removed[count]
        place = problem.places[customer]
        if rule < 4:
            key = uniform(status)
        elif rule < 8:
            key = -max(place.delivery, place.pickup)
        elif RICH and rule > 10:
            window = problem.extras[customer]
            key = window.latest - window.earliest if rule < 15 else window.earliest if rule == 15 else -window.latest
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
    position, ejections = 0, 0 if RICH and problem.facts.timed else MOST_EJECTIONS
    while position < status.removed:
        customer = int(state.removed[position])
        skip_cost = problem.extras[customer].skip_cost if RICH else math.inf
        node = _choose(
            problem, pricing, state, customer, allowance, skip_cost * status.skip_weight if RICH else math.inf
        )
        if RICH and node < 0 and skip_cost <= allowance and skip_cost < math.inf:
            skip(problem, state, customer)
            position, allowance = position + 1, allowance - skip_cost
            continue
        stuck = node < 0
        if stuck:
            node = best_to_eject(problem, state, customer, allowance) if ejections > 0 else -1
            if node < 0:
                return False
        route = state.routes[state.nodes[node].route]
        before = penalised_cost(problem, state, route)
        if stuck:
            ejected, node, ejections = node, int(state.nodes[node].previous), ejections - 1
            eject(problem, state, ejected, position)
        else:
            position += 1
        insert(problem, state, node, customer)
        allowance -= penalised_cost(problem, state, route) - before
    return True


@inlined
def _choose(problem: Problem, pricing: Pricing, state: State, customer: int, allowance: float, most: float) -> int:
    """The node to insert after, in a route opened for the purpose if that is cheapest; -1 if all cost too much."""
    status, nodes, facts = state.status, state.nodes, problem.facts
    trip = problem.places[customer].depot_trip
    limit, base, alone = min(allowance + status.risk_weight * trip, most), -1, math.inf
    if not RICH:
        base, alone = _cheapest_new_route(problem, state, customer)
    best = (min(alone, limit), -1)
    near = NEAR_CUSTOMERS_WITH_WINDOWS if RICH and facts.timed else NEAR_CUSTOMERS
    for rank in range(min(near, problem.neighbours.shape[1])):
        node = int(problem.neighbours[customer, rank])
        number = nodes[node].route
        if number < SKIPPED:
            surcharge = _surcharge(problem, pricing, state, number, customer)
            if surcharge < best[0]:
                best = _consider(problem, pricing, state, customer, node, surcharge, best)
                best = _consider(problem, pricing, state, customer, nodes[node].previous, surcharge, best)
    # The legs to and from a depot are long, and pass customers whose neighbours are in other routes.
    for entry in range(min(status.saved_routes, RECENT_ROUTES)):
        number = state.saved_route_ids[status.saved_routes - 1 - entry]
        surcharge = _surcharge(problem, pricing, state, number, customer)
        if surcharge < best[0]:
            best = _consider(problem, pricing, state, customer, head(problem, number), surcharge, best)
            best = _consider(problem, pricing, state, customer, nodes[tail(problem, number)].previous, surcharge, best)
    if DAY and (facts.reloads or facts.sites > 0):
        best = _consider_calls(problem, pricing, state, customer, best)
    if allowance == math.inf:
        best = _consider_far_routes(problem, pricing, state, customer, best)
    way = problem.stops[customer].from_depot if DAY else trip
    if RICH and facts.least_fixed_cost + facts.least_distance_cost * way <= best[0]:
        base, alone = _cheapest_new_route(problem, state, customer)
        alone += moving_cost(problem, 0, -1, customer)
    if base >= 0 and alone <= limit and (best[1] < 0 or alone < best[0]):
        if DAY:
            status.calls_before, status.calls_after = 0, day_alone(problem, state, base, customer)[1]
        return head(problem, open_route(problem, state, base, base))
    return best[1]


@inlined
def _surcharge(problem: Problem, pricing: Pricing, state: State, number: int, customer: int) -> float:
    """What joining this route costs wherever the customer goes in it: the sure overload, and the added risk."""
    route, status = state.routes[number], state.status
    surcharge = joining_cost(problem, state, route, customer)
    if RICH:
        surcharge += moving_cost(problem, route.label, route.start, customer)
    if not DAY and status.risk_weight > 0:
        surcharge += status.risk_weight * added_risk(problem, pricing, route, customer)
    return surcharge


@inlined
def _consider(
    problem: Problem, pricing: Pricing, state: State, customer: int, node: int, surcharge: float, best: Choice
) -> Choice:
    if RICH and problem.facts.locks_positions:
        surcharge += displacing_cost(problem, state, node, customer)
    if DAY:
        return consider_leg(problem, pricing, state, customer, node, surcharge, best)
    origin, status = state.nodes[node], state.status
    added = distance(problem, origin.place, customer) - origin.leg
    added += distance(problem, customer, state.nodes[origin.next].place)
    cost = distance_cost(problem, state.routes[origin.route], added) + surcharge
    if cost >= best[0]:
        return best
    cost = with_position_cost(problem, state, node, customer, added, cost, best[0])
    if cost >= best[0] or (uniform(status) < status.blink_rate and best[0] < math.inf):
        return best
    return cost, node


@kernel
def _consider_far_routes(problem: Problem, pricing: Pricing, state: State, customer: int, best: Choice) -> Choice:
    status = state.status
    offset = below(status, status.open_routes)
    for turn in range(min(status.open_routes, FAR_ROUTES)):
        number = state.slots[(offset + turn) % status.open_routes]
        surcharge = _surcharge(problem, pricing, state, number, customer)
        node, last = head(problem, number), tail(problem, number)
        while surcharge < best[0] and node != last:
            best = _consider(problem, pricing, state, customer, node, surcharge, best)
            node = int(state.nodes[node].next)
    return best


@kernel
def _consider_calls(problem: Problem, pricing: Pricing, state: State, customer: int, best: Choice) -> Choice:
    """Legs with calls are long too, and are where a new trip can go."""
    status = state.status
    offset = below(status, status.open_routes)
    for turn in range(min(status.open_routes, ROUTES_WITH_CALLS)):
        number = int(state.slots[(offset + turn) % status.open_routes])
        surcharge = _surcharge(problem, pricing, state, number, customer)
        if surcharge < best[0]:
            if state.routes[number].untimed:
                measure_day(problem, state, number)
            node = head(problem, number)
            while True:
                best = _consider(problem, pricing, state, customer, node, surcharge, best)
                if state.nodes[node].next >= problem.facts.customers:
                    break
                node = int(state.days[node].next_call)
    return best


@inlined
def _cheapest_new_route(problem: Problem, state: State, customer: int) -> tuple[int, float]:
    """A near base with a free vehicle, and the cost of a route from it for this customer alone."""
    chosen, least, depots_left = -1, math.inf, OPENING_DEPOTS if RICH else 1
    for rank in range(problem.near_depots.shape[1] if state.status.open_routes < len(state.routes) else 0):
        has_a_vehicle = False
        for kind in range(problem.facts.kinds if RICH else 1):
            base = base_of(problem, kind, problem.near_depots[customer, rank])
            if state.departures[base] < state.fleet[base]:
                cost = (
                    day_alone(problem, state, base, customer)[0] if DAY else cost_alone(problem, state, base, customer)
                )
                has_a_vehicle = True
                if cost < least:
                    chosen, least = base, cost
        depots_left -= has_a_vehicle
        if depots_left == 0:
            break
    return chosen, least
