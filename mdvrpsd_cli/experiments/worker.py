"""Performing one run, from its instance to the outcome that the store keeps.

Unless its algorithm is a user's, a run needs no file, so any machine of a cluster will do.
"""

import platform
import time
from collections.abc import Iterable
from typing import Any

import numba
import numpy as np
import scipy

from .. import __version__
from ..formats.plans.json_writing import plan_document
from ..model.errors import InfeasibleError
from ..model.plan.plan import Plan
from ..recourse.replay import replay
from ..recourse.risk import Risk, assess
from ..search.planner import plan_as_asked
from ..search.warm_up import warm_up_simulator, warm_up_solver
from .fingerprint import code_fingerprint
from .grid import Run
from .outside_code import OUTSIDE_ALGORITHMS
from .outside_runs import outside_plan

Outcome = dict[str, Any]  # It holds JSON values, and its "status" is "done", "infeasible" or "failed".

# Means of this many batches of days are kept, so that two plans' difference gets its own simulation error.
BATCHES = 20
RISK_FIGURES = ("expected_cost", "percentile_95", "failure_chance", "second_stage_vehicles", "second_stage_failures")
VERSIONS = {
    "mdvrpsd": __version__,
    "python": platform.python_version(),
    "numpy": np.__version__,
    "scipy": scipy.__version__,
    "numba": numba.__version__,
}


def warm_up_for(runs: Iterable[Run]) -> None:
    """Compile all the code that these runs need, so that other processes find it in the cache."""
    for run in runs:
        if run.settings.algorithm not in OUTSIDE_ALGORITHMS:
            warm_up_solver(run.instance, run.model, run.settings)
        if run.settings.bound:
            from ..bounds import bound

            bound.warm_up()
        if run.evaluation:
            warm_up_simulator(run.instance.whole_day)


def perform(run: Run) -> Outcome:
    """Find and evaluate the run's plan. An error is not raised, but becomes the outcome."""
    started = time.perf_counter()
    try:
        outcome = _plan_and_evaluate(run)
    except InfeasibleError as error:
        outcome = {"status": "infeasible", "error": str(error), "seconds": time.perf_counter() - started}
    except Exception as error:  # Whatever goes wrong in one run, the others must finish.
        outcome = failed_outcome(error)
    return outcome | {"versions": VERSIONS, "code": code_fingerprint()}


def failed_outcome(error: BaseException) -> Outcome:
    """Return the outcome of a run that ended in this error. An outside algorithm's speaks for itself."""
    message = f"{type(error).__name__}: {error}".removeprefix("OutsideError: ")
    return {"status": "failed", "error": message}


def _plan_and_evaluate(run: Run) -> Outcome:
    if run.settings.algorithm in OUTSIDE_ALGORITHMS:
        plan = outside_plan(run)
    else:
        plan = plan_as_asked(run.instance, run.model, run.settings)

    search = plan.search
    return {
        "status": "done",
        "plan": plan_document(plan),
        "seconds": search.seconds if search else 0.0,
        "iterations": search.iterations if search else 0,
        "convergence": search.convergence if search else (),
        "evaluations": _evaluate(run, plan),
    }


def _evaluate(run: Run, plan: Plan) -> dict[str, Any]:
    """Return, for each policy, the plan's risk under each true dispersion, and its cost on the observed day."""
    spec = run.evaluation
    if spec is None:
        return {}
    instance = run.instance
    evaluations: dict[str, Any] = {policy: {"risks": [], "observed": None} for policy in spec.recourse}

    # None stands for the dispersion that the plan was made for.
    true_dispersions: Iterable[float | None] = spec.dispersion or [None]
    for dispersion in true_dispersions:
        risks = assess(instance, run.model, plan, spec.recourse, spec.scenarios, spec.seed, dispersion)
        for policy, risk in risks.items():
            evaluations[policy]["risks"].append(_risk_figures(risk))

    if spec.observed and instance.observed is not None:
        for policy in spec.recourse:
            evaluations[policy]["observed"] = replay(instance, run.model, plan, policy, instance.observed).cost
    return evaluations


def _risk_figures(risk: Risk) -> dict[str, Any]:
    """Return what is stored of a risk. An exact cost has no simulation error, so all its batches are alike."""
    if risk.exact:
        batch_means = [risk.expected_cost] * BATCHES
    else:
        batch_means = [float(batch.mean()) for batch in np.array_split(risk.costs, BATCHES)]
    figures = {name: getattr(risk, name) for name in RISK_FIGURES}
    return figures | {"batch_means": batch_means}
