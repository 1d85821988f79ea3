"""From an instance to a checked plan."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module

import numpy as np

from ..compiled.prepare import TABULATED_PLACES, prepare
from ..compiled.problem import Problem
from ..model.checker import check_plan
from ..model.closed_legs import longest_plan, with_ways_round
from ..model.errors import InfeasibleError, InputError
from ..model.instance import Instance
from ..model.options import EXACT_POLICIES, Model
from ..model.plan import Plan
from ..model.screening import refuse_if_impossible
from .amavns.algorithm import amavns
from .amavns.parameters import Parameters
from .budget import Budget, Progress
from .default.price_tables import make_pricing
from .default.strategy import default_search
from .final_choice import FinalChoice
from .settings import Settings
from .solution import Solution
from .warm_up import warm_up_search, warm_up_simulator

CHECKING_SECONDS_A_CUSTOMER = 2e-5


def warm_up(instance: Instance, settings: Settings) -> None:
    """Load, or first compile, all that this search needs: that is start-up, and outside its time limit."""
    if instance.customer_count == 0:
        return
    if instance.customer_count > TABULATED_PLACES:
        import_module("scipy.spatial")
    if settings.recourse:
        import_module("scipy.special")
    warm_up_search(settings.algorithm)
    if settings.recourse not in (None, *EXACT_POLICIES):
        warm_up_simulator()


def find_plan(
    instance: Instance,
    model: Model,
    settings: Settings,
    initial: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    interrupt: threading.Event | None = None,
    seconds_spent: float = 0.0,
) -> Plan:
    """Setting `interrupt` ends the search with its best plan. `seconds_spent` count against the time limit."""
    settings = settings.resolved(instance, model)
    blank = Plan((), 0.0, 0.0, instance=instance.name, settings=model.as_dict() | settings.as_dict())
    if instance.customer_count == 0:
        return blank
    started = time.perf_counter()
    refuse_if_impossible(instance, model)  # at once, even before a first compilation
    seconds_spent += time.perf_counter() - started
    warm_up(instance, settings)
    budget = Budget(
        settings.time_limit, settings.iterations, interrupt or threading.Event(), on_progress, seconds_spent
    )
    # To the search a closed leg is open, at a toll that is more than any plan without one costs.
    toll = 4 * longest_plan(instance) if instance.distances.has_closed_legs else np.inf
    tolled = with_ways_round(instance, toll)
    problem = prepare(tolled, model, toll=toll)
    choice = FinalChoice(instance, model, settings.recourse, settings.seed) if settings.recourse else None
    budget.seconds -= CHECKING_SECONDS_A_CUSTOMER * instance.customer_count
    with budget.leaving(choice.seconds_needed(settings.time_limit) if choice and settings.time_limit else 0.0):
        found = _search(tolled, model, settings, problem, budget, _starting_point(instance, initial))

    plans = [replace(blank, routes=one.routes(instance)) for one in found if one.cost < toll or one is found[0]]
    plan, verdict = plans[0], check_plan(instance, plans[0], model)
    if verdict.feasible and choice is not None:
        plan = choice.best_of(plans, budget)
        verdict = verdict if plan.routes == plans[0].routes else check_plan(instance, plan, model)
    if not verdict.feasible:
        summary = "no feasible plan found; add vehicles, capacity or time. The nearest to one violates:"
        raise InfeasibleError(summary, map(str, verdict.violations))
    expected_cost = plan.expected_cost if choice else verdict.distance
    return replace(plan, distance=verdict.distance, expected_cost=expected_cost, search=budget.record())


def _search(
    instance: Instance, model: Model, settings: Settings, problem: Problem, budget: Budget, start: Solution | None
) -> list[Solution]:
    """The plans worth a closer look, best first."""
    if settings.algorithm == "amavns":
        order = None if start is None else np.append(start.stops, np.setdiff1d(instance.customers, start.stops))
        return [amavns(instance, problem, Parameters(**settings.parameters), budget, settings.seed, order)]
    policy = settings.recourse if settings.objective == "expected" else None
    pricing = make_pricing(instance, model, policy)
    best, *others = default_search(instance, model, problem, pricing, budget, settings.seed, settings.workers, start)
    return [best, *(other for other in others if policy and other.violation == 0)]


def _starting_point(instance: Instance, plan: Plan | None) -> Solution | None:
    """The search mends an initial plan's loads, depots and gaps, but cannot guess what a wrong id meant."""
    if plan is None:
        return None
    for violation in check_plan(instance, plan, Model()).violations:
        if violation.kind == "id":
            raise InputError(f"the initial plan is not for this instance: {violation}")
    paths, seen, routes = [route.path(instance).tolist() for route in plan.routes], set(), []
    for start, *stops, end in paths:
        routes.append((start, end, [stop for stop in dict.fromkeys(stops) if stop not in seen]))
        seen.update(stops)
    return Solution.of(routes)
