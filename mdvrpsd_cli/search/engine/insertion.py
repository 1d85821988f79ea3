"""What inserting one customer costs, in two parts: for joining a route, and for a position in it."""

import math

from ...compiled.decorators import DAY, RICH, Record, inlined, kernel
from ...compiled.problem import NEAREST, Problem, base_at, base_of, depot_of
from .constraints.access import is_barred
from .constraints.duration import duration_of
from .constraints.further_loads import further_overload, least_further_overload
from .constraints.load import end_overload, least_overload_with, overload_with
from .constraints.windows import times_with
from .costs import FURTHER_LOADS, LOAD, WINDOWS, driving_cost, lengthening_penalty
from .day_insertion import day_joining_cost, insert_in_day
from .depots import settle_type
from .edits import insert_after
from .state import State


@inlined
def joining_cost(problem: Problem, state: State, route: Record, customer: int) -> float:
    """What the customer is sure to add, wherever it goes."""
    if DAY:
        return day_joining_cost(problem, state, route, customer)
    overload = least_overload_with(problem, route, problem.places[customer])
    cost = state.penalties[LOAD].weight * max(overload - route.overload, 0.0)
    if RICH:
        if problem.facts.dimensions:
            further = least_further_overload(problem, route, route.start, customer)
            cost += state.penalties[FURTHER_LOADS].weight * max(further - route.further_overload, 0.0)
        if problem.facts.access:
            cost += state.penalties[FURTHER_LOADS].weight * is_barred(problem, route.start, customer)
        elif cost > 0 and problem.facts.kinds > 1:
            cost = min(cost, _upgrading_cost(problem, state, route, customer))
        if route.size == 0:
            cost += base_at(problem, route.start).fixed_cost
    return cost


@kernel
def _upgrading_cost(problem: Problem, state: State, route: Record, customer: int) -> float:
    """Of a larger vehicle from the route's depot, which `insert` then gives it."""
    if route.start != route.end and problem.facts.rule != NEAREST:
        return math.inf
    place, duration, least = problem.places[customer], duration_of(problem, route), math.inf
    weight, depot = state.penalties[LOAD].weight, depot_of(problem, route.start)
    delivery, pickup = route.delivery + place.delivery, route.pickup + place.pickup
    for kind in range(problem.facts.kinds):
        base = base_of(problem, kind, depot)
        if base != route.start and state.departures[base] < state.fleet[base]:
            overload = end_overload(problem, base, delivery, pickup, route.variance + place.variance)
            cost = driving_cost(problem, base, route.distance, duration) + weight * max(overload - route.overload, 0.0)
            if problem.facts.dimensions and cost < least:
                cost += state.penalties[FURTHER_LOADS].weight * least_further_overload(problem, route, base, customer)
            least = min(least, cost)
    return max(least - driving_cost(problem, route.start, route.distance, duration), 0.0)


@inlined
def distance_cost(problem: Problem, route: Record, added: float) -> float:
    if RICH:
        return base_at(problem, route.start).distance_cost * added
    return added


@inlined
def with_position_cost(
    problem: Problem, state: State, node: int, customer: int, added: float, cost: float, bound: float
) -> float:
    """`cost`, plus what else going after this node adds. Past `bound` it need not be exact."""
    number, place = state.nodes[node].route, problem.places[customer]
    route = state.routes[number]
    duration = route.distance + route.service + (added + place.service)
    if RICH:
        if problem.facts.timed:
            duration, warp = times_with(problem, state, node, customer)
            cost += state.penalties[WINDOWS].weight * (warp - route.warp)
        cost += base_at(problem, route.start).time_cost * (duration - duration_of(problem, route))
    cost += lengthening_penalty(problem, state, route, added, duration)
    if problem.facts.mixed_loads and cost < bound:
        charged = least_overload_with(problem, route, place)
        extra = overload_with(problem, state, node, place) - max(charged, route.overload)
        cost += state.penalties[LOAD].weight * max(extra, 0.0)
    if RICH and problem.facts.mixed_dimensions and cost < bound:
        charged = max(least_further_overload(problem, route, route.start, customer), route.further_overload)
        extra = further_overload(problem, state, number, route.start, customer, node) - charged
        cost += state.penalties[FURTHER_LOADS].weight * max(extra, 0.0)
    return cost


@inlined
def insert(problem: Problem, state: State, node: int, customer: int) -> None:
    """After the node, keeping the route's excesses up to date without walking it."""
    if DAY:
        insert_in_day(problem, state, node, customer)
        return
    number = state.nodes[node].route
    route = state.routes[number]
    overload, duration, warp = overload_with(problem, state, node, problem.places[customer]), 0.0, 0.0
    if RICH and problem.facts.timed:
        duration, warp = times_with(problem, state, node, customer)
    insert_after(problem, state, node, customer)
    route.overload = overload
    if RICH:
        route.duration, route.warp = duration, warp
        route.barred += is_barred(problem, route.start, customer)
        if problem.facts.dimensions:
            route.further_overload = further_overload(problem, state, number, route.start, -1, -1)
        if problem.facts.kinds > 1 and overload + route.further_overload + route.barred > 0:
            settle_type(problem, state, number)
