"""A route's expected recourse cost, as the search sees it. docs/model.md gives the methods and their error."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled.decorators import DAY, RICH, Record, fields, inlined, kernel
from ...compiled.problem import Problem, base_at, running_cost, travel_time, way_round, whole_room
from ...model.distances import Floats
from .constraints.load import capacity_at
from .costs import penalised_cost
from .day.calls import empties, kind_of
from .day.loads import still_to_deliver
from .day.measure import measure_day
from .edits import read_route, reverse_route
from .moments import Days, collecting, surely_within, within
from .state import State

OFF, RECURSION, MOMENTS = range(3)
VALUES_A_PASS = 4  # of the recursion over its states; each pickup has a multiple of this many

TERMS = fields(
    method="i8",
    optimal="?",
    rerouting="f8",  # a depot call also costs this share of the distance between the stops still to come
    dispersion="f8",
    overflow_scale="f8",
)
PICKUP = fields(
    key="u8",  # random, for hashing sequences
    margin="f8",  # with less free room than this, the vehicle unloads first
    low="i8",
    values="i8",  # low, low + 1, ... have their probabilities in `masses` from `offset` on
    offset="i8",
)
PRICE = fields(key="u8", recourse="f8")


class Pricing(NamedTuple):
    terms: Record
    pickups: NDArray[Any]
    masses: Floats
    overflow: Floats  # by type and total mean pickup: the chance that it exceeds the capacity
    prices: NDArray[Any]  # a hash table: most routes priced were priced before
    values: Floats  # the recursion's two rows


@inlined
def overflow_chance(problem: Problem, pricing: Pricing, base: int, pickup: float) -> float:
    entry = min(max(pickup, 0.0) * pricing.terms.overflow_scale, pricing.overflow.shape[1] - 1.0)
    return pricing.overflow[base_at(problem, base).kind if RICH else 0, np.uint32(entry)]


@inlined
def added_risk(problem: Problem, pricing: Pricing, route: Record, customer: int) -> float:
    """A rough price for the route's taking on the customer's pickup too, to steer insertions."""
    after = overflow_chance(problem, pricing, route.start, route.pickup + problem.places[customer].pickup)
    before = overflow_chance(problem, pricing, route.start, route.pickup)
    return trip_cost(problem, route.start, customer) * (after - before)


@kernel
def price_routes(problem: Problem, pricing: Pricing, state: State, allowance: float) -> bool:
    """Price the touched routes, each in its cheaper direction. False once they have cost over `allowance`."""
    status = state.status
    for entry in range(status.saved_routes):
        number = int(state.saved_route_ids[entry])
        route = state.routes[number]
        unpriced = penalised_cost(problem, state, route)
        forwards = _recourse(problem, pricing, state, number)
        route.recourse = forwards
        # With mixed loads a route is seldom feasible backwards, and a kick finds those that are.
        if forwards > 0 and route.size > 1 and not problem.facts.mixed_loads and not (RICH and problem.facts.timed):
            reverse_route(problem, state, number)
            route.recourse = _recourse(problem, pricing, state, number)
            if penalised_cost(problem, state, route) >= unpriced + forwards:
                reverse_route(problem, state, number)
                route.recourse = forwards
        allowance -= penalised_cost(problem, state, route) - unpriced
        if allowance < 0 and problem.facts.triangular:
            return False
    return allowance >= 0


@kernel
def _recourse(problem: Problem, pricing: Pricing, state: State, number: int) -> float:
    stops = state.scratch[0]
    size = read_route(problem, state, number, stops)
    if size == 0:
        return 0.0
    base = state.routes[number].start
    if not DAY:
        return _price(problem, pricing, base, stops, size, state.sort_keys)
    if state.routes[number].untimed:
        measure_day(problem, state, number)
    total, first, rooms = 0.0, 0, state.sort_keys
    for position in range(size):
        node = int(stops[position])
        rooms[position] = max(capacity_at(problem, base) - still_to_deliver(problem, state, node, 0), 0.0)
        if position == size - 1 or empties(problem, kind_of(state.nodes[node].calls)):
            total += _price(problem, pricing, base, stops[first:], position + 1 - first, rooms[first:])
            first = position + 1
    return total


@inlined
def _price(problem: Problem, pricing: Pricing, base: int, stops: NDArray[np.uint32], size: int, rooms: Floats) -> float:
    """From one emptying to the next. Only in a whole day's job are the `rooms` more than the stops tell."""
    key = np.uint64(size + (base_at(problem, base).kind << 32 if RICH else 0))
    for position in range(size):
        key = (key ^ pricing.pickups[stops[position]].key) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
        if DAY:
            key += np.uint64(rooms[position] / problem.facts.capacity * 1e9)
    price = pricing.prices[key & np.uint64(len(pricing.prices) - 1)]
    if price.key != key:
        price.key = key
        if pricing.terms.method == RECURSION:
            price.recourse = _by_recursion(problem, pricing, base, stops, size, rooms)
        else:
            price.recourse = _by_moments(problem, pricing, base, stops, size, rooms)
    return price.recourse


@inlined
def trip_cost(problem: Problem, base: int, customer: int) -> float:
    """To a depot and back."""
    time = problem.extras[customer].trip_time if RICH else 0.0
    return running_cost(
        problem, base, problem.stops[customer].trip if DAY else problem.places[customer].depot_trip, time
    )


@inlined
def _leg_cost(problem: Problem, base: int, origin: int, destination: int) -> float:
    length = way_round(problem, origin, destination)
    return running_cost(problem, base, length, travel_time(problem, origin, destination, length) if RICH else 0.0)


@inlined
def _unloading_cost(problem: Problem, base: int, origin: int, destination: int) -> float:
    """By way of the depot that adds least distance."""
    least, chosen = math.inf, 0
    for depot in problem.unloading:
        length = way_round(problem, origin, depot) + way_round(problem, depot, destination)
        if length < least:
            least, chosen = length, depot
    if RICH:
        least = _leg_cost(problem, base, origin, chosen) + _leg_cost(problem, base, chosen, destination)
        least += running_cost(problem, base, 0.0, problem.stops[chosen].service)
    return least - _leg_cost(problem, base, origin, destination)


@kernel
def _by_recursion(
    problem: Problem, pricing: Pricing, base: int, stops: NDArray[np.uint32], size: int, rooms: Floats
) -> float:
    """Backwards over the stops: `ahead[a]` is the expected extra distance still to come with `a` aboard."""
    ahead, reached = pricing.values[0], pricing.values[1]
    most_collected = 0
    for position in range(size):
        most_collected += pricing.pickups[stops[position]].low + pricing.pickups[stops[position]].values - 1
    free, rerouted = capacity_at(problem, base), 0.0
    for aboard in range(min(int(free), most_collected) + 1):
        ahead[aboard] = 0.0
    for position in range(size - 1, -1, -1):
        customer = int(stops[position])
        pickup, place = pricing.pickups[customer], problem.places[customer]
        room = max(int(rooms[position] if DAY else free), 1)
        free = rooms[max(position - 1, 0)] if DAY else free - place.delivery
        most_own = pickup.low + pickup.values - 1
        most_collected -= most_own
        most_aboard = min(max(int(free), 1), most_collected)
        _add_detours(ahead, reached, room, most_aboard + most_own, trip_cost(problem, base, customer) + rerouted)
        _average(reached[pickup.low :], pricing.masses[pickup.offset :], pickup.values, ahead, most_aboard + 1)
        if position > 0 and (pricing.terms.optimal or pickup.margin > 0):
            unloaded = ahead[0] + rerouted + _unloading_cost(problem, base, stops[position - 1], customer)
            if pricing.terms.optimal:
                for aboard in range(most_aboard + 1):
                    ahead[aboard] = min(ahead[aboard], unloaded)
            else:
                for aboard in range(max(math.floor(room - pickup.margin) + 1, 1), most_aboard + 1):
                    ahead[aboard] = unloaded
        if position > 0:
            rerouted += pricing.terms.rerouting * _leg_cost(problem, base, stops[position - 1], customer)
    return ahead[0]


@inlined
def _add_detours(ahead: Floats, reached: Floats, room: int, most: int, trip: float) -> None:
    """`reached[s]`: the cost to come if the stop's pickup brings the total to `s`."""
    for total in range(min(room, most) + 1):
        reached[total] = ahead[total]
    for total in range(room + 1, most + 1):
        reached[total] = trip + reached[total - room]


@inlined
def _average(reached: Floats, masses: Floats, values: int, ahead: Floats, states: int) -> None:
    for aboard in range(states):
        ahead[aboard] = 0.0
    for value in range(0, values, VALUES_A_PASS):
        shifted = reached[value:]
        a, b, c, d = masses[value], masses[value + 1], masses[value + 2], masses[value + 3]
        for at in range(states):
            ahead[at] += a * shifted[at] + b * shifted[at + 1] + (c * shifted[at + 2] + d * shifted[at + 3])


@kernel
def _by_moments(
    problem: Problem, pricing: Pricing, base: int, stops: NDArray[np.uint32], size: int, rooms: Floats
) -> float:
    """Price only the first depot call, following the moments of the days that have had none. One pass, in any units."""
    terms, free = pricing.terms, capacity_at(problem, base)
    for position in range(size):
        free -= problem.places[stops[position]].delivery
    cost, days = 0.0, Days(1.0, 0.0, 0.0, 1.0, float(problem.facts.day_variance), 0.0)
    for position in range(size):
        customer, previous = stops[position], stops[max(position - 1, 0)]
        place, margin = problem.places[customer], pricing.pickups[customer].margin
        if days.share < 1:
            cost += (1 - days.share) * terms.rerouting * _leg_cost(problem, base, previous, customer)
        free = rooms[position] if DAY else free + place.delivery
        room = whole_room(problem, free) + (0.0 if problem.facts.spread else 0.5)
        own = place.variance if problem.facts.spread else terms.dispersion * place.pickup
        after = collecting(days, place.pickup, own)
        if surely_within(after, room) and surely_within(days, room - margin):
            days = after
            continue
        trip = trip_cost(problem, base, customer)
        if position > 0 and (terms.optimal or margin > 0):
            unloading = _unloading_cost(problem, base, previous, customer)
            if terms.optimal:
                # Unloading pays when failing is likelier than their costs' ratio. 1.7 makes a logit a normal score.
                ratio = min(max(unloading / max(trip, 1e-12), 0.02), 0.98)
                margin = place.pickup - math.sqrt(own) * math.log(ratio / (1 - ratio)) / 1.7
            going_on = within(days, room - margin)
            cost += unloading * (days.share - going_on.share)
            after = collecting(going_on, place.pickup, own)
        days = within(after, room)
        cost += trip * (after.share - days.share)
    return cost
