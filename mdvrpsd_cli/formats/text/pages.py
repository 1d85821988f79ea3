"""A worksheet as it was saved, and its cells as the rest of the reading takes them."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any

from ...model.errors import InputError
from ...model.limits import MAX_SHEET_CELLS, MAX_TABLE_ROWS
from .cells import INVISIBLE, UnreadableCell, restored
from .source import Source
from .units import UNITS, Measured

Extent = tuple[int, int, int, int]  # top, left, bottom and right, counted from 0


@dataclass
class Page:
    """A worksheet as it was saved."""

    title: str
    hidden: bool
    rows: list[list[Any]] = field(default_factory=list)
    merged: list[Extent] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)  # counted from 1


def require_few_cells(source: Source, title: str, rows: int, cells: int) -> None:
    if cells > MAX_SHEET_CELLS or rows > MAX_TABLE_ROWS:
        raise InputError(f"{source.path}: sheet '{title}' exceeds the limit of {MAX_SHEET_CELLS:,} cells")


def tidied(value: Any, shown: str = "") -> Any:
    """`shown` is its number format, or its text on the screen: either may have a unit."""
    if isinstance(value, str):
        return restored(value.strip().strip(INVISIBLE))
    if type(value) not in (int, float) or shown in ("", "General"):
        return value
    if value % 1 == 0 <= value and re.fullmatch("00+", shown):
        return str(int(value)).zfill(len(shown))  # shown as 007, so meant as 007
    ending = re.search(
        r"(?:[\d#?]|General)[_ )]*([^\W\d_]+3?)\.?[_ )]*$",
        re.sub(r'["\\]', "", unicodedata.normalize("NFKC", shown).split(";")[0]),
    )
    return Measured.of(value, ending[1].casefold()) if ending and ending[1].casefold() in UNITS else value


def error_cell(error: str, row: int, column: int) -> UnreadableCell:
    """Counted from 0."""
    from openpyxl.utils import get_column_letter

    return UnreadableCell(f"the error {error} in cell {get_column_letter(column + 1)}{row + 1}; mend its formula")
