"""Pricing a plan's uncertainty: on simulated days, on one real day, or on the days of a history."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

from ..formats.history.days import read_history, read_observed_day
from ..formats.options import Reading, as_table_list
from ..model.errors import InputError
from ..model.job.distances import Floats
from ..model.job.instance import Instance
from ..model.options import PLANNING_OPTIONS, POLICIES, parse_policy
from ..model.pickups.estimation import History
from ..model.plan.plan import Plan
from ..model.values import checked_seed, checked_whole_number
from ..notes import tell_notes
from ..recourse.drivable import require_drivable
from ..search.settings import Settings
from .inputs import PlannedJob, planned_job, reading_part
from .job_files import taking_job_files
from .keyword_types import JobKeywords, SimulateKeywords
from .signatures import collecting_warnings, taking_reading_and
from .types import ObservedDay, SolvedPlan, Tabular, Whole

if TYPE_CHECKING:
    from .simulation_types import Backtest, Replay, Risk, Rolling

MOST_VIOLATIONS_TOLD = 5


# A checker takes the first overload that fits. So a `recourse` that it knows only as a string counts as one policy, and
# a `rolling` or an `observed` that it knows only as a bool gives a result of any type.
@overload
def simulate(  # type: ignore[overload-overlap]
    instance: Instance | Tabular,
    plan: Plan | Tabular,
    *,
    recourse: Literal["all"],
    observed: None = None,
    backtest: None = None,
    **options: Unpack[SimulateKeywords],
) -> "dict[str, Risk]": ...
@overload
def simulate(
    instance: Instance | Tabular,
    plan: Plan | Tabular,
    *,
    recourse: str | None = None,
    observed: None = None,
    backtest: None = None,
    **options: Unpack[SimulateKeywords],
) -> "Risk": ...
@overload
def simulate(  # type: ignore[overload-overlap]
    instance: Instance | Tabular,
    plan: Plan | Tabular,
    *,
    recourse: Literal["all"],
    observed: Literal[True] | ObservedDay,
    **options: Unpack[SimulateKeywords],
) -> "dict[str, Replay]": ...
@overload
def simulate(
    instance: Instance | Tabular,
    plan: Plan | Tabular,
    *,
    recourse: str | None = None,
    observed: Literal[True] | ObservedDay,
    **options: Unpack[SimulateKeywords],
) -> "Replay": ...
@overload
def simulate(  # type: ignore[overload-overlap]
    instance: Instance | Tabular,
    plan: Plan | Tabular,
    *,
    recourse: Literal["all"],
    backtest: Tabular,
    **options: Unpack[SimulateKeywords],
) -> "dict[str, Backtest]": ...
@overload
def simulate(
    instance: Instance | Tabular,
    plan: Plan | Tabular,
    *,
    recourse: str | None = None,
    backtest: Tabular,
    **options: Unpack[SimulateKeywords],
) -> "Backtest": ...
@overload
def simulate(
    instance: Instance | Tabular,
    plan: Plan | Tabular | None,
    *,
    rolling: Literal[True],
    recourse: str | None = None,
    backtest: Tabular,
    **options: Unpack[SimulateKeywords],
) -> "Rolling": ...
@overload
def simulate(
    instance: Instance | Tabular,
    plan: Plan | Tabular | None,
    *,
    rolling: bool = False,
    recourse: str | None = None,
    observed: bool | ObservedDay | None = None,
    backtest: Tabular | None = None,
    **options: Unpack[SimulateKeywords],
) -> Any: ...
@overload
def simulate(
    instance: Instance | Tabular,
    plan: Plan | Tabular | None,
    *,
    rolling: Whole,
    recourse: str | None = None,
    backtest: Tabular,
    **options: Unpack[SimulateKeywords],
) -> "Rolling": ...
@taking_reading_and(*PLANNING_OPTIONS)
@taking_job_files
@collecting_warnings
def simulate(
    instance: Instance | Tabular,
    plan: Plan | Tabular | None,
    *,
    rolling: bool | Whole = False,
    recourse: str | None = None,
    scenarios: Whole | None = None,
    seed: Whole = 1,
    observed: bool | ObservedDay | None = None,
    backtest: Tabular | None = None,
    **options: Unpack[JobKeywords],
) -> "Risk | Replay | Backtest | Rolling | dict[str, Any]":
    """Find what a plan costs over many days and where it fails (a Risk), or how one real day went (a Replay).

    Args:
        instance: An instance, or anything that `read` takes.
        plan: A plan, or anything that `read_plan` takes. It gives the defaults of the policy and the model.
        rolling: With `backtest`: plan each of 100 past days, or of so many, from the year before it, and drive what
            then happened. The plan may be None, and the result is a Rolling.
        recourse: A policy; or "all", for a dict with each policy's result on the same days.
        scenarios: Days to simulate. By default 20,000, and fewer for a large instance.
        seed: Of the days.
        observed: The day to replay: True for the instance's own, pickups by id, or a table of id and pickup.
        backtest: Past days, in any form that `history` takes, to drive the plan through. The result is a Backtest.
    """
    from ..recourse.backtest import backtest as run_backtest
    from ..recourse.replay import replay
    from ..recourse.risk import assess

    seed = checked_seed(seed)
    scenario_count = checked_whole_number("scenarios", scenarios)
    replays_a_day = observed is not None and observed is not False
    if backtest is not None and replays_a_day:
        raise InputError("--observed replays one day, and --backtest many; drop one of them")
    if rolling:
        settings = Settings(recourse=recourse, seed=seed)
        return _rolling_trial(instance, plan, backtest, rolling, settings, scenario_count, options)

    instance, plan, model = _job_to_drive(instance, plan, options)
    wants_every_policy = str(recourse).lower() == "all"
    policies = list(POLICIES) if wants_every_policy else [parse_policy(recourse or plan.policy)]

    results: dict[str, Any]
    if backtest is not None:
        days = past_days(instance, backtest, options)
        risks = assess(instance, model, plan, policies, scenario_count, seed)
        results = {policy: run_backtest(instance, plan, risk, days, seed) for policy, risk in risks.items()}
    elif replays_a_day:
        pickups = _observed_pickups(instance, observed, Reading(**reading_part(options)))
        results = {policy: replay(instance, model, plan, policy, pickups) for policy in policies}
    else:
        results = assess(instance, model, plan, policies, scenario_count, seed)
    return results if wants_every_policy else results[policies[0]]


def _job_to_drive(instance: Instance | Tabular, plan: Plan | Tabular | None, options: Mapping[str, Any]) -> PlannedJob:
    """Return the plan under a model in which days differ, and refuse one that cannot be driven at all."""
    if plan is None:
        raise InputError("there is no plan to simulate; name one, or add --backtest and --rolling")
    instance, plan, model = planned_job(instance, plan, options)

    if not model.random and model.travel_cv:
        model = model.override(pickup_cv=0.0)  # Only the travel times vary.
    elif not model.random and options.get("pickup") is None:
        tell_notes(["the instance's pickups are read as the means of random ones"])
        model = model.override(pickup="random")

    violations = require_drivable(instance, plan, model)
    tell_notes(f"the plan fails the check: {violation}" for violation in violations[:MOST_VIOLATIONS_TOLD])
    return PlannedJob(instance, plan, model)


def _observed_pickups(instance: Instance, observed: Any, reading: Reading) -> Floats:
    """Return each customer's pickup on the day that the `observed` argument of `simulate` describes."""
    if observed is True:
        return read_observed_day(None, instance)

    is_keyed_by_id = hasattr(observed, "items") and not hasattr(observed, "columns")  # a dict or a Series
    if is_keyed_by_id:
        observed = [{"id": customer, "pickup": amount} for customer, amount in observed.items()]
    source = reading.source(observed, "observed")
    pickups = read_observed_day(source, instance)
    tell_notes(source.notes)
    return pickups


def past_days(instance: Instance, tables: Tabular, options: Mapping[str, Any]) -> History:
    """Read the days of a backtest from one table or several."""
    # This source is never read. It lends the call's options to each table, and gathers their notes.
    template = Reading(**reading_part(options)).source("backtest", "backtest")
    days = read_history(as_table_list(tables), partial(template.sibling, name="backtest"), instance)
    tell_notes(template.notes)
    return days


def _rolling_trial(
    instance: Instance | Tabular,
    plan: Plan | Tabular | None,
    records: Tabular | None,
    rolling: bool | Whole,
    settings: Settings,
    scenarios: int | None,
    options: Mapping[str, Any],
) -> "Rolling":
    """Plan and drive each of the records' last days. A plan, if there is one, only lends its model and its policy."""
    from ..experiments.rolling import MOST_DAYS, USUAL_DAYS, rolling_trial, trial_days

    if records is None or options.get("history") is not None:
        raise InputError("--rolling makes its own forecasts; give the records with --backtest, and no --history")
    day_count = USUAL_DAYS if rolling is True else checked_whole_number("rolling", rolling)
    if not 1 <= day_count <= MOST_DAYS:
        raise InputError(f"rolling is {rolling}; give from 1 to {MOST_DAYS:,} days")

    # `estimate` is for each day's forecast. The instance itself is read without a history.
    job_options = dict(options)
    estimate = job_options.pop("estimate", None)
    if plan is None:
        plan = Plan(())
    instance, plan, model = planned_job(instance, plan, job_options)
    history = past_days(instance, records, job_options)
    forecasting = Reading(estimate=estimate, spread=options.get("spread"))

    settings = replace(settings, recourse=parse_policy(settings.recourse or plan.policy))
    instance = replace(instance, model=model)
    return rolling_trial(instance, history, trial_days(history, day_count), settings, forecasting, scenarios)


def cost_under_optimal(plan: SolvedPlan) -> float | None:
    """Return the plan's expected cost if its drivers followed the optimal policy, or None if that can gain nothing."""
    from ..recourse import exact
    from ..recourse.policies import OPTIMAL, policy_named
    from ..recourse.risk import assess

    model = plan.model(plan.planned_for)
    if not model.random or not plan.routes or policy_named(plan.policy).weighs_costs:
        return None
    if exact.is_priced_exactly(plan.planned_for, OPTIMAL.name):
        return exact.cost_under_optimal(plan.planned_for, model, plan)

    # The saving is measured on common days, so that luck is not taken for one.
    risks = assess(plan.planned_for, model, plan, [plan.policy, OPTIMAL.name], None, plan.settings.get("seed", 1))
    return plan.expected_cost - (risks[plan.policy].simulated_mean - risks[OPTIMAL.name].simulated_mean)
