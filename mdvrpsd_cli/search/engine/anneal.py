"""The search loop: ruin, recreate, and accept by simulated annealing, under self-adjusting penalties."""

import math

from ...compiled import entry, inlined, kernel
from .chance import below, uniform
from .costs import overtime, profile_loads
from .depots import release_empty_routes, settle_depots
from .journal import begin, changed_anything, commit, cost_change, remember_if_best, undo
from .kicks import kick
from .pricing import OFF, Pricing, price_routes
from .problem import BALANCED, HOME, Problem
from .recreate import order_removed, recreate
from .ruin import ruin
from .state import State, head

REPAIR_RATE = 0.1  # of ruins that start in a violating route, while there is one
PENALTY_RANGE = (0.1, 1e9)


@entry
def anneal(problem: Problem, pricing: Pricing, state: State, first: int, last: int, hot: float, rate: float) -> None:
    """Run iterations first..last-1 of a schedule whose temperature is hot × exp(rate × iteration)."""
    _iterate(problem, pricing, state, first, last, hot, rate)  # the tuples are copied at each call from an entry


@kernel
def _iterate(problem: Problem, pricing: Pricing, state: State, first: int, last: int, hot: float, rate: float) -> None:
    status = state.status
    for iteration in range(first, last):
        begin(state)
        threshold = -hot * math.exp(rate * iteration) * math.log(1 - uniform(status))
        if _move(problem, pricing, state, threshold):
            commit(problem, state)
            remember_if_best(problem, state)
        else:
            undo(state)
        _review_penalties(state)


@inlined
def _move(problem: Problem, pricing: Pricing, state: State, threshold: float) -> bool:
    """Make one move, and say whether it costs less than the threshold, which was drawn beforehand."""
    status, facts = state.status, problem.facts
    priced = pricing.terms.method != OFF
    status.risk_weight = max(2 * uniform(status) - 0.5, 0.0) if priced else 0.0
    seed = _seed(problem, state)
    if uniform(status) < status.knobs[5]:
        kick(problem, state, seed)
    ruin(problem, state, seed)
    free_ends = facts.rule != HOME and facts.depots > 1
    if free_ends and uniform(status) < status.knobs[7]:
        settle_depots(problem, state)
    order_removed(problem, state)
    # Where insertions only add cost, most moves are seen to fail before they are complete.
    allowance = threshold - cost_change(problem, state) if facts.triangular or uniform(status) < 0.9 else 1e300
    if not recreate(problem, pricing, state, allowance) or not changed_anything(state):
        return False
    if free_ends:
        settle_depots(problem, state)
    if facts.rule == BALANCED and not release_empty_routes(problem, state):
        return False
    measure_overloads(problem, state)
    allowance = threshold - cost_change(problem, state)
    if priced and (allowance >= 0 or not facts.triangular):
        return price_routes(problem, pricing, state, allowance)
    return allowance >= 0


@inlined
def measure_overloads(problem: Problem, state: State) -> None:
    """Replace the estimates that insertions leave under random pickups."""
    if problem.facts.random and problem.facts.mixed_loads:
        for position in range(state.status.saved_routes):
            number = state.saved_route_ids[position]
            if state.routes[number].overload > 0 and state.routes[number].stale:
                profile_loads(problem, state, number)


@inlined
def _seed(problem: Problem, state: State) -> int:
    status = state.status
    if status.overloaded_routes + status.overtime_routes > 0 and uniform(status) < status.knobs[10]:
        for _ in range(min(status.open_routes, 256)):
            status.cursor = status.cursor + 1 if status.cursor + 1 < status.open_routes else 0
            number = state.slots[status.cursor]
            route = state.routes[number]
            if route.overload > 0 or overtime(problem, route, 0.0) > 0:
                node = head(problem, number)
                for _ in range(1 + below(status, route.size)):
                    node = int(state.nodes[node].next)
                return node
    return int(state.seeds[below(status, status.seed_count)])


@inlined
def _review_penalties(state: State) -> None:
    """Steer each penalty so that its constraint holds for a set share of the time."""
    status = state.status
    status.review_age += 1
    status.overloaded_age += status.overloaded_routes > 0
    status.overtime_age += status.overtime_routes > 0
    if status.review_age >= status.knobs[8]:
        gain = status.knobs[11] * (status.knobs[12] if status.best_violation > 0 else 1.0)
        unit = status.load_penalty_unit
        status.load_penalty = unit * _steered(
            status.load_penalty / unit, status.overloaded_age / status.review_age, status.knobs[9], gain
        )
        status.time_penalty = _steered(
            status.time_penalty, status.overtime_age / status.review_age, status.knobs[9], gain
        )
        status.review_age = status.overloaded_age = status.overtime_age = 0


@kernel
def _steered(penalty: float, violated_share: float, target: float, gain: float) -> float:
    return min(max(penalty * math.exp(gain * (violated_share - target)), PENALTY_RANGE[0]), PENALTY_RANGE[1])
