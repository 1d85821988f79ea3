"""The time of a leg with calls and a break, as segments: see constraints/windows.py."""

import math

from ....compiled.decorators import inlined, kernel
from ....compiled.problem import Problem, base_at
from ..constraints.windows import Segment, at_base, joined, leg_time
from ..state import State
from .calls import NOWHERE, RELOADING, SITE_SECOND, UNLOADING, kind_of, reload_of, site_of

# A node's segments: the day up to its end, and from its beginning on; and, with releases, the first cut in two where
# its trip is loaded.
SO_FAR, TO_COME, UNTIL_LOADED, SINCE_LOADED = range(4)
# Where on a leg the break may be: on the way to a site, then to the depot; there; to a site, then to its end.
TO_FIRST_SITE, TO_DEPOT, AT_DEPOT, TO_SECOND_SITE, TO_THE_END = range(5)
NO_PAUSE = -1
NOTHING = (0.0, 0.0, 0.0, math.inf)


@inlined
def segment(state: State, node: int, which: int) -> Segment:
    table = state.segments
    return table[node, which, 0], table[node, which, 1], table[node, which, 2], table[node, which, 3]


@inlined
def keep(state: State, node: int, which: int, value: Segment) -> None:
    table = state.segments
    table[node, which, 0], table[node, which, 1], table[node, which, 2], table[node, which, 3] = value


@inlined
def earliest_end(stretch: Segment) -> float:
    return stretch[2] + stretch[0] - stretch[1]


@inlined
def visit(problem: Problem, customer: int, window: int) -> Segment:
    stop = problem.stops[customer]
    return (
        stop.service,
        0.0,
        problem.windows[stop.first_window + window, 0],
        problem.windows[stop.first_window + window, 1],
    )


@inlined
def ending(problem: Problem, base: int) -> Segment:
    vehicle = base_at(problem, base)
    return (0.0, 0.0, 0.0, vehicle.shift_latest) if vehicle.is_open else at_base(problem, base)


@inlined
def released(stretch: Segment, release: float, closing: float) -> Segment:
    return joined(stretch, 0.0, (0.0, max(release - closing, 0.0), min(release, closing), closing))


@inlined
def driving_time(problem: Problem, base: int, origin: int, destination: int) -> float:
    return 0.0 if destination == NOWHERE else base_at(problem, base).slowness * leg_time(problem, origin, destination)


@inlined
def _driven(problem: Problem, base: int, stretch: Segment, time: float, pauses: bool) -> Segment:
    """A break can begin on the way if the vehicle sets out by its latest. It is as good as one at the way's end."""
    if not pauses:
        return stretch[0] + time, stretch[1], stretch[2], stretch[3]
    vehicle = base_at(problem, base)
    setting_out = joined(stretch, 0.0, (0.0, 0.0, 0.0, vehicle.break_latest))
    return joined(setting_out, time, (vehicle.break_time, 0.0, vehicle.break_earliest, math.inf))


@kernel
def _by_way_of(
    problem: Problem, base: int, stretch: Segment, origin: int, site: int, destination: int, pause: int
) -> Segment:
    """The `pause` is 0 before the site, and 1 after it."""
    if site != NOWHERE:
        call = problem.stops[site]
        stretch = _driven(problem, base, stretch, driving_time(problem, base, origin, site), pause == 0)
        stretch, origin = joined(stretch, 0.0, (call.service, 0.0, call.earliest, call.latest)), site
    return _driven(problem, base, stretch, driving_time(problem, base, origin, destination), pause == 1)


@kernel
def until_loaded(problem: Problem, base: int, stretch: Segment, origin: int, calls: int, pause: int) -> Segment:
    """Of a leg with a reload."""
    depot, site = reload_of(problem, base, calls), NOWHERE if calls & SITE_SECOND else site_of(problem, calls)
    stretch, call = _by_way_of(problem, base, stretch, origin, site, depot, pause), problem.stops[depot]
    stretch = joined(stretch, 0.0, (call.service, 0.0, call.earliest, call.latest))
    return _driven(problem, base, stretch, 0.0, pause == AT_DEPOT)


@inlined
def since_loaded(problem: Problem, base: int, stretch: Segment, calls: int, destination: int, pause: int) -> Segment:
    site = site_of(problem, calls) if calls & SITE_SECOND else NOWHERE
    return _by_way_of(
        problem, base, stretch, reload_of(problem, base, calls), site, destination, pause - TO_SECOND_SITE
    )


@kernel
def over_leg(
    problem: Problem, base: int, stretch: Segment, origin: int, calls: int, destination: int, release: float, pause: int
) -> Segment:
    """From leaving the origin to reaching the destination. `release` is of the trip that a reload begins."""
    if not kind_of(calls) & RELOADING:
        return _by_way_of(problem, base, stretch, origin, site_of(problem, calls), destination, pause - TO_SECOND_SITE)
    stretch = until_loaded(problem, base, stretch, origin, calls, pause)
    stretch = released(stretch, release, problem.stops[reload_of(problem, base, calls)].latest)
    return since_loaded(problem, base, stretch, calls, destination, pause)


@inlined
def can_pause(calls: int, pause: int) -> bool:
    kind = kind_of(calls)
    site_is_first = kind == UNLOADING + RELOADING and not calls & SITE_SECOND
    if pause in (TO_DEPOT, AT_DEPOT):
        return kind & RELOADING != 0
    return pause == TO_THE_END or (kind & UNLOADING != 0 and site_is_first == (pause == TO_FIRST_SITE))


@inlined
def without_break(problem: Problem, base: int, day: Segment) -> Segment:
    """It is over by the break's latest, or begins no earlier."""
    latest = base_at(problem, base).break_latest
    early, late = joined(day, 0.0, (0.0, 0.0, 0.0, latest)), joined((0.0, 0.0, latest, math.inf), 0.0, day)
    return early if (early[1], early[0]) <= (late[1], late[0]) else late


@inlined
def roughly_with_break(problem: Problem, base: int, day: Segment) -> tuple[float, float]:
    """The duration and the warp of a day that has no break so far. One that needs it is taken to find a place."""
    length = base_at(problem, base).break_time
    if length == 0:
        return day[0], day[1]
    short = without_break(problem, base, day)
    return (short[0], day[1]) if short[1] <= day[1] else (day[0] + length, day[1])
