"""Who may go where. A stop in a vehicle that may not come counts as one further load too many."""

from ....compiled.decorators import inlined
from ....compiled.problem import Problem, base_at
from ..state import State, head


@inlined
def is_barred(problem: Problem, base: int, customer: int) -> bool:
    return problem.facts.access and problem.barred[customer, base_at(problem, base).kind]


@inlined
def barred_stops(problem: Problem, state: State, number: int, base: int) -> float:
    total, node = 0.0, int(state.nodes[head(problem, number)].next)
    while problem.facts.access and node < problem.facts.customers:
        total += problem.barred[node, base_at(problem, base).kind]
        node = int(state.nodes[node].next)
    return total
