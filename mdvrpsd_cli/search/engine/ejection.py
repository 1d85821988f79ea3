"""Where vehicles are full, a customer that fits nowhere may take a smaller one's place, who then looks for another."""

import math

from ...compiled.decorators import RICH, kernel
from ...compiled.problem import Problem, distance
from .constraints.load import end_overload, update_overload
from .costs import measure_extensions
from .edits import remove_string
from .state import SKIPPED, State

NEAR_CUSTOMERS = 20
ROOM_WORTH = 0.3  # of its share of a trip to the depot


@kernel
def best_to_eject(problem: Problem, state: State, customer: int, allowance: float) -> int:
    """A smaller neighbour whose place the customer can take for less than the allowance; or -1."""
    nodes, place, chosen, least = state.nodes, problem.places[customer], -1, math.inf
    size, price = max(place.delivery, place.pickup), ROOM_WORTH * place.depot_trip / problem.facts.capacity
    for rank in range(min(NEAR_CUSTOMERS, problem.neighbours.shape[1])):
        node = int(problem.neighbours[customer, rank])
        other = problem.places[node]
        freed = size - max(other.delivery, other.pickup)
        if nodes[node].route >= SKIPPED or freed <= 0:
            continue
        route = state.routes[nodes[node].route]
        delivery, pickup = route.delivery + place.delivery - other.delivery, route.pickup + place.pickup - other.pickup
        variance = route.variance + place.variance - other.variance
        if end_overload(problem, route.start, delivery, pickup, variance) <= route.overload:
            before, after = nodes[nodes[node].previous], nodes[nodes[node].next]
            added = distance(problem, before.place, customer) + distance(problem, customer, after.place)
            added -= before.leg + nodes[node].leg
            if added < allowance and added - price * freed < least:
                least, chosen = added - price * freed, node
    return chosen


@kernel
def eject(problem: Problem, state: State, customer: int, position: int) -> None:
    """From its route to that position of `removed`."""
    number = state.nodes[customer].route
    remove_string(problem, state, customer, 1)
    state.status.removed -= 1
    state.removed[position] = customer
    update_overload(problem, state, number)
    if RICH:
        measure_extensions(problem, state, number)
