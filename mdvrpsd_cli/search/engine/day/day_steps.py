"""A day laid out in `state.day_steps`, for `delays.py` to time: its start, its visits and calls, and its end.

The day may be a route as it is, a route with one more customer, or a new route for one customer.
"""

from typing import NamedTuple

from ....compiled.decorators import inlined, kernel, widened
from ....compiled.problem import Problem, base_at, depot_of
from ..records import NO_NODE, NO_ROUTE, NOWHERE
from ..state import State, head_of, is_customer
from .calls import NO_CALLS, Calls, calls_of, has_calls, reload_depot
from .legs import driving_time, visit_segment
from .starts import origin_of, release_of

NO_STEP = -1


class Insertion(NamedTuple):
    """A customer to be served after a node, in one of its windows, with the calls on the legs to it and from it."""

    customer: int
    node: int
    window: int
    calls_before: Calls
    calls_after: Calls


class _Layout(NamedTuple):
    """How far a day has been laid out."""

    step_count: int
    place: int
    leaving_depot: int  # the step at which the present trip leaves with its goods, or NO_STEP if it has left


@kernel
def lay_out_route(problem: Problem, state: State, route_id: int, start: int, end: int) -> int:
    """Lay out the route as it is, but between these bases, and return the number of steps."""
    return lay_out_with(problem, state, route_id, start, end, Insertion(NO_NODE, NO_NODE, 0, NO_CALLS, NO_CALLS))


@kernel
def lay_out_with(problem: Problem, state: State, route_id: int, start: int, end: int, insertion: Insertion) -> int:
    """Lay out the route with this insertion, and return the number of steps."""
    layout = _begin(problem, state, start)
    node = head_of(problem, route_id)
    while True:
        calls = calls_of(state.nodes[node])
        if node == insertion.node:
            layout = _add_calls(problem, state, start, layout, insertion.calls_before)
            layout = _add_visit(problem, state, start, layout, route_id, insertion.customer, insertion.window)
            calls = insertion.calls_after
        if has_calls(calls):
            layout = _add_calls(problem, state, start, layout, calls)

        node = state.nodes[node].next
        if not is_customer(problem, node):
            return _finish(problem, state, end, layout)
        layout = _add_visit(problem, state, start, layout, route_id, node, state.nodes[node].window)


@kernel
def lay_out_alone(problem: Problem, state: State, base: int, customer: int, window: int, calls_after: Calls) -> int:
    """Lay out a route from this base for this customer alone, and return the number of steps."""
    layout = _add_visit(problem, state, base, _begin(problem, state, base), NO_ROUTE, customer, window)
    return _finish(problem, state, base, _add_calls(problem, state, base, layout, calls_after))


@kernel
def first_at_a_depot(problem: Problem, state: State, route_id: int) -> float:
    """Return when the route is next at a depot, however late it is by then, if it takes no break before."""
    route = state.routes[route_id]
    count = lay_out_route(problem, state, route_id, route.start, route.end)
    clock = state.day_steps[0].earliest
    for position in range(1, count):
        step = state.day_steps[position]
        clock += step.travel
        if step.is_at_depot:
            break
        clock = max(clock, step.earliest) + step.service
    return clock


@inlined
def _set_step(state: State, position: int, travel: float, service: float, earliest: float, limit: float) -> None:
    """Write a step that may not be late."""
    step = state.day_steps[position]
    step.travel = travel
    step.service = service
    step.earliest = earliest
    step.latest = step.limit = limit
    step.price = 0.0
    step.is_at_depot = False


@inlined
def _begin(problem: Problem, state: State, base: int) -> _Layout:
    vehicle = base_at(problem, base)
    _set_step(state, 0, 0.0, 0.0, vehicle.earliest, vehicle.earliest if vehicle.is_out else vehicle.last_return)
    return _Layout(1, widened(origin_of(problem, base)), NO_STEP if vehicle.is_out else 0)


@inlined
def _add_visit(
    problem: Problem, state: State, base: int, layout: _Layout, route_id: int, customer: int, window: int
) -> _Layout:
    stop = problem.stops[customer]
    visit = visit_segment(problem, customer, window)
    travel = driving_time(problem, base, layout.place, customer)
    _set_step(state, layout.step_count, travel, stop.service, visit.earliest, visit.latest + stop.max_late)
    state.day_steps[layout.step_count].latest = visit.latest
    state.day_steps[layout.step_count].price = stop.late_cost

    if problem.facts.releases and layout.leaving_depot != NO_STEP:
        leaving = state.day_steps[layout.leaving_depot]
        leaving.earliest = max(leaving.earliest, release_of(problem, state, customer, route_id))
    return _Layout(layout.step_count + 1, widened(customer), layout.leaving_depot)


@kernel
def _add_calls(problem: Problem, state: State, base: int, layout: _Layout, calls: Calls) -> _Layout:
    """Add a leg's calls. A reload takes two steps: the loading, and leaving once the goods are released."""
    count, origin, leaving_depot = layout
    depot = reload_depot(problem, base, calls)
    places = (depot, calls.site) if calls.site_second else (calls.site, depot)
    for place in places:
        if place == NOWHERE:
            continue
        call = problem.stops[place]
        _set_step(state, count, driving_time(problem, base, origin, place), call.service, call.earliest, call.latest)
        state.day_steps[count].is_at_depot = place == depot
        count += 1
        origin = place
        if place == depot:
            _set_step(state, count, 0.0, 0.0, 0.0, call.latest)
            leaving_depot = count
            count += 1
    return _Layout(count, origin, leaving_depot)


@inlined
def _finish(problem: Problem, state: State, end: int, layout: _Layout) -> int:
    vehicle = base_at(problem, end)
    if vehicle.is_open:
        _set_step(state, layout.step_count, 0.0, 0.0, 0.0, vehicle.shift_latest + vehicle.max_overtime)
    else:
        travel = driving_time(problem, end, layout.place, depot_of(problem, end))
        _set_step(state, layout.step_count, travel, 0.0, vehicle.earliest, vehicle.last_return)
    state.day_steps[layout.step_count].is_at_depot = True
    return layout.step_count + 1
