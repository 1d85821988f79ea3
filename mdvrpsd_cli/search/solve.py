"""One search, from an instance to a checked plan.

A job that is plainly impossible is refused. Any other is restated for compiled code and searched. The best plans are
then checked against the true instance, and where pickups are random the one of least expected cost is chosen.
"""

import threading
import time
from dataclasses import replace

import numpy as np

from ..compiled.prepare import prepare
from ..compiled.problem import Problem
from ..model.doubts.screening import SKIPPING, refuse_if_impossible
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.pickups.uncertainty import Uncertainty
from ..model.plan.checker import check_plan
from ..model.plan.plan import Plan
from ..model.plan.verdict import Verdict
from ..recourse.punctuality import punctuality, times_vary
from .amavns.algorithm import amavns
from .amavns.parameters import Parameters
from .budget import Budget, ProgressListener
from .default.job import Job, typical_distance
from .default.levels import default_search
from .default.optional import search_with_optional_customers
from .default.strategy import search_level
from .final_choice import FinalChoice, final_choice
from .initial_plan import drivable_start, starting_solution
from .on_time import punctual_plans
from .settings import Settings
from .solution import Solution
from .stand_in import stand_in
from .steady import Steadiness
from .trouble import feasible_beginning, no_plan_found
from .warm_up import warm_up_solver

# The search leaves this much of its time limit for checking its plan.
CHECKING_SECONDS_A_CUSTOMER = 2e-5
CHECKING_SECONDS_A_ROUTE = 4e-4
PUNCTUALITY_SLOWDOWN = 4  # A customer takes so many times as long where punctuality is simulated too.


def find_plan(
    instance: Instance,
    model: Model,
    settings: Settings,
    initial: Plan | None = None,
    on_progress: ProgressListener | None = None,
    interrupt: threading.Event | None = None,
    seconds_spent: float = 0.0,
    steadiness: Steadiness | None = None,
) -> Plan:
    """Search for a plan and return it checked and priced, or raise InfeasibleError.

    Setting `interrupt` ends the search with its best plan. `seconds_spent` count against the time limit.
    With `steadiness`, `initial` must be the plan that it holds on to.
    """
    settings = settings.resolved(instance, model)
    blank = blank_plan(instance, model, settings)
    if instance.customer_count == 0:
        return blank

    # An impossible job is refused at once, even before a first compilation.
    started = time.perf_counter()
    remedy = "The default algorithm could leave some out." if settings.algorithm == "amavns" else SKIPPING
    refuse_if_impossible(instance, model, remedy)
    seconds_spent += time.perf_counter() - started
    warm_up_solver(instance, model, settings, is_steady=steadiness is not None)

    interrupt = interrupt or threading.Event()
    budget = Budget(settings.time_limit, settings.iterations, interrupt, on_progress, seconds_spent)
    budget.seconds -= _checking_seconds(instance, model)
    search = _Search(instance, model, settings, blank, steadiness)
    choice = final_choice(instance, model, settings)
    choosing_seconds = choice.seconds_needed(settings.time_limit) if choice and settings.time_limit else 0.0
    with budget.reserving(choosing_seconds):
        plans = search.best_plans(budget, initial)

    plans, verdict = _with_feasible_first(instance, model, plans, remedy)
    plan = _chosen_and_priced(instance, model, plans, verdict, choice, budget)
    if times_vary(instance, model):
        plan = replace(plan, punctuality=punctuality(instance, model, plan))
    return replace(plan, skipped=plan.left_out(instance), search=budget.record())


class _Search:
    """A job as the solvers see it, ready to be searched once or in several rounds.

    The plans that it returns are the `blank` one with routes, and are not yet checked.
    """

    def __init__(
        self, instance: Instance, model: Model, settings: Settings, blank: Plan, steadiness: Steadiness | None
    ) -> None:
        self.instance = instance
        self.model = model
        self.settings = settings
        self.blank = blank
        self.steadiness = steadiness
        self.stand_in, toll = stand_in(instance, model)
        self.problem = prepare(self.stand_in, model, toll=toll)
        if steadiness:
            self.problem = steadiness.priced(self.problem)

    def best_plans(self, budget: Budget, initial: Plan | None) -> list[Plan]:
        """Return the plans worth a closer look, best first."""
        if self.steadiness and self.steadiness.stands:
            return [replace(self.blank, routes=self.steadiness.initial.routes)]
        if initial is not None and self.steadiness is None:  # A steady search's initial plan is drivable already.
            initial = drivable_start(self.instance, initial)
        if self.model.on_time and times_vary(self.instance, self.model):
            return punctual_plans(self.instance, self.model, self._run_round, budget, initial)
        return self._run_round(replace(self.model, on_time=None), budget, initial, 0)

    def _run_round(self, aim: Model, budget: Budget, initial: Plan | None, round_number: int) -> list[Plan]:
        """Search once. `aim` is the model with the punctuality that this round is to reach."""
        seed = self.settings.seed + round_number
        start = None if initial is None else starting_solution(self.instance, initial)
        if self.settings.algorithm == "amavns":
            solutions = [self._by_amavns(budget, start, seed)]
        else:
            solutions = self._by_default_solver(aim, budget, start, seed)
        return [self._as_plan(solution) for solution in solutions]

    def _by_amavns(self, budget: Budget, start: Solution | None, seed: int) -> Solution:
        chromosome = None
        if start is not None:
            chromosome = np.append(start.stops, np.setdiff1d(self.stand_in.customers, start.stops))
        parameters = Parameters(**self.settings.parameters)
        return amavns(self.stand_in, self.problem, parameters, budget, seed, chromosome)

    def _by_default_solver(self, aim: Model, budget: Budget, start: Solution | None, seed: int) -> list[Solution]:
        job = job_for(self.stand_in, aim, self.problem, self.settings, seed)
        if start is not None and job.is_steady:
            return search_level(job, budget, [start], typical_distance(job), keep_outlines=True)[:1]

        if self.instance.required.all():
            best, *others = default_search(job, budget, start)
        else:
            best, *others = search_with_optional_customers(job, budget, start)
        if job.priced_policy is None:
            return [best]
        # The search prices recourse only roughly, so a runner-up may prove the cheapest.
        return [best, *(other for other in others if other.violation == 0)]

    def _as_plan(self, solution: Solution) -> Plan:
        routes = solution.routes(self.instance, self.model.return_rule)
        if self.steadiness:
            routes = self.steadiness.numbered(routes)
        return replace(self.blank, routes=routes)


def job_for(instance: Instance, aim: Model, problem: Problem, settings: Settings, seed: int) -> Job:
    """Return what the default solver is to do with a prepared problem, under these resolved settings."""
    prices_recourse = settings.objective == "expected" and not Uncertainty(instance, aim).is_certain
    return Job(
        instance,
        aim,
        problem,
        priced_policy=settings.recourse if prices_recourse else None,
        seed=seed,
        workers=settings.workers,
        driving_policy=settings.recourse or Job.driving_policy,
    )


def blank_plan(instance: Instance, model: Model, settings: Settings) -> Plan:
    """Return a plan without routes that records all that it is made from."""
    options = model.as_dict() | settings.as_dict()
    if instance.date is not None:
        options |= {"date": str(instance.date), "date_chosen": True}
    elif instance.outlook is not None and model.random:
        options["date"] = str(instance.outlook.day or "none")
    blank = Plan(routes=(), distance=0.0, expected_cost=0.0, instance=instance.name, settings=options, cost=0.0)

    if model.own_spread and instance.fitted_on and instance.pickup_sd is not None:
        means_and_deviations = zip(instance.pickup.tolist(), instance.pickup_sd.tolist(), strict=True)
        estimates = dict(zip(instance.ids, means_and_deviations, strict=False))
        return replace(blank, estimates=estimates, fitted_on=instance.fitted_on)
    return blank


def _checking_seconds(instance: Instance, model: Model) -> float:
    """Estimate how long it will take to check a plan."""
    customer_seconds = CHECKING_SECONDS_A_CUSTOMER * instance.customer_count
    if times_vary(instance, model):
        customer_seconds *= PUNCTUALITY_SLOWDOWN
    likely_routes = min(instance.delivery.sum() / instance.capacity, instance.fleet.sum())
    return customer_seconds + CHECKING_SECONDS_A_ROUTE * likely_routes


def _with_feasible_first(
    instance: Instance, model: Model, plans: list[Plan], remedy: str
) -> tuple[list[Plan], Verdict]:
    """Return plans of which the first is feasible, and that one's verdict, or raise NoneFoundError.

    Where stops may be left out, a search that ran out of time need not fail: its routes are cut short instead.
    """
    best = plans[0]
    verdict = check_plan(instance, best, model)
    if verdict.feasible:
        return plans, verdict

    if model.allow_skips:
        best = replace(best, routes=tuple(feasible_beginning(instance, model, route) for route in best.routes))
        verdict = check_plan(instance, best, model)
        if verdict.feasible:
            return [best], verdict
    raise no_plan_found(instance, model, best, verdict, remedy)


def _chosen_and_priced(
    instance: Instance, model: Model, plans: list[Plan], verdict: Verdict, choice: FinalChoice | None, budget: Budget
) -> Plan:
    """Return the best of the plans, with its distance, its cost and its expected cost. `verdict` is the first's."""
    first = plans[0]
    if choice is None:
        return replace(first, distance=verdict.distance, cost=verdict.cost, expected_cost=verdict.cost)

    candidates = [plan for plan in plans if _is_as_complete(instance, plan, first)]
    best = choice.best_of(candidates, budget)
    if best.routes != first.routes:
        verdict = check_plan(instance, best, model)
    return replace(best, distance=verdict.distance, cost=verdict.cost)


def _is_as_complete(instance: Instance, plan: Plan, best: Plan) -> bool:
    """Return whether the plan pays no more than the best of the prices that only the search sees.

    Those are for driving a closed leg, and for leaving out a customer who is not optional.
    """

    def wrongly_left_out(candidate: Plan) -> int:
        return sum(instance.required[instance.index[name]] for name in candidate.left_out(instance))

    avoids_closed_legs = not instance.has_closed_legs or plan.total_distance(instance) < np.inf
    return avoids_closed_legs and wrongly_left_out(plan) <= wrongly_left_out(best)
