"""One thread's annealing runs: the Python side of the compiled engine."""

import math
import os
import time
from dataclasses import dataclass

import numpy as np

from .budget import Budget
from .engine.anneal import anneal
from .engine.pricing import Pricing
from .engine.problem import Problem
from .engine.state import new_state
from .engine.transfer import export, load
from .solution import Numbers, Solution

# Compiled code cannot be interrupted, so it returns this often.
SLICE_SECONDS = 0.02
K = dict(rem=10, L=10, split=.5, K=20, far=.02, kick=.1, dep=.3, settle=.2, period=200, viol=.5, repair=.05, gain=.1,
   hot=1.5, cold=.03, warm=.4, pop=8, init=.3, child=300, lo=.1, hi=.4, sp=0, single=800, snap=0, near=.1, hot0=1.5, focus=1.5, cold0=.03, spgap=.01, spcols=2000, mut=0)
K.update(eval("dict(%s)" % os.environ.get("KN", "")))


@dataclass(frozen=True)
class Cooling:
    """From `hot` to `cold`, in `iterations` or in `seconds`, whichever ends first."""

    hot: float
    cold: float
    iterations: float = math.inf
    seconds: float = math.inf


class Annealer:
    def __init__(self, problem: Problem, pricing: Pricing, scale: float, budget: Budget, seed: int) -> None:
        self.problem, self.pricing, self.budget = problem, pricing, budget
        self.state = new_state(problem, seed)
        self.rate = 1000.0  # iterations a second, as last measured
        status = self.state.status
        status.knobs[:12] = list(K.values())[:12]
        loads = np.maximum(problem.places["delivery"], problem.places["pickup"])[: problem.facts.customers]
        status.load_penalty_unit = scale / (loads.mean() or 1.0)
        status.load_penalty, status.time_penalty = 10 * status.load_penalty_unit, 10.0
        self.snaps = []

    def load(self, routes: Solution, loose: Numbers, focus: Numbers | None = None) -> None:
        """Start from these routes with the loose customers added. Ruins start at the `focus`, or anywhere."""
        load(self.problem, self.pricing, self.state, routes.table, routes.stops, loose)
        seeds = np.concatenate([routes.stops, loose]) if focus is None else focus
        self.state.seeds[: len(seeds)] = seeds
        self.state.status.seed_count = len(seeds)

    def run(self, cooling: Cooling) -> Solution:
        """Anneal, and return the best plan since `load`."""
        status, budget = self.state.status, self.budget
        span = math.log(cooling.cold / cooling.hot)
        started = now = time.perf_counter()
        done = 0
        while done < cooling.iterations and now - started < cooling.seconds and budget.seconds_left > 0:
            count = int(min(max(self.rate * min(SLICE_SECONDS, cooling.seconds / 10), 1), cooling.iterations - done))
            if K["snap"] and cooling.iterations < math.inf:
                count = min(count, int(cooling.iterations / K["snap"]) + 1)
                if done > cooling.iterations * .4: self.snaps.append(self.solution(False))
            by_clock = (now - started) / cooling.seconds
            if by_clock > done / cooling.iterations:
                steps = 0, count, cooling.hot * math.exp(span * by_clock), span / (self.rate * cooling.seconds)
            else:
                steps = done, done + count, cooling.hot, span / cooling.iterations
            anneal(self.problem, self.pricing, self.state, *steps)
            before, now = now, time.perf_counter()
            self.rate = min(count / max(now - before, 1e-9), 4 * self.rate) if count > 50 or self.rate < 3000 else self.rate
            done += count
            whole = status.served == self.problem.facts.customers and status.best_violation == 0
            budget.spend(count, float(status.best_cost) if whole else math.inf)
        return self.solution(best=True)

    def solution(self, best: bool) -> Solution:
        status = self.state.status
        table, stops = np.empty((len(self.state.routes), 3), np.uint32), np.empty(status.served, np.uint32)
        table = table[: export(self.problem, self.state, best, table, stops)]
        if best:
            return Solution(table, stops, float(status.best_cost), float(status.best_violation))
        return Solution(table, stops, float(status.cost), float(status.overloaded_routes + status.overtime_routes))
