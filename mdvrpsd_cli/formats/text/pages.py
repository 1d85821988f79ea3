"""What the readers of .xlsx, .xls and .ods share: a worksheet as it was saved, and the tidying of its cells."""

import re
import unicodedata
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...model.errors import InputError
from ...model.limits import MAX_SHEET_CELLS, MAX_TABLE_ROWS
from .cells import INVISIBLE, UnreadableCell
from .source import Source
from .units import UNITS, Measured

# This matches the word after the digits in a number format such as `0.0 kg`, or in a shown text such as `2.5 kg`.
WORD_AFTER_DIGITS = re.compile(r"(?:[\d#?]|General)[_ )]*([^\W\d_]+3?)\.?[_ )]*$")


class Extent(NamedTuple):
    """A range of cells, given by its first and last row and column, which are counted from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Page:
    """A worksheet as it was saved, in whichever format. Its `hidden_rows` are counted from 1."""

    title: str
    hidden: bool
    rows: list[list[Any]] = field(default_factory=list)
    merged: list[Extent] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)


def require_few_cells(source: Source, title: str, row_count: int, cell_count: int) -> None:
    if cell_count > MAX_SHEET_CELLS or row_count > MAX_TABLE_ROWS:
        raise InputError(f"{source.path}: sheet '{title}' exceeds the limit of {MAX_SHEET_CELLS:,} cells")


def value_as_meant(value: Any, shown: str = "") -> Any:
    """Return a stored value as its author saw it: a text without its blanks, a number with its unit or leading zeros.

    `shown` is the cell's number format, or its text on the screen.
    """
    if isinstance(value, str):
        return value.strip().strip(INVISIBLE)
    if type(value) not in (int, float) or shown in ("", "General"):
        return value
    # A number that is shown as 007 is meant as the id 007.
    if value % 1 == 0 and value >= 0 and re.fullmatch("00+", shown):
        return str(int(value)).zfill(len(shown))
    unit = _shown_unit(shown)
    return Measured.of(value, unit) if unit else value


def _shown_unit(shown: str) -> str | None:
    # The part of a number format before its first semicolon is for positive numbers.
    positive_format = unicodedata.normalize("NFKC", shown).split(";")[0]
    unquoted = re.sub(r'["\\]', "", positive_format)
    match = WORD_AFTER_DIGITS.search(unquoted)
    if match and match[1].casefold() in UNITS:
        return match[1].casefold()
    return None


def cell_name(row: int, column: int) -> str:
    """Return a name such as B7 for the cell in this row and column, which are counted from 0."""
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column + 1)}{row + 1}"


def error_cell(error: str, row: int, column: int) -> UnreadableCell:
    """Return the cell for an error such as #DIV/0!. The row and the column are counted from 0."""
    return UnreadableCell(f"the error {error} in cell {cell_name(row, column)}; mend its formula")
