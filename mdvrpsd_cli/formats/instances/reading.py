"""Reading an instance in whichever format its content shows, with the files and options that complete it."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...model import plausibility
from ...model.errors import InputError
from ...model.instance import Instance
from ...model.limits import MAX_DEPOTS
from ..text.json_syntax import load_json
from ..text.memory import as_grid
from ..text.other_formats import refuse_known_text
from ..text.source import Source
from .cordeau import looks_like_cordeau, read_cordeau
from .estimates import with_history
from .options import SHEET_OPTIONS, Reading, flag, several
from .solomon import looks_like_solomon, read_solomon
from .spreadsheet import read_spreadsheet, with_fleet_file
from .travel import check_time_units, with_travel
from .vrplib import read_vrplib
from .vrplib_syntax import looks_like_vrplib
from .yaml_instance import looks_like_yaml, read_yaml_instance

BENCHMARK_READERS = {"vrplib": read_vrplib, "cordeau": read_cordeau, "solomon": read_solomon}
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
    if looks_like_solomon(text):
        return "solomon"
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
        instance = given if kind == "instance" else BENCHMARK_READERS[kind](source)
    if len(instance.vehicles) > MAX_DEPOTS:
        raise InputError(f"{source.path}: {len(instance.vehicles):,} depots exceed the limit of {MAX_DEPOTS:,}")
    for warning in plausibility.misplaced(instance) if kind in (*TABULAR, "yaml") else ():
        source.note(warning)
    if reading.fleet is not None and kind not in TABULAR:
        instance = with_fleet_file(source.sibling(reading.fleet, "fleet"), instance, reading.capacity)
    instance = with_travel(source, _overridden(instance, reading, kind in TABULAR), reading)
    if reading.history is not None:
        files = [source.sibling(given, "history") for given in several(reading.history)]
        instance = with_history(files, instance, reading.spread)
    instance = replace(instance, model=instance.model.override(**reading.spreads))
    check_time_units(source, instance, kind in TABULAR)
    for unused in source.choices.unused():
        if not more_tables:
            raise InputError(unused)
        source.note(f"warning: {unused}")
    return replace(instance, notes=tuple(source.notes))


def _overridden(instance: Instance, reading: Reading, has_capacity: bool) -> Instance:
    changes: dict[str, Any] = {name: getattr(reading, name) for name in ("max_duration", "fixed_cost")}
    changes["capacity"] = None if has_capacity or reading.capacity is None else float(reading.capacity)
    if reading.vehicles is not None:
        if len(instance.types) > 1 and np.any(
            np.count_nonzero(instance.base_fleet.reshape(len(instance.types), -1), axis=0) > 1
        ):
            raise InputError("--vehicles is for one type a depot; give a mixed fleet's counts in its table")
        instance = replace(instance, vehicle_order=None)
    types = []
    for kind in instance.vehicle_types:
        if reading.vehicles is not None:
            changes["counts"] = tuple(
                reading.vehicles * (count != 0 or len(instance.types) < 2) for count in kind.counts
            )
        types.append(replace(kind, **{name: value for name, value in changes.items() if value is not None}))
    instance = instance.with_types(types)
    return replace(instance, speed=reading.speed, durations=None) if reading.speed else instance
