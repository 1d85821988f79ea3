"""What a route costs the search: its distance, its expected recourse, and penalties for what it violates.

This is where the constraints meet the moves.
"""

from ...compiled.decorators import Record, inlined
from ...compiled.problem import Problem
from .constraints.duration import added_overtime, clear_service, count_service, overtime, overtime_alone
from .constraints.load import clear_load, count_load, least_overload_with, overload_with
from .penalties import tally_excess
from .state import DURATION, LOAD, State


@inlined
def count_customer(problem: Problem, route: Record, customer: int, sign: int) -> None:
    place = problem.places[customer]
    route.size += sign
    count_load(route, place, sign)
    count_service(route, place, sign)
    route.stale = True


@inlined
def clear_totals(route: Record) -> None:
    route.size, route.distance = 0, 0.0
    clear_load(route)
    clear_service(route)


@inlined
def penalised_cost(problem: Problem, state: State, route: Record) -> float:
    penalties = state.penalties
    charged = penalties[LOAD].weight * route.overload + penalties[DURATION].weight * overtime(problem, route)
    return route.distance + route.recourse + charged


@inlined
def tally(problem: Problem, state: State, route: Record, sign: int) -> None:
    """Add the route to the plan's totals, or take it off."""
    state.status.cost += sign * (route.distance + route.recourse)
    tally_excess(state.penalties[LOAD], route.overload, sign)
    tally_excess(state.penalties[DURATION], overtime(problem, route), sign)


@inlined
def joining_penalty(problem: Problem, state: State, route: Record, place: Record) -> float:
    """What the customer is sure to add to the route's penalties, wherever it goes."""
    return state.penalties[LOAD].weight * max(least_overload_with(problem, route, place) - route.overload, 0.0)


@inlined
def with_position_penalty(
    problem: Problem, state: State, node: int, place: Record, added: float, cost: float, bound: float
) -> float:
    """`cost`, plus what going after this node adds to `joining_penalty`. Past `bound` it need not be exact."""
    route = state.routes[state.nodes[node].route]
    cost += lengthening_penalty(problem, state, route, added + place.service)
    if problem.facts.mixed_loads and cost < bound:
        charged = least_overload_with(problem, route, place)
        extra = overload_with(problem, state, node, place) - max(charged, route.overload)
        cost += state.penalties[LOAD].weight * max(extra, 0.0)
    return cost


@inlined
def lengthening_penalty(problem: Problem, state: State, route: Record, added: float) -> float:
    return state.penalties[DURATION].weight * added_overtime(problem, route, added)


@inlined
def cost_alone(problem: Problem, state: State, trip: float, place: Record) -> float:
    """Of a round trip of this length to one customer."""
    return trip + state.penalties[DURATION].weight * overtime_alone(problem, trip, place)
