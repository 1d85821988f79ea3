"""A fleet as a table: a file of its own, or a sheet of the stops' workbook."""

from collections.abc import Collection

from ...model.errors import InputError
from ..text.headers import SheetTable, find_table, require_table
from ..text.numbers import NumberReader
from ..text.sheets import Sheet, open_sheets
from ..text.source import Source
from ..text.spellings import split_measure
from ..text.units import UNITS, plain_word
from .fleets import FLEET_FIELDS, FleetRows
from .measures import Converter

FLEET_TITLES = ("fleet", "vehicle", "truck", "vans", "fahrzeug", "车队", "车辆", "车型")


def is_fleet_sheet(sheet: Sheet) -> bool:
    return any(word in plain_word(sheet.title or "") for word in FLEET_TITLES) and _table_in(sheet) is not None


def _table_in(sheet: Sheet) -> SheetTable | None:
    def enough(fields: Collection[str]) -> bool:
        return "capacity" in {split_measure(name)[0] for name in fields} and len(fields) > 1

    return find_table(sheet, FLEET_FIELDS, enough)


def fleet_table(own_sheets: list[Sheet], file: Source | None) -> SheetTable | None:
    """A file overrides the workbook's own sheet."""
    sheets = own_sheets if file is None else open_sheets(file)
    titled = next(filter(is_fleet_sheet, sheets), None)
    if titled is not None or file is None:
        return None if titled is None else _table_in(titled)
    return require_table(file, sheets, FLEET_FIELDS, ("capacity",))


def read_fleet_rows(table: SheetTable, numbers: NumberReader, converters: dict[str, Converter]) -> FleetRows:
    times = Converter([table], ("max_duration", "earliest", "latest"), "min", each_alone=True)
    converters = converters | dict.fromkeys(("max_duration", "earliest", "latest"), times)
    rows = []
    for where, record in table.records():
        cells = {
            name: cell for name, cell in record.items() if cell not in ("-", "–", "—") or name in ("vehicle", "depot")
        }
        cells |= {
            name: converters[name].read(table, name, cells[name], numbers, where)
            for name in cells
            if name in converters
        }
        if "distance_cost" in cells and (unit := UNITS.get(table.unit("distance_cost"))) and unit.measure == "distance":
            cells["distance_cost"] = numbers.price(cells["distance_cost"], where, "distance_cost") / unit.size
        if "hour_cost" in cells and (unit := UNITS.get(table.unit("hour_cost"))) and unit.measure == "time":
            cells["hour_cost"] = numbers.price(cells["hour_cost"], where, "hour_cost") * 60 / unit.size
        rows.append((where, cells if "count" in table.columns else cells | {"count": 1}))
    if not rows:
        raise InputError(f"{table.sheet.at(table.header_row)}: the fleet has no vehicle; add a row below the header")
    if "count" not in table.columns:
        table.sheet.source.note("there is no count column, so each row is one vehicle")
    return rows
