"""Reads the profile and the sizes that decide which streets each vehicle type may take."""

from typing import Any, NamedTuple

from ...model.errors import InputError
from ...model.limits import MAX_HEIGHT, MAX_WEIGHT
from ...roads.vehicle import Vehicle
from ..draft import Draft
from ..options import Reading
from ..text.cells import cell_text
from ..text.numbers import number_readings
from ..text.source import Source
from ..text.units import NUMBER_WITH_UNIT, UNITS, plain_word

PROFILE_SPELLINGS = {
    "car": ("car", "auto", "van", "driving", "drivingcar"),
    "truck": ("truck", "lorry", "hgv", "drivinghgv"),
    "bicycle": ("bicycle", "bike"),
}


class _Size(NamedTuple):
    """A size of a vehicle that can keep it off a street. It may be from a hundredth of `most` to that."""

    name: str
    unit: str
    most: float


HEIGHT = _Size("height", "m", MAX_HEIGHT)
WEIGHT = _Size("weight", "t", MAX_WEIGHT)


def vehicles_of_types(source: Source, draft: Draft, reading: Reading) -> list[Vehicle]:
    """Return a vehicle for each of the draft's types. A flag overrides the fleet's column."""
    flags = {name: reading.given[name] for name in Vehicle._fields if name in reading.given}
    vehicles = []
    for vehicle_type in draft.types:
        builds = [build for build in draft.builds if build.type_name == vehicle_type.name]
        of_rows = [_read_vehicle(build.where, build.options | flags) for build in builds]
        vehicles.append(most_restricted(str(source.path), of_rows or [_read_vehicle(str(source.path), flags)]))
    return vehicles


def most_restricted(where: str, vehicles: list[Vehicle]) -> Vehicle:
    """Return a vehicle whose streets all of these may use."""
    profiles = {vehicle.profile for vehicle in vehicles}
    if "bicycle" in profiles and len(profiles) > 1:
        raise InputError(f"{where}: bicycles and motor vehicles cannot be one type; give each a name of its own")
    profile = "truck" if "truck" in profiles else profiles.pop()
    height = max((vehicle.height for vehicle in vehicles if vehicle.height), default=None)
    weight = max((vehicle.weight for vehicle in vehicles if vehicle.weight), default=None)
    return Vehicle(profile, height, weight)


def _read_vehicle(where: str, cells: dict[str, Any]) -> Vehicle:
    """Read a profile, a height and a weight. Without a profile, it is a truck if it has a size, and otherwise a car."""
    height = _read_size(where, cells, HEIGHT)
    weight = _read_size(where, cells, WEIGHT)
    has_size = bool(height or weight)
    if not cells.get("profile"):
        return Vehicle("truck" if has_size else "car", height, weight)

    profile = _read_profile(where, cells["profile"])
    if profile == "bicycle" and has_size:
        raise InputError(f"{where}: a bicycle has no height or weight to mind; drop them")
    return Vehicle(profile, height, weight)


def _read_profile(where: str, cell: Any) -> str:
    for profile, spellings in PROFILE_SPELLINGS.items():
        if plain_word(cell) in spellings:
            return profile
    raise InputError(f"{where}: the profile is '{cell}'; give one of {', '.join(PROFILE_SPELLINGS)}")


def _read_size(where: str, cells: dict[str, Any], size: _Size) -> float | None:
    """Return this size in its usual unit, or None if it is not given. The cell may name another unit.

    A number such as 7,500 can be read in two ways, and the one that is a possible size is taken.
    """
    if size.name not in cells:
        return None
    text = cell_text(cells[size.name])
    with_unit = NUMBER_WITH_UNIT.fullmatch(text)
    number_text, unit_name = with_unit.groups() if with_unit else (text, size.unit)
    unit = UNITS.get(unit_name.lower())
    usual_unit = UNITS[size.unit]

    values = []
    if unit and unit.measure == usual_unit.measure:
        values = [value * unit.size / usual_unit.size for value in number_readings(number_text).values()]
    least = size.most / 100
    possible = {value for value in values if least <= value <= size.most}
    if len(possible) != 1:
        raise InputError(f"{where}: the {size.name} is '{text}'; give from {least:g} to {size.most} {size.unit}")
    return round(possible.pop(), 3)
