"""Instances and plans, from files or from tables in memory.

Besides `read` and `read_plan`, this has the steps with which every other call turns its arguments into an instance, a
plan and a model.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple, Unpack, cast

from ..catalog.benchmarks import locate
from ..formats.job.document import is_job_file
from ..formats.keywords import READ_OPTIONS
from ..formats.options import ForecastDay, Reading
from ..formats.plans.dispatch import read_plan_file
from ..formats.reading import read_instance
from ..formats.text.column_choices import ColumnListing
from ..formats.text.source import Source
from ..model.doubts.plausibility import poisson_remark
from ..model.doubts.warnings import keep_columns
from ..model.job.delays import with_delay_options
from ..model.job.instance import Instance
from ..model.options import OPTION_NAMES, SPREAD_OPTIONS, Model
from ..model.plan.plan import Plan
from ..notes import LOGGER, pass_to_listener, tell_notes, warn
from .job_files import (
    JobStops,
    date_of_plan,
    load_job,
    open_job,
    pointing_to_lines,
    policy_of,
    settings_of_plan,
    taking_job_files,
    warn_of_another_day_s_orders,
)
from .keyword_types import ReadKeywords
from .signatures import collecting_warnings, taking
from .types import File, Tabular

# These options of the model are estimated from a history, where there is one.
FITTED_OPTIONS = ("dispersion", "pickup_cv", "day_effect")
# These options of reading hold for a plan's file too.
PLAN_FILE_OPTIONS = ("encoding", "decimal", "column")


class PlannedJob(NamedTuple):
    """A plan is judged on this instance and under this model."""

    instance: Instance
    plan: Plan
    model: Model


@taking(*READ_OPTIONS)
@taking_job_files
@collecting_warnings
def read(file: Instance | Tabular, **options: Unpack[ReadKeywords]) -> Instance:
    """Read an instance. Its `notes` say what was assumed. A value given here overrides the file's.

    Wherever a file is taken, so is a table in memory; a matrix as an array follows the order of the rows. `column` may
    be a dict such as {"delivery": "Weight"}, `depot` a tuple or a list, and `history` a list of tables.

    Args:
        file: A job file, a file in any format, a catalog or example name, a DataFrame or list of dicts with a
            spreadsheet's columns, or an instance to complete.
    """
    return _read(file, Reading(**options))


def _read(file: Instance | Tabular, reading: Reading, more_tables: bool = False) -> Instance:
    if isinstance(file, JobStops):
        return _read_job(file, reading, more_tables)
    if isinstance(file, str | PathLike):
        file, catalog_options = locate(file)
        reading = Reading(**catalog_options | reading.given)

    instance = read_instance(file, reading, more_tables)
    keep_columns(instance.columns)
    tell_notes(instance.notes)
    if isinstance(file, Instance):
        return replace(instance, notes=file.notes + instance.notes)
    return instance


def _read_job(stops: JobStops, reading: Reading, more_tables: bool) -> Instance:
    """Read the instance of a job file, whose model is the job's."""
    spreads = {name: value for name, value in stops.options.items() if name in SPREAD_OPTIONS}
    with pointing_to_lines(stops.job):
        instance = _read(stops.path, Reading(**spreads | reading.given), more_tables)
    warn_of_another_day_s_orders(stops, instance)
    return replace(instance, model=stops.default_model(instance.model))


def read_plan(
    file: Plan | Tabular,
    instance: Instance | Tabular | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    column: Mapping[str, Any] | Sequence[str] | None = None,
) -> Plan:
    """Read a plan that was saved, and perhaps edited.

    Args:
        file: JSON, a .sol file, or a table with a row a stop, as CSV, XLSX or a DataFrame.
        instance: What it is a plan for. Only JSON can be read without it.
        encoding: Of text that is not Unicode.
        decimal: "point" or "comma"; it settles numbers such as 1,234.
        column: The header of each field that is not recognised.
    """
    plan_options = {"encoding": encoding, "decimal": decimal, "column": column}
    if instance is None:
        return as_plan(file, None, plan_options)

    reading: dict[str, Any] = {}
    if is_job_file(instance):
        instance, reading = open_job(load_job(cast(File, instance)), "read", {}, file)
    planned_for = as_instance(instance, reading | day_of(file, instance, reading))
    return as_plan(file, planned_for, reading | {name: value for name, value in plan_options.items() if value})


def as_instance(instance: Instance | Tabular, reading: Mapping[str, Any], more_tables: bool = False) -> Instance:
    """Return a call's `instance` argument as an instance, reading it only if it must be read or changed.

    `more_tables` says that the call has a further table, such as a plan, to which a choice of column may refer.
    """
    options = Reading(**reading)
    pass_to_listener(instance.notes if isinstance(instance, Instance) else ())
    if not isinstance(instance, Instance) or options.changes:
        return _read(instance, options, more_tables)

    model = instance.model.with_options(options.given)
    return instance if model == instance.model else replace(instance, model=model)


def as_plan(
    plan: Plan | Tabular, instance: Instance | None, reading: Mapping[str, Any], job_has_changed: bool = False
) -> Plan:
    """Return a call's `plan` argument as a plan, reading it if it is a file or a table."""
    if isinstance(plan, Plan):
        return plan

    source = plan_source(plan, reading, "plan")
    plan = read_plan_file(source, instance, job_has_changed, reading)
    tell_notes(source.notes)
    return plan if instance is None else plan.attached_to(instance)


def plan_source(file: Tabular, reading: Mapping[str, Any], role: str) -> Source:
    """Return a plan's file or a day's log as a source, with those options of reading that hold for it."""
    options = {name: reading.get(name) for name in PLAN_FILE_OPTIONS}
    if isinstance(options["column"], ColumnListing):  # A job's list of columns is not about its plans.
        options["column"] = options["column"].overrides
    return Reading(**options).source(file, role)


def reading_part(options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords without those of the model, except for the spreads, on which reading a history depends."""
    return {name: value for name, value in options.items() if name not in OPTION_NAMES or name in SPREAD_OPTIONS}


def planned_job(
    instance: Instance | Tabular, plan: Plan | Tabular, options: Mapping[str, Any], now: float | None = None
) -> PlannedJob:
    """Return a plan with the instance and the model that it is to be judged by.

    `options` are those of `read` and of the model. The model is the one that the plan records, but a history that is
    given with the call knows the pickups better, and an option that is given overrides both. Nothing in the plan
    may have been done after `now`.
    """
    reading = _reading_as_planned(instance, plan, options)
    # A job's own history is no news to a plan that was made from that job.
    is_history_of_job = isinstance(instance, JobStops) and "history" in instance.options
    has_new_history = reading.get("history") is not None and not is_history_of_job
    usual_policy = policy_of(instance)

    instance = as_instance(instance, reading, more_tables=not isinstance(plan, Plan))
    plan = as_plan(plan, instance, {**options, "at": now})
    if usual_policy and not plan.settings.get("recourse"):
        plan = replace(plan, settings=plan.settings | {"recourse": usual_policy})

    model = plan.model(instance)
    if has_new_history and instance.fitted_on and not plan.standing:
        fitted = {name: getattr(instance.model, name) for name in FITTED_OPTIONS}
        model = replace(model, pickup="random", **fitted)
    model = model.with_options(plan.overridable(dict(options)))

    if plan.estimates and instance.pickup_sd is None and not plan.standing:
        tell_notes(["the pickups' means and deviations are the plan's own, from the history that it was made with"])
    job = PlannedJob(plan.own_instance(with_delay_options(instance, model)), plan, model)
    _tell_mismatches(job, options)
    return job


def _reading_as_planned(
    instance: Instance | Tabular, plan: Plan | Tabular, options: Mapping[str, Any]
) -> dict[str, Any]:
    """Return the options of reading, with the plan's day and its way to read a history unless they are overridden."""
    reading = reading_part(options)
    if reading.get("history") is not None and reading.get("date") is None and reading.get("estimate") is None:
        reading |= _history_options_of(plan, reading)
    return reading | day_of(plan, instance, reading)


def day_of(plan: Plan | Tabular | None, instance: Instance | Tabular, reading: Mapping[str, Any]) -> dict[str, Any]:
    """Return the option that reads an instance for the plan's day, unless it is read already or a day is chosen."""
    if isinstance(instance, Instance) or reading.get("date") is not None:
        return {}
    day = date_of_plan(plan, reading)
    return {"date": day} if day else {}


def _history_options_of(plan: Plan | Tabular, reading: Mapping[str, Any]) -> dict[str, Any]:
    """Return the options that read a history as it was read when the plan was made: for its day, or as plain means."""
    settings = settings_of_plan(plan, reading)
    if settings.get("date") == "none":
        return {}
    if "date" in settings:
        day = Reading(date=settings["date"]).date
        return {"date": day if settings.get("date_chosen") else ForecastDay(day.year, day.month, day.day)}
    return {"estimate": "mean"} if settings.get("pickup") == "random" else {}


def _tell_mismatches(job: PlannedJob, options: Mapping[str, Any]) -> None:
    """Tell the user where what the plan records does not go with the instance."""
    instance, plan, model = job
    gone = {name for route in plan.routes for name in route.customers if name not in instance.index}
    named_count = instance.customer_count + len(gone)
    waiting_count = plan.settings.get("waiting", named_count)
    if waiting_count != named_count:
        warn(f"this plan was for {waiting_count:g} waiting customers, but names {named_count}")

    spread_is_chosen = options.get("dispersion") is not None or options.get("spread") is not None
    if model.counted and instance.model.own_spread and not spread_is_chosen:
        note = f"the plan records a dispersion, so it is priced with one, {model.dispersion:.3g}; see --spread own"
        tell_notes([note])


def tell_what_poisson_implies(instance: Instance, model: Model) -> None:
    """Say how much the pickups will vary, if they are Poisson only because nothing is known of their spread."""
    is_poisson = model.counted and model.dispersion == 1
    spread_is_known = instance.pickup_sd is not None or bool(instance.fitted_on)
    if not is_poisson or spread_is_known or not instance.pickup.any():
        return

    remark, is_implausible = poisson_remark(instance)
    if is_implausible:
        warn(remark)
    else:
        LOGGER.info("note: %s", remark)
