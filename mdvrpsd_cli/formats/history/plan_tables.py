"""Reads what was filled in as collected in a plan's table, and finds out which day that was."""

import re
from collections.abc import Collection, Iterator
from datetime import date
from typing import Any

from ...model.errors import InputError
from ...model.plan.groups import CANCELLED, CLOSED
from ..fields.typed import Cells, Rows
from ..text.cells import cell_text
from ..text.dates import read_dates
from ..text.headers import find_table
from ..text.positions import position_in
from ..text.sheets import Sheet
from ..text.source import Source
from ..text.statuses import STATUS_ADVICE, status_of, with_status_column
from ..text.tables import SheetTable, table_numbers
from ..text.units import plain_word
from .visits import Visit, read_amount

PLAN_FIELDS = (
    "route",
    "stop",
    "type",
    "id",
    "part",
    "date",
    "collected",
    "done_at",
    "status",
    "planned_as",
    "settings",
)
ROUTE_ENDS = ("start", "end")  # The end of an open route has a customer's id, but is no second visit.
DATE_IN_SETTINGS = re.compile(r"(?:^|;)\s*date=(\d{4}-\d\d-\d\d)")
DATE_IN_NAME = re.compile(r"(?<!\d)(20\d\d([-_.]?)\d\d\2\d\d|\d\d?[-_.]\d\d?[-_.]20\d\d)(?!\d)")


def find_plan_tables(sheets: list[Sheet]) -> list[SheetTable]:
    """Return the plan's table of each sheet that has one. A log with statuses is read in the same way."""
    found = [find_table(sheet, PLAN_FIELDS, _is_a_plan_or_a_log) for sheet in sheets]
    tables = [with_status_column(table) for table in found if table]
    return [table for table in tables if _is_a_plan(table.columns) or "status" in table.columns]


def _is_a_plan_or_a_log(fields: Collection[str]) -> bool:
    return _is_a_plan(fields) or {"id", "collected", "done_at"} <= set(fields)


def _is_a_plan(fields: Collection[str]) -> bool:
    # A table that we wrote is known even without `collected`, or its planned pickups would pass for real ones.
    return {"route", "stop", "id", "collected"} <= set(fields) or {"id", "planned_as"} <= set(fields)


def visits_of_a_plan(table: SheetTable, dated: bool, before: date | None) -> Iterator[Visit]:
    """Yield what was filled in as collected, unless that was on the day `before` or later."""
    source = table.source
    if "collected" not in table.columns:
        raise InputError(f"{source.path}: this plan's table has no column collected; add it, with what each stop gave")
    records = list(table.records())
    filled = [
        (where, cells)
        for where, cells in records
        if "id" in cells and "collected" in cells and plain_word(cells.get("type", "")) not in ROUTE_ENDS
    ]
    if dated:
        filled = _served(source, filled)
    if not filled:
        if dated:  # It is a morning's plan, which is no record yet.
            return
        raise InputError(
            f"{source.path}: its column collected is empty; fill in what each stop gave, with 0 for nothing"
        )

    day_by_cell = _days_of_a_plan(source, records) if dated else {}
    numbers = table_numbers([table], ("collected",))
    for where, cells in filled:
        day = day_by_cell.get(cells.get("date"), "")
        if not (before and isinstance(day, date) and day >= before):
            amount = read_amount(cells["collected"], numbers, where)
            yield Visit(where, cells["id"], day, amount, cell_text(cells.get("part", "")))


def _served(source: Source, filled: Rows) -> Rows:
    """Return the rows without those of cancelled and closed stops, whose 0 says nothing of their pickups."""

    def status(cells: Cells) -> str | None:
        return status_of(cells.get("status", ""))

    unknown = [(where, cells["status"]) for where, cells in filled if status(cells) is None]
    if unknown:
        where, cell = unknown[0]
        cause = f"the status '{cell_text(cell)}' is not known, so such rows count as visits"
        source.warn(f"{position_in(source, where)}: {cause}; {STATUS_ADVICE}")
    return [(where, cells) for where, cells in filled if status(cells) not in (CANCELLED, CLOSED)]


def _days_of_a_plan(source: Source, records: Rows) -> dict[Any, date | str]:
    """Return the day that each cell of the column date stands for, and under None the day of a row without one.

    A table without such a column has the date in its file's name, or else that in its settings. Failing those, its day
    is only a label.
    """
    recorded = _date_in_settings(records)
    named = _date_in_name(source, recorded)
    cells = list(dict.fromkeys(cells["date"] for _, cells in records if "date" in cells))
    written = _dates_near(source, cells, recorded or named)

    if named:
        _tell_if_name_differs(source, named, list(written.values()), recorded)

    if day := next(iter(written.values()), named or recorded):
        return {cell: written.get(cell, day) for cell in (None, *cells)}
    labels: dict[Any, date | str] = {cell: cell_text(cell) for cell in cells}
    return labels | {None: next(iter(labels.values()), source.path.stem)}


def _tell_if_name_differs(source: Source, named: date, written: list[date], recorded: date | None) -> None:
    if written and named not in written:
        source.warn(f"its column date says {written[0]}, which is used, but its name says {named}; mend one of them")
    elif not written and recorded not in (None, named):
        source.note(f"it is taken to be of {named}, as its name says, though it was planned for {recorded}")


def _date_in_settings(records: Rows) -> date | None:
    matches = (DATE_IN_SETTINGS.search(cell_text(cells.get("settings", ""))) for _, cells in records)
    texts = [match[1] for match in matches if match]
    return next(iter(read_dates(texts).by_cell.values()), None)


def _date_in_name(source: Source, recorded: date | None) -> date | None:
    """Return the date in the file's name. One in a looser form counts only for a table whose settings have none."""
    match = DATE_IN_NAME.search(source.path.stem)
    if match is None and recorded:
        return None
    text = match[1] if match else source.path.stem
    return _dates_near(source, [text], recorded).get(text)


def _dates_near(source: Source, cells: list[Any], anchor: date | None) -> dict[Any, date]:
    """Read the cells with the day or the month first, whichever brings them nearer to a date that is known."""
    dates, order_is_guessed = read_dates([*cells, anchor] if anchor else cells)
    if order_is_guessed:
        source.note("dates such as 05/01/2026 are read with the day first")
    return {cell: dates[cell] for cell in cells if cell in dates}
