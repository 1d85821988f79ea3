"""The plan checker: the model's constraints, written plainly, sharing no logic with the search."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .errors import figure
from .instance import TOLERANCE, Instance
from .options import Model
from .pickups import need
from .plan import Plan, Route


@dataclass(frozen=True)
class Violation:
    """`kind` is one of id, coverage, delivery, load, duration, closed, fleet and return."""

    kind: str
    message: str

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True)
class Verdict:
    """`distance` is None where the plan names places that the instance lacks, or drives a closed leg."""

    violations: tuple[Violation, ...]
    distance: float | None
    model: Model

    @property
    def feasible(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.feasible


def check_plan(instance: Instance, plan: Plan, model: Model) -> Verdict:
    violations: list[Violation] = []
    readable: dict[int, Route] = {}
    for number, route in enumerate(plan.routes, 1):
        wrong_ids = list(_wrong_ids(instance, number, route))
        violations += wrong_ids
        if not wrong_ids:
            readable[number] = route
    violations += _coverage(instance, plan)
    violations += _loads(instance, readable, model)
    violations += _durations(instance, readable)
    closed = list(_closed_legs(instance, readable))
    violations += closed
    violations += _depots(instance, plan, model)
    distance = plan.total_distance(instance) if len(readable) == len(plan.routes) and not closed else None
    return Verdict(tuple(violations), distance, model)


def _wrong_ids(instance: Instance, number: int, route: Route) -> Iterator[Violation]:
    count = instance.customer_count
    for verb, depot in (("starts", route.start), ("ends", route.end)):
        if instance.index.get(depot, -1) < count:
            yield Violation("id", f"route {number} {verb} at '{depot}', which is not a depot")
    for customer in route.customers:
        if instance.index.get(customer, count) >= count:
            yield Violation("id", f"route {number} visits '{customer}', which is not a customer")


def _coverage(instance: Instance, plan: Plan) -> Iterator[Violation]:
    visits = Counter(customer for route in plan.routes for customer in route.customers)
    for customer in instance.ids[: instance.customer_count]:
        if visits[customer] == 0:
            yield Violation("coverage", f"customer {customer} is not visited")
        elif visits[customer] > 1:
            yield Violation("coverage", f"customer {customer} is visited {visits[customer]} times")


def _loads(instance: Instance, routes: dict[int, Route], model: Model) -> Iterator[Violation]:
    slack = TOLERANCE * instance.capacity
    stops = [route.stops(instance) for route in routes.values()]
    collected = [np.cumsum(instance.pickup[visited]) for visited in stops]
    needs = iter(need(np.concatenate([[], *collected]), model).tolist())
    for (number, route), visited in zip(routes.items(), stops, strict=True):
        deliveries = instance.delivery[visited].sum()
        if deliveries > instance.capacity + slack:
            yield Violation(
                "delivery",
                f"route {number} leaves with deliveries of {figure(deliveries)}, "
                f"over the capacity {figure(instance.capacity)}",
            )
        for customer, room in zip(route.customers, instance.rooms(visited, model.random), strict=True):
            needed = next(needs)
            if needed > 0 and needed > room + slack:
                yield Violation(
                    "load",
                    f"route {number}, customer {customer}: the pickups so far need room {figure(needed)}, "
                    f"but there is {figure(room)}",
                )


def _durations(instance: Instance, routes: dict[int, Route]) -> Iterator[Violation]:
    if instance.max_duration is None:
        return
    for number, route in routes.items():
        duration = route.distance(instance) * instance.pace + instance.service[route.stops(instance)].sum()
        if duration > instance.max_duration * (1 + TOLERANCE):
            yield Violation(
                "duration",
                f"route {number} takes {figure(duration)}, over the limit {figure(instance.max_duration)}",
            )


def _closed_legs(instance: Instance, routes: dict[int, Route]) -> Iterator[Violation]:
    for number, route in routes.items() if instance.distances.has_closed_legs else ():
        path = route.path(instance)
        for leg in np.flatnonzero(np.isinf(instance.distances.between(path[:-1], path[1:]))):
            origin, destination = instance.ids[path[leg]], instance.ids[path[leg + 1]]
            yield Violation("closed", f"route {number} drives from {origin} to {destination}, which is closed")


def _depots(instance: Instance, plan: Plan, model: Model) -> Iterator[Violation]:
    traffic = plan.depot_traffic(instance)
    for (depot, (sent, received)), vehicles in zip(traffic.items(), instance.vehicles, strict=True):
        if vehicles is not None and sent > vehicles:
            yield Violation("fleet", f"depot {depot} sends out {sent} vehicles, but has {vehicles}")
        if model.return_rule == "balanced" and sent != received:
            yield Violation("return", f"depot {depot} is not balanced: {sent} out, {received} in")
    if model.return_rule == "home":
        for number, route in enumerate(plan.routes, 1):
            if route.start != route.end:
                yield Violation("return", f"route {number} starts at {route.start} but ends at {route.end}, not home")
