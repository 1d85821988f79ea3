"""A node's `calls`: on its leg a reload, an unloading or both, and which of its own windows it uses, as one number."""

import math

from ....compiled.decorators import inlined, kernel
from ....compiled.problem import HOME, Problem, base_at, depot_of, distance, running_cost, travel_time
from ....compiled.randomness import below, uniform
from ..state import State, save_node

# From the lowest bit: the site and the depot, each counted from 1 among the places that are no customers; whether the
# site comes second; and the window.
PLACE_BITS = 12
PLACE_MASK, SITE_SECOND = (1 << PLACE_BITS) - 1, 1 << 2 * PLACE_BITS
LEG_MASK, WINDOW_SHIFT = 2 * SITE_SECOND - 1, 2 * PLACE_BITS + 1
UNLOADING, RELOADING = 1, 2  # the kinds of call, which add up
NOWHERE = -1  # where an open route ends


@inlined
def site_of(problem: Problem, calls: int) -> int:
    """Or NOWHERE."""
    return (calls & PLACE_MASK) + problem.facts.customers - 1 if calls & PLACE_MASK else NOWHERE


@inlined
def reload_of(problem: Problem, base: int, calls: int) -> int:
    depot = (calls >> PLACE_BITS) & PLACE_MASK
    if depot == 0:
        return NOWHERE
    return depot_of(problem, base) if problem.facts.rule == HOME else depot + problem.facts.customers - 1


@inlined
def kind_of(calls: int) -> int:
    return UNLOADING * (calls & PLACE_MASK != 0) + RELOADING * ((calls >> PLACE_BITS) & PLACE_MASK != 0)


@inlined
def empties(problem: Problem, kind: int) -> bool:
    return kind & (UNLOADING if problem.facts.sites else RELOADING) != 0


@inlined
def possible_kinds(problem: Problem, base: int) -> int:
    return UNLOADING * (problem.facts.sites > 0) + RELOADING * (base_at(problem, base).max_trips > 1)


@inlined
def set_calls(state: State, node: int, calls: int) -> None:
    """Of its leg. It keeps its window."""
    save_node(state, node)
    state.nodes[node].calls = state.nodes[node].calls & ~LEG_MASK | calls


@inlined
def way(problem: Problem, origin: int, destination: int) -> float:
    return 0.0 if destination == NOWHERE else distance(problem, origin, destination)


@kernel
def length_with(problem: Problem, base: int, origin: int, calls: int, destination: int) -> float:
    first, second, length = site_of(problem, calls), reload_of(problem, base, calls), 0.0
    if calls & SITE_SECOND:
        first, second = second, first
    if first != NOWHERE:
        length, origin = distance(problem, origin, first), first
    if second != NOWHERE:
        length, origin = length + distance(problem, origin, second), second
    return length + way(problem, origin, destination)


@inlined
def least_length(problem: Problem, origin: int, kind: int, destination: int, direct: float) -> float:
    """Of a leg with calls of this kind, wherever they are."""
    one, other = problem.stops[origin], problem.stops[max(destination, 0)]
    least = direct if kind == 0 or problem.facts.triangular else 0.0
    if kind == UNLOADING or (problem.facts.triangular and kind & UNLOADING):
        least = max(least, one.to_site + other.from_site)
    if kind == RELOADING or (problem.facts.triangular and kind & RELOADING):
        least = max(least, one.to_depot + other.from_depot)
    return least


@kernel
def placed(problem: Problem, state: State, base: int, origin: int, kind: int, destination: int, ready: float) -> int:
    """Calls of this kind at the places that add least, for a vehicle that can set out at `ready`."""
    count, calls = problem.facts.customers, 0
    if kind & RELOADING:
        first, last = count, count + problem.facts.depots
        if problem.facts.rule == HOME:
            first, last = depot_of(problem, base), depot_of(problem, base) + 1
        depot = _best_place(problem, state, base, origin, destination, ready, first, last)
        calls = (depot - count + 1) << PLACE_BITS
        if kind & UNLOADING:
            if state.status.exploring and uniform(state.status) < 0.3:
                calls, origin = calls | SITE_SECOND, depot
            else:
                destination = depot
    if kind & UNLOADING:
        size = len(problem.places)
        calls |= (
            _best_place(problem, state, base, origin, destination, ready, size - problem.facts.sites, size) - count + 1
        )
    return calls


@kernel
def _best_place(
    problem: Problem, state: State, base: int, origin: int, destination: int, ready: float, first: int, last: int
) -> int:
    if last - first == 1:
        return first
    if state.status.exploring and uniform(state.status) < 0.4:
        return first + below(state.status, last - first)
    vehicle, chosen, least, due = base_at(problem, base), first, math.inf, problem.stops[max(destination, 0)].latest
    for place in range(first, last):
        there, onwards, call = distance(problem, origin, place), way(problem, place, destination), problem.stops[place]
        arrival = ready + vehicle.slowness * travel_time(problem, origin, place, there)
        late = max(arrival - call.latest, 0.0) + max(call.earliest + call.service - due, 0.0)
        cost = running_cost(problem, base, there + onwards, there + onwards + call.service) + 1e-9 * there + 10 * late
        if cost < least:
            chosen, least = place, cost
    return chosen
