"""Walking a day: all that it costs, and the tables from which an insertion is judged in constant time."""

import math

from ....compiled.decorators import inlined, kernel
from ....compiled.problem import Problem, base_at, depot_of, travel_time
from ..constraints.windows import Segment, at_base, joined
from ..state import State, head, tail
from .calls import (
    LEG_MASK,
    NOWHERE,
    PLACE_MASK,
    RELOADING,
    UNLOADING,
    WINDOW_SHIFT,
    kind_of,
    length_with,
    placed,
    set_calls,
)
from .legs import (
    NO_PAUSE,
    NOTHING,
    SINCE_LOADED,
    SO_FAR,
    TO_COME,
    TO_THE_END,
    UNTIL_LOADED,
    can_pause,
    driving_time,
    earliest_end,
    ending,
    keep,
    over_leg,
    released,
    segment,
    since_loaded,
    until_loaded,
    visit,
    without_break,
)
from .loads import amounts, loads_that_empty, overloads, total_to_come


@kernel
def measure_day(problem: Problem, state: State, number: int) -> None:
    """Bring a route up to date. Its first leg has no call, and its last only the unloading that it needs."""
    route, nodes, first = state.routes[number], state.nodes, head(problem, number)
    last = int(nodes[tail(problem, number)].previous)
    if last != first:
        calls, needed = nodes[last].calls & LEG_MASK, problem.facts.sites > 0 and _ends_loaded(problem, state, last)
        if calls != (calls & PLACE_MASK) * needed or (needed and not calls):
            depot = depot_of(problem, route.end)
            set_calls(
                state,
                last,
                needed * (calls & PLACE_MASK or placed(problem, state, route.start, last, UNLOADING, depot, 0.0)),
            )
    outline = outline_between(problem, state, number, route.start, route.end)
    route.distance, route.duration, route.overload, route.warp, route.further_overload = outline
    route.untimed = False


@inlined
def _ends_loaded(problem: Problem, state: State, node: int) -> bool:
    while True:
        for load in range(loads_that_empty(problem)):
            if amounts(problem, node, load)[1] > 0:
                return True
        node = int(state.nodes[node].previous)
        if node >= problem.facts.customers or state.nodes[node].calls & PLACE_MASK:
            return False


@kernel
def outline_between(
    problem: Problem, state: State, number: int, start: int, end: int
) -> tuple[float, float, float, float, float]:
    """The route's outline in a vehicle that goes between these bases. Its tables are then for that vehicle."""
    route = state.routes[number]
    total_to_come(problem, state, number)
    overload, further, route.reloads = overloads(problem, state, number, start)
    first, last = head(problem, number), tail(problem, number)
    keep(state, last, TO_COME, ending(problem, end))
    keep(state, first, UNTIL_LOADED, at_base(problem, start))
    keep(state, first, SINCE_LOADED, NOTHING)
    release = state.days[state.nodes[first].next].release_after
    keep(state, first, SO_FAR, released(at_base(problem, start), release, base_at(problem, start).latest))
    route.untimed, route.rests = True, False
    length = _backwards(problem, state, start, end, state.nodes[last].previous, NO_PAUSE)
    _forwards(problem, state, start, first)
    if route.size == 0:
        state.days[first].length = 0.0
        return 0.0, 0.0, 0.0, 0.0, 0.0
    day = _whole(problem, state, start, end, first, NO_PAUSE)
    if base_at(problem, start).break_time > 0:
        day = _with_break(problem, state, number, start, end, day)
    return length, day[0], overload, day[1], further


@inlined
def destination_of(problem: Problem, state: State, node: int, end: int) -> int:
    following = int(state.nodes[node].next)
    if following < problem.facts.customers:
        return following
    return NOWHERE if base_at(problem, end).is_open else depot_of(problem, end)


@inlined
def place_of(problem: Problem, node: int, start: int) -> int:
    return node if node < problem.facts.customers else depot_of(problem, start)


@inlined
def _leg_after(
    problem: Problem, state: State, start: int, end: int, node: int, stretch: Segment, pause: int
) -> Segment:
    origin, calls = place_of(problem, node, start), state.nodes[node].calls & LEG_MASK
    release = state.days[state.nodes[node].next].release_after
    return over_leg(problem, start, stretch, origin, calls, destination_of(problem, state, node, end), release, pause)


@inlined
def _whole(problem: Problem, state: State, start: int, end: int, node: int, pause: int) -> Segment:
    arriving = _leg_after(problem, state, start, end, node, segment(state, node, SO_FAR), pause)
    return joined(arriving, 0.0, segment(state, state.nodes[node].next, TO_COME))


@kernel
def _backwards(problem: Problem, state: State, start: int, end: int, node: int, pause: int) -> float:
    """From this node, on whose leg the `pause` is, to the first. Returns the length of their legs."""
    nodes, count, length, slowness = state.nodes, problem.facts.customers, 0.0, base_at(problem, start).slowness
    to_come = segment(state, nodes[node].next, TO_COME)
    while True:
        own, following, calls = state.days[node], int(nodes[node].next), nodes[node].calls
        if calls & LEG_MASK or pause >= 0 or following >= count or node >= count:
            origin, destination = place_of(problem, node, start), destination_of(problem, state, node, end)
            own.length, time = length_with(problem, start, origin, calls & LEG_MASK, destination), 0.0
            to_come = joined(_leg_after(problem, state, start, end, node, NOTHING, pause), 0.0, to_come)
        else:
            own.length, time = nodes[node].leg, slowness * travel_time(problem, node, following, nodes[node].leg)
        own.pause, pause, length = pause, NO_PAUSE, length + own.length
        if node >= count:
            return length
        to_come = joined(visit(problem, node, calls >> WINDOW_SHIFT), time, to_come)
        keep(state, node, TO_COME, to_come)
        node = int(nodes[node].previous)


@kernel
def _forwards(problem: Problem, state: State, start: int, node: int) -> None:
    """For the customers after this node."""
    nodes, count, slowness = state.nodes, problem.facts.customers, base_at(problem, start).slowness
    so_far = segment(state, node, SO_FAR)
    while nodes[node].next < count:
        following, calls, pause = int(nodes[node].next), nodes[node].calls & LEG_MASK, state.days[node].pause
        served = visit(problem, following, nodes[following].calls >> WINDOW_SHIFT)
        if calls or pause >= 0 or node >= count:
            so_far = joined(_leg_after(problem, state, start, start, node, so_far, pause), 0.0, served)
        else:
            so_far = joined(so_far, slowness * travel_time(problem, node, following, nodes[node].leg), served)
        keep(state, following, SO_FAR, so_far)
        if problem.facts.releases:
            _cut_at_loading(problem, state, start, node, served)
        node = following


@inlined
def _cut_at_loading(problem: Problem, state: State, start: int, node: int, served: Segment) -> None:
    """For the customer after this node."""
    following, calls, pause = int(state.nodes[node].next), state.nodes[node].calls & LEG_MASK, state.days[node].pause
    loading, since = segment(state, node, UNTIL_LOADED), segment(state, node, SINCE_LOADED)
    if kind_of(calls) & RELOADING:
        loading = until_loaded(problem, start, segment(state, node, SO_FAR), node, calls, pause)
        since = joined(since_loaded(problem, start, NOTHING, calls, following, pause), 0.0, served)
    elif calls or pause >= 0:
        since = joined(_leg_after(problem, state, start, start, node, since, pause), 0.0, served)
    else:
        since = joined(since, driving_time(problem, start, place_of(problem, node, start), following), served)
    keep(state, following, UNTIL_LOADED, loading)
    keep(state, following, SINCE_LOADED, since)


@kernel
def _with_break(problem: Problem, state: State, number: int, start: int, end: int, restless: Segment) -> Segment:
    """The day with its break where it does least harm, which the tables then have."""
    vehicle = base_at(problem, start)
    nodes = state.nodes
    best = without_break(problem, start, restless)
    chosen = -1
    pause = -1
    # Where time costs nothing, any place that makes nobody late will do.
    enough = restless[0] + 1e-9 if vehicle.time_cost > 0 or vehicle.max_duration < math.inf else math.inf
    for turn in range(2):  # first the legs by whose end the break is due, as those leave most room for insertions
        node = head(problem, number)
        while node != tail(problem, number) and (best[1] > restless[1] or best[0] > enough):
            following = int(nodes[node].next)
            is_due = (
                following >= problem.facts.customers
                or earliest_end(segment(state, following, SO_FAR)) > vehicle.break_earliest
            )
            is_early = not is_due and segment(state, following, TO_COME)[3] >= vehicle.break_earliest
            if is_early if turn else is_due:
                day, where = _best_on_leg(problem, state, start, end, node)
                if day[1] < best[1] or (day[1] == best[1] and day[0] < best[0] - 1e-9):
                    best, chosen, pause = day, node, where
            if earliest_end(segment(state, node, SO_FAR)) > vehicle.break_latest:
                break
            node = following
    if chosen >= 0:
        state.routes[number].rests = True
        _backwards(problem, state, start, end, chosen, pause)
        _forwards(problem, state, start, chosen)
    return best


@inlined
def _best_on_leg(problem: Problem, state: State, start: int, end: int, node: int) -> tuple[Segment, int]:
    calls, best, chosen = state.nodes[node].calls & LEG_MASK, (math.inf, math.inf, 0.0, 0.0), TO_THE_END
    for pause in range(0 if calls else TO_THE_END, TO_THE_END + 1):
        if can_pause(calls, pause):
            day = _whole(problem, state, start, end, node, pause)
            if (day[1], day[0]) < (best[1], best[0]):
                best, chosen = day, pause
    return best, chosen
