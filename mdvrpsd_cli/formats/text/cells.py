"""Cells of a sheet: as text, and those whose value is not known."""

from typing import Any

from .numbers import shortest

INVISIBLE = "\u200b\u200e\u200f\u2060"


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
