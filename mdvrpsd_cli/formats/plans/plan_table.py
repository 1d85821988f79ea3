"""Plans as a table with a row a stop, which a planner may edit, fill in and hand back."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...model.errors import InputError
from ...model.instance import Instance
from ...model.options import OPTION_NAMES
from ...model.plan import Plan
from ...model.route import Kind
from ..text.cells import cell_text
from ..text.headers import require_table, table_numbers
from ..text.id_matching import IdMatcher
from ..text.notation import clock_minutes
from ..text.numbers import NumberReader
from ..text.sheets import open_sheets
from ..text.source import Source
from ..text.units import plain_word
from ..versions import require_version
from .edited_figures import warn_of_edited_figures
from .plan_json import checked_estimates, checked_settings, plan_version
from .table_edits import PLANNED_AS, Row, edited_routes

NUMBERS = ("stop", "distance_so_far", "collected", "pickup_mean", "pickup_sd")
READ_FIELDS = (
    "route",
    "type",
    "id",
    "part",
    "name",
    "vehicle",
    *NUMBERS,
    "leaves_at",
    "planned_as",
    "settings",
    "format_version",
)
KEPT_SETTINGS = (*OPTION_NAMES, "recourse", "waiting", "start_time", "date")
LEFT_OUT = "left out"
WHOLE_NUMBER = re.compile(r"^(\d+)[.,]0+$")  # pandas writes 1.0 in a column that has blanks


def plan_rows(instance: Instance, plan: Plan, rules: Mapping[str, str]) -> list[list[Any]]:
    """`rules` are the drivers', by customer."""
    model = plan.model(instance)
    settings = plan.settings | model.as_dict() | ({"recourse": plan.policy} if model.random else {})
    kept = "; ".join(f"{name}={settings[name]}" for name in KEPT_SETTINGS if settings.get(name) is not None)
    rows = plan.rows(instance)
    rows += [
        {"type": LEFT_OUT, "id": name, "name": instance.name_of(instance.index[name])}
        for name in plan.left_out(instance)
    ]
    for at, row in enumerate(rows):
        row |= {"format_version": plan_version(plan, instance), "collected": None}
        row |= {"rule": rules.get(row.get("part") or row["id"]) if row["type"] == "customer" else None} if rules else {}
        row["planned_as"] = f"route {row['route']}, stop {row['stop']}" if row.get("stop") is not None else None
        row["settings"] = kept if row["type"] == "start" or not at else None
    header = list({name: None for row in ({"route": 0}, *rows) for name in row}) if rows else list(READ_FIELDS)
    return [header, *(list(map(row.get, header)) for row in rows)]


def read_plan_table(source: Source, instance: Instance) -> Plan:
    table = require_table(source, open_sheets(source), READ_FIELDS, ("route", "id"), ("vehicle", "id"))
    table = table if "route" in table.columns else table.renamed({"vehicle": "route"})
    numbers, matcher = table_numbers([table], (*NUMBERS, "leaves_at")), IdMatcher(source, instance.ids)
    records = [(where, cells) for where, cells in table.records() if plain_word(cells.get("type", "")) != Kind.BREAK]
    rows = [_row(instance, where, cells, numbers, matcher) for where, cells in records]
    rows = _with_reloads(rows) if any(kind.max_trips > 1 for kind in instance.types) else rows
    routes, changes = edited_routes(source, rows)
    if not (settings := _settings(records)):
        policy = ", under reoptimise" * instance.model.random
        source.note(
            f"this table does not keep its settings, so unless options say otherwise it has {instance.model}{policy}"
        )
    customers = [
        (row, cells) for row, (_, cells) in zip(rows, records, strict=True) if not row.is_depot and not row.call
    ]
    visited = {customer for route in routes.values() for customer in route.customers}
    has_own = instance.pickup_sd is not None or "pickup_cv" in settings
    collected = {
        row.id: numbers.amount(cells["collected"], row.where, "collected")
        for row, cells in customers
        if "collected" in cells
    }
    plan = Plan(
        tuple(routes.values()),
        settings=settings,
        skipped=tuple(row.id for row, _ in customers if row.id not in visited),
        estimates=checked_estimates({} if has_own else _estimates(customers, numbers), str(source.path)),
        changes=tuple(changes),
        collected=collected if "collected" in table.columns else None,
    )
    warn_of_edited_figures(table, instance, plan)
    return plan


def _row(instance: Instance, where: str, cells: dict[str, Any], numbers: NumberReader, matcher: IdMatcher) -> Row:
    if "format_version" in cells:
        require_version("plan", f"{numbers.count(cells['format_version'], where, 'format_version')}", where)
    kind = plain_word(cells.get("type", ""))
    if ("route" not in cells and kind != plain_word(LEFT_OUT)) or "id" not in cells:
        raise InputError(f"{where}: a stop needs its route and its id; fill them in, or remove the row")
    place, planned = matcher.find(cells.get("part", cells["id"])), PLANNED_AS.fullmatch(str(cells.get("planned_as")))
    driven = cells.get("distance_so_far")
    call, is_depot = _part_played(instance, place, kind)
    return Row(
        call=call,
        where=where,
        id=cell_text(cells["id"]) if place is None else instance.ids[place],
        route=WHOLE_NUMBER.sub(r"\1", cell_text(cells["route"])) if "route" in cells else None,
        is_depot=is_depot,
        kind=kind,
        number=numbers.signed(cells["stop"], where, "stop") if "stop" in cells else None,
        # Only the order of these matters, so either reading of 1,234 will do.
        distance_so_far=None if driven is None else numbers.signed(driven, where, "distance_so_far", angle=True),
        vehicle=cell_text(cells["vehicle"]) if "vehicle" in cells else None,
        leaves_at=_leaving(cells["leaves_at"], where, numbers) if "leaves_at" in cells else None,
        planned=(planned[1], int(planned[2])) if planned else None,
    )


def _leaving(cell: Any, where: str, numbers: NumberReader) -> float:
    minutes = clock_minutes(cell)
    return numbers.amount(cell, where, "leaves_at") if minutes is None else minutes


def _part_played(instance: Instance, place: int | None, kind: str) -> tuple[Kind | None, bool]:
    """The call that a row is, if any; and whether it is one of its route's two ends, which may be open."""
    role, may_be_open = "" if place is None else instance.role_of(place), any(own.is_open for own in instance.types)
    call = Kind.UNLOAD if role == "unloading" or kind == Kind.UNLOAD else Kind.RELOAD if kind == Kind.RELOAD else None
    is_an_end = role == "depot" or (kind == "start" and not role) or (kind == "end" and (not role or may_be_open))
    return call, is_an_end and not call


def _estimates(customers: list[tuple[Row, dict[str, Any]]], numbers: NumberReader) -> dict[str, list[float]]:
    return {
        row.id: [numbers.amount(cells[name], row.where, name) for name in NUMBERS[3:]]
        for row, cells in customers
        if cells.keys() >= set(NUMBERS[3:])
    }


def _with_reloads(rows: list[Row]) -> list[Row]:
    """A depot's row that is neither its route's first nor its last, and is not typed as such, is a reload."""
    depots: dict[str | None, list[Row]] = {}
    for row in (row for row in rows if row.is_depot):
        depots.setdefault(row.route, []).append(row)
    inner = [row for own in depots.values() for row in own[1:-1] if row.kind not in ("start", "end")]
    return [replace(row, is_depot=False, call=Kind.RELOAD) if row in inner else row for row in rows]


def table_settings(source: Source) -> dict[str, Any]:
    return _settings(list(require_table(source, open_sheets(source), READ_FIELDS, ("id", "settings")).records()))


def _settings(records: list[tuple[str, dict[str, Any]]]) -> dict[str, Any]:
    given = {cell_text(cells["settings"]): where for where, cells in records if "settings" in cells}
    if not given:
        return {}
    (text, where), *others = given.items()
    if others:
        raise InputError(f"{others[0][1]}: the settings differ from those in {where}; make them equal, or clear one")
    settings: dict[str, Any] = {}
    for name, _, value in (part.strip().partition("=") for part in text.split(";") if part.strip()):
        if name not in KEPT_SETTINGS or not value:
            raise InputError(f"{where}: '{name}' is no setting; write name=value, of {', '.join(KEPT_SETTINGS)}")
        try:
            settings[name] = float(value)
        except ValueError:
            settings[name] = {"true": True, "false": False}.get(value.lower(), value)
    return checked_settings(settings, where)
