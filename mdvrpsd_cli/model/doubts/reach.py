"""Proofs that a type of vehicle cannot serve a customer in time, even if it serves nobody else.

Each rests on a lower bound of the travel time. The direct legs give one if no way by other places is quicker. Where one
might be, a customer that seems out of reach is tried again with the shortest ways. In time means with all the lateness
and the overtime that the job allows.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import figure
from ..job.distances import Booleans, Floats, Integers
from ..job.instance import TOLERANCE, Instance
from ..job.starts import Start
from ..limits import MAX_MATRIX_PLACES
from ..options import Model
from ..plan.evaluator import time_text
from .shortest_ways import direct_is_quickest, shortened


class Obstacle(NamedTuple):
    """One thing that may keep a type of vehicle from each of some customers."""

    excess: Floats  # It is positive for those that it does keep away, and the less the nearer the type comes.
    reason: Callable[[int], str]  # It takes a position among those customers.


class TimeObstacles(NamedTuple):
    """The obstacles that time may put in a vehicle's way."""

    duration: Obstacle
    window: Obstacle
    day_end: Obstacle


class _Bounds(NamedTuple):
    """Lower bounds on the times of any route through each of some customers."""

    arrival: Floats  # as a time of day
    round_trip: Floats  # the travel there and back
    way_back: Floats  # with a column for each depot at which a route may end, or one column for them all


class Reach:
    """How soon the vehicles of a job can be at its customers, and back."""

    def __init__(self, instance: Instance, model: Model) -> None:
        self.instance = instance
        self.return_rule = model.return_rule
        self._shortest_by_type: dict[int, _Bounds] = {}

    def obstacles(self, type_number: int, customers: Integers) -> TimeObstacles:
        """Return what keeps this type from serving these customers in time."""
        obstacles = self._obstacles(type_number, customers, self._by_direct_legs(type_number, customers))
        if direct_is_quickest(self.instance) or not any(obstacle.excess.any() for obstacle in obstacles):
            return obstacles
        if len(self.instance.ids) > MAX_MATRIX_PLACES:
            # The shortest ways would take too long to find, so nothing is proved.
            return TimeObstacles._make(obstacle._replace(excess=np.zeros(len(customers))) for obstacle in obstacles)

        bounds = _Bounds._make(values[customers] for values in self._by_shortest_ways(type_number))
        if self.instance.release is not None and not self.instance.starts:
            bounds = bounds._replace(arrival=np.maximum(bounds.arrival, self.instance.release[customers]))
        return self._obstacles(type_number, customers, bounds)

    # Where and when a type sets out and ends

    def _start_of(self, type_number: int) -> Start | None:
        return self.instance.starts[type_number] if self.instance.starts else None

    def _homes(self, type_number: int) -> Integers:
        return self.instance.depots[[count != 0 for count in self.instance.vehicle_types[type_number].counts]]

    def _origins(self, type_number: int) -> tuple[Integers, Floats]:
        """Return the places from which this type may go anywhere, and when it can leave each."""
        start = self._start_of(type_number)
        if start is not None and start.is_out:
            return np.array([start.towards]), np.array([start.free_at])
        origins = self._homes(type_number) if start is None else np.array([start.place])
        opening, _ = self.instance.hours(origins)
        return origins, np.maximum(opening, self.instance.vehicle_types[type_number].earliest)

    def _ends(self, type_number: int) -> Integers:
        return self.instance.depots if self.return_rule == "nearest" else self._homes(type_number)

    def _slowness(self, type_number: int) -> float:
        return self.instance.slowness(self.instance.vehicle_types[type_number])

    # Direct legs

    def _ways_out(self, type_number: int, places: Integers) -> Floats:
        """Return the travel times to these places (the rows) from each of the type's origins."""
        origins, _ = self._origins(type_number)
        return self.instance.travel_time(origins, places[:, None]) * self._slowness(type_number)

    def _ways_back(self, type_number: int, places: Integers) -> Floats:
        """Return the travel times from these places (the rows) to each of the type's ends."""
        times = self.instance.travel_time(places[:, None], self._ends(type_number)) * self._slowness(type_number)
        return np.zeros_like(times) if self.instance.vehicle_types[type_number].is_open else times

    def _arrivals(self, type_number: int, places: Integers) -> Floats:
        """Return when the type can be at these places, if it goes straight there."""
        _, departures = self._origins(type_number)
        arrivals = (self._ways_out(type_number, places) + departures).min(axis=1)
        start = self._start_of(type_number)
        if start is not None and start.is_out:
            arrivals[places == start.towards] = start.arrival
        return arrivals

    def _by_direct_legs(self, type_number: int, customers: Integers) -> _Bounds:
        outward = self._ways_out(type_number, customers)
        back = self._ways_back(type_number, customers)
        if self.return_rule == "home":
            round_trip = (outward + back).min(axis=1)
        else:
            round_trip = outward.min(axis=1) + back.min(axis=1)

        arrival = np.maximum(self._arrivals(type_number, customers), self._arrivals_of_goods(type_number, customers))
        return _Bounds(arrival, round_trip, back)

    def _arrivals_of_goods(self, type_number: int, customers: Integers) -> Floats:
        """Return when the type can bring each customer's goods from a depot, or 0 where it need not.

        The goods may be loaded at any depot, and not only at one that has this type.
        """
        instance = self.instance
        if instance.release is None and not instance.starts:
            return np.zeros(len(customers))
        loaded = np.maximum(self._goods_ready[customers, None], self._arrivals(type_number, instance.depots))
        from_depots = instance.travel_time(instance.depots, customers[:, None]) * self._slowness(type_number)
        arrivals = (loaded + from_depots).min(axis=1)

        start = self._start_of(type_number)
        if start is None or not start.is_out:
            return arrivals
        return np.where(self._has_goods[customers] & ~np.isin(customers, start.carries), arrivals, 0.0)

    @cached_property
    def _has_goods(self) -> Booleans:
        deliveries = [self.instance.delivery, *(dimension.delivery for dimension in self.instance.dimensions)]
        return np.any(deliveries, axis=0)

    @cached_property
    def _goods_ready(self) -> Floats:
        """Return by customer when its goods can leave a depot, to which a vehicle may first have to bring them."""
        instance = self.instance
        ready = np.zeros(instance.customer_count) if instance.release is None else instance.release.copy()
        for type_number, start in enumerate(instance.starts):
            if start is not None and start.carries:
                ready[list(start.carries)] = self._arrivals(type_number, instance.depots).min()
        return ready

    # Shortest ways

    def _by_shortest_ways(self, type_number: int) -> _Bounds:
        """Return bounds for every customer. Vehicles with starts of their own share theirs, as they may be hundreds."""
        sharing = [type_number]
        if self._start_of(type_number) is not None:
            sharing = [number for number, start in enumerate(self.instance.starts) if start is not None]
        if sharing[0] not in self._shortest_by_type:
            self._shortest_by_type[sharing[0]] = self._shortest_for_any_of(sharing)
        return self._shortest_by_type[sharing[0]]

    def _shortest_for_any_of(self, type_numbers: list[int]) -> _Bounds:
        instance = self.instance
        may_call = instance.sites or any(instance.vehicle_types[number].max_trips > 1 for number in type_numbers)
        places = np.arange(len(instance.ids)) if may_call else instance.customers
        slowness = min(map(self._slowness, type_numbers))

        arrival = np.min([self._arrivals(number, places) for number in type_numbers], axis=0)
        outward = np.min([self._ways_out(number, places).min(axis=1) for number in type_numbers], axis=0)
        back = np.min([self._ways_back(number, places).min(axis=1) for number in type_numbers], axis=0)
        back = shortened(instance, back, slowness, is_outward=False)
        round_trip = shortened(instance, outward, slowness, is_outward=True) + back
        return _Bounds(shortened(instance, arrival, slowness, is_outward=True), round_trip, back[:, None])

    # What the bounds prove

    def _obstacles(self, type_number: int, customers: Integers, bounds: _Bounds) -> TimeObstacles:
        instance = self.instance
        vehicle = instance.vehicle_types[type_number].with_free_overtime()
        opening, closing = instance.hours(customers)
        allowed = instance.allowed_lateness[customers]
        service = instance.service[customers]

        durations = bounds.round_trip + service
        limit = vehicle.max_duration or np.inf
        _, depot_closings = instance.hours(self._ends(type_number))
        day_ends = np.minimum(np.inf if vehicle.is_open else depot_closings, vehicle.latest)
        returns = (np.maximum(bounds.arrival, opening) + service)[:, None] + bounds.way_back

        def too_long(row: int) -> str:
            return (
                f"the shortest route through it takes {figure(durations[row], limit)}, "
                f"over the duration limit {figure(limit, durations[row])}"
            )

        def too_late(row: int) -> str:
            arrival = time_text(instance, bounds.arrival[row])
            grace = f" and max_late is {figure(allowed[row])}" if allowed[row] else ""
            ends = f"its time window ends at {time_text(instance, closing[row])}{grace}"
            return f"it cannot be reached before {arrival}, but {ends}"

        def back_too_late(row: int) -> str:
            back = time_text(instance, returns[row].min())
            day_end = time_text(instance, np.max(day_ends))
            return f"a vehicle that serves it is back at {back} at the earliest, too late for the day's end, {day_end}"

        return TimeObstacles(
            Obstacle(_excess_over(durations, limit), too_long),
            Obstacle(_excess_over(bounds.arrival, closing + allowed), too_late),
            Obstacle(_excess_over(returns, day_ends).min(axis=1), back_too_late),
        )


def _excess_over(values: Floats, limits: Floats | float) -> Floats:
    """Return by how much each value passes its limit, or 0 unless that is more than rounding can explain."""
    is_over = values * (1 - TOLERANCE) > limits + TOLERANCE
    return np.subtract(values, limits, out=np.zeros(is_over.shape), where=is_over)
