"""The capacity, at every stop. A route's `overload` is by how much it is exceeded."""

import numpy as np

from ....compiled.decorators import DAY, RICH, Record, inlined, kernel
from ....compiled.problem import Problem, base_at, pickup_allowed, planned_pickup, room_needed
from ..state import Leg, State, head, tail


def load_scale(problem: Problem, leg: Leg) -> tuple[float, float]:
    loads = np.maximum(problem.places["delivery"], problem.places["pickup"])[: problem.facts.customers]
    return leg.cost / (loads.mean() or 1.0), problem.facts.capacity


@inlined
def count_load(problem: Problem, route: Record, customer: int, sign: int) -> None:
    place, route.stale = problem.places[customer], True
    route.delivery += sign * place.delivery
    route.pickup += sign * place.pickup
    route.variance += sign * place.variance


@inlined
def clear_load(route: Record) -> None:
    route.delivery = route.pickup = route.variance = route.overload = 0.0


@inlined
def capacity_at(problem: Problem, base: int) -> float:
    if RICH:
        return base_at(problem, base).capacity
    return problem.facts.capacity


@inlined
def end_overload(problem: Problem, base: int, delivery: float, pickup: float, variance: float) -> float:
    """The overload on leaving or returning. Unless loads are mixed, the load peaks nowhere else."""
    pickup = planned_pickup(problem, pickup, variance)
    if RICH:
        vehicle = base_at(problem, base)
        return max(max(delivery - vehicle.capacity, pickup - vehicle.pickup_capacity), 0.0)
    return max(max(delivery - problem.facts.capacity, pickup - problem.facts.pickup_capacity), 0.0)


@inlined
def update_overload(problem: Problem, state: State, number: int) -> None:
    route = state.routes[number]
    if DAY:  # `measure_extensions` does it all
        return
    if problem.facts.mixed_loads:
        profile_loads(problem, state, number)
    else:
        route.overload = end_overload(problem, route.start, route.delivery, route.pickup, route.variance)


@kernel
def profile_loads(problem: Problem, state: State, number: int) -> None:
    """Tabulate the route's loads, so that any insertion is checked in constant time."""
    route, nodes, profiles = state.routes[number], state.nodes, state.profiles
    capacity = capacity_at(problem, route.start)
    first, last = head(problem, number), tail(problem, number)
    to_deliver, collected, peak = route.delivery, 0.0, route.delivery
    variance = planned = 0.0
    profiles[first].peak_before = peak
    profiles[first].spare_after = pickup_allowed(problem, capacity - to_deliver)
    node = nodes[first].next
    while node != last:
        to_deliver -= problem.places[node].delivery
        collected += problem.places[node].pickup
        variance += problem.places[node].variance
        planned = planned_pickup(problem, collected, variance)
        peak = max(peak, to_deliver + room_needed(problem, planned))
        profiles[node].peak_before = peak
        profiles[node].spare_after = pickup_allowed(problem, capacity - to_deliver) - planned
        node = nodes[node].next
    spare = capacity * 1e6
    while node != first:
        node = nodes[node].previous
        spare = min(spare, profiles[node].spare_after)
        profiles[node].spare_after = spare
    route.overload, route.planned = max(-spare, 0.0), planned
    route.stale = False


@inlined
def overload_from(problem: Problem, state: State, number: int, base: int) -> float:
    """The route's overload in a vehicle of that base. Under random pickups it is zero just when it should be."""
    route = state.routes[number]
    if base_at(problem, base).kind == base_at(problem, route.start).kind:
        return route.overload
    if not problem.facts.mixed_loads:
        return end_overload(problem, base, route.delivery, route.pickup, route.variance)
    if route.stale:
        profile_loads(problem, state, number)
    return max(
        state.profiles[state.nodes[tail(problem, number)].previous].peak_before - capacity_at(problem, base), 0.0
    )


@inlined
def least_overload_with(problem: Problem, route: Record, place: Record) -> float:
    """The route's overload with this customer too, wherever it goes."""
    return end_overload(
        problem,
        route.start,
        route.delivery + place.delivery,
        route.pickup + place.pickup,
        route.variance + place.variance,
    )


@inlined
def overload_with(problem: Problem, state: State, node: int, place: Record) -> float:
    """The route's overload with the customer inserted after the node.

    Exact for known pickups. For counted ones the amount is approximate, but it is zero just when it should be.
    With spreads, every later stop is taken to need as much more as the last.
    """
    number = state.nodes[node].route
    route = state.routes[number]
    if not problem.facts.mixed_loads:
        return least_overload_with(problem, route, place)
    if route.stale:
        profile_loads(problem, state, number)
    profile, added = state.profiles[node], place.pickup
    if problem.facts.spread:
        added = planned_pickup(problem, route.pickup + added, route.variance + place.variance) - route.planned
    before = profile.peak_before + place.delivery - capacity_at(problem, route.start)
    return max(max(before, added - profile.spare_after), 0.0)


@inlined
def measure_overloads(problem: Problem, state: State) -> None:
    """Replace the estimates that insertions leave under random pickups."""
    if not DAY and (problem.facts.counted or problem.facts.spread) and problem.facts.mixed_loads:
        for position in range(state.status.saved_routes):
            number = state.saved_route_ids[position]
            if (problem.facts.spread or state.routes[number].overload > 0) and state.routes[number].stale:
                profile_loads(problem, state, number)
