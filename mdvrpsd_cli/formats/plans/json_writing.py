"""Writes a plan as a JSON document, which in outline is this:

    {"format_version": 1, "instance": "small", "distance": 10.0, "cost": 10.0, "settings": {...}, "skipped": [],
     "routes": [{"start": "W", "end": "W", "customers": ["A", "B"], "activities": [...]}]}

Nothing in it depends on the clock, so the same search gives the same bytes.
"""

from dataclasses import replace
from typing import Any

from ...model.doubts.reasons import reasons_left_out
from ...model.job.columns import unread_titles
from ...model.job.fields import Feature
from ...model.job.instance import Instance
from ...model.options import Model
from ...model.plan.checker import check_plan
from ...model.plan.evaluator import Activities, Activity
from ...model.plan.plan import Plan
from ...model.plan.route import Kind, Route
from ...model.plan.verdict import Verdict
from .goods import carried_but_left_out, goods_cells
from .recorded import plan_version, standing_document, start_keys, statuses_document, vehicles_by_name

# A plan that costs more than its lower bound by this share has been edited since it was proven optimal.
PROOF_TOLERANCE = 1e-6

Document = dict[str, Any]


def plan_document(plan: Plan, instance: Instance | None = None) -> Document:
    """Return the plan ready for JSON.

    With an instance that can price the plan, each route has its cost and its activities too. Of those, only the
    reloads and unloadings are read back, and the deliveries of stops that the job has lost since.
    """
    verdict = None if instance is None else check_plan(instance, plan, Model())
    pricing_instance = None
    skip_reasons: dict[str, str] = {}
    if instance is not None and verdict is not None and verdict.cost is not None:
        pricing_instance = instance
        plan = _with_checked_cost(plan, instance, verdict.cost)
        skip_reasons = reasons_left_out(instance, plan.model(instance), plan, plan.skipped)

    document = _summary(plan, instance)
    optional_parts = {
        "skip_reasons": skip_reasons,
        "punctuality": plan.punctuality,
        "locks": plan.locks,
        "steadiness": plan.steadiness,
        "standing": standing_document(plan),
        "statuses": statuses_document(plan),
        "undelivered": _undelivered(plan, pricing_instance) if pricing_instance else [],
    }
    document |= {key: part for key, part in optional_parts.items() if part}
    if pricing_instance is not None:
        document |= late_stops(pricing_instance, plan)
    if plan.lower_bound is not None:
        document |= _bound(plan, plan.lower_bound, verdict)
    document["unread_columns"] = unread_titles(instance.columns) if instance else []
    document["warnings"] = list(plan.warnings)
    document["routes"] = _routes(plan, pricing_instance)
    if plan.estimates:
        document["fitted_on"] = " ".join(plan.fitted_on)
        document["estimates"] = {customer: list(pair) for customer, pair in plan.estimates.items()}
    return document


def _with_checked_cost(plan: Plan, instance: Instance, cost: float) -> Plan:
    """Return the plan with the checker's cost. A plan for the paper's plain problem keeps its own, if it has one."""
    if instance.extensions:
        return replace(plan, cost=cost, skipped=plan.left_out(instance))
    return replace(plan, cost=cost) if plan.cost is None else plan


def _summary(plan: Plan, instance: Instance | None) -> Document:
    summary: Document = {
        "format_version": plan_version(plan, instance),
        "instance": plan.instance,
        "distance": plan.distance,
        "cost": plan.cost,
        "expected_cost": plan.expected_cost,
    }
    if plan.expected_cost_interval:
        summary["expected_cost_interval"] = list(plan.expected_cost_interval)
    return summary | {"seed": plan.settings.get("seed"), "settings": plan.settings, "skipped": list(plan.skipped)}


def _bound(plan: Plan, lower_bound: float, verdict: Verdict | None) -> Document:
    is_edited = verdict is not None and (verdict.cost is None or verdict.cost > lower_bound * (1 + PROOF_TOLERANCE))
    return {
        "lower_bound": lower_bound,
        "proven_optimal": plan.proven_optimal and not is_edited,
        "bound_remarks": plan.bound_remarks,
    }


def late_stops(instance: Instance, plan: Plan) -> Document:
    """Return the key `late`, with who is late and by how much, if the job lets anybody be."""
    if Feature.LATENESS not in instance.extensions:
        return {}
    late = []
    for number, route in plan.numbered:
        day = Activities(instance, route)
        for stop, minutes in zip(day.stops.tolist(), day.minutes_late[day.visits].tolist(), strict=True):
            if minutes:
                late.append(_ids(instance, stop) | {"route": number, "minutes": minutes})
    return {"late": late}


def overtime_of(day: Activities) -> Document:
    """Return the key `overtime`, with a route's minutes of it, if the job allows any."""
    return {"overtime": day.overtime} if Feature.OVERTIME in day.instance.extensions else {}


def _undelivered(plan: Plan, instance: Instance) -> list[Document]:
    """Return the goods that are aboard for customers who are left out, and so are in no route's activities."""
    customers = carried_but_left_out(instance, plan)
    return [{"id": customer} | goods_cells(instance, instance.index[customer]) for customer in customers]


def _routes(plan: Plan, instance: Instance | None) -> list[Document]:
    """Return the routes' entries. That of a vehicle under way also says where it goes on from."""
    vehicles = vehicles_by_name(plan)
    entries = []
    for number, route in plan.numbered:
        start = start_keys(vehicles.get(route.vehicle))
        entry = _bare_route(number, route, start.get("position") or route.start)
        if instance is not None:
            entry |= _driven_route(instance, route)
        entries.append(entry | start)
    return entries


def _bare_route(number: int, route: Route, first_place: str) -> Document:
    """Return what can be said of a route without its instance."""
    entry: Document = {} if route.number is None else {"number": number}
    entry |= {"start": route.start, "end": route.end, "customers": list(route.customers)}
    if route.vehicle:
        entry["vehicle"] = route.vehicle
    if route.calls:
        steps = [(Kind.START, first_place), *route.steps, (Kind.END, route.end)]
        entry["activities"] = [{"kind": kind, "id": place_id} for kind, place_id in steps]
    if route.departure is not None:
        entry["leaves_at"] = route.departure
    return entry


def _driven_route(instance: Instance, route: Route) -> Document:
    """Return the route's activities with their times and loads, and beyond the paper's problem its totals too."""
    day = Activities(instance, route)
    entry = _totals_and_times(day) if instance.extensions else {}
    activities = [_activity(instance, activity) for activity in day]
    if Feature.LATENESS in instance.extensions:
        visits = [activity for activity in activities if activity["kind"] is Kind.CUSTOMER]
        for visit, minutes in zip(visits, day.minutes_late[day.visits].tolist(), strict=True):
            visit["late"] = minutes
    customers = [instance.order_id(stop) for stop in day.stops]
    return entry | {"end": activities[-1]["id"], "customers": customers, "activities": activities}


def _totals_and_times(day: Activities) -> Document:
    visits = [activity for activity in day if activity.kind is Kind.CUSTOMER]
    return {
        "vehicle": day.vehicle.name,
        "distance": day.distance,
        "cost": day.costs.total,
        "departure": day.start[0],
        "return": day.start[-1],
        "duration": day.duration,
        "waiting": day.waiting.sum(),
        **overtime_of(day),
        "arrivals": [visit.arrival for visit in visits],
        "starts": [visit.start for visit in visits],
    }


def _ids(instance: Instance, place: int) -> Document:
    """Return a place's id. A further load of a split order goes by that order's id, and has its own as `part`."""
    order_id = instance.order_id(place)
    return {"id": order_id} if order_id == instance.ids[place] else {"id": order_id, "part": instance.ids[place]}


def _activity(instance: Instance, activity: Activity) -> Document:
    entry: Document = {"kind": activity.kind, "id": None}
    if activity.kind is not Kind.BREAK:
        entry |= _ids(instance, activity.place)
    entry |= {"arrival": activity.arrival, "start": activity.start, "load": activity.load}
    if activity.kind is Kind.CUSTOMER:
        entry |= goods_cells(instance, activity.place)
    return entry
