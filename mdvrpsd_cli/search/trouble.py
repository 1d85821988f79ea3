"""When no feasible plan is found: which constraints and which customers are the trouble."""

from dataclasses import replace

import numpy as np

from ..model.doubts.reasons import reasons_left_out, route_faults
from ..model.doubts.remedies import SKIPPING, delay_remedies
from ..model.errors import InfeasibleError, listing
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.pickups.uncertainty import Uncertainty
from ..model.plan.plan import Plan
from ..model.plan.route import Route
from ..model.plan.verdict import CONSTRAINTS, Breach, Verdict

# A trial checks one route. It takes longer in a large instance, so past this size there are fewer in proportion.
MOST_TRIALS = 400
CUSTOMERS_FOR_ALL_TRIALS = 200

MOST_CUSTOMERS_NAMED = 20
MOST_CUSTOMERS_EXPLAINED = 10
LEADING_VIOLATIONS = 10  # So many are listed before the customers' reasons, and the rest after them.
BREACHES_OF_TIME = (Breach.WINDOW, Breach.DURATION, Breach.BREAK)


class NoneFoundError(InfeasibleError):
    """The search failed, yet a plan may exist."""


def no_plan_found(instance: Instance, model: Model, nearest: Plan, verdict: Verdict, remedy: str) -> InfeasibleError:
    """Return an error that explains the failure from the plan that came `nearest`, and that plan's verdict."""
    constraints = dict.fromkeys(CONSTRAINTS.get(violation.kind, "the fleet") for violation in verdict.violations)
    culprits = _worth_dropping(instance, model, nearest, verdict)
    summary = f"no feasible plan found, because of {' and '.join(constraints)}; add vehicles, capacity or time.\n"
    if culprits:
        summary += f"These customers are the trouble: {listing(culprits, MOST_CUSTOMERS_NAMED)}. "
    remedies = [] if model.allow_skips else [remedy]
    lacks_time = any(violation.kind in BREACHES_OF_TIME for violation in verdict.violations)
    if lacks_time and remedy == SKIPPING:  # A solver that cannot skip stops cannot be late either.
        remedies += delay_remedies(instance, model)
    summary = f"{summary}{' '.join(remedies)}".rstrip() + "\nThe nearest to a plan violates:"

    rest = replace(nearest, routes=tuple(_without(route, culprits) for route in nearest.routes))
    reason_of = reasons_left_out(instance, model, rest, culprits[:MOST_CUSTOMERS_EXPLAINED])
    reasons = [f"{name}: {reason}" for name, reason in reason_of.items()]
    violations = [str(violation) for violation in verdict.violations]
    return NoneFoundError(summary, violations[:LEADING_VIOLATIONS] + reasons + violations[LEADING_VIOLATIONS:])


def feasible_beginning(instance: Instance, model: Model, route: Route) -> Route:
    """Return the longest beginning of the route that breaks no constraint, and at least its first stop.

    This is a short cut: under `allow_skips`, leaving a stop out is so dear that the search is slow to do it.
    """
    pickups = Uncertainty(instance, model)
    for size in range(len(route.customers), 0, -1):
        beginning = route.keeping(route.customers[:size])
        if size == 1 or all(fault.breach is Breach.CALL for fault in route_faults(instance, pickups, beginning)):
            return beginning
    return route


def _without(route: Route, names: list[str]) -> Route:
    steps = [(kind, name) for kind, name in route.steps if name not in names]
    return replace(Route.through(route.start, route.end, steps, route.vehicle), number=route.number)


def _worth_dropping(instance: Instance, model: Model, plan: Plan, verdict: Verdict) -> list[str]:
    """Return customers without whom the routes would hold, found greedily in each violating route."""
    faulty_numbers = {
        violation.route for violation in verdict.violations if violation.route and violation.kind in CONSTRAINTS
    }
    pickups = Uncertainty(instance, model)
    most_trials = MOST_TRIALS * min(1, CUSTOMERS_FOR_ALL_TRIALS / max(instance.customer_count, 1))

    dropped = []
    trials = 0
    for number in sorted(faulty_numbers):
        route = plan.routes[number - 1]
        while route.customers and route_faults(instance, pickups, route) and trials < most_trials:
            trials += len(route.customers)
            culprit = _most_troublesome(instance, pickups, route)
            dropped.append(culprit)
            route = _without(route, [culprit])
    return dropped


def _most_troublesome(instance: Instance, pickups: Uncertainty, route: Route) -> str:
    """Return the customer whose removal leaves the fewest violations, and among equals the one with most load."""
    loads = np.maximum(instance.delivery, instance.pickup)

    def what_is_left(name: str) -> tuple[int, float]:
        return len(route_faults(instance, pickups, _without(route, [name]))), -loads[instance.index[name]]

    return min(route.customers, key=what_is_left)
