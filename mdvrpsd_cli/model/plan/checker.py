"""The plan checker: the model's constraints, written plainly, and sharing no logic with the search.

Those that concern several routes are here. Those of a single route are in `route_rules.py`, and those of
vehicles under way in `carried_goods.py`.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from ..job.fleet import VehicleType
from ..job.instance import Instance
from ..options import Model
from ..pickups.uncertainty import Uncertainty
from .carried_goods import misplaced_goods, stranded_vehicles
from .evaluator import Activities
from .groups import CLOSED, stops_that_are
from .plan import Plan
from .route import Route
from .route_rules import Fault, load_faults, naming_faults, other_faults
from .verdict import Breach, Verdict, Violation

Days = dict[int, Activities]  # the routes that can be evaluated, by their positions in the plan, from 1


def check_plan(instance: Instance, plan: Plan, model: Model) -> Verdict:
    """Return every constraint that the plan breaks under this model, with its distance and its cost."""
    numbers = plan.numbers
    violations: list[Violation] = []

    def blame(position: int, faults: Iterable[Fault]) -> None:
        for fault in faults:
            violations.append(Violation(fault.breach, f"route {numbers[position - 1]}{fault.text}", position))

    days: Days = {}
    for position, route in enumerate(plan.routes, 1):
        faults = naming_faults(instance, route)
        blame(position, faults)
        if not faults:
            days[position] = Activities(instance, route)

    violations += _coverage(instance, plan, model)
    needs = _room_needed(instance, model, days)
    for position, day in days.items():
        blame(position, load_faults(day, model, needs[position]))
    for position, day in days.items():
        blame(position, other_faults(day, model))
    for vehicle_type in instance.vehicle_types:
        violations += _fleet_and_balance(instance, model, vehicle_type, _routes_of(vehicle_type, plan, days))
    violations += _ends_away_from_home(plan, model, days)
    if plan.standing:
        violations += stranded_vehicles(instance, days.values())
        violations += misplaced_goods(plan.standing, days, numbers)

    drives_closed_leg = any(violation.kind is Breach.CLOSED for violation in violations)
    if len(days) < len(plan.routes) or drives_closed_leg:
        return Verdict(tuple(violations), None, model)
    distance = float(sum(day.distance for day in days.values()))
    cost = plan.costs(instance).total if instance.has_costs else distance
    return Verdict(tuple(violations), distance, model, cost)


def route_faults(day: Activities, pickups: Uncertainty) -> list[Fault]:
    """Return the faults that one route has on its own, which is much quicker than to check a plan of it."""
    needs = pickups.need(pickups.so_far(*day.stretches)).tolist()
    return [*load_faults(day, pickups.model, needs), *other_faults(day, pickups.model)]


def _room_needed(instance: Instance, model: Model, days: Days) -> dict[int, list[float]]:
    """Return for each route the room that the pickups so far need at each stop.

    Quantiles are slow to compute a few at a time, so those of the whole plan are computed together.
    """
    pickups = Uncertainty(instance, model)
    stretches = [stretch for day in days.values() for stretch in day.stretches]
    needs = iter(pickups.need(pickups.so_far(*stretches)).tolist())
    return {position: list(islice(needs, len(day.stops))) for position, day in days.items()}


def _coverage(instance: Instance, plan: Plan, model: Model) -> Iterator[Violation]:
    visits = Counter(customer for route in plan.routes for customer in route.customers)
    found_closed = set(stops_that_are(CLOSED, plan.statuses))
    for place, customer in enumerate(instance.ids[: instance.customer_count]):
        may_be_left_out = model.allow_skips or not instance.required[place] or customer in found_closed
        if visits[customer] == 0 and not may_be_left_out:
            yield Violation(Breach.COVERAGE, f"customer {customer} is not visited")
        elif visits[customer] > 1:
            yield Violation(Breach.COVERAGE, f"customer {customer} is visited {visits[customer]} times")


def _routes_of(vehicle_type: VehicleType, plan: Plan, days: Days) -> Sequence[Route]:
    """Return the routes of one type. In a uniform fleet, even a route with a wrong id is known to be of it."""
    if not vehicle_type.name:
        return plan.routes
    return [day.route for day in days.values() if day.vehicle is vehicle_type]


def _fleet_and_balance(
    instance: Instance, model: Model, vehicle_type: VehicleType, routes: Sequence[Route]
) -> Iterator[Violation]:
    """Check that no depot sends out more of this type than it has, and under "balanced" that as many come back."""
    starts = Counter(route.start for route in routes)
    ends = Counter(route.end for route in routes)
    must_balance = model.return_rule == "balanced" and not vehicle_type.is_open
    of_type = f" of type {vehicle_type.name}" if vehicle_type.name else ""

    for depot, vehicles in zip(instance.depot_ids, vehicle_type.counts, strict=True):
        sent = starts[depot]
        received = ends[depot]
        if vehicles is not None and sent > vehicles:
            yield Violation(Breach.FLEET, f"depot {depot} sends out {sent} vehicles{of_type}, but has {vehicles}")
        if must_balance and sent != received:
            yield Violation(Breach.RETURN, f"depot {depot} is not balanced: {sent}{of_type} out, {received} in")


def _ends_away_from_home(plan: Plan, model: Model, days: Days) -> Iterator[Violation]:
    if model.return_rule != "home":
        return
    for position, (number, route) in enumerate(plan.numbered, 1):
        is_open = position in days and days[position].vehicle.is_open
        if route.start != route.end and not is_open:
            message = f"route {number} starts at {route.start} but ends at {route.end}, not home"
            yield Violation(Breach.RETURN, message, position)
