"""One search for the rest of a day, from the plan of going on as before to a checked plan.

The search may always leave stops out, so it always has a plan. Whether that will do is judged at the end.
"""

import threading
from dataclasses import replace
from typing import Any

import numpy as np

from ...compiled.prepare import prepare
from ...model.doubts.reasons import reasons_left_out
from ...model.doubts.remedies import SKIPPING, delay_remedies
from ...model.errors import InfeasibleError, InputError
from ...model.job.instance import Instance
from ...model.options import Model
from ...model.plan.evaluator import Activities
from ...model.plan.groups import CANCELLED, CLOSED, stops_that_are
from ...model.plan.plan import Plan
from ...notes import warn
from ...recourse.punctuality import punctuality, punctuality_violations, times_vary, with_departures
from ..budget import Budget, ProgressListener
from ..default.onward import search_onwards
from ..final_choice import final_choice
from ..on_time import FIRST_CAUTION, FURTHER_CAUTION
from ..settings import Settings
from ..solve import blank_plan, job_for
from ..stand_in import stand_in
from ..steady import Steadiness
from ..warm_up import warm_up_solver
from .beginning import complete_routes, routes_serving_next, with_next_stops_first
from .candidates import Candidate, with_spare_numbers
from .start_nodes import StartNodes

FINISHING_CHECKS = 2  # What follows the search takes about as long as so many checks of a plan.
FIRST_SHARE = 0.5  # Where a second search may follow, the first has this share of the budget.
MOST_NAMED = 3


def plan_rest_of_day(
    rest: Instance,
    model: Model,
    settings: Settings,
    initial: Plan,
    on_progress: ProgressListener | None,
    interrupt: threading.Event,
    seconds_spent: float,
) -> Plan:
    """Return a checked and priced plan for the vehicles of the initial one, which has their `standing`.

    Raises:
        InfeasibleError: A customer who must be served is left out.
    """
    if settings.algorithm.lower() != "default" or settings.bound:
        culprit = "--bound" if settings.bound else "AMAVNS"
        raise InputError(f"{culprit} is not for a day with vehicles under way; drop it")
    settings = settings.resolved(rest, model)
    warm_up_solver(rest, model, settings, is_steady=True)
    budget = Budget(settings.time_limit, settings.iterations, interrupt, on_progress, seconds_spent)

    search = _Replan(rest, model, settings, initial, budget)
    best = search.priced(search.best_candidate())
    _require_enough_served(best)
    plan = replace(best.plan, steadiness=search.steadiness_of(best), search=budget.record())
    return search.with_promise_judged(replace(best, plan=plan))


class _Replan:
    """The searches of one replan. They share a budget, and all hold on to the plan of `going_on`."""

    def __init__(self, rest: Instance, model: Model, settings: Settings, initial: Plan, budget: Budget) -> None:
        self.model = model
        self.settings = settings
        self.budget = budget
        self.initial = initial
        self.cost_of_fresh_plan: float | None = None

        started = budget.elapsed
        self.going_on = Candidate(rest, model, self._blank_plan(rest)).with_routes(complete_routes(rest, initial))
        verdict = self.going_on.verdict
        self.finishing_seconds = FINISHING_CHECKS * (budget.elapsed - started)

        move_cost = True if settings.steady is None else settings.steady
        sound_routes = _sound_routes(self.going_on) if settings.steady is None else set()
        held_to = replace(self.going_on.plan, locks=initial.locks)
        self.steadiness = Steadiness(
            self.going_on.rest, model, held_to, move_cost, may_stand=False, verdict=verdict, firm_routes=sound_routes
        )

    def _blank_plan(self, rest: Instance) -> Plan:
        initial = self.initial
        blank = blank_plan(rest, self.model, self.settings)
        part_of_day = {name: initial.settings[name] for name in ("waiting", "start_time")}
        return replace(
            blank,
            settings=blank.settings | part_of_day,
            standing=initial.standing,
            statuses=initial.statuses,
            estimates=initial.estimates,
        )

    def best_candidate(self) -> Candidate:
        """Search, and return the best candidate. That is `going_on` unless another serves more, or is cheaper."""
        going_on = self.going_on
        has_cancellations = any(vehicle.returns for vehicle in self.initial.standing)
        is_sound = going_on.verdict.feasible and not going_on.missed and self._is_punctual(going_on)
        may_stand = self.settings.steady is True and not has_cancellations
        if going_on.rest.customer_count == 0 or (is_sound and may_stand):
            return going_on.drivable()

        pricing_seconds = 0.0
        choice = final_choice(going_on.rest, self.model, self.settings)
        if choice and self.settings.time_limit:
            pricing_seconds = choice.seconds_needed(self.settings.time_limit)
        if times_vary(going_on.rest, self.model):
            pricing_seconds += self.finishing_seconds
        with self.budget.reserving(self.finishing_seconds + pricing_seconds):
            compares = self.settings.steady is not None
            best = self._searched(is_sound, self.budget.part(FIRST_SHARE) if compares else self.budget)
            if compares:
                self._compare_with_fresh_plan(best)
        return best

    def _searched(self, going_on_is_sound: bool, budget: Budget) -> Candidate:
        """Return the best candidate found. Serving everybody comes before a promise to be on time."""
        start = with_next_stops_first(self.going_on).drivable()
        if not self._has_promise:
            return self._improved(start, budget, on_time=None)

        late_share = (1 - (self.model.on_time or 0)) * FIRST_CAUTION * FURTHER_CAUTION
        if not going_on_is_sound:
            start = self._improved(start, budget.part(FIRST_SHARE), on_time=None)
        punctual = self._with_departures(self._improved(start, budget, on_time=1 - late_share))
        if len(punctual.missed) <= len(start.missed) and self._is_punctual(punctual):
            return punctual
        return start if going_on_is_sound else self._with_departures(start)

    def _improved(self, start: Candidate, budget: Budget, on_time: float | None, is_steady: bool = True) -> Candidate:
        """Return the engine's best plan from this start, or the start if that was better after all."""
        settings = self.settings
        aim = replace(self.model, on_time=on_time, allow_skips=True)
        nodes = StartNodes(_with_closed_shops_last(start), routes_serving_next(start))
        searched, toll = stand_in(nodes.instance, aim)
        problem = nodes.with_starts(prepare(searched, aim, toll=toll))
        if is_steady or self.steadiness.locks:
            steadiness = self.steadiness
            problem = steadiness.priced(problem, nodes.former(steadiness.former, steadiness.initial.routes))

        job = job_for(searched, aim, problem, settings, settings.seed)
        solution = search_onwards(job, budget, nodes.solution(start.rest, start.plan.routes))
        routes = nodes.routes(solution, self.model.return_rule)
        found = start.with_routes(with_spare_numbers(routes, self.going_on.plan))
        if found.verdict.feasible:
            return found
        return min(start, found.drivable(), key=lambda rival: (not rival.verdict.feasible, len(rival.missed)))

    def _compare_with_fresh_plan(self, best: Candidate) -> None:
        fresh = self._improved(best, self.budget.part(1.0), self.model.on_time, is_steady=False)
        if len(fresh.missed) == len(best.missed) and not self.budget.interrupt.is_set():
            self.cost_of_fresh_plan = self._with_price(fresh).plan.expected_cost

    # Prices

    def priced(self, best: Candidate) -> Candidate:
        """Return the candidate with its price, or else `going_on` if that is as good and in no way dearer."""
        going_on = self.going_on
        if not best.verdict.feasible:
            faults = [str(violation) for violation in best.verdict.violations]
            raise InfeasibleError("no plan brings every vehicle home; check the job against the morning's:", faults)
        is_rival = best is not going_on and going_on.verdict.feasible and set(going_on.missed) <= set(best.missed)
        if not is_rival or (self._has_promise and self._is_punctual(best) and not self._is_punctual(going_on)):
            return self._with_price(best)

        serves_fewer = len(going_on.missed) < len(best.missed)
        if serves_fewer or (going_on.verdict.cost or 0.0) <= (best.verdict.cost or 0.0):
            return self._with_price(going_on)
        return min(map(self._with_price, (going_on, best)), key=lambda rival: rival.plan.expected_cost or 0.0)

    def _with_price(self, candidate: Candidate) -> Candidate:
        verdict = candidate.verdict
        plan = replace(candidate.plan, distance=verdict.distance, cost=verdict.cost, expected_cost=verdict.cost)
        choice = final_choice(candidate.rest, self.model, self.settings)
        if choice and candidate.rest.customer_count:
            plan = choice.best_of([plan], self.budget.part(FIRST_SHARE))
        return replace(candidate, plan=plan)

    def steadiness_of(self, best: Candidate) -> dict[str, Any]:
        """Return what moved, as a plan records it, and warn of locks that were given up."""
        self.steadiness.warn_of_broken_locks(best.plan)
        earlier_route = {name: vehicle.route for vehicle in self.initial.standing for name in vehicle.planned}
        moves = self.steadiness.moves(best.plan, earlier_route)
        cancelled = stops_that_are(CANCELLED, self.initial.statuses)
        summary = {"move_must_save": self.steadiness.move_cost, "moves": moves, "cancelled": cancelled}
        if self.cost_of_fresh_plan is not None:
            summary["cost"] = max((best.plan.expected_cost or 0.0) - self.cost_of_fresh_plan, 0.0)
        return summary

    # The promise to be on time

    @property
    def _has_promise(self) -> bool:
        return bool(self.model.on_time) and times_vary(self.going_on.rest, self.model)

    def _is_punctual(self, candidate: Candidate) -> bool:
        if not self._has_promise:
            return True
        return not any(punctuality_violations(self.model, punctuality(candidate.rest, self.model, candidate.plan)))

    def _with_departures(self, candidate: Candidate) -> Candidate:
        timed = replace(candidate, plan=with_departures(candidate.rest, self.model, candidate.plan))
        return timed if timed.verdict.feasible else candidate

    def with_promise_judged(self, best: Candidate) -> Plan:
        """Return the plan with its locks and its chances of lateness. A promise that it cannot keep is given up."""
        plan = replace(best.plan, locks=self.steadiness.locks)
        if not times_vary(best.rest, self.model) or not plan.routes:
            return plan
        plan = replace(plan, punctuality=punctuality(best.rest, self.model, plan))
        faults = list(punctuality_violations(self.model, plan.punctuality, plan.numbers)) if self._has_promise else []
        if not faults:
            return plan

        named = "; ".join(map(str, faults[:MOST_NAMED]))
        others = f"; and {len(faults) - MOST_NAMED} more" if len(faults) > MOST_NAMED else ""
        warn(
            f"--on-time {self.model.on_time:g} can no longer be kept, so this plan does not promise it: {named}{others}"
        )
        return replace(plan, settings={name: value for name, value in plan.settings.items() if name != "on_time"})


def _sound_routes(candidate: Candidate) -> set[int]:
    """Return the numbers of the routes that break no constraint, and pay for neither lateness nor overtime."""
    faulty = {violation.route for violation in candidate.verdict.violations}
    sound = set()
    for position, (number, route) in enumerate(candidate.plan.numbered, 1):
        if position in faulty:
            continue
        costs = Activities(candidate.rest, route).costs if candidate.rest.allows_delays else None
        if costs is None or not (costs.lateness or costs.overtime):
            sound.add(number)
    return sound


def _with_closed_shops_last(candidate: Candidate) -> Instance:
    """Return the job in which a second try at a closed shop gives way to every other stop."""
    rest = candidate.rest
    closed = [rest.index[name] for name in stops_that_are(CLOSED, candidate.plan.statuses) if rest.is_customer(name)]
    if not closed:
        return rest
    priority = np.zeros(rest.customer_count) if rest.priority is None else rest.priority.copy()
    priority[closed] = priority.min() - 1
    return replace(rest, priority=priority)


def _require_enough_served(best: Candidate) -> None:
    """Raise an InfeasibleError, with the reasons, if the plan leaves out a customer who must be served."""
    closed = set(stops_that_are(CLOSED, best.plan.statuses))
    missed = [name for name in best.missed if name not in closed]
    if not missed or best.model.allow_skips:
        return
    reasons = reasons_left_out(best.rest, best.model, best.plan, missed)
    lines = [f"customer {name}: {reason}" for name, reason in reasons.items()]
    customers = np.array([best.rest.index[name] for name in missed])
    remedies = " ".join([*delay_remedies(best.rest, best.model, customers), SKIPPING])
    raise InfeasibleError(f"no plan was found that serves all who are waiting. {remedies}", lines)
