"""Adjacent string removal (Christiaens and Vanden Berghe, 2020: SISR, algorithm 2)."""

from ...compiled.decorators import RICH, inlined
from ...compiled.problem import Problem
from ...compiled.randomness import below, uniform
from .constraints.access import is_barred
from .constraints.load import update_overload
from .edits import recall, remove_string
from .state import SKIPPED, State

LONGEST_STRING = (5, 13)  # drawn for each move: many short strings, or a few long ones
SPLIT_RATE = 0.7
STOPS_PER_CUT = 20  # a long route passes the same area again, and may lose a string each time
MOST_KEPT = 30
CHOOSY_RATE = 0.7  # of ruins that spare the routes which the seed may not join, as few stops could change places
MOST_RECALLED = 12  # of the skipped customers that it comes across


@inlined
def ruin(problem: Problem, state: State, seed: int) -> None:
    """Remove a string of customers from each of a few routes near the seed."""
    status = state.status
    longest = LONGEST_STRING[0] + (LONGEST_STRING[1] - LONGEST_STRING[0]) * uniform(status) ** 2
    longest = min(longest, status.served / max(status.open_routes, 1))
    strings = int(1 + uniform(status) * (4 * status.mean_removed / (1 + longest) - 1))
    recalls = 1 + below(status, MOST_RECALLED) if RICH and problem.facts.optional else 0
    is_choosy = RICH and problem.facts.access and uniform(status) < CHOOSY_RATE
    for rank in range(-1, problem.neighbours.shape[1]):
        customer = seed if rank < 0 else int(problem.neighbours[seed, rank])
        number = state.nodes[customer].route
        if number >= SKIPPED:
            if RICH and number == SKIPPED and recalls > 0:
                recall(problem, state, customer)
                recalls -= 1
            continue
        route = state.routes[number]
        if route.stamp == status.stamp and route.cuts * STOPS_PER_CUT > route.size:
            continue
        if RICH and rank >= 0 and is_choosy and is_barred(problem, route.start, seed):
            continue
        _cut(problem, state, customer, int(1 + uniform(status) * min(route.size, longest)))
        route.cuts += 1
        if route.overload > 0:
            update_overload(problem, state, number)
        strings -= 1
        if strings == 0:
            break


@inlined
def _cut(problem: Problem, state: State, customer: int, length: int) -> None:
    """Remove `length` customers around this one, sometimes leaving a stretch in their middle."""
    status, nodes = state.status, state.nodes
    spare = state.routes[nodes[customer].route].size - length
    kept = 0
    if length > 1 and spare > 0 and uniform(status) < SPLIT_RATE:
        kept = 1 + below(status, min(spare, MOST_KEPT))
    first = _window_start(problem, state, customer, length + kept)
    before_kept = 1 + below(status, length - 1) if kept > 0 else length
    node = remove_string(problem, state, first, before_kept)
    if kept > 0:
        for _ in range(kept):
            node = int(nodes[node].next)
        remove_string(problem, state, node, length - before_kept)


@inlined
def _window_start(problem: Problem, state: State, customer: int, span: int) -> int:
    """The first of `span` consecutive customers, placed at random so that they include this one."""
    nodes, customers = state.nodes, problem.facts.customers
    ahead, wanted, node = 0, below(state.status, span), customer
    while ahead < wanted and nodes[node].next < customers:
        node = int(nodes[node].next)
        ahead += 1
    node = customer
    for _ in range(span - 1 - ahead):
        if nodes[node].previous >= customers:
            break
        node = int(nodes[node].previous)
    return node
