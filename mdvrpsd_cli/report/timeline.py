"""The geometry of the HTML report's timeline, which has a lane for each vehicle's day."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..model.job.instance import Instance
from ..model.plan.evaluator import Activities, time_text
from ..model.plan.route import Kind
from .charts import round_ticks

LEAST_BAR_WIDTH = 0.15  # per cent, so that a stop without service time still shows
LEAST_WAIT = 1e-6
MOST_HOUR_TICKS = 6
WANTED_TICKS = 5  # where times are plain numbers
LAST_TICK_SHARE = 0.95  # a label further right would be cut off


class Period(NamedTuple):
    """A part of a vehicle's day. What it is `doing` is a class of the style sheet."""

    doing: str
    start: float
    end: float
    customer: str = ""


class Bar(NamedTuple):
    """A period as it is drawn, in per cent of the timeline's width. The template unpacks it in this order."""

    doing: str
    left: float
    width: float
    customer: str
    tooltip: str


class Tick(NamedTuple):
    """A time on the axis, at so many per cent of the timeline's width."""

    left: float
    label: str


class Timeline(NamedTuple):
    """Each route has its list of bars, of which later ones cover earlier ones."""

    bars: list[list[Bar]]
    ticks: list[Tick]


def timeline(instance: Instance, routes: list[Activities]) -> Timeline | None:
    """Lay the routes out from the first departure to the last return, or return None if there are no times to show."""
    if not routes or not instance.tells_time:
        return None
    first = min(route.start[0] for route in routes)
    last = max(route.start[-1] for route in routes)
    span = max(last - first, 1e-9)

    def per_cent(duration: float) -> float:
        return 100 * duration / span

    def bar(period: Period) -> Bar:
        left = per_cent(period.start - first)
        width = max(per_cent(period.end - period.start), LEAST_BAR_WIDTH)
        times = f"{time_text(instance, period.start)}–{time_text(instance, period.end)}"
        tooltip = f"{period.customer or period.doing} {times}"
        return Bar(period.doing, round(left, 2), round(width, 2), period.customer, tooltip)

    ticks = [
        Tick(round(per_cent(time - first), 2), time_text(instance, time))
        for time in _tick_times(instance, first, last, span)
        if time < first + LAST_TICK_SHARE * span
    ]
    return Timeline([[bar(period) for period in _periods(instance, route)] for route in routes], ticks)


def _periods(instance: Instance, route: Activities) -> Iterator[Period]:
    """Yield the whole day as driving, and then all else that the vehicle does, to be drawn over it."""
    times = route.times
    yield Period("driving", times.start[0], times.start[-1])

    activities = zip(route.kinds, route.path, times.arrival, times.start, times.leaving, strict=True)
    for kind, place, arrival, start, leaving in activities:
        if start > arrival + LEAST_WAIT:
            yield Period("waiting", arrival, start)
        if kind is Kind.CUSTOMER:
            yield Period("service", start, leaving, instance.ids[place])
        elif kind not in (Kind.START, Kind.END):
            yield Period("call", start, leaving)

    if route.taken_break is not None:
        yield Period("break", route.taken_break.start, route.taken_break.end)


def _tick_times(instance: Instance, first: float, last: float, span: float) -> Sequence[float]:
    """Return whole hours if the times are times of day, and else round numbers."""
    if not (instance.timed and instance.in_minutes):
        return round_ticks(first, first + span, WANTED_TICKS)
    hours_apart = math.ceil(span / (60 * MOST_HOUR_TICKS))
    return range(60 * math.ceil(first / 60), int(last), 60 * hours_apart)
