"""The simulator's tables of when stops and vehicles are due, and of what lateness and overtime cost."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.job.instance import Instance
from ..model.plan.evaluator import Activities
from .day import SHIFT


def write_deadlines(customers: NDArray[Any], instance: Instance, routes: Sequence[Activities], pace: float) -> None:
    """Note in each customer's record when it is due, and on which terms it may be late."""
    _, closings = instance.hours(instance.customers)
    customers["due"] = closings / pace
    customers["late_cost"] = instance.late_prices * pace
    customers["max_late"] = instance.allowed_lateness / pace

    customers["planned_closing"] = np.inf
    if instance.gaps and instance.allows_delays:
        for route in routes:
            _write_gaps(customers, route, pace)


def _write_gaps(customers: NDArray[Any], route: Activities, pace: float) -> None:
    """Note until when each stop is served late after its planned window, if another window follows.

    That is for as long as is allowed, and as the plan has it or the next window is the further off.
    """
    instance = route.instance
    for visit, stop in zip(route.visits, route.stops, strict=True):
        closing = route.latest[visit]
        later_openings = [opening for opening, _ in instance.windows_of(stop) if opening > closing]
        if later_openings:
            worth_until = max((closing + later_openings[0]) / 2, route.start[visit])
            customers["planned_closing"][stop] = closing / pace
            customers["waits_after"][stop] = min(worth_until, closing + instance.allowed_lateness[stop]) / pace


def shifts_of_bases(instance: Instance, pace: float) -> NDArray[Any]:
    """Return a `SHIFT` for each base."""
    _, closings = instance.hours(instance.depots)
    shifts = np.zeros((len(instance.vehicle_types), len(closings)), SHIFT)
    for of_type, vehicle in zip(shifts, instance.vehicle_types, strict=True):
        of_type["ends"] = vehicle.latest / pace
        of_type["max_duration"] = (vehicle.max_duration or np.inf) / pace
        of_type["depot_closes"] = np.inf if vehicle.is_open else closings / pace
        of_type["overtime_cost"] = vehicle.overtime_cost * pace
        of_type["max_overtime"] = vehicle.allowed_overtime / pace
    return shifts.ravel()
