"""The fairest test of a promise: plan each past day from the records before it, then drive what really happened."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from ..formats.draft import Draft
from ..formats.history.estimates import estimate_from
from ..formats.options import Reading
from ..formats.text.source import Source
from ..model.errors import InfeasibleError, InputError, listing
from ..model.job.delays import with_delay_options
from ..model.job.distances import Floats
from ..model.job.instance import Instance
from ..model.pickups.estimation import History
from ..notes import warn
from ..recourse.replay import require_collectable
from ..recourse.risk import assess
from ..recourse.simulator import Simulator
from ..search.settings import Settings
from ..search.solve import find_plan

# A trial plans so many days, and needs records of at least so many.
USUAL_DAYS = 100
MOST_DAYS = 5000
FEWEST_RECORDED_DAYS = 20

YEAR = timedelta(days=365)  # A day is forecast from the records of this time before it.

# This is the effort for each day.
ITERATIONS_A_STOP = 400
MOST_ITERATIONS = 200_000
SCENARIOS = 2000


@dataclass(frozen=True)
class Rolling:
    """What the plans of a rolling trial promised, and what really happened.

    `days` has a dict for each day that was planned and driven, with its `date`, `stops`, `promised_cost`,
    `percentile_95`, `real_cost`, `routes`, `routes_failed` and `failures_foreseen`.
    """

    recourse: str
    days: list[dict[str, Any]] = field(repr=False)

    def _total(self, figure: str) -> float:
        return float(sum(day[figure] for day in self.days))

    @property
    def promised_cost(self) -> float:
        """Return the mean over the days of the plans' expected costs."""
        return self._total("promised_cost") / len(self.days)

    @property
    def real_cost(self) -> float:
        """Return the mean over the days of what the plans cost with the recorded pickups."""
        return self._total("real_cost") / len(self.days)

    @property
    def share_beyond_95th(self) -> float:
        """Return the share of days that cost more than their promised 95th percentile; 0.05 is fair."""
        is_beyond = [day["real_cost"] > day["percentile_95"] * (1 + 1e-9) for day in self.days]
        return float(np.mean(is_beyond))

    @property
    def share_of_routes_failed(self) -> float:
        """Return the share of all routes on which a recorded pickup did not fit."""
        return self._total("routes_failed") / max(self._total("routes"), 1)

    @property
    def share_of_routes_foreseen(self) -> float:
        """Return the share of all routes that the plans expected to fail."""
        return self._total("failures_foreseen") / max(self._total("routes"), 1)

    def as_dict(self) -> dict[str, Any]:
        """Return the trial's figures and its days as JSON values."""
        figures = {
            "promised_cost": self.promised_cost,
            "real_cost": self.real_cost,
            "share_beyond_95th": self.share_beyond_95th,
            "share_of_routes_failed": self.share_of_routes_failed,
            "share_of_routes_foreseen": self.share_of_routes_foreseen,
            "days": self.days,
        }
        return {"recourse": self.recourse, "rolling": figures}


def trial_days(history: History, count: int) -> list[int]:
    """Return the history's rows of up to `count` days to plan, evenly spaced.

    Each has a year of records before it, or else half of all that there are. Each is an ordinary day too, with at least
    half the usual number of visits.
    """
    dates = history.dates
    if len(dates) < FEWEST_RECORDED_DAYS:
        raise InputError(
            f"--rolling needs dated records of at least {FEWEST_RECORDED_DAYS} days; give more, or drop it"
        )

    visits = (~np.isnan(history.amounts)).sum(axis=1)
    is_ordinary = visits >= np.median(visits) / 2
    start = min(dates[0] + YEAR, dates[len(visits) // 2])
    rows = [row for row, day in enumerate(dates) if day >= start and is_ordinary[row]]
    return evenly_spaced(rows, count)


def evenly_spaced(rows: Sequence[int], count: int) -> list[int]:
    """Return `count` of the rows, evenly spaced from the first to the last, or all if there are fewer."""
    if not rows:
        return []
    positions = np.linspace(0, len(rows) - 1, count).round().astype(int)
    return [rows[position] for position in np.unique(positions)]


def rolling_trial(
    instance: Instance, history: History, rows: list[int], search: Settings, reading: Reading, scenarios: int | None
) -> Rolling:
    """Forecast, plan and drive the days in these rows of the history. A day that has no plan is left out."""
    days = []
    left_out = []
    for row in rows:
        day = history.dates[row]
        try:
            forecast = _instance_as_forecast(instance, history, day, reading)
            figures = plan_and_drive(forecast, history.amounts[row], search, scenarios)
        except InfeasibleError:
            left_out.append(str(day))
        else:
            days.append({"date": str(day)} | figures)

    if not days:
        raise InfeasibleError("no past day has a feasible plan; check the capacity and the fleet with `solve`")
    if left_out:
        warn(f"{len(left_out)} days had no plan or no records before them, and are left out: {listing(left_out)}")
    return Rolling(str(search.recourse), days)


def _instance_as_forecast(instance: Instance, history: History, day: date, reading: Reading) -> Instance:
    """Return the instance with its pickups forecast for this day, from the year of records before it."""
    past = history.between(day - YEAR, day)
    if not past.days:
        raise InfeasibleError("no records")
    draft = Draft.of(instance)
    source = Source(Path("backtest"))
    estimate_from(past, source, draft, Reading(**reading.given | {"date": day}))
    return draft.finished(source)


def plan_and_drive(instance: Instance, amounts: Floats, search: Settings, scenarios: int | None) -> dict[str, Any]:
    """Plan for the places that were visited on one day, and return the plan's promises beside what really happened.

    `amounts` has each customer's real pickup on that day, and NaN for one that was not visited.
    """
    stops = np.flatnonzero(~np.isnan(amounts))
    model = instance.model
    job = with_delay_options(instance.only(stops), model)
    policy = str(search.recourse)

    iterations = min(ITERATIONS_A_STOP * len(stops), MOST_ITERATIONS)
    plan = find_plan(job, model, replace(search, iterations=iterations))
    promise = assess(job, model, plan, [policy], scenarios or SCENARIOS, search.seed)[policy]

    require_collectable(job, model, plan, policy, amounts[stops])
    simulator = Simulator(job, model, plan.routes, policy, seed=search.seed)
    real_cost = simulator.drive(amounts[None, stops])[0]
    return {
        "stops": len(stops),
        "promised_cost": promise.expected_cost,
        "percentile_95": promise.percentile_95,
        "real_cost": float(real_cost),
        "routes": len(plan.routes),
        "routes_failed": int(simulator.day.routes["failed_days"].sum()),
        "failures_foreseen": sum(promise.route_failure_chances),
    }
