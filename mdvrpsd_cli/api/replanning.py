"""Planning what a real day has left: the second stage, once some stops are served."""

import time
from collections.abc import Container, Sequence
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from ..formats.keywords import READ_NAMES
from ..formats.plans.log import read_log
from ..formats.text.notation import clock_minutes
from ..model.errors import InputError, OptionsNeededError
from ..model.job.instance import Instance
from ..model.options import DELAY_OPTIONS, OPTION_NAMES
from ..model.plan.day_so_far import served_stops
from ..model.plan.evaluator import Activities
from ..model.plan.groups import CANCELLED, stops_that_are
from ..model.plan.plan import Plan
from ..model.plan.planned_job import leaving_from
from ..model.plan.progress import DayRecord, clock
from ..model.plan.route import Route
from ..model.values import checked_whole_number, plain_value
from ..notes import tell_notes, warn
from ..search.settings import Settings
from .inputs import PlannedJob, plan_source, planned_job
from .job_files import taking_job_files
from .keyword_types import ReplanKeywords
from .planning import as_solved, solve
from .signatures import collecting_warnings
from .types import SolvedPlan, Tabular, TimeOfDay, Whole
from .under_way import plan_of_going_on

LATEST_START = 1e9  # minutes
HOURS_A_DAY = 24
LEAST_SEARCH_SHARE = 0.01  # However long reading has taken, this much of a time limit is left for the rest.
# These keywords describe the job. All others are for the search.
JOB_KEYWORDS = {*OPTION_NAMES, *READ_NAMES, "break"}


@taking_job_files
@collecting_warnings
def replan(
    instance: Instance | Tabular,
    plan: Plan | Tabular,
    *,
    at: TimeOfDay | None = None,
    broken: Whole | Sequence[Whole] | None = (),
    log: Tabular | None = None,
    **options: Unpack[ReplanKeywords],
) -> SolvedPlan:
    """Plan for the customers still waiting, under the first plan's rules.

    With times under `done_at`, each vehicle goes on from where it is; without, all start from the depots. The plan
    records that it is for part of the day, so `check`, `simulate` and the rest take it with the whole instance.

    Args:
        instance: An instance, or anything that `read` takes.
        plan: The plan. Unless there is a `log`, it is its table, with `collected`, `done_at` and `status` filled in.
        at: The time now, as "13:30" or minutes. The default is the last `done_at`; or else, with windows or shifts,
            when the last vehicle that gave up would be back.
        broken: The numbers of the routes whose vehicles have broken down.
        log: A table of what has happened so far, with the columns `id`, `collected`, `done_at` and `status`.
        **options: Any keyword of `solve`.
    """
    started = time.perf_counter()
    broken_routes = _route_numbers(broken)
    job_options = {name: value for name, value in options.items() if name in JOB_KEYWORDS}
    search: dict[str, Any] = {name: value for name, value in options.items() if name not in JOB_KEYWORDS}

    instance, plan, model = _day_as_driven(instance, plan, log, at, job_options)
    if not search.get("recourse"):
        search["recourse"] = plan.policy if model.random else None
    start_time = _start_time(instance, plan, at)
    served = _served_so_far(instance, plan, start_time)

    has_begun_unreported = at is not None and instance.timed and not served
    if plan.done_at or plan.standing or plan.sightings or broken_routes or has_begun_unreported:
        if start_time is None:
            raise OptionsNeededError("--broken needs the time", "--at", "12:00")
        rest, going_on = plan_of_going_on(DayRecord(instance, plan, served, start_time), model, broken_routes)
        return _dated_as(plan, _plan_under_way(rest, going_on, search, started))

    waiting = _waiting_customers(instance, plan, served)
    rest = instance.only(np.array(list(waiting.values()), np.int64))
    rest = leaving_from(replace(rest, model=model), start_time)
    return _dated_as(plan, _plan_from_the_depots(rest, _remainder_of(plan, waiting), start_time, search))


def _day_as_driven(
    instance: Instance | Tabular, plan: Plan | Tabular, log: Tabular | None, at: Any, options: dict[str, Any]
) -> PlannedJob:
    """Read the job and the plan, with all that has happened to it. The model is the one to replan under."""
    # The plan's times follow from the terms of delay that it was made under, so new ones must not reach its instance.
    delay_options = {name: options.pop(name) for name in DELAY_OPTIONS if name in options}
    now = None if at is None else _minutes_of(at)
    as_planned = planned_job(instance, plan, options, now)
    job = as_planned.instance
    driven = as_planned.plan
    _require_plan_of(job, driven)

    if log is not None:
        source = plan_source(log, options, "log")
        driven = read_log(source, job, driven, now).attached_to(driven.planned_for or job)
        tell_notes(source.notes)
    return PlannedJob(job, driven, as_planned.model.with_options(delay_options))


def _require_plan_of(job: Instance, plan: Plan) -> None:
    """Refuse the plan of another job. Some of its stops may be gone from this one, but a morning's plan not all."""
    stops = [name for route in plan.routes for name in route.customers]
    is_another_job = not plan.standing and not any(name in job.index for name in stops)
    kept = stops if is_another_job else job.index
    routes = tuple(route.keeping(kept, is_under_way=True) for route in plan.routes)
    replace(plan, routes=routes).require_places_of(job)


def _plan_under_way(rest: Instance, going_on: Plan, search: dict[str, Any], started: float) -> SolvedPlan:
    """Plan on from where each vehicle is. A time limit counts from when the call `started`."""
    for name in ("bound", "initial"):
        if search.get(name):
            raise InputError(f"a replan with done_at takes no {name}; drop it")
    time_limit = Settings(time_limit=search.get("time_limit")).checked().time_limit
    search["initial"] = going_on
    if time_limit is None or rest.distances.roads:
        return solve(rest, **search)

    search["time_limit"] = max(time_limit - (time.perf_counter() - started), LEAST_SEARCH_SHARE * time_limit)
    plan = solve(rest, **search)
    return as_solved(replace(plan, settings=plan.settings | {"time_limit": time_limit}), plan.planned_for)


def _dated_as(earlier: Plan, plan: SolvedPlan) -> SolvedPlan:
    """Give a plan without a date that of the earlier plan, so that their tables are one day in a history."""
    if "date" in plan.settings:
        return plan
    dating = {name: earlier.settings[name] for name in ("date", "date_chosen") if name in earlier.settings}
    return as_solved(replace(plan, settings=plan.settings | dating), plan.planned_for)


def _route_numbers(broken: Any) -> list[int]:
    """Return `broken`, which is one number, several or None, as a list."""
    return [
        checked_whole_number("broken", route_number) or 0 for route_number in np.ravel([] if broken is None else broken)
    ]


def _served_so_far(instance: Instance, plan: Plan, start_time: float | None) -> dict[str, float]:
    """Return the pickup of each stop that is served, and tell the user how many they are."""
    has_news = bool(plan.done_at or plan.statuses or plan.sightings)
    if plan.collected is None and not has_news:
        raise InputError(
            "the plan has no column collected; give its .csv or .xlsx table, with that filled in, or a --log"
        )
    if not plan.collected and not has_news and not plan.standing:
        warn("no stop has anything under collected, so all are still waiting; write 0 for no pickup")

    served = served_stops(instance, plan)
    from_when = "" if start_time is None else f", from {clock(instance, start_time)} on"
    waiting_count = len(_waiting_customers(instance, plan, served))
    stops = "more stops" if plan.standing else "stops"
    tell_notes([f"{len(served)} {stops} are served and {waiting_count} are waiting{from_when}"])
    return served


def _waiting_customers(instance: Instance, plan: Plan, served: Container[str]) -> dict[str, int]:
    """Return the place of each customer who is neither served nor cancelled, by id."""
    cancelled = set(stops_that_are(CANCELLED, plan.statuses))
    customer_ids = instance.ids[: instance.customer_count]
    return {name: place for place, name in enumerate(customer_ids) if name not in served and name not in cancelled}


def _remainder_of(plan: Plan, waiting: dict[str, int]) -> Plan:
    """Return the plan's routes and locks without the stops that are served. Each route keeps its number."""
    routes = tuple(replace(route.keeping(waiting), number=number, departure=None) for number, route in plan.numbered)
    locks = {customer: lock for customer, lock in plan.locks.items() if customer in waiting}
    return Plan(routes, locks=locks)


def _plan_from_the_depots(
    rest: Instance, remainder: Plan, start_time: float | None, search: dict[str, Any]
) -> SolvedPlan:
    """Plan the waiting customers as a job of their own, with every vehicle back at its depot."""
    if rest.model.return_rule == "nearest":
        tell_notes(["each depot is taken to have its own fleet again, wherever the first routes ended"])
    if remainder.locks or Settings(steady=search.get("steady")).steady is not None:
        search.setdefault("initial", remainder)
    plan = solve(rest, **search)

    settings = plan.settings | {"waiting": rest.customer_count}
    if start_time is not None:
        settings["start_time"] = start_time
    return as_solved(replace(plan, settings=settings), rest)


def _start_time(instance: Instance, plan: Plan, at: TimeOfDay | None) -> float | None:
    """Return the minute from which the rest of the day is planned, or None if the job has no times."""
    has_a_time = at is not None or bool(plan.done_at)
    if has_a_time and instance.distances.unit and not instance.tells_time:
        raise OptionsNeededError("--at needs travel times; give --durations, or a --speed in km/h", "--speed", "40")
    if at is not None:
        minutes = _minutes_of(at)
        if instance.clock and clock_minutes(plain_value(at)) is None and 0 < minutes <= HOURS_A_DAY:
            raise InputError(f"--at is {at}, which may be hours or minutes; write it like {int(minutes):02}:00")
        return minutes

    done_times = [done for route_times in plan.done_at.values() for done in route_times.values()]
    done_times += [sighting.time for sighting in plan.sightings.values()]
    if done_times:
        return max(done_times)
    return _last_return(instance, plan) if instance.timed else None


def _minutes_of(at: Any) -> float:
    """Return the minutes that `at` stands for, whether it is a time of day or a plain number."""
    clock_time = clock_minutes(plain_value(at))
    try:
        minutes = float(at) if clock_time is None else clock_time
    except (TypeError, ValueError):
        minutes = None

    if minutes is None or not 0 <= minutes <= LATEST_START:
        raise InputError(f"--at is '{at}'; give a time such as 13:30, or minutes up to {LATEST_START:,.0f}")
    return minutes


def _last_return(instance: Instance, plan: Plan) -> float:
    """Return the whole minute by which every vehicle that gave up its route would be back at a depot."""
    returns = [0.0]
    for planned in plan.routes:
        route = planned.keeping(instance.index)
        served = [index for index, customer in enumerate(route.customers) if customer in (plan.collected or ())]
        if 0 < len(served) < len(route.customers):
            returns.append(_return_time_after(instance, route, served[-1]))

    tell_notes(["there is no --at, so vehicles leave once the last that gave up would be back"])
    return float(np.ceil(max(back for back in returns if back < np.inf)))


def _return_time_after(instance: Instance, route: Route, customer_index: int) -> float:
    """Return when a vehicle would reach its depot straight from this customer of its route, by the planned times."""
    day = Activities(instance, route)
    last_visit = day.visits[customer_index]
    _start_base, end_base = route.bases(instance)
    depot = instance.bases[end_base].end
    travel_time = day.instance.travel_time(day.path[last_visit], depot) * instance.slowness(day.vehicle)
    return float(day.times.leaving[last_visit] + travel_time)
