"""Plans as JSON. Nothing in it depends on the clock, so the same search gives the same bytes."""

import json
from dataclasses import replace
from typing import Any

from ...model.checker import check_plan
from ...model.errors import InputError
from ...model.evaluator import Activities
from ...model.instance import Instance
from ...model.limits import MAX_NUMBER, MAX_VARIATION
from ...model.options import Model
from ...model.plan import Plan
from ...model.reasons import reasons_left_out
from ...model.route import Kind, Route
from ..text.json_syntax import load_json
from ..text.source import Source
from ..versions import require_version, version_for


def plan_version(plan: Plan, instance: Instance | None) -> int:
    settings, used = plan.settings, [own for own in instance.used_fields if own.feature] if instance else []
    newer = "waiting" in settings, settings.get("allow_skips"), settings.get("spread") == "own", plan.skipped
    version = version_for(
        instance, used, *newer, instance and instance.dimensions, *(route.vehicle for route in plan.routes)
    )
    newest = settings.get("on_time"), settings.get("travel_cv"), instance and instance.part_of
    return 3 if any(newest) or any(route.calls or route.departure is not None for route in plan.routes) else version


def plan_document(plan: Plan, instance: Instance | None = None) -> dict[str, Any]:
    """With its instance, each route has its cost and its times too. Of those, only its calls are read back."""
    routes: list[dict[str, Any]] = [
        {"start": route.start, "end": route.end, "customers": list(route.customers)}
        | ({"vehicle": route.vehicle} if route.vehicle else {})
        | ({"activities": _bare_activities(route)} if route.calls else {})
        | ({} if route.departure is None else {"leaves_at": route.departure})
        for route in plan.routes
    ]
    reasons = dict[str, str]()
    verdict = check_plan(instance, plan, Model()) if instance else None
    if instance and verdict is not None and verdict.cost is not None:
        if instance.extensions or plan.cost is None:
            plan = replace(
                plan, cost=verdict.cost, skipped=plan.left_out(instance) if instance.extensions else plan.skipped
            )
        for entry, route in zip(routes, plan.routes, strict=True):
            day = Activities(instance, route)
            entry |= (_route_figures(day) if instance.extensions else {}) | _activities(day)
        reasons = reasons_left_out(instance, plan.model(instance), plan, plan.skipped)
    document: dict[str, Any] = {"format_version": plan_version(plan, instance), "instance": plan.instance}
    document |= {"distance": plan.distance, "cost": plan.cost, "expected_cost": plan.expected_cost}
    if plan.expected_cost_interval:
        document["expected_cost_interval"] = list(plan.expected_cost_interval)
    document |= {"seed": plan.settings.get("seed"), "settings": plan.settings, "skipped": list(plan.skipped)}
    document |= {"skip_reasons": reasons} if reasons else {}
    document |= {"punctuality": plan.punctuality} if plan.punctuality else {}
    if plan.lower_bound is not None:
        document |= {name: getattr(plan, name) for name in ("lower_bound", "proven_optimal", "bound_remarks")}
        if verdict and (verdict.cost is None or verdict.cost > plan.lower_bound * (1 + 1e-6)):  # it was edited
            document["proven_optimal"] = False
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


def _bare_activities(route: Route) -> list[dict[str, Any]]:
    return [
        {"kind": kind, "id": name} for kind, name in ((Kind.START, route.start), *route.steps, (Kind.END, route.end))
    ]


def _activities(day: Activities) -> dict[str, Any]:
    """A further load of a split order goes by that order's id, and has its own as `part`."""
    instance, activities = day.instance, []
    for kind, place, arrival, start, load, _ in day:
        entry: dict[str, Any] = {"kind": kind, "id": None if place < 0 else instance.order_id(place)}
        entry |= {"part": instance.ids[place]} if place >= 0 and entry["id"] != instance.ids[place] else {}
        activities.append(entry | {"arrival": arrival, "start": start, "load": load})
    return {"end": activities[-1]["id"], "customers": list(map(instance.order_id, day.stops)), "activities": activities}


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
        warnings=_texts(document.get("warnings")),
        lower_bound=_figure(document.get("lower_bound")),
        proven_optimal=document.get("proven_optimal") is True,
        bound_remarks=_texts(document.get("bound_remarks")),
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


def _texts(value: Any) -> tuple[str, ...]:
    return tuple(map(str, value)) if isinstance(value, list | tuple) else ()


def _route(item: Any, where: str) -> Route:
    if not isinstance(item, dict) or not {"start", "end"} <= item.keys() or not isinstance(item.get("customers"), list):
        raise InputError(f'{where}: a route needs "start", "end" and a list of "customers"')
    start, end, *customers = (_id(value, where) for value in (item["start"], item["end"], *item["customers"]))
    vehicle = None if item.get("vehicle") is None else _id(item["vehicle"], where)
    if (departure := item.get("leaves_at")) is not None and not 0 <= (
        _figure(departure) or -(departure != 0)
    ) <= MAX_NUMBER:
        raise InputError(f'{where}: "leaves_at" must be minutes, zero or more; mend or remove it')
    steps = _steps(item.get("activities") or [], where)
    if all(kind is Kind.CUSTOMER and name == own for kind, name, own in steps):  # then `customers` tells it all
        return Route(start, end, tuple(customers), vehicle, departure=departure)
    if customers != [name for kind, name, _ in steps if kind is Kind.CUSTOMER]:
        raise InputError(f'{where}: "customers" and "activities" differ; make the same change in both')
    return replace(Route.through(start, end, [(kind, own) for kind, _, own in steps], vehicle), departure=departure)


def _steps(activities: Any, where: str) -> list[tuple[Kind, str, str]]:
    """Of its customers and calls: the kind, the id, and the part's own id."""
    if not isinstance(activities, list) or not all(
        isinstance(own, dict) and own.get("kind") in list(Kind) for own in activities
    ):
        raise InputError(f'{where}: "activities" must each have a "kind", of {", ".join(Kind)}')
    return [
        (Kind(own["kind"]), _id(own.get("id"), where), _id(own.get("part") or own.get("id"), where))
        for own in activities
        if own["kind"] in (Kind.CUSTOMER, Kind.RELOAD, Kind.UNLOAD)
    ]


def _id(value: Any, where: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{where}: {json.dumps(value)[:40]} is no id; write ids as strings")
    return str(value)
