"""Plans as JSON. Nothing in it depends on the clock, so the same search gives the same bytes."""

import json
from typing import Any

from ...model.errors import InputError
from ...model.options import OPTION_NAMES, Model
from ...model.plan import Plan, Route
from ..text.json_syntax import load_json
from ..text.source import Source
from ..versions import FORMAT_VERSIONS, require_version


def plan_document(plan: Plan) -> dict[str, Any]:
    document: dict[str, Any] = {"format_version": FORMAT_VERSIONS["plan"], "instance": plan.instance}
    document |= {"distance": plan.distance, "expected_cost": plan.expected_cost}
    if plan.expected_cost_interval:
        document["expected_cost_interval"] = list(plan.expected_cost_interval)
    routes = [{"start": route.start, "end": route.end, "customers": list(route.customers)} for route in plan.routes]
    return document | {"seed": plan.settings.get("seed"), "settings": plan.settings, "routes": routes}


def read_plan_json(source: Source) -> Plan:
    return plan_from_document(load_json(source), str(source.path))


def plan_from_document(document: Any, where: str) -> Plan:
    if isinstance(document, dict):
        require_version("plan", document.get("format_version"), where)
    if not isinstance(document, dict) or not isinstance(document.get("routes"), list):
        raise InputError(f'{where}: a plan needs "routes", a list of {{"start", "end", "customers"}}')
    settings = document.get("settings") or {}
    if not isinstance(settings, dict):
        raise InputError(f'{where}: "settings" must be an object; mend or remove it')
    try:
        Model().override(**{name: settings.get(name) for name in OPTION_NAMES})
    except InputError as error:
        raise InputError(f'{where}, "settings": {error}') from None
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
    )


def _figure(value: Any) -> float | None:
    return float(value) if isinstance(value, int | float) and abs(value) < 1e300 else None


def _route(item: Any, where: str) -> Route:
    if not isinstance(item, dict) or not {"start", "end"} <= item.keys() or not isinstance(item.get("customers"), list):
        raise InputError(f'{where}: a route needs "start", "end" and a list of "customers"')
    start, end, *customers = (_id(value, where) for value in (item["start"], item["end"], *item["customers"]))
    return Route(start, end, tuple(customers))


def _id(value: Any, where: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{where}: {json.dumps(value)[:40]} is no id; write ids as strings")
    return str(value)
