"""Windows and shifts: as minutes, as clock times, or as one cell such as 08:00-12:00."""

import re
from datetime import UTC, datetime, time, timedelta
from typing import Any

import numpy as np

from ...model.distances import Floats
from ...model.errors import InputError
from ..draft import Draft
from ..text.cells import cell_text
from ..text.headers import SheetTable
from ..text.notation import Timekeeping, clock_minutes, dated, zoned
from ..text.numbers import NumberReader, readings
from ..text.source import Source
from ..text.spellings import COMPOUND
from ..text.units import Measured, split_cell
from .typed import Rows

WINDOW_FIELDS = ("earliest", "latest", "window")
RANGE = re.compile(r"\s*(?:[-–—~～至到]|\bto\b|\bbis\b)\s*|\s*[,;]\s*(?=.*[])]$)", re.IGNORECASE)
ANY_TIME = ("any", "anytime", "any time", "all day", "none", "24h", "24/7", "-", "–", "—", "inf")
BOUNDS = WINDOW_FIELDS[:2]
DAY, LONGEST_NIGHT = 24 * 60, 15 * 60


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


def read_hours(rows: Rows, numbers: NumberReader, source: Source | None = None) -> tuple[Floats, bool]:
    """A row (earliest, latest) for each (where, cells), and whether any was a time of day."""
    for where, cells in rows:
        split_window(where, cells)
    times = _settled_times(rows, numbers, source) if source else Timekeeping()
    hours, clock = np.tile([0.0, np.inf], (len(rows), 1)), False
    for row, (where, cells) in zip(hours, rows, strict=True):
        days, of_day = list[Any](), list[bool]()
        for side, name in ((side, name) for side, name in enumerate(BOUNDS) if name in cells):
            day, rest = dated(cells[name], times.zone)
            minutes = clock_minutes(rest)
            row[side] = numbers.amount(rest or cells[name], where, name) if minutes is None else minutes
            row[side] += DAY * (day - times.first_day).days if day and times.first_day else 0
            days, of_day = [*days, day], [*of_day, minutes is not None]
        clock |= any(of_day)
        if row[1] < row[0] < DAY and all(of_day) and not any(days) and source:
            row[1] += DAY
            _tell_of_midnight(source, where, row)
        if not 0 <= row[0] <= row[1]:
            before = f"earliest ({cells['earliest']})" if row[0] >= 0 else "the job's first day"
            raise InputError(
                f"{where}: latest ({cells.get('latest')}) is before {before}; swap them, "
                "or for the next morning write a time such as 30:00"
            )
    return hours, clock


def _tell_of_midnight(source: Source, where: str, hours: Floats) -> None:
    if hours[1] > DAY and (hours[0] < 12 * 60 or hours[1] - hours[0] > LONGEST_NIGHT):
        shown = "-".join(hours_fields(hours[0], hours[1] - DAY, True).values())
        source.warn(f"{where}: {shown} is read as ending the next day; if the two times are swapped, mend them")
    elif hours[1] > DAY:
        source.note("hours that end before they begin are read as passing midnight")


def _settled_times(rows: Rows, numbers: NumberReader, source: Source) -> Timekeeping:
    """In place, plain numbers become times by the job's format. The last row's zone is the job's: depots come last."""
    times, slots = source.times, [(where, cells, name) for where, cells in rows for name in BOUNDS if name in cells]
    plain = [(where, cells, name) for where, cells, name in slots if _is_plain(cells[name])]
    values = [numbers.amount(cells[name], where, name) for where, cells, name in plain]
    opening = [value for value, (_, _, name) in zip(values, plain, strict=True) if name == "earliest" and value]
    if times.format is None and opening and all(1e9 < value < 4e9 or 1e12 < value < 4e12 for value in opening):
        times.format = "epoch"
        source.note("its times are read as Unix times, and shown in UTC")
    for value, (where, cells, name) in zip(values, plain, strict=True) if times.format else ():
        cells[name] = _as_time(value, str(times.format), f"{where}: {name}")
    if zones := [moment.tzinfo for _, cells, name in slots if (moment := zoned(cells[name]))]:
        times.zone = times.zone or zones[-1]
    days = [dated(cells[name], times.zone)[0] for _, cells, name in slots]
    times.first_day = times.first_day or min(filter(None, days), default=None)
    return times


def _is_plain(cell: Any) -> bool:
    return not isinstance(cell, Measured) and bool(readings(cell_text(cell)))


def _as_time(value: float, format: str, what: str) -> Any:
    if format == "minutes" or (format == "epoch" and not value):
        return value
    if format == "hhmm" and value % 1 == 0 and value % 100 < 60 and value < 1e4:
        return timedelta(hours=value // 100, minutes=value % 100)
    if format == "epoch" and 1e8 < (seconds := value / 1000 if value > 1e11 else value) < 1e10:
        return datetime.fromtimestamp(seconds, UTC)
    if format in ("seconds", "hours", "days") and value < 1e9:
        return timedelta(**{format: value})
    raise InputError(f"{what} is {value:.15g}, which is no time as {format}; mend it, or change --time-format")


def into_the_night(source: Source, draft: Draft) -> None:
    """Where vehicles work past midnight, a window in the small hours is in that night."""
    if draft.windows is None or not draft.clock:
        return
    depots, customers = draft.windows[draft.depots], draft.windows[: draft.customer_count]
    opening = max(depots[:, 0].min(), min(kind.earliest for kind in draft.types))
    closing = min(depots[:, 1].max(), max(kind.latest for kind in draft.types))
    later = (customers[:, 1] < opening) & (customers[:, 0] + DAY <= closing) & (closing < np.inf)
    if later.any():
        customers[later] += DAY
        source.note(f"{later.sum()} windows close before any vehicle leaves, so they are in the night that follows")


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
