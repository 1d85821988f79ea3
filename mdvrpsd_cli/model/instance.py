"""A routing problem, as read from any format."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .distances import Distances, Floats, Integers
from .fleet import Dimension, VehicleType
from .options import Model

# Sums of decimal quantities are inexact: an excess this small, relative to its limit, is no excess.
TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False)
class Instance:
    """Places are numbered customers first, then depots, each in the file's order.

    `delivery`, `pickup`, `service` and `observed` have an entry a customer, and `vehicles` one a depot
    (None: no limit). With a `speed`, in distance an hour, `service` and `max_duration` are minutes;
    without one, they are in units of distance. `model` holds the options that apply unless overridden,
    and `notes` says what the reader assumed.

    With `types`, those are the fleet, and `vehicles` and `capacity` only sum it up: see `with_types`. `windows` has a
    row (earliest, latest) for each place, `durations` is a matrix of minutes, `depot_service` is the time of a call in
    mid-route, and a customer whose `skip_cost` is infinite must be served.
    """

    name: str
    ids: tuple[str, ...]
    distances: Distances
    delivery: Floats
    pickup: Floats
    service: Floats
    vehicles: tuple[int | None, ...]
    capacity: float
    max_duration: float | None = None
    speed: float | None = None
    names: tuple[str, ...] | None = None
    observed: Floats | None = None
    model: Model = field(default_factory=Model)
    notes: tuple[str, ...] = ()
    file_order: tuple[int, ...] | None = None  # the places as their file lists them, if not as they are numbered
    unit: str | None = None  # of the quantities, if a header named it
    vehicle_order: tuple[int, ...] | None = None  # each vehicle's base, if a file numbers its vehicles
    types: tuple[VehicleType, ...] = ()
    dimensions: tuple[Dimension, ...] = ()
    windows: Floats | None = None
    durations: Floats | None = None
    depot_service: Floats | None = None
    skip_cost: Floats | None = None
    clock: bool = False  # its times were given as times of day
    pickup_sd: Floats | None = None
    details: tuple[dict[str, str], ...] | None = None  # by place: the user's own columns, such as an address
    fitted_on: tuple[str, ...] = ()  # a fingerprint of each past day that the pickups were estimated from

    @property
    def customer_count(self) -> int:
        return len(self.delivery)

    @property
    def customers(self) -> Integers:
        return np.arange(self.customer_count)

    @property
    def depots(self) -> Integers:
        return np.arange(self.customer_count, len(self.ids))

    @property
    def pace(self) -> float:
        """Time a unit of distance."""
        return 1.0 if self.speed is None else 60 / self.speed

    @property
    def fleet(self) -> Integers:
        """Vehicles a depot, where no limit counts as one for each customer."""
        most = self.customer_count
        return np.array([most if count is None else min(count, most) for count in self.vehicles], np.int64)

    @cached_property
    def vehicle_types(self) -> tuple[VehicleType, ...]:
        """Its `types`, or the one type of its uniform fleet."""
        return self.types or (VehicleType(None, self.capacity, self.vehicles, max_duration=self.max_duration),)

    @cached_property
    def base_fleet(self) -> Integers:
        """As `fleet`, for each base. A base is one type at one depot, numbered type by type."""
        most = self.customer_count
        counts = (count for kind in self.vehicle_types for count in kind.counts)
        return np.array([most if count is None else min(count, most) for count in counts], np.int64)

    @cached_property
    def timed(self) -> bool:
        """Whether a route's duration is more than its distance and service tell."""
        return self.windows is not None or self.durations is not None or any(kind.has_shift for kind in self.types)

    @property
    def in_minutes(self) -> bool:
        return self.clock or self.speed is not None or self.durations is not None

    @property
    def tells_time(self) -> bool:
        """Whether times are worth showing."""
        limited = any(kind.max_duration or kind.hour_cost for kind in self.vehicle_types)
        return self.timed or limited or self.speed is not None

    @cached_property
    def has_costs(self) -> bool:
        """Whether a plan's cost is other than its distance."""
        return self.skip_cost is not None or any(kind.has_costs for kind in self.types)

    @cached_property
    def extensions(self) -> tuple[str, ...]:
        """What it has beyond the paper's problem."""
        present = {
            "time windows": self.windows is not None,
            "a matrix of durations": self.durations is not None,
            "vehicle types": any(kind.name for kind in self.types),
            "costs of vehicles": any(kind.has_costs for kind in self.types),
            "shifts": any(kind.has_shift for kind in self.types),
            "a limit on stops": any(kind.max_stops is not None for kind in self.types),
            "further dimensions of load": bool(self.dimensions),
            "optional customers": self.skip_cost is not None,
        }
        return tuple(name for name, has_it in present.items() if has_it)

    def with_types(self, types: Sequence[VehicleType]) -> "Instance":
        """With this fleet. One unnamed type with nothing special is kept as plain `vehicles` and `capacity`."""
        first = types[0]
        plain = VehicleType(None, first.capacity, first.counts, max_duration=first.max_duration)
        by_depot = zip(*(kind.counts for kind in types), strict=True)
        return replace(
            self,
            types=() if list(types) == [plain] else tuple(types),
            vehicles=tuple(None if None in counts else sum(counts) for counts in by_depot),
            capacity=max(kind.capacity for kind in types),
            max_duration=first.max_duration if list(types) == [plain] else None,
        )

    def only(self, customers: Integers) -> "Instance":
        """With these customers, and every depot."""
        kept = np.append(customers, self.depots).astype(np.intp)

        def part(values: Any, rows: Any = kept) -> Any:
            return (
                tuple(values[at] for at in rows)
                if isinstance(values, tuple)
                else None
                if values is None
                else values[rows]
            )

        own = ("delivery", "pickup", "pickup_sd", "service", "observed", "skip_cost")
        changes = {name: part(getattr(self, name), kept[: len(customers)]) for name in own}
        changes |= {name: part(getattr(self, name)) for name in ("ids", "names", "windows", "details")}
        square, distances = np.ix_(kept, kept), self.distances
        return replace(
            self,
            distances=replace(
                distances, coordinates=part(distances.coordinates), matrix=part(distances.matrix, square)
            ),
            durations=part(self.durations, square),
            dimensions=tuple(
                Dimension(more.name, more.delivery[customers], more.pickup[customers]) for more in self.dimensions
            ),
            file_order=None,
            **changes,
        )

    def travel_time(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        if self.durations is not None:
            return self.durations[np.asarray(origins, np.intp), np.asarray(destinations, np.intp)]
        return self.distances.between(origins, destinations) * self.pace

    @cached_property
    def index(self) -> dict[str, int]:
        return {place: number for number, place in enumerate(self.ids)}

    def name_of(self, place: int) -> str:
        return self.names[place] if self.names else ""

    def rooms(self, stops: Integers, whole: bool, capacity: float | None = None) -> Floats:
        """The room for pickups at each stop of a route: the capacity less the deliveries still to come."""
        deliveries, capacity = self.delivery[stops], capacity or self.capacity
        rooms = capacity - (np.cumsum(deliveries[::-1])[::-1] - deliveries)
        return np.floor(rooms + TOLERANCE * capacity) if whole else rooms
