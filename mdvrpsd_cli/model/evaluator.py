"""From a route to its activities: where it is when, with what aboard, at what cost."""

from collections.abc import Iterator
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .distances import Floats
from .instance import TOLERANCE, Instance
from .route import Route


class Kind(StrEnum):
    START, CUSTOMER, END = "start", "customer", "end"


class Activity(NamedTuple):
    """`start` is of its service: the departure for the first, and the return for the last. `load` is on leaving."""

    kind: Kind
    place: int
    arrival: float
    start: float
    load: float
    cost: float  # of the day so far


class Costs(NamedTuple):
    fixed: float = 0.0
    distance: float = 0.0
    hours: float = 0.0
    skipping: float = 0.0

    @property
    def total(self) -> float:
        return float(sum(self))


class Activities:
    """A route's activities in order. Each array has an entry for each, and is worked out when first asked for."""

    def __init__(self, instance: Instance, route: Route) -> None:
        self.instance, self.route, self.vehicle = instance, route, route.vehicle_type(instance)
        self.path = route.path(instance)
        self.stops = self.path[1:-1]
        self.kinds = (Kind.START, *[Kind.CUSTOMER] * len(self.stops), Kind.END)

    def __iter__(self) -> Iterator[Activity]:
        spent = self.vehicle.fixed_cost + self.vehicle.running_cost(self.distance_so_far, self.start - self.start[0])
        columns = (self.path, self.arrival, self.start, self.load, spent)
        return map(Activity, self.kinds, *(column.tolist() for column in columns))

    def along(self, by_customer: Floats) -> Floats:
        """These values at the customers, and 0 at every other activity."""
        return np.concatenate([[0.0], by_customer[self.stops], [0.0]])

    @cached_property
    def legs(self) -> Floats:
        return self.instance.distances.between(self.path[:-1], self.path[1:])

    @cached_property
    def driving_times(self) -> Floats:
        return self.instance.travel_time(self.path[:-1], self.path[1:])

    @property
    def distance_so_far(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.legs)])

    @property
    def distance(self) -> float:
        return float(self.legs.sum())

    def aboard(self, deliveries: Floats, pickups: Floats) -> tuple[Floats, Floats]:
        """Of amounts by customer, on leaving each activity: what is still to deliver, and what has been collected."""
        delivered = self.along(deliveries)
        return np.cumsum(delivered[::-1])[::-1] - delivered, np.cumsum(self.along(pickups))

    @cached_property
    def to_deliver(self) -> Floats:
        return self.aboard(self.instance.delivery, self.instance.pickup)[0]

    @cached_property
    def load(self) -> Floats:
        return np.add(*self.aboard(self.instance.delivery, self.instance.pickup))

    @cached_property
    def _times(self) -> tuple[Floats, Floats, Floats]:
        """The vehicle leaves as late as shortens its waiting without making a stop late, and no later."""
        (earliest, latest), ends = self.instance.hours(self.path), [0, -1]
        earliest[ends] = np.maximum(earliest[ends], self.vehicle.earliest)
        latest[ends] = np.minimum(latest[ends], self.vehicle.latest)
        steps = self.driving_times + self.along(self.instance.service)[:-1]
        elapsed = np.concatenate([[0.0], np.cumsum(steps)])  # if it never waited
        if not np.isfinite(elapsed[-1]):  # a closed leg, which is a violation of its own
            return np.zeros(len(latest)), np.zeros(len(latest)), latest
        # Waiting for a stop is as if the vehicle had left at that stop's opening less the time to get there.
        as_if_left = np.maximum.accumulate(earliest - elapsed)
        departure = min(as_if_left[-1], np.maximum(latest - elapsed, as_if_left).min())
        start = elapsed + np.maximum(as_if_left, departure)
        return np.concatenate([start[:1], np.minimum(start[:-1] + steps, start[1:])]), start, latest

    @property
    def arrival(self) -> Floats:
        return self._times[0]

    @property
    def start(self) -> Floats:
        return self._times[1]

    @property
    def latest(self) -> Floats:
        return self._times[2]

    @property
    def waiting(self) -> Floats:
        return self.start - self.arrival

    @property
    def late(self) -> Floats:
        beyond = self.start - self.latest
        return np.where(beyond > TOLERANCE * np.maximum(self.start, 1), beyond, 0.0)

    @property
    def duration(self) -> float:
        return float(self.start[-1] - self.start[0])

    @property
    def costs(self) -> Costs:
        vehicle = self.vehicle
        hours = self.duration / 60 if vehicle.hour_cost else 0.0
        return Costs(vehicle.fixed_cost, vehicle.distance_cost * self.distance, vehicle.hour_cost * hours)


def time_text(instance: Instance, minutes: float) -> str:
    """A time of day where the instance has real minutes, and else a number."""
    if not instance.in_minutes or not instance.timed or not np.isfinite(minutes):
        return f"{round(minutes, 2):.10g}"
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:02}:{rest:02}"
