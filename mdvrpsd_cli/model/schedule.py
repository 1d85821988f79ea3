"""When a route is where."""

from dataclasses import dataclass

import numpy as np

from .distances import Floats
from .instance import TOLERANCE, Instance
from .plan import Route


@dataclass(frozen=True)
class Schedule:
    """Each array has an entry for every place of the route's path. `start` is of its service."""

    arrival: Floats
    start: Floats
    latest: Floats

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


def schedule(instance: Instance, route: Route) -> Schedule:
    """The vehicle leaves as late as shortens its waiting without making a stop late, and no later."""
    path, vehicle = route.path(instance), route.vehicle_type(instance)
    earliest, latest = np.tile([[0.0], [np.inf]], len(path)) if instance.windows is None else instance.windows[path].T
    ends = [0, -1]
    earliest[ends], latest[ends] = (
        np.maximum(earliest[ends], vehicle.earliest),
        np.minimum(latest[ends], vehicle.latest),
    )
    steps = instance.travel_time(path[:-1], path[1:]) + np.concatenate([[0.0], instance.service[path[1:-1]]])
    elapsed = np.concatenate([[0.0], np.cumsum(steps)])  # if it never waited
    if not np.isfinite(elapsed[-1]):
        return Schedule(
            np.zeros(len(path)), np.zeros(len(path)), latest
        )  # a closed leg, which is a violation of its own
    # Waiting for a stop is as if the vehicle had left at that stop's opening less the time to get there.
    as_if_left = np.maximum.accumulate(earliest - elapsed)
    departure = min(as_if_left[-1], np.maximum(latest - elapsed, as_if_left).min())
    start = elapsed + np.maximum(as_if_left, departure)
    return Schedule(np.concatenate([start[:1], np.minimum(start[:-1] + steps, start[1:])]), start, latest)


def time_text(instance: Instance, minutes: float) -> str:
    """A time of day where the instance has real minutes, and else a number."""
    if not instance.in_minutes or not instance.timed or not np.isfinite(minutes):
        return f"{round(minutes, 2):.10g}"
    hours, rest = divmod(round(minutes), 60)
    return f"{hours:02}:{rest:02}"
