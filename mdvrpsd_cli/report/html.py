"""The report and the drivers' sheets: each is one page with nothing to fetch.

The functions here gather the variables that the files in `templates/` use, section by section.
"""

import base64
import hashlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from .. import __version__
from ..formats.text.files import write_atomically
from ..model.doubts.warnings import warnings_so_far
from ..model.job.columns import unread_titles
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.plan.evaluator import Activities
from ..model.plan.plan import Plan
from ..notes import printable
from ..recourse.backtest import Backtest
from ..recourse.policies import policy_named
from ..recourse.replay import Replay
from ..recourse.risk import Risk
from . import charts, plan_tables, risk_tables, summaries
from .backtests import backtest_tables, backtest_verdict
from .changes import Changes
from .column_tables import column_tables
from .dispatch_tables import changes_table, late_table, stranded_table, unchanged_lines
from .driver_sheets import driver_sheets
from .report_map import map_variables
from .tables import Table
from .timeline import timeline
from .wording import amount, percent, plain_model

TEMPLATES = Path(__file__).with_name("templates")
SCRIPTS = ("map.js", "search.js", "sorting.js")  # each may use what those before it declare
MOST_LOAD_CHARTS = 24

Variables = dict[str, Any]


def write_sheets(
    path: Path, instance: Instance, model: Model, plan: Plan, policy: str, show: Sequence[str] | None
) -> None:
    """Write a page with a sheet for each driver. `show` chooses among the user's own columns."""
    _write(path, "sheets.html", _sheet_variables(Changes(instance, plan), model, policy, show))


def write_report(
    path: Path,
    instance: Instance,
    model: Model,
    plan: Plan,
    risks: list[Risk],
    replays: list[Replay],
    backtests: list[Backtest],
) -> None:
    """Write the whole report, which ends with the sheets. The first of the `risks` is the one shown in detail."""
    risk = risks[0] if risks else None
    changes = Changes(instance, plan)
    routes = list(changes.routes.values())
    variables = _sheet_variables(changes, model, risk.recourse if risk else plan.policy, None)
    variables |= map_variables(changes) | _script_variables()
    costs = plan.costs(instance)
    variables |= {
        "model_words": plain_model(model),
        "costs": costs,
        "cost_terms": summaries.cost_terms(costs),
        "delays": summaries.delay_lines(instance, plan),
        "loads": _load_charts(instance, model, routes, risk),
        "timeline": timeline(instance, routes),
        "routes_table": _routes_table(changes, model, risk),
        "moves_table": plan_tables.moves_table(plan),
        "changes_table": changes_table(changes),
        "stranded_table": stranded_table(changes),
        "late_table": late_table(changes),
        "depots_table": plan_tables.depots_table(instance, plan),
        "reasons_table": plan_tables.reasons_table(instance, model, plan),
        "remarks": [
            *unchanged_lines(changes),
            *summaries.bound_lines(instance, plan),
            *summaries.steadiness_lines(plan),
        ],
        "replays": [risk_tables.replay_table(plan, replay) for replay in replays],
        "column_tables": column_tables(instance.columns, with_doubts=True),
        "unread_columns": unread_titles(instance.columns),
        "convergence": None,
        "risk": risk,
    }
    if plan.search and plan.search.convergence:
        variables["convergence"] = charts.convergence_chart(plan.search.convergence, plan.search.seconds)
    if risks:
        variables |= _risk_variables(instance, plan, risks, backtests)
    _write(path, "report.html", variables)


def _sheet_variables(changes: Changes, model: Model, policy: str, show: Sequence[str] | None) -> Variables:
    """Return the variables that both pages use."""
    instance = changes.instance
    plan = changes.plan
    return {
        "instance": instance,
        "model": model,
        "plan": plan,
        "version": __version__,
        "warnings": list(dict.fromkeys([*warnings_so_far(), *plan.warnings])),
        "unit": instance.distances.unit,
        "sheets": driver_sheets(changes, model, policy, show),
    }


def _script_variables() -> Variables:
    parts = [(TEMPLATES / name).read_text(encoding="utf-8") for name in SCRIPTS]
    script = "\n".join(['"use strict";', *parts])
    # The page's security policy lets only the script with this hash run.
    return {"script": script, "script_hash": base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}


def _load_charts(
    instance: Instance, model: Model, routes: list[Activities], risk: Risk | None
) -> dict[int, charts.LineChart]:
    """Chart the tightest routes, by their index: those likeliest to fail, or without a risk the fullest."""
    tightness = risk.route_failure_chances if risk else [route.load.max() / route.vehicle.capacity for route in routes]
    tightest = sorted(range(len(routes)), key=lambda index: -tightness[index])[:MOST_LOAD_CHARTS]
    return {index: charts.load_chart(instance, model, routes[index]) for index in sorted(tightest)}


def _routes_table(changes: Changes, model: Model, risk: Risk | None) -> Table:
    """Return the terminal's table of routes in plainer terms: with rounder figures, and stops counted, not listed."""
    table = plan_tables.routes_table(changes, model)
    for row, route in zip(table.rows, changes.routes.values(), strict=True):
        del row["stops"]  # it comes back as a later column
        row.pop("least chance to fit %", None)
        peak_load = row.pop("mean peak load" if model.random else "peak load")
        row["fullest, % of capacity"] = round(100 * peak_load / route.vehicle.capacity)
        for heading in ("minutes", "waiting", "late", "overtime"):
            if heading in row and changes.instance.in_minutes:
                row[heading] = round(row[heading])
        row["stops"] = len(route.route.customers)
    if risk:
        _add_risk_columns(table, risk)
    return table


def _add_risk_columns(routes_table: Table, risk: Risk) -> None:
    some_unload_early = any(risk.route_unloading_chances)
    for index, row in enumerate(routes_table.rows):
        row["runs out of room, % of days"] = round(100 * risk.route_overflow_chances[index])
        if some_unload_early:
            row["unloads early, % of days"] = round(100 * risk.route_unloading_chances[index])


def _risk_variables(instance: Instance, plan: Plan, risks: list[Risk], backtests: list[Backtest]) -> Variables:
    """Return the variables of the section "When pickups vary"."""
    risk = risks[0]
    variables = {
        "histogram": charts.cost_histogram(risk.costs, risk.cost),
        "policy_words": policy_named(risk.recourse).summary,
        "policies_table": _policies_table(risks),
        "risky_stops": risk_tables.risky_customers_table(instance, plan, risk),
        "late_stops": risk_tables.late_customers_table(instance, plan, risk),
        "backtest_tables": [],
        "backtest_verdict": [],
    }
    if backtests:
        detailed = next((backtest for backtest in backtests if backtest.recourse == risk.recourse), backtests[0])
        variables["backtest_tables"] = backtest_tables(backtests, detailed)
        variables["backtest_verdict"] = backtest_verdict(detailed)
    return variables


def _policies_table(risks: list[Risk]) -> Table:
    rows = [
        {
            "what drivers do": f"{policy_named(risk.recourse).summary} ({risk.recourse})",
            "an average day": risk.expected_cost,
            "19 days in 20 stay under": risk.percentile_95,
            "routes out of room a day": sum(risk.route_overflow_chances),
            "routes unloading early": sum(risk.route_unloading_chances),
            "second-round vehicles": risk.second_stage_vehicles,
        }
        for risk in risks
    ]
    return Table("risks", "", rows)


def _write(path: Path, template: str, variables: Variables) -> None:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"amount": amount, "percent": percent, "points": charts.points_text}
    write_atomically(path, printable(environment.get_template(template).render(variables)))
