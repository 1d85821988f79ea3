"""Writing an instance in any of our formats, and saying what that format cannot hold."""

from pathlib import Path

import numpy as np

from ...model.distances import PLANAR_METRICS
from ...model.errors import InputError, choice
from ...model.instance import Instance
from ...model.limits import MAX_YAML_BYTES, require_places
from ...model.options import Model
from ...notes import tell_notes
from ..text.files import write_atomically
from ..text.sheets import csv_bytes
from ..text.workbooks import workbook_bytes
from .cordeau import cordeau_text
from .fleets import FLEET_FIELDS, fleet_rows
from .spreadsheet import as_grid_of_cells, spreadsheet_rows
from .vrplib_output import beyond_lkh, lkh_text, node_numbers, pyvrp_text
from .yaml_instance import yaml_text

FORMATS = ("yaml", "csv", "xlsx", "vrplib", "lkh", "cordeau")
EXTENSIONS = {".yaml": "yaml", ".yml": "yaml", ".csv": "csv", ".xlsx": "xlsx", ".vrp": "vrplib", ".vrpspd": "lkh"}
EXTENSIONS |= {".cordeau": "cordeau", ".txt": "yaml"}
_IN_ANY_SHEET = ("time windows", "further dimensions of load", "optional customers")
KEPT_BEYOND_THE_PAPER = {
    "csv": _IN_ANY_SHEET,
    "xlsx": (*_IN_ANY_SHEET, "vehicle types", "costs of vehicles", "shifts", "a limit on stops"),
    "vrplib": (*_IN_ANY_SHEET, "vehicle types", "costs of vehicles"),
    "lkh": ("time windows",),
    "cordeau": ("time windows",),
}
ROUNDINGS_LOST = {"vrplib": (), "lkh": ("truncated",)}


def format_for(path: Path, named: str | None = None) -> str:
    if named is not None:
        return choice("format", "vrplib" if named == "pyvrp" else named, FORMATS)
    if path.suffix and path.suffix.lower() not in EXTENSIONS:
        raise InputError(f"{path}: unknown kind of instance file; end its name in {', '.join(EXTENSIONS)}")
    return EXTENSIONS.get(path.suffix.lower(), "yaml")


def write_instance(instance: Instance, path: Path, kind: str) -> None:
    content: str | bytes
    if kind == "yaml":
        content = yaml_text(instance).encode()
        if len(content) > MAX_YAML_BYTES:
            raise InputError(f"{path}: the matrix is too large for YAML; write a .vrp file")
    elif kind in ("vrplib", "lkh"):
        require_places(len(instance.ids), str(path), matrix=instance.distances.geographic)
        content = pyvrp_text(instance) if kind == "vrplib" else lkh_text(instance)
    elif kind == "cordeau":
        if instance.distances.coordinates is None:
            raise InputError(f"{path}: Cordeau files need coordinates, and this has only a matrix; write .yaml or .vrp")
        content = cordeau_text(instance)
    else:
        rows = spreadsheet_rows(instance)
        fleet = {"fleet": as_grid_of_cells(fleet_rows(instance), ("count",), FLEET_FIELDS)} if instance.types else {}
        content = csv_bytes(rows) if kind == "csv" else workbook_bytes({"places": rows, **fleet})
    write_atomically(path, content)
    tell_notes(f"{path.name}: warning: {limit}" for limit in (beyond_lkh(instance) if kind == "lkh" else ()))


def losses(instance: Instance, kind: str) -> list[str]:
    """What reading the written file back would not give, each with the way to supply it again where there is one."""
    if kind == "yaml":
        return []
    distances, model, tabular = instance.distances, instance.model, kind in ("csv", "xlsx")
    assumed = Model("balanced" if tabular else "home")
    numbers = (
        node_numbers(instance, kind == "vrplib") if kind in ("vrplib", "lkh") else np.arange(len(instance.ids)) + 1
    )
    lost = {
        f"the return rule (give --return-rule {model.return_rule})": model.return_rule != assumed.return_rule,
        f"α (give --alpha {model.alpha})": model.random and model.alpha != assumed.alpha,
        f"the kind of chance constraint (give --chance {model.chance})": model.random
        and model.chance != assumed.chance,
        f"the dispersion (give --dispersion {model.dispersion:g})": model.counted and model.dispersion != 1,
        f"the spread (give --pickup-cv {model.pickup_cv})": model.own_spread and model.pickup_cv is not None,
        f"the day effect (give --day-effect {model.day_effect:g})": model.own_spread and model.day_effect > 0,
        "the pickups' deviations": instance.pickup_sd is not None and not tabular,
        "the distance matrix (save it with --distances-out)": distances.matrix is not None and tabular,
        "the rounding of distances": distances.metric in ROUNDINGS_LOST.get(kind, PLANAR_METRICS[1:]),
    }
    if tabular:
        lost[f"the duration limit (give --max-duration {instance.max_duration})"] = instance.max_duration is not None
        lost[f"the speed (give --speed {instance.speed})"] = instance.speed is not None
    else:
        lost["the ids (places are renumbered)"] = instance.ids != tuple(map(str, numbers))
        lost["the names"] = instance.names is not None
        lost["your own columns"] = instance.details is not None
        lost["the observed day"] = instance.observed is not None
        lost["the speed (times become units of distance)"] = instance.speed is not None
    if kind == "vrplib":
        lost["that fleets have no limit (each depot gets ample vehicles)"] = (
            len(instance.vehicles) > 1 and None in instance.vehicles
        )
    if kind == "lkh":
        lost["that there is one vehicle (LKH-3 takes no VEHICLES for that)"] = instance.vehicles == (1,)
    if kind in ("vrplib", "lkh"):
        lost["that pickups are random (give --pickup random)"] = model.random
        lost["that coordinates are lat and lon (their distances become a matrix)"] = distances.geographic
    if kind == "cordeau":
        lost["the pickups"] = bool(instance.pickup.any())
        lost["the distance matrix"] = distances.matrix is not None
        lost["great-circle distances (degrees become plain x and y)"] = distances.geographic
        lost["unequal fleets (every depot gets the largest)"] = len(set(instance.fleet)) > 1
    lost["the times of depot calls"] = instance.depot_service is not None and not tabular
    lost["costs an hour"] = kind == "vrplib" and any(own.hour_cost for own in instance.types)
    lost["the vehicles' names"] = kind == "vrplib" and any(own.name for own in instance.types)
    lost |= {what: True for what in instance.extensions if what not in KEPT_BEYOND_THE_PAPER[kind]}
    lost["the fleet's own limits (.xlsx and .yaml keep the fleet)"] = kind not in ("xlsx", "vrplib") and any(
        own.max_duration for own in instance.types
    )
    return [what for what, is_lost in lost.items() if is_lost]
