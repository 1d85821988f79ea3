"""The fourth step of reading a spreadsheet: its rows, with one cell for each field, in the job's units."""

import re
from dataclasses import dataclass
from typing import Any

from ...model.errors import InputError
from ...model.job.fields import CLOCK, HOURS, MINUTES, PLACE, columns
from ...model.limits import MAX_DETAILS, MAX_PLACES, require_places
from ..fields.converters import Converter, convert_minute_prices, quantity_converters
from ..fields.places import Place
from ..fields.typed import Rows
from ..fields.window_cells import RANGE_SEPARATOR, WINDOW_BOUNDS, split_window, windows_in
from ..options import Reading
from ..text.cells import DASHES, cell_text
from ..text.notation import signed_degrees
from ..text.numbers import NumberReader, number_readings
from ..text.spellings import base_field
from ..text.tables import SheetTable, table_numbers
from ..text.units import UNITS, plain_word
from .finding import JobTables
from .hours_columns import WeekReader
from .layout import FLEET_VALUE_FIELDS, NUMERIC_PLACE_FIELDS
from .looks import PICKUP_WORDS, number_in
from .vehicles import read_fleet_rows, require_capacity

TIME_FIELDS = columns(PLACE, MINUTES, CLOCK, HOURS)
# A place may have several orders, so a table of orders may be longer than one of places.
MOST_ORDERS = 10 * MAX_PLACES


@dataclass(frozen=True)
class JobRows:
    """The rows of a job's tables, none of which is marked as a depot yet.

    `stops` has a list of rows for each table of stops. A cell that needed no conversion is still as it was written,
    and `numbers` reads it. `loads` converts to the job's unit of load.
    """

    stops: list[list[Place]]
    depots: list[Place]
    orders: list[Place]
    vehicles: Rows | None
    numbers: NumberReader
    loads: Converter


def read_rows(tables: JobTables, reading: Reading) -> JobRows:
    """Read all rows, with loads in one unit for each dimension, x and y in kilometres, and times in minutes."""
    numbers = table_numbers(tables.all, (*NUMERIC_PLACE_FIELDS, *FLEET_VALUE_FIELDS))
    load_converters = quantity_converters(tables.all)
    vehicles = None
    if tables.fleet:
        require_capacity(tables.fleet, reading)
        vehicles = read_fleet_rows(tables.fleet.renamed({"date": None}), numbers, load_converters)

    converters = dict(load_converters)
    converters |= dict.fromkeys(("x", "y"), Converter(tables.of_places, ("x", "y"), "km"))
    converters |= dict.fromkeys(TIME_FIELDS, Converter(tables.of_places, TIME_FIELDS, "min", each_alone=True))

    most_rows = MOST_ORDERS if reading.merge_orders else MAX_PLACES
    stops = [_read_table(table, numbers, converters, most_rows) for table in tables.stops]
    depots = [row for table in tables.depots for row in _read_table(table, numbers, converters, most_rows)]
    orders = _read_table(tables.orders, numbers, converters, MOST_ORDERS) if tables.orders else []
    return JobRows(stops, depots, orders, vehicles, numbers, loads=load_converters["capacity"])


def _read_table(
    table: SheetTable, numbers: NumberReader, converters: dict[str, Converter], most_rows: int
) -> list[Place]:
    location_axes = _settle_location_axes(table) if "location" in table.columns else ()
    weeks = WeekReader(table)
    places: list[Place] = []
    for where, record in table.records():
        if len(places) == most_rows:
            row_count = sum(1 for _ in table.rows())
            require_places(row_count, str(table.source.path))

        cells = _split_compound_cells(table, where, _without_dashes(record), location_axes)
        cells.pop("date", None)
        weeks.replace_cells(where, cells)
        for field, cell in cells.items():
            _refuse_negative_delivery(where, field, cell)
            if field in ("id", "name"):
                cells[field] = cell_text(cell)
            elif field in ("lat", "lon"):
                cells[field] = signed_degrees(cell)
            elif field in converters:
                cells[field] = converters[field].read(table, field, cell, numbers, where)
        convert_minute_prices(table, where, cells, numbers)
        _apply_direction(table, cells)
        places.append(Place(where, is_depot=False, cells=cells))

    weeks.warn()
    _add_details(table, places)
    return places


def _refuse_negative_delivery(where: str, field: str, cell: Any) -> None:
    """Say how pickups are given, since other programs write them as negative deliveries."""
    if field.startswith("delivery") and str(cell).startswith(("-", "−")) and (number_in(cell) or 0) < 0:
        raise InputError(
            f"{where}: {field} is negative ({cell_text(cell)}); if that means a pickup, move it without its sign to a "
            f"column {field.replace('delivery', 'pickup', 1)}. Pickups go to a depot, not to another stop"
        )


def _without_dashes(record: dict[str, Any]) -> dict[str, Any]:
    """Return the cells without those in which a dash stands for no number."""
    return {
        field: cell
        for field, cell in record.items()
        if not (cell in DASHES and base_field(field) in NUMERIC_PLACE_FIELDS)
    }


def _split_compound_cells(
    table: SheetTable, where: str, cells: dict[str, Any], location_axes: tuple[str, ...]
) -> dict[str, Any]:
    """Split a location into its coordinates, and give the unit in a window's header to both of its ends."""
    if "location" in cells:
        coordinates = _split_location(cells.pop("location"))
        cells.update(zip(location_axes, coordinates, strict=False))

    unit = table.unit("window")
    if "window" not in cells or unit not in UNITS:
        return cells
    windows = windows_in(cells["window"])
    if len(windows) > 1:
        cells["window"] = "; ".join(_window_in_minutes(window, unit) for window in windows)
        return cells
    split_window(where, cells)
    for bound in WINDOW_BOUNDS:
        if number_readings(str(cells.get(bound))):
            cells[bound] = f"{cells[bound]} {unit}"
    return cells


def _window_in_minutes(window: str, unit: str) -> str:
    """Convert a window such as 8-12 from this unit to minutes. An end that is no plain number is left as it is."""
    ends = []
    for end in RANGE_SEPARATOR.split(window):
        value = number_readings(end).get(".")
        ends.append(f"{value * UNITS[unit].size:.12g}" if value else end)
    return "-".join(ends)


def _split_location(cell: Any) -> list[str]:
    """Split a cell such as "48.1, 11.5" or "POINT (11.5 48.1)" in two. Beside a semicolon, commas are decimal marks."""
    text = re.sub("(?i)^point", "", str(cell)).strip("()[] ")
    if ";" in text:
        separator = r"\s*;\s*"
    elif "," in text:
        separator = r"\s*,\s*"
    else:
        separator = r"\s+"
    return re.split(separator, text, maxsplit=1)


def _settle_location_axes(table: SheetTable) -> tuple[str, str]:
    """Return the order of the two coordinates in the column of locations, and note it.

    The latitude comes first, unless the header says otherwise, the cells are POINTs, or a first value is beyond 90.
    """
    title = table.title("location")
    cells = table.sample(table.columns["location"], MAX_PLACES)
    first_values = (number_in(_split_location(cell)[0]) or 0 for cell in cells)
    is_longitude_first = (
        re.search("lo?ng?.*lat", plain_word(title))
        or any("point" in str(cell).lower() for cell in cells)
        or any(abs(value) > 90 for value in first_values)
    )
    table.source.note(f"'{title}' is read with the {'longitude' if is_longitude_first else 'latitude'} first")
    return ("lon", "lat") if is_longitude_first else ("lat", "lon")


def _apply_direction(table: SheetTable, cells: dict[str, Any]) -> None:
    """Turn the deliveries of a row that is marked as a pickup into pickups, unless pickups have their own column."""
    marks = {plain_word(cells.pop("direction", "")), plain_word(cells.get("type", ""))}
    if not marks & PICKUP_WORDS:
        return
    if any(base_field(field) in ("pickup", "pickup_mean") for field in table.columns):
        return

    table.source.note("the amounts of rows that are marked as pickups are collected, not delivered")
    delivery_fields = [field for field in cells if base_field(field) == "delivery"]
    for field in delivery_fields:
        cells[field.replace("delivery", "pickup", 1)] = cells[field]
        cells[field] = 0.0


def _add_details(table: SheetTable, places: list[Place]) -> None:
    """Give each place what its row has in the unread columns, for the drivers' sheets."""
    details_by_row = table.other_cells(MAX_DETAILS)
    for place in places:
        if details := details_by_row.get(place.where):
            place.cells["details"] = details
