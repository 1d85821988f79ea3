"""The vehicles of a job: their types, where they are based, and further dimensions of what they carry."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from .distances import Floats


@dataclass(frozen=True)
class VehicleType:
    """A kind of vehicle, with its costs and its limits. A limit of None is no limit.

    The one type of a uniform fleet has no `name`. `counts` has the vehicles at each depot (None: no limit), and
    `further` has a capacity for each further dimension of load. `earliest` and `latest` are the shift. A break lasts
    `break_time`, and begins between `break_earliest` and `break_latest`. An `end` of "open" ends each route at its
    last stop, and `has` lists the equipment that customers may need. A day may pass its shift's end or its
    `max_duration` by `max_overtime`, at `overtime_cost` a minute. `network` is the number of its matrices, where the
    job has several.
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
    max_distance: float | None = None
    max_trips: float = 1
    break_time: float = 0.0
    break_earliest: float = 0.0
    break_latest: float = math.inf
    max_daily_load: float | None = None
    speed: float | None = None
    end: str | None = None
    has: tuple[str, ...] = ()
    overtime_cost: float = 0.0
    max_overtime: float | None = None
    network: int | None = None

    @property
    def has_shift(self) -> bool:
        """Tell whether its day has an earliest start or a latest end."""
        return self.earliest > 0 or self.latest < math.inf

    @property
    def has_costs(self) -> bool:
        """Tell whether a route costs anything other than its distance."""
        return self.fixed_cost != 0 or self.distance_cost != 1 or self.hour_cost != 0 or self.overtime_cost != 0

    @property
    def allowed_overtime(self) -> float:
        """Return the most overtime that it may work. A price with no maximum allows any."""
        if self.max_overtime is not None:
            return self.max_overtime
        return math.inf if self.overtime_cost else 0.0

    @property
    def is_open(self) -> bool:
        """Tell whether its routes end at their last stop, and not at a depot."""
        return self.end == "open"

    def with_free_overtime(self) -> "VehicleType":
        """Return the type with a shift and a limit on duration that include all the overtime that it may work."""
        longest = (self.max_duration or math.inf) + self.allowed_overtime
        return replace(
            self,
            latest=self.latest + self.allowed_overtime,
            max_duration=longest if longest < math.inf else None,
            overtime_cost=0.0,
            max_overtime=None,
        )

    def running_cost(self, distance: Floats | float, minutes: Floats | float) -> Floats:
        """Return what so much distance and time cost, without the fixed cost."""
        return self.distance_cost * distance + self.hour_cost / 60 * minutes  # type: ignore[return-value]


def has_vehicles(vehicle_type: VehicleType) -> bool:
    """Tell whether any depot has a vehicle of this type."""
    return set(vehicle_type.counts) != {0}


class Base(NamedTuple):
    """The vehicles of one type at one depot. `start` and `end` are places; a return rule may allow other ends."""

    kind: int  # the type's number in `Instance.vehicle_types`
    start: int
    end: int
    vehicles: int | None


@dataclass(frozen=True)
class VehiclePool:
    """The vehicles that a job may use.

    A uniform fleet has no `types`, and the other fields describe it. Otherwise `types` are the fleet, and `vehicles`
    and `capacity` only sum it up.
    """

    vehicles: tuple[int | None, ...]  # by depot, with None for no limit
    capacity: float
    max_duration: float | None = None
    types: tuple[VehicleType, ...] = ()

    @classmethod
    def of(cls, types: Sequence[VehicleType]) -> "VehiclePool":
        """Return the pool of these types. One unnamed type with nothing special makes a uniform fleet."""
        counts_by_depot = zip(*(vehicle_type.counts for vehicle_type in types), strict=True)
        vehicles = tuple(None if None in counts else sum(counts) for counts in counts_by_depot)
        capacity = max(vehicle_type.capacity for vehicle_type in types)

        first = types[0]
        uniform_type = VehicleType(None, first.capacity, first.counts, max_duration=first.max_duration)
        if list(types) == [uniform_type]:
            return cls(vehicles, capacity, max_duration=first.max_duration)
        return cls(vehicles, capacity, types=tuple(types))


def fleet_fields(types: Sequence[VehicleType]) -> dict[str, Any]:
    """Return the keywords that give an `Instance` this fleet."""
    return dict(vars(VehiclePool.of(types)))


@dataclass(frozen=True, eq=False)
class Dimension:
    """A further dimension of load, such as volume, with the known amounts of each customer."""

    name: str
    delivery: Floats
    pickup: Floats
