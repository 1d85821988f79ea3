"""Chooses a plan's format: by a file's content when reading, and by its extension when writing."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...model.errors import InputError
from ...model.job.fields import Feature
from ...model.job.instance import Instance
from ...model.plan.plan import Plan
from ...notes import tell_notes
from ..text.files import write_atomically
from ..text.json_syntax import json_text
from ..text.sheets import csv_bytes
from ..text.source import Source
from ..text.workbooks import workbook_bytes
from .geojson import geojson_text
from .gpx import gpx_text
from .json_reading import read_plan_json
from .json_writing import plan_document
from .solution_files import cordeau_solution_text, read_vrplib_solution, vrplib_solution_text
from .table_reading import read_plan_table, table_settings
from .table_writing import plan_rows

WRITERS: dict[str, Callable[[Instance, Plan], str | bytes]] = {
    ".json": lambda instance, plan: json_text(plan_document(plan, instance)),
    ".geojson": geojson_text,
    ".gpx": gpx_text,
    ".res": cordeau_solution_text,
    ".sol": vrplib_solution_text,
}
TABLE_WRITERS: dict[str, Callable[[list[list[Any]]], bytes]] = {
    ".csv": csv_bytes,
    ".xlsx": lambda rows: workbook_bytes({"stops": rows}),
}
EXTENSIONS = (*WRITERS, *TABLE_WRITERS)
ONLY_WRITTEN = (".res", ".geojson", ".gpx")
SOLUTION_FILES = (".res", ".sol")
MAP_FORMATS = {".geojson": "GeoJSON", ".gpx": "GPX"}
LACKING_FEATURES = {".res": (Feature.TRIPS, Feature.SITES, Feature.OPEN), ".sol": (Feature.SITES,)}


def read_plan_file(
    source: Source, instance: Instance | None, job_has_changed: bool = False, options: Mapping[str, Any] | None = None
) -> Plan:
    """Return the plan in a file or a table. Only JSON can be read without its instance.

    Unless the `job_has_changed` since, figures in a table that differ from the instance's draw a warning. The model's
    options among the call's `options` guide the choice of depots and vehicles for a table that names none, and no
    `done_at` may be after their "at", which is in minutes.
    """
    suffix = source.path.suffix.lower()
    is_text = source.grid is None and not source.workbook_kind
    text = source.text.lstrip() if is_text else ""
    if is_text and suffix != ".geojson" and (suffix == ".json" or text.startswith(("{", "["))):
        return read_plan_json(source, instance)

    if suffix in ONLY_WRITTEN:
        raise InputError(f"{source.path}: {suffix} files are only written; give the plan's .json, .csv, .xlsx or .sol")
    if instance is None:
        raise InputError(
            f"{source.path}: only JSON can be read alone; this is read against its instance; pass that too"
        )
    if is_text and (suffix == ".sol" or text.lower().startswith("route #")):
        require_plan_format(source.path.with_suffix(".sol"), instance)
        return read_vrplib_solution(source, instance)
    return read_plan_table(source, instance, job_has_changed, options or {})


def recorded_settings(source: Source) -> dict[str, Any]:
    """Return the settings that a plan records, which are needed before its instance is read.

    A faulty plan gives none. What is wrong with it is told later, when it is read whole.
    """
    with suppress(InputError):
        return read_plan_file(source, None).settings
    with suppress(InputError):
        return table_settings(source)
    return {}


def require_plan_format(path: Path, instance: Instance) -> None:
    """Refuse a path whose extension names no format, or one that cannot hold this instance's plans."""
    extension = _extension(path)
    if extension not in EXTENSIONS:
        raise InputError(f"{path}: unknown kind of plan file; end its name in {', '.join(EXTENSIONS)}")
    for feature in LACKING_FEATURES.get(extension, ()):
        if feature in instance.extensions:
            raise InputError(f"{path}: this format has no {feature}; write .json, .csv or .xlsx")
    if extension in MAP_FORMATS and not instance.distances.geographic:
        raise InputError(
            f"{path}: {MAP_FORMATS[extension]} needs lat and lon, which this instance lacks; write .csv or .json"
        )


def write_plan(path: Path | str, instance: Instance, plan: Plan, rules: Callable[[], Mapping[str, str]] = dict) -> None:
    """Write the plan in the format that the extension names. `rules` gives the drivers' rules, if a table asks."""
    path = Path(path)
    extension = _extension(path)
    require_plan_format(path, instance)
    if extension != ".json":
        plan.require_places_of(instance)
    if extension in SOLUTION_FILES and "waiting" in plan.settings:
        raise InputError(f"{path}: this format cannot say that a plan is for part of a day; write .json, .csv or .xlsx")

    if extension in TABLE_WRITERS:
        write_atomically(path, TABLE_WRITERS[extension](plan_rows(instance, plan, rules())))
    else:
        write_atomically(path, WRITERS[extension](instance, plan))
    if extension == ".sol" and any(route.start != route.end for route in plan.routes):
        tell_notes([f"{path.name}: PyVRP ends every route where it began; to agree with it, use --return-rule home"])


def _extension(path: Path) -> str:
    return path.suffix.lower() or ".json"
