"""The search loop: ruin, recreate, and accept by simulated annealing, under self-adjusting penalties."""

import math

from ...compiled import entry, inlined, kernel
from .chance import below, uniform
from .costs import profile_loads
from .depots import release_empty_routes, settle_depots
from .journal import begin, changed_anything, commit, cost_change, remember_if_best, undo
from .kicks import kick
from .pricing import OFF, Pricing, price_routes
from .problem import BALANCED, HOME, Problem
from .recreate import order_removed, recreate
from .ruin import ruin
from .state import State

KICK_RATE = 0.2
EARLY_SETTLING_RATE = 0.2  # of moves that choose depots for the ruined routes, before they are recreated
UNPRUNED_RATE = 0.1  # of moves completed whatever they cost so far, where an insertion can shorten a route

REVIEW_PERIOD = 100
VIOLATED_SHARE = 0.25  # of iterations, for each constraint
PENALTY_GAIN = 0.2
URGENT_PENALTY_GAIN = 1.2  # until the run has a feasible plan
LEAST_PENALTY, GREATEST_PENALTY = 0.1, 1e9


@entry
def anneal(problem: Problem, pricing: Pricing, state: State, first: int, last: int, hot: float, rate: float) -> None:
    """Run iterations first..last-1 of a schedule whose temperature is hot × exp(rate × iteration)."""
    _iterate(problem, pricing, state, first, last, hot, rate)  # the tuples are copied at each call from an entry


@kernel
def _iterate(problem: Problem, pricing: Pricing, state: State, first: int, last: int, hot: float, rate: float) -> None:
    for iteration in range(first, last):
        begin(state)
        threshold = -hot * math.exp(rate * iteration) * math.log(1 - uniform(state.status))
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
    priced, free_ends = pricing.terms.method != OFF, facts.rule != HOME and facts.depots > 1
    # Insertions see only a rough price of risk, so its weight varies, and the true price then judges the result.
    status.risk_weight = max(2 * uniform(status) - 0.5, 0.0) if priced else 0.0
    seed = int(state.seeds[below(status, status.seed_count)])
    if uniform(status) < KICK_RATE:
        kick(problem, state, seed)
    ruin(problem, state, seed)
    if free_ends and uniform(status) < EARLY_SETTLING_RATE:
        settle_depots(problem, state)
    order_removed(problem, state)
    # Insertions add cost, so most moves are seen to fail before they are complete.
    pruned = facts.triangular or uniform(status) >= UNPRUNED_RATE
    allowance = threshold - cost_change(problem, state) if pruned else math.inf
    if not recreate(problem, pricing, state, allowance) or not changed_anything(state):
        return False
    if free_ends:
        settle_depots(problem, state)
    if facts.rule == BALANCED and not release_empty_routes(problem, state):
        return False
    measure_overloads(problem, state)
    allowance = threshold - cost_change(problem, state)
    if priced and (allowance >= 0 or not pruned):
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
def _review_penalties(state: State) -> None:
    """Steer each penalty so that its constraint is violated for a set share of the time."""
    status = state.status
    status.review_age += 1
    status.overloaded_age += status.overloaded_routes > 0
    status.overtime_age += status.overtime_routes > 0
    if status.review_age == REVIEW_PERIOD:
        gain, unit = URGENT_PENALTY_GAIN if status.best_violation > 0 else PENALTY_GAIN, status.load_penalty_unit
        status.load_penalty = unit * _steered(status.load_penalty / unit, status.overloaded_age, gain)
        status.time_penalty = _steered(status.time_penalty, status.overtime_age, gain)
        status.review_age = status.overloaded_age = status.overtime_age = 0


@kernel
def _steered(penalty: float, violated_iterations: int, gain: float) -> float:
    penalty *= math.exp(gain * (violated_iterations / REVIEW_PERIOD - VIOLATED_SHARE))
    return min(max(penalty, LEAST_PENALTY), GREATEST_PENALTY)
