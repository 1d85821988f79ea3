"""Reading an instance in whichever format its content shows, with the files and options that complete it."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...model import plausibility
from ...model.closed_legs import unreachable
from ...model.errors import InputError, listing
from ...model.instance import Instance
from ...model.limits import MAX_DEPOTS
from ..matrices.road_matrix import RoadMatrices
from ..text.json_syntax import load_json
from ..text.memory import as_grid
from ..text.other_formats import refuse_known_text
from ..text.source import Source
from ..text.units import UNITS
from .cordeau import looks_like_cordeau, read_cordeau
from .options import SHEET_OPTIONS, Reading, flag
from .pickup_records import with_history
from .spreadsheet import read_spreadsheet
from .vrplib import read_vrplib
from .vrplib_syntax import looks_like_vrplib
from .yaml_instance import looks_like_yaml, read_yaml_instance

TABULAR = ("table", "csv", "xlsx", "xls", "ods", "json")


def detect_format(source: Source) -> str:
    if source.grid is not None or source.workbook_kind:
        return source.workbook_kind or "table"
    text, suffix = source.text, source.path.suffix.lower()
    if looks_like_vrplib(text):
        return "vrplib"
    if looks_like_yaml(text) and suffix not in (".csv", ".tsv", ".geojson"):
        return "yaml"
    refuse_known_text(source.path, text)
    if looks_like_cordeau(text):
        return "cordeau"
    if "".join(text[:200].split()).startswith("[{"):
        return "json"
    return "yaml" if suffix in (".yaml", ".yml", ".json") else "csv"


def read_instance(given: Any, reading: Reading | None = None, more_tables: bool = False) -> Instance:
    """From a file or a table; an instance is only completed. Its `notes` are those of this reading.

    With `more_tables`, a chosen column may be for a table that is read later.
    """
    reading = reading or Reading()
    source = reading.source(given.name if isinstance(given, Instance) else given, "stops")
    kind = "instance" if isinstance(given, Instance) else detect_format(source)
    if kind == "json":
        source.grid = as_grid(load_json(source), str(source.path))
    for name in () if kind in TABULAR else SHEET_OPTIONS:
        if getattr(reading, name) is not None:
            raise InputError(f"{source.path}: {flag(name)} is for spreadsheets, and this is none; drop it")
    if kind in TABULAR:
        instance = read_spreadsheet(source, reading)
    elif kind == "yaml":
        instance = read_yaml_instance(source, reading.capacity)
    else:
        instance = given if kind == "instance" else read_vrplib(source) if kind == "vrplib" else read_cordeau(source)
    if len(instance.vehicles) > MAX_DEPOTS:
        raise InputError(f"{source.path}: {len(instance.vehicles):,} depots exceed the limit of {MAX_DEPOTS:,}")
    for warning in plausibility.misplaced(instance) if kind in (*TABULAR, "yaml") else ():
        source.note(warning)
    instance = _with_distances(source, _overridden(instance, reading, kind in TABULAR), reading)
    if reading.history is not None:
        instance = with_history(source.sibling(reading.history, "history"), instance)
    _check_time_units(source, instance, kind in TABULAR)
    for unused in source.choices.unused():
        if not more_tables:
            raise InputError(unused)
        source.note(f"warning: {unused}")
    return replace(instance, notes=tuple(source.notes))


def _overridden(instance: Instance, reading: Reading, has_capacity: bool) -> Instance:
    if reading.vehicles is not None:
        instance = replace(instance, vehicles=(reading.vehicles,) * len(instance.vehicles), vehicle_order=None)
    return replace(
        instance,
        capacity=float(instance.capacity if has_capacity else reading.capacity or instance.capacity),
        max_duration=reading.max_duration or instance.max_duration,
        speed=reading.speed or instance.speed,
    )


def _with_distances(source: Source, instance: Instance, reading: Reading) -> Instance:
    distances = instance.distances
    if reading.metric:
        if distances.geographic or distances.matrix is not None or reading.distances is not None:
            raise InputError(f"{source.path}: --metric is for distances from x and y, and these are not; drop it")
        distances = replace(distances, metric=reading.metric)
    if reading.distances is not None:
        roads = source.sibling(reading.distances, "distances")
        matrix, in_km = RoadMatrices(roads, instance, reading.missing_legs).read("distance", reading.distance_unit)
        instance = replace(instance, distances=replace(distances, matrix=matrix, in_km=in_km))
        for warning in plausibility.at_odds_with_coordinates(instance, in_km):
            roads.note(warning)
        _require_reachable(roads, instance)
        return _with_every_location(source, instance)
    if distances.coordinates is None and distances.matrix is None:
        raise InputError(
            f"{source.path}: the places have no location; add x and y, or lat and lon, or give --distances"
        )
    if reading.missing_legs or (reading.distance_unit and distances.matrix is None and distances.geographic):
        raise InputError(f"{source.path}: --distance-unit and --missing-legs describe a matrix; add --distances")
    if reading.distance_unit and not distances.in_km:
        size, own = UNITS[reading.distance_unit].size, "coordinates" if distances.matrix is None else "matrix"
        distances = replace(distances, in_km=True, **{own: getattr(distances, own) * size})
        source.note(f"its {own}, in {reading.distance_unit}, now give distances in km")
    instance = replace(instance, distances=distances)
    for warning in () if reading.metric else plausibility.erased_by_rounding(instance):
        source.note(warning)
    _require_reachable(source, instance)
    return instance


def _require_reachable(source: Source, instance: Instance) -> None:
    if instance.distances.has_closed_legs:
        for places, trouble in zip(
            unreachable(instance), ("cannot be reached from", "cannot be left for"), strict=True
        ):
            if len(places):
                named = listing([instance.ids[place] for place in places])
                raise InputError(
                    f"{source.path}: {named} {trouble} any depot, as the legs are closed; check the location"
                )


def _with_every_location(source: Source, instance: Instance) -> Instance:
    """A place that only the matrix knows is drawn among its nearest."""
    distances = instance.distances
    if distances.coordinates is None or not np.isnan(distances.coordinates).any():
        return instance
    coordinates, lacking = distances.coordinates.copy(), np.isnan(distances.coordinates).any(axis=1)
    located = np.flatnonzero(~lacking)
    for place in np.flatnonzero(lacking):
        coordinates[place] = coordinates[located[np.argsort(distances.between(place, located))[:3]]].mean(axis=0)
    named = listing([instance.ids[place] for place in np.flatnonzero(lacking)])
    source.note(f"no coordinates for {named}; maps show such a place among its nearest")
    return replace(instance, distances=replace(distances, coordinates=coordinates))


def _check_time_units(source: Source, instance: Instance, from_spreadsheet: bool) -> None:
    if instance.max_duration is None or instance.speed is not None:
        return
    if instance.distances.unit or (from_spreadsheet and instance.service.any()):
        raise InputError(
            f"{source.path}: a duration limit needs a speed to turn distance into minutes; add --speed, in km/h"
        )
    if from_spreadsheet:
        source.note("there is no --speed, so the duration limit is in units of distance")
