"""Kinds of vehicle, and further dimensions of what they carry."""

import math
from dataclasses import dataclass

from .distances import Floats


@dataclass(frozen=True)
class VehicleType:
    """`counts` has its vehicles at each depot (None: no limit), and `further` a capacity for each dimension.

    `earliest` and `latest` are its shift. The one type of a uniform fleet has no name.
    """

    name: str | None
    capacity: float
    counts: tuple[int | None, ...]
    fixed_cost: float = 0.0
    distance_cost: float = 1.0
    hour_cost: float = 0.0
    max_duration: float | None = None
    earliest: float = 0.0
    latest: float = math.inf
    max_stops: int | None = None
    further: tuple[float, ...] = ()

    @property
    def has_shift(self) -> bool:
        return self.earliest > 0 or self.latest < math.inf

    @property
    def has_costs(self) -> bool:
        return (self.fixed_cost, self.distance_cost, self.hour_cost) != (0, 1, 0)

    def running_cost(self, distance: Floats | float, minutes: Floats | float) -> Floats:
        return self.distance_cost * distance + self.hour_cost / 60 * minutes  # type: ignore[return-value]


@dataclass(frozen=True, eq=False)
class Dimension:
    """Known amounts for each customer, such as of volume."""

    name: str
    delivery: Floats
    pickup: Floats
