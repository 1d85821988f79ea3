"""Loads along a day: deliveries begin afresh at each reload, and pickups at each emptying. Load 0 is the main one."""

import math

from ....compiled.decorators import inlined, kernel
from ....compiled.problem import Problem, base_at, pickup_allowed, planned_pickup, room_needed
from ..state import State, head, tail
from .calls import RELOADING, SITE_SECOND, empties, kind_of


@inlined
def loads_that_empty(problem: Problem) -> int:
    """The count of stops is the last dimension, and runs all day."""
    return 1 + problem.facts.dimensions - problem.facts.counts_stops


@inlined
def amounts(problem: Problem, customer: int, load: int) -> tuple[float, float]:
    if load == 0:
        return problem.places[customer].delivery, problem.places[customer].pickup
    return problem.extras[customer].deliveries[load - 1], problem.extras[customer].pickups[load - 1]


@inlined
def day_overload(problem: Problem, base: int, delivery: float, pickup: float) -> float:
    limit = base_at(problem, base).max_daily_load
    return max(delivery - limit, 0.0) + max(pickup - limit, 0.0)


@inlined
def excess_stops(problem: Problem, base: int, size: int) -> float:
    if not problem.facts.counts_stops:
        return 0.0
    return max(size - base_at(problem, base).limits[problem.facts.dimensions - 1], 0.0)


@kernel
def total_to_come(problem: Problem, state: State, number: int) -> None:
    """Backwards over the route: each node's totals "after", and where the next call is."""
    nodes, first, later = state.nodes, head(problem, number), tail(problem, number)
    node = next_call = int(nodes[later].previous)
    while True:
        own, rest, kind = state.days[node], state.days[later], kind_of(nodes[node].calls)
        own.next_call, next_call = next_call, node if kind else next_call
        if node == first:
            return
        same_trip, same_stretch = 1.0 - (kind & RELOADING != 0), 1.0 - empties(problem, kind)
        own.release_after = max(problem.stops[node].release, same_trip * rest.release_after)
        own.variance_after = problem.places[node].variance + same_stretch * rest.variance_after
        for load in range(loads_that_empty(problem)):
            delivery, pickup = amounts(problem, node, load)
            own.deliveries_after[load] = delivery + same_trip * rest.deliveries_after[load]
            own.pickups_after[load] = pickup + same_stretch * rest.pickups_after[load]
        later, node = node, int(nodes[node].previous)


@kernel
def overloads(problem: Problem, state: State, number: int, base: int) -> tuple[float, float, int]:
    """Forwards: each node's totals "before". Returns the overload, the other excesses, and the reloads."""
    nodes, vehicle, route, earlier = state.nodes, base_at(problem, base), state.routes[number], head(problem, number)
    overload = day_overload(problem, base, route.delivery, route.pickup)
    further = excess_stops(problem, base, route.size)
    reloads = 0
    for _ in range(route.size):
        node, kind = int(nodes[earlier].next), kind_of(nodes[earlier].calls)
        own, past = state.days[node], state.days[earlier]
        same_trip, same_stretch = 1.0 - (kind & RELOADING != 0), 1.0 - empties(problem, kind)
        own.release_before = max(problem.stops[node].release, same_trip * past.release_before)
        own.variance_before = problem.places[node].variance + same_stretch * past.variance_before
        for load in range(loads_that_empty(problem)):
            delivery, pickup = amounts(problem, node, load)
            own.deliveries_before[load] = delivery + same_trip * past.deliveries_before[load]
            own.pickups_before[load] = pickup + same_stretch * past.pickups_before[load]
        if kind & RELOADING or earlier >= problem.facts.customers:
            overload += max(own.deliveries_after[0] - vehicle.capacity, 0.0)
            for load in range(1, loads_that_empty(problem)):
                further += max(own.deliveries_after[load] - vehicle.limits[load - 1], 0.0)
        if same_stretch == 0 or earlier >= problem.facts.customers:
            if problem.facts.mixed_loads:
                overload += _peak_overload(problem, state, base, node)
            else:
                overload += max(
                    planned_pickup(problem, own.pickups_after[0], own.variance_after) - vehicle.pickup_capacity, 0.0
                )
            for load in range(1, loads_that_empty(problem)):
                further += _further_peak_overload(problem, state, base, node, load)
        reloads = reloads + (kind & RELOADING != 0)
        further = further + problem.barred[node, vehicle.kind]
        earlier = node
    return overload, further + max(reloads + 1 - vehicle.max_trips, 0.0), reloads


@inlined
def still_to_deliver(problem: Problem, state: State, node: int, load: int) -> float:
    """With the pickups aboard: that is on leaving the node, or a reload at which they are not emptied."""
    calls = state.nodes[node].calls
    is_emptied_first = empties(problem, kind_of(calls)) and not calls & SITE_SECOND
    return (
        0.0
        if kind_of(calls) & RELOADING and is_emptied_first
        else state.days[state.nodes[node].next].deliveries_after[load]
    )


@kernel
def _peak_overload(problem: Problem, state: State, base: int, first: int) -> float:
    """Of the stretch from this node on. Its nodes get profiles, as in constraints/load.py."""
    nodes, capacity, node, collected, variance = state.nodes, base_at(problem, base).capacity, first, 0.0, 0.0
    peak = state.days[first].deliveries_after[0]
    while True:
        collected, variance = collected + problem.places[node].pickup, variance + problem.places[node].variance
        planned, to_deliver = planned_pickup(problem, collected, variance), still_to_deliver(problem, state, node, 0)
        peak = max(peak, to_deliver + room_needed(problem, planned))
        state.profiles[node].peak_before = peak
        state.profiles[node].spare_after = pickup_allowed(problem, max(capacity - to_deliver, 0.0)) - planned
        if empties(problem, kind_of(nodes[node].calls)) or nodes[node].next >= problem.facts.customers:
            break
        node, peak = int(nodes[node].next), 0.0 if kind_of(nodes[node].calls) else peak
    spare = math.inf
    while True:
        spare = state.profiles[node].spare_after = min(spare, state.profiles[node].spare_after)
        if node == first:
            return max(-spare, 0.0)
        node = int(nodes[node].previous)


@kernel
def _further_peak_overload(problem: Problem, state: State, base: int, node: int, load: int) -> float:
    limit, collected, worst = base_at(problem, base).limits[load - 1], 0.0, 0.0
    while True:
        collected += problem.extras[node].pickups[load - 1]
        worst = max(worst, collected - max(limit - still_to_deliver(problem, state, node, load), 0.0))
        if empties(problem, kind_of(state.nodes[node].calls)) or state.nodes[node].next >= problem.facts.customers:
            return worst
        node = int(state.nodes[node].next)
