"""Instances and plans, from files or from tables in memory."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from os import PathLike
from typing import Any

from ..catalog.benchmarks import locate
from ..formats.instances.options import TEXT_OPTIONS, Reading
from ..formats.instances.reading import read_instance
from ..formats.plans.dispatch import read_plan_file
from ..model.errors import suggestion
from ..model.instance import Instance
from ..model.options import OPTION_NAMES, SPREAD_OPTIONS, Model
from ..model.plan import Plan
from ..model.plausibility import poisson_remark
from ..notes import LOGGER, tell_notes

File = str | PathLike[str]
Tabular = Any  # a file, a DataFrame, a list of dicts, a dict of columns or an array
FITTED = ("dispersion", "pickup_cv", "day_effect")


def read(
    file: Instance | Tabular,
    *,
    capacity: float | None = None,
    max_duration: float | None = None,
    speed: float | None = None,
    distances: Tabular | None = None,
    history: Tabular | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    column: Mapping[str, Any] | Sequence[str] | None = None,
    depot: Any = None,
    depots: Tabular | None = None,
    vehicles: int | None = None,
    merge_orders: bool = False,
    default_delivery: float | None = None,
    distance_unit: str | None = None,
    missing_legs: str | None = None,
    metric: str | None = None,
    fleet: Tabular | None = None,
    durations: Tabular | None = None,
    duration_unit: str | None = None,
    fixed_cost: float | None = None,
    spread: str | None = None,
    pickup_cv: float | None = None,
    day_effect: float | None = None,
) -> Instance:
    """An instance. Its `notes` say what was assumed. A value given here overrides the file's.

    Args:
        file: A file in any format, a catalog or example name, a DataFrame or list of dicts with a spreadsheet's
            columns, or an instance to complete.
        capacity: What a vehicle holds, in the unit of the quantities.
        max_duration: The longest route in minutes, service included.
        speed: In km/h; it turns distance into minutes.
        distances: Road distances, as a square or from/to/distance rows. An array follows the order of the rows.
        history: Past pickups to estimate from: id/date/pickup rows, a column a date or a column a customer; or a
            list of such tables.
        encoding: Of text that is not Unicode, such as "cp1252".
        decimal: "point" or "comma"; it settles numbers such as 1,234.
        column: The header of each field that is not recognised, in any table: {"delivery": "Weight"}.
        depot: One or a list, each a row's id, an id that only the matrix has, or a (lat, lon) or (x, y) tuple.
        depots: A table of the depots.
        vehicles: The fleet of each depot.
        merge_orders: Add up the rows that repeat an id.
        default_delivery: The delivery of a customer whose row gives none.
        distance_unit: What the matrix, or else x and y, are in: "m", "km" or "mi".
        missing_legs: What an absent from/to row means: "closed", or "mirrored" from the way back.
        metric: How distances from x and y are rounded: "euclidean", "rounded", "ceiling" or "truncated" (to 0.1).
        fleet: A table with a row for each vehicle type at each depot.
        durations: Travel times in minutes, in any form that `distances` takes.
        duration_unit: What they are in, if not minutes: "s" or "h".
        fixed_cost: What each vehicle that leaves costs.
        spread: "own" for a deviation for each customer, which a history or a pickup_sd column implies; or "common"
            for counted pickups with one dispersion.
        pickup_cv: Gives each pickup a standard deviation of this times its mean.
        day_effect: The standard deviation of a factor that all of a day's pickups share, such as 0.2.
    """
    return _read(file, Reading(**{name: value for name, value in locals().items() if name != "file"}))


def _read(file: Instance | Tabular, reading: Reading, more_tables: bool = False) -> Instance:
    if isinstance(file, str | PathLike):
        file, assumed = locate(file)
        reading = replace(reading, **{name: value for name, value in assumed.items() if getattr(reading, name) is None})
    instance = read_instance(file, reading, more_tables)
    tell_notes(instance.notes)
    return replace(instance, notes=file.notes + instance.notes) if isinstance(file, Instance) else instance


def read_plan(
    file: Tabular,
    instance: Instance | Tabular | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    column: Mapping[str, Any] | Sequence[str] | None = None,
) -> Plan:
    """A plan that was saved, and perhaps edited.

    Args:
        file: JSON, a .sol file, or a table with a row a stop, as CSV, XLSX or a DataFrame.
        instance: What it is a plan for. Only JSON can be read without it.
        encoding: Of text that is not Unicode.
        decimal: "point" or "comma"; it settles numbers such as 1,234.
        column: The header of each field that is not recognised.
    """
    instance = None if instance is None else as_instance(instance, {})
    source = Reading(encoding=encoding, decimal=decimal, column=column).source(file, "plan")
    plan = read_plan_file(source, instance)
    tell_notes(source.notes)
    return plan if instance is None else plan.attached_to(instance)


def as_instance(given: Instance | Tabular, reading: dict[str, Any], more_tables: bool = False) -> Instance:
    known = [field.name for field in fields(Reading)]
    for name in reading.keys() - known:
        raise TypeError(f"unexpected keyword argument '{name}'; {suggestion(name, [*known, *OPTION_NAMES])}")
    options = Reading(**reading)
    if not isinstance(given, Instance) or options.changes_the_instance:
        return _read(given, options, more_tables)
    model = given.model.override(**options.spreads)
    return given if model == given.model else replace(given, model=model)


def as_plan(given: Plan | Tabular, instance: Instance, reading: dict[str, Any]) -> Plan:
    if isinstance(given, Plan):
        return given
    return read_plan(given, instance, **{name: reading.get(name) for name in TEXT_OPTIONS})


def planned_job(
    instance: Instance | Tabular, plan: Plan | Tabular, options: dict[str, Any]
) -> tuple[Instance, Plan, Model]:
    """`options` are `read`'s and the model's. The model is the plan's own, but a history given now knows better."""
    reading = {name: value for name, value in options.items() if name not in OPTION_NAMES or name in SPREAD_OPTIONS}
    instance = as_instance(instance, reading, more_tables=not isinstance(plan, Plan))
    plan = as_plan(plan, instance, reading)
    model = plan.model(instance)
    if reading.get("history") is not None:
        model = replace(model, pickup="random", **{name: getattr(instance.model, name) for name in FITTED})
    model = model.override(*map(options.get, OPTION_NAMES))
    if plan.estimates and instance.pickup_sd is None:
        tell_notes(["the pickups' means and deviations are the plan's own, from the history that it was made with"])
    instance = plan.own_instance(instance)
    if (waiting := plan.settings.get("waiting", instance.customer_count)) != instance.customer_count:
        tell_notes([f"warning: this plan was for {waiting:g} waiting customers, but names {instance.customer_count}"])
    if model.counted and instance.model.own_spread and options.get("dispersion") is options.get("spread") is None:
        tell_notes(
            [f"the plan records a dispersion, so it is priced with one, {model.dispersion:.3g}; see --spread own"]
        )
    return instance, plan, model


def tell_what_poisson_implies(instance: Instance, model: Model) -> None:
    if (
        model.counted
        and model.dispersion == 1
        and instance.pickup.any()
        and instance.pickup_sd is None
        and not instance.fitted_on
    ):
        remark, implausible = poisson_remark(instance)
        LOGGER.log(logging.WARNING if implausible else logging.INFO, "note: %s%s", "warning: " * implausible, remark)
