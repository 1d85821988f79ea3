"""The plan checker: the model's constraints, written plainly, sharing no logic with the search."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from .errors import figure, listing
from .evaluator import Activities, Kind, time_text
from .instance import TOLERANCE, Instance
from .options import Model
from .plan import Plan
from .route import Route
from .uncertainty import Uncertainty


class Breach(StrEnum):
    ID, VEHICLE, COVERAGE, DELIVERY, LOAD, STOPS = "id", "vehicle", "coverage", "delivery", "load", "stops"
    WINDOW, DURATION, CLOSED, FLEET, RETURN = "window", "duration", "closed", "fleet", "return"
    DISTANCE = "distance"


# Those that one route commits on its own, with the constraint's name.
CONSTRAINTS = {
    Breach.DELIVERY: "capacity",
    Breach.LOAD: "capacity",
    Breach.WINDOW: "time windows",
    Breach.DURATION: "the duration limit",
    Breach.DISTANCE: "the limit on distance",
    Breach.STOPS: "the limit on stops",
    Breach.CLOSED: "closed legs",
}


@dataclass(frozen=True)
class Violation:
    """`route` counts from 1, and is None where no one route is at fault."""

    kind: Breach
    message: str
    route: int | None = None

    def __str__(self) -> str:
        return self.message


Faults = Iterator[tuple[Breach, str]]  # of one route: each is the rest of a sentence that begins "route 3"


@dataclass(frozen=True)
class Verdict:
    """`distance` and `cost` are None where the plan names places that the instance lacks, or drives a closed leg."""

    violations: tuple[Violation, ...]
    distance: float | None
    model: Model
    cost: float | None = None

    @property
    def feasible(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.feasible


def check_plan(instance: Instance, plan: Plan, model: Model) -> Verdict:
    violations, days = list[Violation](), dict[int, Activities]()

    def add(number: int, faults: Iterable[tuple[Breach, str]]) -> None:
        violations.extend(Violation(kind, f"route {number}{rest}", number) for kind, rest in faults)

    for number, route in enumerate(plan.routes, 1):
        add(number, wrong := list(_wrong_ids(instance, route)) or list(_wrong_vehicle(instance, route)))
        if not wrong:
            days[number] = Activities(instance, route)
    violations += _coverage(instance, plan, model)
    pickups = Uncertainty(instance, model)
    needs = iter(pickups.need(pickups.so_far(*(day.stops for day in days.values()))).tolist())
    for number, day in days.items():
        add(number, _loads(day, model, needs))
    for number, day in days.items():
        add(number, [*_further_loads(day), *_times(day), *_legs(day)])
    violations += _depots(instance, plan, model, days)
    if len(days) < len(plan.routes) or any(found.kind is Breach.CLOSED for found in violations):
        return Verdict(tuple(violations), None, model)
    distance = float(sum(day.distance for day in days.values()))
    return Verdict(tuple(violations), distance, model, plan.costs(instance).total if instance.has_costs else distance)


def _wrong_ids(instance: Instance, route: Route) -> Faults:
    count = instance.customer_count
    for verb, depot in (("starts", route.start), ("ends", route.end)):
        if instance.index.get(depot, -1) < count:
            yield Breach.ID, f" {verb} at '{depot}', which is not a depot"
    for customer in route.customers:
        if instance.index.get(customer, count) >= count:
            yield Breach.ID, f" visits '{customer}', which is not a customer"


def _wrong_vehicle(instance: Instance, route: Route) -> Faults:
    if route.type_number(instance) is None:
        found = "names no vehicle" if route.vehicle is None else f"has the unknown vehicle '{route.vehicle}'"
        yield Breach.VEHICLE, f" {found}; the types are {listing([str(kind.name) for kind in instance.types])}"


def _coverage(instance: Instance, plan: Plan, model: Model) -> Iterator[Violation]:
    visits = Counter(customer for route in plan.routes for customer in route.customers)
    for place, customer in enumerate(instance.ids[: instance.customer_count]):
        if visits[customer] == 0 and instance.required[place] and not model.allow_skips:
            yield Violation(Breach.COVERAGE, f"customer {customer} is not visited")
        elif visits[customer] > 1:
            yield Violation(Breach.COVERAGE, f"customer {customer} is visited {visits[customer]} times")


def _loads(day: Activities, model: Model, needs: Iterator[float]) -> Faults:
    deliveries, capacity = day.to_deliver[0], day.vehicle.capacity
    slack = TOLERANCE * capacity
    if deliveries > capacity + slack:
        yield Breach.DELIVERY, f" leaves with deliveries of {figure(deliveries)}, over the capacity {figure(capacity)}"
    for customer, room in zip(day.route.customers, day.instance.rooms(day.stops, model.counted, capacity), strict=True):
        if (needed := next(needs)) > 0 and needed > room + slack:
            lack = f"the pickups so far need room {figure(needed)}, but there is {figure(room)}"
            yield Breach.LOAD, f", customer {customer}: {lack}"


def _further_loads(day: Activities) -> Faults:
    instance, vehicle = day.instance, day.vehicle
    if vehicle.max_stops is not None and len(day.stops) > vehicle.max_stops:
        yield Breach.STOPS, f" has {len(day.stops)} stops, over the limit {vehicle.max_stops}"
    for more, capacity in zip(instance.dimensions, vehicle.further, strict=True):
        loads = np.add(*day.aboard(more.delivery, more.pickup))
        if loads.max() > capacity * (1 + TOLERANCE):
            excess = f"the {more.name} aboard is {figure(loads.max())}, over the capacity {figure(capacity)}"
            yield Breach.LOAD, f", after {instance.ids[day.path[loads.argmax()]]}: {excess}"


def _times(day: Activities) -> Faults:
    instance, limit = day.instance, day.vehicle.max_duration
    verbs = {Kind.START: "leaves", Kind.CUSTOMER: "reaches customer", Kind.END: "is back at"}
    for step in np.flatnonzero(day.late) if instance.timed else ():
        at, latest = (time_text(instance, minutes[step]) for minutes in (day.start, day.latest))
        doing = f"{verbs[day.kinds[step]]} {instance.ids[day.path[step]]}"
        yield Breach.WINDOW, f" {doing} at {at}, {day.late[step]:.4g} after its latest, {latest}"
    if limit is not None and day.duration > limit * (1 + TOLERANCE):
        yield Breach.DURATION, f" takes {figure(day.duration)}, over the limit {figure(limit)}"


def _legs(day: Activities) -> Faults:
    if (limit := day.vehicle.max_distance) is not None and limit * (1 + TOLERANCE) < day.distance < np.inf:
        yield Breach.DISTANCE, f" drives {figure(day.distance)}, over the limit {figure(limit)}"
    for leg in np.flatnonzero(np.isinf(day.legs)):
        origin, destination = (day.instance.ids[place] for place in day.path[leg : leg + 2])
        yield Breach.CLOSED, f" drives from {origin} to {destination}, which is closed"


def _depots(instance: Instance, plan: Plan, model: Model, days: dict[int, Activities]) -> Iterator[Violation]:
    for kind in instance.vehicle_types:
        own = [day.route for day in days.values() if day.vehicle is kind]
        traffic = Plan(tuple(own) if kind.name else plan.routes).depot_traffic(instance)
        of_type = f" of type {kind.name}" if kind.name else ""
        for (depot, (sent, received)), vehicles in zip(traffic.items(), kind.counts, strict=True):
            if vehicles is not None and sent > vehicles:
                yield Violation(Breach.FLEET, f"depot {depot} sends out {sent} vehicles{of_type}, but has {vehicles}")
            if model.return_rule == "balanced" and sent != received:
                yield Violation(Breach.RETURN, f"depot {depot} is not balanced: {sent}{of_type} out, {received} in")
    if model.return_rule == "home":
        for number, route in enumerate(plan.routes, 1):
            if route.start != route.end:
                yield Violation(
                    Breach.RETURN, f"route {number} starts at {route.start} but ends at {route.end}, not home"
                )
