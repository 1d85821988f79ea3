"""Where a removed customer goes. Only a few positions are tried, so that the work hardly grows with the job's size.

A route's *surcharge* is what joining it costs wherever the customer goes in it. If that alone is too much, none of
the route's positions is looked at.
"""

import math

from ....compiled.decorators import DAY, RICH, inlined, kernel
from ....compiled.problem import Problem, base_of, distance
from ....compiled.randomness import random_below
from ..constraints.steadiness import NEW_ROUTE, displacing_cost, moving_cost
from ..costs import cost_alone
from ..day.measure import measure_day
from ..day.starts import first_free_leg
from ..edits import open_route
from ..pricing.risk import added_risk
from ..pricing.tables import Pricing
from ..records import NO_BASE, NO_NODE, SKIPPED
from ..state import State, has_free_vehicle, head_of, is_customer, nth_open_route, tail_of
from .choice import Choice, blinks
from .day_insertion import choose_calls_alone, consider_leg, day_cost_alone
from .insertion import distance_cost, joining_cost, with_position_cost

# These say how many of each are tried.
NEAR_CUSTOMERS = 14  # on both sides
NEAR_CUSTOMERS_WITH_WINDOWS = 24
RECENT_ROUTES = 16  # at both ends, of those that the move has touched
FAR_ROUTES = 40  # all along, when the customer must be placed whatever that costs
ROUTES_WITH_CALLS = 4  # at their calls
OPENING_DEPOTS = 3  # for a new route in a rich job, where the nearest need not be the cheapest


@inlined
def choose_position(
    problem: Problem, pricing: Pricing, state: State, customer: int, allowance: float, worth: float
) -> int:
    """Return the node to insert the customer after, in a route opened for the purpose if that is cheapest.

    Return NO_NODE if every position costs more than the move allows, or than serving the customer is worth.
    """
    facts = problem.facts
    depot_trip = problem.places[customer].depot_trip
    limit = min(allowance + state.status.risk_weight * depot_trip, worth)

    # In the paper's problem a new route is quick to cost, and so it comes first and bounds the rest.
    new_base = NO_BASE
    new_route_cost = math.inf
    if not RICH:
        new_base, new_route_cost = _cheapest_new_route(problem, state, customer)

    best = Choice(min(new_route_cost, limit), NO_NODE)
    best = _consider_neighbours(problem, pricing, state, customer, best)
    best = _consider_route_ends(problem, pricing, state, customer, best)
    if DAY and (facts.reloads or facts.sites > 0):
        best = _consider_legs_with_calls(problem, pricing, state, customer, best)
    if allowance == math.inf:
        best = _consider_far_routes(problem, pricing, state, customer, best)

    # In a rich job it comes last, and only if it might win.
    least_length = problem.stops[customer].from_depot if DAY else depot_trip
    if RICH and facts.least_fixed_cost + facts.least_distance_cost * least_length <= best.cost:
        new_base, new_route_cost = _cheapest_new_route(problem, state, customer)
        new_route_cost += moving_cost(problem, NEW_ROUTE, NO_BASE, customer)

    if new_base >= 0 and new_route_cost <= limit and (best.node < 0 or new_route_cost < best.cost):
        if DAY:
            choose_calls_alone(problem, state, new_base, customer)
        return head_of(problem, open_route(problem, state, new_base, new_base))
    return best.node


@inlined
def _surcharge(problem: Problem, pricing: Pricing, state: State, route_id: int, customer: int) -> float:
    """Return what joining this route is sure to cost: its added overload, the move from an initial plan, and risk."""
    route = state.routes[route_id]
    surcharge = joining_cost(problem, state, route, customer)
    if RICH:
        surcharge += moving_cost(problem, route.label, route.start, customer)
    # In a whole day's job the risk depends on the position.
    if not DAY and state.status.risk_weight > 0:
        surcharge += state.status.risk_weight * added_risk(problem, pricing, route, customer)
    return surcharge


@inlined
def _consider(
    problem: Problem, pricing: Pricing, state: State, customer: int, node: int, surcharge: float, best: Choice
) -> Choice:
    """Return the position after this node if it beats the best so far, and else the best so far."""
    if DAY and problem.facts.has_starts and not is_customer(problem, node):
        node = first_free_leg(problem, state, state.nodes[node].route)
    if RICH and problem.facts.locks_positions:
        surcharge += displacing_cost(problem, state, node, customer)
    if DAY:
        return consider_leg(problem, pricing, state, customer, node, surcharge, best)

    origin = state.nodes[node]
    added = distance(problem, origin.place, customer) - origin.leg
    added += distance(problem, customer, state.nodes[origin.next].place)
    cost = distance_cost(problem, state.routes[origin.route], added) + surcharge
    if cost >= best.cost:
        return best
    cost = with_position_cost(problem, state, node, customer, added, cost, best.cost)
    if cost >= best.cost or blinks(state, best):
        return best
    return Choice(cost, node)


@inlined
def _consider_neighbours(problem: Problem, pricing: Pricing, state: State, customer: int, best: Choice) -> Choice:
    """Try the positions on either side of the nearest customers."""
    nodes = state.nodes
    count = NEAR_CUSTOMERS_WITH_WINDOWS if RICH and problem.facts.timed else NEAR_CUSTOMERS
    for rank in range(min(count, problem.neighbours.shape[1])):
        neighbour = int(problem.neighbours[customer, rank])
        route_id = nodes[neighbour].route
        if route_id < SKIPPED:
            surcharge = _surcharge(problem, pricing, state, route_id, customer)
            if surcharge < best.cost:
                best = _consider(problem, pricing, state, customer, neighbour, surcharge, best)
                best = _consider(problem, pricing, state, customer, nodes[neighbour].previous, surcharge, best)
    return best


@inlined
def _consider_route_ends(problem: Problem, pricing: Pricing, state: State, customer: int, best: Choice) -> Choice:
    """Try the first and the last leg of the routes that were touched last.

    The legs to and from a depot are long, and pass customers whose neighbours are in other routes.
    """
    touched = state.status.saved_route_count
    for age in range(min(touched, RECENT_ROUTES)):
        route_id = state.saved_route_ids[touched - 1 - age]
        surcharge = _surcharge(problem, pricing, state, route_id, customer)
        if surcharge < best.cost:
            best = _consider(problem, pricing, state, customer, head_of(problem, route_id), surcharge, best)
            last = state.nodes[tail_of(problem, route_id)].previous
            best = _consider(problem, pricing, state, customer, last, surcharge, best)
    return best


@kernel
def _consider_legs_with_calls(problem: Problem, pricing: Pricing, state: State, customer: int, best: Choice) -> Choice:
    """Try the first leg, the legs with calls and the last leg of a few routes.

    Legs with calls are long too, and are where a new trip can go.
    """
    open_routes = state.status.open_routes
    offset = random_below(state.status, open_routes)
    for turn in range(min(open_routes, ROUTES_WITH_CALLS)):
        route_id = nth_open_route(state, offset + turn)
        surcharge = _surcharge(problem, pricing, state, route_id, customer)
        if surcharge < best.cost:
            if state.routes[route_id].times_stale:
                measure_day(problem, state, route_id)
            node = head_of(problem, route_id)
            while True:
                best = _consider(problem, pricing, state, customer, node, surcharge, best)
                if not is_customer(problem, state.nodes[node].next):
                    break
                node = state.day_profiles[node].next_call
    return best


@kernel
def _consider_far_routes(problem: Problem, pricing: Pricing, state: State, customer: int, best: Choice) -> Choice:
    """Try every position in a sample of routes."""
    open_routes = state.status.open_routes
    offset = random_below(state.status, open_routes)
    for turn in range(min(open_routes, FAR_ROUTES)):
        route_id = nth_open_route(state, offset + turn)
        surcharge = _surcharge(problem, pricing, state, route_id, customer)
        node = head_of(problem, route_id)
        tail = tail_of(problem, route_id)
        while surcharge < best.cost and node != tail:
            best = _consider(problem, pricing, state, customer, node, surcharge, best)
            node = state.nodes[node].next
    return best


@inlined
def _cheapest_new_route(problem: Problem, state: State, customer: int) -> tuple[int, float]:
    """Return a near base with a free vehicle, or NO_BASE, and the cost of a route from it for this customer alone."""
    best_base = NO_BASE
    least_cost = math.inf
    if state.status.open_routes >= len(state.routes):
        return best_base, least_cost

    depots_left = OPENING_DEPOTS if RICH else 1  # Only those that have a vehicle count.
    type_count = problem.facts.type_count if RICH else 1
    for rank in range(problem.near_depots.shape[1]):
        depot_has_vehicle = False
        for vehicle_type in range(type_count):
            base = base_of(problem, vehicle_type, problem.near_depots[customer, rank])
            if not has_free_vehicle(state, base):
                continue
            depot_has_vehicle = True
            cost = day_cost_alone(problem, state, base, customer) if DAY else cost_alone(problem, state, base, customer)
            if cost < least_cost:
                best_base = base
                least_cost = cost
        if depot_has_vehicle:
            depots_left -= 1
            if depots_left == 0:
                break
    return best_base, least_cost
