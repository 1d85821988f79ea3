"""The report: one page with no script and nothing to fetch."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from .. import __version__
from ..formats.text.files import write_atomically
from ..model.instance import Instance
from ..model.itinerary import Itinerary, itinerary
from ..model.options import Model
from ..model.plan import Plan
from ..model.uncertainty import Uncertainty
from ..notes import printable
from ..recourse.exact import recursion_for
from ..recourse.replay import Replay
from ..recourse.risk import Risk
from . import charts, summaries
from .layout import positions, route_colours
from .wording import amount, percent

MOST_LABELS = 120
INSTRUCTIONS = {
    "detour": "If a pickup does not fit: fill up, unload at the nearest depot, come back for the rest, and go on.",
    "preventive": "Follow each stop's rule. If a pickup still does not fit: fill up, unload at a depot, come back.",
    "split": "If a pickup does not fit: take what fits, report what is left, and go on.",
    "reoptimise": "If a stop's rule applies or its pickup does not fit: drive to the end depot, and report.",
}
INSTRUCTIONS["optimal"] = INSTRUCTIONS["preventive"]


def write_report(
    path: Path,
    instance: Instance,
    model: Model,
    plan: Plan,
    risks: list[Risk],
    replays: list[Replay],
    backtests: list[Any],
) -> None:
    """The first of the `risks` is the one shown in detail."""
    risk = risks[0] if risks else None
    trips = [itinerary(instance, route, model) for route in plan.routes]
    points, height = charts.fitted_map(positions(instance))
    small = instance.customer_count <= MOST_LABELS
    rules = _rules(instance, model, trips, risk.recourse) if risk else {}
    routes = [
        {"trip": trip, "colour": colour, "line": points[trip.path], "load": charts.load_chart(instance, model, trip)}
        | {"arrows": charts.arrows(points[trip.path], 4 if small else 3)}
        for trip, colour in zip(trips, route_colours(instance, plan, points), strict=True)
    ]
    search = plan.search
    context: dict[str, Any] = {
        "instance": instance,
        "model": model,
        "plan": plan,
        "version": __version__,
        "unit": instance.distances.unit,
        "points": points,
        "map_height": height,
        "small": small,
        "routes": routes,
        "routes_table": summaries.routes_table(instance, model, trips),
        "depots_table": summaries.depots_table(instance, plan),
        "replays": [summaries.replay_table(replay) for replay in replays or []],
        "convergence": charts.convergence_chart(search.convergence, search.seconds)
        if search and search.convergence
        else None,
        "risk": risk,
        "rules": rules,
    }
    if risk:
        context |= {
            "histogram": charts.cost_histogram(risk.costs, risk.distance),
            "risks_table": summaries.risks_table(risks),
            "risky_stops": summaries.risky_customers_table(instance, plan, risk),
            "instruction": INSTRUCTIONS[risk.recourse],
        }
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"amount": amount, "percent": percent, "points": charts.points_text}
    write_atomically(path, printable(environment.get_template("report.html").render(context)))


def _rules(instance: Instance, model: Model, trips: list[Itinerary], policy: str) -> dict[str, str]:
    """What the driver checks before each stop, where the policy has such a check."""
    if policy in ("optimal", "preventive"):
        recursion = recursion_for(instance, model, policy)
        return {rule.customer: str(rule) for trip in trips for rule in recursion.of(trip.route).rules if rule.spans}
    if policy != "reoptimise":
        return {}
    margins, rules = Uncertainty(instance, model).margins(), {}
    for trip in trips:
        stops = trip.path[1:-1]
        for stop, most in list(zip(stops, instance.rooms(stops, True, trip.capacity) - margins[stops], strict=True))[
            1:
        ]:
            rules[instance.ids[stop]] = f"with more than {max(most // 1, 0):.0f} aboard, give up"
    return rules
