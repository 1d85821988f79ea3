"""An instance's facts, and a plan's costs, bound, punctuality and steadiness in sentences.

A function that returns lines returns none where it has nothing to say.
"""

from typing import Any

import numpy as np

from ..formats.fields.fleet import fleet_rows
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.plan.evaluator import Activities, Costs
from ..model.plan.plan import Plan
from .wording import amount, duration_text, percent, plural

OFTEN = 0.05  # of days, for one stop or route
LEAST_SHOWN_COST = 0.005  # anything less would read as 0.00
LEAST_SAVING_SHARE = 5e-4  # of the expected cost; a smaller saving is not worth advising
BOUND_TOLERANCE = 1e-6


def instance_facts(instance: Instance) -> dict[str, Any]:
    """Return what `info` tells of an instance."""
    facts: dict[str, Any] = {
        "name": instance.name,
        "customers": instance.customer_count,
        "depots": len(instance.vehicles),
    }
    if instance.sites:
        facts["unloading_sites"] = instance.sites
    return facts | {
        "vehicles": dict(zip(instance.depot_ids, instance.vehicles, strict=True)),
        "capacity": instance.capacity,
        "total_delivery": float(instance.delivery.sum()),
        "total_pickup": float(instance.pickup.sum()),
        "total_service": float(instance.service.sum()),
        "max_duration": instance.max_duration,
        "speed": instance.speed,
        "distances": instance.distances.metric if instance.distances.matrix is None else "matrix",
        "observed_day": instance.observed is not None,
        "time_windows": instance.windows is not None,
        "durations": None if instance.durations is None else "matrix",
        "optional_customers": None if instance.skip_cost is None else int(np.isfinite(instance.skip_cost).sum()),
        "dimensions": [dimension.name for dimension in instance.dimensions],
        "fleet": fleet_rows(instance),
    }


def cost_lines(instance: Instance, model: Model, plan: Plan) -> list[str]:
    """Return all that the terminal says below a plan's tables."""
    routes = len(plan.routes)
    return [
        f"Model: {model}",
        f"Distance: {plan.total_distance(instance):.2f}{instance.distances.unit} in {routes} {plural('route', routes)}",
        *money_lines(instance, plan),
        *_imbalance_lines(instance, model, plan),
        *_expected_cost_lines(instance, model, plan),
        *_punctuality_lines(instance, model, plan),
        *bound_lines(instance, plan),
        *steadiness_lines(plan),
    ]


def money_lines(instance: Instance, plan: Plan) -> list[str]:
    """Say where the money goes, who is late, and who is left out."""
    lines = []
    if instance.has_costs:
        costs = plan.costs(instance)
        lines.append(f"Cost: {costs.total:.2f} = {' + '.join(cost_terms(costs)) or '0'}")
    lines += delay_lines(instance, plan)

    left_out = plan.left_out(instance)
    if left_out:
        lines.append(f"Left out ({len(left_out)}): {', '.join(left_out)}")
    return lines


def cost_terms(costs: Costs) -> list[str]:
    """Write each part of a cost that is not nil, with what it is for."""
    parts = {
        "vehicles": costs.fixed,
        "distance": costs.distance,
        "hours": costs.hours,
        "lateness": costs.lateness,
        "overtime": costs.overtime,
        "customers left out": costs.skipping,
    }
    return [f"{cost:.2f} for {purpose}" for purpose, cost in parts.items() if cost]


def delay_lines(instance: Instance, plan: Plan) -> list[str]:
    """Name the stops that are planned to be late, and the routes that are planned to have overtime."""
    if not instance.tells_time:
        return []
    late = []
    overtime = []
    for number, route in plan.numbered:
        day = Activities(instance, route)
        delays = zip(route.customers, day.minutes_late[day.visits], strict=True)
        late += [f"{stop} by {duration_text(instance, minutes)}" for stop, minutes in delays if minutes]
        if day.overtime:
            overtime.append(f"{duration_text(instance, day.overtime)} on route {number}")
    lists = {"Late": late, "Overtime": overtime}
    return [f"{heading} ({len(entries)}): {', '.join(entries)}" for heading, entries in lists.items() if entries]


def _imbalance_lines(instance: Instance, model: Model, plan: Plan) -> list[str]:
    if model.return_rule != "nearest":
        return []
    misplaced = sum(max(sent - received, 0) for sent, received in plan.depot_traffic(instance).values())
    return [f"Imbalance left: {misplaced} {plural('vehicle', misplaced)} to move before the next day"]


def _expected_cost_lines(instance: Instance, model: Model, plan: Plan) -> list[str]:
    if plan.expected_cost is None or not (model.random or plan.expected_cost_interval):
        return []
    unit = "" if instance.has_costs else instance.distances.unit
    precision = "exact"
    if plan.expected_cost_interval:
        low, high = plan.expected_cost_interval
        precision = f"95 % interval {low:.2f} to {high:.2f}"
    circumstances = f"under {plan.settings.get('recourse')}" if model.random else "in traffic"
    return [f"Expected cost: {plan.expected_cost:.2f}{unit} {circumstances} ({precision})"]


def _punctuality_lines(instance: Instance, model: Model, plan: Plan) -> list[str]:
    if plan.punctuality:
        # Slack is no advice for a plan that may be late, or that had to give up its promise.
        gave_up_promise = any("--on-time" in warning for warning in plan.warnings)
        may_advise_slack = not gave_up_promise and not instance.allows_delays
        return _simulated_punctuality_lines(model, plan.punctuality, may_advise_slack)
    days_are_alike = not model.random and not model.travel_cv
    if instance.windows is not None and days_are_alike and not delay_lines(instance, plan):
        return ["Lateness and overtime: none, if every leg takes its planned time; --travel-cv 0.2 lets them vary."]
    return []


def _simulated_punctuality_lines(model: Model, chances: dict[str, Any], may_advise_slack: bool) -> list[str]:
    """Say how often the plan is late, and advise on the options that would change that."""
    by_customer = chances["customer_late_chances"]
    worst_chance = max(by_customer.values(), default=0)
    line = f"Lateness: somewhere on {percent(chances['late_chance'])} of days"
    if worst_chance:
        line += f", most often at {max(by_customer, key=by_customer.get)}, on {percent(worst_chance)}"
    line += f". Overtime: on {percent(chances['overtime_chance'])} of days."

    is_often = max([worst_chance, *chances["route_overtime_chances"]]) > OFTEN
    if is_often and not model.on_time and may_advise_slack:
        traffic = "" if model.travel_cv else ", and --travel-cv 0.2 counts traffic"
        return [line, f"That is often. --on-time 0.95 plans slack where it is needed{traffic}."]
    if not model.travel_cv:
        line += " That is without traffic; see --travel-cv."
    return [line]


def bound_lines(instance: Instance, plan: Plan) -> list[str]:
    """Say how far the plan can be from the optimum, if it has a lower bound."""
    bound = plan.lower_bound
    if bound is None:
        return []

    cost = plan.costs(instance).total
    if plan.proven_optimal and cost <= bound * (1 + BOUND_TOLERANCE):
        claim = f"this plan is optimal; no plan costs less than its {cost:.2f}"
    else:
        # Both figures are rounded to the safe side.
        claim = f"no plan costs less than {np.floor(100 * bound) / 100:.2f}"
        if bound:
            gap_per_cent = np.ceil(1e4 * max(cost / bound - 1, 0)) / 100
            claim += f"; this one is at most {gap_per_cent:.2f} % above"
    return [" ".join([f"Bound: {claim}.", *plan.bound_remarks])]


def steadiness_lines(plan: Plan) -> list[str]:
    """Say how many stops a steady plan has moved, and what keeping the others in place costs."""
    steadiness = plan.steadiness
    if "move_must_save" not in steadiness:
        return []
    between_trips = sum("to_trip" in move for move in steadiness["moves"])
    moved = sum(1 for move in steadiness["moves"] if move["from"] and move["to"]) - between_trips
    line = f"Steady: {moved} {plural('stop', moved)} moved to another route"
    if between_trips:
        line += f", and {between_trips} to another trip"
    line += f"; a move had to save {amount(steadiness['move_must_save'])}, or be needed."
    if "cost" not in steadiness:  # no fresh plan was made to compare with
        return [line]

    price = steadiness["cost"]
    if price < LEAST_SHOWN_COST:
        return [f"{line} No fresh plan was cheaper."]
    return [f"{line} A fresh plan would cost {price:.2f} less ({percent(price / (plan.expected_cost or 1))})."]


def advice_line(plan: Plan, under_optimal: float) -> str:
    """Say what `--recourse optimal` would save, given the plan's expected cost under it."""
    expected = plan.expected_cost or 0.0
    if expected - under_optimal < max(LEAST_SHOWN_COST, LEAST_SAVING_SHARE * expected):
        return "--recourse optimal would save next to nothing on this plan."
    saving = f"{expected - under_optimal:.2f} ({percent(1 - under_optimal / expected)})"
    return f"--recourse optimal would save about {saving} on this plan, by unloading on the way when that pays."
