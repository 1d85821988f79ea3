"""Making a plan, and checking one."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, Unpack, cast

from ..keywords import SEARCH_OPTIONS, values_of, without
from ..model.doubts.breaks import escaped_breaks
from ..model.doubts.warnings import warnings_so_far
from ..model.errors import InfeasibleError, InputError
from ..model.job.delays import with_delay_options
from ..model.job.instance import Instance
from ..model.options import PLANNING_OPTIONS, Model
from ..model.plan.checker import check_plan
from ..model.plan.plan import Plan
from ..model.plan.rest_of_day import with_releases
from ..model.plan.verdict import Verdict
from ..notes import Doubt, tell_notes
from ..recourse.drivable import FATAL_BREACHES
from ..roads.passed_limits import passed_limits
from ..search.budget import Progress
from ..search.doubts import doubts_about_plan
from ..search.settings import Settings
from .inputs import FITTED_OPTIONS, as_instance, as_plan, day_of, planned_job, reading_part, tell_what_poisson_implies
from .job_files import policy_of, taking_job_files
from .keyword_types import JobKeywords, SolveKeywords
from .signatures import collecting_warnings, taking_reading_and
from .types import Number, SolvedPlan, Tabular


@taking_reading_and(*SEARCH_OPTIONS, *PLANNING_OPTIONS)
@taking_job_files
@collecting_warnings
def solve(
    instance: Instance | Tabular,
    *,
    parameters: dict[str, Any] | None = None,
    initial: Plan | Tabular | None = None,
    bound: bool | Number | None = None,
    steady: bool | Number | None = None,
    on_progress: Callable[[Progress], Any] | None = None,
    interrupt: threading.Event | None = None,
    on_read: Callable[[Instance], Any] | None = None,
    **options: Unpack[SolveKeywords],
) -> SolvedPlan:
    """Return a plan that has passed `check`, or raise InfeasibleError if none is found.

    Args:
        instance: An instance, or anything that `read` takes. It gives the defaults of the model's options.
        parameters: AMAVNS's, by the flags' names, such as {"pop_size": 30}.
        initial: A plan to start from. It may be infeasible or incomplete, and gives the defaults of the model
            and the policy.
        bound: True, or seconds (True is 60) to spend on a `lower_bound` after the search.
        steady: True, or what a stop's move to another route than in `initial` must save. The plan's `steadiness` has
            what moved. With True, an initial plan that still holds is returned as it is.
        on_progress: Called during the search with its `seconds`, `iterations`, `share` and `best_cost`.
        interrupt: Set this event to end the search with its best plan so far.
        on_read: Called with the instance before the search; what it raises ends the call.
    """
    started = time.perf_counter()
    search: dict[str, Any] = values_of(SEARCH_OPTIONS, options) | {"bound": bound, "steady": steady}
    job_options = without(SEARCH_OPTIONS, options)
    is_steady = Settings(**search).steady is not None
    if is_steady and initial is None:
        raise InputError("--steady keeps to a plan; name it with --initial")

    usual_policy = policy_of(instance)
    instance, start = _read_job_and_start(instance, initial, job_options, is_steady)
    reading_seconds = _seconds_to_deduct(instance, search["time_limit"], started)

    instance, model = _job_to_solve(instance, start, job_options)
    if model.random and not search["recourse"]:
        search["recourse"] = _recorded_policy(start) or usual_policy
    settings = Settings(**search, parameters=parameters or {})
    if on_read:
        on_read(instance)
    settings.resolved(instance, model)  # This raises for bad usage, which is to be told before any remark.
    tell_what_poisson_implies(instance, model)

    from ..search.planner import plan_as_asked

    plan = plan_as_asked(instance, model, settings, start, on_progress, interrupt, reading_seconds)
    if plan.standing:
        instance = with_releases(instance, plan.standing)
    tell_notes(map(Doubt, doubts_about_plan(instance, model, plan, reading_seconds)))
    return as_solved(replace(plan, warnings=warnings_so_far()), instance)


def as_solved(plan: Plan, instance: Instance) -> SolvedPlan:
    """Attach its instance to a plan that has a cost and a distance, as one from a search has."""
    return cast(SolvedPlan, plan.attached_to(instance))


def _read_job_and_start(
    instance: Instance | Tabular, initial: Plan | Tabular | None, options: dict[str, Any], is_steady: bool
) -> tuple[Instance, Plan | None]:
    """Read the instance, for the initial plan's day if it has one, and then that plan."""
    reading = reading_part(options)
    if initial is None:
        return as_instance(instance, reading), None

    if reading.get("history") is None:  # With a history, yesterday's plan may be the start for the day that follows.
        reading |= day_of(initial, instance, reading)
    instance = as_instance(instance, reading, more_tables=True)
    return instance, as_plan(initial, instance, options, job_has_changed=is_steady)


def _seconds_to_deduct(instance: Instance, time_limit: float | None, started: float) -> float:
    """Return how much of the time limit reading has used.

    The default limit is what the search itself needs, so it loses nothing. Reading with streets counts as start-up,
    since preparing a map would leave the first run on it no time to search.
    """
    if time_limit is None or instance.distances.roads:
        return 0.0
    return time.perf_counter() - started


def _recorded_policy(plan: Plan | None) -> str | None:
    return plan.policy if plan is not None and plan.settings.get("recourse") else None


def _job_to_solve(instance: Instance, start: Plan | None, options: dict[str, Any]) -> tuple[Instance, Model]:
    """Return the instance and the model to plan for. The call's options override those of the plan to start from."""
    if start is None:
        model = instance.model.with_options(options)
    else:
        instance, start_model = _job_as_planned(instance, start, options)
        model = start_model.with_options(start.overridable(options))

    if model.random and instance.windows is not None:
        # A new plan has timely rules unless the call declines them.
        model = model.with_options({"timely_rules": options.get("timely_rules") is not False})
    return with_delay_options(instance, model), model


def _job_as_planned(instance: Instance, plan: Plan, options: Mapping[str, Any]) -> tuple[Instance, Model]:
    """Return the instance and the model that an initial plan was made for.

    What the instance itself knows of its pickups is newer, and is not given up for the plan's options.
    """
    model = plan.model(instance)
    if plan.standing:
        return plan.own_instance(instance), model

    instance_knows_more = instance.model.own_spread or not model.random or "history" in options
    if instance.model.random and instance_knows_more:
        pickup_options = {name: getattr(instance.model, name) for name in ("pickup", "spread", *FITTED_OPTIONS)}
        model = replace(model, **pickup_options)
    return plan.with_estimates(instance), model


@taking_reading_and(*PLANNING_OPTIONS)
@taking_job_files
@collecting_warnings
def check(instance: Instance | Tabular, plan: Plan | Tabular, **options: Unpack[JobKeywords]) -> Verdict:
    """Find every constraint that a plan violates. A model option not given is the plan's own, or else the instance's.

    Args:
        instance: An instance, or anything that `read` takes.
        plan: A plan, or anything that `read_plan` takes.
    """
    instance, plan, model = planned_job(instance, plan, options)
    verdict = check_plan(instance, plan, model)
    tell_notes(map(Doubt, escaped_breaks(instance, plan)))
    tell_notes(map(Doubt, passed_limits(instance, plan)))
    can_be_driven = not any(violation.kind in FATAL_BREACHES for violation in verdict.violations)
    if not model.on_time or not can_be_driven:
        return verdict

    # Only a simulation shows whether the plan is on time often enough.
    from ..recourse.punctuality import punctuality, punctuality_violations

    try:
        lateness = punctuality_violations(model, punctuality(instance, model, plan), plan.numbers)
    except InfeasibleError:  # A vehicle has no room at all, which the verdict says already.
        return verdict
    return replace(verdict, violations=(*verdict.violations, *lateness))
