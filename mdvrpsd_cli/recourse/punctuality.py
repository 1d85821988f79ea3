"""Being on time: how often a plan is late, when its routes should leave, and when customers can expect them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..model.job.closed_legs import with_ways_round
from ..model.job.distances import Floats
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.plan.evaluator import Activities
from ..model.plan.plan import Plan
from ..model.plan.verdict import Breach, Violation
from .day import Day
from .policies import DETOUR
from .risk import MOST_DEFAULT_DAYS, likeliest_first
from .scenarios import CHOOSING_STREAM, REPORTING_STREAM, scenario_batches
from .simulator import Simulator

LATE_DAYS = 400  # a promise is tested on enough days that a stop which just keeps it is late on this many
QUICK_DAYS = 1000  # without a promise, this many days will do
FEWEST_DAYS = 100
MOST_VISITS = 4_000_000  # days times customers
CHEAP_VISITS = 100_000  # so many take no time worth saving, so a small job's figures rest on more days
QUICK_SAVING = 10  # a quick trial makes this many times fewer visits at most

ALLOWED_ERRORS = 3.0  # the standard errors by which a share of late days may be over its limit
HALVINGS = 7  # of the span in which a departure is sought
LIKELY_QUANTILES = (0.05, 0.95)


def times_vary(instance: Instance, model: Model) -> bool:
    """Tell whether times differ from day to day in a job that has some limit on them."""
    if not model.random and not model.travel_cv:
        return False
    return bool(instance.timed or any(vehicle.max_duration for vehicle in instance.vehicle_types))


class _Trial:
    """Drives a plan through the same days each time, so that a check always gives the same answer."""

    def __init__(
        self, instance: Instance, model: Model, plan: Plan, stream: int = REPORTING_STREAM, quick: bool = False
    ) -> None:
        self.days = _trial_days(instance, model, quick)
        instance = with_ways_round(instance)
        policy = plan.policy if model.random else DETOUR.name
        self.simulator = Simulator(instance, model, plan.routes, policy)
        self._stream = stream
        self._batches = list(scenario_batches(instance, model, self.days, 0, stream))

    def drive(self) -> Day:
        """Drive all the days. Those that `with_departures` judges by are counted afresh each time."""
        day = self.simulator.day
        day.run.random_state = self._stream
        day.customers["past_limit_days"] = 0
        day.routes["overdue_days"] = 0
        for batch in self._batches:
            self.simulator.drive(batch)
        return day


def _trial_days(instance: Instance, model: Model, quick: bool) -> int:
    visits_a_day = max(instance.customer_count, 1)
    if model.on_time and not quick:
        days = min(LATE_DAYS / (1 - model.on_time), MOST_VISITS / visits_a_day)
    else:
        cheap_days = min(CHEAP_VISITS / visits_a_day, MOST_DEFAULT_DAYS)
        days = min(max(QUICK_DAYS, cheap_days), MOST_VISITS / QUICK_SAVING / visits_a_day)
    return int(max(days, FEWEST_DAYS))


def punctuality(instance: Instance, model: Model, plan: Plan) -> dict[str, Any]:
    """Return the simulated chances and daily minutes of lateness and overtime, in the form that a plan stores them.

    Where the job allows some of either, `past_limits` has the chances of more than it allows.
    """
    trial = _Trial(instance, model, plan)
    day = trial.drive()

    def customer_chances(count: str) -> dict[str, float]:
        counts = zip(instance.ids, day.customers[count].tolist(), strict=False)
        return {customer: days / trial.days for customer, days in counts if days}

    chances = {
        "days": trial.days,
        "late_chance": int(day.run.late_days) / trial.days,
        "mean_lateness": float(day.run.lateness) * trial.simulator.pace / trial.days,
        "overtime_chance": int(day.run.overtime_days) / trial.days,
        "mean_overtime": float(day.run.overtime) * trial.simulator.pace / trial.days,
        "customer_late_chances": customer_chances("late_days"),
        "route_overtime_chances": (day.routes["overtime_days"] / trial.days).tolist(),
    }
    if instance.allows_delays:
        route_chances = (day.routes["past_limit_days"] / trial.days).tolist()
        chances["past_limits"] = {"customers": customer_chances("past_limit_days"), "routes": route_chances}
    return chances


def _broken_promises(chances: dict[str, Any]) -> tuple[dict[str, float], list[float]]:
    """Return the chances that a promise of punctuality is about, by customer and by route.

    Lateness that the job allows breaks no promise.
    """
    if "past_limits" in chances:
        return chances["past_limits"]["customers"], chances["past_limits"]["routes"]
    return chances["customer_late_chances"], chances["route_overtime_chances"]


def worst_chance(chances: dict[str, Any]) -> float:
    """Return the greatest chance, of those from `punctuality`, that one customer is late or one route overruns."""
    by_customer, by_route = _broken_promises(chances)
    return float(max([0, *by_customer.values(), *by_route]))


def punctuality_violations(model: Model, chances: dict[str, Any], numbers: Sequence[int] = ()) -> Iterator[Violation]:
    """Yield each customer and route that breaks the promise of `model.on_time` by more than luck explains.

    `chances` come from `punctuality`. The messages call the routes by their `numbers`, if those are given.
    """
    allowed = 1 - (model.on_time or 0)
    limit = allowed + ALLOWED_ERRORS * np.sqrt(allowed * (1 - allowed) / chances["days"])
    promise = f"over {100 * allowed:.3g} %"
    by_customer, by_route = _broken_promises(chances)
    too_much = " by more than is allowed" if "past_limits" in chances else ""
    for customer, chance in likeliest_first(by_customer):
        if chance > limit:
            message = f"customer {customer} is late{too_much} on {100 * chance:.3g} % of days, {promise}"
            yield Violation(Breach.PUNCTUALITY, message)
    for position, chance in enumerate(by_route, 1):
        if chance > limit:
            number = numbers[position - 1] if numbers else position
            message = f"route {number} overruns its shift{too_much} on {100 * chance:.3g} % of days, {promise}"
            yield Violation(Breach.PUNCTUALITY, message, position)


def with_departures(instance: Instance, model: Model, plan: Plan) -> Plan:
    """Return the plan with each route leaving as late as keeps its stops on time, and no later than it would anyway.

    A vehicle that is out has left already, so its route stays as it is.
    """
    if not instance.timed or not plan.routes:
        return plan
    trial = _Trial(instance, model, plan, CHOOSING_STREAM)
    routes = [Activities(instance, route) for route in plan.routes]
    usual = np.array([route.start[0] for route in routes])
    earliest = np.array([Activities(instance, replace(route, departure=0.0)).start[0] for route in plan.routes])
    departures = _latest_safe_departures(trial, routes, earliest, usual, 1 - (model.on_time or 0))

    timed_routes = []
    for route, departure, usual_departure in zip(plan.routes, departures, usual, strict=True):
        rounded_down = float(np.floor(departure * 100) / 100)
        timed_routes.append(replace(route, departure=None if departure >= usual_departure else rounded_down))
    return replace(plan, routes=tuple(timed_routes))


def _latest_safe_departures(
    trial: _Trial, routes: Sequence[Activities], earliest: Floats, usual: Floats, promised_chance: float
) -> Floats:
    """Find each route's latest departure with no more than the promised chance of lateness, by bisection.

    All routes are bisected at once, so that each halving takes one run of the trial.
    """

    def late_chances(departures: Floats) -> Floats:
        trial.simulator.day.routes["departure"] = departures / trial.simulator.pace
        day = trial.drive()
        at_worst_stops = [day.customers["past_limit_days"][route.stops].max(initial=0) for route in routes]
        return np.maximum(at_worst_stops, day.routes["overdue_days"]) / trial.days

    # Where no departure is early enough, the latest is taken that does nearly as well as any.
    allowed = np.maximum(promised_chance, late_chances(earliest) + promised_chance / 50)
    safe = np.where(late_chances(usual) <= allowed, usual, earliest)
    unsafe = usual
    if not (safe < unsafe).any():
        return safe

    for _ in range(HALVINGS):
        middle = (safe + unsafe) / 2
        is_safe = late_chances(middle) <= allowed
        safe = np.where(is_safe, middle, safe)
        unsafe = np.where(is_safe, unsafe, middle)
    return safe


def likely_arrivals(instance: Instance, model: Model, plan: Plan) -> Floats:
    """Return a row for each customer with the two times between which its service begins on nine days in ten."""
    trial = _Trial(instance, model, plan, quick=True)
    simulator = trial.simulator
    simulator.day = simulator.day._replace(arrivals=np.zeros((trial.days, instance.customer_count)))
    arrivals = np.quantile(trial.drive().arrivals, LIKELY_QUANTILES, axis=0) * simulator.pace
    openings, _ = instance.hours(instance.customers)
    return np.maximum(arrivals, openings).T
