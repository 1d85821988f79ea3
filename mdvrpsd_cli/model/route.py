"""One vehicle's day, by the instance's own ids."""

from dataclasses import dataclass

import numpy as np

from .distances import Integers
from .errors import InputError
from .fleet import VehicleType
from .instance import Instance


@dataclass(frozen=True)
class Route:
    start: str
    end: str
    customers: tuple[str, ...]
    vehicle: str | None = None  # its type's name, where the fleet has named types

    def type_number(self, instance: Instance) -> int | None:
        """In `instance.vehicle_types`. It need not be named if its depot has only one; None if that does not tell."""
        types, depot = instance.vehicle_types, instance.index[self.start] - instance.customer_count
        if self.vehicle is not None and types[0].name is not None:
            return next((number for number, kind in enumerate(types) if kind.name == self.vehicle), None)
        present = [number for number, kind in enumerate(types) if kind.counts[depot] != 0 or len(types) == 1]
        return present[0] if len(present) == 1 else None

    def vehicle_type(self, instance: Instance) -> VehicleType:
        if (number := self.type_number(instance)) is None:
            names = ", ".join(str(kind.name) for kind in instance.vehicle_types)
            found = "names no vehicle" if self.vehicle is None else f"has the unknown vehicle '{self.vehicle}'"
            raise InputError(f"a route from {self.start} {found}; give it one of {names}")
        return instance.vehicle_types[number]

    def bases(self, instance: Instance) -> tuple[int, int]:
        """The numbers of the bases that it starts from and ends at."""
        kind = self.type_number(instance) or 0
        return instance.base_number(kind, instance.index[self.start]), instance.base_number(
            kind, instance.index[self.end]
        )

    def stops(self, instance: Instance) -> Integers:
        return np.array([instance.index[customer] for customer in self.customers], np.int64)

    def path(self, instance: Instance) -> Integers:
        """The places driven through, depots included."""
        return np.array([instance.index[place] for place in (self.start, *self.customers, self.end)], np.int64)

    def distance(self, instance: Instance) -> float:
        path = self.path(instance)
        return float(instance.distances.between(path[:-1], path[1:]).sum())
