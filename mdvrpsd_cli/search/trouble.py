"""When no feasible plan is found: which constraints and which customers are the trouble."""

from dataclasses import replace

from ..model.checker import Verdict, check_plan
from ..model.errors import InfeasibleError, listing
from ..model.instance import Instance
from ..model.options import Model
from ..model.plan import Plan, Route

CONSTRAINTS = {"delivery": "capacity", "load": "capacity", "window": "time windows", "duration": "the duration limit"}
CONSTRAINTS |= {"stops": "the limit on stops", "closed": "closed legs"}
MOST_TRIALS = 400  # each checks one route


def no_plan_found(instance: Instance, model: Model, nearest: Plan, verdict: Verdict) -> InfeasibleError:
    broken = dict.fromkeys(CONSTRAINTS.get(violation.kind, "the fleet") for violation in verdict.violations)
    dropped = _worth_dropping(instance, model, nearest)
    summary = f"no feasible plan found, because of {' and '.join(broken)}; add vehicles, capacity or time.\n"
    summary += f"These customers are the trouble: {listing(dropped, 20)}. " if dropped else ""
    summary += "--allow-skips would serve as many as can be.\nThe nearest to a plan violates:"
    return InfeasibleError(summary, map(str, verdict.violations))


def _worth_dropping(instance: Instance, model: Model, plan: Plan) -> list[str]:
    """From each violating route, greedily, until it is feasible."""
    numbers = {
        int(found.message.split()[1].rstrip(","))
        for found in check_plan(instance, plan, model).violations
        if found.kind in CONSTRAINTS
    }
    dropped, trials, alone = [], 0, model.override("nearest", allow_skips=True)

    def violations(route: Route) -> int:
        return sum(found.kind in CONSTRAINTS for found in check_plan(instance, Plan((route,)), alone).violations)

    for route in (plan.routes[number - 1] for number in sorted(numbers)):
        while route.customers and violations(route) and trials < MOST_TRIALS * min(1, 200 / instance.customer_count):
            without = {
                name: replace(route, customers=tuple(other for other in route.customers if other != name))
                for name in route.customers
            }
            loads = {
                name: max(instance.delivery[instance.index[name]], instance.pickup[instance.index[name]])
                for name in without
            }
            dropped.append(min(without, key=lambda name: (violations(without[name]), -loads[name])))
            route, trials = without[dropped[-1]], trials + len(without)
    return dropped
