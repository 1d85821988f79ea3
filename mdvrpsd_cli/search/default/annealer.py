"""One annealing run: the Python side of the compiled engine.

The engine's move is string removal and greedy reinsertion (Christiaens and Vanden Berghe, 2020). This module loads a
task into the engine's arrays, tunes the move to the task, calls the engine in short slices, and reads the result back.
"""

import math
import time
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from ...compiled.decorators import Function, record, variant
from ...compiled.problem import Problem
from ..budget import Budget
from ..engine.anneal import anneal
from ..engine.costs import CONSTRAINT_COUNT, LOAD, PENALTY_SCALES
from ..engine.pricing.tables import OFF, TERMS, Pricing
from ..engine.state import TypicalLeg, new_state
from ..engine.transfer import export_best_plan, load_plan
from ..solution import SIZE, TABLE_COLUMNS, Indices, Solution
from .task import Task

# Compiled code cannot be interrupted, so it is called for slices of iterations that take about this long.
SLICE_SECONDS = 0.02
FIRST_SLICE_ITERATIONS = 16
MOST_SLICE_GROWTH = 4

# The penalties steer themselves, with some gain, so that each constraint is violated in a share of the iterations.
# A large plan takes long to mend its violations, so penalties that react quickly overshoot, and wreck it.
VIOLATED_SHARE = 0.25
LEAST_GAIN = 0.01
MOST_GAIN = 0.2
NIMBLE_CUSTOMERS = 180  # Up to so many, the gain is at its most.

# Short routes are packed anew by a small ruin, and seldom by a large one. So the mean number of customers that a ruin
# removes grows with the stops of a route.
REMOVED_BASE = 6
REMOVED_A_STOP = 0.35
FEWEST_REMOVED = 8
MOST_REMOVED = 13

# An insertion blinks, or overlooks a position, at this rate. With few positions to overlook, the usual rate leaves
# insertion so greedy that some plans are never built. So there is also a least number of blinks over all customers.
USUAL_BLINK_RATE = 0.01
LEAST_BLINKS = 0.5

FIXED_COST_SHARE = 0.15  # This much of a uniform fleet's fixed cost is a leg's, so that routes still open and close.
LEGS_A_FIXED_COST = 100  # Where only vehicles cost anything, a vehicle is taken to be worth so many legs.
FOUNDING_SKIP_WEIGHT = 4.0  # No customer pays for a new route alone, so a plan from nothing overrates skip costs.

# There is a weight for each constraint, in that constraint's own unit.
Penalties = tuple[float, ...]
FIRST_PENALTIES: Penalties = (10.0,) * CONSTRAINT_COUNT
STRICT_PENALTY = 1e9
STRICTLY_OUTWEIGHED_LEGS = 1e6  # If a skip cost is worth more legs than this, the strict penalty rises with it.


class Result(NamedTuple):
    """The best plan of a run, and the penalties with which the run ended."""

    solution: Solution
    penalties: Penalties


class Annealer:
    """One thread's engine, with the arrays that it works in.

    Nothing carries over between runs, so a result does not depend on which thread's annealer made it.
    """

    def __init__(self, problem: Problem, pricing: Pricing, typical_distance: float, budget: Budget) -> None:
        self.problem = problem
        self.budget = budget
        self.full_pricing = pricing
        self._no_pricing = pricing._replace(terms=record(TERMS, method=OFF))
        self._pricing = pricing  # The present task uses one of those two.

        self._load = _leanest(load_plan, problem)
        self._anneal = _leanest(anneal, problem)
        self._export = _leanest(export_best_plan, problem)
        self._slice_iterations = FIRST_SLICE_ITERATIONS

        typical_leg = _typical_leg(problem, typical_distance)
        self.typical_cost = typical_leg.cost
        self._strict_penalties = _strict_penalties(problem, typical_leg.cost)
        self.state = new_state(problem, CONSTRAINT_COUNT)
        self.state.status.blink_rate = max(USUAL_BLINK_RATE, LEAST_BLINKS / max(problem.facts.customers, 2))
        self.state.penalties[["unit", "limit"]] = [scale(problem, typical_leg) for scale in PENALTY_SCALES]

    def run(self, task: Task, seed: int, penalties: Penalties) -> Result:
        """Carry out a task, starting from these penalties."""
        if task.thrift:
            return self._run_thriftily(task, seed, penalties)

        self._set_up(task, seed, penalties)
        if task.drifting:
            best = self._cool_drifting(task)
        else:
            self._cool(task, 0, task.iterations)
            best = self._best()
        return Result(best, tuple(self.state.penalties["weight"] / self.state.penalties["unit"]))

    def _run_thriftily(self, task: Task, seed: int, penalties: Penalties) -> Result:
        """Run the first half of a task with dearer vehicles, so that routes close, and the rest at the true costs."""
        first_iterations = task.iterations // 2
        middle_heat = math.sqrt(task.hot * task.cold)
        first_half = replace(task, cold=middle_heat, iterations=first_iterations, thrift=0.0)

        true_problem = self.problem
        dearer_bases = true_problem.bases.copy()
        dearer_bases["fixed_cost"] += task.thrift * self.typical_cost
        self.problem = true_problem._replace(bases=dearer_bases)
        few_routes, penalties = self.run(first_half, seed, penalties)
        self.problem = true_problem

        iterations_left = task.iterations - first_iterations
        second_half = replace(
            task, routes=few_routes, loose=None, hot=middle_heat, iterations=iterations_left, thrift=0.0
        )
        return self.run(second_half, seed, penalties)

    def _set_up(self, task: Task, seed: int, penalties: Penalties) -> None:
        """Bring the engine to the start of a task."""
        state = self.state
        count = self.problem.facts.customers
        state.status.random_state = seed
        state.fleet[count:] = self.problem.bases["fleet"] if task.fleet is None else task.fleet
        state.penalties["share"] = VIOLATED_SHARE
        if task.firm:
            state.penalties["share"][LOAD] = 0.0
        self._pricing = self.full_pricing if task.priced else self._no_pricing

        loose = task.routes.absent(count) if task.loose is None else task.loose
        self._set_penalties(self._strict_penalties if task.strict or task.hard else penalties)
        self._load_routes(task, loose)
        self._tune_moves(task, loose)
        if task.hard:
            state.status.gain = 0.0
        else:
            self._set_penalties(penalties)
        self._report(0)

    def _load_routes(self, task: Task, loose: Indices) -> None:
        """Put the task's routes into the engine, which inserts the loose customers."""
        state = self.state
        routes = task.routes
        is_founding = len(routes.stops) == 0 and not task.strict
        state.status.skip_weight = FOUNDING_SKIP_WEIGHT if is_founding else 1.0
        if len(self.problem.former):
            # The routes will take the engine's first slots, in order.
            spare_slots = len(state.routes) - routes.route_count
            state.routes["label"] = np.pad(routes.labels(self.problem.former), (0, spare_slots))
        self._load(self.problem, self._pricing, state, routes.table, routes.stops, routes.calls, loose)

    def _tune_moves(self, task: Task, loose: Indices) -> None:
        """Set how large ruins are, where they start, and how quickly the penalties react."""
        status = self.state.status
        facts = self.problem.facts
        is_tangled = facts.is_whole_day and not facts.sites  # Then large ruins seldom mend.
        stops_a_route = 0 if is_tangled else status.customer_count / max(status.open_routes, 1)
        status.mean_removed = np.clip(REMOVED_BASE + REMOVED_A_STOP * stops_a_route, FEWEST_REMOVED, MOST_REMOVED)

        focus = np.concatenate([task.routes.stops, loose]) if task.focus is None else task.focus
        self.state.seeds[: len(focus)] = focus
        status.seed_count = len(focus)
        status.gain = np.clip(MOST_GAIN * (NIMBLE_CUSTOMERS / max(len(focus), 1)) ** 2, LEAST_GAIN, MOST_GAIN)

    def _set_penalties(self, penalties: Penalties) -> None:
        self.state.penalties["weight"] = penalties * self.state.penalties["unit"]

    def _cool_drifting(self, task: Task) -> Solution:
        """Run a task, and return the best plan of its second half, unless that violates more than the first's."""
        status = self.state.status
        halfway = task.iterations // 2
        self._cool(task, 0, halfway)
        early_best = self._best()

        status.best_cost = math.inf
        status.best_violation = math.inf
        self._cool(task, halfway, task.iterations)
        return self._best() if status.best_violation <= early_best.violation else early_best

    def _cool(self, task: Task, iteration: int, end: int) -> None:
        """Run the task's iterations from this one up to `end`, or until time is up. The heat falls geometrically."""
        first_temperature = task.hot * self.typical_cost
        cooling_rate = math.log(task.cold / task.hot) / max(task.iterations, 1)
        while iteration < end and self.budget.seconds_left > 0:
            count = min(self._slice_iterations, end - iteration)
            started = time.perf_counter()
            self._anneal(
                self.problem, self._pricing, self.state, iteration, iteration + count, first_temperature, cooling_rate
            )
            seconds = time.perf_counter() - started + 1e-9
            fitting_iterations = count * SLICE_SECONDS / seconds
            self._slice_iterations = int(min(fitting_iterations, MOST_SLICE_GROWTH * self._slice_iterations)) + 1
            iteration += count
            self._report(count)

    def _report(self, iterations: int) -> None:
        """Charge the budget, and tell it the best cost if that is of a whole, feasible and fully priced plan."""
        status = self.state.status
        is_whole = status.customer_count == self.problem.facts.customers
        is_comparable = is_whole and status.best_violation == 0 and self._pricing is self.full_pricing
        self.budget.spend(iterations, float(status.best_cost) if is_comparable else math.inf)

    def _best(self) -> Solution:
        """Read the best plan so far out of the engine."""
        status = self.state.status
        table = np.empty((len(self.state.routes), TABLE_COLUMNS), np.uint32)
        stops = np.empty(status.customer_count, np.uint32)
        calls = np.empty(status.customer_count, np.uint32)
        route_count = self._export(self.problem, self.state, table, stops, calls)

        table = table[:route_count].copy()
        stop_count = table[:, SIZE].sum()
        cost = float(status.best_cost)
        return Solution(table, stops[:stop_count], cost, float(status.best_violation), calls[:stop_count])


def _leanest(entry: Function, problem: Problem) -> Function:
    """Return the copy of a compiled function that leaves out the most code that this problem does not need."""
    if problem.facts.walks_days:
        return entry
    return cast(Function, variant(entry, bool(problem.facts.rich)))


def _typical_leg(problem: Problem, typical_distance: float) -> TypicalLeg:
    """Return the leg whose cost is the unit of temperatures and penalties. It never costs nothing."""
    bases = problem.bases
    rate = float(np.median(bases["distance_cost"] + bases["time_cost"]))
    if rate == 0:
        rate = float(bases["fixed_cost"].max()) / typical_distance / LEGS_A_FIXED_COST or 1.0

    cost = typical_distance * rate
    if problem.facts.type_count == 1:
        cost += min(FIXED_COST_SHARE * problem.facts.least_fixed_cost, cost)
    return TypicalLeg(typical_distance, rate, cost)


def _strict_penalties(problem: Problem, typical_cost: float) -> Penalties:
    """Return penalties so high that a violation outweighs any distance, and any skip cost too."""
    skip_costs = problem.extras["skip_cost"]
    dearest_skip = skip_costs[np.isfinite(skip_costs)].max(initial=0)
    factor = max(dearest_skip / typical_cost / STRICTLY_OUTWEIGHED_LEGS, 1)
    return (STRICT_PENALTY * factor,) * CONSTRAINT_COUNT
