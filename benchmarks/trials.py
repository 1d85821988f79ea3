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
from mdvrpsd_cli.catalog.benchmarks import benchmark_named
from mdvrpsd_cli.experiments.executors import available_cores
from mdvrpsd_cli.experiments.pyvrp_adapter import solve_with_pyvrp
from mdvrpsd_cli.search.settings import Settings
from mdvrpsd_cli.search.solve import warm_up

from .other_peers import SOLVERS
from .subjects import load

OURS, PEER, SEEDLESS = "mdvrpsd", "PyVRP", ("AILS-II",)


@dataclass(frozen=True)
class Trial:
    instance: str
    solver: str
    limit: float
    seed: int
    options: dict[str, Any] = field(default_factory=dict)


class Bench:
    """Runs trials, and remembers them, so that sections can share runs."""

    def __init__(self, seeds: list[int], log: Path) -> None:
        self.seeds, self.log = seeds, log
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
    """Two at a time, unless each has several workers."""
    jobs, context = 1 if workers > 1 else min(available_cores(), 2), multiprocessing.get_context("fork")
    pinning = partial(_take_a_core, context.Value("i", 0)) if jobs > 1 else None
    with ProcessPoolExecutor(jobs, context, pinning) as pool:
        yield from pool.map(work, items)


def _take_a_core(turns: Any) -> None:
    with turns.get_lock():
        turns.value += 1
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, {sorted(os.sched_getaffinity(0))[turns.value - 1]})


def _perform(trial: Trial) -> dict[str, Any]:
    """A run without a feasible plan costs infinity."""
    instance, options = load(trial.instance), dict[str, Any](return_rule="home") | trial.options
    warm_up(instance, instance.model, Settings(recourse="reoptimise"))
    started, trace = time.perf_counter(), list[tuple[float, float]]()
    if trial.solver == PEER:
        plan, trace = solve_with_pyvrp(instance, trial.limit, trial.seed)
    elif trial.solver in SOLVERS:
        plan = SOLVERS[trial.solver](instance, trial.limit, trial.seed)
    else:
        try:
            plan = mdvrpsd_cli.solve(instance, time_limit=trial.limit, seed=trial.seed, **options)
        except mdvrpsd_cli.InfeasibleError:
            plan = mdvrpsd_cli.Plan(())
    seconds = time.perf_counter() - started
    verdict = mdvrpsd_cli.check(instance, plan, return_rule=options["return_rule"])
    cost = (
        (plan.expected_cost if plan.settings.get("objective") == "expected" else verdict.cost) if verdict else math.inf
    )
    outcome: dict[str, Any] = {
        "cost": cost,
        "seconds": seconds,
        "iterations": plan.search.iterations if plan.search else 0,
    }
    if (benchmark := benchmark_named(trial.instance)) and cost is not None:
        outcome |= {
            "gap": benchmark.gap(cost / benchmark.scale),
            "matched": benchmark.matched_by(cost / benchmark.scale),
        }
        outcome["routes"] = (
            [[route.start, *route.customers, route.end] for route in plan.routes] if outcome["gap"] < 0 else []
        )
        outcome["trace"] = [(at, benchmark.gap(best / benchmark.scale)) for at, best in trace]
    return outcome
