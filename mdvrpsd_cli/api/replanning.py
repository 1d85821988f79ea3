"""Stage two, for real: planning what a day has left."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..formats.keywords import READ_NAMES
from ..formats.text.notation import clock_minutes
from ..model.errors import InputError, OptionsNeededError
from ..model.evaluator import Activities, time_text
from ..model.instance import Instance
from ..model.options import OPTION_NAMES
from ..model.plan import Plan, leaving_from
from ..model.values import plain
from ..notes import tell_notes, warn
from .inputs import Tabular, planned_job
from .planning import solve
from .signatures import heeding_warnings

LATEST_START = 1e9


@heeding_warnings
def replan(instance: Instance | Tabular, plan: Plan | Tabular, *, at: Any = None, **options: Any) -> Plan:
    """A plan for the customers still waiting, from the depots, under the first plan's rules.

    It records that it is for part of the day, so `check`, `simulate` and the rest take it with the whole instance.

    Args:
        instance: An instance, or anything that `read` takes.
        plan: The plan's table, with `collected` filled in for each stop that was served.
        at: When vehicles may leave, as "13:30" or minutes. With windows or shifts the default is when the last
            vehicle that gave up would be back.
        **options: Any keyword of `solve`.
    """
    own = {*OPTION_NAMES, *READ_NAMES, "break"}
    instance, plan, model = planned_job(instance, plan, {name: options[name] for name in options.keys() & own})
    plan.require_places_of(instance)
    if plan.collected is None:
        raise InputError("the plan has no column collected; give its .csv or .xlsx table, with that filled in")
    if not plan.collected:
        warn("no stop has anything under collected, so all are still waiting; write 0 for no pickup")
    waiting = np.array([place for place in instance.customers if instance.ids[place] not in plan.collected], np.int64)
    start = _start_time(instance, plan, at)
    rest = leaving_from(replace(instance.only(waiting), model=model), start)
    leaving = "" if start is None else f", from {time_text(rest, start)} on"
    tell_notes([f"{len(plan.collected)} stops are served and {len(waiting)} are waiting{leaving}"])
    if model.return_rule == "nearest":
        tell_notes(["each depot is taken to have its own fleet again, wherever the first routes ended"])
    search = {name: value for name, value in options.items() if name not in own}
    search["recourse"] = search.get("recourse") or (plan.policy if model.random else None)
    made = solve(rest, **search)
    marks = {"waiting": len(waiting)} | ({} if start is None else {"start_time": start})
    return replace(made, settings=made.settings | marks).attached_to(rest)


def _start_time(instance: Instance, plan: Plan, at: Any) -> float | None:
    if at is None:
        return _last_return(instance, plan) if instance.timed else None
    minutes = clock_minutes(plain(at))
    try:
        minutes = float(at) if minutes is None else minutes
    except (TypeError, ValueError):
        minutes = -1.0
    if not 0 <= minutes <= LATEST_START:
        raise InputError(f"--at is '{at}'; give a time such as 13:30, or minutes up to {LATEST_START:,.0f}")
    if instance.distances.unit and not instance.tells_time:
        raise OptionsNeededError("--at needs travel times; give --durations, or a --speed in km/h", "--speed", "40")
    if instance.clock and 0 < minutes <= 24 and clock_minutes(plain(at)) is None:
        raise InputError(f"--at is {at}, which may be hours or minutes; write it like {int(minutes):02}:00")
    return minutes


def _last_return(instance: Instance, plan: Plan) -> float:
    """By the planned times, from the last stop that each unfinished route served."""
    times = [0.0]
    for route in plan.routes:
        served = [at for at, name in enumerate(route.customers, 1) if name in (plan.collected or ())]
        if served and len(served) < len(route.customers):
            day = Activities(instance, route)
            last, depot = day.visits[served[-1] - 1], instance.bases[route.bases(instance)[1]].end
            back = instance.travel_time(day.path[last], depot) * instance.slowness(day.vehicle)
            times.append(float(day.times.leaving[last] + back))
    tell_notes(["there is no --at, so vehicles leave once the last that gave up would be back"])
    return float(np.ceil(max(time for time in times if time < np.inf)))
