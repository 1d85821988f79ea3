"""The elementary changes to routes. Each journals what it overwrites, and keeps the route's distance and totals."""

from ...compiled.decorators import DAY, RICH, inlined, kernel
from ...compiled.problem import Problem, depot_of, distance, same_type_at
from ...compiled.randomness import uniform
from .constraints.load import update_overload
from .costs import clear_prices, clear_totals, count_customer, measure_extensions
from .day.calls import NO_KINDS, call_kinds, calls_of, has_calls, place_calls, set_calls
from .day.starts import origin_of
from .records import ABSENT, SKIPPED
from .state import Indices, State, head_of, is_customer, save_node, tail_of


@inlined
def save_route(state: State, route_id: int) -> None:
    """Journal the route before it is changed, unless this move has done so already."""
    status = state.status
    route = state.routes[route_id]
    if route.stamp != status.stamp:
        state.saved_route_ids[status.saved_route_count] = route_id
        state.saved_routes[status.saved_route_count] = route
        status.saved_route_count += 1
        route.stamp = status.stamp
        route.strings_removed = 0
        clear_prices(route)  # It is priced again only if the move looks acceptable without its prices.


@inlined
def _link(problem: Problem, state: State, origin: int, destination: int) -> float:
    """Join two nodes, and return the new leg's length."""
    save_node(state, origin)
    save_node(state, destination)
    leaving = state.nodes[origin]
    arriving = state.nodes[destination]
    leaving.next = destination
    arriving.previous = origin
    leaving.leg = distance(problem, leaving.place, arriving.place)
    return leaving.leg


@inlined
def _await_insertion(state: State, customer: int) -> None:
    state.nodes[customer].route = ABSENT
    state.removed[state.status.removed_count] = customer
    state.status.removed_count += 1


@inlined
def remove_string(problem: Problem, state: State, first: int, length: int) -> int:
    """Move consecutive customers to `removed`, and return the node after them. The caller updates the overload."""
    nodes = state.nodes
    route_id = nodes[first].route
    route = state.routes[route_id]
    before = nodes[first].previous
    save_route(state, route_id)

    route.distance -= nodes[before].leg
    node = first
    for _ in range(length):
        save_node(state, node)
        route.distance -= nodes[node].leg
        count_customer(problem, route, node, -1)
        if DAY and has_calls(nodes[node]) and is_customer(problem, before):
            set_calls(state, before, calls_of(nodes[node]))  # The leg across the gap inherits the last calls in it.
        _await_insertion(state, node)
        node = nodes[node].next
    route.distance += _link(problem, state, before, node)

    if DAY and has_calls(nodes[before]):
        # The calls are dropped, or else go to the places that suit the new leg.
        is_dropped = is_customer(problem, node) and uniform(state.status) < state.status.call_dropping_rate
        kinds = NO_KINDS if is_dropped else call_kinds(nodes[before])
        set_calls(state, before, place_calls(problem, state, route.start, before, kinds, nodes[node].place, 0.0))
    if route.size == 0:
        route.distance = nodes[before].leg = 0.0  # An empty route is not driven.
    return node


@inlined
def skip_customer(problem: Problem, state: State, customer: int) -> None:
    """Leave out a customer that is in no route, at its price."""
    save_node(state, customer)
    state.nodes[customer].route = SKIPPED
    state.status.skip_change += problem.extras[customer].skip_cost


@inlined
def recall_customer(problem: Problem, state: State, customer: int) -> None:
    """Move a skipped customer to `removed`."""
    save_node(state, customer)
    state.status.skip_change -= problem.extras[customer].skip_cost
    _await_insertion(state, customer)


@inlined
def insert_after(problem: Problem, state: State, node: int, customer: int) -> None:
    """Link the customer into the route after this node. The caller updates the overload."""
    route_id = state.nodes[node].route
    following = state.nodes[node].next
    old_leg = state.nodes[node].leg
    save_route(state, route_id)

    added = _link(problem, state, node, customer) + _link(problem, state, customer, following) - old_leg
    state.nodes[customer].route = route_id
    state.routes[route_id].distance += added
    count_customer(problem, state.routes[route_id], customer, 1)


@kernel
def set_bases(problem: Problem, state: State, route_id: int, start: int, end: int) -> None:
    """Have the route go between these bases. The start decides the vehicle's type, and the end gives only a depot."""
    route = state.routes[route_id]
    nodes = state.nodes
    head = head_of(problem, route_id)
    tail = tail_of(problem, route_id)
    save_route(state, route_id)
    save_node(state, head)
    save_node(state, tail)

    if route.start >= 0:
        state.departures[route.start] -= 1
    state.departures[start] += 1
    route.start = start
    route.end = same_type_at(problem, depot_of(problem, end), start)
    nodes[head].place = origin_of(problem, start)
    nodes[tail].place = depot_of(problem, end)

    if route.size > 0:
        last = nodes[tail].previous
        route.distance -= nodes[head].leg + nodes[last].leg
        route.distance += _link(problem, state, head, nodes[head].next) + _link(problem, state, last, tail)
    if RICH:
        update_overload(problem, state, route_id)
        measure_extensions(problem, state, route_id)


@inlined
def open_route(problem: Problem, state: State, start: int, end: int) -> int:
    """Open an empty route between these bases, and return its id."""
    route_id = int(state.route_ids[state.status.open_routes])
    state.status.open_routes += 1
    set_bases(problem, state, route_id, start, end)
    return route_id


@kernel
def read_route(problem: Problem, state: State, route_id: int, stops: Indices) -> int:
    """Copy the route's customers into `stops`, and return how many they are."""
    node = state.nodes[head_of(problem, route_id)].next
    size = state.routes[route_id].size
    for position in range(size):
        stops[position] = node
        node = state.nodes[node].next
    return size


@kernel
def write_route(problem: Problem, state: State, route_id: int, stops: Indices, size: int) -> None:
    """Make the first `size` of the stops the route's customers, and measure it afresh."""
    route = state.routes[route_id]
    save_route(state, route_id)
    clear_totals(route)

    node = head_of(problem, route_id)
    for position in range(size):
        customer = int(stops[position])
        route.distance += _link(problem, state, node, customer)
        state.nodes[customer].route = route_id
        count_customer(problem, route, customer, 1)
        node = customer
    route.distance += _link(problem, state, node, tail_of(problem, route_id))
    if size == 0:
        route.distance = state.nodes[node].leg = 0.0  # An empty route is not driven.

    update_overload(problem, state, route_id)
    if RICH:
        measure_extensions(problem, state, route_id)


@kernel
def reverse_stops(state: State, stops: Indices, first: int, last: int) -> None:
    """Reverse the stops between these two positions, both included.

    Calls stay between the same two customers, and those after the last stop stay after the last.
    """
    if DAY and first < last:
        final_calls = calls_of(state.nodes[stops[last]])
        for position in range(last, first, -1):
            set_calls(state, stops[position], calls_of(state.nodes[stops[position - 1]]))
        set_calls(state, stops[first], final_calls)

    while first < last:
        stops[first], stops[last] = stops[last], stops[first]
        first += 1
        last -= 1


@kernel
def reverse_route(problem: Problem, state: State, route_id: int) -> None:
    """Serve the route's customers in the opposite order. Its bases stay as they are."""
    stops = state.scratch_stops[0]
    size = read_route(problem, state, route_id, stops)
    reverse_stops(state, stops, 0, size - 1)
    write_route(problem, state, route_id, stops, size)
