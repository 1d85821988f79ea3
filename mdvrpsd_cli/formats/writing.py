"""Writes an instance in any of our formats, and says what of it a format cannot hold."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from ..model.errors import InputError, choice
from ..model.job.fields import FIELDS, FORMATS, PLANAR_METRICS, SHEETS, Feature
from ..model.job.instance import Instance
from ..model.limits import MAX_YAML_BYTES, require_places
from ..model.options import Model
from ..notes import Doubt, tell_notes
from .classic.cordeau import cordeau_text
from .fields.fleet import FLEET_FIELDS, fleet_rows
from .sheets.writing import rows_with_header, spreadsheet_rows
from .text.files import write_atomically
from .text.sheets import csv_bytes
from .text.workbooks import workbook_bytes
from .vrplib.numbering import node_numbers
from .vrplib.writing import METRICS_WRITTEN_AS_MATRIX, beyond_lkh, lkh_text, pyvrp_text
from .yaml.writing import yaml_text

FORMAT_BY_EXTENSION = {
    ".yaml": "yaml",
    ".yml": "yaml",
    ".csv": "csv",
    ".xlsx": "xlsx",
    ".vrp": "vrplib",
    ".vrpspd": "lkh",
    ".cordeau": "cordeau",
    ".txt": "yaml",
}
FORMATS_WITH_DIMENSIONS = ("csv", "xlsx", "vrplib")
# A format that is not listed in METRICS_LOST reads x and y as Euclidean, whatever their metric was.
NON_EUCLIDEAN_METRICS = tuple(metric for metric in PLANAR_METRICS if metric != "euclidean")
METRICS_LOST = {"vrplib": (), "lkh": ("truncated",)}


def format_for(path: Path, named: str | None = None) -> str:
    """Return the format that was named, or else the one that the path's extension stands for, or else YAML."""
    if named is not None:
        return choice("format", "vrplib" if named == "pyvrp" else named, FORMATS)
    extension = path.suffix.lower()
    if extension and extension not in FORMAT_BY_EXTENSION:
        raise InputError(f"{path}: unknown kind of instance file; end its name in {', '.join(FORMAT_BY_EXTENSION)}")
    return FORMAT_BY_EXTENSION.get(extension, "yaml")


def write_instance(instance: Instance, path: Path, file_format: str) -> None:
    """Write as much of the instance as the format holds. `losses` says what that leaves out."""
    if file_format not in SHEETS:
        instance = _without_sites(instance)
    write_atomically(path, _content(instance, path, file_format))
    warnings = beyond_lkh(instance) if file_format == "lkh" else []
    tell_notes(Doubt(warning, path.name) for warning in warnings)


def _content(instance: Instance, path: Path, file_format: str) -> str | bytes:
    distances = instance.distances
    if instance.networks and file_format not in SHEETS:
        raise InputError(f"{path}: this format has no {Feature.NETWORKS}; write a .yaml file")
    if file_format == "yaml":
        content = yaml_text(instance).encode()
        if len(content) > MAX_YAML_BYTES:
            remedy = "keep the job's own files, with its map" if instance.networks else "write a .vrp file"
            raise InputError(f"{path}: the matrix is too large for YAML; {remedy}")
        return content

    if file_format in ("vrplib", "lkh"):
        require_places(len(instance.ids), str(path), matrix=distances.metric in METRICS_WRITTEN_AS_MATRIX)
        return pyvrp_text(instance) if file_format == "vrplib" else lkh_text(instance)

    if file_format == "cordeau":
        if distances.coordinates is None or not distances.located.all():
            raise InputError(f"{path}: Cordeau files need coordinates for every place; write .yaml or .vrp")
        return cordeau_text(instance)

    if file_format == "csv":
        return csv_bytes(spreadsheet_rows(instance))
    sheets: dict[str, Iterable[Iterable[Any]]] = {"places": spreadsheet_rows(instance)}
    if instance.types:
        sheets["fleet"] = rows_with_header(fleet_rows(instance), ("count",), FLEET_FIELDS)
    return workbook_bytes(sheets)


def _without_sites(instance: Instance) -> Instance:
    """Return the instance without its unloading sites, for the formats that would take them for depots."""
    if not instance.sites:
        return instance
    size = len(instance.ids) - instance.sites
    distances = instance.distances
    coordinates = None if distances.coordinates is None else distances.coordinates[:size]
    matrix = None if distances.matrix is None else distances.matrix[:size, :size]
    return replace(
        instance,
        ids=instance.ids[:size],
        sites=0,
        distances=replace(distances, coordinates=coordinates, matrix=matrix),
        windows=None if instance.windows is None else instance.windows[:size],
    )


def losses(instance: Instance, file_format: str) -> list[str]:
    """Return what reading the written file back would not give, each with any way to supply it again."""
    if file_format == "yaml":
        return []
    is_sheet = file_format in SHEETS
    lost = chain(
        _lost_options(instance.model, file_format),
        _lost_fields(instance, file_format),
        _lost_beyond_fields(instance, file_format),
        _lost_in_a_sheet(instance) if is_sheet else _lost_in_a_benchmark(instance, file_format),
        _lost_rounding(instance.distances.metric, file_format),
    )
    return list(dict.fromkeys(lost))


def _lost_options(model: Model, file_format: str) -> Iterator[str]:
    assumed = Model("balanced" if file_format in SHEETS else "home")
    if model.return_rule != assumed.return_rule:
        yield f"the return rule (give --return-rule {model.return_rule})"
    if model.random and model.alpha != assumed.alpha:
        yield f"α (give --alpha {model.alpha})"
    if model.random and model.chance != "exact":
        yield f"the kind of chance constraint (give --chance {model.chance})"
    yield from _lost_spread(model)
    if model.random and file_format in ("vrplib", "lkh"):
        yield "that pickups are random (give --pickup random)"


def _lost_spread(model: Model) -> Iterator[str]:
    if model.counted and model.dispersion != 1:
        yield f"the dispersion (give --dispersion {model.dispersion:g})"
    if model.own_spread and model.pickup_cv is not None:
        yield f"the spread (give --pickup-cv {model.pickup_cv})"
    if model.own_spread and model.day_effect > 0:
        yield f"the day effect (give --day-effect {model.day_effect:g})"


def _lost_fields(instance: Instance, file_format: str) -> Iterator[str]:
    """Yield the fields in use that the format lacks. A feature of which it holds no field at all is named whole."""
    features_held = {field.feature for field in FIELDS if file_format in field.formats} | {None}
    for field in instance.used_fields:
        if file_format not in field.formats:
            yield field.called if field.called and field.feature in features_held else str(field.feature)


def _lost_beyond_fields(instance: Instance, file_format: str) -> Iterator[str]:
    """Yield what is lost of the fleet, the loads and the places that the table of fields does not tell."""
    if instance.dimensions and file_format not in FORMATS_WITH_DIMENSIONS:
        yield str(Feature.DIMENSIONS)
    road_maps = [view.distances.roads for view in instance.by_network]
    if any(roads and (roads.vehicle.sizes or roads.vehicle.profile != "car") for roads in road_maps):
        yield "the vehicles' profiles and sizes (with --roads, give them again, or the fleet's own file)"
    if instance.sites and file_format not in SHEETS:
        yield str(Feature.SITES)
    if file_format == "vrplib" and Feature.TYPES in instance.extensions:
        yield "the vehicles' names"
    if file_format not in ("xlsx", "vrplib") and any(vehicle_type.max_duration for vehicle_type in instance.types):
        yield "the fleet's own limits (.xlsx and .yaml keep the fleet)"


def _lost_in_a_sheet(instance: Instance) -> Iterator[str]:
    if instance.networks:
        yield f"the {Feature.NETWORKS} (.yaml keeps them)"
    elif instance.distances.matrix is not None:
        yield "the distance matrix (save it with --distances-out)"
    if instance.max_duration:
        yield f"the duration limit (give --max-duration {instance.max_duration})"
    if instance.speed:
        yield f"the speed (give --speed {instance.speed})"


def _lost_in_a_benchmark(instance: Instance, file_format: str) -> Iterator[str]:
    if _is_renumbered(_without_sites(instance), file_format):
        yield "the ids (places are renumbered)"
    if instance.speed:
        yield "the speed (times become units of distance)"
    if file_format == "cordeau":
        yield from _lost_in_cordeau(instance)
        return

    if file_format == "vrplib" and len(instance.vehicles) > 1 and None in instance.vehicles:
        yield "that fleets have no limit (each depot gets ample vehicles)"
    if file_format == "lkh" and instance.vehicles == (1,):
        yield "that there is one vehicle (LKH-3 takes no VEHICLES for that)"
    if instance.distances.geographic:
        yield "that coordinates are lat and lon (their distances become a matrix)"


def _is_renumbered(instance: Instance, file_format: str) -> bool:
    numbers: Iterable[int]
    if file_format == "cordeau":
        numbers = range(1, len(instance.ids) + 1)
    else:
        numbers = node_numbers(instance, depots_first=file_format == "vrplib")
    return instance.ids != tuple(map(str, numbers))


def _lost_in_cordeau(instance: Instance) -> Iterator[str]:
    if instance.distances.matrix is not None:
        yield "the distance matrix"
    if instance.distances.geographic:
        yield "great-circle distances (degrees become plain x and y)"
    if len(set(instance.fleet)) > 1:
        yield "unequal fleets (every depot gets the largest)"


def _lost_rounding(metric: str, file_format: str) -> Iterator[str]:
    if metric in METRICS_LOST.get(file_format, NON_EUCLIDEAN_METRICS):
        yield "the rounding of distances"
