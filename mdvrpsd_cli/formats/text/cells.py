"""The cells of a sheet: their text, how awkward characters in them are escaped, and cells whose value is not known."""

import re
from typing import Any

from .numbers import shortest_text

# People write a dash where they mean that a cell is empty.
DASHES = ("-", "–", "—")
# Copying from a web page brings along these zero-width characters and direction marks.
INVISIBLE = "\u200b\u200e\u200f\u2060"
# These characters would not survive being written to a table and read back.
FRAGILE_CHARACTER = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]"  # Files refuse or drop these.
    rf"|\A[\s{INVISIBLE}]|[\s{INVISIBLE}]\Z"  # Reading strips blanks from both ends.
)
# A workbook also escapes an underscore that would be taken for the start of an escape. LibreOffice takes even
# _x7_ for one.
ESCAPED_IN_XLSX = re.compile(rf"{FRAGILE_CHARACTER.pattern}|_(?=x[0-9A-Fa-f]{{4}}[\W_]|x0*1?[0-9A-Fa-f]_)")


class UnreadableCell:
    """A cell without a usable value. It is an error only if it is read, since unread columns may hold anything."""

    def __init__(self, trouble: str) -> None:
        self.trouble = trouble

    def __str__(self) -> str:
        return self.trouble


class MergedCell(UnreadableCell):
    """A cell that a merged range covers, with the `value` of that range.

    A label there holds for every row. An amount is unreadable, because it may be each row's or their sum.
    """

    def __init__(self, name: str, extent: str, value: Any) -> None:
        super().__init__(f"in cell {name}, which is merged with others ({extent}); unmerge them, and fill in each")
        self.value = value

    def __str__(self) -> str:
        return cell_text(self.value)


def cell_text(cell: Any) -> str:
    """Return the cell as text, in which a whole number has no decimals, so that the id 7.0 is 7."""
    return shortest_text(cell) if isinstance(cell, float) else str(cell)


def trimmed(cells: list[Any]) -> list[Any]:
    """Remove the empty cells from the end of a row, in place, and return the row."""
    while cells and isinstance(cells[-1], str) and not cells[-1]:
        cells.pop()
    return cells


def with_escapes(text: str) -> str:
    """Write the characters that an .xlsx file would lose or refuse as that format has them, such as _x0007_."""
    return ESCAPED_IN_XLSX.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def without_escapes(text: str) -> str:
    """Undo `with_escapes`. Text that only looks like an escape, as it stands for a harmless character, is kept."""
    if "_x" not in text:
        return text

    def unescape(match: re.Match[str]) -> str:
        character = chr(int(match[1], 16))
        return character if character == "_" or FRAGILE_CHARACTER.match(character) else match[0]

    return re.sub(r"_x([0-9A-Fa-f]{4})_", unescape, text)


def column_cells(rows: list[list[Any]], position: int) -> list[Any]:
    """Return the cells at this position, of those rows that reach so far."""
    return [cells[position] for cells in rows if position < len(cells)]
