"""A plan: routes by the instance's own ids, and what is known about how they were made."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .distances import Integers
from .instance import Instance
from .options import OPTION_NAMES, Model


@dataclass(frozen=True)
class Route:
    start: str
    end: str
    customers: tuple[str, ...]

    def stops(self, instance: Instance) -> Integers:
        return np.array([instance.index[customer] for customer in self.customers], np.int64)

    def path(self, instance: Instance) -> Integers:
        """The places driven through, depots included."""
        return np.array([instance.index[place] for place in (self.start, *self.customers, self.end)], np.int64)

    def distance(self, instance: Instance) -> float:
        path = self.path(instance)
        return float(instance.distances.between(path[:-1], path[1:]).sum())


@dataclass(frozen=True)
class SearchRecord:
    """How a search went. `convergence` has (seconds, iterations, best cost) for its improvements."""

    seconds: float
    iterations: int
    convergence: tuple[tuple[float, int, float], ...] = ()
    interrupted: bool = False


@dataclass(frozen=True)
class Plan:
    """Only `routes` is needed. `expected_cost_interval` is a 95 % interval, given where it was simulated."""

    routes: tuple[Route, ...]
    distance: float | None = None
    expected_cost: float | None = None
    expected_cost_interval: tuple[float, float] | None = None
    instance: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    search: SearchRecord | None = field(default=None, compare=False)

    def model(self, instance: Instance) -> Model:
        """The options it was planned under, as far as it records them; the instance's otherwise."""
        return instance.model.override(**{name: self.settings.get(name) for name in OPTION_NAMES})

    def total_distance(self, instance: Instance) -> float:
        return float(sum(route.distance(instance) for route in self.routes))

    def depot_traffic(self, instance: Instance) -> dict[str, tuple[int, int]]:
        """Each depot's vehicles out and in."""
        starts, ends = [route.start for route in self.routes], [route.end for route in self.routes]
        return {depot: (starts.count(depot), ends.count(depot)) for depot in instance.ids[instance.customer_count :]}
