"""Windows and shifts: as minutes, as clock times, or as one cell such as 08:00-12:00."""

import re
from datetime import time
from typing import Any

import numpy as np

from ...model.distances import Floats
from ...model.errors import InputError
from ..text.cells import cell_text
from ..text.headers import SheetTable
from ..text.notation import clock_minutes, dated
from ..text.numbers import NumberReader, readings
from ..text.spellings import COMPOUND
from ..text.units import split_cell
from .typed import Rows

WINDOW_FIELDS = ("earliest", "latest", "window")
RANGE = re.compile(r"\s*(?:[-–—~～至到]|\bto\b|\bbis\b)\s*|\s*[,;]\s*(?=.*[])]$)", re.IGNORECASE)
ANY_TIME = ("any", "anytime", "any time", "all day", "none", "24h", "24/7", "-", "–", "—", "inf")
DAY = 24 * 60


def without_false_hours(table: SheetTable) -> SheetTable:
    """A column called open or due_date is a window only if it holds times."""

    def is_time(cell: Any) -> bool:
        day, rest = dated(cell)
        first = RANGE.split(rest.strip("[(")) if isinstance(rest, str) else [rest]
        if day and rest in ("", time()):
            return False
        return len(first) < 3 and (
            clock_minutes(first[0]) is not None or bool(readings(cell_text(split_cell(first[0])[0])))
        )

    doubtful = [name for name in WINDOW_FIELDS if name in table.columns and table.meanings[name].rank >= COMPOUND]
    false = []
    for name in doubtful:
        cells = table.sample(table.columns[name])
        single = name == "window" and not any(len(RANGE.split(cell_text(cell))) > 1 for cell in cells)
        flags = set(map(cell_text, cells)) <= {"0", "1"} and not {"earliest", "latest"} <= table.columns.keys()
        false += [name] if single or flags or not any(map(is_time, cells)) else []
    return table.renamed(dict.fromkeys(false))


def split_window(where: str, cells: dict[str, Any]) -> None:
    """In place: a `window` cell becomes `earliest` and `latest`."""
    for name in WINDOW_FIELDS:
        if name in cells and str(cells[name]).casefold() in ANY_TIME:
            del cells[name]
    if "window" not in cells:
        return
    text = cell_text(cells.pop("window"))
    parts = [part.strip("[]() ") for part in RANGE.split(text)]
    if len(parts) > 2:
        raise InputError(f"{where}: '{text}' looks like several time windows, which are not supported; keep one")
    if len(parts) < 2 or cells.keys() & {"earliest", "latest"}:
        raise InputError(
            f"{where}: the time window is '{text}'; give either one like 08:00-12:00, or earliest and latest"
        )
    if clock_minutes(parts[0]) is None and parts[0].isdecimal() and (end := clock_minutes(parts[1])) is not None:
        hour = int(parts[0]) + 12 * (re.search("(?i)p", parts[1]) is not None and 60 * (int(parts[0]) + 12) < end)
        parts[0] = f"{hour}:00"  # as in 2-4 pm
    cells |= {name: part for name, part in zip(("earliest", "latest"), parts, strict=True) if part}


def read_hours(rows: Rows, numbers: NumberReader) -> tuple[Floats, bool]:
    """A row (earliest, latest) for each (where, cells), and whether any was a time of day."""
    for where, cells in rows:
        split_window(where, cells)
    days = [dated(cells[name])[0] for _, cells in rows for name in WINDOW_FIELDS if name in cells]
    first_day = min(filter(None, days), default=None)
    hours, clock = np.tile([0.0, np.inf], (len(rows), 1)), False
    for row, (where, cells) in zip(hours, rows, strict=True):
        for side, name in enumerate(WINDOW_FIELDS[:2]):
            if name in cells:
                day, rest = dated(cells[name])
                minutes = clock_minutes(rest)
                clock |= minutes is not None
                row[side] = numbers.amount(rest or cells[name], where, name) if minutes is None else minutes
                row[side] += (
                    DAY * (day - first_day).days if day and first_day else DAY * (side == 1 and minutes == 0 < row[0])
                )
        if row[1] < row[0]:
            raise InputError(
                f"{where}: latest ({cells['latest']}) is before earliest ({cells['earliest']}); swap them, "
                "or for the next morning write a time such as 30:00"
            )
    return hours, clock


def hours_fields(earliest: float, latest: float, clock: bool) -> dict[str, Any]:
    """The inverse, for one row."""

    def written(minutes: float) -> Any:
        return (
            f"{int(minutes) // 60:02}:{int(minutes) % 60:02}"
            if clock and minutes % 1 == 0 and minutes < 60_000
            else minutes
        )

    bounds = {"earliest": float(earliest), "latest": float(latest)}
    return {
        name: written(minutes) for name, minutes in bounds.items() if minutes < np.inf and (minutes or latest < np.inf)
    }
