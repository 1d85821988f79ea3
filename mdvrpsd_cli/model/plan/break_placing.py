"""Where in a day the driver's break goes. Its rule is `job.breaks.Break`.

A break may be taken anywhere on a leg, so it is stated as two steps: setting out on the leg by the break's latest
start, and resting at the leg's end no sooner than its earliest. Every leg is tried, and so are the two kinds of day
for which no break is due. The windows are chosen together with the break, since each can rule out the other's best.
"""

import math
from typing import NamedTuple

from ..job.breaks import Break
from ..job.groups import Window
from .timing import Alternatives, Segment, Steps, best_joins, in_windows_of

STEPS_OF_A_BREAK = 2
LONGEST_WITHOUT_BREAK = 360  # A day of more minutes gets a warning if its vehicle has a break, yet none is due.


class TakenBreak(NamedTuple):
    """A break as a route takes it."""

    before: int  # the position of the activity that follows it
    start: float
    end: float
    latest_start: float
    is_on_the_way: bool  # If not, it is taken while waiting to leave the activity that it follows.

    @property
    def duration(self) -> float:
        return self.end - self.start


class _Placing(NamedTuple):
    """A way through the day with its break before a step. Before the first or after the last, the break is not due."""

    day: Segment
    before_step: int


def with_break_placed(steps: Steps, window_choices: dict[int, list[Window]], rule: Break) -> tuple[Steps, int | None]:
    """Return the steps of the best day with the break among them, and the break's first step, or None if none is due.

    Of equally good days, one without a break is preferred, and then the one whose break comes first.
    """
    alternatives = Alternatives(steps, window_choices)
    placings = _days_without_break(alternatives, rule) + _days_with_break(alternatives, rule)
    best = min(placings, key=lambda placing: placing.day.rank)

    steps = in_windows_of(best.day, steps)
    if best.before_step == 0:
        steps.earliest[0] = max(steps.earliest[0], rule.latest)
        return steps, None
    if best.before_step == len(steps.travel):
        steps.latest[-1] = min(steps.latest[-1], rule.latest)
        return steps, None
    return with_break_before(best.before_step, steps, rule), best.before_step


def _days_without_break(alternatives: Alternatives, rule: Break) -> list[_Placing]:
    """Return the days that are over by the break's latest start, and then those that begin no earlier."""
    by_latest = Segment(lateness=0.0, duration=0.0, earliest=0.0, latest=rule.latest)
    from_latest = Segment(lateness=0.0, duration=0.0, earliest=rule.latest, latest=math.inf)
    step_count = len(alternatives.travel)

    over_early = [_Placing(day.then(0.0, by_latest), step_count) for day in alternatives.whole_days]
    begun_late = [_Placing(from_latest.then(0.0, day), 0) for day in alternatives.whole_days]
    return over_early + begun_late


def _days_with_break(alternatives: Alternatives, rule: Break) -> list[_Placing]:
    """Return the days that have the break on one of their legs, those with the first leg first."""
    setting_out = Segment(lateness=0.0, duration=0.0, earliest=0.0, latest=rule.latest)
    resting = Segment(lateness=0.0, duration=rule.duration, earliest=rule.earliest, latest=math.inf)

    # The legs are taken from the last to the first, so that the ways to finish the day grow by a step at a time.
    placings = []
    endings = alternatives.of_step[-1]
    for step in reversed(range(1, len(alternatives.travel))):
        travel = alternatives.travel[step]
        for beginning in alternatives.up_to_step[step - 1]:
            rested = beginning.then(0.0, setting_out).then(travel, resting)
            placings += [_Placing(rested.then(0.0, ending), step) for ending in endings]
        endings = best_joins(alternatives.of_step[step - 1], travel, endings)
    return placings[::-1]


def with_break_before(step: int, steps: Steps, rule: Break) -> Steps:
    """Insert the break's two steps, of which the second takes over the travel to the step that follows."""
    with_break = steps.inserting(
        step,
        travel=(0.0, steps.travel[step]),
        service=(0.0, rule.duration),
        earliest=(0.0, rule.earliest),
        latest=(rule.latest, math.inf),
    )
    with_break.travel[step + STEPS_OF_A_BREAK] = 0.0
    return with_break
