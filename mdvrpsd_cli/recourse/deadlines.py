"""The simulator's tables of when stops and vehicles are due, and of what lateness and overtime cost."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.job.instance import Instance
from .day import SHIFT


def write_deadlines(customers: NDArray[Any], instance: Instance, pace: float) -> None:
    """Note in each customer's record when it is due, and on which terms it may be late."""
    _, closings = instance.hours(instance.customers)
    customers["due"] = closings / pace


def shifts_of_bases(instance: Instance, pace: float) -> NDArray[Any]:
    """Return a `SHIFT` for each base."""
    _, closings = instance.hours(instance.depots)
    shifts = np.zeros((len(instance.vehicle_types), len(closings)), SHIFT)
    for of_type, vehicle in zip(shifts, instance.vehicle_types, strict=True):
        of_type["ends"] = vehicle.latest / pace
        of_type["max_duration"] = (vehicle.max_duration or np.inf) / pace
        of_type["depot_closes"] = np.inf if vehicle.is_open else closings / pace
    return shifts.ravel()
