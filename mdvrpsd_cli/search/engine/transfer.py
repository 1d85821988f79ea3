"""Plans into and out of a search's state.

Outside the engine a plan is three arrays. `table` has a row for each route, `stops` has the routes' customers end to
end, and `calls` has a number for each stop, packed as day/calls.py describes.
"""

import math

from ...compiled.decorators import DAY, entry, kernel
from ...compiled.problem import Problem
from .constraints.load import measure_overloads
from .costs import clear_prices, clear_totals
from .day.calls import unpack_calls
from .edits import open_route, write_route
from .handovers import settle_handovers
from .journal import begin_move, commit_move, remember_if_best
from .moves.recreate import recreate
from .penalties import clear_penalties
from .pricing.routes import price_routes
from .pricing.tables import OFF, Pricing
from .records import ABSENT, NO_BASE, NOWHERE
from .state import Indices, State, head_of, tail_of

# The columns of the table: a route's two bases, and how many stops it has.
START = 0
END = 1
SIZE = 2


@entry
def load_plan(
    problem: Problem, pricing: Pricing, state: State, table: Indices, stops: Indices, calls: Indices, loose: Indices
) -> None:
    """Start from these routes, with the loose customers inserted greedily in order. Routes get ids in their order."""
    status = state.status
    _clear_plan(problem, state)
    begin_move(state)
    status.exploring = False
    status.risk_weight = 0.0
    status.customer_count = len(stops) + len(loose)

    if DAY:
        for position in range(len(stops)):
            unpack_calls(problem, state.nodes[stops[position]], calls[position])
    offset = 0
    for row in range(len(table)):
        route_id = open_route(problem, state, table[row, START], table[row, END])
        write_route(problem, state, route_id, stops[offset:], table[row, SIZE])
        offset += table[row, SIZE]

    for position in range(len(loose)):
        state.removed[position] = loose[position]
    status.removed_count = len(loose)
    if DAY and problem.facts.has_starts:
        settle_handovers(problem, state)
    recreate(problem, pricing, state, math.inf)
    if DAY and problem.facts.has_starts:
        settle_handovers(problem, state)

    measure_overloads(problem, state)
    if pricing.terms.method != OFF:
        price_routes(problem, pricing, state, math.inf)
    commit_move(problem, state)
    remember_if_best(problem, state)


@entry
def export_best_plan(problem: Problem, state: State, table: Indices, stops: Indices, calls: Indices) -> int:
    """Write the best plan into the three arrays, and return its number of routes."""
    best_nodes = state.best_nodes
    route_count = stop_count = 0
    for route_id in range(len(state.routes)):
        head = head_of(problem, route_id)
        tail = tail_of(problem, route_id)
        first_stop = stop_count
        node = best_nodes[head].next
        while node != tail:
            stops[stop_count] = node
            calls[stop_count] = best_nodes[node].packed_calls if DAY else 0
            stop_count += 1
            node = best_nodes[node].next

        if stop_count > first_stop:
            table[route_count, START] = best_nodes[head].place
            table[route_count, END] = best_nodes[tail].place
            table[route_count, SIZE] = stop_count - first_stop
            route_count += 1
    return route_count


@kernel
def _clear_plan(problem: Problem, state: State) -> None:
    """Leave no route open, no customer in any route, and no best plan."""
    for customer in range(problem.facts.customers):
        state.nodes[customer].route = ABSENT
        state.nodes[customer].place = customer
        state.best_nodes[customer].changed = False
    for route_id in range(len(state.routes)):
        _clear_route(problem, state, route_id)
    for base in range(problem.facts.customers, len(state.departures)):
        state.departures[base] = 0
    clear_penalties(state)

    status = state.status
    status.open_routes = 0
    status.changed_node_count = 0
    status.cost = 0.0
    status.best_cost = status.best_violation = math.inf


@kernel
def _clear_route(problem: Problem, state: State, route_id: int) -> None:
    route = state.routes[route_id]
    clear_totals(route)
    clear_prices(route)
    route.start = route.end = NO_BASE
    route.loads_stale = True
    if DAY:
        route.back_depot = NOWHERE
        route.back_at = 0.0
    state.route_ids[route_id] = route_id

    nodes = state.nodes
    head = head_of(problem, route_id)
    tail = tail_of(problem, route_id)
    nodes[head].route = nodes[tail].route = route_id
    nodes[head].next = tail
    nodes[head].leg = 0.0
    nodes[tail].previous = head
    state.best_nodes[head].next = tail
    state.best_nodes[head].changed = state.best_nodes[tail].changed = False
