"""Days as people write them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta
from typing import Any

from .cells import cell_text

MONTHS = "jan ene|feb fév|mar mär mrz|apr abr avr|may mai|jun juin|jul juil|aug ago aoû|sep set|oct okt out|nov|"
MONTHS += "dec dez dic déc"
MONTH_NUMBERS = {word: number for number, words in enumerate(MONTHS.split("|"), 1) for word in words.split()}
TIME = re.compile(r"[t ,]+\d\d?:\d\d.*$")
EXCEL_DAYS = range(36_526, 73_051)  # the years 2000 to 2099


def read_dates(cells: Iterable[Any]) -> tuple[dict[Any, date], bool]:
    """Those cells that are dates, and whether some such as 5/1/2026 were taken as day first with nothing to show it.

    Where both orders make sense of every cell, the one that gives the shorter period wins.
    """
    cells = list(dict.fromkeys(cells))
    day_first, month_first = (
        {cell: day for cell in cells if (day := _date(cell, swapped))} for swapped in (False, True)
    )

    def merit(dates: dict[Any, date]) -> tuple[int, int]:
        return len(dates), (min(dates.values()) - max(dates.values())).days if dates else 0

    return max(day_first, month_first, key=merit), day_first != month_first and merit(day_first) == merit(month_first)


def _date(cell: Any, month_first: bool) -> date | None:
    if isinstance(cell, date):
        return date(cell.year, cell.month, cell.day)
    text = TIME.sub("", unicodedata.normalize("NFKC", cell_text(cell)).casefold())
    if len(text) > 40:
        return None
    if text.isdecimal() and int(text) in EXCEL_DAYS:
        return date(1899, 12, 30) + timedelta(int(text))
    packed = re.fullmatch(r"(20\d\d)(\d\d)(\d\d)", text)
    parts = list(packed.groups()) if packed else re.findall(r"\d+", text)
    named = [MONTH_NUMBERS.get(word[:4]) or MONTH_NUMBERS.get(word[:3]) for word in re.findall(r"[^\W\d_]+", text)]
    if months := list(filter(None, named)) if len(parts) == 2 else []:
        parts.insert(1, str(months[-1]))
    if len(parts) != 3:
        return None
    year, month, day = map(int, parts if len(parts[0]) == 4 else parts[::-1])
    if month_first and not months and len(parts[0]) != 4 and "." not in text:
        month, day = day, month
    try:
        return date(year + 2000 * (year < 100), month, day)
    except (ValueError, OverflowError):
        return None
