"""Plans into and out of a search's state."""

import math

import numpy as np
from numpy.typing import NDArray

from ...compiled.decorators import DAY, entry, kernel
from ...compiled.problem import Problem
from .constraints.load import measure_overloads
from .costs import clear_totals
from .edits import open_route, write_route
from .journal import begin, commit, remember_if_best
from .penalties import clear_penalties
from .price_terms import OFF, Pricing
from .pricing import price_routes
from .recreate import recreate
from .state import ABSENT, State, head, tail

Indices = NDArray[np.uint32]


@entry
def load(
    problem: Problem, pricing: Pricing, state: State, table: Indices, stops: Indices, calls: Indices, loose: Indices
) -> None:
    """Start from these routes, with the loose customers inserted greedily in order.

    `table` has a row (start, end, size) a route, and `stops` their customers end to end, each with its `calls`.
    """
    status = state.status
    _clear(problem, state)
    begin(state)
    offset, status.exploring = 0, False
    if DAY:
        for position in range(len(stops)):
            state.nodes[stops[position]].calls = calls[position]
    for row in range(len(table)):
        number = open_route(problem, state, table[row, 0], table[row, 1])
        write_route(problem, state, number, stops[offset:], table[row, 2])
        offset += table[row, 2]
    for position in range(len(loose)):
        state.removed[position] = loose[position]
    status.removed, status.served, status.risk_weight = len(loose), len(stops) + len(loose), 0.0
    recreate(problem, pricing, state, math.inf)
    measure_overloads(problem, state)
    if pricing.terms.method != OFF:
        price_routes(problem, pricing, state, math.inf)
    commit(problem, state)
    remember_if_best(problem, state)


@entry
def export(problem: Problem, state: State, table: Indices, stops: Indices, calls: Indices) -> int:
    """Write the best plan in `load`'s form, and return its number of routes."""
    count = offset = 0
    for number in range(len(state.routes)):
        first, last = head(problem, number), tail(problem, number)
        node = state.best[first].next
        size = 0
        while node != last:
            stops[offset + size] = node
            calls[offset + size] = state.best[node].calls if DAY else 0
            size += 1
            node = state.best[node].next
        if size > 0:
            table[count, 0] = state.best[first].place
            table[count, 1] = state.best[last].place
            table[count, 2] = size
            count, offset = count + 1, offset + size
    return count


@kernel
def _clear(problem: Problem, state: State) -> None:
    status, nodes = state.status, state.nodes
    for customer in range(problem.facts.customers):
        nodes[customer].route, nodes[customer].place = ABSENT, customer
        state.best[customer].changed = False
    for number in range(len(state.routes)):
        route, first, last = state.routes[number], head(problem, number), tail(problem, number)
        clear_totals(route)
        route.recourse, route.start, route.end, route.stale = 0.0, -1, -1, True
        nodes[first].route = nodes[last].route = state.slots[number] = number
        nodes[first].next, nodes[last].previous, nodes[first].leg = last, first, 0.0
        state.best[first].next = last
        state.best[first].changed = state.best[last].changed = False
    for depot in range(problem.facts.customers, len(state.departures)):
        state.departures[depot] = 0
    clear_penalties(state)
    status.open_routes, status.changed_nodes, status.cost = 0, 0, 0.0
    status.best_cost = status.best_violation = math.inf
