"""When a route's activities happen. Its windows, its break and its departure are chosen to make its day shortest.

Where it may be late at a price, they are chosen to make it cheapest.
"""

from typing import NamedTuple

import numpy as np

from ..job.breaks import Break
from ..job.distances import Floats, Integers
from ..job.fleet import VehicleType
from ..job.groups import Window
from ..job.instance import TOLERANCE
from .break_placing import STEPS_OF_A_BREAK, TakenBreak, with_break_placed
from .cheapest_day import Leeway, cheapest_steps
from .timing import Steps, in_best_windows, schedule


class Times(NamedTuple):
    """The times of a route. Each array has an entry for each activity but the break."""

    arrival: Floats
    start: Floats
    leaving: Floats
    latest: Floats  # the latest start that is on time
    taken_break: TakenBreak | None = None

    def past_latest(self, services: Floats) -> Floats:
        """Return by how much each activity passes its latest, given how long each takes."""
        # A reload may begin in time and yet be left too late, after a break or a wait for its goods.
        return beyond_rounding(self.leaving - services - self.latest, self.start)

    def past_working_hours(self, vehicle: VehicleType) -> float:
        """Return by how much the day passes this vehicle's shift or its limit on duration, whichever is more."""
        end = self.start[-1]
        due = min(vehicle.latest, self.start[0] + (vehicle.max_duration or np.inf))
        return float(beyond_rounding(end - due, end))

    def is_delayed(self, services: Floats, vehicle: VehicleType) -> bool:
        """Tell whether an activity, the break or the day's end is later than it should be."""
        misses_break = self.taken_break is not None and self.taken_break.start > self.taken_break.latest_start
        return bool(misses_break or self.past_latest(services).any() or self.past_working_hours(vehicle))


def beyond_rounding(excess: Floats, times: Floats) -> Floats:
    """Return each time's excess over some limit, or 0 where rounding can explain it."""
    return np.where(excess > TOLERANCE * np.maximum(times, 1), excess, 0.0)


def timetable(
    activities: Steps,
    reloads: Integers,
    releases: list[float],
    several_windows: dict[int, list[Window]],
    break_rule: Break | None,
    leeway: Leeway | None = None,
) -> Times:
    """Work out a route's times, given a step for each of its activities.

    `reloads` are the positions of the activities that load a further trip, and `releases` say when each of those trips
    may leave. `several_windows` has the windows of the activities that have a choice, by position. With a `leeway`,
    which is by activity too, the day is the cheapest, and otherwise the least late.
    """
    # A reload takes two steps: the loading, and leaving the depot once the goods are released.
    steps = activities
    positions = np.arange(len(activities.travel))
    first_steps = positions + np.searchsorted(reloads, positions)
    last_steps = first_steps.copy()
    if len(reloads):
        closing_times = activities.latest[reloads]
        steps = activities.inserting(reloads + 1, travel=0.0, service=0.0, earliest=releases, latest=closing_times)
        last_steps[reloads] += 1

    if not np.isfinite(steps.travel.sum()):
        # A closed leg is a violation of its own, so the route is given no times that could add to it.
        zeros = np.zeros(len(positions))
        return Times(zeros, zeros, zeros, activities.latest)

    window_choices = {int(first_steps[position]): windows for position, windows in several_windows.items()}
    if leeway is not None:
        minutes = np.insert(leeway.minutes, reloads + 1, 0.0)
        prices = np.insert(leeway.prices, reloads + 1, 0.0)
        steps, break_step = cheapest_steps(steps, window_choices, break_rule, Leeway(minutes, prices, leeway.vehicle))
    elif break_rule is None:
        steps = in_best_windows(steps, window_choices)
        break_step = None
    else:
        steps, break_step = with_break_placed(steps, window_choices, break_rule)
    if break_step is not None:
        first_steps[first_steps >= break_step] += STEPS_OF_A_BREAK
        last_steps[last_steps >= break_step] += STEPS_OF_A_BREAK

    step_arrivals, step_starts = schedule(steps)
    leaving = step_starts[last_steps] + steps.service[last_steps]
    latest = steps.latest[first_steps]
    latest[reloads] -= activities.service[reloads]  # The vehicle must have left again when the depot closes.

    # Loading waits for the goods, and so ends as the vehicle leaves, unless the break is taken meanwhile.
    start = step_starts[first_steps]
    loads_just_in_time = last_steps == first_steps + 1
    start = np.where(loads_just_in_time, np.maximum(leaving - activities.service, start), start)

    taken_break = None
    if break_rule is not None and break_step is not None:
        following = int(np.searchsorted(first_steps, break_step))
        taken_break = _as_taken(break_rule, following, step_starts[break_step], leaving[following - 1])
    return Times(step_arrivals[first_steps], start, leaving, latest, taken_break)


def _as_taken(rule: Break, following: int, free_at: float, previous_left_at: float) -> TakenBreak:
    start = float(rule.start_when_free_at(free_at))
    return TakenBreak(
        before=following,
        start=start,
        end=start + rule.duration,
        latest_start=rule.latest,
        is_on_the_way=bool(start >= previous_left_at),
    )
