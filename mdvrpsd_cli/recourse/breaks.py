"""All that the simulator knows of the driver's break.

A driver has one break a day, which must begin within its window. It is taken where the plan has it, or on an earlier
leg if the day runs so late that it cannot wait. A driver who has given up, or who drives for the second stage, has no
plan for the legs ahead, and takes it on the way only when it cannot wait.
"""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..compiled.decorators import Record, inlined
from ..compiled.problem import Problem, base_at
from ..model.plan.evaluator import Activities
from .clock import TIME_TOLERANCE

DEPARTURE_TOLERANCE = 1e-6


class PlannedBreak(IntEnum):
    """A step of the plan may have the break in one of two places."""

    NONE = 0
    ON_THE_WAY = 1
    AFTER_SERVICE = 2  # at a depot, while the vehicle waits to leave


def planned_breaks(route: Activities) -> NDArray[np.int16]:
    """Return the `PlannedBreak` of each of the route's activities."""
    breaks = np.zeros(len(route.path), np.int16)
    taken = route.taken_break
    if taken is None:
        return breaks
    if taken.is_on_the_way:
        breaks[taken.before] = PlannedBreak.ON_THE_WAY
    else:
        breaks[taken.before - 1] = PlannedBreak.AFTER_SERVICE
    return breaks


@inlined
def owe_break(driver: Record) -> None:
    """Begin a driver's day, with the break still to come."""
    driver.is_rested = False


@inlined
def waive_break_of_planned_route(problem: Problem, driver: Record) -> None:
    """Let a driver who leaves now off the break, if the vehicle's type has none or its window is over."""
    _waive_break(problem, driver, DEPARTURE_TOLERANCE)


@inlined
def waive_break_of_second_route(problem: Problem, driver: Record) -> None:
    """Let a driver who leaves now for the second stage off the break, on the same terms but with no tolerance."""
    _waive_break(problem, driver, 0.0)


@inlined
def _waive_break(problem: Problem, driver: Record, tolerance: float) -> None:
    vehicle = base_at(problem, driver.base)
    if vehicle.break_time == 0 or driver.clock >= vehicle.break_latest - tolerance:
        driver.is_rested = True


@inlined
def rest_before_step(problem: Problem, driver: Record, step: Record) -> None:
    """Add the break to the leg that has just reached this step, if it is planned there or cannot wait."""
    if driver.is_rested:
        return
    if step.planned_break == PlannedBreak.ON_THE_WAY and not driver.has_given_up:
        _take_break(problem, driver)
    else:
        rest_if_due(problem, driver, step.place)


@inlined
def rest_if_due(problem: Problem, driver: Record, place: int) -> None:
    """Add the break to the leg that has just reached this place, if it would be too late once the place is served."""
    if driver.is_rested:
        return
    free_again = driver.clock
    if place < problem.facts.customers:
        free_again = max(driver.clock, problem.stops[place].earliest) + problem.stops[place].service
    if free_again > base_at(problem, driver.base).break_latest + TIME_TOLERANCE:
        _take_break(problem, driver)


@inlined
def rest_before_end(problem: Problem, driver: Record) -> None:
    """Add the break to the leg that has just ended a route, if it is too late to take it afterwards."""
    if not driver.is_rested and driver.clock > base_at(problem, driver.base).break_latest + TIME_TOLERANCE:
        _take_break(problem, driver)


@inlined
def rest_after_call(problem: Problem, driver: Record, step: Record) -> None:
    """Take the break at the depot where this step has just been served, if it is planned there."""
    if step.planned_break == PlannedBreak.AFTER_SERVICE and not driver.is_rested:
        _take_break(problem, driver)


@inlined
def _take_break(problem: Problem, driver: Record) -> None:
    vehicle = base_at(problem, driver.base)
    driver.clock = max(driver.clock, vehicle.break_earliest) + vehicle.break_time
    driver.is_rested = True
