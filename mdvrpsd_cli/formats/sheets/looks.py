"""What the cells of a column look like, whatever its header says."""

import re
from datetime import time
from enum import Enum
from typing import Any, NamedTuple

from ..fields.hours import ANY_TIME, RANGE
from ..text.cells import cell_text
from ..text.headers import SheetTable
from ..text.notation import clock_minutes, dated
from ..text.numbers import CURRENCY, readings
from ..text.spellings import MEASURES, split_header
from ..text.units import UNITS, plain_word, split_cell

PICKUP_WORDS = {
    "pickup",
    "pickups",
    "collection",
    "collect",
    "return",
    "backhaul",
    "abholung",
    "recogida",
    "取货",
    "集货",
}
DELIVERY_WORDS = {
    "delivery",
    "deliveries",
    "deliver",
    "drop",
    "dropoff",
    "linehaul",
    "lieferung",
    "entrega",
    "送货",
    "配送",
}
POSITION = re.compile(r"(?i)(point)?\s*[(\[]?\s*(-?\d{1,3}\.\d+)\s*[,; ]\s*(-?\d{1,3}\.\d+)\s*[)\]]?")
WEEKDAY = re.compile(r"(?i)(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?")
VAGUE = {word for word in UNITS if len(word) < 2} | {
    "min",
    "std",
    "bin",
    "container",
    "case",
}  # unless it ends the header
MOST = 0.7  # of the filled cells decide


class Look(Enum):
    RANGES, CLOCK, DAYS, POSITIONS, DIRECTIONS, MONEY, NUMBERS, TEXT = range(8)


class Leftover(NamedTuple):
    """A column that no field has. `measure` is what its header or its cells say that it is of."""

    at: int
    title: str
    words: frozenset[str]
    unit: str
    measure: str
    look: Look
    cells: list[Any]

    @property
    def is_numeric(self) -> bool:
        return self.look is Look.NUMBERS

    @property
    def values(self) -> list[float]:
        return [value for value in map(number_in, self.cells) if value is not None]


def leftovers(table: SheetTable) -> list[Leftover]:
    """Without those that are empty, all zero, or to be ignored."""
    taken, found = {*table.columns.values(), *table.doubted, *table.sheet.source.choices.ignored_in(table.header)}, []
    for at, title in enumerate(table.header):
        cells = table.sample(at) if title and at not in taken else []
        cells = [cell for cell in cells if cell_text(cell).casefold() not in (*ANY_TIME, "n/a", "na", "null", "nan")]
        if any(number_in(cell) != 0 for cell in cells):
            first, last = split_header(re.sub(r"[()\[\]]", " ", title))
            words = frozenset([*first, last]) - {""}
            unit = split_header(title)[1] or next(filter(None, (split_cell(cell)[1] for cell in cells)), "")
            measures = [
                UNITS[word].measure for word in (unit, *sorted(words)) if word in UNITS and word not in VAGUE - {unit}
            ]
            measures += [MEASURES[word] for word in sorted(words) if word in MEASURES]
            found.append(Leftover(at, title, words, unit, next(iter(measures), ""), _look(cells), cells))
    return found


def number_in(cell: Any) -> float | None:
    return next((value for value in readings(cell_text(split_cell(cell)[0])).values() if abs(value) < 1e15), None)


def _look(cells: list[Any]) -> Look:
    tests = {
        Look.NUMBERS: lambda cell: number_in(cell) is not None,
        Look.CLOCK: lambda cell: clock_minutes(rest := dated(cell)[1]) is not None and rest != time(),
        Look.RANGES: _is_a_range,
        Look.POSITIONS: lambda cell: POSITION.fullmatch(cell_text(cell)),
        Look.MONEY: lambda cell: CURRENCY.search(cell_text(cell)),
        Look.DAYS: lambda cell: dated(cell)[0] or WEEKDAY.fullmatch(cell_text(cell)),
        Look.DIRECTIONS: lambda cell: plain_word(cell) in PICKUP_WORDS | DELIVERY_WORDS | {"depot"},
    }
    look = next(
        (look for look, fits in tests.items() if sum(bool(fits(cell)) for cell in cells) >= MOST * len(cells)), None
    )
    uniform = look is Look.DAYS and len(set(map(cell_text, cells))) == 1
    only_deliveries = look is Look.DIRECTIONS and not PICKUP_WORDS & set(map(plain_word, cells))
    return Look.TEXT if look is None or uniform or only_deliveries else look


def _is_a_range(cell: Any) -> bool:
    """Of clock times. 9-17 might as well be house numbers."""
    parts = [part.strip("[]() ") for part in RANGE.split(re.split("[,;/] ", cell_text(cell))[0])]
    return len(parts) > 1 and clock_minutes(parts[-1]) is not None and parts[0][:1].isdigit()
