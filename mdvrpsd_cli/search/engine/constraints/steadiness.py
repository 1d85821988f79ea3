"""What it costs to upset an initial plan. Like recourse it steers insertions, and is priced when a move is complete."""

from ....compiled.decorators import inlined, kernel
from ....compiled.problem import Problem
from ..state import State, head


@inlined
def _has_moved(problem: Problem, label: int, base: int, customer: int) -> bool:
    return problem.former[customer].label != label or problem.former[customer].base != base


@inlined
def moving_cost(problem: Problem, label: int, base: int, customer: int) -> float:
    if len(problem.former) == 0 or not _has_moved(problem, label, base, customer):
        return 0.0
    return problem.former[customer].moving_cost + problem.facts.lock_cost * (label < 0)


@kernel
def upset(problem: Problem, state: State, number: int, base: int) -> float:
    """Of the route, in a vehicle of that base."""
    label, previous, total = state.routes[number].label, -1, 0.0
    node = int(state.nodes[head(problem, number)].next)
    for position in range(1, state.routes[number].size + 1):
        former = problem.former[node]
        total += moving_cost(problem, label, base, node) + problem.facts.reordering_cost * (former.previous != previous)
        if former.position > 0 and not _has_moved(problem, label, base, node):
            total += (
                problem.facts.lock_cost
                * (1 - 0.5 / (1 + abs(position - former.position)))
                * (position != former.position)
            )
        previous, node = node, int(state.nodes[node].next)
    return total


@kernel
def displacing_cost(problem: Problem, state: State, after: int, customer: int) -> float:
    """If inserting after this node puts a stop behind its locked position, which no further insertion could mend."""
    node, position, is_behind = head(problem, state.nodes[after].route), 0, False
    while True:
        if node == after:
            position, is_behind = position + 1, True
            if 0 < problem.former[customer].position < position:
                return problem.facts.lock_cost / 2
        node, position = int(state.nodes[node].next), position + 1
        if node >= problem.facts.customers:
            return 0.0
        if is_behind and 0 < problem.former[node].position < position:
            return problem.facts.lock_cost / 2
