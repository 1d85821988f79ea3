"""One vehicle's day as a sequence of places, named by the instance's own ids."""

from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import count
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..job.distances import Distances, Floats, Integers
from ..job.fields import Feature
from ..job.fleet import VehicleType
from ..job.instance import Instance
from ..job.starts import Start


class Kind(StrEnum):
    """The kinds of activity in a route. The values are written to plans' files."""

    START = "start"
    CUSTOMER = "customer"
    END = "end"
    RELOAD = "reload"
    UNLOAD = "unload"
    BREAK = "break"


class Call(NamedTuple):
    """A planned reload at a depot, or unloading at a site, after so many of the route's customers."""

    after: int
    id: str
    kind: Kind = Kind.RELOAD


@dataclass(frozen=True)
class Route:
    """One vehicle's day: it leaves the depot `start`, serves the `customers` in order, and ends at the depot `end`.

    `vehicle` is the name of its type, where the fleet has named types. `calls` are its reloads and unloadings, in
    order. `departure` is given if it is to leave earlier than it need, to be on time. `number` is given if it is not
    to be known by its position in the plan.

    In the rest of a day, a vehicle may begin elsewhere, as its `outset` says. `start` is then the depot that it counts
    as leaving, which is where it is to end unless the return rule is "nearest".
    """

    start: str
    end: str
    customers: tuple[str, ...]
    vehicle: str | None = None
    calls: tuple[Call, ...] = ()
    departure: float | None = None
    number: int | None = field(default=None, compare=False, repr=False)

    @classmethod
    def through(cls, start: str, end: str, steps: Iterable[tuple[Kind, str]], vehicle: str | None = None) -> "Route":
        """Return the route that has these `steps`."""
        customers: list[str] = []
        calls = []
        for kind, place_id in steps:
            if kind is Kind.CUSTOMER:
                customers.append(place_id)
            else:
                calls.append(Call(len(customers), place_id, kind))
        return cls(start, end, tuple(customers), vehicle, tuple(calls))

    @property
    def steps(self) -> list[tuple[Kind, str]]:
        """Return its customers and its calls in the order that they are driven, each as a kind and an id."""
        steps = [(Kind.CUSTOMER, customer) for customer in self.customers]
        for after, place_id, kind in reversed(self.calls):
            steps.insert(after, (Kind(kind), place_id))
        return steps

    def keeping(self, names: Container[str], is_under_way: bool = False) -> "Route":
        """Return the route with only these of its customers.

        Between two customers that stay, the first call of each kind stays. After the last, only an unloading does.
        Calls before the first stay only if the vehicle `is_under_way`.
        """
        steps: list[tuple[Kind, str]] = []
        calls_since_customer: dict[Kind, str] = {}
        for kind, place_id in self.steps:
            if kind is not Kind.CUSTOMER:
                calls_since_customer.setdefault(kind, place_id)
            elif place_id in names:
                if steps or is_under_way:
                    steps.extend(calls_since_customer.items())
                steps.append((kind, place_id))
                calls_since_customer = {}
        if (steps or is_under_way) and Kind.UNLOAD in calls_since_customer:
            steps.append((Kind.UNLOAD, calls_since_customer[Kind.UNLOAD]))

        return self.with_steps(steps)

    def with_steps(self, steps: Iterable[tuple[Kind, str]]) -> "Route":
        """Return the route with these steps in place of its own, and all else as it is."""
        changed = Route.through(self.start, self.end, steps)
        return replace(self, customers=changed.customers, calls=changed.calls)

    def outset(self, instance: Instance) -> Start | None:
        """Return where and how its vehicle begins, or None if that simply leaves the depot `start`."""
        type_number = self.type_number(instance) if instance.starts else None
        start = None if type_number is None else instance.starts[type_number]
        return start if start is not None and start.must_drive else None

    def is_under_way(self, instance: Instance) -> bool:
        """Tell whether the vehicle has already left."""
        outset = self.outset(instance)
        return outset is not None and outset.is_out

    def is_open(self, instance: Instance) -> bool:
        """Tell whether it ends at its last stop, whatever `end` says."""
        if Feature.OPEN not in instance.extensions:
            return False
        number = self.type_number(instance)
        return number is not None and instance.vehicle_types[number].is_open

    def type_number(self, instance: Instance) -> int | None:
        """Return its type's position in `instance.vehicle_types`, or None if that cannot be told.

        A route need not name its type if its depot has only one.
        """
        types = instance.vehicle_types
        if self.vehicle is not None and types[0].name is not None:
            return instance.type_numbers.get(self.vehicle)
        if len(types) == 1:
            return 0
        depot = instance.index[self.start] - instance.customer_count
        at_its_depot = [number for number, candidate in enumerate(types) if candidate.counts[depot] != 0]
        return at_its_depot[0] if len(at_its_depot) == 1 else None

    def vehicle_type(self, instance: Instance) -> VehicleType:
        """Return the type of its vehicle, or raise an InputError if that cannot be told."""
        number = self.type_number(instance)
        if number is None:
            names = ", ".join(str(candidate.name) for candidate in instance.vehicle_types)
            raise InputError(f"a route from {self.start} {unknown_vehicle_text(self)}; give it one of {names}")
        return instance.vehicle_types[number]

    def bases(self, instance: Instance) -> tuple[int, int]:
        """Return the numbers of the bases that it starts from and ends at. An open route counts as coming home."""
        type_number = self.type_number(instance) or 0
        start = instance.index[self.start]
        end = start if self.is_open(instance) else instance.index[self.end]
        return instance.base_number(type_number, start), instance.base_number(type_number, end)

    def stops(self, instance: Instance) -> Integers:
        """Return the place numbers of its customers."""
        return np.array([instance.index[customer] for customer in self.customers], np.int64)

    def path(self, instance: Instance) -> Integers:
        """Return the places driven through, with depots and calls. An open route has its last stop twice."""
        outset = self.outset(instance)
        first = instance.index[self.start] if outset is None else outset.place
        places = [instance.index[place_id] for _, place_id in self.steps]
        if not self.is_open(instance):
            last = instance.index[self.end]
        elif places:
            last = places[-1]
        else:
            last = first if outset is None else outset.towards
        return np.array([first, *places, last], np.int64)

    def drawn_path(self, instance: Instance) -> Integers:
        """Return the path for a map, which has also the place that a vehicle under way must pass first."""
        path = self.path(instance)
        outset = self.outset(instance)
        if outset is None or outset.towards in path[:2]:
            return path
        return np.insert(path, 1, outset.towards)

    def distances(self, instance: Instance) -> Distances:
        """Return the distances, and any roads, as its vehicle has them."""
        if not instance.networks:
            return instance.distances
        return instance.for_vehicle(self.vehicle_type(instance)).distances

    def legs(self, instance: Instance) -> Floats:
        """Return the distance from each place of its path to the next."""
        path = self.path(instance)
        between = self.distances(instance).between
        legs = between(path[:-1], path[1:])
        outset = self.outset(instance)
        if outset is not None and outset.towards not in path[:2]:
            legs[0] = between(outset.place, outset.towards) + between(outset.towards, path[1])
        return legs

    def distance(self, instance: Instance) -> float:
        """Return the length of its path."""
        return float(self.legs(instance).sum())


def unknown_vehicle_text(route: Route) -> str:
    """Say why the type of a route's vehicle cannot be told, in words that follow "the route"."""
    return "names no vehicle" if route.vehicle is None else f"has the unknown vehicle '{route.vehicle}'"


def misplaced_ids(route: Route, instance: Instance) -> list[str]:
    """Return the ids in a route that the instance lacks, or has as a customer where none can be, or the reverse."""
    first_depot = instance.customer_count

    def is_depot_or_site(place_id: str) -> bool:
        return instance.index.get(place_id, -1) >= first_depot and place_id not in instance.positions

    start_and_calls = [route.start, *(call.id for call in route.calls)]
    misplaced = [place_id for place_id in start_and_calls if not is_depot_or_site(place_id)]
    # Only a route with a sound start can be asked whether it is open.
    if not misplaced and not route.is_open(instance) and not is_depot_or_site(route.end):
        misplaced.append(route.end)
    misplaced += [customer for customer in route.customers if instance.index.get(customer, first_depot) >= first_depot]
    return misplaced


def route_numbers(routes: Sequence[Route]) -> list[int]:
    """Return each route's number: its own, unless an earlier route has that. The others follow the highest."""
    unclaimed = {route.number for route in routes if route.number is not None}
    fresh_numbers = count(max(unclaimed, default=0) + 1)

    numbers = []
    for route in routes:
        if route.number is not None and route.number in unclaimed:
            unclaimed.remove(route.number)
            numbers.append(route.number)
        else:
            numbers.append(next(fresh_numbers))
    return numbers
