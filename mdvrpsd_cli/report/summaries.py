"""Instances, plans, risks and replays as tables and sentences, for the terminal and the HTML report alike."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..formats.instances.fleets import fleet_rows
from ..model.costs import plan_costs, route_costs
from ..model.errors import listing
from ..model.instance import Instance
from ..model.itinerary import Itinerary, itinerary
from ..model.options import Model
from ..model.plan import Plan
from ..model.schedule import time_text
from ..recourse.exact import recursion_for
from .tables import Table
from .wording import amount, percent

if TYPE_CHECKING:
    from ..recourse.replay import Replay
    from ..recourse.risk import Risk

RISKIEST = 10


def plan_tables(instance: Instance, model: Model, plan: Plan) -> list[Table]:
    routes = routes_table(instance, model, [itinerary(instance, route, model) for route in plan.routes])
    rules = [rules_table(instance, model, plan)] if model.random and plan.policy == "optimal" else []
    return [routes, *rules, depots_table(instance, plan)]


def instance_facts(instance: Instance) -> dict[str, Any]:
    distances = instance.distances
    return {
        "name": instance.name,
        "customers": instance.customer_count,
        "depots": len(instance.vehicles),
        "vehicles": dict(zip(instance.ids[instance.customer_count :], instance.vehicles, strict=True)),
        "capacity": instance.capacity,
        "total_delivery": float(instance.delivery.sum()),
        "total_pickup": float(instance.pickup.sum()),
        "total_service": float(instance.service.sum()),
        "max_duration": instance.max_duration,
        "speed": instance.speed,
        "distances": distances.metric if distances.matrix is None else "matrix",
        "observed_day": instance.observed is not None,
        "time_windows": instance.windows is not None,
        "durations": None if instance.durations is None else "matrix",
        "optional_customers": None if instance.skip_cost is None else int(np.isfinite(instance.skip_cost).sum()),
        "dimensions": [more.name for more in instance.dimensions],
        "fleet": fleet_rows(instance),
    }


def routes_table(instance: Instance, model: Model, trips: Iterable[Itinerary]) -> Table:
    rows = []
    for number, trip in enumerate(trips, 1):
        row: dict[str, Any] = {
            "route": number,
            **({"vehicle": name} if (name := trip.route.vehicle_type(instance).name) else {}),
            "from": trip.route.start,
            "to": trip.route.end,
            "distance": trip.distance,
        }
        if instance.has_costs:
            row["cost"] = route_costs(instance, trip.route).total
        if trip.times and instance.timed:
            row |= {
                "leaves": time_text(instance, trip.times.start[0]),
                "back": time_text(instance, trip.times.start[-1]),
            }
            row["waiting"] = float(trip.times.waiting.sum())
        if trip.times and instance.tells_time:
            row["minutes" if instance.in_minutes else "duration"] = trip.times.duration
        row["mean peak load" if model.random else "peak load"] = float(trip.load.max())
        if trip.chance_to_fit is not None:
            row["least chance to fit %"] = 100 * float(trip.chance_to_fit.min())
        rows.append(row | {"stops": " ".join(f'"{stop}"' if " " in stop else stop for stop in trip.route.customers)})
    return Table("routes", f"Routes (capacity {capacities(instance)})", rows)


def capacities(instance: Instance) -> str:
    return listing([f"{kind.name or ''} {amount(kind.capacity)}".strip() for kind in instance.vehicle_types])


def money_lines(instance: Instance, plan: Plan, digits: int = 2) -> list[str]:
    """Where the money goes, and who is left out."""
    costs, skipped, lines = plan_costs(instance, plan), plan.left_out(instance), []
    if instance.has_costs:
        parts = zip(costs, ("vehicles", "distance", "hours", "customers left out"), strict=True)
        lines += [
            f"Cost: {costs.total:.{digits}f} = "
            + (" + ".join(f"{cost:.2f} for {what}" for cost, what in parts if cost) or "0")
        ]
    return lines + [f"Left out ({len(skipped)}): {', '.join(skipped)}"] * bool(skipped)


def depots_table(instance: Instance, plan: Plan) -> Table:
    rows = [
        {"depot": depot}
        | ({"name": instance.name_of(instance.index[depot])} if instance.names else {})
        | {"vehicles": "no limit" if vehicles is None else vehicles, "out": sent, "in": received}
        | ({"imbalance": received - sent} if sent != received else {})
        for (depot, (sent, received)), vehicles in zip(
            plan.depot_traffic(instance).items(), instance.vehicles, strict=True
        )
    ]
    return Table("depots", "Depots", rows)


def cost_lines(instance: Instance, model: Model, plan: Plan) -> list[str]:
    unit = instance.distances.unit
    count = len(plan.routes)
    lines = [
        f"Model: {model}",
        f"Distance: {plan.total_distance(instance):.2f}{unit} in {count} route{'s' * (count != 1)}",
    ]
    lines += money_lines(instance, plan)
    if model.return_rule == "nearest":
        misplaced = sum(max(sent - received, 0) for sent, received in plan.depot_traffic(instance).values())
        lines.append(f"Imbalance left: {misplaced} vehicle{'s' * (misplaced != 1)} to move before the next day")
    if model.random and plan.expected_cost is not None:
        interval = plan.expected_cost_interval
        how = f"95 % interval {interval[0]:.2f} to {interval[1]:.2f}" if interval else "exact"
        lines.append(
            f"Expected cost: {plan.expected_cost:.2f}{unit * (not instance.has_costs)} under "
            f"{plan.settings.get('recourse')} ({how})"
        )
    return lines


def advice_line(plan: Plan, under_optimal: float) -> str:
    expected = plan.expected_cost or 0.0
    if expected - under_optimal < max(0.005, 5e-4 * expected):
        return "--recourse optimal would save next to nothing on this plan."
    saving = f"{expected - under_optimal:.2f} ({percent(1 - under_optimal / expected)})"
    return f"--recourse optimal would save about {saving} on this plan, by unloading on the way when that pays."


def rules_table(instance: Instance, model: Model, plan: Plan) -> Table:
    recursion = recursion_for(instance, model, plan.policy)
    rows = [
        {"route": number, "before": rule.customer, "rule": str(rule)}
        for number, route in enumerate(plan.routes, 1)
        for rule in recursion.of(route).rules
    ]
    return Table("rules", "Drivers' rules, by the pickups aboard", rows)


def simulation_tables(instance: Instance, plan: Plan, results: list[Any]) -> list[Table]:
    """For replays, or for risks, of which the plan's own policy is shown in detail."""
    if not hasattr(results[0], "scenarios"):
        return list(map(replay_table, results))
    detailed = min(results, key=lambda risk: risk.recourse != plan.policy)
    tables = [risks_table(results), risky_routes_table(plan, detailed), risky_customers_table(instance, plan, detailed)]
    return tables + (
        [punctuality_table(results), late_customers_table(instance, plan, detailed)] if instance.tells_time else []
    )


def punctuality_table(risks: list["Risk"]) -> Table:
    rows = [
        {
            "recourse": risk.recourse,
            "a stop is late on % of days": 100 * risk.late_chance,
            "minutes late a day": risk.mean_lateness,
        }
        | {"overtime on % of days": 100 * risk.overtime_chance, "minutes of overtime a day": risk.mean_overtime}
        for risk in risks
    ]
    return Table("punctuality", "Lateness and overtime", rows)


def late_customers_table(instance: Instance, plan: Plan, risk: "Risk") -> Table:
    return _by_customer(
        instance, plan, risk.customer_late_chances, "late", f"Stops most often late under {risk.recourse}"
    )


def risks_table(risks: list["Risk"]) -> Table:
    rows = [
        {
            "recourse": risk.recourse,
            "expected cost": risk.expected_cost,
            "by": "recursion" if risk.exact else "simulation",
            "simulated 95 % interval": "{:.2f} to {:.2f}".format(*risk.interval),
            "95th percentile": risk.percentile_95,
            "any failure %": 100 * risk.failure_chance,
            "second-stage vehicles": risk.second_stage_vehicles,
        }
        for risk in risks
    ]
    return Table("risks", f"The day's cost, over {risks[0].scenarios:,} days", rows)


def risky_routes_table(plan: Plan, risk: "Risk") -> Table:
    ranked = sorted(enumerate(risk.route_failure_chances), key=lambda item: -item[1])[:RISKIEST]
    rows = [
        {
            "route": number + 1,
            "from": plan.routes[number].start,
            "to": plan.routes[number].end,
            "fails on % of days": 100 * chance,
        }
        for number, chance in ranked
        if chance > 0
    ]
    return Table("risky-routes", f"Riskiest routes under {risk.recourse}", rows)


def risky_customers_table(instance: Instance, plan: Plan, risk: "Risk") -> Table:
    return _by_customer(instance, plan, risk.customer_failure_chances, "fails", f"Riskiest stops under {risk.recourse}")


def _by_customer(instance: Instance, plan: Plan, chances: dict[str, float], what: str, caption: str) -> Table:
    route_of = {customer: number for number, route in enumerate(plan.routes, 1) for customer in route.customers}
    rows = [
        {"customer": customer}
        | ({"name": instance.name_of(instance.index[customer])} if instance.names else {})
        | {"route": route_of[customer], f"{what} on % of days": 100 * chance}
        for customer, chance in sorted(chances.items(), key=lambda item: -item[1])[:RISKIEST]
        if chance > 0
    ]
    return Table("risky-stops" if what == "fails" else "late-stops", caption, rows)


def replay_table(replay: "Replay") -> Table:
    rows = [
        {"route": f"{prefix}{number}", "distance": driven.distance, "driven": " ".join(driven.path)}
        | {"what happened": "; ".join(driven.events) or ("second stage" if prefix else "as planned")}
        for prefix, routes in (("", replay.routes), ("second stage ", replay.second_stage))
        for number, driven in enumerate(routes, 1)
    ]
    over = f", {percent(replay.cost / replay.planned_cost - 1)} over the plan" if replay.planned_cost else ""
    return Table("replay", f"The observed day under {replay.recourse}: a cost of {replay.cost:.3f}{over}", rows)
