"""A planner's spreadsheet: one row a place."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ...model.errors import InputError
from ...model.instance import Instance
from ...model.limits import MAX_DETAILS, MAX_PLACES, require_places
from ..text.cells import cell_text
from ..text.headers import SheetTable, find_table, is_all_numbers, table_numbers
from ..text.notation import clock_minutes, degrees
from ..text.numbers import NumberReader, readings
from ..text.sheets import Sheet, open_sheets
from ..text.source import Source
from ..text.spellings import meaning_of, split_measure
from ..text.units import UNITS
from . import roles
from .advice import require_complete
from .fleet_sheet import fleet_table, is_fleet_sheet, read_fleet_rows
from .fleets import FLEET_FIELDS, with_fleet
from .hours import split_window, without_false_hours
from .measures import Converter, quantity_converters, settled
from .options import Reading
from .orders import merged_orders
from .places import CUSTOMER_FIELDS, DEPOT_FIELDS, GOODS, LOCATION_FIELDS, Place, build_instance, place_rows

COLUMN_ORDER = ("id", "type", "name", *LOCATION_FIELDS, *CUSTOMER_FIELDS, "earliest", "latest", *DEPOT_FIELDS)
FIELDS = (*COLUMN_ORDER, "is_depot", "location", "window")
NUMERIC_FIELDS = COLUMN_ORDER[3:]
TIMES = ("service", "earliest", "latest")
BLANKS = ("-", "–", "—")
MOST_ORDERS = 10 * MAX_PLACES


def read_spreadsheet(source: Source, reading: Reading) -> Instance:
    sheets = open_sheets(source)
    fleet = fleet_table(sheets, None if reading.fleet is None else source.sibling(reading.fleet, "fleet"))
    own = _tables(source, [sheet for sheet in sheets if not is_fleet_sheet(sheet) or len(sheets) == 1])
    listed = (
        [] if reading.depots is None else _tables(file := source.sibling(reading.depots, "depots"), open_sheets(file))
    )
    everything = settled([*own, *map(roles.with_depot_names, listed), *filter(None, [fleet])], reading.history is None)
    everything = [without_false_hours(_one_kind_of_location(table)) for table in everything]
    tables = everything[: len(own) + len(listed)]
    for number, table in enumerate(everything):
        table.report_columns(others_are_kept=number < len(tables))
    numbers = table_numbers(everything, (*NUMERIC_FIELDS, *FLEET_FIELDS[2:]))
    converters = quantity_converters(everything)
    quantities = converters["capacity"]
    vehicles = None if fleet is None else read_fleet_rows(everything[-1], numbers, converters)
    converters |= dict.fromkeys("xy", Converter(tables, "xy", "km"))
    converters |= dict.fromkeys(TIMES, Converter(tables, TIMES, "min", each_alone=True))
    places = _with_depots(
        source, reading, tables[: len(own)], [_rows(table, numbers, converters, reading) for table in tables]
    )
    require_complete(tables[: len(own)], places, reading, has_fleet=fleet is not None)
    places = merged_orders(source, places, numbers, bool(reading.merge_orders))
    _fill_blanks(source, places, reading)
    capacity = reading.capacity
    for table in [table for table in everything if capacity and "capacity" in table.columns][:1]:
        capacity = quantities.read(table, "capacity", capacity, numbers, "--capacity")
    has_matrix = reading.distances is not None or reading.durations is not None
    instance = build_instance(source, places, numbers, capacity, has_matrix, vehicles)
    _doubt_small_times(instance, tables[0])
    distances = replace(instance.distances, in_km=any(table.unit("x") in UNITS for table in tables))
    clock = instance.clock or any(table.unit(name) in UNITS for table in tables for name in TIMES[1:])
    return replace(instance, distances=distances, unit=quantities.unit and quantities.unit.symbol, clock=clock)


def with_fleet_file(source: Source, instance: Instance, capacity: float | None) -> Instance:
    """For an instance that is no spreadsheet."""
    table = fleet_table([], source)
    assert table is not None
    spare = [name for name in table.columns if split_measure(name)[0] == "capacity"]
    spare = [name for name in spare if split_measure(name)[1] not in (more.name for more in instance.dimensions)]
    main = min(spare, key=lambda name: (name != "capacity", name != "capacity_weight"), default="")
    table = table.renamed(dict.fromkeys(spare) | {main: "capacity"})
    table.report_columns()
    numbers = table_numbers([table], FLEET_FIELDS[2:])
    rows = read_fleet_rows(table, numbers, {"capacity": Converter([table], ["capacity"], instance.unit)})
    return with_fleet(source, instance, rows, numbers, capacity)


def spreadsheet_rows(instance: Instance) -> list[list[Any]]:
    """Of a mixed fleet, each depot gets its largest type."""
    rows = place_rows(instance)
    for depot, row in enumerate(rows[: len(instance.vehicles)]):
        largest = max(instance.vehicle_types, key=lambda kind: (kind.counts[depot] != 0, kind.capacity))
        row |= {"vehicles": instance.vehicles[depot], "capacity": largest.capacity}
        row |= {f"capacity_{more.name}": size for more, size in zip(instance.dimensions, largest.further, strict=True)}
    details = [row.pop("details", {}) for row in rows]
    grid, titles = (
        as_grid_of_cells(rows, ("delivery",), COLUMN_ORDER),
        list({title: None for own in details for title in own}),
    )
    # A header of the user's that was overruled must not mean a field when the file is read again.
    header = [f"note: {title} (text)" if meaning_of(title, FIELDS) else title for title in titles]
    return [grid[0] + header, *(row + list(map(own.get, titles)) for row, own in zip(grid[1:], details, strict=True))]


def as_grid_of_cells(rows: list[dict[str, Any]], always: tuple[str, ...], order: tuple[str, ...]) -> list[list[Any]]:
    present = dict.fromkeys([*always, *(name for row in rows for name, value in row.items() if value is not None)])
    header = sorted(present, key=lambda name: order.index(split_measure(name)[0]))
    return [header, *([row.get(name) for name in header] for row in rows)]


def _doubt_small_times(instance: Instance, table: SheetTable) -> None:
    if instance.windows is None or instance.clock or "latest" not in table.columns or table.unit("latest"):
        return
    if instance.windows[np.isfinite(instance.windows)].max() <= 24 and (
        instance.distances.geographic or instance.service.any()
    ):
        flags = " ".join(f"--column '{name}={table.title(name)} (h)'" for name in TIMES[1:] if name in table.columns)
        table.sheet.source.note(f"warning: the windows are read as minutes, but look like hours; if so, add {flags}")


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
        if "window" in cells and table.unit("window") in UNITS:
            split_window(where, cells)
            cells |= {
                name: f"{cells[name]} {table.unit('window')}" for name in TIMES[1:] if readings(str(cells.get(name)))
            }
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
    details = table.other_cells(MAX_DETAILS)
    for place in places:
        place.cells.update({"details": details[place.where]} if details.get(place.where) else {})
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
    places = roles.with_named_depots(
        source, places, reading.depot or [], reading.distances is not None or reading.durations is not None
    )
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
