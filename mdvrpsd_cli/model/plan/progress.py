"""How far one route has got, from what was filled in and from what the clock proves."""

from collections.abc import Container, Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...notes import warn
from ..errors import InputError
from ..job.instance import Instance
from .evaluator import Activities, time_text
from .plan import Plan
from .route import Kind, Route

FAR_OFF = 360.0  # A time that is so many minutes from the planned one is probably a slip.
ROUNDING = 1.0  # People write whole minutes, so a time within this of the planned one is on schedule.


@dataclass(frozen=True)
class DayRecord:
    """All that is known at the time `now`: the plan as it was filled in, and the pickup of each `served` stop."""

    instance: Instance
    plan: Plan
    served: Mapping[str, float]
    now: float


class Progress:
    """One route of a day that is under way. Activities are known by their positions in `day`.

    `day` is the route's own. It lacks the stops that are gone from the job, and `gone` has their ids by the activity
    before each. `left` says when the vehicle left each activity that is over, and `done` are the stops that it served.
    A vehicle is taken to have made its start and its calls as soon as it could, unless it broke down, or would have to
    load goods that are `not_back` yet. Those activities are `presumed`.
    """

    def __init__(self, record: DayRecord, number: int, route: Route, is_broken: bool, not_back: Container[str]) -> None:
        self.record = record
        self.now = record.now
        self._not_back = not_back
        self.gone: dict[str, int] = {}
        self.left: dict[int, float] = {}
        self.presumed: list[int] = []
        self.day = Activities(record.instance, self._without_gone_stops(route, record.plan.done_at.get(number, {})))
        self.ids = [record.instance.ids[place] for place in self.day.path]
        self.done = [position for position in self.day.visits.tolist() if self.ids[position] in record.served]
        self.break_done_at = record.plan.done_at.get(number, {}).get("break")

        if self.day.vehicle.is_open:
            self.left.pop(len(self.ids) - 1, None)  # Its end is its last stop, where the vehicle stays.
        self._require_plausible_times()
        self._complete_times()
        if self.day.outset is not None and self.day.is_out:
            self.left[0] = self.day.outset.time
        if not is_broken:
            self._presume_start(was_seen=number in record.plan.sightings)
            self._presume_calls()

    def _without_gone_stops(self, route: Route, done_at: Mapping[int | str, float]) -> Route:
        """Return the route with only the job's places, and note the times of its activities."""
        steps: list[tuple[Kind, str]] = []
        activities = [(Kind.START, route.start), *route.steps, (Kind.END, route.end)]
        for written_position, (kind, name) in enumerate(activities):
            if kind is Kind.CUSTOMER and name not in self.record.instance.index:
                self.gone[name] = len(steps) - 1
            else:
                steps.append((kind, name))
            # Nobody knows where a stop that is gone was, so its time counts for the place before it.
            if written_position in done_at:
                self.left[len(steps) - 1] = done_at[written_position]
        return route.with_steps(steps[1:-1])

    def _require_plausible_times(self) -> None:
        instance = self.day.instance
        for position, time in self.left.items():
            told = f"{self.ids[position]} has a done_at of {clock(instance, time)}"
            if time > self.now:
                raise InputError(f"{told}, after --at; mend one of them")
            if instance.timed and abs(time - self.day.times.leaving[position]) > FAR_OFF:
                warn(f"{told}, but was planned for {clock(instance, self.day.start[position])}; check it")

    def _complete_times(self) -> None:
        """Undo the rounding of times, and give a served stop that has none its planned one, in order with the rest."""
        planned = self.day.times.leaving.tolist()
        for position, time in self.left.items():
            if abs(time - planned[position]) <= ROUNDING:
                self.left[position] = min(planned[position], self.now)
        for position in self.done:
            earlier = [time for other, time in self.left.items() if other < position]
            later = [time for other, time in self.left.items() if other > position]
            self.left.setdefault(position, min([max([planned[position], *earlier]), *later, self.now]))

    # What nobody wrote down

    def _presume_start(self, was_seen: bool) -> None:
        """Take a vehicle of which nothing is known to have left as planned, unless its first stop is overdue."""
        if self.left:
            return
        departure, first_stop_done = self.day.times.leaving[:2].tolist()
        is_on_schedule = self.day.instance.timed and departure < self.now <= first_stop_done + ROUNDING
        if was_seen or (is_on_schedule and self._could_load(0)):
            self.left[0] = min(departure, self.now) if self.day.instance.timed else self.now
            self.presumed.append(0)

    def _presume_calls(self) -> None:
        """Take the calls and the end that follow the last thing done as made, as far as there has been time."""
        day = self.day
        while self.left and day.kinds[self.last] is not Kind.END and day.kinds[self.last + 1] is not Kind.CUSTOMER:
            call = self.last + 1
            leaving = max(self.arrival_at_next + day.services[call], day.times.leaving[call])
            if leaving > self.now or not self._could_load(call):
                return
            if day.kinds[call] is Kind.END and (day.vehicle.is_open or self.has_stops_behind):
                return
            self.left[call] = float(leaving)
            self.presumed.append(call)

    def _could_load(self, position: int) -> bool:
        loadings = [0, *self.day.reloads.tolist()]
        if position not in loadings:
            return True
        trip = self.day.trips[loadings.index(position)]
        return not any(self.day.instance.ids[stop] in self._not_back for stop in trip)

    # Where it is

    @property
    def order(self) -> list[int]:
        """Return the activities that are over, in the order in which they were left."""
        return sorted(self.left, key=lambda position: (self.left[position], position))

    @property
    def last(self) -> int:
        return self.order[-1] if self.left else 0

    @property
    def gone_since_last(self) -> list[str]:
        """Return the stops that are gone from the job, and came between its last activity and the next."""
        return [name for name, before_it in self.gone.items() if before_it == self.last]

    @property
    def has_stops_behind(self) -> bool:
        """Tell whether the driver has passed over a stop of the present trip, of which there is no news."""
        passed_over = (position for position in self.present_trip if position not in self.left)
        return any(self.ids[position] not in self.record.plan.statuses for position in passed_over)

    @property
    def loaded(self) -> int:
        """Return the activity at which the present trip was loaded."""
        return max([0, *self.day.reloads[self.day.reloads <= self.last].tolist()])

    @property
    def emptied(self) -> int:
        """Return the activity at which the pickups were last emptied, or 0."""
        return max([0, *self.day.emptyings[self.day.emptyings <= self.last].tolist()])

    @property
    def trip_end(self) -> int:
        return min([len(self.ids) - 1, *self.day.reloads[self.day.reloads > self.last].tolist()])

    @property
    def present_trip(self) -> list[int]:
        """Return the stops of the trip that it is on."""
        loaded = self.loaded
        trip_end = self.trip_end
        return [position for position in self.day.visits.tolist() if loaded < position < trip_end]

    @property
    def arrival_at_next(self) -> float:
        """Return when it reaches the activity after its last at the earliest, with any break that it has begun."""
        arrival = self._arrival_without_break
        rule = self.day.break_rule
        if rule is None or not self._rests_on_this_leg:
            return arrival
        return max(rule.start_when_free_at(arrival) + rule.duration, self.break_done_at or 0.0)

    @property
    def _arrival_without_break(self) -> float:
        return self.left[self.last] + float(self.day.driving_times[self.last])

    # The break

    @property
    def has_rested(self) -> bool:
        """Tell whether the break is over or has begun. One that was planned before the last thing done counts."""
        taken = self.day.taken_break
        is_behind = taken is not None and self.last >= taken.before
        return self.break_done_at is not None or is_behind or self._rests_on_this_leg

    @property
    def _rests_on_this_leg(self) -> bool:
        if self.break_done_at is not None:
            return self.break_done_at > self.left[self.last]
        rule = self.day.break_rule
        taken = self.day.taken_break
        if rule is None or taken is None or taken.before != self.last + 1:
            return False
        # A break may be anywhere on its leg, so it is still to come for as long as the vehicle is driving.
        return self.now > min(rule.start_when_free_at(self._arrival_without_break), rule.latest)

    # What it has done

    def collected_since(self, position: int) -> list[float]:
        """Return by load what it has collected after this activity. In further loads that is as planned."""
        served = self.record.served
        stops = [done for done in self.done if done > position]
        at_gone_stops = sum(served.get(name, 0.0) for name, before in self.gone.items() if before >= position)
        main = sum(served[self.ids[stop]] for stop in stops) + at_gone_stops
        further = [self.day.along(dimension.pickup)[stops].sum() for dimension in self.day.instance.dimensions]
        return [float(amount) for amount in (main, *further)]

    @property
    def distance(self) -> float:
        """Return how far it has driven up to its last activity."""
        day = self.day
        calls = (position for position in range(self.last) if day.kinds[position] is not Kind.CUSTOMER)
        passed = np.array(list(dict.fromkeys([0, *sorted({*self.left, *calls})])))
        legs = day.instance.distances.between(day.path[passed[:-1]], day.path[passed[1:]])
        if len(passed) > 1 and passed[1] == 1:
            legs[0] = day.legs[0]
        return float(legs.sum())

    @property
    def departure(self) -> float:
        """Return when it left its depot, or else the latest at which it could have."""
        first = self.order[0]
        day = self.day
        without_waiting = day.times.leaving[first] - day.start[0] - day.waiting[: first + 1].sum()
        return self.left[first] - float(without_waiting)


def clock(instance: Instance, minutes: float) -> str:
    """Format a time as a time of day, even for a job that has no windows."""
    if not instance.timed:
        instance = replace(instance, windows=instance.hours(range(len(instance.ids))).T)
    return time_text(instance, minutes)
