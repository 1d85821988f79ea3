"""The price of uncertainty: what a plan costs over many days, and where it fails."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..model.errors import InputError
from ..model.job.closed_legs import with_ways_round
from ..model.job.distances import Floats
from ..model.job.instance import Instance
from ..model.limits import MAX_SCENARIOS
from ..model.options import Model
from ..model.plan.plan import Plan
from .exact import is_priced_exactly, recursion_for
from .policies import Policy, policy_named
from .scenarios import REPORTING_STREAM, scenario_batches
from .simulator import Simulator

Z_95 = 1.959964  # a 95 % interval reaches this many standard errors to either side
# By default about this many visits are simulated, on a number of days within these limits.
DEFAULT_VISITS = 1_000_000
FEWEST_DEFAULT_DAYS = 100
MOST_DEFAULT_DAYS = 20_000


@dataclass(frozen=True)
class Risk:
    """What a plan costs and how often it fails under one recourse policy, over `scenarios` simulated days.

    A failure is any departure from the plan: a depot call, a leftover or a route given up. An unloading is a call that
    the drivers' rules plan for, and an overflow is any other failure. Each chance is a share of the days.

    Where the policy is `exact`, `expected_cost` comes from its recursion; `interval` is always the 95 % interval of
    `simulated_mean`. `cost` is that of a day as planned, and `costs` has each simulated day's. The means of lateness
    and overtime are minutes a day. Where those have a price, each day pays for its own, and no policy is `exact`.
    """

    recourse: str
    scenarios: int
    distance: float
    expected_cost: float
    exact: bool
    simulated_mean: float
    standard_error: float
    percentile_95: float
    failure_chance: float
    second_stage_vehicles: float
    most_second_stage_vehicles: int
    route_failure_chances: tuple[float, ...]
    customer_failure_chances: dict[str, float]
    costs: Floats = field(repr=False, compare=False)
    model: Model = field(default=Model(), repr=False, compare=False)
    cost: float = 0.0
    late_chance: float = 0.0
    mean_lateness: float = 0.0
    overtime_chance: float = 0.0
    mean_overtime: float = 0.0
    route_overtime_chances: tuple[float, ...] = ()
    customer_late_chances: dict[str, float] = field(default_factory=dict)
    second_stage_failures: float = 0.0  # how many of its routes fail in turn, on an average day
    route_overflow_chances: tuple[float, ...] = ()
    route_unloading_chances: tuple[float, ...] = ()
    customer_overflow_chances: dict[str, float] = field(default_factory=dict)
    route_numbers: tuple[int, ...] = field(default=(), repr=False, compare=False)

    @property
    def interval(self) -> tuple[float, float]:
        """Return the 95 % confidence interval of the simulated mean."""
        margin = Z_95 * self.standard_error
        return self.simulated_mean - margin, self.simulated_mean + margin

    def risky_customers(self, most: int | None = None) -> list[tuple[str, float]]:
        """Return the customers at which the plan ever fails with their chances, riskiest first, or the `most` first."""
        return [(customer, chance) for customer, chance in self._ranked_customers()[:most] if chance > 0]

    def with_figures_of(self, plan: Plan) -> "Risk":
        """Return the risk with the expected cost, lateness and overtime that the plan's own search has stated.

        Those come from other days than the rest. Two samples would give one run two answers to the same question.
        """
        risk = self if plan.expected_cost is None else replace(self, expected_cost=plan.expected_cost)
        stated = plan.punctuality
        if not stated:
            return risk
        return replace(
            risk,
            late_chance=stated["late_chance"],
            mean_lateness=stated["mean_lateness"],
            overtime_chance=stated["overtime_chance"],
            mean_overtime=stated["mean_overtime"],
            route_overtime_chances=tuple(stated["route_overtime_chances"]),
            customer_late_chances=dict.fromkeys(self.customer_late_chances, 0.0) | stated["customer_late_chances"],
        )

    def as_dict(self) -> dict[str, Any]:
        """Return what `simulate --json` prints for this policy."""
        figures = {name: value for name, value in vars(self).items() if isinstance(value, int | float | str)}
        routes = [
            {
                "route": number,
                "failure_chance": self.route_failure_chances[index],
                "overtime_chance": self.route_overtime_chances[index],
                "overflow_chance": self.route_overflow_chances[index],
                "unloading_chance": self.route_unloading_chances[index],
            }
            for index, number in enumerate(self.route_numbers)
        ]
        customers = [
            {
                "id": customer,
                "failure_chance": chance,
                "overflow_chance": self.customer_overflow_chances[customer],
                "late_chance": self.customer_late_chances[customer],
            }
            for customer, chance in self._ranked_customers()
            if chance or self.customer_late_chances[customer]
        ]
        return figures | {"interval": list(self.interval), "routes": routes, "customers": customers}

    def _ranked_customers(self) -> list[tuple[str, float]]:
        return likeliest_first(self.customer_failure_chances)


def likeliest_first(chances: dict[str, float]) -> list[tuple[str, float]]:
    """Return the customers with their chances in falling order. Equal ones keep their order."""
    return [(customer, chances[customer]) for customer in sorted(chances, key=chances.__getitem__, reverse=True)]


def default_scenarios(instance: Instance) -> int:
    """Return how many days to simulate: fewer for more customers, whose days take longer and vary less in cost."""
    days = DEFAULT_VISITS // max(instance.customer_count, 1)
    return int(np.clip(days, FEWEST_DEFAULT_DAYS, MOST_DEFAULT_DAYS))


def assess(
    instance: Instance,
    model: Model,
    plan: Plan,
    policies: Sequence[str],
    scenarios: int | None,
    seed: int,
    true_dispersion: float | None = None,
) -> dict[str, Risk]:
    """Return the plan's risk under each policy, all on the same days.

    With `true_dispersion` the days follow that, while the drivers' rules still believe the model.
    """
    true_model = model.override(dispersion=true_dispersion)
    days = default_scenarios(instance) if scenarios is None else scenarios
    if not 2 <= days <= MAX_SCENARIOS:
        raise InputError(f"scenarios is {days}; give from 2 to {MAX_SCENARIOS:,}")
    instance = with_ways_round(instance)

    simulators = {policy: Simulator(instance, model, plan.routes, policy, seed=seed) for policy in policies}
    costs = {policy: np.empty(days) for policy in policies}
    done = 0
    for batch in scenario_batches(instance, true_model, days, seed, REPORTING_STREAM):
        for policy, simulator in simulators.items():
            costs[policy][done : done + len(batch)] = simulator.drive(batch)
        done += len(batch)

    risks = {}
    for policy, simulator in simulators.items():
        risk = _simulated_risk(instance, model, plan, policy, simulator, costs[policy])
        if is_priced_exactly(instance, policy) and _recursion_applies(policy_named(policy), model, true_model):
            expected_cost = recursion_for(instance, true_model, policy).expected_cost(plan.routes)
            risk = replace(risk, expected_cost=expected_cost, exact=True)
        risks[policy] = risk
    return risks


def _recursion_applies(policy: Policy, believed: Model, true_model: Model) -> bool:
    """Tell whether the policy's recursion under the true model prices what drivers do who believe the other.

    A rule that weighs costs changes with the dispersion, so the recursion would price better-informed drivers.
    """
    return true_model == believed or (believed.counted and not policy.weighs_costs)


def _simulated_risk(
    instance: Instance, model: Model, plan: Plan, policy: str, simulator: Simulator, costs: Floats
) -> Risk:
    """Turn the counts of a simulator that has driven days of these costs into a risk."""
    run = simulator.day.run
    days = len(costs)
    mean_cost = float(costs.mean())

    def route_chances(count: str) -> tuple[float, ...]:
        return tuple((simulator.day.routes[count] / days).tolist())

    def customer_chances(count: str) -> dict[str, float]:
        # The ids go on to the depots.
        return dict(zip(instance.ids, (simulator.day.customers[count] / days).tolist(), strict=False))

    return Risk(
        recourse=policy,
        model=model,
        scenarios=days,
        distance=plan.total_distance(instance),
        cost=plan.costs(instance).total,
        costs=costs,
        expected_cost=mean_cost,
        exact=False,
        simulated_mean=mean_cost,
        standard_error=float(costs.std(ddof=1) / np.sqrt(days)),
        percentile_95=float(np.quantile(costs, 0.95)),
        failure_chance=int(run.failed_days) / days,
        second_stage_vehicles=int(run.second_routes) / days,
        second_stage_failures=int(run.failed_second_routes) / days,
        most_second_stage_vehicles=int(run.most_second_routes),
        late_chance=int(run.late_days) / days,
        mean_lateness=float(run.lateness) * simulator.pace / days,
        overtime_chance=int(run.overtime_days) / days,
        mean_overtime=float(run.overtime) * simulator.pace / days,
        route_numbers=tuple(plan.numbers),
        route_failure_chances=route_chances("failed_days"),
        route_overflow_chances=route_chances("overflow_days"),
        route_unloading_chances=route_chances("unloading_days"),
        route_overtime_chances=route_chances("overtime_days"),
        customer_failure_chances=customer_chances("failed_days"),
        customer_overflow_chances=customer_chances("overflow_days"),
        customer_late_chances=customer_chances("late_days"),
    )
