"""The segments that each node of a day keeps, from which a change to one leg is timed without walking the route."""

from ....compiled.decorators import inlined, kernel
from ....compiled.problem import Problem, base_at, depot_of, distance, travel_time
from ..constraints.windows import EMPTY_SEGMENT, Segment, base_segment, joined
from ..records import NOWHERE
from ..state import State, head_of, is_customer, tail_of
from .calls import calls_of, has_calls, length_with_calls
from .legs import (
    NO_BREAK,
    driving_time,
    end_segment,
    over_leg,
    since_loaded,
    until_loaded,
    until_released,
    visit_segment,
)
from .starts import origin_of

# A node's segments.
SO_FAR = 0  # the day up to the end of its visit
TO_COME = 1  # the day from the beginning of its visit on
# With releases, SO_FAR is also kept cut in two where the node's trip is loaded, since an insertion may delay that.
UNTIL_LOADED = 2
SINCE_LOADED = 3


@inlined
def segment_at(state: State, node: int, part: int) -> Segment:
    table = state.day_segments
    return Segment(table[node, part, 0], table[node, part, 1], table[node, part, 2], table[node, part, 3])


@inlined
def _store_segment(state: State, node: int, part: int, segment: Segment) -> None:
    table = state.day_segments
    table[node, part, 0], table[node, part, 1], table[node, part, 2], table[node, part, 3] = segment


@inlined
def _leg_origin(problem: Problem, node: int, start: int) -> int:
    """Return the place at which the node's leg begins, in a route from this base."""
    return node if is_customer(problem, node) else origin_of(problem, start)


@inlined
def destination_of(problem: Problem, state: State, node: int, end: int) -> int:
    """Return the place at which the node's leg ends, in a route to this base. An open route ends NOWHERE."""
    following = state.nodes[node].next
    if is_customer(problem, following):
        return following
    return NOWHERE if base_at(problem, end).is_open else depot_of(problem, end)


@inlined
def _over_leg_of(
    problem: Problem, state: State, start: int, end: int, node: int, so_far: Segment, break_spot: int
) -> Segment:
    """Carry the segment over the node's leg, in a route between these bases."""
    origin = _leg_origin(problem, node, start)
    destination = destination_of(problem, state, node, end)
    release = state.day_profiles[state.nodes[node].next].release_after
    return over_leg(problem, start, so_far, origin, calls_of(state.nodes[node]), destination, release, break_spot)


@inlined
def whole_day(problem: Problem, state: State, start: int, end: int, node: int, break_spot: int) -> Segment:
    """Return the segment of the whole day, as tabulated, but with the break at this spot of the node's leg."""
    arriving = _over_leg_of(problem, state, start, end, node, segment_at(state, node, SO_FAR), break_spot)
    return joined(arriving, 0.0, segment_at(state, state.nodes[node].next, TO_COME))


@inlined
def tabulate_ends(problem: Problem, state: State, route_id: int, start: int, end: int) -> None:
    """Store the segments of the route's head and tail, from which the two passes set out."""
    _store_segment(state, tail_of(problem, route_id), TO_COME, end_segment(problem, end))

    head = head_of(problem, route_id)
    loading = base_segment(problem, start)
    if base_at(problem, start).is_out:
        loading = Segment(0.0, loading.time_warp, loading.earliest, loading.earliest)
    release = state.day_profiles[state.nodes[head].next].release_after
    _store_segment(state, head, UNTIL_LOADED, loading)
    _store_segment(state, head, SINCE_LOADED, EMPTY_SEGMENT)
    _store_segment(state, head, SO_FAR, until_released(loading, release, base_at(problem, start).latest))


@kernel
def tabulate_backwards(problem: Problem, state: State, start: int, end: int, node: int, break_spot: int) -> float:
    """Tabulate what is to come, from this node back to the head, and return the total length of their legs.

    The break is noted at this spot of the node's leg, and on none of the earlier legs.
    """
    nodes = state.nodes
    slowness = base_at(problem, start).slowness
    first_row = base_at(problem, start).first_row
    to_come = segment_at(state, nodes[node].next, TO_COME)
    length = 0.0
    while True:
        leg = nodes[node]
        profile = state.day_profiles[node]
        is_eventful = has_calls(leg) or break_spot >= 0
        if is_eventful or not is_customer(problem, leg.next) or not is_customer(problem, node):
            origin = _leg_origin(problem, node, start)
            destination = destination_of(problem, state, node, end)
            profile.length = length_with_calls(problem, start, origin, calls_of(leg), destination)
            to_come = joined(_over_leg_of(problem, state, start, end, node, EMPTY_SEGMENT, break_spot), 0.0, to_come)
            travel = 0.0  # The leg is in `to_come` already.
        else:
            profile.length = distance(problem, first_row + node, leg.next) if first_row else leg.leg
            travel = slowness * travel_time(problem, first_row + node, leg.next, profile.length)
        profile.break_spot = break_spot
        length += profile.length
        if not is_customer(problem, node):
            return length

        to_come = joined(visit_segment(problem, node, leg.window), travel, to_come)
        _store_segment(state, node, TO_COME, to_come)
        break_spot = NO_BREAK
        node = leg.previous


@kernel
def tabulate_forwards(problem: Problem, state: State, start: int, node: int) -> None:
    """Tabulate the day so far for each customer after this node, with the break where the backward pass noted it."""
    nodes = state.nodes
    slowness = base_at(problem, start).slowness
    first_row = base_at(problem, start).first_row
    so_far = segment_at(state, node, SO_FAR)
    while is_customer(problem, nodes[node].next):
        following = nodes[node].next
        break_spot = state.day_profiles[node].break_spot
        visit = visit_segment(problem, following, nodes[following].window)
        if has_calls(nodes[node]) or break_spot >= 0 or not is_customer(problem, node):
            # The leg ends at a customer, so the route's end does not matter.
            so_far = joined(_over_leg_of(problem, state, start, start, node, so_far, break_spot), 0.0, visit)
        else:
            travel = travel_time(problem, first_row + node, following, state.day_profiles[node].length)
            so_far = joined(so_far, slowness * travel, visit)
        _store_segment(state, following, SO_FAR, so_far)
        if problem.facts.releases:
            _cut_at_loading(problem, state, start, node, visit)
        node = following


@inlined
def _cut_at_loading(problem: Problem, state: State, start: int, node: int, visit: Segment) -> None:
    """Store UNTIL_LOADED and SINCE_LOADED for the customer after this node, whose visit is given."""
    following = state.nodes[node].next
    calls = calls_of(state.nodes[node])
    break_spot = state.day_profiles[node].break_spot
    until = segment_at(state, node, UNTIL_LOADED)
    since = segment_at(state, node, SINCE_LOADED)

    if calls.depot != NOWHERE:
        until = until_loaded(problem, start, segment_at(state, node, SO_FAR), node, calls, break_spot)
        since = joined(since_loaded(problem, start, EMPTY_SEGMENT, calls, following, break_spot), 0.0, visit)
    elif has_calls(calls) or break_spot >= 0:
        since = joined(_over_leg_of(problem, state, start, start, node, since, break_spot), 0.0, visit)
    else:
        since = joined(since, driving_time(problem, start, _leg_origin(problem, node, start), following), visit)
    _store_segment(state, following, UNTIL_LOADED, until)
    _store_segment(state, following, SINCE_LOADED, since)
