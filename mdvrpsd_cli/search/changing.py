"""Changing an initial plan as little as pays, and finding what that restraint costs."""

from dataclasses import replace
from typing import Any, Protocol

from ..model.errors import InfeasibleError, InputError
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.plan.plan import Plan
from .initial_plan import drivable_start
from .settings import Settings
from .steady import Steadiness

FRESH_SHARE = 0.5  # This share of the budget goes to the plan from nothing that a steady one is compared with.


class Search(Protocol):
    """A call of `find_plan` whose instance and model are already given."""

    def __call__(
        self, settings: Settings, initial: Plan | None, *, seconds_spent: float = ..., steadiness: Steadiness = ...
    ) -> Plan: ...


def changed_plan(instance: Instance, model: Model, settings: Settings, initial: Plan, search: Search) -> Plan:
    """Return a plan that keeps the initial one's locks and, under `settings.steady`, moves a stop only if that pays."""
    if settings.algorithm.lower() != "default" or settings.bound:
        culprit = "--bound" if settings.bound else "AMAVNS"
        raise InputError(f"{culprit} heeds neither --steady nor locks; drop it, or drop those")
    settings = settings.resolved(instance, model)

    cancelled = _cancelled_stops(instance, initial)
    initial = drivable_start(instance, _still_wanted(instance, initial, cancelled))
    may_stand = settings.steady is True and not cancelled
    steadiness = Steadiness(instance, model, initial, settings.steady, may_stand)

    steady_settings = settings if settings.steady is None else settings.part(1 - FRESH_SHARE)
    plan = search(steady_settings, initial, steadiness=steadiness)
    steadiness.warn_of_broken_locks(plan)
    plan = replace(plan, locks=steadiness.locks, settings=plan.settings | settings.as_dict())
    if settings.steady is None:
        return plan

    summary: dict[str, Any] = {
        "move_must_save": steadiness.move_cost,
        "moves": steadiness.moves(plan),
        "cancelled": cancelled,
    }
    extra_cost = _cost_over_fresh_plan(model, settings, plan, search)
    if extra_cost is not None:
        summary["cost"] = extra_cost
    return replace(plan, steadiness=summary)


def _cancelled_stops(instance: Instance, plan: Plan) -> list[str]:
    """Return the plan's stops that the instance lacks."""
    stops = [name for route in plan.routes for name in route.customers]
    cancelled = [name for name in stops if name not in instance.index]
    if len(cancelled) == len(stops):
        return []  # The plan is another job's, which `drivable_start` will say.
    return cancelled


def _still_wanted(instance: Instance, plan: Plan, cancelled: list[str]) -> Plan:
    """Return the plan without its cancelled stops and its empty routes. The other routes keep their numbers."""
    routes = []
    for number, route in plan.numbered:
        if cancelled:
            route = route.keeping(instance.index)
        if route.customers:
            routes.append(replace(route, number=number))
    return replace(plan, routes=tuple(routes))


def _cost_over_fresh_plan(model: Model, settings: Settings, plan: Plan, search: Search) -> float | None:
    """Return how much more the plan costs than one made from nothing, or None if there is no fair comparison."""
    if _was_interrupted(plan):
        return None
    try:
        fresh = search(replace(settings, steady=None).part(FRESH_SHARE), None, seconds_spent=0.0)
    except InfeasibleError:
        return None
    if _was_interrupted(fresh):
        return None
    if model.allow_skips and len(fresh.skipped) != len(plan.skipped):
        return None
    return max((plan.expected_cost or 0.0) - (fresh.expected_cost or 0.0), 0.0)


def _was_interrupted(plan: Plan) -> bool:
    return plan.search is not None and plan.search.interrupted
