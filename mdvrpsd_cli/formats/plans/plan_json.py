"""Plans as JSON. Nothing in it depends on the clock, so the same search gives the same bytes."""

import json
from dataclasses import replace
from typing import Any

from ...model.checker import check_plan
from ...model.errors import InputError
from ...model.evaluator import Activities, Kind
from ...model.instance import Instance
from ...model.limits import MAX_NUMBER, MAX_VARIATION
from ...model.options import Model
from ...model.plan import Plan
from ...model.route import Route
from ..text.json_syntax import load_json
from ..text.source import Source
from ..versions import require_version, version_for


def plan_version(plan: Plan, instance: Instance | None) -> int:
    settings, used = plan.settings, [own for own in instance.used_fields if own.feature] if instance else []
    newer = "waiting" in settings, settings.get("allow_skips"), settings.get("spread") == "own", plan.skipped
    return version_for(used, *newer, instance and instance.dimensions, *(route.vehicle for route in plan.routes))


def plan_document(plan: Plan, instance: Instance | None = None) -> dict[str, Any]:
    """With its instance, each route has its cost and its times too. They are for people and programs, not read back."""
    routes: list[dict[str, Any]] = [
        {"start": route.start, "end": route.end, "customers": list(route.customers)}
        | ({"vehicle": route.vehicle} if route.vehicle else {})
        for route in plan.routes
    ]
    verdict = check_plan(instance, plan, Model()) if instance and (instance.extensions or plan.cost is None) else None
    if instance and verdict is not None and verdict.cost is not None:
        plan = replace(
            plan, cost=verdict.cost, skipped=plan.left_out(instance) if instance.extensions else plan.skipped
        )
        for entry, route in zip(routes, plan.routes, strict=True) if instance.extensions else ():
            entry |= _route_figures(Activities(instance, route))
    document: dict[str, Any] = {"format_version": plan_version(plan, instance), "instance": plan.instance}
    document |= {"distance": plan.distance, "cost": plan.cost, "expected_cost": plan.expected_cost}
    if plan.expected_cost_interval:
        document["expected_cost_interval"] = list(plan.expected_cost_interval)
    document |= {"seed": plan.settings.get("seed"), "settings": plan.settings, "skipped": list(plan.skipped)}
    document["warnings"] = list(plan.warnings)
    fit = {
        "fitted_on": " ".join(plan.fitted_on),
        "estimates": {name: list(pair) for name, pair in plan.estimates.items()},
    }
    return document | {"routes": routes} | (fit if plan.estimates else {})


def _route_figures(day: Activities) -> dict[str, Any]:
    figures: dict[str, Any] = {"vehicle": day.vehicle.name, "distance": day.distance, "cost": day.costs.total}
    figures |= {
        "departure": day.start[0],
        "return": day.start[-1],
        "duration": day.duration,
        "waiting": day.waiting.sum(),
    }
    visits = [activity for activity in day if activity.kind is Kind.CUSTOMER]
    return figures | {"arrivals": [visit.arrival for visit in visits], "starts": [visit.start for visit in visits]}


def read_plan_json(source: Source) -> Plan:
    return plan_from_document(load_json(source, "estimates"), str(source.path))


def plan_from_document(document: Any, where: str) -> Plan:
    if isinstance(document, dict):
        require_version("plan", document.get("format_version"), where)
    if not isinstance(document, dict) or not isinstance(document.get("routes"), list):
        raise InputError(f'{where}: a plan needs "routes", a list of {{"start", "end", "customers"}}')
    settings = document.get("settings") or {}
    if not isinstance(settings, dict):
        raise InputError(f'{where}: "settings" must be an object; mend or remove it')
    checked_settings(settings, where)
    interval = document.get("expected_cost_interval")
    return Plan(
        routes=tuple(_route(item, f"{where}, route {number}") for number, item in enumerate(document["routes"], 1)),
        distance=_figure(document.get("distance")),
        expected_cost=_figure(document.get("expected_cost")),
        expected_cost_interval=(interval[0], interval[1])
        if isinstance(interval, list) and len(interval) == 2
        else None,
        instance=document.get("instance"),
        settings=settings,
        estimates=checked_estimates(document.get("estimates") or {}, where),
        fitted_on=tuple(str(document.get("fitted_on") or "").split()),
        cost=_figure(document.get("cost")),
        warnings=tuple(map(str, warnings)) if isinstance(warnings := document.get("warnings"), list) else (),
        skipped=tuple(_id(name, where) for name in skipped)
        if isinstance(skipped := document.get("skipped"), list)
        else (),
    )


def checked_settings(settings: dict[str, Any], where: str) -> dict[str, Any]:
    try:
        Model().with_options(settings)
    except InputError as error:
        raise InputError(f'{where}, "settings": {error}') from None
    for name in ("waiting", "start_time"):
        if name in settings and (_figure(settings[name]) is None or not 0 <= settings[name] <= MAX_NUMBER):
            raise InputError(f'{where}, "settings": {name} must be a number, zero or more')
    return settings


def checked_estimates(given: Any, where: str) -> dict[str, tuple[float, float]]:
    def is_sound(pair: Any) -> bool:
        figures = list(map(_figure, pair)) if isinstance(pair, list) and len(pair) == 2 else [None]
        return None not in figures and 0 <= pair[1] <= MAX_VARIATION * pair[0] * 1.001 <= MAX_NUMBER

    if not isinstance(given, dict) or not all(map(is_sound, given.values())):
        raise InputError(f'{where}: "estimates" must give each id its [mean, deviation]; mend or remove it')
    return {name: (float(mean), float(deviation)) for name, (mean, deviation) in given.items()}


def _figure(value: Any) -> float | None:
    return float(value) if isinstance(value, int | float) and abs(value) < 1e300 else None


def _route(item: Any, where: str) -> Route:
    if not isinstance(item, dict) or not {"start", "end"} <= item.keys() or not isinstance(item.get("customers"), list):
        raise InputError(f'{where}: a route needs "start", "end" and a list of "customers"')
    start, end, *customers = (_id(value, where) for value in (item["start"], item["end"], *item["customers"]))
    return Route(start, end, tuple(customers), None if item.get("vehicle") is None else _id(item["vehicle"], where))


def _id(value: Any, where: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{where}: {json.dumps(value)[:40]} is no id; write ids as strings")
    return str(value)
