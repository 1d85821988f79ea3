"""What a route costs the search: its distance, its expected recourse, and penalties for what it violates."""

from ...compiled import Record, inlined, kernel
from .problem import Problem, pickup_allowed, room_needed
from .state import State, head, tail


@inlined
def overtime(problem: Problem, route: Record, added: float) -> float:
    return max(route.distance + route.service + added - problem.facts.max_duration, 0.0)


@inlined
def end_overload(problem: Problem, delivery: float, pickup: float) -> float:
    """The overload on leaving or returning. Unless loads are mixed, the load peaks nowhere else."""
    return max(max(delivery - problem.facts.capacity, pickup - problem.facts.pickup_capacity), 0.0)


@inlined
def penalised_cost(problem: Problem, status: Record, route: Record) -> float:
    penalties = status.load_penalty * route.overload + status.time_penalty * overtime(problem, route, 0.0)
    return route.distance + route.recourse + penalties


@inlined
def update_overload(problem: Problem, state: State, number: int) -> None:
    route = state.routes[number]
    if problem.facts.mixed_loads:
        profile_loads(problem, state, number)
    else:
        route.overload = end_overload(problem, route.delivery, route.pickup)


@kernel
def profile_loads(problem: Problem, state: State, number: int) -> None:
    """Tabulate the route's loads, so that any insertion is checked in constant time."""
    route, nodes, profiles = state.routes[number], state.nodes, state.profiles
    capacity = problem.facts.capacity
    first, last = head(problem, number), tail(problem, number)
    to_deliver, collected, peak = route.delivery, 0.0, route.delivery
    profiles[first].peak_before = peak
    profiles[first].spare_after = pickup_allowed(problem, capacity - to_deliver)
    node = nodes[first].next
    while node != last:
        to_deliver -= problem.places[node].delivery
        collected += problem.places[node].pickup
        peak = max(peak, to_deliver + room_needed(problem, collected))
        profiles[node].peak_before = peak
        profiles[node].spare_after = pickup_allowed(problem, capacity - to_deliver) - collected
        node = nodes[node].next
    spare = capacity * 1e6
    while node != first:
        node = nodes[node].previous
        spare = min(spare, profiles[node].spare_after)
        profiles[node].spare_after = spare
    route.overload = max(-spare, 0.0)
    route.stale = False


@inlined
def overload_with(problem: Problem, state: State, node: int, customer: Record) -> float:
    """A profiled route's overload with the customer inserted after the node.

    Exact for known pickups. For random ones the amount is approximate, but it is zero just when it should be.
    """
    profile = state.profiles[node]
    before = profile.peak_before + customer.delivery - problem.facts.capacity
    return max(max(before, customer.pickup - profile.spare_after), 0.0)
