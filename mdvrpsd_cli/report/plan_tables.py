"""A plan as tables, for the terminal and the HTML report alike."""

from typing import Any

from ..model.doubts.reasons import reasons_left_out
from ..model.errors import listing
from ..model.job.fields import Feature
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.pickups.uncertainty import Uncertainty
from ..model.plan.evaluator import Activities, Activity, time_text
from ..model.plan.plan import Plan
from ..model.plan.route import Kind
from ..recourse.policies import policy_named
from .changes import Changes
from .dispatch_tables import changes_table, late_table, stranded_table
from .driver_rules import driver_rules
from .tables import Row, Table
from .wording import amount

SPARSE_COLUMNS = ("vehicle", "goods aboard", "pickups aboard", "late", "overtime")  # shown only if a route has any


def plan_tables(changes: Changes, model: Model) -> list[Table]:
    """Return the tables that the terminal shows for a plan. Some may have no rows."""
    instance = changes.instance
    plan = changes.plan
    tables = [routes_table(changes, model)]
    # A rule that weighs costs cannot be told in a sentence, so it is part of the plan.
    if model.random and policy_named(plan.policy).weighs_costs:
        tables.append(rules_table(instance, model, plan))
    tables += [depots_table(instance, plan), reasons_table(instance, model, plan), moves_table(plan)]
    return [*tables, changes_table(changes), stranded_table(changes), late_table(changes)]


def routes_table(changes: Changes, model: Model) -> Table:
    """Return a row for each route, with only the columns that this job gives a meaning to."""
    pickups = Uncertainty(changes.instance, model)
    rows = [_route_row(changes, pickups, number) for number in changes.routes]
    for heading in SPARSE_COLUMNS:
        if not any(row.get(heading) for row in rows):
            for row in rows:
                row.pop(heading, None)
    return Table("routes", f"Routes (capacity {_capacities(changes.job)})", rows)


def _route_row(changes: Changes, pickups: Uncertainty, number: int) -> Row:
    instance = changes.instance
    route = changes.routes[number]
    row: Row = {"route": number, "vehicle": changes.vehicle_label(route)}
    row["from"] = changes.short_name(instance.ids[route.path[0]])
    if route.outset is not None and route.outset.towards not in route.path[:2]:
        row["from"] += f" via {changes.short_name(instance.ids[route.outset.towards])}"
    row["to"] = route.route.end
    row["goods aboard"] = float(route.to_deliver[0]) if route.is_out else None
    row["pickups aboard"] = route.pickups_at_start if route.is_out else None
    row["distance"] = route.distance
    if Feature.TRIPS in instance.extensions:
        row["trips"] = len(route.reloads) + 1
    if instance.has_costs:
        row["cost"] = route.costs.total
    row |= _time_columns(route)

    if pickups.model.random:
        row["mean peak load"] = float(route.load.max())
        row["least chance to fit %"] = 100 * float(route.chances_to_fit(pickups).min())
    else:
        row["peak load"] = float(route.load.max())
    row["stops"] = " ".join(_activity_text(instance, activity) for activity in list(route)[1:-1])
    return row


def _time_columns(route: Activities) -> Row:
    instance = route.instance
    columns: Row = {}
    if instance.timed:
        columns["leaves"] = time_text(instance, route.times.leaving[0])
        columns["back"] = time_text(instance, route.start[-1])
        columns["waiting"] = float(route.waiting.sum())
    if instance.tells_time:
        columns["minutes" if instance.in_minutes else "duration"] = route.duration
        columns["late"] = float(route.minutes_late.sum())
        columns["overtime"] = float(route.overtime)
    return columns


def _activity_text(instance: Instance, activity: Activity) -> str:
    if activity.kind is Kind.BREAK:
        return "[break]"
    name = instance.order_id(activity.place)
    if " " in name:
        name = f'"{name}"'
    return name if activity.kind is Kind.CUSTOMER else f"[{activity.kind} {name}]"


def _capacities(instance: Instance) -> str:
    return listing([f"{vehicle.name or ''} {amount(vehicle.capacity)}".strip() for vehicle in instance.vehicle_types])


def rules_table(instance: Instance, model: Model, plan: Plan) -> Table:
    """Return a row for each stop before which the driver must check the load."""
    rules = driver_rules(instance, model, plan, plan.policy)
    rows = [
        {"route": number, "before": customer, "rule": rules[customer]}
        for number, route in plan.numbered
        for customer in route.customers
        if customer in rules
    ]
    return Table("rules", "Drivers' rules; before any other stop, drive straight on", rows)


def depots_table(instance: Instance, plan: Plan) -> Table:
    """Return a row for each depot with the vehicles that it has, sends out and gets back."""
    traffic = plan.depot_traffic(instance)
    rows = []
    for depot, vehicles in zip(traffic, instance.vehicles, strict=True):
        sent, received = traffic[depot]
        row: Row = {"depot": depot}
        if instance.names:
            row["name"] = instance.name_of(instance.index[depot])
        row["vehicles"] = "no limit" if vehicles is None else vehicles
        row["out"] = sent
        row["in"] = received
        if sent != received and Feature.OPEN not in instance.extensions:
            row["imbalance"] = received - sent
        rows.append(row)
    return Table("depots", "Depots", rows)


def reasons_table(instance: Instance, model: Model, plan: Plan) -> Table:
    """Return a row for each customer that is left out, with the reason."""
    reasons = reasons_left_out(instance, model, plan)
    return Table("left-out", "Left out", [{"customer": customer, "why": why} for customer, why in reasons.items()])


def moves_table(plan: Plan) -> Table:
    """Return a row for each stop that has changed its route or its trip since the initial plan.

    There are none for vehicles under way, whose changes `changes_table` lists by route.
    """
    steadiness = {} if plan.standing else plan.steadiness
    moved = [_move_row(move) for move in steadiness.get("moves", ())]
    cancelled = [{"stop": stop, "to route": "cancelled"} for stop in steadiness.get("cancelled", ())]
    return Table("moves", "Changes", moved + cancelled)


def _move_row(move: dict[str, Any]) -> Row:
    row = {"stop": move["id"], "from route": move["from"] or "new", "to route": move["to"] or "left out"}
    if "to_trip" in move:
        row |= {"from trip": move["from_trip"], "to trip": move["to_trip"]}
    return row
