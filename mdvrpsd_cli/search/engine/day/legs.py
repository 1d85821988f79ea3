"""The time that a leg with calls takes, in the segments of constraints/windows.py.

Most functions here take a segment `so_far`, which ends on leaving some place, and return it carried further. They are
told at which spot of the leg the break is, if any: breaks.py decides that.
"""

import math

from ....compiled.decorators import inlined, kernel
from ....compiled.problem import Problem, base_at, row_of
from ..constraints.windows import Segment, base_segment, joined, leg_time
from ..records import NOWHERE
from .calls import Calls, reload_depot

# The spots of a leg at which the break may be, in the order in which the vehicle passes them.
NO_BREAK = -1
TO_FIRST_SITE = 0  # on the way to a site that comes before a reload
TO_DEPOT = 1
AT_DEPOT = 2
TO_LAST_SITE = 3  # on the way to a site that no reload follows
TO_THE_END = 4  # on the way to the leg's destination; a leg without calls has only this spot


@inlined
def earliest_end(segment: Segment) -> float:
    return segment.earliest + segment.duration - segment.time_warp


@inlined
def visit_segment(problem: Problem, customer: int, window: int) -> Segment:
    """Return the segment of serving the customer in that one of its windows."""
    stop = problem.stops[customer]
    row = stop.first_window + window
    earliest = problem.windows[row, 0]
    latest = problem.windows[row, 1]
    return Segment(stop.service, 0.0, earliest, latest)


@inlined
def _call_segment(problem: Problem, place: int) -> Segment:
    call = problem.stops[place]
    return Segment(call.service, 0.0, call.earliest, call.latest)


@inlined
def end_segment(problem: Problem, base: int) -> Segment:
    """Return the segment of ending the day at this base. An open route is bound only by its shift."""
    vehicle = base_at(problem, base)
    if vehicle.is_open:
        return Segment(0.0, 0.0, 0.0, vehicle.shift_latest)
    return base_segment(problem, base)


@inlined
def until_released(so_far: Segment, release: float, closing: float) -> Segment:
    """Carry the segment on until a trip's goods are released, at a depot that closes at that time."""
    return joined(so_far, 0.0, Segment(0.0, max(release - closing, 0.0), min(release, closing), closing))


@inlined
def driving_time(problem: Problem, base: int, origin: int, destination: int) -> float:
    """Return the time that a vehicle of this base takes to a destination, which may be NOWHERE."""
    if destination == NOWHERE:
        return 0.0
    return base_at(problem, base).slowness * leg_time(problem, row_of(problem, base, origin), destination)


@inlined
def _drive(problem: Problem, base: int, so_far: Segment, time: float, takes_break: bool) -> Segment:
    """Carry the segment over so much time on the road, with the break or without.

    The break can begin on the way if the vehicle sets out by its latest. It is then as good as one at the way's end.
    """
    if not takes_break:
        return Segment(so_far.duration + time, so_far.time_warp, so_far.earliest, so_far.latest)
    vehicle = base_at(problem, base)
    setting_out = joined(so_far, 0.0, Segment(0.0, 0.0, 0.0, vehicle.break_latest))
    return joined(setting_out, time, Segment(vehicle.break_time, 0.0, vehicle.break_earliest, math.inf))


@kernel
def _by_way_of_site(
    problem: Problem,
    base: int,
    so_far: Segment,
    origin: int,
    site: int,
    destination: int,
    break_before_site: bool,
    break_before_destination: bool,
) -> Segment:
    """Carry the segment to the destination, with a call at the site unless that is NOWHERE."""
    if site != NOWHERE:
        so_far = _drive(problem, base, so_far, driving_time(problem, base, origin, site), break_before_site)
        so_far = joined(so_far, 0.0, _call_segment(problem, site))
        origin = site
    return _drive(problem, base, so_far, driving_time(problem, base, origin, destination), break_before_destination)


@kernel
def until_loaded(problem: Problem, base: int, so_far: Segment, origin: int, calls: Calls, break_spot: int) -> Segment:
    """Carry the segment over the first part of a leg with a reload, until the vehicle could leave the depot."""
    depot = reload_depot(problem, base, calls)
    site = NOWHERE if calls.site_second else calls.site
    so_far = _by_way_of_site(
        problem, base, so_far, origin, site, depot, break_spot == TO_FIRST_SITE, break_spot == TO_DEPOT
    )
    so_far = joined(so_far, 0.0, _call_segment(problem, depot))
    return _drive(problem, base, so_far, 0.0, break_spot == AT_DEPOT)


@inlined
def since_loaded(
    problem: Problem, base: int, so_far: Segment, calls: Calls, destination: int, break_spot: int
) -> Segment:
    """Carry the segment over the second part of a leg with a reload, from the depot to the destination."""
    depot = reload_depot(problem, base, calls)
    site = calls.site if calls.site_second else NOWHERE
    return _by_way_of_site(
        problem, base, so_far, depot, site, destination, break_spot == TO_LAST_SITE, break_spot == TO_THE_END
    )


@inlined
def over_leg(
    problem: Problem,
    base: int,
    so_far: Segment,
    origin: int,
    calls: Calls,
    destination: int,
    release: float,
    break_spot: int,
) -> Segment:
    """Carry the segment from leaving the origin to reaching the destination.

    `release` is that of the trip which a reload on this leg begins.
    """
    if calls.depot == NOWHERE:
        return _by_way_of_site(
            problem, base, so_far, origin, calls.site, destination, break_spot == TO_LAST_SITE, break_spot == TO_THE_END
        )
    return _by_way_of_depot(problem, base, so_far, origin, calls, destination, release, break_spot)


@kernel
def _by_way_of_depot(
    problem: Problem,
    base: int,
    so_far: Segment,
    origin: int,
    calls: Calls,
    destination: int,
    release: float,
    break_spot: int,
) -> Segment:
    """Carry the segment over a leg with a reload, at which the vehicle waits for the release."""
    so_far = until_loaded(problem, base, so_far, origin, calls, break_spot)
    so_far = until_released(so_far, release, problem.stops[reload_depot(problem, base, calls)].latest)
    return since_loaded(problem, base, so_far, calls, destination, break_spot)
