"""The search loop: ruin, recreate, and accept by simulated annealing, under self-adjusting penalties."""

import math

from ...compiled.decorators import DAY, RICH, entry, inlined, kernel
from ...compiled.problem import BALANCED, HOME, Problem
from ...compiled.randomness import below, uniform
from .constraints.load import measure_overloads
from .costs import FURTHER_LOADS, LOAD, measure_extensions
from .depots import release_empty_routes, settle_depots, settle_types
from .edits import skip
from .journal import begin, changed_anything, commit, cost_change, remember_if_best, undo
from .kicks import kick
from .penalties import review_penalties
from .price_terms import OFF, Pricing
from .pricing import price_routes
from .recreate import order_removed, recreate
from .ruin import ruin
from .state import SKIPPED, State

KICK_RATE = 0.3
MOST_RECOURSE_EXPECTED = 1.6  # times the old
EARLY_SETTLING_RATE = 0.2  # of moves that choose depots for the ruined routes, before they are recreated
DOWNGRADING_RATE = 0.5  # of moves that choose types for the ruined routes
BOLD_RATE = 0.5  # of moves that overrate skip costs, as customers may pay only together
FORCED_SKIP_RATE = 0.2  # of moves, until a plan is feasible
EXPLORING_RATE = 0.1
UNPRUNED_RATE = 0.1  # of moves completed whatever they cost so far, where an insertion can shorten a route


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
        review_penalties(state)


@inlined
def _move(problem: Problem, pricing: Pricing, state: State, threshold: float) -> bool:
    """Make one move, and say whether it costs less than the threshold, which was drawn beforehand."""
    status, facts = state.status, problem.facts
    priced, free_ends = pricing.terms.method != OFF, facts.rule != HOME and facts.depots > 1
    # Insertions see only a rough price of risk, so its weight varies, and the true price then judges the result.
    status.risk_weight = max(2 * uniform(status) - 0.5, 0.0) if priced else 0.0
    if DAY:
        status.exploring, status.dropping = uniform(status) < EXPLORING_RATE, max(2 * uniform(status) - 1, 0.0)
    seed = int(state.seeds[below(status, status.seed_count)])
    if uniform(status) < KICK_RATE and (not RICH or state.nodes[seed].route != SKIPPED):
        kick(problem, state, seed)
    ruin(problem, state, seed)
    if RICH:
        _before_recreating(problem, state)
    if free_ends and uniform(status) < EARLY_SETTLING_RATE:
        settle_depots(problem, state)
    order_removed(problem, state)
    # Insertions add cost, so most moves are seen to fail before they are complete.
    pruned = (facts.triangular and not (RICH and facts.kinds > 1)) or uniform(status) >= UNPRUNED_RATE
    allowance = threshold - cost_change(problem, state) if pruned else math.inf
    if DAY:
        allowance += _mendable(state)
    if priced:
        # The new routes will have recourse too. Counting on some of the old gives up hopeless moves sooner.
        allowance -= MOST_RECOURSE_EXPECTED * uniform(status) * _recourse_before(state)
    if not recreate(problem, pricing, state, allowance) or not changed_anything(state):
        return False
    if free_ends:
        settle_depots(problem, state)
    if RICH and facts.kinds > 1:
        settle_types(problem, state)
    if facts.rule == BALANCED and not release_empty_routes(problem, state):
        return False
    measure_overloads(problem, state)
    allowance = threshold - cost_change(problem, state)
    if priced and (allowance >= 0 or not pruned):
        return price_routes(problem, pricing, state, allowance)
    return allowance >= 0


@inlined
def _recourse_before(state: State) -> float:
    total = 0.0
    for position in range(state.status.saved_routes):
        total += state.saved_routes[position].recourse
    return total


@inlined
def _mendable(state: State) -> float:
    """The penalties for calls that were taken out, which an insertion may put back."""
    overload = further = 0.0
    for position in range(state.status.saved_routes):
        now, before = state.routes[state.saved_route_ids[position]], state.saved_routes[position]
        overload += max(now.overload - before.overload, 0.0)
        further += max(now.further_overload - before.further_overload, 0.0)
    return state.penalties[LOAD].weight * overload + state.penalties[FURTHER_LOADS].weight * further


@kernel
def _before_recreating(problem: Problem, state: State) -> None:
    status = state.status
    for position in range(status.saved_routes):
        measure_extensions(problem, state, state.saved_route_ids[position])
    if problem.facts.kinds > 1 and uniform(status) < DOWNGRADING_RATE:
        settle_types(problem, state)
    if problem.facts.optional:
        status.skip_weight = 1 / (1 - uniform(status)) if uniform(status) < BOLD_RATE else 1.0
        # An insertion does not see all that it violates, such as punctuality, so it might never leave a stop out.
        if status.best_violation > 0 and status.removed > 0 and uniform(status) < FORCED_SKIP_RATE:
            last = int(state.removed[status.removed - 1])
            if problem.extras[last].skip_cost < math.inf:
                status.removed -= 1
                skip(problem, state, last)
