"""What an insertion into a day adds to the penalties for loads and trips, and to the risk, given its kinds of call.

The tables have the totals on either side of the leg. The customer lies between them, and a call on one of its two
legs may cut it off from that side. So there are up to three trips or stretches, and each is held against the limit.
"""

from typing import NamedTuple

from ....compiled.decorators import Record, inlined
from ....compiled.problem import Problem, base_at, pickup_allowed, planned_pickup
from ..costs import FURTHER_LOADS, LOAD
from ..day.calls import NO_KINDS, call_kinds, empties, reloads
from ..day.loads import MAIN_LOAD, delivery_of, load_count, pickup_of
from ..day.starts import carrying_route, goods_brought_back, lacks_goods, pickups_from_start
from ..pricing.depot_calls import trip_cost
from ..pricing.risk import overflow_chance
from ..pricing.tables import Pricing
from ..records import NOWHERE
from ..state import State, is_customer


class Cuts(NamedTuple):
    """Where calls cut a load's total: on the leg as it is, and on the two legs that are to take its place."""

    at_present: bool
    before: bool  # the customer
    after: bool


class Parts(NamedTuple):
    """The totals of up to three trips or stretches. The outer two are zero unless a call cuts them off."""

    first: float
    middle: float
    last: float


@inlined
def added_load_cost(
    problem: Problem, pricing: Pricing, state: State, customer: int, node: int, before: int, after: int
) -> float:
    """Return what inserting the customer after the node adds, with calls of these kinds before it and after it."""
    leg = state.nodes[node]
    route = state.routes[leg.route]
    vehicle = base_at(problem, route.start)
    place = problem.places[customer]
    earlier = state.day_profiles[node]
    later = state.day_profiles[leg.next]
    present = call_kinds(leg)
    trip_cuts = Cuts(reloads(present), reloads(before), reloads(after))
    stretch_cuts = Cuts(empties(problem, present), empties(problem, before), empties(problem, after))

    delivered = earlier.deliveries_before[MAIN_LOAD]
    to_deliver = later.deliveries_after[MAIN_LOAD]
    overload = _added_excess(delivered, place.delivery, to_deliver, trip_cuts, vehicle.capacity)

    collected = earlier.pickups_before[MAIN_LOAD]
    to_collect = later.pickups_after[MAIN_LOAD]
    old_pickups, new_pickups = _old_and_new_parts(collected, place.pickup, to_collect, stretch_cuts)
    risk = 0.0
    if state.status.risk_weight > 0:
        risk = _added_overflow_chance(problem, pricing, route.start, old_pickups, new_pickups)
    if problem.facts.spread:
        old_variances, new_variances = _old_and_new_parts(
            earlier.variance_before, place.variance, later.variance_after, stretch_cuts
        )
        old_pickups = _planned_parts(problem, old_pickups, old_variances)
        new_pickups = _planned_parts(problem, new_pickups, new_variances)
    overload += _excess(new_pickups, vehicle.pickup_capacity) - _excess(old_pickups, vehicle.pickup_capacity)

    if problem.facts.mixed_loads:
        # The load profiles hold only while no call is added, other than an unloading at the day's end.
        is_last = not is_customer(problem, leg.next)
        if before + after <= present + is_last:
            overload = max(overload, _added_peak(problem, state, customer, node, before, after))

    further = _added_further_overload(problem, route, customer, earlier, later, trip_cuts, stretch_cuts)
    if problem.facts.has_starts and not reloads(before):
        further += lacks_goods(problem, state, customer, leg.route, earlier.loaded_at)
    cost = state.penalties[LOAD].weight * overload + state.penalties[FURTHER_LOADS].weight * further
    if risk != 0:
        cost += state.status.risk_weight * risk * trip_cost(problem, route.start, customer)
    return cost


@inlined
def _parts(earlier: float, amount: float, later: float, cut_before: bool, cut_after: bool) -> Parts:
    # A product with a truth value keeps an amount or drops it, without a branch that is hard to predict.
    middle = earlier * (not cut_before) + amount + later * (not cut_after)
    return Parts(earlier * cut_before, middle, later * cut_after)


@inlined
def _old_and_new_parts(earlier: float, amount: float, later: float, cuts: Cuts) -> tuple[Parts, Parts]:
    """Return the parts as they are, and as they would be with the customer's amount between the two totals."""
    return _parts(earlier, 0.0, later, cuts.at_present, False), _parts(earlier, amount, later, cuts.before, cuts.after)


@inlined
def _excess(parts: Parts, limit: float) -> float:
    return max(parts.first - limit, 0.0) + max(parts.middle - limit, 0.0) + max(parts.last - limit, 0.0)


@inlined
def _added_excess(earlier: float, amount: float, later: float, cuts: Cuts, limit: float) -> float:
    old, new = _old_and_new_parts(earlier, amount, later, cuts)
    return _excess(new, limit) - _excess(old, limit)


@inlined
def _planned_parts(problem: Problem, means: Parts, variances: Parts) -> Parts:
    return Parts(
        planned_pickup(problem, means.first, variances.first),
        planned_pickup(problem, means.middle, variances.middle),
        planned_pickup(problem, means.last, variances.last),
    )


@inlined
def _added_overflow_chance(problem: Problem, pricing: Pricing, base: int, old: Parts, new: Parts) -> float:
    """Return by how much the chances that the stretches' pickups overflow rise in all."""
    added = 0.0
    for part in range(len(new)):
        new_chance = overflow_chance(problem, pricing, base, new[part])
        added += new_chance - overflow_chance(problem, pricing, base, old[part])
    return added


@inlined
def _added_further_overload(
    problem: Problem, route: Record, customer: int, earlier: Record, later: Record, trip_cuts: Cuts, stretch_cuts: Cuts
) -> float:
    """Return the added trips past the most and excess of further loads, between nodes with these day profiles."""
    vehicle = base_at(problem, route.start)
    old_trips_over = route.reloads + 1 - vehicle.max_trips
    new_trips_over = old_trips_over + trip_cuts.before + trip_cuts.after - trip_cuts.at_present
    added = max(new_trips_over, 0.0) - max(old_trips_over, 0.0)

    for load in range(1, load_count(problem)):
        limit = vehicle.limits[load - 1]
        delivery = delivery_of(problem, customer, load)
        pickup = pickup_of(problem, customer, load)
        added += _added_excess(
            earlier.deliveries_before[load], delivery, later.deliveries_after[load], trip_cuts, limit
        )
        added += _added_excess(earlier.pickups_before[load], pickup, later.pickups_after[load], stretch_cuts, limit)
    return added


@inlined
def _added_peak(problem: Problem, state: State, customer: int, node: int, before: int, after: int) -> float:
    """Return the overload that the customer adds in mid-stretch, where loads are mixed and the calls stay.

    It may arise at the customer itself, at the earlier stops, which have its delivery aboard, or at the later ones,
    which have its pickup.
    """
    following = state.nodes[node].next
    place = problem.places[customer]
    capacity = base_at(problem, state.routes[state.nodes[node].route].start).capacity
    aboard = variance = to_deliver = 0.0
    if not empties(problem, before):
        aboard = state.day_profiles[node].pickups_before[MAIN_LOAD]
        variance = state.day_profiles[node].variance_before
    if not reloads(after):
        to_deliver = state.day_profiles[following].deliveries_after[MAIN_LOAD]
    newly_aboard = place.delivery
    if problem.facts.has_starts:
        if not empties(problem, before):
            to_deliver += pickups_from_start(problem, state, node, MAIN_LOAD)
        if not reloads(before):
            to_deliver += goods_brought_back(state, node, MAIN_LOAD)
            if _is_aboard_already(problem, state, customer, node):
                to_deliver -= place.delivery
                newly_aboard = 0.0

    planned = planned_pickup(problem, aboard + place.pickup, variance + place.variance)
    old_overload = 0.0
    new_overload = planned - pickup_allowed(problem, max(capacity - to_deliver, 0.0))
    if is_customer(problem, node) and before == NO_KINDS:
        peak = state.load_profiles[node].peak_before
        old_overload = max(old_overload, peak - capacity)
        new_overload = max(new_overload, peak + newly_aboard - capacity)
    if is_customer(problem, following) and not empties(problem, after):
        spare = state.load_profiles[following].spare_after
        old_overload = max(old_overload, -spare)
        added = planned - planned_pickup(problem, aboard, variance) - (place.delivery - newly_aboard)
        new_overload = max(new_overload, added - spare)
    return max(new_overload - old_overload, 0.0)


@inlined
def _is_aboard_already(problem: Problem, state: State, customer: int, node: int) -> bool:
    """Tell whether the node is on the present trip of the vehicle that has the customer's goods."""
    is_present_trip = state.day_profiles[node].loaded_at == NOWHERE
    return is_present_trip and carrying_route(problem, state, customer) == state.nodes[node].route
