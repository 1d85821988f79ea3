"""A routing problem as read from any format, and the facts that follow from its fields."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...notes import Doubt
from ..grouping import grouped, replace_groups
from ..options import Model
from .access import barred_types
from .distances import Booleans, Distances, Floats, Integers
from .fields import FIELDS, TIMED, WHOLE_DAY, Feature, Field, Of
from .flat_instance import FlatInstance
from .fleet import Base, VehiclePool, VehicleType
from .groups import Orders, Places, Provenance, Timing, Window
from .networks import Network
from .starts import Start
from .subsets import subset_fields

# Sums of decimal quantities are inexact: an excess this small, relative to its limit, is no excess.
TOLERANCE = 1e-9


@grouped
class Instance(FlatInstance):
    """A job to plan: its places, their orders, the times, the vehicles and the distances.

    Places are numbered customers first, then depots, then unloading sites, each in the file's order. `model` holds the
    options that apply unless they are overridden, and `notes` says what the reader assumed.

    If its types of vehicle take different roads, it has `networks`. Its own distances and times are then the least of
    any type, and `for_vehicle` gives those of one.

    The rest of a day, with vehicles under way, has the `whole` job that it is the rest of. Each vehicle that had a
    route is then a type of its own, and `starts` says by type where it goes on from. `positions` are the ids of places
    that it has only for that, such as stops already served. They are numbered between the depots and the sites.

    Each member of a group is also an attribute, and a keyword of the constructor and of `dataclasses.replace`:
    `instance.windows` is `instance.timing.windows`.
    """

    name: str
    places: Places
    distances: Distances
    orders: Orders
    timing: Timing
    vehicle_pool: VehiclePool
    model: Model
    notes: tuple[str, ...]
    provenance: Provenance
    whole: "Instance | None"
    positions: tuple[str, ...]
    starts: tuple[Start | None, ...]
    networks: tuple[Network, ...]

    # Changed copies

    def with_groups(self, *groups: Places | Orders | Timing | VehiclePool | Provenance) -> "Instance":
        """Return a copy in which each of these groups takes the place of the one of its class."""
        return replace_groups(self, *groups)

    def with_types(self, types: Sequence[VehicleType]) -> "Instance":
        """Return a copy whose fleet consists of these types."""
        return self.with_groups(VehiclePool.of(types))

    def only(self, customers: Integers) -> "Instance":
        """Return a copy with only these customers, in this order, and every depot and unloading site."""
        return replace(self, **subset_fields(self, customers))

    def for_vehicle(self, vehicle_type: VehicleType) -> "Instance":
        """Return the job with the distances and the travel times that this type of vehicle has."""
        return self if vehicle_type.network is None else self.by_network[vehicle_type.network]

    @cached_property
    def by_network(self) -> tuple["Instance", ...]:
        """Return the job as each of its `networks` has it, or else itself alone."""
        if not self.networks:
            return (self,)
        views = tuple(
            replace(
                self,
                distances=replace(self.distances, matrix=network.distances.matrix, roads=network.distances.roads),
                durations=network.durations,
            )
            for network in self.networks
        )
        for view in views:
            vars(view)["by_network"] = views
        return views

    @property
    def has_closed_legs(self) -> bool:
        """Tell whether there is any leg that some vehicle cannot drive."""
        return any(view.distances.has_closed_legs for view in self.by_network)

    # Places

    @property
    def customer_count(self) -> int:
        """Return the number of customers, which is also the place number of the first depot."""
        return len(self.delivery)

    @property
    def customers(self) -> Integers:
        """Return the place numbers of the customers."""
        return np.arange(self.customer_count)

    @property
    def depots(self) -> Integers:
        """Return the place numbers of the depots."""
        return np.arange(self.customer_count, len(self.ids) - self.sites - len(self.positions))

    @property
    def depot_ids(self) -> tuple[str, ...]:
        """Return the ids of the depots, in order."""
        return tuple(self.ids[depot] for depot in self.depots)

    @property
    def unloading_places(self) -> Integers:
        """Return the places at which a vehicle may empty its pickups: the unloading sites, or else the depots."""
        if not self.sites:
            return self.depots
        return np.arange(len(self.ids) - self.sites, len(self.ids))

    @cached_property
    def index(self) -> dict[str, int]:
        """Return each place's number by its id."""
        return {place_id: place for place, place_id in enumerate(self.ids)}

    def is_customer(self, place_id: str) -> bool:
        """Tell whether one of its customers has this id."""
        return self.index.get(place_id, self.customer_count) < self.customer_count

    def role_of(self, place: int) -> str:
        """Say whether a place is a "customer", a "depot", a vehicle's "position" or for "unloading"."""
        if place < self.customer_count:
            return "customer"
        if place < len(self.ids) - self.sites - len(self.positions):
            return "depot"
        if place < len(self.ids) - self.sites:
            return "position"
        return "unloading"

    def name_of(self, place: int) -> str:
        """Return a place's name, which is empty if it has none."""
        return self.names[place] if self.names else ""

    # Orders

    def order_id(self, place: int) -> str:
        """Return the id that people know a place by. For a further load of a split order, that is the order's."""
        if self.part_of and place < self.customer_count and self.part_of[place]:
            return self.part_of[place]
        return self.ids[place]

    @cached_property
    def required(self) -> Booleans:
        """Tell for each customer whether it must be served."""
        if self.skip_cost is None:
            return np.ones(self.customer_count, bool)
        return np.isinf(self.skip_cost)

    @cached_property
    def barred(self) -> Booleans:
        """Tell for each customer (a row) and each vehicle type (a column) whether that type may not come."""
        return barred_types(self.orders, self.vehicle_types)

    def rooms(self, stops: Integers, whole: bool, capacity: float | None = None) -> Floats:
        """Return the room for pickups at each stop of a trip: the capacity less the deliveries still to come.

        With `whole`, each room is rounded down to a whole number. `capacity` is by default the largest in the fleet.
        """
        capacity = capacity or self.capacity
        rooms = capacity - sums_after(self.delivery[stops])
        return whole_rooms(rooms, capacity) if whole else rooms

    # Times

    @property
    def pace(self) -> float:
        """Return the time that a unit of distance takes."""
        return 1.0 if self.speed is None else 60 / self.speed

    def travel_time(self, origins: ArrayLike, destinations: ArrayLike) -> Floats:
        """Return the travel times from origins to destinations, which are broadcast against each other."""
        if self.durations is not None:
            return self.durations[np.asarray(origins, np.intp), np.asarray(destinations, np.intp)]
        return self.distances.between(origins, destinations) * self.pace

    def slowness(self, kind: VehicleType) -> float:
        """Return the factor by which a vehicle type's travel times exceed those of `travel_time`."""
        if not kind.speed or self.durations is not None:
            return 1.0
        return 60 / kind.speed / self.pace

    @cached_property
    def services(self) -> Floats:
        """Return for each place the time of a visit, or of a call in mid-route."""
        calls = self.depot_service
        if calls is None:
            calls = np.zeros(len(self.ids) - self.customer_count)
        return np.append(self.service, calls)

    def hours(self, places: ArrayLike) -> Floats:
        """Return two rows: the earliest times of these places, and their latest."""
        places = np.asarray(places, np.intp)
        if self.windows is None:
            return np.tile([[0.0], [np.inf]], len(places))
        return self.windows[places].T

    def windows_of(self, place: int) -> list[Window]:
        """Return a place's windows in order, which are its hours without its gaps."""
        opening, last_closing = self.hours([place])[:, 0].tolist()
        gaps = self.gaps[place] if self.gaps and place < self.customer_count else ()

        windows = []
        for closing, next_opening in gaps:
            windows.append((opening, closing))
            opening = next_opening
        return [*windows, (opening, last_closing)]

    @cached_property
    def late_prices(self) -> Floats:
        """Return for each customer what a minute of lateness costs."""
        return np.zeros(self.customer_count) if self.late_cost is None else self.late_cost

    @cached_property
    def allowed_lateness(self) -> Floats:
        """Return for each customer how late it may be served. A price with no maximum allows any."""
        by_price = np.where(self.late_prices > 0, np.inf, 0.0)
        if self.max_late is None:
            return by_price
        return np.where(np.isfinite(self.max_late), self.max_late, by_price)

    @cached_property
    def allows_delays(self) -> bool:
        """Tell whether it has terms for lateness or for overtime."""
        return Feature.LATENESS in self.extensions or Feature.OVERTIME in self.extensions

    # Vehicles

    @cached_property
    def vehicle_types(self) -> tuple[VehicleType, ...]:
        """Return the fleet's `types`, or the one unnamed type of a uniform fleet."""
        return self.types or (VehicleType(None, self.capacity, self.vehicles, max_duration=self.max_duration),)

    @cached_property
    def type_numbers(self) -> dict[str | None, int]:
        """Return each type's position in `vehicle_types` by its name."""
        return {vehicle_type.name: number for number, vehicle_type in enumerate(self.vehicle_types)}

    @cached_property
    def bases(self) -> tuple[Base, ...]:
        """Return a base for each type at each depot: all those of the first type, then those of the second."""
        return tuple(
            Base(type_number, start=depot, end=depot, vehicles=count)
            for type_number, vehicle_type in enumerate(self.vehicle_types)
            for depot, count in zip(self.depots.tolist(), vehicle_type.counts, strict=True)
        )

    def base_number(self, kind: int, depot: int) -> int:
        """Return the position in `bases` for a vehicle type's number and a depot's place number."""
        return kind * len(self.vehicles) + depot - self.customer_count

    @property
    def fleet(self) -> Integers:
        """Return how many vehicles each depot can use, which is at most one for each customer."""
        return self._usable_vehicles(self.vehicles)

    @cached_property
    def base_fleet(self) -> Integers:
        """Return how many vehicles each base can use, which is at most one for each customer."""
        return self._usable_vehicles(base.vehicles for base in self.bases)

    def _usable_vehicles(self, counts: Iterable[int | None]) -> Integers:
        most = max(self.customer_count, 1) if self.starts else self.customer_count  # One that is out must come home.
        return np.array([most if count is None else min(count, most) for count in counts], np.int64)

    # What kind of job it is

    @cached_property
    def used_fields(self) -> tuple[Field, ...]:
        """Return the declared fields for which this instance has values."""
        return tuple(filter(self._uses, FIELDS))

    def _uses(self, field: Field) -> bool:
        if field.of is Of.VEHICLE:
            return any(getattr(vehicle_type, field.attribute) != field.default for vehicle_type in self.vehicle_types)
        values = getattr(self, field.attribute)
        return bool(values.any()) if field.always else values is not None

    @cached_property
    def extensions(self) -> tuple[Feature, ...]:
        """Return the features that it has beyond the paper's problem."""
        present = {field.feature for field in self.used_fields}
        if self.dimensions:
            present.add(Feature.DIMENSIONS)
        if self.sites:
            present.add(Feature.SITES)
        if self.networks:
            present.add(Feature.NETWORKS)
        return tuple(feature for feature in Feature if feature in present)

    @cached_property
    def whole_day(self) -> bool:
        """Tell whether it has any feature of a whole day's job, such as several trips or breaks."""
        return not WHOLE_DAY.isdisjoint(self.extensions)

    @property
    def needs_day_search(self) -> bool:
        """Tell whether it needs the search for whole days. Limits on who may go where are quicker to hold without."""
        return not (WHOLE_DAY - {Feature.ACCESS}).isdisjoint(self.extensions)

    @cached_property
    def has_costs(self) -> bool:
        """Tell whether a plan's cost is other than its distance."""
        return Feature.OPTIONAL in self.extensions or Feature.COSTS in self.extensions or self.allows_delays

    @cached_property
    def timed(self) -> bool:
        """Tell whether a route's duration is more than its distance and its services tell."""
        return not TIMED.isdisjoint(self.extensions)

    @property
    def in_minutes(self) -> bool:
        """Tell whether its times are real minutes, and not units of distance."""
        return self.clock or self.speed is not None or self.durations is not None

    @property
    def tells_time(self) -> bool:
        """Tell whether times are worth showing."""
        duration_matters = any(vehicle.max_duration or vehicle.hour_cost for vehicle in self.vehicle_types)
        return self.timed or duration_matters or self.speed is not None

    @property
    def warnings(self) -> tuple[Doubt, ...]:
        """Return those of its notes that doubt the input."""
        return tuple(note for note in self.notes if isinstance(note, Doubt))


def sums_after(amounts: Floats) -> Floats:
    """Return for each entry the sum of those that follow it."""
    return np.cumsum(amounts[::-1])[::-1] - amounts


def whole_rooms(rooms: Floats, capacity: float) -> Floats:
    """Round rooms down to whole units, but lose no unit to an inexact sum."""
    return np.floor(rooms + TOLERANCE * capacity)
