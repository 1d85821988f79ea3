"""An experiment's stored runs as one data frame, with every plan checked again.

Costs are given in the units in which a benchmark's best-known cost is published.
"""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from ..catalog.benchmarks import Benchmark, catalog
from ..formats.plans.json_reading import plan_from_document
from ..model.errors import InputError
from ..model.options import OPTION_NAMES, SWITCHES, Model
from ..model.plan.checker import check_plan
from ..model.plan.plan import Plan
from .grid import Experiment, Run
from .store import Record, Store, is_from_other_code

FACTORS = ("instance", "algorithm", *OPTION_NAMES, "recourse")
FACTORS_ALWAYS_SHOWN = ("instance", "algorithm")
NO_POLICY = ""  # the recourse in the row of a run that is not evaluated


@dataclass(frozen=True)
class Results:
    """What an experiment's runs came to.

    `frame` has a row for each run and policy. `measures` names its columns of costs, of which "distance" is the first.
    `problems` has a sentence for each run without a result.
    """

    experiment: Experiment
    frame: pd.DataFrame
    measures: list[str]
    problems: list[str]

    @property
    def done(self) -> pd.DataFrame:
        """Return the rows of the runs that have a plan."""
        return done_rows(self.frame)

    @property
    def measures_besides_distance(self) -> list[str]:
        return self.measures[1:]

    def varies(self, factor: str) -> bool:
        """Tell whether the rows have more than one level of this factor."""
        return self.frame[factor].nunique() > 1

    def factors(self, without: tuple[str, ...] = ()) -> list[str]:
        """Return the factors that tell the rows apart. The instance and the algorithm always count as such."""
        telling = [factor for factor in FACTORS if factor in FACTORS_ALWAYS_SHOWN or self.varies(factor)]
        return [factor for factor in telling if factor not in without]


def done_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Return those of the rows whose runs have a plan."""
    return rows[rows["status"] == "done"]


@dataclass
class _Figures:
    """What a run's row tells under one policy. Each of the `costs` is a measure by which runs can be compared."""

    costs: dict[str, float] = field(default_factory=dict)
    details: dict[str, Any] = field(default_factory=dict)


@dataclass
class _CheckedRun:
    """A run as the store has it, after its plan has been checked."""

    status: str
    error: str | None
    figures: dict[str, _Figures]  # by policy
    plan: Plan | None = None


def collect_results(experiment: Experiment, store: Store) -> Results:
    """Read the experiment's runs from the store. A run that proves a bound gets no row, but adds to the others'."""
    rows = []
    problems = []
    measures = ["distance"]
    proofs: dict[tuple[str, Model], Plan | None] = {}  # by the instance's label and the model

    bounds_first = sorted(experiment.runs, key=lambda run: not run.settings.bound)
    for run in bounds_first:
        checked = _check_run(run, store, experiment.config.gaps_under_any_rule)
        if checked.status != "done":
            error_on_one_line = " ".join(str(checked.error).split())
            problems.append(f"{run}: {checked.status}: {error_on_one_line}")

        job = (run.subject.label, run.model)
        if run.settings.bound:
            proofs[job] = checked.plan
            continue

        bound_cells = _bound_cells(run, checked.plan, proofs.get(job))
        for policy, figures in checked.figures.items():
            measures += [measure for measure in figures.costs if measure not in measures]
            row = _factor_cells(run, policy)
            row |= {"seed": run.settings.seed, "status": checked.status, "distance": math.nan}
            rows.append(row | figures.costs | figures.details | bound_cells)
    return Results(experiment, pd.DataFrame(rows), measures, problems)


def _check_run(run: Run, store: Store, gaps_under_any_rule: bool) -> _CheckedRun:
    """Read a run's record. Besides the store's statuses, it may turn out "missing" or "invalid"."""
    policies = run.evaluation.recourse if run.evaluation else [NO_POLICY]
    no_figures = {policy: _Figures() for policy in policies}
    record = store.record(run)
    if record is None:
        return _CheckedRun("missing", "not run yet, or only by other code", no_figures)
    if record["status"] != "done":
        return _CheckedRun(record["status"], record.get("error"), no_figures)

    plan = None
    try:
        plan = _checked_plan(run, record)
        figures = {policy: _figures(run, record, plan, policy, gaps_under_any_rule) for policy in policies}
    except (InputError, KeyError, TypeError) as error:
        message = f"{error}; delete runs/{run.key}.json in the store to repeat it"
        return _CheckedRun("invalid", message, no_figures, plan)
    return _CheckedRun("done", None, figures, plan)


def _checked_plan(run: Run, record: Record) -> Plan:
    """Return the stored plan, or raise InputError if it is not feasible or not as long as it claims."""
    plan = plan_from_document(record["plan"], "the stored plan")
    verdict = check_plan(run.instance, plan, run.model)
    if not verdict.feasible:
        raise InputError(f"the stored plan fails the check: {verdict.violations[0]}")
    if plan.distance is None or not math.isclose(plan.distance, verdict.distance or 0.0, rel_tol=1e-9):
        raise InputError(f"the stored plan claims the distance {plan.distance}, but has {verdict.distance}")
    return replace(plan, cost=verdict.cost)


def _factor_cells(run: Run, policy: str) -> dict[str, Any]:
    """Return the run's level of each factor. A number becomes text, so that it can share a column with words."""
    cells: dict[str, Any] = {"instance": run.subject.label, "algorithm": run.algorithm_label, "recourse": policy}
    unset_options = dict.fromkeys(OPTION_NAMES, "") | dict.fromkeys(SWITCHES, False)
    for name, value in (unset_options | run.model.as_dict()).items():
        cells[name] = f"{value:.10g}" if isinstance(value, float) else value
    return cells


def _benchmark_of(run: Run) -> Benchmark | None:
    return catalog().get(run.subject.catalog_name or "")


def _scale_of(run: Run) -> int:
    """Return what the run's costs must be divided by to be in published units."""
    benchmark = _benchmark_of(run)
    return benchmark.scale if benchmark else 1


def _bound_cells(run: Run, plan: Plan | None, proof: Plan | None) -> dict[str, Any]:
    """Return how a plan stands to the lower bound that the `proof` carries, or nothing if either is lacking."""
    if plan is None or proof is None or not proof.lower_bound:
        return {}
    gap = 100 * ((plan.cost or 0.0) / proof.lower_bound - 1)
    return {
        "lower_bound": proof.lower_bound / _scale_of(run),
        "bound_is_optimum": proof.proven_optimal,
        "gap_to_bound": round(gap, 6) + 0.0,  # Adding zero turns -0.0 into 0.0.
    }


def _figures(run: Run, record: Record, plan: Plan, policy: str, gaps_under_any_rule: bool) -> _Figures:
    scale = _scale_of(run)
    costs = {"distance": plan.distance or 0.0}
    if run.instance.has_costs:
        costs["cost"] = plan.cost or 0.0
    details = _plan_details(run, record, plan) | _best_known_cells(run, plan, gaps_under_any_rule)

    if run.evaluation:
        evaluated = _evaluation_figures(record["evaluations"][policy], run.evaluation.dispersion, scale)
        costs |= evaluated.costs
        details |= evaluated.details
    elif run.model.random:
        costs["expected"] = plan.expected_cost or 0.0
    return _Figures({measure: cost / scale for measure, cost in costs.items()}, details)


def _plan_details(run: Run, record: Record, plan: Plan) -> dict[str, Any]:
    """Return what is known of the plan and of its search, apart from its costs."""
    instance = run.instance
    scale = _scale_of(run)
    details = {
        "vehicles": len(plan.routes),
        "seconds": record["seconds"],
        "plan": plan,
        "convergence": [(iterations, cost / scale) for _, iterations, cost in record.get("convergence", ())],
        "iterations": record.get("iterations", 0),
        "other_code": is_from_other_code(record),
        "version": record["versions"]["mdvrpsd"],
    }
    if run.model.allow_skips or instance.skip_cost is not None:
        details["skipped"] = len(plan.skipped)

    # So many vehicles would have to be moved overnight to give each depot its own number again.
    traffic = plan.depot_traffic(instance).values()
    details["imbalance"] = sum(max(departures - returns, 0) for departures, returns in traffic)
    return details


def _best_known_cells(run: Run, plan: Plan, gaps_under_any_rule: bool) -> dict[str, Any]:
    """Return how the plan stands to its benchmark's best-known cost, or nothing if the two do not compare."""
    benchmark = _benchmark_of(run)
    if benchmark is None:
        return {}
    model = run.model.override(return_rule="home" if gaps_under_any_rule else None)
    cost = benchmark.comparable_cost(plan, model)
    if cost is None:
        return {}
    return {"best_known": benchmark.best_known, "gap": benchmark.gap(cost), "matched": benchmark.matched_by(cost)}


def _evaluation_figures(evaluation: Record, dispersions: list[float], scale: int) -> _Figures:
    """Return the figures of one policy's evaluation. Its costs are not yet scaled, but its batches are."""
    figures = _Figures()
    for position, risk in enumerate(evaluation["risks"]):
        measure = f"expected (φ={dispersions[position]:g})" if dispersions else "expected"
        figures.costs[measure] = risk["expected_cost"]
        figures.details[f"batches of {measure}"] = [mean / scale for mean in risk["batch_means"]]

    first_risk = evaluation["risks"][0]
    figures.details["failure_chance"] = first_risk["failure_chance"]
    figures.details["second_stage_vehicles"] = first_risk["second_stage_vehicles"]
    figures.details["second_stage_failures"] = first_risk.get("second_stage_failures", math.nan)  # Old stores lack it.
    if evaluation["observed"] is not None:
        figures.costs["observed"] = evaluation["observed"]
    return figures
