"""From a route to its activities: where the vehicle is when, with what aboard, and at what cost.

The checker, the tables, the drivers' sheets, the report and the simulator all take these figures from here.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..job.breaks import Break
from ..job.distances import Floats, Integers
from ..job.groups import Window
from ..job.instance import TOLERANCE, Instance, sums_after, whole_rooms
from ..pickups.uncertainty import Uncertainty
from .break_placing import TakenBreak
from .cheapest_day import Leeway
from .route import Kind, Route
from .timetable import Times, beyond_rounding, timetable
from .timing import Steps

NO_PLACE = -1  # A break has this for its place.


class Activity(NamedTuple):
    """One thing that a vehicle does in its day."""

    kind: Kind
    place: int
    arrival: float
    start: float  # of its service: for the first activity the departure, and for the last the return
    load: float  # on leaving
    cost: float  # of the day so far


class Costs(NamedTuple):
    """The parts of what a route or a plan costs."""

    fixed: float = 0.0
    distance: float = 0.0
    hours: float = 0.0
    skipping: float = 0.0
    lateness: float = 0.0
    overtime: float = 0.0

    @property
    def total(self) -> float:
        return float(sum(self))


class Activities:
    """A route's activities in order: its start, its customers and calls, and its end.

    Each array has an entry for each activity, unless it says otherwise, and is made when it is asked for. The break
    is in no array: it is `taken_break`, and iterating gives it in its place.

    `visits`, `reloads` and `emptyings` are positions among the activities, and `stops` are the customers' places.
    A *trip* runs from one loading of deliveries to the next, and a *stretch* from one emptying of pickups to the next.
    A vehicle that `is_out` is in the middle of both at its start. Loads are numbered: the main one is 0, and the
    further dimensions follow.
    """

    def __init__(self, instance: Instance, route: Route) -> None:
        self.route = route
        self.vehicle = route.vehicle_type(instance)
        self.instance = instance.for_vehicle(self.vehicle)
        self.outset = route.outset(instance)
        self.is_out = self.outset is not None and self.outset.is_out
        self.path = route.path(instance)
        self.kinds = (Kind.START, *(kind for kind, _ in route.steps), Kind.END)

        self.visits = self._positions_of(Kind.CUSTOMER)
        self.reloads = self._positions_of(Kind.RELOAD)
        self.emptyings = self._positions_of(Kind.UNLOAD) if instance.sites else self.reloads
        self.stops = self.path[self.visits]

    def _positions_of(self, wanted: Kind) -> Integers:
        return np.array([position for position, kind in enumerate(self.kinds) if kind is wanted], np.intp)

    def __iter__(self) -> Iterator[Activity]:
        since_departure = self.start - self.start[0]
        cost_so_far = self.vehicle.fixed_cost + self.vehicle.running_cost(self.distance_so_far, since_departure)
        cost_so_far += np.cumsum(self.along(self.instance.late_prices) * self.minutes_late)
        cost_so_far[-1] += self.vehicle.overtime_cost * self.overtime
        columns = (self.path, self.arrival, self.start, self.load, cost_so_far)
        activities = list(map(Activity, self.kinds, *(column.tolist() for column in columns)))

        taken = self.taken_break
        if taken is not None:
            previous = activities[taken.before - 1]
            rest = Activity(Kind.BREAK, NO_PLACE, taken.start, taken.start, previous.load, previous.cost)
            activities.insert(taken.before, rest)
        return iter(activities)

    # Trips and stretches

    @property
    def trips(self) -> list[Integers]:
        """Return the stops of each trip."""
        return self._cut_at(self.reloads, self.stops)

    @property
    def stretches(self) -> list[Integers]:
        """Return the stops of each stretch."""
        return self.by_stretch(self.stops)

    def by_stretch(self, by_stop: np.ndarray) -> list[Any]:
        """Cut an array with an entry for each stop into one for each stretch."""
        return self._cut_at(self.emptyings, by_stop)

    def _cut_at(self, calls: Integers, by_stop: np.ndarray) -> list[Any]:
        if not len(calls):
            return [by_stop]
        return np.split(by_stop, np.searchsorted(self.visits, calls))

    # Loads

    def along(self, by_customer: Floats) -> Floats:
        """Return these values at the activities that are visits, and 0 at every other."""
        values = np.zeros(len(self.path))
        values[self.visits] = by_customer[self.stops]
        return values

    @cached_property
    def brought_back(self) -> tuple[float, ...]:
        """Return by load the goods that are aboard at the start, and stay so until the first reload or the end."""
        instance = self.instance
        deliveries = [instance.delivery, *(dimension.delivery for dimension in instance.dimensions)]
        if self.outset is None:
            return (0.0,) * len(deliveries)
        delivered = np.intersect1d(self.trips[0], self.outset.carries).astype(np.intp)
        return tuple(
            max(goods - float(amounts[delivered].sum()), 0.0)
            for goods, amounts in zip(self.outset.goods, deliveries, strict=True)
        )

    @property
    def pickups_at_start(self) -> float:
        """Return the pickups of the main load that are aboard already."""
        return 0.0 if self.outset is None else self.outset.pickups[0]

    @property
    def known_pickups(self) -> Floats:
        """Return for each stop how much of `pickups_at_start` is still aboard there."""
        known = np.zeros(len(self.stops))
        known[: len(self.stretches[0])] = self.pickups_at_start
        return known

    @property
    def ends_with_pickups(self) -> bool:
        """Tell whether pickups that should have been unloaded at a site are aboard at the end."""
        instance = self.instance
        if not instance.sites:
            return False
        outset = self.outset
        if outset is not None and any(outset.pickups) and not outset.keeps_pickups and not len(self.emptyings):
            return True
        pickups_by_load = [instance.pickup, *(dimension.pickup for dimension in instance.dimensions)]
        return any(pickups[self.stretches[-1]].any() for pickups in pickups_by_load)

    def aboard(self, deliveries: Floats, pickups: Floats, load: int = 0) -> tuple[Floats, Floats]:
        """Return the goods and the pickups that are aboard on leaving, given this load's amounts by customer."""
        to_deliver = [sums_after(trip) for trip in np.split(self.along(deliveries), self.reloads)]
        collected = [np.cumsum(stretch) for stretch in np.split(self.along(pickups), self.emptyings)]
        if self.outset is not None:
            to_deliver[0] += self.brought_back[load]
            collected[0] += self.outset.pickups[load]
        return np.concatenate(to_deliver), np.concatenate(collected)

    @cached_property
    def to_deliver(self) -> Floats:
        """Return the deliveries that are aboard on leaving each activity."""
        to_deliver, _ = self.aboard(self.instance.delivery, self.instance.pickup)
        return to_deliver

    @cached_property
    def load(self) -> Floats:
        """Return all that is aboard on leaving each activity, with random pickups at their means."""
        to_deliver, collected = self.aboard(self.instance.delivery, self.instance.pickup)
        return to_deliver + collected

    def rooms(self, whole: bool) -> Floats:
        """Return the room for pickups at each stop, rounded down to whole units if `whole`."""
        capacity = self.vehicle.capacity
        rooms = np.concatenate([self.instance.rooms(trip, whole=False, capacity=capacity) for trip in self.trips])
        if self.outset is not None:
            rooms[: len(self.trips[0])] -= self.brought_back[0]

        if self.instance.sites:
            # Pickups stay aboard through a reload, so they must leave room for the next trip's deliveries.
            for reload in self.reloads:
                stop_before = np.searchsorted(self.visits, reload) - 1
                if stop_before >= 0 and Kind.UNLOAD not in self.kinds[self.visits[stop_before] : reload]:
                    rooms[stop_before] = min(rooms[stop_before], capacity - self.to_deliver[reload])
        return whole_rooms(rooms, capacity) if whole else rooms

    def free_rooms(self, whole: bool) -> Floats:
        """Return what `rooms` leaves for the pickups that are still to come, beside those aboard at the start."""
        rooms = self.rooms(whole=False) - self.known_pickups
        return whole_rooms(rooms, self.vehicle.capacity) if whole else rooms

    def usable_rooms(self, whole: bool) -> Floats:
        """Return the room at each stop as a driver uses it: in whole units, or with the tolerance for rounding."""
        rooms = self.rooms(whole)
        return rooms if whole else rooms + TOLERANCE * self.vehicle.capacity

    def chances_to_fit(self, pickups: Uncertainty) -> Floats:
        """Return for each activity the chance that all pickups so far fit, with no unplanned call before."""
        chances = np.ones(len(self.path))
        is_counted = pickups.model.counted
        rooms = self.free_rooms(is_counted) + (0.0 if is_counted else TOLERANCE * self.vehicle.capacity)
        chances[self.visits] = pickups.chance_within(rooms, pickups.so_far(*self.stretches))
        return chances

    # Distances and costs

    @cached_property
    def legs(self) -> Floats:
        """Return the distance from each activity to the next."""
        return self.route.legs(self.instance)

    @property
    def distance_so_far(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.legs)])

    @property
    def distance(self) -> float:
        return float(self.legs.sum())

    @property
    def costs(self) -> Costs:
        vehicle = self.vehicle
        # The times are worked out only if they have a price.
        hours = self.duration / 60 if vehicle.hour_cost else 0.0
        driving = Costs(vehicle.fixed_cost, vehicle.distance_cost * self.distance, vehicle.hour_cost * hours)
        if not self.instance.allows_delays:
            return driving
        lateness = float(self.along(self.instance.late_prices) @ self.minutes_late)
        return driving._replace(lateness=lateness, overtime=vehicle.overtime_cost * self.overtime)

    # Times

    @cached_property
    def driving_times(self) -> Floats:
        """Return this vehicle's travel time from each activity to the next."""
        instance = self.instance
        slowness = instance.slowness(self.vehicle)
        times = instance.travel_time(self.path[:-1], self.path[1:]) * slowness

        outset = self.outset
        if outset is not None and outset.is_out:
            if self.path[1] == outset.towards:
                times[0] = outset.arrival - outset.time
            else:
                times[0] = outset.free_at - outset.time + instance.travel_time(outset.towards, self.path[1]) * slowness
        return times

    @cached_property
    def services(self) -> Floats:
        """Return how long each activity takes. The start and the end take no time."""
        return np.concatenate([[0.0], self.instance.services[self.path[1:-1]], [0.0]])

    @cached_property
    def releases(self) -> list[float]:
        """Return for each trip the time at which the last of its goods is released."""
        release = self.instance.release
        return [0.0 if release is None else float(release[trip].max(initial=0)) for trip in self.trips]

    @property
    def break_rule(self) -> Break | None:
        """Return the break that the driver must take if the day is long enough, or None if there is no such rule."""
        return Break.of(self.vehicle)

    @cached_property
    def times(self) -> Times:
        instance = self.instance
        day = (self._steps(), self.reloads, self.releases[1:], self._several_windows(), self.break_rule)
        if not instance.allows_delays:
            return timetable(*day)

        if not self.vehicle.hour_cost:
            # A day that needs no delay is then the cheapest, and is much quicker to find.
            shortest = timetable(*day)
            if not shortest.is_delayed(self.services, self.vehicle):
                return shortest
        return timetable(*day, Leeway(self.allowed_lateness, self.along(instance.late_prices), self.vehicle))

    def _steps(self) -> Steps:
        """Return a step for each activity, within its place's hours and what else bounds the two ends of the day."""
        earliest, latest = self.instance.hours(self.path)
        if self.vehicle.is_open:
            # The end repeats the last stop, whose window bounds only the start of its service.
            earliest[-1] = 0.0
            latest[-1] = np.inf

        ends = [0, -1]
        earliest[ends] = np.maximum(earliest[ends], self.vehicle.earliest)
        latest[ends] = np.minimum(latest[ends], self.vehicle.latest + self.vehicle.allowed_overtime)

        earliest[0] = max(earliest[0], self.releases[0])
        if self.route.departure is not None:
            earliest[0] = max(earliest[0], self.route.departure)
            latest[0] = min(latest[0], earliest[0])
        if self.outset is not None and self.outset.is_out:
            earliest[0] = latest[0] = self.outset.time
        return Steps(np.append(0.0, self.driving_times), self.services, earliest, latest)

    def _several_windows(self) -> dict[int, list[Window]]:
        """Return the windows of each visit that has more than one, by its position."""
        gaps = self.instance.gaps
        if not gaps:
            return {}
        visits = zip(self.visits.tolist(), self.stops.tolist(), strict=True)
        return {position: self.instance.windows_of(stop) for position, stop in visits if gaps[stop]}

    @property
    def taken_break(self) -> TakenBreak | None:
        """Return when and where the driver takes the break, or None if the day has none."""
        return None if self.break_rule is None else self.times.taken_break

    @property
    def arrival(self) -> Floats:
        return self.times.arrival

    @property
    def start(self) -> Floats:
        return self.times.start

    @property
    def latest(self) -> Floats:
        return self.times.latest

    @property
    def waiting(self) -> Floats:
        return self.start - self.arrival

    @property
    def late(self) -> Floats:
        """Return by how much each activity is later than it may be at any price, which is a violation."""
        return beyond_rounding(self.times.past_latest(self.services) - self.allowed_lateness, self.start)

    @property
    def allowed_lateness(self) -> Floats:
        """Return how late each activity may be."""
        return self.along(self.instance.allowed_lateness)

    @property
    def minutes_late(self) -> Floats:
        """Return by how much each activity is late, as far as it may be. This is the lateness that has a price."""
        return np.minimum(self.times.past_latest(self.services), self.allowed_lateness)

    @property
    def overtime(self) -> float:
        """Return by how much the day passes its shift's end or its limit on duration, as far as it may."""
        allowed = self.vehicle.allowed_overtime
        return min(self.times.past_working_hours(self.vehicle), allowed) if allowed else 0.0

    @property
    def duration(self) -> float:
        return float(self.start[-1] - self.start[0])


def time_text(instance: Instance, minutes: float) -> str:
    """Format a time: as a time of day where the instance has a clock of real minutes, and else as a number."""
    if not instance.in_minutes or not instance.timed or not np.isfinite(minutes):
        return f"{round(minutes, 2):.10g}"
    hour, minute = divmod(round(minutes), 60)
    return f"{hour:02}:{minute:02}"
