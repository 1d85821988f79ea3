"""Times and angles as people write them, and as workbooks store them."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

from .dates import read_dates

CLOCK_TIME = re.compile(
    r"(?P<hour>\d{1,3})(?:\s*[:h]\s*(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:\.\d+)?))?)?\s*(?P<half>[ap]\.?m\.?|h|uhr)?"
)
ANGLE = re.compile(
    r"(?P<before>[nsew-]?)\s*(?P<degrees>\d{1,3}(?:[.,]\d+)?)\s*[°o]?\s*(?:(?P<minutes>\d\d?(?:[.,]\d+)?)\s*['′]\s*"
    r"(?:(?P<seconds>\d\d?(?:[.,]\d+)?)\s*(?:\"|''|′′))?)?\s*(?P<after>[nsew]?)"
)
DAY_AND_TIME = re.compile(r"(?i)(\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4})(?:[T ]+([\d:.]+(?: ?[ap]m)?))?Z?")
EXCEL_DAY_ZERO = datetime(1899, 12, 31)


def clock_minutes(cell: Any) -> float | None:
    """Of 8:30, 8h30, 2 pm or a workbook's time; None for anything else, such as a plain number."""
    if isinstance(cell, datetime) and cell.year <= 1900:  # a time of 24 hours or more
        cell = cell - EXCEL_DAY_ZERO
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second, microseconds=cell.microsecond)
    if isinstance(cell, timedelta):
        return round(cell.total_seconds()) / 60 if cell >= timedelta() else None
    found = CLOCK_TIME.fullmatch(unicodedata.normalize("NFKC", cell).casefold()) if isinstance(cell, str) else None
    if found is None or not (found["minute"] or found["half"]):
        return None
    hour, half = int(found["hour"]), (found["half"] or " ")[0]
    if half in "ap" and not 1 <= hour <= 12:
        return None
    hour = hour % 12 + 12 * (half == "p") if half in "ap" else hour
    return 60 * hour + int(found["minute"] or 0) + float(found["second"] or 0) / 60


def time_cell(minutes: float, clock: bool) -> Any:
    """The inverse, where that loses nothing."""
    return (
        f"{int(minutes) // 60:02}:{int(minutes) % 60:02}"
        if clock and minutes % 1 == 0 and minutes < 60_000
        else minutes
    )


def degrees(cell: Any) -> Any:
    """48.1° N and 11°30'15"W as signed numbers; any other cell as it is."""
    found = ANGLE.fullmatch(unicodedata.normalize("NFKC", cell).casefold()) if isinstance(cell, str) else None
    if found is None or not re.search(r"[°ºnsew]", cell.casefold()):
        return cell
    parts = (float((found[name] or "0").replace(",", ".")) for name in ("degrees", "minutes", "seconds"))
    sign = -1 if {found["before"], found["after"]} & {"s", "w", "-"} else 1
    return sign * sum(part / 60**power for power, part in enumerate(parts))


@dataclass
class Timekeeping:
    """What the tables of one job share: the `format` of plain numbers, its first day, and its zone."""

    format: str | None = None
    first_day: date | None = None
    zone: tzinfo | None = None


def zoned(cell: Any) -> datetime | None:
    """A timestamp that has an offset from UTC."""
    if isinstance(cell, str) and re.fullmatch(r"\d{4}-\d\d-\d\d[T ][\d:.]+ ?(Z|[+-]\d\d(:?\d\d)?)", cell):
        with suppress(ValueError):
            cell = datetime.fromisoformat(re.sub(" (?=[Z+-])", "", cell))
    return cell if isinstance(cell, datetime) and cell.tzinfo else None


def dated(cell: Any, zone: tzinfo | None = None) -> tuple[date | None, Any]:
    """The day in a cell such as 2026-01-05 08:30, and the rest, which is "" if it has only a day."""
    if moment := zoned(cell):
        cell = moment.astimezone(zone or moment.tzinfo)
    if isinstance(cell, date) and cell.year > 1900:
        return date(cell.year, cell.month, cell.day), cell.time() if isinstance(cell, datetime) else ""
    found = DAY_AND_TIME.fullmatch(cell) if isinstance(cell, str) else None
    day = read_dates([found[1]])[0].get(found[1]) if found else None
    return (day, found[2] or "") if found and day else (None, cell)
