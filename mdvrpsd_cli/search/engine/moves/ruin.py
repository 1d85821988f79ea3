"""Adjacent string removal (Christiaens and Vanden Berghe, 2020: SISR, algorithm 2).

The seed's neighbours are taken from the nearest on, and each loses a string of its route around it. Gaps that lie side
by side in several routes let those routes exchange customers when they are recreated.
"""

from ....compiled.decorators import RICH, Record, inlined
from ....compiled.problem import Problem
from ....compiled.randomness import random_below, uniform
from ..constraints.access import is_barred
from ..constraints.load import update_overload
from ..day.starts import is_movable, start_node_of
from ..edits import recall_customer, remove_string
from ..records import NO_NODE, SKIPPED
from ..state import State, is_customer

# A limit on the length of strings is drawn between these for each move: many short strings, or a few long ones.
LOWEST_LENGTH_LIMIT = 5
HIGHEST_LENGTH_LIMIT = 13
SPLIT_RATE = 0.7  # of strings, which leave some customers in their middle in place
MOST_KEPT = 30  # in the middle of a string
STOPS_A_STRING = 20  # A long route passes the same area again, and may lose a string each time.
CHOOSY_RATE = 0.7  # of ruins, which spare the routes that the seed may not join, as few stops could change places
MOST_RECALLED = 12  # of the skipped customers that a ruin comes across


@inlined
def ruin(problem: Problem, state: State, seed: int) -> None:
    """Remove a string of customers from each of a few routes near the seed, and recall some skipped ones."""
    status = state.status
    longest = _draw_length_limit(status)
    # The number of strings is such that `mean_removed` customers are removed on average.
    strings_left = int(1 + uniform(status) * (4 * status.mean_removed / (1 + longest) - 1))
    recalls_left = 1 + random_below(status, MOST_RECALLED) if RICH and problem.facts.optional else 0
    is_choosy = RICH and problem.facts.access and uniform(status) < CHOOSY_RATE

    for rank in range(-1, problem.neighbours.shape[1]):  # The seed itself comes first.
        customer = seed if rank < 0 else int(problem.neighbours[seed, rank])
        route_id = state.nodes[customer].route
        if route_id >= SKIPPED:
            if RICH and route_id == SKIPPED and recalls_left > 0:
                recall_customer(problem, state, customer)
                recalls_left -= 1
            continue

        route = state.routes[route_id]
        if _has_lost_enough(status, route) or not is_movable(problem, customer):
            continue
        if RICH and rank >= 0 and is_choosy and is_barred(problem, route.start, seed):
            continue
        _remove_around(problem, state, customer, longest)
        strings_left -= 1
        if strings_left == 0:
            break


@inlined
def _draw_length_limit(status: Record) -> float:
    """Draw how long this move's strings may be. Low limits are likelier, and none exceeds the mean size of a route."""
    limit = LOWEST_LENGTH_LIMIT + (HIGHEST_LENGTH_LIMIT - LOWEST_LENGTH_LIMIT) * uniform(status) ** 2
    return min(limit, status.customer_count / max(status.open_routes, 1))


@inlined
def _has_lost_enough(status: Record, route: Record) -> bool:
    """Tell whether this move has taken as many strings from the route as its size allows."""
    return route.stamp == status.stamp and route.strings_removed * STOPS_A_STRING > route.size


@inlined
def _remove_around(problem: Problem, state: State, customer: int, longest: float) -> None:
    """Remove a string of random length around this customer, sometimes leaving a few customers in its middle."""
    status = state.status
    route_id = state.nodes[customer].route
    route = state.routes[route_id]
    movable_count = route.size - (start_node_of(problem, route.start) != NO_NODE)
    length = int(1 + uniform(status) * min(movable_count, longest))
    others = movable_count - length
    kept = 0
    if length > 1 and others > 0 and uniform(status) < SPLIT_RATE:
        kept = 1 + random_below(status, min(others, MOST_KEPT))

    first = _draw_span_start(problem, state, customer, length + kept)
    before_kept = 1 + random_below(status, length - 1) if kept > 0 else length
    node = remove_string(problem, state, first, before_kept)
    if kept > 0:
        for _ in range(kept):
            node = state.nodes[node].next
        remove_string(problem, state, node, length - before_kept)

    route.strings_removed += 1
    if route.overload > 0:
        update_overload(problem, state, route_id)


@inlined
def _draw_span_start(problem: Problem, state: State, customer: int, span: int) -> int:
    """Return the first of `span` consecutive customers, placed at random so that they include this one."""
    nodes = state.nodes
    wanted_ahead = random_below(state.status, span)
    ahead = 0
    node = customer
    while ahead < wanted_ahead and is_customer(problem, nodes[node].next):
        node = nodes[node].next
        ahead += 1

    first = customer
    for _ in range(span - 1 - ahead):
        if not is_movable(problem, nodes[first].previous):
            break
        first = nodes[first].previous
    return first
