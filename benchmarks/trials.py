"""Timed runs, each pinned to its own core, with every plan verified by the checker."""

import json
import math
import multiprocessing
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import pandas as pd

import mdvrpsd_cli
from mdvrpsd_cli import Instance, Plan
from mdvrpsd_cli.catalog.benchmarks import benchmark_named
from mdvrpsd_cli.experiments.executors import available_cores
from mdvrpsd_cli.experiments.pyvrp_adapter import MAX_PENALTY, solve_with_pyvrp
from mdvrpsd_cli.search.settings import Settings
from mdvrpsd_cli.search.warm_up import warm_up_solver

from .other_peers import SOLVERS
from .subjects import load

OURS = "mdvrpsd"
PEER = "PyVRP"
SEEDLESS = ("AILS-II",)


@dataclass(frozen=True)
class Trial:
    """One run: a solver on an instance, both by name, for so many seconds."""

    instance: str
    solver: str
    limit: float
    seed: int
    options: dict[str, Any] = field(default_factory=dict)


class Bench:
    """Runs trials, and remembers them, so that sections can share runs."""

    def __init__(self, seeds: list[int], log: Path) -> None:
        self.seeds = seeds
        self.log = log
        self.done: dict[str, dict[str, Any]] = {}
        log.write_text("")

    def run(
        self, instances: list[str], limit: float, solvers: tuple[str, ...] = (OURS,), **options: Any
    ) -> pd.DataFrame:
        trials = [
            Trial(name, solver, limit, 1 if solver in SEEDLESS else seed, options)
            for name, seed, solver in product(instances, self.seeds, solvers)
        ]
        new = list({repr(trial): trial for trial in trials if repr(trial) not in self.done}.values())
        if new:
            print(f"{len(new)} runs of {limit:g} s {options or ''}", file=sys.stderr, flush=True)
            with self.log.open("a") as log:
                for trial, outcome in zip(new, on_own_cores(_perform, new, options.get("workers", 1)), strict=True):
                    self.done[repr(trial)] = vars(trial) | outcome
                    print(json.dumps(self.done[repr(trial)]), file=log, flush=True)
        return pd.DataFrame([self.done[repr(trial)] for trial in trials])


def on_own_cores(work: Callable[[Any], Any], items: Iterable[Any], workers: int = 1) -> Iterator[Any]:
    """Do the work for each item, two at a time on a core each, or one at a time if each has several workers."""
    jobs = 1 if workers > 1 else min(available_cores(), 2)
    context = multiprocessing.get_context("fork")
    pinning = partial(_take_a_core, context.Value("i", 0)) if jobs > 1 else None
    with ProcessPoolExecutor(jobs, context, pinning) as pool:
        yield from pool.map(work, items)


def _take_a_core(turns: Any) -> None:
    with turns.get_lock():
        turns.value += 1
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, {sorted(os.sched_getaffinity(0))[turns.value - 1]})


def _perform(trial: Trial) -> dict[str, Any]:
    """Run a trial and check its plan. A run without a feasible plan costs infinity."""
    instance = load(trial.instance)
    options: dict[str, Any] = {"return_rule": "home"} | trial.options
    warm_up_solver(instance, instance.model, Settings(recourse="reoptimise"))
    started = time.perf_counter()
    plan, trace = _solve(trial, instance, options)
    seconds = time.perf_counter() - started

    verdict = mdvrpsd_cli.check(instance, plan, return_rule=options["return_rule"])
    cost = plan.expected_cost if plan.settings.get("objective") == "expected" else verdict.cost
    if not verdict.feasible:
        cost = math.inf
    iterations = plan.search.iterations if plan.search else 0
    outcome: dict[str, Any] = {"cost": cost, "seconds": seconds, "iterations": iterations}

    benchmark = benchmark_named(trial.instance)
    if benchmark is not None and cost is not None:
        outcome["gap"] = benchmark.gap(cost / benchmark.scale)
        outcome["matched"] = benchmark.matched_by(cost / benchmark.scale)
        # A plan that beats the best known is kept, so that it can be verified.
        kept_routes = plan.routes if outcome["gap"] < 0 else ()
        outcome["routes"] = [[route.start, *route.customers, route.end] for route in kept_routes]
        outcome["trace"] = [(second, benchmark.gap(best / benchmark.scale)) for second, best in trace]
    return outcome


def _solve(trial: Trial, instance: Instance, options: dict[str, Any]) -> tuple[Plan, list[tuple[float, float]]]:
    """Return the solver's plan, and for PyVRP the second and the cost of each improvement."""
    if trial.solver == PEER:
        # The peer gets its best setting, which on the published sets without windows or fleets is the lowest cap.
        is_tuned = benchmark_named(instance.name) is not None and not instance.extensions
        return solve_with_pyvrp(instance, trial.limit, trial.seed, max_penalty=MAX_PENALTY if is_tuned else None)
    if trial.solver in SOLVERS:
        return SOLVERS[trial.solver](instance, trial.limit, trial.seed), []
    try:
        return mdvrpsd_cli.solve(instance, time_limit=trial.limit, seed=trial.seed, **options), []
    except mdvrpsd_cli.InfeasibleError:
        return Plan(()), []
