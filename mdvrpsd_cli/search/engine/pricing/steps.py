"""A route laid out in `pricing.steps`, with its depots, customers, calls and break in the order in which they come.

Each function that adds steps takes the number that there are so far, and returns the new number. A step's
latest includes the lateness or the overtime that is allowed.
"""

from ....compiled.decorators import DAY, Record, inlined, kernel
from ....compiled.problem import Problem, base_at, whole_room
from ..day.breaks import break_before_driving, has_break_on_leg
from ..day.calls import calls_of, reload_depot
from ..day.legs import driving_time, visit_segment
from ..day.loads import MAIN_LOAD, still_to_deliver
from ..day.measure import measure_day
from ..day.starts import origin_of
from ..records import NOWHERE
from ..state import State, head_of, is_customer
from .tables import Pricing

NEVER = 1e30  # This stands for infinity among the sampled days' numbers, which have single precision.


@kernel
def lay_out_steps(problem: Problem, pricing: Pricing, state: State, route_id: int) -> int:
    """Write the route's steps, and return how many they are."""
    route = state.routes[route_id]
    base = route.start
    vehicle = base_at(problem, base)
    if DAY and route.times_stale:
        measure_day(problem, state, route_id)

    node = head_of(problem, route_id)
    release = state.day_profiles[state.nodes[node].next].release_after if DAY else 0.0
    count = _add_step(
        problem, pricing, base, 0, origin_of(problem, base), max(vehicle.earliest, release), vehicle.last_return
    )

    free = vehicle.capacity - route.delivery
    while True:
        if DAY:
            count = _add_calls_and_break(problem, pricing, state, route, node, count)
        node = state.nodes[node].next
        if not is_customer(problem, node):
            break
        if DAY:
            visit = visit_segment(problem, node, state.nodes[node].window)
            latest = visit.latest + problem.stops[node].max_late
            count = _add_step(problem, pricing, base, count, node, visit.earliest, latest)
            free = vehicle.capacity - still_to_deliver(problem, state, node, MAIN_LOAD)
        else:
            stop = problem.stops[node]
            count = _add_step(problem, pricing, base, count, node, stop.earliest, stop.latest)
            free += problem.places[node].delivery
        pricing.steps[count - 1].room = max(whole_room(problem, max(free, 0.0)), problem.facts.least_room)
    return _add_end(problem, pricing, base, route.end, count)


@kernel
def _add_step(
    problem: Problem, pricing: Pricing, base: int, count: int, place: int, earliest: float, latest: float
) -> int:
    """Add a step with the place's own service time, unless it is the first. A step at NOWHERE only waits."""
    step = pricing.steps[count]
    last = pricing.steps[max(count - 1, 0)]
    step.previous = last.previous if last.place == NOWHERE else last.place
    step.place = place
    step.earliest = earliest
    step.latest = min(latest, NEVER)
    step.empties = False
    step.travel = step.service = 0.0
    if count > 0 and place != NOWHERE:
        step.travel = driving_time(problem, base, step.previous, place)
        step.service = problem.stops[place].service
    return count + 1


@inlined
def _add_end(problem: Problem, pricing: Pricing, base: int, end: int, count: int) -> int:
    """Add the step with which a route from the base `base` to the base `end` is over."""
    ending = base_at(problem, end)
    place = NOWHERE if ending.is_open else ending.depot
    latest = ending.shift_latest + ending.max_overtime if ending.is_open else ending.last_return
    count = _add_step(problem, pricing, base, count, place, 0.0, latest)
    pricing.steps[count - 1].service = 0.0
    pricing.steps[count - 1].empties = True
    return count


@kernel
def _add_calls_and_break(problem: Problem, pricing: Pricing, state: State, route: Record, node: int, count: int) -> int:
    """Add the calls on the node's leg, and after them the break if it is on that leg. None of them can be late."""
    base = route.start
    following = state.nodes[node].next
    calls = calls_of(state.nodes[node])
    depot = reload_depot(problem, base, calls)
    places = (depot, calls.site) if calls.site_second else (calls.site, depot)
    for place in places:
        if place != NOWHERE:
            call = problem.stops[place]
            release = state.day_profiles[following].release_after if place == depot else 0.0
            count = _add_step(problem, pricing, base, count, place, max(call.earliest, release - call.service), NEVER)
            pricing.steps[count - 1].empties = place == calls.site or not problem.facts.sites

    if has_break_on_leg(state, node):
        destination = following if is_customer(problem, following) else base_at(problem, route.end).depot
        driving = driving_time(problem, base, pricing.steps[count - 1].place, destination)
        rest = break_before_driving(problem, base, driving)
        count = _add_step(problem, pricing, base, count, NOWHERE, rest.earliest, NEVER)
        pricing.steps[count - 1].service = rest.duration
    return count
