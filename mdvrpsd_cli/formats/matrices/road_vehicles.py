"""Reads the profile and the sizes that decide which streets each vehicle type may take."""

from pathlib import Path
from typing import Any

import numpy as np

from ...model.errors import InputError, listing
from ...model.limits import MAX_HEIGHT, MAX_LENGTH, MAX_WEIGHT, MAX_WIDTH
from ...roads.driving_side import is_near_a_change_of_side
from ...roads.vehicle import HEAVIEST_VAN, SIZE_UNITS, Vehicle
from ..draft import Draft
from ..options import Reading
from ..text.cells import cell_text
from ..text.numbers import number_readings
from ..text.source import Source
from ..text.units import NUMBER_WITH_UNIT, UNITS, plain_word

PROFILE_SPELLINGS = {
    "car": ("car", "auto", "van", "driving", "drivingcar"),
    "truck": ("truck", "lorry", "hgv", "drivinghgv"),
    "bicycle": ("bicycle", "bike", "cargobike", "cargobicycle"),
}
LARGEST_SIZES = {"height": MAX_HEIGHT, "width": MAX_WIDTH, "length": MAX_LENGTH, "weight": MAX_WEIGHT}
LARGEST_VAN = {"height": 3.2, "width": 2.3, "length": 7.5}  # metres


def vehicles_of_types(source: Source, draft: Draft, reading: Reading) -> list[Vehicle]:
    """Return a vehicle for each of the draft's types, and note what they are. A flag overrides the fleet's column."""
    flags = {name: reading.given[name] for name in Vehicle._fields if name in reading.given}
    vehicles = []
    for vehicle_type in draft.types:
        builds = [build for build in draft.builds if build.type_name == vehicle_type.name]
        of_rows = [_read_vehicle(source, build.where, build.options | flags) for build in builds]
        vehicle = _most_restricted(str(source.path), of_rows or [_read_vehicle(source, str(source.path), flags)])
        if len(set(of_rows)) > 1:
            whose = f"the rows of {vehicle_type.name}" if vehicle_type.name else "the fleet's rows"
            source.note(f"{whose} differ in profile or size, so the largest holds for all; name them apart to avoid it")
        vehicles.append(vehicle._replace(driving_side=reading.driving_side))

    _note_vehicles(source, draft, vehicles)
    _note_driving_side(source, draft, reading)
    return vehicles


def _most_restricted(where: str, vehicles: list[Vehicle]) -> Vehicle:
    """Return a vehicle whose streets all of these may use."""
    profiles = {vehicle.profile for vehicle in vehicles}
    if "bicycle" in profiles and len(profiles) > 1:
        raise InputError(f"{where}: bicycles and motor vehicles cannot be one type; give each a name of its own")
    profile = "truck" if "truck" in profiles else profiles.pop()
    sizes: dict[str, Any] = {
        name: max(vehicle.sizes.get(name, 0) for vehicle in vehicles) or None for name in SIZE_UNITS
    }
    return vehicles[0]._replace(profile=profile, **sizes)


def _note_vehicles(source: Source, draft: Draft, vehicles: list[Vehicle]) -> None:
    """Say whose streets each type takes, and which limits cannot bar it for want of a size."""
    names_by_vehicle: dict[Vehicle, list[str]] = {}
    for vehicle_type, vehicle in zip(draft.types, vehicles, strict=True):
        names_by_vehicle.setdefault(vehicle, []).append(str(vehicle_type.name))

    for vehicle, names in names_by_vehicle.items():
        whose = "" if len(names) == len(vehicles) else f" for {listing(names)}"
        note = f"the streets{whose} are those of a {vehicle}"
        unknown = [name for name in SIZE_UNITS if name not in vehicle.sizes]
        if unknown and vehicle.profile != "bicycle":
            note += f"; limits on what was not given are not heeded: {', '.join(unknown)}"
        source.note(note)


def _note_driving_side(source: Source, draft: Draft, reading: Reading) -> None:
    if not reading.roads:  # A server's map has its side built in.
        return
    if reading.driving_side:
        source.note(f"traffic keeps to the {reading.driving_side}, as --driving-side says")
        return
    from ...roads.extract import prepared, survey_in  # That module needs the extra 'roads'.
    from ...roads.survey import BY_PLACE

    sides = survey_in(prepared(Path(reading.roads))).sides
    side = "left" if sides.left_share > 0.5 else "right"
    percent = round(100 * max(sides.left_share, 1 - sides.left_share))
    where = "" if percent == 100 else f" on {percent} % of the map's streets"
    source.note(f"traffic keeps to the {side}{where}, going by {sides.known_by}; --driving-side overrides that")

    if sides.is_against_the_place:
        source.warn("the map's boundaries and its place disagree on the side of the road; give --driving-side")
    elif sides.known_by == BY_PLACE:
        unsure = [draft.ids[place] for place in np.flatnonzero(is_near_a_change_of_side(draft.distances.coordinates))]
        if unsure:
            source.warn(
                f"the side of the road is unsure at {listing(unsure)}, near a border at which it changes; "
                "give --driving-side if all the stops are on one side of that",
                is_mild=True,
            )


def _read_vehicle(source: Source, where: str, cells: dict[str, Any]) -> Vehicle:
    profile = _read_profile(where, cells["profile"]) if cells.get("profile") else None
    given = [name for name in SIZE_UNITS if name in cells]
    if profile == "bicycle":
        if given:
            source.note(f"a bicycle's sizes keep it off no street, so these are not used for it: {', '.join(given)}")
        return Vehicle(profile)
    sizes: dict[str, Any] = {name: _read_size(where, cells[name], name) for name in given}
    if profile == "car" and sizes.get("weight", 0) > HEAVIEST_VAN:
        source.note(f"a vehicle of over {HEAVIEST_VAN:g} t is a lorry to the road signs, so its profile is truck")
        profile = "truck"
    return Vehicle(profile or _profile_by_size(sizes), **sizes)


def _profile_by_size(sizes: dict[str, float]) -> str:
    """Return truck for a vehicle that a ban on lorries would hold for. Its weight decides that, if it is known."""
    if "weight" in sizes:
        return "truck" if sizes["weight"] > HEAVIEST_VAN else "car"
    return "truck" if any(size > LARGEST_VAN[name] for name, size in sizes.items()) else "car"


def _read_profile(where: str, cell: Any) -> str:
    for profile, spellings in PROFILE_SPELLINGS.items():
        if plain_word(cell) in spellings:
            return profile
    raise InputError(f"{where}: the profile is '{cell}'; give one of {', '.join(PROFILE_SPELLINGS)}")


def _read_size(where: str, cell: Any, name: str) -> float:
    """Return a size in its usual unit, though the cell may name another. It may be from a hundredth of the largest.

    A number such as 7,500 can be read in two ways, and the one that is a possible size is taken.
    """
    text = cell_text(cell)
    with_unit = NUMBER_WITH_UNIT.fullmatch(text)
    number_text, unit_name = with_unit.groups() if with_unit else (text, SIZE_UNITS[name])
    unit = UNITS.get(unit_name.lower())
    usual_unit = UNITS[SIZE_UNITS[name]]

    values = []
    if unit and unit.measure == usual_unit.measure:
        values = [value * unit.size / usual_unit.size for value in number_readings(number_text).values()]
    most = LARGEST_SIZES[name]
    least = most / 100
    possible = {value for value in values if least <= value <= most}
    if len(possible) != 1:
        raise InputError(f"{where}: the {name} is '{text}'; give from {least:g} to {most} {usual_unit.symbol}")
    return round(possible.pop(), 3)
