"""Brings columns that are compared with each other, such as deliveries and capacities, to one unit."""

from collections.abc import Iterable
from typing import Any

from ...model.errors import InputError, OptionsNeededError
from ...model.job.fields import DISTANCE, VEHICLE, columns
from ..text.cells import cell_text
from ..text.notation import clock_minutes
from ..text.numbers import NumberReader, number_readings
from ..text.spellings import QUANTITIES, split_measure
from ..text.tables import SheetTable
from ..text.units import NO_UNIT, REGIONAL_UNITS, UNITS, Measured, Unit, converted, split_cell
from .typed import MINUTE_PRICES

MAIN_LOAD_FIELDS = (*QUANTITIES, "max_daily_load")
LENGTH_FIELDS = ("x", "y", *columns(VEHICLE, DISTANCE))
SAMPLED_ROWS = 200


class Converter:
    """Reads columns that must share a unit. That `unit` is `target` if given, and else the smallest that any has.

    With `each_alone`, a column without a unit is in the target, whatever the others are in. Making a converter tells
    the user which columns it will convert, and refuses those that it cannot.
    """

    def __init__(
        self, tables: list[SheetTable], fields: Iterable[str], target: str | None = None, each_alone: bool = False
    ) -> None:
        present = [(table, name) for table in tables for name in fields if name in table.columns]
        self._unit_words = {(id(table), name): unit_word_of(table, name) for table, name in present}
        by_title = {table.title(name): self._unit_words[id(table), name] for table, name in present}

        known_units = [UNITS[word] for word in by_title.values() if word in UNITS]
        self.unit = UNITS[target] if target else min(known_units, key=lambda unit: unit.size, default=None)

        stated_units = {UNITS.get(word, word) for word in by_title.values() if word not in NO_UNIT}
        for table, name in present:
            self._explain(table, name, set() if each_alone else stated_units)

    def read(self, table: SheetTable, name: str, cell: Any, numbers: NumberReader, where: str) -> Any:
        """Return the cell in the shared unit, or the cell itself if there is nothing to convert.

        A unit in the cell, as in "2.5 t", counts before that of its column.
        """
        number, cell_unit = split_cell(cell)
        unit = UNITS.get(cell_unit or self._unit_words.get((id(table), name), ""))
        if unit is None or (unit == self.unit and not cell_unit):
            return cell
        if clock_minutes(cell) is not None or not number_readings(cell_text(number)):
            return cell

        self._require_same_measure(unit, f"{where}: {name}")
        assert self.unit is not None
        read = numbers.signed if name in ("x", "y") else numbers.amount
        return Measured.of(converted(read(number, where, name), unit, self.unit), self.unit.symbol)

    def _explain(self, table: SheetTable, name: str, stated_units: set[Unit | str]) -> None:
        """Say what becomes of this column. `stated_units` are those of all the columns; an unknown one is its word."""
        source = table.sheet.source
        title = table.title(name)
        word = self._unit_words[id(table), name]
        units_differ = len(stated_units) > 1

        if word in UNITS:
            if self.unit and UNITS[word] != self.unit:
                self._require_same_measure(UNITS[word], f"{table.sheet.at(table.header_row)}: '{title}'")
                original = REGIONAL_UNITS.get(word, UNITS[word].symbol)
                source.note(f"'{title}' was converted from {original} to {self.unit.symbol}")
        elif word in NO_UNIT:
            if units_differ and stated_units <= set(UNITS.values()):
                assert self.unit is not None
                raise OptionsNeededError(
                    f"{table.sheet.at(table.header_row)}: '{title}' has no unit, while the other columns have several; "
                    "name its unit",
                    "--column",
                    f"{name}={title} ({self.unit.symbol})",
                )
        elif units_differ or self.unit:
            source.warn(f"the unit of '{title}' is not known, so it is not converted")

    def _require_same_measure(self, unit: Unit, where: str) -> None:
        if self.unit is None or unit.measure != self.unit.measure:
            shared = f"{self.unit.symbol}, to which it cannot be converted" if self.unit else "no unit"
            raise InputError(f"{where} is in {unit.symbol}, but the rest is in {shared}; use one unit")


def convert_minute_prices(table: SheetTable, where: str, cells: dict[str, Any], numbers: NumberReader) -> None:
    """Bring a row's price of lateness or overtime to a minute, where its header names another unit of time."""
    for name in cells.keys() & set(MINUTE_PRICES):
        unit = UNITS.get(table.unit(name))
        if unit and unit.measure == "time":
            cells[name] = numbers.price(cells[name], where, name) / unit.size


def quantity_converters(tables: list[SheetTable], target: str | None = None) -> dict[str, Converter]:
    """Return the converter for each field of load. The fields of one dimension share one."""
    converters = dict.fromkeys(MAIN_LOAD_FIELDS, Converter(tables, MAIN_LOAD_FIELDS, target))
    for measure in further_measures(name for table in tables for name in table.columns):
        fields = [f"{quantity}_{measure}" for quantity in QUANTITIES]
        converters |= dict.fromkeys(fields, Converter(tables, fields))
    return converters


def further_measures(fields: Iterable[str]) -> list[str]:
    """Return the further dimensions of load that these fields name, such as "volume" for delivery_volume."""
    measures = [
        measure for quantity, measure in map(split_measure, fields) if measure and quantity in ("delivery", "pickup")
    ]
    return list(dict.fromkeys(measures))


def unit_word_of(table: SheetTable, name: str) -> str:
    """Return the unit that a column's header names, or else the first that its top cells name, or else ""."""
    top_cells = table.sample(table.columns[name], SAMPLED_ROWS)
    word = table.unit(name)
    if word == "m" and name not in LENGTH_FIELDS:
        return "min"
    if word not in NO_UNIT:
        return word
    return next((cell_unit for _, cell_unit in map(split_cell, top_cells) if cell_unit), "")
