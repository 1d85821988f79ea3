"""A routing problem, as read from any format."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from .distances import Distances, Floats, Integers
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
    vehicle_order: tuple[int, ...] | None = None  # each vehicle's depot, if a file numbers its vehicles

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
    def index(self) -> dict[str, int]:
        return {place: number for number, place in enumerate(self.ids)}

    def name_of(self, place: int) -> str:
        return self.names[place] if self.names else ""

    def rooms(self, stops: Integers, whole: bool) -> Floats:
        """The room for pickups at each stop of a route: the capacity less the deliveries still to come."""
        deliveries = self.delivery[stops]
        rooms = self.capacity - (np.cumsum(deliveries[::-1])[::-1] - deliveries)
        return np.floor(rooms + TOLERANCE * self.capacity) if whole else rooms
