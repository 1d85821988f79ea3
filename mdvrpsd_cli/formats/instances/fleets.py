"""From a row of fields for each vehicle type and depot to a fleet. Spreadsheets and our YAML share these rules."""

from dataclasses import fields, replace
from typing import Any

from ...model.errors import InputError, listing
from ...model.fleet import VehicleType
from ...model.instance import Instance
from ...model.limits import MAX_BASES, MAX_TYPES
from ..text.cells import cell_text
from ..text.id_matching import IdMatcher
from ..text.notation import clock_minutes
from ..text.numbers import NumberReader
from ..text.source import Source
from .hours import WINDOW_FIELDS, hours_fields, read_hours

COSTS = ("fixed_cost", "distance_cost", "hour_cost")
FLEET_FIELDS = ("vehicle", "depot", "count", "capacity", *COSTS, "max_duration", *WINDOW_FIELDS, "max_stops")
FleetRows = list[tuple[str, dict[str, Any]]]  # where each is, and its filled fields


def with_fleet(
    source: Source, instance: Instance, rows: FleetRows, numbers: NumberReader, capacity: float | None
) -> Instance:
    """A row without a depot holds for each. A `capacity` given here overrides the rows'."""
    if not rows:
        raise InputError(f"{source.path}: the fleet has no vehicle; add a row")
    count = instance.customer_count
    matcher = IdMatcher(source, instance.ids[count:], instance.names and instance.names[count:])
    shifts, clock = read_hours(rows, numbers)
    types: dict[str | None, tuple[VehicleType, str]] = {}
    counts: dict[str | None, list[int | None]] = {}
    for (where, cells), shift in zip(rows, shifts.tolist(), strict=True):
        kind = _vehicle_type(instance, where, cells | ({"capacity": capacity} if capacity else {}), shift, numbers)
        if kind.name is None and len(rows) > 1 and any("vehicle" in other for _, other in rows):
            raise InputError(f"{where}: the vehicle has no name; fill it in")
        if kind.name is None and types.get(None, (kind,))[0] != kind:
            raise InputError(f"{where}: vehicles that differ need names; add a column vehicle")
        first, first_where = types.setdefault(kind.name, (kind, where))
        for name in (field.name for field in fields(kind) if getattr(kind, field.name) != getattr(first, field.name)):
            raise InputError(
                f"{where}: {kind.name} has another {name} in {first_where}; one name is one type, so rename one"
            )
        _add_vehicles(
            instance, counts.setdefault(kind.name, [0] * len(instance.vehicles)), where, cells, matcher, numbers
        )
        require_few_types(len(types), instance, where)
    if len(instance.vehicles) > 1 and any("depot" not in cells for _, cells in rows):
        source.note("a vehicle type that names no depot has its count at each depot")
    fleet = [replace(kind, counts=tuple(counts[name])) for name, (kind, _) in types.items()]
    return replace(instance.with_types(fleet), clock=instance.clock or clock, vehicle_order=None)


def require_few_types(types: int, instance: Instance, where: str) -> None:
    if types > MAX_TYPES or types * len(instance.vehicles) > MAX_BASES:
        raise InputError(
            f"{where}: the limit is {MAX_TYPES} vehicle types, and {MAX_BASES:,} for types times depots; "
            "give like vehicles one name"
        )


def _vehicle_type(
    instance: Instance, where: str, cells: dict[str, Any], shift: list[float], numbers: NumberReader
) -> VehicleType:
    capacities = ["capacity", *(f"capacity_{dimension.name}" for dimension in instance.dimensions)]
    capacity, *further = (numbers.positive(cells.get(name, ""), where, name) for name in capacities)
    longest, stops = cells.get("max_duration"), cells.get("max_stops")
    if stops is not None:
        stops = numbers.count(numbers.positive(stops, where, "max_stops"), where, "max_stops")
    return VehicleType(
        name=cell_text(cells["vehicle"]) if "vehicle" in cells else None,
        capacity=capacity,
        counts=(),
        max_duration=instance.max_duration
        if longest is None
        else numbers.positive(clock_minutes(longest) or longest, where, "max_duration"),
        earliest=shift[0],
        latest=shift[1],
        max_stops=stops,
        further=tuple(further),
        **{name: numbers.price(cells[name], where, name) for name in COSTS if name in cells},
    )


def _add_vehicles(
    instance: Instance,
    counts: list[int | None],
    where: str,
    cells: dict[str, Any],
    matcher: IdMatcher,
    numbers: NumberReader,
) -> None:
    depots: Any = range(len(counts))
    if "depot" in cells:
        depot = matcher.find(cells["depot"])
        depots = [matcher.find(f"depot-{cell_text(cells['depot'])}") if depot is None else depot]
        if depots == [None]:
            known = listing(instance.ids[instance.customer_count :])
            raise InputError(f"{where}: there is no depot {cell_text(cells['depot'])}; the depots are {known}")
    more = numbers.count(cells["count"], where, "count") if "count" in cells else None
    for depot in depots:
        present = counts[depot]
        counts[depot] = None if more is None or present is None else present + more


def fleet_rows(instance: Instance) -> list[dict[str, Any]]:
    """The inverse of `with_fleet`."""
    rows, usual = [], VehicleType(None, 0, ())
    for kind in instance.types:
        shared: dict[str, Any] = {"capacity": kind.capacity}
        shared |= {
            f"capacity_{more.name}": limit for more, limit in zip(instance.dimensions, kind.further, strict=True)
        }
        shared |= {
            name: getattr(kind, name)
            for name in (*COSTS, "max_duration", "max_stops")
            if getattr(kind, name) != getattr(usual, name)
        }
        shared |= hours_fields(kind.earliest, kind.latest, instance.clock)
        for depot, count in zip(instance.ids[instance.customer_count :], kind.counts, strict=True):
            if count != 0 or set(kind.counts) == {0}:
                row = {"vehicle": kind.name, "depot": depot, "count": count} | shared
                rows.append({name: value for name, value in row.items() if value is not None})
    return rows
