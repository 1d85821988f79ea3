"""From a file's sheets to a draft: tables, their recognised columns, and then rows in the job's units."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.fields import CLOCK, HOURS, MINUTES, PLACE, columns
from ...model.instance import Instance
from ...model.limits import MAX_DETAILS, MAX_PLACES, require_places
from ..draft import Draft
from ..fields.depot_vehicles import add_vehicles
from ..fields.fleet import FLEET_FIELDS
from ..fields.hours import split_window, without_false_hours
from ..fields.measures import Converter, quantity_converters, settled
from ..fields.places import CUSTOMER_FIELDS, DEPOT_FIELDS, GOODS, LOCATION_FIELDS, Place, draft_of
from ..options import Reading
from ..text.cells import cell_text
from ..text.headers import SheetTable, find_table, is_all_numbers, table_numbers
from ..text.json_syntax import load_json
from ..text.memory import as_grid
from ..text.notation import degrees
from ..text.numbers import NumberReader, readings
from ..text.sheets import Sheet, open_sheets
from ..text.source import Source
from ..text.spellings import split_measure
from ..text.units import UNITS
from . import roles
from .advice import require_complete
from .orders import merged_orders
from .vehicles import fleet_table, is_fleet_sheet, read_fleet_rows

COLUMN_ORDER = ("id", "type", "name", *LOCATION_FIELDS, *CUSTOMER_FIELDS, "earliest", "latest", *DEPOT_FIELDS)
FIELDS = (*COLUMN_ORDER, "is_depot", "location", "window")
NUMERIC_FIELDS = COLUMN_ORDER[3:]
TIMES = columns(PLACE, MINUTES, CLOCK, HOURS)
BOUNDS = ("earliest", "latest")
BLANKS = ("-", "–", "—")
MOST_ORDERS = 10 * MAX_PLACES


def read_spreadsheet(source: Source, reading: Reading, is_json: bool) -> Draft:
    if is_json:
        source.grid = as_grid(load_json(source), str(source.path))
    own, listed, fleet = _recognised(source, reading)
    tables, everything = own + listed, own + listed + fleet
    numbers = table_numbers(everything, (*NUMERIC_FIELDS, *FLEET_FIELDS[2:]))
    converters = quantity_converters(everything)
    quantities, vehicles = converters["capacity"], read_fleet_rows(fleet[0], numbers, converters) if fleet else None
    converters |= dict.fromkeys("xy", Converter(tables, "xy", "km"))
    converters |= dict.fromkeys(TIMES, Converter(tables, TIMES, "min", each_alone=True))
    places = _with_depots(source, reading, own, [_rows(table, numbers, converters, reading) for table in tables])
    require_complete(own, places, reading, has_fleet=bool(fleet))
    places = merged_orders(source, places, numbers, bool(reading.merge_orders))
    _fill_blanks(source, places, reading)
    capacity = reading.capacity
    for table in [table for table in everything if capacity and "capacity" in table.columns][:1]:
        capacity = quantities.read(table, "capacity", capacity, numbers, "--capacity")
    draft = draft_of(source, places, numbers, reading.has_matrix)
    add_vehicles(source, draft, places, vehicles, numbers, capacity)
    draft.distances = replace(draft.distances, in_km=any(table.unit("x") in UNITS for table in tables))
    draft.clock |= any(table.unit(name) in UNITS for table in tables for name in BOUNDS)
    draft.unit = quantities.unit and quantities.unit.symbol
    draft.doubt(source, partial(_small_times, own[0]))
    return draft


def _recognised(source: Source, reading: Reading) -> tuple[list[SheetTable], ...]:
    """The file's own tables of places, those of a file of depots, and the fleet's if there is one."""
    sheets = open_sheets(source)
    fleet = fleet_table(sheets, None if reading.fleet is None else source.sibling(reading.fleet, "fleet"))
    own = _tables(source, [sheet for sheet in sheets if not is_fleet_sheet(sheet) or len(sheets) == 1])
    listed = (
        [] if reading.depots is None else _tables(file := source.sibling(reading.depots, "depots"), open_sheets(file))
    )
    everything = settled([*own, *map(roles.with_depot_names, listed), *filter(None, [fleet])], reading.history is None)
    everything, places = [without_false_hours(_one_kind_of_location(table)) for table in everything], len(own + listed)
    for number, table in enumerate(everything):
        table.report_columns(others_are_kept=number < places)
    return everything[: len(own)], everything[len(own) : places], everything[places:]


def _small_times(table: SheetTable, instance: Instance) -> Iterator[str]:
    if instance.windows is None or instance.clock or "latest" not in table.columns or table.unit("latest"):
        return
    if instance.windows[np.isfinite(instance.windows)].max() <= 24 and (
        instance.distances.geographic or instance.service.any()
    ):
        flags = " ".join(f"--column '{name}={table.title(name)} (h)'" for name in BOUNDS if name in table.columns)
        yield f"the windows are read as minutes, but look like hours; if so, add {flags}"


def _tables(source: Source, sheets: list[Sheet]) -> list[SheetTable]:
    """The sheets that list places. If no header is recognised, the first sheet, so that a message can show it."""

    def is_header(fields: Collection[str]) -> bool:
        return len(set(fields) - {"name", "earliest", "latest", "window"}) >= 2

    found = [table for sheet in sheets if (table := find_table(sheet, FIELDS, is_header))]
    marked = [
        table
        for table in found
        if table.columns.keys() & {"type", "is_depot"} or roles.sheet_holds_depots(table) is not None
    ]
    tables = marked or found[:1] or _unrecognised(sheets)
    if not tables:
        raise InputError(
            f"{source.path}, line 1: not a Cordeau, VRPLIB or YAML instance, nor a table with a row for each place; "
            "`mdvrpsd init` writes an example"
        )
    if skipped := [str(sheet.title) for sheet in sheets if not any(table.sheet is sheet for table in tables)]:
        source.note(f"ignored sheets: {', '.join(skipped)}")
    return tables


def _unrecognised(sheets: list[Sheet]) -> list[SheetTable]:
    top = list(islice(sheets[0].rows(), 30)) if sheets else []
    number, cells = max(top, key=lambda row: len(row[1]), default=(1, []))
    if len(top) < 2 or not ((found := find_table(sheets[0], FIELDS, bool)) or len(cells) > 1):
        return []
    if is_all_numbers(cells):
        number, cells = -1, list(range(1, len(cells) + 1))
    return [found or SheetTable(sheets[0], number, list(map(cell_text, cells)), {}, {})]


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
        cells = _a_cell_a_field(table, where, record)
        for name, cell in cells.items():
            if name in ("id", "name", "lat", "lon"):
                cells[name] = cell_text(cell) if name in ("id", "name") else degrees(cell)
            elif name in converters:
                cells[name] = converters[name].read(table, name, cell, numbers, where)
        places.append(Place(where, False, cells))
    details = table.other_cells(MAX_DETAILS)
    for place in places:
        place.cells.update({"details": details[place.where]} if details.get(place.where) else {})
    return places


def _a_cell_a_field(table: SheetTable, where: str, record: dict[str, Any]) -> dict[str, Any]:
    cells = {
        name: cell
        for name, cell in record.items()
        if split_measure(name)[0] not in NUMERIC_FIELDS or cell not in BLANKS
    }
    if "location" in cells:
        text = str(cells.pop("location")).strip("()[] ")
        both = re.split(r"\s*;\s*" if ";" in text else r"\s*,\s*" if "," in text else r"\s+", text, maxsplit=1)
        cells |= zip(("lat", "lon"), both, strict=False)
    if "window" in cells and table.unit("window") in UNITS:
        split_window(where, cells)
        cells |= {name: f"{cells[name]} {table.unit('window')}" for name in BOUNDS if readings(str(cells.get(name)))}
    return cells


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
    places = roles.with_named_depots(source, places, reading.depot or [], reading.has_matrix)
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
