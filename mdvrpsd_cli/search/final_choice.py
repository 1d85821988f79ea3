"""Choosing among the best plans by their true expected cost, and pricing the one chosen.

The search prices recourse only roughly, so its best plan need not be the cheapest. A policy with an exact recursion is
priced by that. Any other is simulated, as is every job whose delays have prices: the choice is made on common days,
and the winner is priced on fresh ones, so that its luck in being chosen does not flatter it.
"""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..model.errors import InfeasibleError
from ..model.job.closed_legs import with_ways_round
from ..model.job.distances import Floats
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.plan.plan import Plan
from ..model.plan.route import Route
from ..recourse.delays import delays_have_prices
from ..recourse.exact import is_priced_exactly, recursion_for
from ..recourse.policies import DETOUR
from ..recourse.risk import Z_95, default_scenarios
from ..recourse.scenarios import CHOOSING_STREAM, REPORTING_STREAM, scenario_batches
from ..recourse.simulator import Simulator
from .budget import Budget
from .settings import Settings

MOST_CANDIDATES = 12

# Simulation gets a share of the time limit, but no more than some seconds and a little for each customer.
SIMULATION_SHARE = 0.1
MOST_SIMULATION_SECONDS = 0.6
SIMULATION_SECONDS_A_CUSTOMER = 3e-4
LEAST_CHOOSING_SECONDS_A_STOP = 1e-4  # With less time left for each stop of each plan, the first plan is taken.
FEWEST_DAYS = 10

# The recursion gets time to price one plan with a margin, or several plans if that is cheap.
MOST_TIMED_STOPS = 100
TIMING_MARGIN = 1.2
PLANS_WORTH_PRICING = 4


class FinalChoice:
    """The judge of a search's best plans under one recourse policy."""

    def __init__(self, instance: Instance, model: Model, policy: str, seed: int) -> None:
        self.instance = with_ways_round(instance)
        self.model = model
        self.policy = policy
        self.seed = seed
        self.recursion = recursion_for(self.instance, model, policy) if is_priced_exactly(instance, policy) else None

    def seconds_needed(self, time_limit: float) -> float:
        """Return how much of its time the search must leave for this choice."""
        share_of_limit = SIMULATION_SHARE * time_limit
        if self.recursion is None:
            most_seconds = MOST_SIMULATION_SECONDS + self.instance.customer_count * SIMULATION_SECONDS_A_CUSTOMER
            return min(share_of_limit, most_seconds)
        for_one_plan = self._seconds_to_price_a_plan()
        for_several_plans = min(PLANS_WORTH_PRICING * for_one_plan, share_of_limit / 2)
        return min(max(TIMING_MARGIN * for_one_plan, for_several_plans), time_limit / 2)

    def best_of(self, plans: list[Plan], budget: Budget) -> Plan:
        """Return the plan of least expected cost, with that cost.

        The plans come best first by the search's own measure, so the first is taken if time runs out.
        """
        candidates = plans[:MOST_CANDIDATES]
        if self.recursion is None:
            return self._best_by_simulation(candidates, budget)
        return self._best_by_recursion(candidates, budget)

    def _seconds_to_price_a_plan(self) -> float:
        """Time the recursion on a made-up route, since its pace depends on the units of the loads."""
        instance = self.instance
        loads = np.cumsum(np.maximum(instance.delivery, instance.pickup)[:MOST_TIMED_STOPS])
        room = instance.capacity - 1 if self.model.counted else instance.capacity
        stops = instance.ids[: max(int(np.searchsorted(loads, room)), 1)]

        self._seconds_a_stop(stops[:1])  # This pays for whatever is done only once.
        first_pass = self._seconds_a_stop(stops)
        # The second pass finds its distributions ready, as most stops will.
        second_pass = self._seconds_a_stop(stops[::-1])
        seconds_a_distribution = max(first_pass - second_pass, 0)
        return second_pass * instance.customer_count + seconds_a_distribution * len(set(instance.pickup))

    def _seconds_a_stop(self, stops: tuple[str, ...]) -> float:
        assert self.recursion is not None
        depot = self.instance.depot_ids[-1]
        largest = max(self.instance.vehicle_types, key=lambda vehicle_type: vehicle_type.capacity)
        started = time.perf_counter()
        with suppress(InfeasibleError):
            self.recursion.of(Route(depot, depot, stops, largest.name))
        return (time.perf_counter() - started) / len(stops)

    def _best_by_recursion(self, plans: Sequence[Plan], budget: Budget) -> Plan:
        assert self.recursion is not None
        priced = []
        for plan in plans:
            started = budget.elapsed
            priced.append(replace(plan, expected_cost=self.recursion.expected_cost(plan.routes)))
            seconds_taken = budget.elapsed - started
            if budget.seconds_left <= seconds_taken:
                break
        return min(priced, key=lambda plan: plan.expected_cost or 0.0)

    def _best_by_simulation(self, plans: Sequence[Plan], budget: Budget) -> Plan:
        best = plans[0]
        least_seconds = len(plans) * self.instance.customer_count * LEAST_CHOOSING_SECONDS_A_STOP
        if len(plans) > 1 and budget.seconds_left > least_seconds:
            has_time_limit = budget.seconds_left < np.inf
            for_reporting = budget.seconds_left / 3 if has_time_limit else 0.0
            mean_costs = self._daily_costs(plans, CHOOSING_STREAM, budget, for_reporting).mean(axis=1)
            best = plans[int(mean_costs.argmin())]

        costs = self._daily_costs([best], REPORTING_STREAM, budget, seconds_to_leave=0.0)[0]
        mean = float(costs.mean())
        margin = float(Z_95 * costs.std(ddof=1) / np.sqrt(len(costs)))
        return replace(best, expected_cost=mean, expected_cost_interval=(mean - margin, mean + margin))

    def _daily_costs(self, plans: Sequence[Plan], stream: int, budget: Budget, seconds_to_leave: float) -> Floats:
        """Return a row of costs for each plan, with a column for each of the days that they all drive."""
        instance = self.instance
        simulators = [Simulator(instance, self.model, plan.routes, self.policy) for plan in plans]
        costs = []
        days = 0
        for batch in scenario_batches(instance, self.model, default_scenarios(instance), self.seed, stream):
            costs.append([simulator.drive(batch) for simulator in simulators])
            days += len(batch)
            if days >= FEWEST_DAYS and budget.seconds_left <= seconds_to_leave:
                break
        return np.concatenate(costs, axis=1)


def final_choice(instance: Instance, model: Model, settings: Settings) -> FinalChoice | None:
    """Return the judge of a job's expected costs, or None if an average day costs just what was planned."""
    if settings.recourse:
        return FinalChoice(instance, model, settings.recourse, settings.seed)
    if model.travel_cv and delays_have_prices(instance):
        return FinalChoice(instance, model, DETOUR.name, settings.seed)  # Known pickups never fail, under any policy.
    return None
