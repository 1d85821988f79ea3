"""The plan checker: the model's constraints, written plainly, sharing no logic with the search."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .costs import plan_costs
from .errors import figure, listing
from .instance import TOLERANCE, Instance
from .options import Model
from .plan import Plan, Route
from .schedule import schedule, time_text
from .uncertainty import Uncertainty


@dataclass(frozen=True)
class Violation:
    """`kind` is one of id, vehicle, coverage, delivery, load, stops, window, duration, closed, fleet and return."""

    kind: str
    message: str

    def __str__(self) -> str:
        return self.message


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
    violations: list[Violation] = []
    readable: dict[int, Route] = {}
    for number, route in enumerate(plan.routes, 1):
        wrong = list(_wrong_ids(instance, number, route)) or list(_wrong_vehicle(instance, number, route))
        violations += wrong
        if not wrong:
            readable[number] = route
    closed = list(_closed_legs(instance, readable))
    violations += [*_coverage(instance, plan, model), *_loads(instance, readable, model)]
    for number, route in readable.items() if instance.types or instance.timed or instance.max_duration else ():
        violations += [*_further_loads(instance, number, route), *_times(instance, number, route)]
    violations += [*closed, *_depots(instance, plan, model, readable)]
    if len(readable) < len(plan.routes) or closed:
        return Verdict(tuple(violations), None, model)
    distance = plan.total_distance(instance)
    return Verdict(
        tuple(violations), distance, model, plan_costs(instance, plan).total if instance.has_costs else distance
    )


def _wrong_ids(instance: Instance, number: int, route: Route) -> Iterator[Violation]:
    count = instance.customer_count
    for verb, depot in (("starts", route.start), ("ends", route.end)):
        if instance.index.get(depot, -1) < count:
            yield Violation("id", f"route {number} {verb} at '{depot}', which is not a depot")
    for customer in route.customers:
        if instance.index.get(customer, count) >= count:
            yield Violation("id", f"route {number} visits '{customer}', which is not a customer")


def _wrong_vehicle(instance: Instance, number: int, route: Route) -> Iterator[Violation]:
    if route.type_number(instance) is None:
        found = "names no vehicle" if route.vehicle is None else f"has the unknown vehicle '{route.vehicle}'"
        yield Violation(
            "vehicle", f"route {number} {found}; the types are {listing([str(kind.name) for kind in instance.types])}"
        )


def _coverage(instance: Instance, plan: Plan, model: Model) -> Iterator[Violation]:
    visits = Counter(customer for route in plan.routes for customer in route.customers)
    for place, customer in enumerate(instance.ids[: instance.customer_count]):
        optional = model.allow_skips or (instance.skip_cost is not None and instance.skip_cost[place] < np.inf)
        if visits[customer] == 0 and not optional:
            yield Violation("coverage", f"customer {customer} is not visited")
        elif visits[customer] > 1:
            yield Violation("coverage", f"customer {customer} is visited {visits[customer]} times")


def _loads(instance: Instance, routes: dict[int, Route], model: Model) -> Iterator[Violation]:
    stops = [route.stops(instance) for route in routes.values()]
    pickups = Uncertainty(instance, model)
    needs = iter(pickups.need(pickups.so_far(*stops)).tolist())
    for (number, route), visited in zip(routes.items(), stops, strict=True):
        deliveries, capacity = instance.delivery[visited].sum(), route.vehicle_type(instance).capacity
        slack = TOLERANCE * capacity
        if deliveries > capacity + slack:
            yield Violation(
                "delivery",
                f"route {number} leaves with deliveries of {figure(deliveries)}, over the capacity {figure(capacity)}",
            )
        for customer, room in zip(route.customers, instance.rooms(visited, model.counted, capacity), strict=True):
            needed = next(needs)
            if needed > 0 and needed > room + slack:
                yield Violation(
                    "load",
                    f"route {number}, customer {customer}: the pickups so far need room {figure(needed)}, "
                    f"but there is {figure(room)}",
                )


def _further_loads(instance: Instance, number: int, route: Route) -> Iterator[Violation]:
    vehicle, stops = route.vehicle_type(instance), route.stops(instance)
    if vehicle.max_stops is not None and len(stops) > vehicle.max_stops:
        yield Violation("stops", f"route {number} has {len(stops)} stops, over the limit {vehicle.max_stops}")
    for dimension, capacity in zip(instance.dimensions, vehicle.further, strict=True):
        changes = dimension.pickup[stops] - dimension.delivery[stops]
        loads = np.cumsum([dimension.delivery[stops].sum(), *changes])
        if loads.max() > capacity * (1 + TOLERANCE):
            yield Violation(
                "load",
                f"route {number}, after {(route.start, *route.customers)[loads.argmax()]}: the {dimension.name} aboard "
                f"is {figure(loads.max())}, over the capacity {figure(capacity)}",
            )


def _times(instance: Instance, number: int, route: Route) -> Iterator[Violation]:
    times, limit = schedule(instance, route), route.vehicle_type(instance).max_duration
    places = [
        f"leaves {route.start}",
        *(f"reaches customer {name}" for name in route.customers),
        f"is back at {route.end}",
    ]
    for stop in np.flatnonzero(times.late):
        at, latest = (time_text(instance, minutes[stop]) for minutes in (times.start, times.latest))
        yield Violation(
            "window", f"route {number} {places[stop]} at {at}, {times.late[stop]:.4g} after its latest, {latest}"
        )
    if limit is not None and times.duration > limit * (1 + TOLERANCE):
        yield Violation("duration", f"route {number} takes {figure(times.duration)}, over the limit {figure(limit)}")


def _closed_legs(instance: Instance, routes: dict[int, Route]) -> Iterator[Violation]:
    for number, route in routes.items() if instance.distances.has_closed_legs else ():
        path = route.path(instance)
        for leg in np.flatnonzero(np.isinf(instance.distances.between(path[:-1], path[1:]))):
            origin, destination = instance.ids[path[leg]], instance.ids[path[leg + 1]]
            yield Violation("closed", f"route {number} drives from {origin} to {destination}, which is closed")


def _depots(instance: Instance, plan: Plan, model: Model, readable: dict[int, Route]) -> Iterator[Violation]:
    for kind in instance.vehicle_types:
        own = [route for route in readable.values() if route.vehicle_type(instance) is kind]
        traffic = Plan(tuple(own) if kind.name else plan.routes).depot_traffic(instance)
        of_type = f" of type {kind.name}" if kind.name else ""
        for (depot, (sent, received)), vehicles in zip(traffic.items(), kind.counts, strict=True):
            if vehicles is not None and sent > vehicles:
                yield Violation("fleet", f"depot {depot} sends out {sent} vehicles{of_type}, but has {vehicles}")
            if model.return_rule == "balanced" and sent != received:
                yield Violation("return", f"depot {depot} is not balanced: {sent}{of_type} out, {received} in")
    if model.return_rule == "home":
        for number, route in enumerate(plan.routes, 1):
            if route.start != route.end:
                yield Violation("return", f"route {number} starts at {route.start} but ends at {route.end}, not home")
