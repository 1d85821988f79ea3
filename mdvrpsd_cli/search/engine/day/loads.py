"""Loads along a day: deliveries begin afresh with each trip, and pickups with each stretch.

Loads are numbered: the main one is 0, and further dimension d is load d + 1.
"""

import math

from ....compiled.decorators import inlined, kernel
from ....compiled.problem import Problem, base_at, pickup_allowed, planned_pickup, room_needed
from ..records import NOWHERE
from ..state import State, head_of, is_customer, tail_of
from .calls import call_kinds, empties, has_calls, reloads
from .starts import carrying_route, follow_goods, goods_brought_back, pickups_from_start, release_of

MAIN_LOAD = 0


@inlined
def load_count(problem: Problem) -> int:
    """Return how many loads a call renews. The count of stops, which is the last dimension, runs all day."""
    return 1 + problem.facts.dimensions - problem.facts.counts_stops


@inlined
def delivery_of(problem: Problem, customer: int, load: int) -> float:
    if load == MAIN_LOAD:
        return problem.places[customer].delivery
    return problem.extras[customer].deliveries[load - 1]


@inlined
def pickup_of(problem: Problem, customer: int, load: int) -> float:
    if load == MAIN_LOAD:
        return problem.places[customer].pickup
    return problem.extras[customer].pickups[load - 1]


@inlined
def has_pickup(problem: Problem, customer: int) -> bool:
    """Tell whether the customer has anything to be collected, in any load."""
    for load in range(load_count(problem)):  # noqa: SIM110 (Numba compiles no generator expressions)
        if pickup_of(problem, customer, load) > 0:
            return True
    return False


@inlined
def daily_overload(problem: Problem, base: int, delivery: float, pickup: float) -> float:
    """Return by how much these totals exceed what a vehicle of this base may carry in a day."""
    vehicle = base_at(problem, base)
    limit = vehicle.max_daily_load
    return max(vehicle.delivered + delivery - limit, 0.0) + max(vehicle.collected + pickup - limit, 0.0)


@inlined
def excess_stops(problem: Problem, base: int, size: int) -> float:
    """Return by how much a route of this size exceeds the most stops for a vehicle of this base."""
    if not problem.facts.counts_stops:
        return 0.0
    return max(size - base_at(problem, base).limits[problem.facts.dimensions - 1], 0.0)


@kernel
def total_backwards(problem: Problem, state: State, route_id: int) -> None:
    """Tabulate each node's totals "after", and where the next call is."""
    nodes = state.nodes
    head = head_of(problem, route_id)
    following = tail_of(problem, route_id)
    node = next_call = nodes[following].previous
    has_releases = problem.facts.releases  # Without any, the tables of them stay at zero.
    while True:
        profile = state.day_profiles[node]
        profile.next_call = next_call
        if node == head:
            return
        if has_calls(nodes[node]):
            next_call = node

        kinds = call_kinds(nodes[node])
        # Each of these is 1 if the leg carries totals over, and 0 if it does not, which spares the loop a branch.
        same_trip = 1.0 - reloads(kinds)
        same_stretch = 1.0 - empties(problem, kinds)
        later = state.day_profiles[following]
        if has_releases:
            profile.release_after = max(release_of(problem, state, node, route_id), same_trip * later.release_after)
        profile.variance_after = problem.places[node].variance + same_stretch * later.variance_after
        for load in range(load_count(problem)):
            delivery = delivery_of(problem, node, load)
            pickup = pickup_of(problem, node, load)
            profile.deliveries_after[load] = delivery + same_trip * later.deliveries_after[load]
            profile.pickups_after[load] = pickup + same_stretch * later.pickups_after[load]
        following = node
        node = nodes[node].previous


@kernel
def total_forwards(problem: Problem, state: State, route_id: int, base: int) -> tuple[float, float]:
    """Tabulate each node's totals "before", and count the route's reloads. `total_backwards` must have run.

    Return the overload in a vehicle of this base, and the sum of the excesses that count as further overload: further
    loads, barred stops, and stops and trips past the most.
    """
    route = state.routes[route_id]
    vehicle = base_at(problem, base)
    overload = daily_overload(problem, base, route.delivery, route.pickup)
    further = excess_stops(problem, base, route.size)
    reload_count = 0
    if problem.facts.has_starts:
        further += follow_goods(problem, state, route_id, base)
        _count_goods_brought_back(problem, state, route_id, base)

    previous = head_of(problem, route_id)
    for _ in range(route.size):
        node = state.nodes[previous].next
        kinds = call_kinds(state.nodes[previous])
        _add_to_totals_before(problem, state, previous, node, kinds)

        # Each trip and each stretch is judged at its first stop, whose totals "after" are those of all of it.
        is_first = not is_customer(problem, previous)
        if is_first or reloads(kinds):
            deliveries = state.day_profiles[node].deliveries_after
            aboard = deliveries[MAIN_LOAD] + _first_pickups_at_loading(problem, state, previous, MAIN_LOAD)
            overload += max(aboard - vehicle.capacity, 0.0)
            for load in range(1, load_count(problem)):
                aboard = deliveries[load] + _first_pickups_at_loading(problem, state, previous, load)
                further += max(aboard - vehicle.limits[load - 1], 0.0)
        if is_first or empties(problem, kinds):
            overload += _stretch_overload(problem, state, base, node)
            for load in range(1, load_count(problem)):
                further += _further_stretch_overload(problem, state, base, node, load)

        reload_count += reloads(kinds)
        further += problem.barred[node, vehicle.kind]
        previous = node

    route.reloads = reload_count
    excess_trips = max(reload_count + 1 - vehicle.max_trips, 0.0)
    return overload, further + excess_trips


@kernel
def _count_goods_brought_back(problem: Problem, state: State, route_id: int, base: int) -> None:
    """Work out which of its goods a vehicle that is out does not deliver before it reloads."""
    route = state.routes[route_id]
    for load in range(load_count(problem)):
        route.brought_back[load] = base_at(problem, base).goods_aboard[load]

    node = state.nodes[head_of(problem, route_id)].next
    while is_customer(problem, node) and state.day_profiles[node].loaded_at == NOWHERE:
        if carrying_route(problem, state, node) == route_id:
            for load in range(load_count(problem)):
                route.brought_back[load] -= delivery_of(problem, node, load)
        node = state.nodes[node].next


@inlined
def _first_pickups_at_loading(problem: Problem, state: State, node: int, load: int) -> float:
    """Return the pickups from the vehicle's start that are aboard when it loads, on this node's leg."""
    if not problem.facts.has_starts or _is_emptied_before_reloading(problem, state, node):
        return 0.0
    return pickups_from_start(problem, state, node, load)


@inlined
def _is_emptied_before_reloading(problem: Problem, state: State, node: int) -> bool:
    leg = state.nodes[node]
    kinds = call_kinds(leg)
    return reloads(kinds) and empties(problem, kinds) and not leg.site_second


@inlined
def _add_to_totals_before(problem: Problem, state: State, previous: int, node: int, kinds: int) -> None:
    """Set the node's totals "before" from the previous node's, across a leg with calls of these kinds."""
    profile = state.day_profiles[node]
    earlier = state.day_profiles[previous]
    same_trip = 1.0 - reloads(kinds)
    same_stretch = 1.0 - empties(problem, kinds)
    if problem.facts.releases:
        release = release_of(problem, state, node, state.nodes[node].route)
        profile.release_before = max(release, same_trip * earlier.release_before)
    profile.variance_before = problem.places[node].variance + same_stretch * earlier.variance_before
    for load in range(load_count(problem)):
        delivery = delivery_of(problem, node, load)
        pickup = pickup_of(problem, node, load)
        profile.deliveries_before[load] = delivery + same_trip * earlier.deliveries_before[load]
        profile.pickups_before[load] = pickup + same_stretch * earlier.pickups_before[load]


@inlined
def still_to_deliver(problem: Problem, state: State, node: int, load: int) -> float:
    """Return the deliveries that share the vehicle with the pickups that are aboard on leaving the node.

    If its leg has a reload, they are the next trip's, or none if the pickups are emptied first. What a vehicle that
    is out still has from its start counts too.
    """
    leg = state.nodes[node]
    to_deliver = state.day_profiles[leg.next].deliveries_after[load]
    if _is_emptied_before_reloading(problem, state, node):
        to_deliver = 0.0
    if problem.facts.has_starts:
        return _with_load_from_start(problem, state, node, load, to_deliver)
    return to_deliver


@kernel
def _with_load_from_start(problem: Problem, state: State, node: int, load: int, to_deliver: float) -> float:
    brought_back = goods_brought_back(state, node, load)
    goods = max(to_deliver, brought_back) if reloads(call_kinds(state.nodes[node])) else to_deliver + brought_back
    return goods + pickups_from_start(problem, state, node, load)


@inlined
def ends_stretch(problem: Problem, state: State, node: int) -> bool:
    """Tell whether this is the last customer before the pickups are emptied, or before the day ends."""
    return empties(problem, call_kinds(state.nodes[node])) or not is_customer(problem, state.nodes[node].next)


@inlined
def _stretch_overload(problem: Problem, state: State, base: int, first: int) -> float:
    """Return by how much the pickups of the stretch that begins at this node exceed the room for them."""
    if problem.facts.mixed_loads:
        return _profile_stretch(problem, state, base, first)
    profile = state.day_profiles[first]
    planned = planned_pickup(problem, profile.pickups_after[MAIN_LOAD], profile.variance_after)
    return max(planned - base_at(problem, base).pickup_capacity, 0.0)


@kernel
def _profile_stretch(problem: Problem, state: State, base: int, first: int) -> float:
    """Give the stretch that begins at this node load profiles, as constraints/load.py does, and return its overload."""
    nodes = state.nodes
    profiles = state.load_profiles
    capacity = base_at(problem, base).capacity

    collected = variance = 0.0
    peak = state.day_profiles[first].deliveries_after[MAIN_LOAD]
    node = first
    while True:
        collected += problem.places[node].pickup
        variance += problem.places[node].variance
        planned = planned_pickup(problem, collected, variance)
        to_deliver = still_to_deliver(problem, state, node, MAIN_LOAD)
        peak = max(peak, to_deliver + room_needed(problem, planned))
        profiles[node].peak_before = peak
        profiles[node].spare_after = pickup_allowed(problem, max(capacity - to_deliver, 0.0)) - planned
        if ends_stretch(problem, state, node):
            break
        if has_calls(nodes[node]):
            peak = 0.0  # A delivery of the next trip is not aboard before its reload.
        node = nodes[node].next

    spare = math.inf
    while True:
        spare = min(spare, profiles[node].spare_after)
        profiles[node].spare_after = spare
        if node == first:
            return max(-spare, 0.0)
        node = nodes[node].previous


@kernel
def _further_stretch_overload(problem: Problem, state: State, base: int, first: int, load: int) -> float:
    """Return by how much a further load's pickups exceed the room for them, in the stretch that begins at this node."""
    limit = base_at(problem, base).limits[load - 1]
    collected = overload = 0.0
    node = first
    while True:
        collected += problem.extras[node].pickups[load - 1]
        room = max(limit - still_to_deliver(problem, state, node, load), 0.0)
        overload = max(overload, collected - room)
        if ends_stretch(problem, state, node):
            return overload
        node = state.nodes[node].next
