"""A planner's spreadsheet: one row a place."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import islice
from typing import Any

from ...model.errors import InputError
from ...model.instance import Instance
from ...model.limits import MAX_PLACES, require_places
from ..text.cells import cell_text
from ..text.headers import SheetTable, find_table, is_all_numbers, table_numbers
from ..text.notation import clock_minutes, degrees
from ..text.numbers import NumberReader
from ..text.sheets import open_sheets
from ..text.source import Source
from ..text.spellings import QUANTITIES, split_measure
from ..text.units import UNITS, plain_word
from . import roles
from .advice import require_complete
from .measures import Converter, settled
from .options import Reading
from .orders import merged_orders
from .places import CUSTOMER_FIELDS, DEPOT_FIELDS, GOODS, SHARED_FIELDS, Place, build_instance, place_rows

COLUMN_ORDER = ("id", "type", *SHARED_FIELDS[1:], *CUSTOMER_FIELDS, *DEPOT_FIELDS)
FIELDS = (*COLUMN_ORDER, "is_depot", "location")
NUMERIC_FIELDS = COLUMN_ORDER[3:]
BLANKS = ("-", "–", "—")
MOST_ORDERS = 10 * MAX_PLACES
WINDOW_WORDS = r"timewindow|^tw|^earliest$|^latest$|readytime|duetime|duedate|时间窗"


def read_spreadsheet(source: Source, reading: Reading) -> Instance:
    own = _tables(source)
    listed = [] if reading.depots is None else _tables(source.sibling(reading.depots, "depots"))
    tables = [_one_kind_of_location(table) for table in settled(own + listed, reading.history is None)]
    for table in tables:
        table.report_columns()
        if any(re.search(WINDOW_WORDS, plain_word(title)) for title in table.header):
            raise InputError(
                f"{table.sheet.at(table.header_row)}: time windows are not supported; remove their columns"
            )
    numbers, quantities = table_numbers(tables, NUMERIC_FIELDS), Converter(tables, QUANTITIES)
    converters = dict.fromkeys(QUANTITIES, quantities) | {"service": Converter(tables, ["service"], "min")}
    converters |= dict.fromkeys("xy", Converter(tables, "xy", "km"))
    rows = [_rows(table, numbers, converters, reading) for table in tables]
    places = _with_depots(source, reading, tables[: len(own)], rows)
    require_complete(tables[: len(own)], places, reading)
    places = merged_orders(source, places, numbers, bool(reading.merge_orders))
    _fill_blanks(source, places, reading)
    capacity = reading.capacity
    for table in [table for table in tables if capacity and "capacity" in table.columns][:1]:
        capacity = quantities.read(table, "capacity", capacity, numbers, "--capacity")
    instance = build_instance(source, places, numbers, capacity, has_matrix=reading.distances is not None)
    distances = replace(instance.distances, in_km=any(table.unit("x") in UNITS for table in tables))
    return replace(instance, distances=distances, unit=quantities.unit and quantities.unit.symbol)


def spreadsheet_rows(instance: Instance) -> list[list[Any]]:
    rows = [row | {"capacity": instance.capacity} if row["type"] == "depot" else row for row in place_rows(instance)]
    header = [name for name in COLUMN_ORDER if name == "delivery" or any(name in row for row in rows)]
    return [header, *([row.get(name) for name in header] for row in rows)]


def _tables(source: Source) -> list[SheetTable]:
    """The sheets that list places. If no header is recognised, the first sheet, so that a message can show it."""

    def is_header(fields: Collection[str]) -> bool:
        return len(set(fields) - {"name"}) >= 2

    sheets = open_sheets(source)
    found = [table for sheet in sheets if (table := find_table(sheet, FIELDS, is_header))]
    marked = [
        table
        for table in found
        if table.columns.keys() & {"type", "is_depot"} or roles.sheet_holds_depots(table) is not None
    ]
    tables = marked or found[:1]
    if not tables and sheets:
        top = list(islice(sheets[0].rows(), 30))
        number, cells = max(top, key=lambda row: len(row[1]), default=(1, []))
        if len(top) > 1 and (len(cells) > 1 or find_table(sheets[0], FIELDS, bool)):
            header = [cell_text(cell) for cell in cells]
            if is_all_numbers(cells):
                number, header = -1, [str(at + 1) for at in range(len(cells))]
            tables = [find_table(sheets[0], FIELDS, bool) or SheetTable(sheets[0], number, header, {}, {})]
    if not tables:
        raise InputError(
            f"{source.path}, line 1: not a Cordeau, VRPLIB or YAML instance, nor a table with a row for each place; "
            "`mdvrpsd init` writes an example"
        )
    if skipped := [str(sheet.title) for sheet in sheets if not any(table.sheet is sheet for table in tables)]:
        source.note(f"ignored sheets: {', '.join(skipped)}")
    return tables


def _one_kind_of_location(table: SheetTable) -> SheetTable:
    """Of x and y beside lat and lon, the pair that is chosen or better named; with a tie, the true position."""
    pairs = [pair for pair in (("lat", "lon"), ("x", "y"), ("location",)) if set(pair) <= table.columns.keys()]
    filled = {name for _, cells in islice(table.records(), 200) for name in cells} if len(pairs) > 1 else set()
    pairs.sort(key=lambda pair: (pair[0] not in filled, max(table.meanings[name].rank for name in pair) // 100))
    return table.renamed({name: None for pair in pairs[1:] for name in pair})


def _rows(table: SheetTable, numbers: NumberReader, converters: dict[str, Converter], reading: Reading) -> list[Place]:
    most, places = MOST_ORDERS if reading.merge_orders else MAX_PLACES, list[Place]()
    for where, record in table.records():
        if len(places) == most:
            require_places(sum(1 for _ in table.rows()), str(table.sheet.source.path))
        cells = {
            name: cell
            for name, cell in record.items()
            if split_measure(name)[0] not in NUMERIC_FIELDS or cell not in BLANKS
        }
        if "location" in cells:
            text = str(cells.pop("location")).strip("()[] ")
            both = re.split(r"\s*;\s*" if ";" in text else r"\s*,\s*" if "," in text else r"\s+", text, maxsplit=1)
            cells |= zip(("lat", "lon"), both, strict=False)
        for name, cell in cells.items():
            if name in ("id", "name"):
                cells[name] = cell_text(cell)
            elif name in ("lat", "lon"):
                cells[name] = degrees(cell)
            elif name == "service" and (minutes := clock_minutes(cell)) is not None:
                cells[name] = minutes
            elif name in converters:
                cells[name] = converters[name].read(table, name, cell, numbers, where)
        places.append(Place(where, False, cells))
    return places


def _with_depots(source: Source, reading: Reading, own: list[SheetTable], rows: list[list[Place]]) -> list[Place]:
    """`rows` has those of the `own` tables, and then those of a file of depots."""
    places: list[Place] = []
    apart: list[Place] = []
    for table, found in zip(own, rows, strict=False):
        of_depots = bool(roles.sheet_holds_depots(table)) and len(own) > 1
        if "id" not in table.columns and not of_depots:
            source.note("there is no id column, so the rows are numbered from 1")
            for number, place in enumerate(found, len(places) - len(apart) + 1):
                place.cells["id"] = str(number)
        found = roles.with_roles(table, found, reading.depot is not None or reading.depots is not None)
        places += found
        apart += found if of_depots else []
    count = len(places)
    places = roles.with_listed_depots(source, places, [place for found in rows[len(own) :] for place in found])
    places = roles.with_named_depots(source, places, reading.depot or [], reading.distances is not None)
    places = roles.with_distinct_depots(source, places, apart + places[: len(places) - count])
    return roles.with_inferred_depot(source, places)


def _fill_blanks(source: Source, places: list[Place], reading: Reading) -> None:
    for name in GOODS[:3]:
        blank = [place for place in places if not place.is_depot and name not in place.cells]
        if name == "delivery" and reading.default_delivery:
            for place in blank:
                place.cells[name] = reading.default_delivery
        elif blank and any(name in place.cells for place in places) and (name == "delivery" or reading.history is None):
            source.note(
                f"{name} is blank for {len(blank)} customers (first: {blank[0].cells.get('id')}), and read as 0"
            )
