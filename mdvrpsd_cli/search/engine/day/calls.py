"""The calls on a leg: a reload, an unloading, both or neither, and the choice of the places for them."""

import math
from typing import NamedTuple

from ....compiled.decorators import Record, inlined, kernel, widened
from ....compiled.problem import HOME, Problem, base_at, depot_of, distance, row_of, running_cost, travel_time
from ....compiled.randomness import random_below, uniform
from ..records import NOWHERE
from ..state import State, save_node

# The kinds of call are flags, so a leg's `kinds` say what it does without saying where.
NO_KINDS = 0
UNLOADING = 1
RELOADING = 2
BOTH_KINDS = UNLOADING | RELOADING

# These rates hold in moves that explore.
SITE_SECOND_RATE = 0.3  # of legs with both calls, which then reload before they unload
RANDOM_PLACE_RATE = 0.4  # of calls

# A place for a call is chosen by its cost, with these two additions.
LATENESS_WEIGHT = 10
NEARNESS_WEIGHT = 1e-9  # Of two equal places it favours the one that is reached sooner.


class Calls(NamedTuple):
    """The calls on one leg. A node has fields of the same names for the leg that leaves it."""

    site: int  # where the vehicle unloads, or NOWHERE
    depot: int  # where it reloads, or NOWHERE; read it through `reload_depot`
    site_second: bool  # It makes both calls, and reloads first.


NO_CALLS = Calls(NOWHERE, NOWHERE, False)


@inlined
def calls_of(holder: Record) -> Calls:
    """Return the calls that a node, or another record with their fields, holds."""
    return Calls(widened(holder.site), widened(holder.depot), holder.site_second)


@inlined
def store_calls(holder: Record, calls: Calls) -> None:
    """Write the calls into a record, without journalling it."""
    holder.site = calls.site
    holder.depot = calls.depot
    holder.site_second = calls.site_second


@inlined
def set_calls(state: State, node: int, calls: Calls) -> None:
    """Give the node's leg these calls. The node keeps its window."""
    save_node(state, node)
    store_calls(state.nodes[node], calls)


@inlined
def call_kinds(leg: Calls | Record) -> int:
    """Return the kinds of these calls, or of those that this node holds."""
    unloading = UNLOADING if leg.site >= 0 else NO_KINDS
    reloading = RELOADING if leg.depot >= 0 else NO_KINDS
    return unloading | reloading


@inlined
def has_calls(leg: Calls | Record) -> bool:
    return call_kinds(leg) != NO_KINDS


@inlined
def reloads(kinds: int) -> bool:
    """Tell whether calls of these kinds begin a new trip."""
    return kinds & RELOADING != 0


@inlined
def empties(problem: Problem, kinds: int) -> bool:
    """Tell whether calls of these kinds rid the vehicle of its pickups. A reload does so unless the job has sites."""
    emptying = UNLOADING if problem.facts.sites else RELOADING
    return kinds & emptying != 0


@inlined
def possible_kinds(problem: Problem, base: int) -> int:
    """Return the kinds of call that a vehicle of this base may make."""
    unloading = UNLOADING if problem.facts.sites > 0 else NO_KINDS
    reloading = RELOADING if base_at(problem, base).max_trips > 1 else NO_KINDS
    return unloading | reloading


@inlined
def reload_depot(problem: Problem, base: int, calls: Calls) -> int:
    """Return the depot at which a vehicle of this base reloads on the leg, or NOWHERE if it does not.

    Under the rule `home` that is its own, whichever the calls name, since a route keeps its calls when it moves.
    """
    if calls.depot != NOWHERE and problem.facts.return_rule == HOME:
        return depot_of(problem, base)
    return calls.depot


@inlined
def distance_onwards(problem: Problem, base: int, origin: int, destination: int) -> float:
    """Return how far this base's vehicle drives to a destination that may be NOWHERE, as an open route's end is."""
    return 0.0 if destination == NOWHERE else distance(problem, row_of(problem, base, origin), destination)


@inlined
def direct_length(problem: Problem, state: State, base: int, node: int) -> float:
    """Return how far this base's vehicle drives on the node's leg without calls. The node holds the least of any."""
    leg = state.nodes[node]
    if problem.facts.has_networks:
        return distance(problem, row_of(problem, base, leg.place), state.nodes[leg.next].place)
    return leg.leg


@kernel
def length_with_calls(problem: Problem, base: int, origin: int, calls: Calls, destination: int) -> float:
    first = calls.site
    second = reload_depot(problem, base, calls)
    if calls.site_second:
        first, second = second, first

    length = 0.0
    if first != NOWHERE:
        length = distance(problem, row_of(problem, base, origin), first)
        origin = first
    if second != NOWHERE:
        length += distance(problem, row_of(problem, base, origin), second)
        origin = second
    return length + distance_onwards(problem, base, origin, destination)


@inlined
def least_length(problem: Problem, origin: int, kinds: int, destination: int, direct: float) -> float:
    """Return a lower bound on the length of a leg with calls of these kinds, wherever they are.

    `direct` is its length with none. Only under the triangle inequality can a further call never shorten it.
    """
    leaving = problem.stops[origin]
    arriving = problem.stops[max(destination, 0)]
    is_triangular = problem.facts.triangular
    least = direct if kinds == NO_KINDS or is_triangular else 0.0
    if kinds == UNLOADING or (is_triangular and kinds & UNLOADING):
        least = max(least, leaving.to_site + arriving.from_site)
    if kinds == RELOADING or (is_triangular and kinds & RELOADING):
        least = max(least, leaving.to_depot + arriving.from_depot)
    return least


@kernel
def place_calls(
    problem: Problem, state: State, base: int, origin: int, kinds: int, destination: int, ready: float
) -> Calls:
    """Return calls of these kinds at the places that add least, for a vehicle that can set out at the time `ready`.

    The depot is chosen first, and the site then for the way to it or, now and then, for the way from it.
    """
    facts = problem.facts
    site = depot = NOWHERE
    site_second = False

    if kinds & RELOADING:
        first_depot = depot_of(problem, base) if facts.return_rule == HOME else facts.customers
        depot_count = 1 if facts.return_rule == HOME else facts.depots
        depot = _best_place(problem, state, base, origin, destination, ready, first_depot, depot_count)

    if kinds == BOTH_KINDS:
        if state.status.exploring and uniform(state.status) < SITE_SECOND_RATE:
            site_second = True
            origin = depot
        else:
            destination = depot

    if kinds & UNLOADING:
        first_site = len(problem.places) - facts.sites
        site = _best_place(problem, state, base, origin, destination, ready, first_site, facts.sites)
    return Calls(site, depot, site_second)


@kernel
def _best_place(
    problem: Problem, state: State, base: int, origin: int, destination: int, ready: float, first: int, count: int
) -> int:
    """Return the best place for a call between two others, among so many places from the first on."""
    if count == 1:
        return first
    if state.status.exploring and uniform(state.status) < RANDOM_PLACE_RATE:
        return first + random_below(state.status, count)

    slowness = base_at(problem, base).slowness
    row = row_of(problem, base, origin)
    due = problem.stops[max(destination, 0)].latest
    best_place = first
    least_cost = math.inf
    for place in range(first, first + count):
        call = problem.stops[place]
        there = distance(problem, row, place)
        length = there + distance_onwards(problem, base, place, destination)
        arrival = ready + slowness * travel_time(problem, row, place, there)
        lateness = max(arrival - call.latest, 0.0) + max(call.earliest + call.service - due, 0.0)
        driving = running_cost(problem, base, length, length + call.service)
        cost = driving + NEARNESS_WEIGHT * there + LATENESS_WEIGHT * lateness
        if cost < least_cost:
            best_place = place
            least_cost = cost
    return best_place


# Outside the engine, a stop's calls and window travel as one number, so that a plan is a few plain arrays. From the
# lowest bit it has the site and the depot, each counted from 1 among the places that are no customers, or 0 for none;
# whether the site comes second; and the window.
PLACE_BITS = 12
PLACE_MASK = (1 << PLACE_BITS) - 1
SITE_SECOND = 1 << (2 * PLACE_BITS)
WINDOW_SHIFT = 2 * PLACE_BITS + 1
LEG_MASK = (1 << WINDOW_SHIFT) - 1  # all but the window


@inlined
def packed_calls(problem: Problem, node: Record) -> int:
    """Return the node's calls and window as one number."""
    last_customer = problem.facts.customers - 1
    packed = node.window << WINDOW_SHIFT
    if node.site != NOWHERE:
        packed |= node.site - last_customer
    if node.depot != NOWHERE:
        packed |= (node.depot - last_customer) << PLACE_BITS
    if node.site_second:
        packed |= SITE_SECOND
    return packed


@inlined
def unpack_calls(problem: Problem, node: Record, packed: int) -> None:
    """Give the node the calls and the window that this number stands for."""
    last_customer = problem.facts.customers - 1
    site = packed & PLACE_MASK
    depot = (packed >> PLACE_BITS) & PLACE_MASK
    node.site = last_customer + site if site else NOWHERE
    node.depot = last_customer + depot if depot else NOWHERE
    node.site_second = packed & SITE_SECOND != 0
    node.window = packed >> WINDOW_SHIFT
