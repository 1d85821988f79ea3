"""The departure, the windows and the place of the break that make a day cheapest, where it may be late at a price.

With its windows and its break fixed, a day's cost is convex and piecewise linear in its departure. So the best
departure is one at which some step just meets a limit. All of those are followed through the day together, and each
branches at every choice of a window or of the break.
"""

from typing import NamedTuple

import numpy as np

from ..job.breaks import Break
from ..job.distances import Booleans, Floats, Integers
from ..job.fleet import VehicleType
from ..job.groups import Window
from ..job.instance import TOLERANCE
from .break_placing import with_break_before
from .timing import Steps

# These three are in units of the dearest price of a minute.
VIOLATION_PRICE = 1e12  # A minute past a hard limit outweighs every cost.
TOKEN_PRICE = 1e-7  # Lateness and overtime that are free are still avoided where they can be.
SAME_COST = 1e-10

NO_BREAK = 0  # No break can come before the first step.


class Leeway(NamedTuple):
    """How late each step may be and at what price a minute, and the vehicle, which has the terms of overtime."""

    minutes: Floats
    prices: Floats
    vehicle: VehicleType


class _Days(NamedTuple):
    """Ways through the day up to the end of some step. Each array has an entry for each way."""

    departure: Floats
    clock: Floats
    cost: Floats
    break_step: Integers  # the step that follows the break, or NO_BREAK
    windows: Integers  # a column for each step so far that had a choice: the number of the window used

    def only(self, ways: Integers | Booleans) -> "_Days":
        return _Days._make(values[ways] for values in self)


def cheapest_steps(
    steps: Steps, window_choices: dict[int, list[Window]], rule: Break | None, leeway: Leeway
) -> tuple[Steps, int | None]:
    """Return the steps of the cheapest day with any break among them, and the break's first step, or else None.

    The first step opens at that day's departure. Of equally cheap days, the least late is taken, and then the shortest.
    """
    vehicle = leeway.vehicle
    unit = max(leeway.prices.max(), vehicle.overtime_cost, vehicle.hour_cost / 60) or 1.0
    days = _whole_days(steps, window_choices, rule, leeway._replace(prices=leeway.prices / unit))
    costs = days.cost + _cost_of_hours(days, vehicle, unit)

    cheapest = days.only(costs <= costs.min() + SAME_COST)
    durations = np.round(cheapest.clock - cheapest.departure, 9)
    best = np.lexsort((cheapest.break_step, cheapest.departure, durations))[0]

    steps = steps._replace(earliest=steps.earliest.copy(), latest=steps.latest.copy())
    steps.earliest[0] = cheapest.departure[best]
    for step, window in zip(sorted(window_choices), cheapest.windows[best], strict=True):
        steps.earliest[step], steps.latest[step] = window_choices[step][window]

    break_step = int(cheapest.break_step[best])
    if rule is None or break_step == NO_BREAK:
        return steps, None
    return with_break_before(break_step, steps, rule), break_step


def _whole_days(steps: Steps, window_choices: dict[int, list[Window]], rule: Break | None, leeway: Leeway) -> _Days:
    """Return the ways through the whole day that keep the rule for the break, with the cost of their lateness."""
    departures = _departures(steps, window_choices, rule, leeway)
    count = len(departures)
    days = _Days(departures, departures, np.zeros(count), np.full(count, NO_BREAK), np.zeros((count, 0), int))

    for step in range(1, len(steps.travel)):
        arriving = days._replace(clock=days.clock + steps.travel[step])
        if rule is not None:
            arriving = _together([arriving, _resting_on_the_way(days, step, steps.travel[step], rule)])

        if step in window_choices:
            days = _in_each_window(arriving, step, window_choices[step], leeway)
        else:
            days = _begun(arriving, step, (steps.earliest[step], steps.latest[step]), leeway)
        days = days._replace(clock=days.clock + steps.service[step])
        if rule is not None or step in window_choices:
            days = _unbeaten(days)

    if rule is None:
        return days
    needs_none = (_excess(days.clock, rule.latest) == 0) | (days.departure >= rule.latest)
    return days.only(needs_none | (days.break_step != NO_BREAK))


def _departures(steps: Steps, window_choices: dict[int, list[Window]], rule: Break | None, leeway: Leeway) -> Floats:
    """Return the departures among which the best must be."""
    first = steps.earliest[0]
    last = steps.latest[0]
    if last <= first:
        return np.array([first])

    # Each of these is a departure at which a step would just meet a limit, if the vehicle never waited.
    elapsed = np.cumsum(steps.travel + steps.service) - steps.service
    openings = [steps.earliest - elapsed]
    closings = [steps.latest - elapsed, steps.latest + leeway.minutes - elapsed]
    for step, windows in window_choices.items():
        opening, closing = np.transpose(windows) - elapsed[step]
        openings.append(opening)
        closings += [closing, closing + leeway.minutes[step]]
    if rule is not None:
        openings.append(rule.earliest - elapsed)
        closings.append(rule.latest - elapsed - steps.service)

    vehicle = leeway.vehicle
    departures = np.concatenate([*openings, *closings])
    if vehicle.max_duration is not None:
        ends = np.append(np.concatenate(openings) + elapsed[-1], vehicle.latest)
        at_the_limit = ends - vehicle.max_duration
        at_the_limit = at_the_limit[np.isfinite(at_the_limit)]
        departures = np.concatenate([departures, at_the_limit, at_the_limit - vehicle.allowed_overtime])
    if rule is not None:
        departures = np.concatenate([departures, departures - rule.duration, departures + rule.duration])
    return np.unique(np.clip(departures[np.isfinite(departures)], first, last))


def _resting_on_the_way(days: _Days, step: int, travel: float, rule: Break) -> _Days:
    """Return the ways that have had no break, as they reach this step if they take it on the way."""
    days = days.only(days.break_step == NO_BREAK)
    return days._replace(
        clock=np.maximum(days.clock + travel, rule.earliest) + rule.duration,
        cost=days.cost + VIOLATION_PRICE * _excess(days.clock, rule.latest),
        break_step=np.full(len(days.clock), step),
    )


def _in_each_window(days: _Days, step: int, windows: list[Window], leeway: Leeway) -> _Days:
    branches = []
    for number, window in enumerate(windows):
        chosen = np.column_stack([days.windows, np.full(len(days.clock), number)])
        branches.append(_begun(days._replace(windows=chosen), step, window, leeway))
    return _together(branches)


def _begun(days: _Days, step: int, window: Window, leeway: Leeway) -> _Days:
    """Return the ways as they begin this step in this window, or after it."""
    opening, closing = window
    start = np.maximum(days.clock, opening)
    price = (leeway.prices[step] + TOKEN_PRICE) * _excess(start, closing)
    penalty = VIOLATION_PRICE * _excess(start, closing + leeway.minutes[step])
    return days._replace(clock=start, cost=days.cost + price + penalty)


def _cost_of_hours(days: _Days, vehicle: VehicleType, unit: float) -> Floats:
    """Return what each whole day's duration and overtime cost."""
    duration = days.clock - days.departure
    max_duration = vehicle.max_duration or np.inf
    overtime = np.maximum(_excess(days.clock, vehicle.latest), _excess(duration, max_duration))
    price = vehicle.hour_cost / 60 / unit * duration + (vehicle.overtime_cost / unit + TOKEN_PRICE) * overtime
    return price + VIOLATION_PRICE * _excess(duration, max_duration + vehicle.allowed_overtime)


def _excess(times: Floats, limit: float) -> Floats:
    """Return by how much each time passes the limit. It forgives less than the checker, which so accepts the day."""
    excess = times - limit
    return np.where(excess > TOLERANCE * max(limit, 1) / 1.5, excess, 0.0)


def _together(branches: list[_Days]) -> _Days:
    return _Days._make(map(np.concatenate, zip(*branches, strict=True)))


def _unbeaten(days: _Days) -> _Days:
    """Drop each way that is no sooner and no cheaper than another with the same departure and the same need of rest."""
    has_rested = days.break_step != NO_BREAK
    _, departure_number = np.unique(days.departure, return_inverse=True)
    _, cost_rank = np.unique(days.cost, return_inverse=True)
    group = 2 * departure_number + has_rested

    # Each group's keys are below all of the groups before it, so one running minimum serves them all.
    order = np.lexsort((cost_rank, days.clock, group))
    keys = (cost_rank - group * len(order))[order]
    is_cheapest_so_far = np.append(True, keys[1:] < np.minimum.accumulate(keys)[:-1])
    return days.only(order[is_cheapest_so_far])
