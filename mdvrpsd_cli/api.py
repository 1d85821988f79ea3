"""The Python interface: each command's job as one call. The options are the command line's, by the same names."""

from collections.abc import Callable
from collections.abc import Mapping as MappingOf
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np

from .experiments.catalog import locate
from .formats.instances import Reading, read_instance
from .formats.pickup_records import read_observed_day
from .formats.plans import read_plan_file, write_plan
from .model.checker import Verdict, check_plan
from .model.distances import Floats
from .model.errors import InfeasibleError, InputError
from .model.instance import Instance
from .model.options import Model, parse_policy
from .model.plan import Plan, Route
from .search.budget import Progress
from .search.settings import Settings, require_seed

if TYPE_CHECKING:
    from .recourse.replay import Replay
    from .recourse.risk import Risk

__all__ = [
    "InfeasibleError",
    "InputError",
    "Instance",
    "Plan",
    "Route",
    "check",
    "read",
    "read_plan",
    "simulate",
    "solve",
    "write_plan",
]

File = str | Path
Observed = Literal[True] | File | MappingOf[str, float]


def read(
    file: File,
    *,
    capacity: float | None = None,
    max_duration: float | None = None,
    speed: float | None = None,
    distances: File | None = None,
    history: File | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Instance:
    """An instance from a file in any format, or by its catalog or example name. Its `notes` say what was assumed."""
    return read_instance(locate(file), Reading(capacity, max_duration, speed, distances, history, encoding, decimal))


def read_plan(file: File, instance: Instance | None = None) -> Plan:
    """A plan from JSON; or, given its instance, from a CSV or XLSX table."""
    return read_plan_file(Reading().source(file), instance)


def solve(
    instance: Instance | File,
    *,
    return_rule: str | None = None,
    pickup: str | None = None,
    alpha: float | str | None = None,
    chance: str | None = None,
    dispersion: float | None = None,
    algorithm: str = "default",
    objective: str | None = None,
    recourse: str | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 1,
    workers: int = 1,
    parameters: dict[str, Any] | None = None,
    initial: Plan | File | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Plan:
    """A plan that has passed `check`. Raises InfeasibleError if none is found."""
    from .search.solve import find_plan

    instance = _instance(instance)
    model = instance.model.override(return_rule, pickup, alpha, chance, dispersion)
    settings = Settings(algorithm, objective, recourse, time_limit, iterations, seed, workers, parameters or {})
    return find_plan(instance, model, settings, None if initial is None else _plan(initial, instance), on_progress)


def check(
    instance: Instance | File,
    plan: Plan | File,
    *,
    return_rule: str | None = None,
    pickup: str | None = None,
    alpha: float | str | None = None,
    chance: str | None = None,
    dispersion: float | None = None,
) -> Verdict:
    """Every violation. An option not given is the plan's own, or else the instance's."""
    instance = _instance(instance)
    plan = _plan(plan, instance)
    return check_plan(instance, plan, plan.model(instance).override(return_rule, pickup, alpha, chance, dispersion))


@overload
def simulate(instance: Instance | File, plan: Plan | File, *, observed: None = None, **options: Any) -> "Risk": ...
@overload
def simulate(instance: Instance | File, plan: Plan | File, *, observed: Observed, **options: Any) -> "Replay": ...
def simulate(  # type: ignore[misc]
    instance: Instance | File,
    plan: Plan | File,
    *,
    recourse: str | None = None,
    scenarios: int | None = None,
    seed: int = 1,
    observed: Observed | None = None,
    return_rule: str | None = None,
    pickup: str | None = None,
    alpha: float | str | None = None,
    chance: str | None = None,
    dispersion: float | None = None,
) -> "Risk | Replay":
    """The plan's risk under a policy; or with `observed` (True, a CSV file, or pickups by id) one day's replay."""
    from .recourse.drivable import require_drivable
    from .recourse.replay import replay
    from .recourse.risk import assess

    require_seed(seed)
    instance = _instance(instance)
    plan = _plan(plan, instance)
    model: Model = plan.model(instance).override(return_rule, pickup or "random", alpha, chance, dispersion)
    require_drivable(instance, plan, model)
    policy = parse_policy(recourse or plan.settings.get("recourse") or "reoptimise")
    if observed is None:
        return assess(instance, model, plan, [policy], scenarios, seed)[policy]
    return replay(instance, model, plan, policy, _observed_day(instance, observed))


def _instance(given: Instance | File) -> Instance:
    return given if isinstance(given, Instance) else read(given)


def _plan(given: Plan | File, instance: Instance) -> Plan:
    return given if isinstance(given, Plan) else read_plan(given, instance)


def _observed_day(instance: Instance, observed: Observed) -> Floats:
    if not isinstance(observed, MappingOf):
        return read_observed_day(None if observed is True else Reading().source(observed), instance)
    day = np.array([observed.get(customer, np.nan) for customer in instance.ids[: instance.customer_count]], float)
    for customer in np.flatnonzero(~np.isfinite(day) | (day < 0))[:1]:
        raise InputError(f"the observed pickup of customer {instance.ids[customer]} is missing or negative")
    return day
