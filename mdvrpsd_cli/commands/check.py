"""`mdvrpsd check` says whether a plan is feasible, and exits with 1 if it is not."""

import math
from typing import TYPE_CHECKING, Any

import typer

from ..notes import tell_notes
from . import flags
from .exits import FAILED
from .flags import ModelFlags, ReadFlags
from .json_output import say_json

if TYPE_CHECKING:
    from ..api import Instance, Plan, Route, Verdict

DISTANCE_TOLERANCE = 0.01  # A file may state its distance to two decimals.


def check(
    file: flags.File,
    plan_file: flags.PlanFile,
    model_flags: ModelFlags,
    read_flags: ReadFlags,
    as_json: flags.Json = False,
) -> None:
    """List every constraint that a plan violates, and what it costs.

    PLAN may be a bare list with the columns route and id. A model option that is not given is the plan's own, or
    else the instance's.
    """
    from .. import api
    from ..api.inputs import planned_job

    job_options = read_flags.keywords() | model_flags.keywords()
    instance, plan, model = planned_job(file, plan_file, job_options)
    verdict = api.check(instance, plan, **model.as_dict())
    _tell_if_distances_differ(plan.distance, verdict.distance)

    if as_json:
        say_json(_verdict_document(instance, plan, verdict))
    else:
        _show_verdict(instance, plan, verdict)
    if not verdict.feasible:
        raise typer.Exit(FAILED)


def _tell_if_distances_differ(stated: float | None, measured: float | None) -> None:
    if stated is None or measured is None:
        return
    if not math.isclose(stated, measured, abs_tol=DISTANCE_TOLERANCE):
        tell_notes([f"the plan states the distance {stated:.2f}, but its routes add up to {measured:.2f}"])


def _verdict_document(instance: "Instance", plan: "Plan", verdict: "Verdict") -> dict[str, Any]:
    from ..formats.plans.json_writing import late_stops, overtime_of
    from ..model.plan.evaluator import Activities

    routes = [_route_entry(number, route) for number, route in plan.numbered]
    has_delays = instance.allows_delays and verdict.cost is not None
    if has_delays:
        for entry, route in zip(routes, plan.routes, strict=True):
            entry |= overtime_of(Activities(instance, route))
    return {
        "feasible": verdict.feasible,
        "distance": verdict.distance,
        "cost": verdict.cost,
        "skipped": list(plan.left_out(instance)),
        **(late_stops(instance, plan) if has_delays else {}),
        "routes": routes,
        "changes": list(plan.changes),
        "settings": verdict.model.as_dict(),
        "violations": [{"kind": violation.kind, "message": violation.message} for violation in verdict.violations],
    }


def _route_entry(number: int, route: "Route") -> dict[str, Any]:
    """Return a route's depots and vehicle, which for a bare list were assumed."""
    return {"number": number, "start": route.start, "end": route.end, "vehicle": route.vehicle}


def _show_verdict(instance: "Instance", plan: "Plan", verdict: "Verdict") -> None:
    from ..report.summaries import money_lines
    from ..report.terminal import say
    from ..report.wording import plural

    if plan.changes:
        say("Changed since it was written:", *(f"  {change}" for change in plan.changes))

    say(f"Model: {verdict.model}")
    if verdict.distance is None:
        say("The plan is not feasible, and has no cost until its routes can be driven:")
        say(*(f"  {violation}" for violation in verdict.violations))
        return

    route_count = len(plan.routes)
    driving = f"{verdict.distance:.2f}{instance.distances.unit} in {route_count} {plural('route', route_count)}"
    if verdict.feasible:
        say(f"The plan is feasible: distance {driving}.")
    else:
        say("The plan is not feasible:", *(f"  {violation}" for violation in verdict.violations))
        say(f"Distance: {driving}")
    say(*money_lines(instance, plan))
