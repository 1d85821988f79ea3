"""Routes by place number: what the searches pass among themselves."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..model.instance import Instance
from ..model.route import Route

Indices = NDArray[np.uint32]


@dataclass(frozen=True, eq=False)
class Solution:
    """`table` has a row (start, end, size) a route, with bases for its ends, and `stops` their customers in turn."""

    table: Indices
    stops: Indices
    cost: float = np.inf
    violation: float = np.inf
    _known: dict[str, tuple[Indices, Indices]] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, routes: Iterable[tuple[int, int, Sequence[int]]]) -> "Solution":
        driven = [route for route in routes if len(route[2])]
        table = np.array([(start, end, len(stops)) for start, end, stops in driven], np.uint32).reshape(-1, 3)
        return cls(table, np.array([stop for route in driven for stop in route[2]], np.uint32))

    @classmethod
    def joined(cls, parts: Sequence["Solution"]) -> "Solution":
        return cls(
            np.concatenate([part.table for part in parts]),
            np.concatenate([part.stops for part in parts]),
            sum(part.cost for part in parts),
            sum(part.violation for part in parts),
        )

    @property
    def rank(self) -> tuple[float, float]:
        return self.violation, self.cost

    @cached_property
    def route_of_stop(self) -> NDArray[np.intp]:
        return np.repeat(np.arange(len(self.table)), self.table[:, 2])

    @cached_property
    def offsets(self) -> NDArray[np.intp]:
        """Where each route begins in `stops`."""
        return np.cumsum(self.table[:, 2], dtype=np.intp) - self.table[:, 2]

    @property
    def lasts(self) -> Indices:
        return self.stops[self.offsets + self.table[:, 2] - 1]

    def absent(self, customers: int) -> Indices:
        lacking = np.ones(customers, bool)
        lacking[self.stops] = False
        return np.flatnonzero(lacking).astype(np.uint32)

    def adjacent(self, customers: int) -> tuple[Indices, Indices]:
        """By customer: the place after it and the place before it; for one who is left out, itself."""
        if "adjacent" not in self._known:
            following, preceding = np.tile(np.arange(customers, dtype=np.uint32), (2, 1))
            following[self.stops[:-1]], preceding[self.stops[1:]] = self.stops[1:], self.stops[:-1]
            following[self.lasts], preceding[self.stops[self.offsets]] = self.table[:, 1], self.table[:, 0]
            self._known["adjacent"] = following, preceding
        return self._known["adjacent"]

    def only_routes(self, numbers: NDArray[np.intp]) -> "Solution":
        chosen = np.zeros(len(self.table), bool)
        chosen[numbers] = True
        return Solution(self.table[chosen], self.stops[chosen[self.route_of_stop]])

    def keeping(self, kept: NDArray[np.bool_]) -> "Solution":
        """Only the marked stops, without the routes that this empties."""
        table = self.table.copy()
        table[:, 2] = np.bincount(self.route_of_stop[kept], minlength=len(table))
        return Solution(table[table[:, 2] > 0], self.stops[kept])

    def routes(self, instance: Instance) -> tuple[Route, ...]:
        """By id, in an order that does not depend on how the search happened to number them."""
        stops = np.split(self.stops, self.offsets[1:]) if len(self.table) else []
        rows = sorted((*ends[:2].tolist(), visited.tolist()) for ends, visited in zip(self.table, stops, strict=True))
        ids, count, bases = instance.ids, instance.customer_count, instance.bases
        based = [(bases[start - count], bases[end - count], visited) for start, end, visited in rows]
        return tuple(
            Route(
                ids[start.start],
                ids[end.end],
                tuple(ids[stop] for stop in visited),
                instance.vehicle_types[start.kind].name,
            )
            for start, end, visited in sorted(based, key=lambda row: row[0].start)
        )
