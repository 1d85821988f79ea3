"""Reading an instance in whichever format its content shows, with the files and options that complete it."""

import math
from dataclasses import dataclass, replace
from typing import Any

from ...model.errors import InputError, choice
from ...model.instance import Instance
from ...model.limits import MAX_DEPOTS, MAX_NUMBER
from ...model.values import number
from ..text.source import Source
from .cordeau import looks_like_cordeau, read_cordeau
from .pickup_records import with_history
from .road_matrix import read_road_matrix
from .spreadsheet import read_spreadsheet
from .vrplib import read_vrplib
from .vrplib_syntax import looks_like_vrplib
from .yaml_instance import looks_like_yaml, read_yaml_instance


@dataclass(frozen=True)
class Reading:
    """What a file may leave out or leave ambiguous. A value given here overrides the file's."""

    capacity: float | None = None
    max_duration: float | None = None
    speed: float | None = None
    distances: Any = None
    history: Any = None
    encoding: str | None = None
    decimal: str | None = None

    def __post_init__(self) -> None:
        for name in ("capacity", "max_duration", "speed"):
            value = vars(self)[name] = number(name, getattr(self, name))
            if value is not None and not (math.isfinite(value) and 0 < value <= MAX_NUMBER):
                raise InputError(f"--{name.replace('_', '-')} is {value:g}; give a finite number above zero")

    @property
    def changes_the_instance(self) -> bool:
        return any(value is not None for name, value in vars(self).items() if name not in ("encoding", "decimal"))

    def source(self, given: Any, name: str) -> Source:
        marks = {"point": ".", "comma": ",", ".": ".", ",": ","}
        decimal = None if self.decimal is None else marks[choice("decimal mark", self.decimal, marks)]
        return Source.of(given, name, self.encoding, decimal)


def detect_format(source: Source) -> str:
    if source.grid is not None:
        return "table"
    if source.is_workbook:
        return "xlsx"
    if looks_like_vrplib(source.text):
        return "vrplib"
    if looks_like_yaml(source.text) and source.path.suffix.lower() not in (".csv", ".tsv"):
        return "yaml"
    if looks_like_cordeau(source.text):
        return "cordeau"
    return "yaml" if source.path.suffix.lower() in (".yaml", ".yml", ".json") else "csv"


def read_instance(given: Any, reading: Reading | None = None) -> Instance:
    """From a file or a table; an instance is only completed. Its `notes` are those of this reading."""
    reading = reading or Reading()
    if isinstance(given, Instance):
        return _completed(reading.source(given.name, ""), given, reading, False)
    source = reading.source(given, "stops")
    kind = detect_format(source)
    if tabular := kind in ("csv", "xlsx", "table"):
        instance = read_spreadsheet(source, reading.capacity, reading.history is not None)
    elif kind == "yaml":
        instance = read_yaml_instance(source, reading.capacity)
    else:
        instance = read_vrplib(source) if kind == "vrplib" else read_cordeau(source)
    return _completed(source, instance, reading, tabular)


def _completed(source: Source, instance: Instance, reading: Reading, tabular: bool) -> Instance:
    if len(instance.vehicles) > MAX_DEPOTS:
        raise InputError(f"{source.path}: {len(instance.vehicles):,} depots exceed the limit of {MAX_DEPOTS:,}")
    instance = replace(
        instance,
        capacity=float(reading.capacity or instance.capacity),
        max_duration=reading.max_duration or instance.max_duration,
        speed=reading.speed or instance.speed,
    )
    if reading.distances is not None:
        matrix = read_road_matrix(source.sibling(reading.distances, "distances"), instance)
        instance = replace(instance, distances=replace(instance.distances, matrix=matrix))
    if reading.history is not None:
        instance = with_history(source.sibling(reading.history, "history"), instance)
    if instance.distances.coordinates is None and instance.distances.matrix is None:
        raise InputError(
            f"{source.path}: the places have no location; add x and y, or lat and lon, or give --distances"
        )
    _check_time_units(source, instance, tabular)
    return replace(instance, notes=tuple(source.notes))


def _check_time_units(source: Source, instance: Instance, from_spreadsheet: bool) -> None:
    if instance.max_duration is None or instance.speed is not None:
        return
    if instance.distances.geographic or (from_spreadsheet and instance.service.any()):
        raise InputError(
            f"{source.path}: a duration limit needs a speed to turn distance into minutes; add --speed, in km/h"
        )
    if from_spreadsheet:
        source.note("there is no --speed, so the duration limit is in units of distance")
