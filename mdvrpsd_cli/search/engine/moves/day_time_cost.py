"""What an insertion into a day adds through its times: hours, lateness, overtime, and the penalties of their limits."""

import math

from ....compiled.decorators import Record, inlined, kernel
from ....compiled.problem import Problem, base_at
from ..constraints.windows import Segment, joined
from ..costs import WINDOWS, lengthening_penalty
from ..day.breaks import break_spots_around, has_break_on_leg
from ..day.calls import Calls, has_calls
from ..day.day_steps import Insertion, lay_out_with
from ..day.delays import cheapest_timing
from ..day.legs import driving_time, over_leg, until_released, visit_segment
from ..day.starts import release_of
from ..day.timetable import SINCE_LOADED, SO_FAR, TO_COME, UNTIL_LOADED, destination_of, segment_at
from ..records import NOWHERE
from ..state import State


@inlined
def day_with(
    problem: Problem,
    state: State,
    customer: int,
    node: int,
    calls_before: Calls,
    calls_after: Calls,
    window: int,
    breaks_after: bool,
) -> Segment:
    """Return the segment of the whole day with the customer inserted after the node in this way."""
    leg = state.nodes[node]
    route = state.routes[leg.route]
    base = route.start
    destination = destination_of(problem, state, node, route.end)
    so_far = segment_at(state, node, SO_FAR)
    visit = visit_segment(problem, customer, window)
    to_come = segment_at(state, leg.next, TO_COME)

    # A release holds up the loading of its trip, so it reaches back along the route as far as the last reload.
    release_after_customer = state.day_profiles[leg.next].release_after
    release_from_customer = 0.0
    if problem.facts.releases:
        reaching_customer = release_after_customer if calls_after.depot == NOWHERE else 0.0
        release_from_customer = max(release_of(problem, state, customer, leg.route), reaching_customer)
        reaching_node = release_from_customer if calls_before.depot == NOWHERE else 0.0
        release = max(state.day_profiles[node].release_before, reaching_node)
        loaded = until_released(segment_at(state, node, UNTIL_LOADED), release, math.inf)
        so_far = joined(loaded, 0.0, segment_at(state, node, SINCE_LOADED))

    if not (has_calls(calls_before) or has_calls(calls_after) or has_break_on_leg(state, node)):
        so_far = joined(so_far, driving_time(problem, base, leg.place, customer), visit)
        return joined(so_far, driving_time(problem, base, customer, destination), to_come)

    spot_before, spot_after = break_spots_around(state, node, breaks_after)
    so_far = over_leg(problem, base, so_far, leg.place, calls_before, customer, release_from_customer, spot_before)
    so_far = joined(so_far, 0.0, visit)
    so_far = over_leg(problem, base, so_far, customer, calls_after, destination, release_after_customer, spot_after)
    return joined(so_far, 0.0, to_come)


@inlined
def with_time_cost(
    problem: Problem, state: State, route: Record, cost: float, added: float, duration: float, time_warp: float
) -> float:
    """Return `cost`, plus what it adds that the route is so much longer, and has this duration and time warp."""
    total = cost + state.penalties[WINDOWS].weight * (time_warp - route.time_warp)
    total += base_at(problem, route.start).time_cost * (duration - route.duration)
    return total + lengthening_penalty(problem, state, route, added, duration)


@kernel
def with_delay_cost(
    problem: Problem, state: State, insertion: Insertion, cost: float, added: float, time_warp: float, bound: float
) -> float:
    """Do as `with_time_cost` does, by walking a day that may be delayed. From `bound` on the result may be infinite.

    `time_warp` is the day's by the tables. Each unit that the insertion adds to that is one of some delay.
    """
    route_id = state.nodes[insertion.node].route
    route = state.routes[route_id]
    least_price = min(problem.facts.least_delay_cost, state.penalties[WINDOWS].weight)
    if cost + least_price * max(time_warp - route.strict_time_warp, 0.0) >= bound:
        return math.inf

    count = lay_out_with(problem, state, route_id, route.start, route.end, insertion)
    timing = cheapest_timing(problem, state, route.start, count)
    cost += timing.delay_cost - route.delay_cost
    return with_time_cost(problem, state, route, cost, added, timing.duration, timing.time_warp)
