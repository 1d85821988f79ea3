"""Cells of a sheet: as text, and those whose value is not known."""

import re
from typing import Any

from .numbers import shortest

INVISIBLE = "\u200b\u200e\u200f\u2060"
FRAGILE = re.compile(
    rf"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]|\A[\s{INVISIBLE}]|[\s{INVISIBLE}]\Z|_(?=x[0-9A-F]{{4}})"
)


class UnreadableCell:
    """An error only if it is read: other columns may hold anything."""

    def __init__(self, trouble: str) -> None:
        self.trouble = trouble

    def __str__(self) -> str:
        return self.trouble


class MergedCell(UnreadableCell):
    """Its `value` is the merged range's. An amount there may be each row's or their sum."""

    def __init__(self, name: str, extent: str, value: Any) -> None:
        super().__init__(f"in cell {name}, which is merged with others ({extent}); unmerge them, and fill in each")
        self.value = value

    def __str__(self) -> str:
        return cell_text(self.value)


def cell_text(cell: Any) -> str:
    return shortest(cell) if isinstance(cell, float) else str(cell)


def trimmed(cells: list[Any]) -> list[Any]:
    while cells and isinstance(cells[-1], str) and not cells[-1]:
        cells.pop()
    return cells


def escaped(text: str) -> str:
    """What a table would lose or refuse is written as workbooks write it: _x0007_."""
    return FRAGILE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def restored(text: str) -> str:
    def character(found: re.Match[str]) -> str:
        meant = chr(int(found[1], 16))
        return meant if meant == "_" or FRAGILE.match(meant) else found[0]

    return re.sub(r"_x([0-9A-F]{4})_", character, text) if "_x" in text else text


def column(rows: list[list[Any]], at: int) -> list[Any]:
    return [cells[at] for cells in rows if at < len(cells)]
