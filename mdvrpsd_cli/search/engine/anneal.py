"""The search loop: ruin, recreate, and accept by simulated annealing, under self-adjusting penalties.

The move is SISR's (Christiaens and Vanden Berghe, 2020): strings of customers are removed from routes near a seed,
and inserted again greedily. Here a kick may come first, and the touched routes may then change depots or vehicles.
The most by which the cost may rise is drawn before the move, so that most moves can be abandoned half-way.
"""

import math

from ...compiled.decorators import DAY, RICH, entry, inlined, kernel
from ...compiled.problem import BALANCED, HOME, Problem
from ...compiled.randomness import random_below, uniform
from .constraints.load import measure_overloads
from .costs import FURTHER_LOADS, LOAD, measure_extensions, priced_cost
from .day.starts import keeps_starts
from .edits import skip_customer
from .handovers import settle_handovers
from .journal import begin_move, changed_anything, commit_move, cost_change, remember_if_best, undo_move
from .moves.depots import release_empty_routes, settle_depots
from .moves.kicks import kick
from .moves.ordering import order_removed
from .moves.recreate import recreate
from .moves.ruin import ruin
from .moves.vehicle_types import settle_types
from .penalties import review_penalties
from .pricing.routes import price_routes
from .pricing.tables import OFF, Pricing
from .records import SKIPPED
from .state import State

# Each rate is the share of moves that do something.
KICK_RATE = 0.3  # They begin with a kick.
EARLY_SETTLING_RATE = 0.2  # They choose depots for the ruined routes, before these are recreated.
DOWNGRADING_RATE = 0.5  # They choose vehicle types for the ruined routes.
BOLD_RATE = 0.5  # They overrate skip costs, as customers may pay only together.
FORCED_SKIP_RATE = 0.2  # They leave a customer out, as long as no plan has been feasible.
EXPLORING_RATE = 0.1  # They try calls that seem not to pay.
UNPRUNED_RATE = 0.1  # They are completed whatever they cost so far, in jobs where an insertion can shorten a route.

MOST_PRICE_EXPECTED = 1.6  # New routes are expected to be priced at up to so many times the old ones' price.


@entry
def anneal(problem: Problem, pricing: Pricing, state: State, first: int, last: int, hot: float, rate: float) -> None:
    """Run the iterations in `range(first, last)`, each at the temperature hot × exp(rate × iteration)."""
    # An entry has its tuples by value, and copies them for each call that it makes. A kernel has them by reference.
    _iterate(problem, pricing, state, first, last, hot, rate)


@kernel
def _iterate(problem: Problem, pricing: Pricing, state: State, first: int, last: int, hot: float, rate: float) -> None:
    for iteration in range(first, last):
        begin_move(state)
        temperature = hot * math.exp(rate * iteration)
        threshold = -temperature * math.log(1 - uniform(state.status))
        if _try_move(problem, pricing, state, threshold):
            commit_move(problem, state)
            remember_if_best(problem, state)
        else:
            undo_move(state)
        review_penalties(state)


@inlined
def _try_move(problem: Problem, pricing: Pricing, state: State, threshold: float) -> bool:
    """Make one move, and say whether it adds no more than the threshold. If not, it may be left half made."""
    is_priced = pricing.terms.method != OFF
    _draw_settings(state, is_priced)
    _take_apart(problem, state)

    is_pruned = _may_give_up_early(problem, state)
    allowance = threshold - cost_change(problem, state) if is_pruned else math.inf
    if DAY:
        allowance += _mendable_penalties(state)
    if is_priced:
        # The new routes will have prices too. Counting on some of the old gives up hopeless moves sooner.
        allowance -= MOST_PRICE_EXPECTED * uniform(state.status) * _prices_before_move(state)
    if not recreate(problem, pricing, state, allowance) or not changed_anything(state):
        return False
    if not _settle_vehicles(problem, state):
        return False

    if DAY and problem.facts.has_starts:
        settle_handovers(problem, state)
    measure_overloads(problem, state)
    allowance = threshold - cost_change(problem, state)
    if is_priced and (allowance >= 0 or not is_pruned):
        return price_routes(problem, pricing, state, allowance)
    return allowance >= 0


@inlined
def _draw_settings(state: State, is_priced: bool) -> None:
    """Draw how this move weighs risk, and how it treats calls."""
    status = state.status
    # Insertions see only a rough price of risk, so its weight varies, and the true price then judges the result.
    # A quarter of the moves ignore it, and the others weigh it by up to 1.5.
    status.risk_weight = max(2 * uniform(status) - 0.5, 0.0) if is_priced else 0.0
    if DAY:
        status.exploring = uniform(status) < EXPLORING_RATE
        status.call_dropping_rate = max(2 * uniform(status) - 1, 0.0)  # Half of the moves drop none.


@inlined
def _take_apart(problem: Problem, state: State) -> None:
    """Kick and ruin the plan around a random seed, and leave the removed customers in the order of their insertion."""
    status = state.status
    seed = int(state.seeds[random_below(status, status.seed_count)])
    if uniform(status) < KICK_RATE and (not RICH or state.nodes[seed].route != SKIPPED):
        kick(problem, state, seed)
        if DAY and problem.facts.has_starts and not keeps_starts(problem, state):
            undo_move(state)
            begin_move(state)
    ruin(problem, state, seed)

    if RICH:
        for position in range(status.saved_route_count):
            measure_extensions(problem, state, state.saved_route_ids[position])
        if DAY and problem.facts.has_starts:
            settle_handovers(problem, state)
        if problem.facts.type_count > 1 and uniform(status) < DOWNGRADING_RATE:
            settle_types(problem, state)
        if problem.facts.optional:
            _vary_skipping(problem, state)
    if _has_free_ends(problem) and uniform(status) < EARLY_SETTLING_RATE:
        settle_depots(problem, state)
    order_removed(problem, state)


@inlined
def _has_free_ends(problem: Problem) -> bool:
    """Tell whether a route may end at another depot than it starts from."""
    return problem.facts.return_rule != HOME and problem.facts.depots > 1


@kernel
def _vary_skipping(problem: Problem, state: State) -> None:
    """Draw the weight that this move's insertions give to skip costs, and perhaps leave a removed customer out."""
    status = state.status
    status.skip_weight = 1.0
    if uniform(status) < BOLD_RATE:
        status.skip_weight = 1 / (1 - uniform(status))

    # An insertion does not see all that it violates, such as punctuality, so it might never leave a stop out.
    if status.best_violation > 0 and status.removed_count > 0 and uniform(status) < FORCED_SKIP_RATE:
        customer = int(state.removed[status.removed_count - 1])
        if problem.extras[customer].skip_cost < math.inf:
            status.removed_count -= 1
            skip_customer(problem, state, customer)


@inlined
def _may_give_up_early(problem: Problem, state: State) -> bool:
    """Decide whether this move is abandoned as soon as it costs too much.

    That loses nothing where an insertion can only add cost. Elsewhere a few moves are completed all the same.
    """
    if problem.facts.triangular and not (RICH and problem.facts.type_count > 1):
        return True
    return uniform(state.status) >= UNPRUNED_RATE


@inlined
def _prices_before_move(state: State) -> float:
    """Return what pricing had found for the touched routes, as they were."""
    total = 0.0
    for position in range(state.status.saved_route_count):
        total += priced_cost(state.saved_routes[position])
    return total


@inlined
def _mendable_penalties(state: State) -> float:
    """Return the penalties that have come from taking calls out, which an insertion may put back."""
    overload = further_overload = 0.0
    for position in range(state.status.saved_route_count):
        route = state.routes[state.saved_route_ids[position]]
        saved = state.saved_routes[position]
        overload += max(route.overload - saved.overload, 0.0)
        further_overload += max(route.further_overload - saved.further_overload, 0.0)
    return state.penalties[LOAD].weight * overload + state.penalties[FURTHER_LOADS].weight * further_overload


@inlined
def _settle_vehicles(problem: Problem, state: State) -> bool:
    """Give the recreated routes the depots and types that suit them. Return False if the return rule cannot be kept."""
    if _has_free_ends(problem):
        settle_depots(problem, state)
    if RICH and problem.facts.type_count > 1:
        settle_types(problem, state)
    if problem.facts.return_rule == BALANCED:
        return release_empty_routes(problem, state)
    return True
