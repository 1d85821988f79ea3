"""Reading the rows of a table of vehicles, which is a file of its own or a sheet of the stops' workbook."""

from typing import Any

from ...model.errors import InputError, listing
from ...model.job.fields import CLOCK, DISTANCE, MINUTES, VEHICLE, columns
from ..draft import Draft
from ..fields.converters import Converter, convert_minute_prices
from ..fields.fleet import SIZE_OPTIONS, add_fleet
from ..fields.typed import Rows
from ..options import Reading
from ..text.cells import DASHES, cell_text
from ..text.id_matching import loose_spelling
from ..text.numbers import NumberReader, number_readings
from ..text.source import Source
from ..text.spellings import base_field, field_measure
from ..text.tables import SheetTable, table_numbers
from ..text.truth import say_yes_or_no, says_yes
from ..text.units import UNITS
from .accounting import account_for_fleet
from .days import fleet_of_day
from .finding import find_fleet_table
from .layout import FLEET_LABELS, FLEET_VALUE_FIELDS
from .leftovers import with_evident_columns
from .links import with_evident_home
from .namesakes import without_namesakes
from .roles import Depots
from .vehicle_names import with_vehicle_names

TIME_FIELDS = columns(VEHICLE, MINUTES, CLOCK)
DISTANCE_FIELDS = columns(VEHICLE, DISTANCE)


def require_capacity(table: SheetTable, reading: Reading) -> None:
    """Refuse a fleet with no capacity left, as when its only one is in a measure that no goods are given in."""
    if reading.capacity or any(base_field(field) == "capacity" for field in table.columns):
        return
    raise InputError(
        f"{table.sheet.at(table.header_row)}: no column is read as the capacity for the goods. Its columns are "
        f"{listing(table.header, 30)}. Name one with --column capacity=HEADER, or give one --capacity for all"
    )


def read_fleet_rows(table: SheetTable, numbers: NumberReader, load_converters: dict[str, Converter]) -> Rows:
    """Return the rows with loads in the job's units, times in minutes, and distances in kilometres."""
    converters = dict(load_converters)
    converters |= dict.fromkeys(TIME_FIELDS, Converter([table], TIME_FIELDS, "min", each_alone=True))
    converters |= dict.fromkeys(DISTANCE_FIELDS, Converter([table], DISTANCE_FIELDS, "km", each_alone=True))

    rows = [(where, _vehicle_cells(table, where, record, numbers, converters)) for where, record in table.records()]
    if not rows:
        raise InputError(f"{table.sheet.at(table.header_row)}: the fleet has no vehicle; add a row below the header")
    if "count" not in table.columns:
        table.source.note("there is no count column, so each row is one vehicle")
        for _, cells in rows:
            cells["count"] = 1
    elif _counts_say_yes_or_no(rows):
        for _, cells in rows:
            cells["count"] = int(says_yes(cells.get("count", "")))
    return rows


def _counts_say_yes_or_no(rows: Rows) -> bool:
    """Return whether the counts say in words, as a column Available may, if each row's one vehicle is in use."""
    counts = [cell_text(cells["count"]) for _, cells in rows if "count" in cells]
    return say_yes_or_no(counts) and any(count.isalpha() for count in counts)


def _vehicle_cells(
    table: SheetTable, where: str, record: dict[str, Any], numbers: NumberReader, converters: dict[str, Converter]
) -> dict[str, Any]:
    cells = {field: cell for field, cell in record.items() if cell not in DASHES or field in FLEET_LABELS}
    for field, cell in cells.items():
        if field in converters:
            cells[field] = converters[field].read(table, field, cell, numbers, where)
    _convert_rates(table, where, cells, numbers)
    convert_minute_prices(table, where, cells, numbers)

    # Sizes are converted when the streets are chosen, so a plain number takes its header's unit along.
    for field in cells.keys() & SIZE_OPTIONS.keys():
        text = cell_text(cells[field])
        unit = table.unit(field) if number_readings(text) else ""
        cells[field] = f"{text} {unit}".strip()
    return cells


def _convert_rates(table: SheetTable, where: str, cells: dict[str, Any], numbers: NumberReader) -> None:
    """Bring a row's costs to a kilometre and an hour, and its speed to km/h, where their headers name other units."""
    distance_unit = UNITS.get(table.unit("distance_cost"))
    if "distance_cost" in cells and distance_unit and distance_unit.measure == "distance":
        cells["distance_cost"] = numbers.price(cells["distance_cost"], where, "distance_cost") / distance_unit.size

    if "speed" in cells and table.unit("speed") in ("mph", "mi"):
        cells["speed"] = numbers.positive(cells["speed"], where, "speed") * UNITS["mi"].size

    time_unit = UNITS.get(table.unit("hour_cost"))
    if "hour_cost" in cells and time_unit and time_unit.measure == "time":
        cells["hour_cost"] = numbers.price(cells["hour_cost"], where, "hour_cost") * 60 / time_unit.size


def add_fleet_file(source: Source, draft: Draft, reading: Reading) -> None:
    """Give the fleet in this file to a job that is no spreadsheet. `--capacity` overrides the file's."""
    table = fleet_of_day(find_fleet_table(source, reading.date, reading.capacity), reading)
    table = _with_one_main_capacity(table, draft)
    table = with_evident_columns(table, of_fleet=True)
    table = without_namesakes(table, fleet=None)
    depot_names = [draft.names[depot] for depot in draft.depots] if draft.names else []
    depots = Depots.called(len(draft.depots), [*draft.depot_ids, *filter(None, depot_names)])
    table = with_evident_home(table, depots)
    table = with_vehicle_names(
        table, frozenset(loose_spelling(name) for names in draft.allowed or () for name in names)
    )
    account_for_fleet(table, depots)
    require_capacity(table, reading)
    if draft.unit is None and (unit := table.unit("capacity")) in UNITS:
        source.note(f"the job's quantities have no unit, so they are taken to be in {unit}, as the capacities are")

    numbers = table_numbers([table], FLEET_VALUE_FIELDS)
    converters = {"capacity": Converter([table], ["capacity"], draft.unit)}
    rows = read_fleet_rows(table.renamed({"date": None}), numbers, converters)
    add_fleet(source, draft, rows, numbers, reading.capacity)


def _with_one_main_capacity(table: SheetTable, draft: Draft) -> SheetTable:
    """Keep one of the capacities that bound none of the job's further dimensions, as the capacity for its main load.

    A plain capacity is preferred, and then one of weight.
    """
    dimension_names = [dimension.name for dimension in draft.dimensions]
    candidates = [
        field
        for field in table.columns
        if base_field(field) == "capacity" and field_measure(field) not in dimension_names
    ]
    if not candidates:
        return table
    main = next((field for field in ("capacity", "capacity_weight") if field in candidates), candidates[0])
    return table.renamed({field: "capacity" if field == main else None for field in candidates})
