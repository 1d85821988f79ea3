"""Rounds of search for a punctual plan.

The search judges punctuality by a sample of days, so the simulator has the last word. Each round goes on from the best
plan of the one before, and if the simulator found that plan late too often, the search allows itself fewer late days.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ..model.errors import InfeasibleError
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.plan.checker import check_plan
from ..model.plan.plan import Plan
from ..recourse.policies import policy_named
from ..recourse.punctuality import punctuality, punctuality_violations, with_departures, worst_chance
from .budget import Budget

ROUND_SHARES = (0.8, 0.7, 0.5, 0.5, 1.0)  # Each round has this share of what is left of the budget.
USUAL_ROUNDS = 2  # The others are run only while no plan has passed.
MOST_PLANS_TRIED = 3  # in a round

# These are factors on the share of late days that the search allows itself: at first, and after each failure.
FIRST_CAUTION = 0.97
FURTHER_CAUTION = 0.8

# It takes the model to aim at, a budget, a plan to start from and the round's number, and returns plans, best first.
Search = Callable[[Model, Budget, Plan | None, int], list[Plan]]


@dataclass
class Findings:
    """What the simulator found of one round's plans. Those that were too late carry their chances of lateness."""

    passed: Plan | None = None
    too_late: list[Plan] = field(default_factory=list)
    first_was_late: bool = False


def punctual_plans(instance: Instance, model: Model, search: Search, budget: Budget, start: Plan | None) -> list[Plan]:
    """Return the plans that the simulator passed, latest first.

    If all feasible plans were late too often, raise an error that says what can be had. If none was feasible even as
    planned, return the last, so that the caller can tell what it violates.
    """
    passed: list[Plan] = []
    too_late: list[Plan] = []
    allowed_late_share = (1 - (model.on_time or 0)) * FIRST_CAUTION

    for round_number, share in enumerate(ROUND_SHARES):
        if passed and (round_number >= USUAL_ROUNDS or budget.exhausted):
            break
        # If no plan has even been feasible, the last round drops the promise, to learn whether that is the obstacle.
        is_last_resort = round_number == len(ROUND_SHARES) - 1 and not too_late
        aim = replace(model, on_time=None if is_last_resort else 1 - allowed_late_share)
        plans = search(aim, budget.part(share), start, round_number)
        start = plans[0]

        findings = _simulate(instance, model, plans[:MOST_PLANS_TRIED])
        too_late += findings.too_late
        if findings.first_was_late:
            allowed_late_share *= FURTHER_CAUTION
        if findings.passed is not None:
            passed.append(findings.passed)
            budget.spend(0, findings.passed.costs(instance).total)

    if passed:
        return passed[::-1]
    if too_late:
        raise _no_punctual_plan(model, too_late)
    assert start is not None
    return [start]


def _simulate(instance: Instance, model: Model, plans: list[Plan]) -> Findings:
    """Simulate the feasible ones among these plans in turn, until one is punctual."""
    findings = Findings()
    for plan in plans:
        if not check_plan(instance, plan, model).feasible:
            continue
        timed_plan = _with_feasible_departures(instance, model, plan)
        chances = punctuality(instance, model, timed_plan)
        if not any(punctuality_violations(model, chances)):
            findings.passed = timed_plan
            break
        findings.too_late.append(replace(timed_plan, punctuality=chances))
        if plan is plans[0]:
            findings.first_was_late = True
    return findings


def _with_feasible_departures(instance: Instance, model: Model, plan: Plan) -> Plan:
    """Return the plan with departures set for punctuality, unless those would break a constraint."""
    timed_plan = with_departures(instance, model, plan)
    return timed_plan if check_plan(instance, timed_plan, model).feasible else plan


def _no_punctual_plan(model: Model, too_late: list[Plan]) -> InfeasibleError:
    """Return an error that tells what promise the least late of these plans would keep."""
    best = min(too_late, key=lambda plan: worst_chance(plan.punctuality))
    share_kept = math.floor(100 * (1 - worst_chance(best.punctuality))) / 100

    cause = f"no plan was found that is on time on {100 * (model.on_time or 0):g} % of days"
    if share_kept >= 0.5:
        remedy = f"The best found keeps --on-time {share_kept:g}"
    else:
        remedy = "The best found is late on most days"
    last_resort = "more time" if model.allow_skips else "--allow-skips"
    remedy += f"; more vehicles, wider windows or {last_resort} would help"
    has_second_stage = model.random and policy_named(best.policy).has_second_stage
    if has_second_stage:
        remedy += ", as would --recourse optimal"
    faults = [str(fault) for fault in punctuality_violations(model, best.punctuality)]
    return InfeasibleError(f"{cause}. {remedy}:", faults)
