"""A move's life: begun, then undone or committed; and the best plan seen."""

from ...compiled.decorators import DAY, RICH, inlined, kernel
from ...compiled.problem import Problem
from .costs import clear_totals, penalised_cost, tally
from .penalties import violation
from .state import State


@inlined
def begin(state: State) -> None:
    status = state.status
    status.stamp += 1
    status.saved_nodes = status.saved_routes = status.removed = 0
    status.open_routes_before, status.skip_change = status.open_routes, 0.0


@inlined
def cost_change(problem: Problem, state: State) -> float:
    status = state.status
    change = status.skip_change if RICH else 0.0
    for entry in range(status.saved_routes):
        change += penalised_cost(problem, state, state.routes[state.saved_route_ids[entry]])
        change -= penalised_cost(problem, state, state.saved_routes[entry])
    return change


@inlined
def changed_anything(state: State) -> bool:
    for entry in range(state.status.saved_routes if RICH else 0):
        if state.routes[state.saved_route_ids[entry]].start != state.saved_routes[entry].start:
            return True
    for entry in range(state.status.saved_nodes):
        now, before = state.nodes[state.saved_node_ids[entry]], state.saved_nodes[entry]
        if now.next != before.next or now.place != before.place or (DAY and now.calls != before.calls):
            return True
    return False


@inlined
def undo(state: State) -> None:
    status = state.status
    for entry in range(status.saved_nodes):
        state.nodes[state.saved_node_ids[entry]] = state.saved_nodes[entry]
    for entry in range(status.saved_routes):
        number, saved = state.saved_route_ids[entry], state.saved_routes[entry]
        if state.routes[number].start >= 0:
            state.departures[state.routes[number].start] -= 1
        if saved.start >= 0:
            state.departures[saved.start] += 1
        saved.stale = saved.untimed = True
        state.routes[number] = saved
    status.open_routes = status.open_routes_before


@kernel
def commit(problem: Problem, state: State) -> None:
    status = state.status
    status.cost += status.skip_change
    for entry in range(status.saved_routes):
        number = state.saved_route_ids[entry]
        if state.routes[number].size == 0:
            _close_route(state, number)
        tally(problem, state, state.saved_routes[entry], -1)
        tally(problem, state, state.routes[number], 1)
    for entry in range(status.saved_nodes):
        node = state.saved_node_ids[entry]
        if not state.best[node].changed:
            state.best[node].changed = True
            state.changed_nodes[status.changed_nodes] = node
            status.changed_nodes += 1


@kernel
def remember_if_best(problem: Problem, state: State) -> None:
    """Feasible plans rank by cost, and before all others, which rank by how much they violate."""
    status = state.status
    violated = violation(state)
    if violated > status.best_violation or (violated == status.best_violation and status.cost >= status.best_cost):
        return
    status.best_cost, status.best_violation = status.cost, violated
    for entry in range(status.changed_nodes):
        node = state.changed_nodes[entry]
        best = state.best[node]
        best.next, best.place, best.changed = state.nodes[node].next, state.nodes[node].place, False
        if DAY:
            best.calls = state.nodes[node].calls
        if RICH and node >= problem.facts.customers:
            route = state.routes[state.nodes[node].route]
            best.place = max(route.end if (node - problem.facts.customers) % 2 else route.start, 0)
    status.changed_nodes = 0


@inlined
def _close_route(state: State, number: int) -> None:
    route, status = state.routes[number], state.status
    state.departures[route.start] -= 1
    route.start, route.end, route.label = -1, -1, 0
    clear_totals(route)
    position = 0
    while state.slots[position] != number:
        position += 1
    status.open_routes -= 1
    state.slots[position] = state.slots[status.open_routes]
    state.slots[status.open_routes] = number
