"""Further dimensions of load, and the most stops. A route's `further_overload` adds up their excesses."""

from ....compiled.decorators import Record, inlined, kernel
from ....compiled.problem import MOST_DIMENSIONS, Problem, base_at
from ..state import Leg, State, head, tail


def further_loads_scale(problem: Problem, leg: Leg) -> tuple[float, float]:
    return leg.cost, 10.0


@inlined
def count_further_loads(problem: Problem, route: Record, customer: int, sign: int) -> None:
    for dimension in range(problem.facts.dimensions):
        route.deliveries[dimension] += sign * problem.extras[customer].deliveries[dimension]
        route.pickups[dimension] += sign * problem.extras[customer].pickups[dimension]


@inlined
def clear_further_loads(route: Record) -> None:
    route.further_overload = 0.0
    for dimension in range(MOST_DIMENSIONS):
        route.deliveries[dimension] = route.pickups[dimension] = 0.0


@kernel
def least_further_overload(problem: Problem, route: Record, base: int, customer: int) -> float:
    """In a vehicle of that base, with the customer too unless it is -1, wherever it goes."""
    total, extra, joins = 0.0, problem.extras[max(customer, 0)], customer >= 0
    for dimension in range(problem.facts.dimensions):
        leaving = route.deliveries[dimension] + joins * extra.deliveries[dimension]
        returning = route.pickups[dimension] + joins * extra.pickups[dimension]
        total += max(max(leaving, returning) - base_at(problem, base).limits[dimension], 0.0)
    return total


@kernel
def further_overload(problem: Problem, state: State, number: int, base: int, customer: int, after: int) -> float:
    """As above, but exact, with the customer after that node."""
    route, total = state.routes[number], 0.0
    if not problem.facts.mixed_dimensions:
        return least_further_overload(problem, route, base, customer)
    extra, joins = problem.extras[max(customer, 0)], customer >= 0
    for dimension in range(problem.facts.dimensions):
        load = peak = route.deliveries[dimension] + joins * extra.deliveries[dimension]
        node = head(problem, number)
        while node != tail(problem, number):
            if node < problem.facts.customers:
                load += problem.extras[node].pickups[dimension] - problem.extras[node].deliveries[dimension]
                peak = max(peak, load)
            if joins and node == after:
                load += extra.pickups[dimension] - extra.deliveries[dimension]
                peak = max(peak, load)
            node = int(state.nodes[node].next)
        total += max(peak - base_at(problem, base).limits[dimension], 0.0)
    return total


@inlined
def further_overload_alone(problem: Problem, base: int, customer: int) -> float:
    total, extra = 0.0, problem.extras[customer]
    for dimension in range(problem.facts.dimensions):
        most = max(extra.deliveries[dimension], extra.pickups[dimension])
        total += max(most - base_at(problem, base).limits[dimension], 0.0)
    return total
