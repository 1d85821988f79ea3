"""Plans as a table with a row a stop, which a planner may edit and hand back."""

from dataclasses import dataclass
from typing import Any

from ...model.errors import InputError
from ...model.instance import Instance
from ...model.itinerary import stop_rows
from ...model.plan import Plan, Route
from ..text.cells import cell_text
from ..text.headers import require_table, table_numbers
from ..text.id_matching import IdMatcher
from ..text.sheets import open_sheets
from ..text.source import Source
from ..text.units import plain_word
from ..versions import require_version
from .plan_json import plan_version

READ_FIELDS = ("route", "stop", "type", "id", "name", "vehicle", "distance_so_far", "format_version")


@dataclass(frozen=True)
class _Stop:
    where: str
    id: str
    is_depot: bool
    kind: str
    number: float | None
    distance_so_far: float | None
    vehicle: str | None


def plan_rows(instance: Instance, plan: Plan) -> list[list[Any]]:
    rows = [row | {"format_version": plan_version(plan, instance)} for row in stop_rows(instance, plan)]
    return [list(rows[0] if rows else READ_FIELDS), *(list(row.values()) for row in rows)]


def read_plan_table(source: Source, instance: Instance) -> Plan:
    table = require_table(source, open_sheets(source), READ_FIELDS, ("route", "id"), ("vehicle", "id"))
    table = table if "route" in table.columns else table.renamed({"vehicle": "route"})
    numbers, matcher = table_numbers([table], ("stop", "distance_so_far")), IdMatcher(source, instance.ids)
    routes: dict[str, list[_Stop]] = {}
    for where, cells in table.records():
        if "format_version" in cells:
            require_version("plan", f"{numbers.count(cells['format_version'], where, 'format_version')}", where)
        if "route" not in cells or "id" not in cells:
            raise InputError(f"{where}: a stop needs its route and its id; fill them in, or remove the row")
        place = matcher.find(cells["id"])
        kind = plain_word(cells.get("type", ""))
        stop = _Stop(
            where=where,
            id=cell_text(cells["id"]) if place is None else instance.ids[place],
            is_depot=kind in ("start", "end") if place is None else place >= instance.customer_count,
            kind=kind,
            number=numbers.signed(cells["stop"], where, "stop") if "stop" in cells else None,
            # Only the order of these matters, so either reading of 1,234 will do.
            distance_so_far=numbers.signed(cells["distance_so_far"], where, "distance_so_far", angle=True)
            if "distance_so_far" in cells
            else None,
            vehicle=cell_text(cells["vehicle"]) if "vehicle" in cells else None,
        )
        routes.setdefault(cell_text(cells["route"]), []).append(stop)
    labels = sorted(routes, key=int) if all(label.isdecimal() and len(label) < 18 for label in routes) else routes
    return Plan(tuple(_route(source, label, routes[label]) for label in labels))


def _route(source: Source, label: str, rows: list[_Stop]) -> Route:
    depots = [stop for stop in rows if stop.is_depot]
    if len(depots) != 2:
        raise InputError(
            f"{rows[0].where}: route {label} has {len(depots)} depot rows; give it two, its start and its end"
        )
    start, end = sorted(depots, key=lambda stop: (stop.kind != "start", stop.kind == "end", stop.number or 0))
    customers = [stop for stop in rows if not stop.is_depot]
    numbers = [stop.number for stop in customers if stop.number is not None]
    if numbers != sorted(numbers):
        # Rows and numbers disagree. The distances show whether the rows were moved or the numbers retyped.
        distances = [stop.distance_so_far for stop in customers if stop.distance_so_far is not None]
        moved = distances != sorted(distances) and rows[0] is start and rows[-1] is end
        if moved or len(numbers) < len(customers):
            source.note(f"route {label} follows its rows, not its stop numbers; sort by stop if you meant those")
        else:
            source.note(
                f"route {label} follows its stop numbers, not its rows; clear the numbers if you meant the rows"
            )
            customers.sort(key=lambda stop: stop.number or 0)
    return Route(start.id, end.id, tuple(stop.id for stop in customers), start.vehicle)
