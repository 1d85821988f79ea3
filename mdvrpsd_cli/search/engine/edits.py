"""The elementary changes to routes. Each journals what it overwrites."""

from numpy import uint32
from numpy.typing import NDArray

from ...compiled.decorators import DAY, RICH, inlined, kernel
from ...compiled.problem import Problem, depot_of, distance, same_kind_at
from ...compiled.randomness import uniform
from .constraints.load import update_overload
from .costs import clear_totals, count_customer, measure_extensions
from .day.calls import LEG_MASK, kind_of, placed, set_calls
from .state import ABSENT, SKIPPED, State, head, save_node, tail


@inlined
def save_route(state: State, number: int) -> None:
    status, route = state.status, state.routes[number]
    if route.stamp != status.stamp:
        state.saved_route_ids[status.saved_routes] = number
        state.saved_routes[status.saved_routes] = route
        status.saved_routes += 1
        route.stamp = status.stamp
        route.cuts = 0
        route.recourse = route.tardiness = 0.0  # priced again only if the move looks acceptable without them


@inlined
def link(problem: Problem, state: State, origin: int, destination: int) -> float:
    """Join two nodes, and return the new leg's length."""
    save_node(state, origin)
    save_node(state, destination)
    a, b = state.nodes[origin], state.nodes[destination]
    a.next, b.previous = destination, origin
    a.leg = distance(problem, a.place, b.place)
    return a.leg


@inlined
def remove_string(problem: Problem, state: State, first: int, length: int) -> int:
    """Move consecutive customers to `removed`, and return the node after them. The caller updates the overload."""
    nodes, status = state.nodes, state.status
    number, before = nodes[first].route, nodes[first].previous
    route = state.routes[number]
    save_route(state, number)
    route.distance -= nodes[before].leg
    node = first
    for _ in range(length):
        save_node(state, node)
        route.distance -= nodes[node].leg
        count_customer(problem, route, node, -1)
        nodes[node].route = ABSENT
        if DAY and nodes[node].calls & LEG_MASK and before < problem.facts.customers:
            set_calls(state, before, nodes[node].calls & LEG_MASK)
        state.removed[status.removed] = node
        status.removed += 1
        node = nodes[node].next
    route.distance += link(problem, state, before, node)
    if DAY and nodes[before].calls & LEG_MASK:
        is_dropped = node < problem.facts.customers and uniform(status) < status.dropping
        kind = 0 if is_dropped else kind_of(nodes[before].calls)
        set_calls(state, before, placed(problem, state, route.start, before, kind, nodes[node].place, 0.0))
    if route.size == 0:
        route.distance = nodes[before].leg = 0.0  # an empty route is not driven
    return node


@inlined
def skip(problem: Problem, state: State, customer: int) -> None:
    save_node(state, customer)
    state.nodes[customer].route = SKIPPED
    state.status.skip_change += problem.extras[customer].skip_cost


@inlined
def recall(problem: Problem, state: State, customer: int) -> None:
    """Move a skipped customer to `removed`."""
    status = state.status
    save_node(state, customer)
    state.nodes[customer].route = ABSENT
    status.skip_change -= problem.extras[customer].skip_cost
    state.removed[status.removed] = customer
    status.removed += 1


@inlined
def insert_after(problem: Problem, state: State, node: int, customer: int) -> None:
    """The caller updates the overload."""
    number, after, old_leg = state.nodes[node].route, state.nodes[node].next, state.nodes[node].leg
    save_route(state, number)
    added = link(problem, state, node, customer) + link(problem, state, customer, after) - old_leg
    state.nodes[customer].route = number
    state.routes[number].distance += added
    count_customer(problem, state.routes[number], customer, 1)


@kernel
def set_bases(problem: Problem, state: State, number: int, start: int, end: int) -> None:
    """The start decides the vehicle's type."""
    route, nodes = state.routes[number], state.nodes
    first, last = head(problem, number), tail(problem, number)
    save_route(state, number)
    save_node(state, first)
    save_node(state, last)
    if route.start >= 0:
        state.departures[route.start] -= 1
    state.departures[start] += 1
    route.start, route.end = start, same_kind_at(problem, depot_of(problem, end), start)
    nodes[first].place, nodes[last].place = depot_of(problem, start), depot_of(problem, end)
    if route.size > 0:
        final = nodes[last].previous
        route.distance -= nodes[first].leg + nodes[final].leg
        route.distance += link(problem, state, first, nodes[first].next) + link(problem, state, final, last)
    if RICH:
        update_overload(problem, state, number)
        measure_extensions(problem, state, number)


@inlined
def open_route(problem: Problem, state: State, start: int, end: int) -> int:
    number = int(state.slots[state.status.open_routes])
    state.status.open_routes += 1
    set_bases(problem, state, number, start, end)
    return number


@kernel
def read_route(problem: Problem, state: State, number: int, customers: NDArray[uint32]) -> int:
    node = state.nodes[head(problem, number)].next
    size = state.routes[number].size
    for position in range(size):
        customers[position] = node
        node = state.nodes[node].next
    return size


@kernel
def write_route(problem: Problem, state: State, number: int, customers: NDArray[uint32], size: int) -> None:
    route = state.routes[number]
    save_route(state, number)
    clear_totals(route)
    node = head(problem, number)
    for position in range(size):
        customer = int(customers[position])
        route.distance += link(problem, state, node, customer)
        state.nodes[customer].route = number
        count_customer(problem, route, customer, 1)
        node = customer
    route.distance += link(problem, state, node, tail(problem, number))
    if size == 0:
        route.distance = state.nodes[node].leg = 0.0
    update_overload(problem, state, number)
    if RICH:
        measure_extensions(problem, state, number)


@kernel
def reverse(customers: NDArray[uint32], first: int, last: int) -> None:
    while first < last:
        customers[first], customers[last] = customers[last], customers[first]
        first, last = first + 1, last - 1


@inlined
def reverse_stops(state: State, customers: NDArray[uint32], first: int, last: int) -> None:
    """Calls stay between the same two customers, or after the last."""
    if DAY and first < last:
        final = state.nodes[customers[last]].calls & LEG_MASK
        for position in range(last, first, -1):
            set_calls(state, customers[position], state.nodes[customers[position - 1]].calls & LEG_MASK)
        set_calls(state, customers[first], final)
    reverse(customers, first, last)


@kernel
def reverse_route(problem: Problem, state: State, number: int) -> None:
    size = read_route(problem, state, number, state.scratch[0])
    reverse_stops(state, state.scratch[0], 0, size - 1)
    write_route(problem, state, number, state.scratch[0], size)
