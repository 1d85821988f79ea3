"""Reads a fleet from a row for each vehicle type and depot, and writes one as such rows."""

from dataclasses import replace
from typing import Any, NamedTuple

from ...model.errors import InputError, listing
from ...model.job.fields import CLOCK, VEHICLE, VEHICLE_FIELDS, columns
from ...model.job.fleet import VehicleType, fleet_fields
from ...model.job.instance import Instance
from ...model.limits import MAX_BASES, MAX_TYPES
from ..draft import Draft
from ..text.cells import cell_text
from ..text.id_matching import IdMatcher
from ..text.numbers import NumberReader
from ..text.source import Source
from .breaks import read_break_windows, with_checked_break
from .times import hours_cells, read_hours
from .typed import Cells, Rows, as_cell, field_value
from .window_cells import WINDOW_BOUNDS

# A vehicle's build decides which streets it may take. These are its columns, each with the option that it stands for.
# A plain length or width is as often that of the load space, so those two columns must name the vehicle.
SIZE_OPTIONS = {"height": "height", "vehicle_width": "width", "vehicle_length": "length", "gross_weight": "weight"}
BUILD_OPTIONS = {"profile": "profile", **SIZE_OPTIONS}
TYPE_FIELDS = tuple(name for name in columns(VEHICLE) if name != "vehicle")
FLEET_FIELDS = ("vehicle", "depot", "count", *TYPE_FIELDS, "window", *BUILD_OPTIONS)


class Build(NamedTuple):
    """What one row says of its vehicles' profile and sizes, by the names of the options."""

    type_name: str | None
    where: str
    options: dict[str, Any]


def add_fleet(source: Source, draft: Draft, rows: Rows, numbers: NumberReader, capacity: float | None) -> None:
    """Give the draft the fleet that these rows list. A `capacity` given here overrides the rows'.

    Rows with one name are one type, and their counts add up. A row without a depot holds for each depot.
    """
    if not rows:
        raise InputError(f"{source.path}: the fleet has no vehicle; add a row")
    rows, clock = _completed_rows(source, draft, rows, numbers, capacity)
    draft.types, draft.builds = _counted_types(source, draft, rows, numbers)
    if len(draft.depots) > 1 and any("depot" not in cells for _, cells in rows):
        source.note("a vehicle type that names no depot has its count at each depot")
    draft.clock = draft.clock or clock
    draft.vehicle_order = None


def _counted_types(
    source: Source, draft: Draft, rows: Rows, numbers: NumberReader
) -> tuple[list[VehicleType], list[Build]]:
    """Return a type for each name in these completed rows, with its vehicles at each depot, and each row's build."""
    depot_names = [draft.names[depot] for depot in draft.depots] if draft.names else None
    depot_matcher = IdMatcher(source, draft.depot_ids, depot_names)
    has_names = any("vehicle" in cells for _, cells in rows)

    first_rows: dict[str | None, tuple[VehicleType, str]] = {}  # By name: the type, and where it was first given.
    counts: dict[str | None, list[int | None]] = {}
    builds = []
    for where, cells in rows:
        vehicle_type = _vehicle_type(draft, where, cells, numbers)
        if vehicle_type.name is None and has_names:
            raise InputError(f"{where}: the vehicle has no name; fill it in")
        first_type, first_where = first_rows.setdefault(vehicle_type.name, (vehicle_type, where))
        _require_same_type(vehicle_type, where, first_type, first_where)
        builds.append(Build(vehicle_type.name, where, _build_options(cells)))

        counts_by_depot = counts.setdefault(vehicle_type.name, [0] * len(draft.depots))
        depots = _depots_of_row(draft, where, cells, depot_matcher)
        count = numbers.count(cells["count"], where, "count") if "count" in cells else None
        _add_count(counts_by_depot, depots, count)
        require_few_types(len(first_rows), draft, where)
    types = [replace(first_type, counts=tuple(counts[name])) for name, (first_type, _) in first_rows.items()]
    return types, builds


def require_few_types(type_count: int, draft: Draft, where: str) -> None:
    """Refuse a fleet with more vehicle types, or more pairs of a type and a depot, than the limits allow."""
    if type_count > MAX_TYPES or type_count * len(draft.depots) > MAX_BASES:
        raise InputError(
            f"{where}: the limit is {MAX_TYPES} vehicle types, and {MAX_BASES:,} for types times depots; "
            "give like vehicles one name"
        )


def _completed_rows(
    source: Source, draft: Draft, rows: Rows, numbers: NumberReader, capacity: float | None
) -> tuple[Rows, bool]:
    """Return the rows with their times in minutes and with what holds for all, and whether any time was of the day."""
    shifts = read_hours(rows, numbers, source)
    break_windows, breaks_by_clock = read_break_windows(rows, numbers, source)

    # A job whose own fleet is replaced keeps its limit on duration, unless a row gives another.
    max_duration = fleet_fields(draft.types)["max_duration"] if draft.types else None
    defaults = {"max_duration": max_duration} if max_duration else {}
    overrides = {"capacity": capacity} if capacity else {}

    completed = []
    for (where, cells), (earliest, latest), break_window in zip(
        rows, shifts.minutes.tolist(), break_windows, strict=True
    ):
        shift = {"earliest": earliest, "latest": latest}
        completed.append((where, defaults | cells | shift | break_window | overrides))
    return completed, shifts.clock or breaks_by_clock


def _vehicle_type(draft: Draft, where: str, cells: Cells, numbers: NumberReader) -> VehicleType:
    """Return the type that a completed row describes, as yet with no counts."""
    attributes: dict[str, Any] = {"name": None}
    for field in VEHICLE_FIELDS:
        if field.name not in cells and not field.always:
            continue
        if field.quantity is CLOCK:
            attributes[field.attribute] = cells[field.name]
        else:
            attributes[field.attribute] = field_value(field, cells.get(field.name, ""), where, numbers)

    capacity_columns = [f"capacity_{dimension.name}" for dimension in draft.dimensions]
    further = tuple(numbers.positive(cells.get(column, ""), where, column) for column in capacity_columns)
    return with_checked_break(VehicleType(**attributes, counts=(), further=further), where)


def _require_same_type(vehicle_type: VehicleType, where: str, first_type: VehicleType, first_where: str) -> None:
    """Refuse a row that describes its type otherwise than the first row of the same name did."""
    if vehicle_type.name is None and vehicle_type != first_type:
        raise InputError(
            f"{where}: vehicles that differ need names; add a column vehicle, or name it with --column vehicle=HEADER"
        )
    for attribute, value in vars(vehicle_type).items():
        if value != getattr(first_type, attribute):
            raise InputError(
                f"{where}: {vehicle_type.name} has another {attribute} in {first_where}; "
                "one name is one type, so rename one, or take other names with --column vehicle=HEADER"
            )


def _depots_of_row(draft: Draft, where: str, cells: Cells, depot_matcher: IdMatcher) -> list[int]:
    """Return the depots, counted from 0, at which this row's vehicles are."""
    if "depot" not in cells:
        return list(range(len(draft.depots)))
    written = cell_text(cells["depot"])
    depot = depot_matcher.find(written)
    if depot is None:  # A depot that has a customer's id is given this prefix when the places are read.
        depot = depot_matcher.find(f"depot-{written}")
    if depot is None:
        raise InputError(f"{where}: there is no depot {written}; the depots are {listing(draft.depot_ids)}")
    return [depot]


def _add_count(counts_by_depot: list[int | None], depots: list[int], count: int | None) -> None:
    """Add so many vehicles at each of these depots. None is no limit, and stays so."""
    for depot in depots:
        present = counts_by_depot[depot]
        counts_by_depot[depot] = None if count is None or present is None else present + count


def _build_options(cells: Cells) -> dict[str, Any]:
    return {option: cells[column] for column, option in BUILD_OPTIONS.items() if column in cells}


def fleet_rows(instance: Instance) -> list[Cells]:
    """Return the rows that `add_fleet` reads as this instance's types: one for each type at each depot that has it."""
    rows = []
    for vehicle_type in instance.types:
        type_cells = _type_cells(instance, vehicle_type)
        is_nowhere = set(vehicle_type.counts) == {0}  # It is listed all the same, or it would be lost.
        for depot, count in zip(instance.depot_ids, vehicle_type.counts, strict=True):
            if count != 0 or is_nowhere:
                row = {"vehicle": vehicle_type.name, "depot": depot, "count": count} | type_cells
                rows.append({name: value for name, value in row.items() if value is not None})
    return rows


def _type_cells(instance: Instance, vehicle_type: VehicleType) -> Cells:
    """Return the capacities, then every other field that differs from its default, and last the shift."""
    cells: Cells = {"capacity": vehicle_type.capacity}
    for dimension, capacity in zip(instance.dimensions, vehicle_type.further, strict=True):
        cells[f"capacity_{dimension.name}"] = capacity
    for field in VEHICLE_FIELDS:
        value = getattr(vehicle_type, field.attribute)
        if field.name not in WINDOW_BOUNDS and value != field.default:
            cells[field.name] = as_cell(field, value, instance.clock)
    return cells | hours_cells(vehicle_type.earliest, vehicle_type.latest, instance.clock)
