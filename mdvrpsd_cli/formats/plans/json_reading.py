"""Reads a plan from JSON, as `json_writing.py` wrote it or as someone wrote it by hand. This much is enough:

    {"routes": [{"start": "W", "end": "W", "customers": ["A", "B"]}]}

What decides the plan is checked. What only describes it, such as its cost, is dropped if it is malformed.
"""

import json
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

from ...model.errors import InputError
from ...model.job.instance import Instance
from ...model.plan.plan import Plan
from ...model.plan.route import Kind, Route
from ..text.json_syntax import load_json
from ..text.source import Source
from ..versions import require_version
from . import old_replans
from .goods import goods_in_json
from .recorded import as_figure, checked_estimates, checked_settings, checked_standing, checked_statuses, is_amount

LOCKS = ("route", "position", "all")
ROUTE_NUMBER_LIMIT = 10**9
STEP_KINDS = (Kind.CUSTOMER, Kind.RELOAD, Kind.UNLOAD)  # The other activities follow from the route.


class _Step(NamedTuple):
    """A visit or a call. The two ids differ only for a further load of an order that was split."""

    kind: Kind
    order_id: str
    place_id: str


def read_plan_json(source: Source, instance: Instance | None = None) -> Plan:
    return plan_from_document(load_json(source, "estimates", "locks", "returns"), str(source.path), instance)


def plan_from_document(document: Any, where: str, instance: Instance | None = None) -> Plan:
    """Return the plan in a parsed JSON document, which messages call `where`. The job shows which stops are gone."""
    if isinstance(document, dict):
        require_version("plan", document.get("format_version"), where)
    if not isinstance(document, dict) or not isinstance(document.get("routes"), list):
        raise InputError(f'{where}: a plan needs "routes", a list of {{"start", "end", "customers"}}')

    settings = _read_settings(document.get("settings") or {}, where)
    locks = _read_locks(document.get("locks") or {}, where)
    standing = checked_standing(document.get("standing"), where)
    entries = document["routes"]
    if standing and float(document.get("format_version") or inf) <= old_replans.LAST_VERSION:
        made_up = old_replans.made_up_ids(standing)
        entries = [old_replans.entry_without_made_up(entry, made_up) for entry in entries]
        standing = old_replans.with_real_starts(standing)

    routes = tuple(_read_route(entry, f"{where}, route {number}") for number, entry in enumerate(entries, 1))
    return Plan(
        routes=routes,
        distance=as_figure(document.get("distance")),
        cost=as_figure(document.get("cost")),
        expected_cost=as_figure(document.get("expected_cost")),
        lower_bound=as_figure(document.get("lower_bound")),
        expected_cost_interval=_as_interval(document.get("expected_cost_interval")),
        instance=document.get("instance"),
        settings=settings,
        estimates=checked_estimates(document.get("estimates") or {}, where),
        fitted_on=tuple(str(document.get("fitted_on") or "").split()),
        warnings=_as_texts(document.get("warnings")),
        proven_optimal=document.get("proven_optimal") is True,
        bound_remarks=_as_texts(document.get("bound_remarks")),
        skipped=_read_skipped(document.get("skipped"), where),
        locks=locks,
        standing=standing,
        statuses=checked_statuses(document.get("statuses"), where),
        goods=goods_in_json(_deliveries(entries, document.get("undelivered")), instance, where),
    )


def _deliveries(entries: list[dict[str, Any]], undelivered: Any) -> list[dict[str, Any]]:
    """Return the objects that may state a stop's goods, given the routes' entries, which are known to be sound."""
    activities = [activity for entry in entries for activity in entry.get("activities") or []]
    others = undelivered if isinstance(undelivered, list) else []
    return [delivery for delivery in (*activities, *others) if isinstance(delivery, dict)]


def _read_settings(settings: Any, where: str) -> dict[str, Any]:
    if not isinstance(settings, dict):
        raise InputError(f'{where}: "settings" must be an object; mend or remove it')
    return checked_settings(settings, where)


def _read_locks(locks: Any, where: str) -> dict[str, str]:
    if not isinstance(locks, dict) or not all(lock in LOCKS for lock in locks.values()):
        raise InputError(f'{where}: "locks" must give each id "route", "position" or "all"; mend or remove it')
    return locks


def _read_skipped(skipped: Any, where: str) -> tuple[str, ...]:
    return tuple(_read_id(value, where) for value in skipped) if isinstance(skipped, list) else ()


def _as_interval(value: Any) -> tuple[float, float] | None:
    if not isinstance(value, list) or len(value) != 2:
        return None
    low, high = value
    return low, high


def _as_texts(value: Any) -> tuple[str, ...]:
    return tuple(map(str, value)) if isinstance(value, list | tuple) else ()


def _read_route(entry: Any, where: str) -> Route:
    has_ends = isinstance(entry, dict) and "start" in entry and "end" in entry
    if not has_ends or not isinstance(entry.get("customers"), list):
        raise InputError(f'{where}: a route needs "start", "end" and a list of "customers"')
    start = _read_id(entry["start"], where)
    end = _read_id(entry["end"], where)
    customers = [_read_id(value, where) for value in entry["customers"]]
    vehicle = None if entry.get("vehicle") is None else _read_id(entry["vehicle"], where)
    departure = _read_departure(entry.get("leaves_at"), where)
    number = _read_route_number(entry.get("number"), where)
    steps = _read_steps(entry.get("activities") or [], where)

    if all(map(_is_a_plain_visit, steps)):  # Then "customers" tells it all, and may have been edited alone.
        return Route(start, end, tuple(customers), vehicle, departure=departure, number=number)
    if customers != [step.order_id for step in steps if step.kind is Kind.CUSTOMER]:
        raise InputError(f'{where}: "customers" and "activities" differ; make the same change in both')
    route = Route.through(start, end, [(step.kind, step.place_id) for step in steps], vehicle)
    return replace(route, departure=departure, number=number)


def _read_departure(value: Any, where: str) -> float | None:
    if value is not None and not is_amount(value):
        raise InputError(f'{where}: "leaves_at" must be minutes, zero or more; mend or remove it')
    return value


def _read_route_number(value: Any, where: str) -> int | None:
    if value is not None and (type(value) is not int or not 0 < value < ROUTE_NUMBER_LIMIT):
        raise InputError(f'{where}: "number" must be a whole number from 1 on; mend or remove it')
    return value


def _read_steps(activities: Any, where: str) -> list[_Step]:
    if not isinstance(activities, list) or not all(map(_is_an_activity, activities)):
        raise InputError(f'{where}: "activities" must each have a "kind", of {", ".join(Kind)}')
    steps = []
    for activity in activities:
        if activity["kind"] in STEP_KINDS:
            order_id = _read_id(activity.get("id"), where)
            place_id = _read_id(activity["part"], where) if activity.get("part") else order_id
            steps.append(_Step(Kind(activity["kind"]), order_id, place_id))
    return steps


def _is_an_activity(value: Any) -> bool:
    return isinstance(value, dict) and value.get("kind") in list(Kind)


def _is_a_plain_visit(step: _Step) -> bool:
    return step.kind is Kind.CUSTOMER and step.order_id == step.place_id


def _read_id(value: Any, where: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{where}: {json.dumps(value)[:40]} is no id; write ids as strings")
    return str(value)
