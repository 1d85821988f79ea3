"""What a route costs the search: its driving, what pricing adds, and penalties for what it violates.

This is where the constraints meet the moves.
"""

from ...compiled.decorators import DAY, RICH, Record, inlined, kernel
from ...compiled.problem import Problem, base_at, depot_of, distance
from .constraints.access import count_barred_stops, is_barred
from .constraints.distance import distance_scale, overdistance
from .constraints.duration import clear_duration, count_duration, duration_of, duration_scale, excess_duration
from .constraints.further_loads import (
    clear_further_loads,
    count_further_loads,
    further_loads_scale,
    further_overload_alone,
    further_overload_at,
)
from .constraints.load import clear_load, count_load, end_overload, load_scale
from .constraints.windows import clear_windows, profile_times, times_between, windows_scale
from .day.measure import measure_day
from .records import Outline
from .state import State

# The soft constraints. Their numbers, their scales and the result of `_excesses` are all in the same order.
LOAD = 0
DURATION = 1
WINDOWS = 2
FURTHER_LOADS = 3
DISTANCE = 4
PENALTY_SCALES = (load_scale, duration_scale, windows_scale, further_loads_scale, distance_scale)
CONSTRAINT_COUNT = len(PENALTY_SCALES)
PLAIN_CONSTRAINT_COUNT = 2  # The paper's problem has only the first two.


@inlined
def constraints_in_use() -> int:
    """Return how many of the constraints, counted from the first, this variant of the code looks at."""
    return CONSTRAINT_COUNT if RICH else PLAIN_CONSTRAINT_COUNT


@inlined
def _excesses(problem: Problem, base: int, outline: Outline) -> tuple[float, ...]:
    """Return by how much a route with this outline violates each constraint."""
    too_long = excess_duration(problem, base, outline.duration)
    too_far = overdistance(problem, base, outline.length) if RICH else 0.0
    return outline.overload, too_long, outline.time_warp, outline.further_overload, too_far


@inlined
def count_customer(problem: Problem, route: Record, customer: int, sign: int) -> None:
    """Add the customer to the route's totals if the sign is 1, or take it off if the sign is -1."""
    route.size += sign
    count_load(problem, route, customer, sign)
    count_duration(problem, route, customer, sign)
    if RICH:
        route.times_stale = True
        count_further_loads(problem, route, customer, sign)


@inlined
def clear_totals(route: Record) -> None:
    route.size = 0
    route.distance = 0.0
    clear_load(route)
    clear_duration(route)
    if RICH:
        clear_windows(route)
        clear_further_loads(route)
        route.barred_stops = 0.0
        route.tardiness = 0.0
    if DAY:
        route.delay_cost = route.strict_time_warp = 0.0


@kernel
def measure_extensions(problem: Problem, state: State, route_id: int) -> None:
    """Bring up to date what a changed route has beyond the paper's problem: its access, times and further loads."""
    if DAY:
        measure_day(problem, state, route_id)
        return
    route = state.routes[route_id]
    route.barred_stops = count_barred_stops(problem, state, route_id, route.start)
    if problem.facts.timed:
        times = profile_times(problem, state, route_id)
        route.duration = times.duration
        route.time_warp = times.time_warp
    if problem.facts.dimensions:
        route.further_overload = further_overload_at(problem, state, route_id, route.start)


@inlined
def priced_cost(route: Record) -> float:
    """Return the sum of the costs that `price_routes` has found for the route.

    These are too slow to follow through a move's edits, so a route that the move touches has none until it is priced.
    """
    if RICH:
        return route.upset_cost + route.recourse + route.waiting_cost
    return route.recourse


@inlined
def clear_prices(route: Record) -> None:
    """Forget all that `price_routes` has found for the route."""
    route.recourse = 0.0
    if RICH:
        route.upset_cost = 0.0
        route.waiting_cost = 0.0
        route.tardiness = 0.0


@inlined
def driving_cost(problem: Problem, base: int, length: float, duration: float) -> float:
    """Return what the plan itself pays for a route of this length and duration, the fixed cost included."""
    if RICH:
        vehicle = base_at(problem, base)
        return vehicle.fixed_cost + vehicle.distance_cost * length + vehicle.time_cost * duration
    return length


@inlined
def _outline_of(problem: Problem, route: Record) -> Outline:
    """Return the route's outline. Tardiness is penalised as time warp is, and a barred stop as a further load."""
    time_warp = route.time_warp + route.tardiness if RICH else 0.0
    further_overload = route.further_overload + route.barred_stops if RICH else 0.0
    delay_cost = route.delay_cost if DAY else 0.0
    return Outline(route.distance, duration_of(problem, route), route.overload, time_warp, further_overload, delay_cost)


@inlined
def _planned_cost(problem: Problem, base: int, outline: Outline) -> float:
    """Return all that the plan itself pays for a route with this outline."""
    driving = driving_cost(problem, base, outline.length, outline.duration)
    return driving + outline.delay_cost if DAY else driving


@inlined
def outline_cost(problem: Problem, state: State, base: int, outline: Outline, surcharge: float) -> float:
    """Return the cost of a route with this outline from this base, with the surcharge and the penalties."""
    excesses = _excesses(problem, base, outline)
    penalty = 0.0
    for constraint in range(constraints_in_use()):
        penalty += state.penalties[constraint].weight * excesses[constraint]
    return _planned_cost(problem, base, outline) + surcharge + penalty


@inlined
def penalised_cost(problem: Problem, state: State, route: Record) -> float:
    """Return all that the route costs the search."""
    if RICH and route.size == 0:
        return 0.0
    return outline_cost(problem, state, route.start, _outline_of(problem, route), priced_cost(route))


@inlined
def unpriced_cost(problem: Problem, state: State, route: Record) -> float:
    """Return the route's penalised cost without what `price_routes` has found."""
    tardiness_penalty = state.penalties[WINDOWS].weight * route.tardiness
    return penalised_cost(problem, state, route) - priced_cost(route) - tardiness_penalty


@inlined
def tally_route(problem: Problem, state: State, route: Record, sign: int) -> None:
    """Add the route to the plan's cost and excesses if the sign is 1, or take it off if the sign is -1."""
    if route.size == 0:
        return
    outline = _outline_of(problem, route)
    state.status.cost += sign * (_planned_cost(problem, route.start, outline) + priced_cost(route) + problem.facts.tie)

    excesses = _excesses(problem, route.start, outline)
    for constraint in range(constraints_in_use()):
        penalty = state.penalties[constraint]
        penalty.excess += sign * excesses[constraint]
        is_violator = excesses[constraint] > 0
        penalty.violators += sign * is_violator


@inlined
def lengthening_penalty(problem: Problem, state: State, route: Record, added: float, duration: float) -> float:
    """Return the further penalty for adding this distance to the route, and making it last this long in all."""
    old_excess = excess_duration(problem, route.start, duration_of(problem, route))
    new_excess = excess_duration(problem, route.start, duration)
    penalty = state.penalties[DURATION].weight * (new_excess - old_excess)
    if RICH:
        old_overdistance = overdistance(problem, route.start, route.distance)
        new_overdistance = overdistance(problem, route.start, route.distance + added)
        penalty += state.penalties[DISTANCE].weight * (new_overdistance - old_overdistance)
    return penalty


@inlined
def cost_alone(problem: Problem, state: State, base: int, customer: int) -> float:
    """Return the penalised cost of a round trip from this base to one customer."""
    depot = depot_of(problem, base)
    place = problem.places[customer]
    length = distance(problem, depot, customer) + distance(problem, customer, depot)
    duration = length + place.service
    overload = time_warp = further_overload = 0.0
    if RICH:
        overload = end_overload(problem, base, place.delivery, place.pickup, place.variance)
        further_overload = further_overload_alone(problem, base, customer) + is_barred(problem, base, customer)
        if problem.facts.timed:
            times = times_between(problem, state, customer, 1, base, base)
            duration = times.duration
            time_warp = times.time_warp
    outline = Outline(length, duration, overload, time_warp, further_overload, 0.0)
    return outline_cost(problem, state, base, outline, problem.facts.tie)
