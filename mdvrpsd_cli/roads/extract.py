"""An OpenStreetMap extract: Valhalla's tiles for it, and its streets to draw.

Both are built once, into a folder of the cache that is named after the extract's content and Valhalla's version. A
vehicle that needs streets closed, or another side of the road, gets further tiles in a folder beside it.
"""

import copy
import hashlib
import json
import re
import shutil
import subprocess
import tempfile
from collections.abc import Callable
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..folders import cache_folder
from ..model.errors import InputError
from ..model.job.distances import Floats
from ..model.limits import MAX_EXTRACT_BYTES, MAX_MATRIX_PLACES
from ..notes import LOGGER
from .routers import VALHALLA_NO_PATH, RefusedError, Router, Valhalla
from .vehicle import Vehicle

try:
    import osmium
    import valhalla

    from .retagging import Closures, closures_for, write_closed_copy, write_shared_copy
    from .survey import Survey, Surveyor
except ImportError:
    raise InputError("--roads needs the extra 'roads'; in a clone, run: pip install '.[roads]'") from None

# These values of OpenStreetMap's `highway` are drawn, from the largest road down. Cached maps hold indices into
# this tuple, so their key must change if its order does.
ROAD_CLASSES = (
    "motorway",
    "trunk",
    "primary",
    "secondary",
    "tertiary",
    "unclassified",
    "residential",
    "living_street",
    "service",
)
SMALLEST_MAIN_ROAD = ROAD_CLASSES.index("secondary")
MOST_POINTS = 250_000  # of the streets in one picture; minor ones are dropped first
LONGEST_LEG_METRES = 2e6
WKB_HEADER_BYTES = 9  # before a line's coordinates, in the well-known binary format

# This is part of each folder's name, and so of the names of cached matrices. Raise it when maps are prepared otherwise.
PREPARATION = 2
SURVEYS_KEPT = 2
STREETS_FILE = "streets.npz"
SURVEY_FILE = "limits.survey"
COPY_FILE = "retagged.osm.pbf"
CONTENTS_FILE = "contents"  # It is written last, and lists the others with their sizes.


class Street(NamedTuple):
    """A street to draw under a plan's routes."""

    is_main_road: bool
    points: Floats


def prepared(path: Path) -> Path:
    """Return the folder with this extract's tiles and streets, building them if the cache lacks them."""
    try:
        if not path.name.lower().endswith(".pbf") or not 0 < path.stat().st_size <= MAX_EXTRACT_BYTES:
            raise InputError(
                f"{path}: give an .osm.pbf file of up to {MAX_EXTRACT_BYTES // 2**20} MB; `osmium extract` cuts one"
            )
        return _cached_folder(path.resolve(), path.stat().st_mtime_ns)
    except OSError as error:
        raise InputError(f"{error.filename or path}: {error.strerror}; check it, or set MDVRPSD_CACHE") from None


@cache
def _cached_folder(path: Path, modified_at: int) -> Path:
    """Find or build the extract's folder. `modified_at` serves only to have a changed file hashed again."""
    version = f"{valhalla.__version__} {PREPARATION}"
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, lambda: hashlib.sha256(version.encode()))
    folder = cache_folder() / "roads" / digest.hexdigest()[:24]
    if not _is_complete(folder):
        LOGGER.warning("Preparing the streets of %s; this happens once for each map.", path.name)
        _make_folder(folder, partial(_prepare_for_all, path))
    return folder


def _prepare_for_all(path: Path, folder: Path) -> None:
    _save_streets(path, folder)
    surveyor = Surveyor(path)
    surveyor.survey.save(folder / SURVEY_FILE)
    write_shared_copy(path, folder / COPY_FILE, surveyor)
    _build_tiles(folder, str(path))


@lru_cache(SURVEYS_KEPT)
def survey_in(folder: Path) -> Survey:
    """Return the limits and the side of the road of the map in a prepared folder."""
    return Survey.load(folder / SURVEY_FILE)


def tiles_for(folder: Path, vehicle: Vehicle) -> Path:
    """Return the folder with this vehicle's tiles, which is the prepared folder itself unless it needs closures."""
    closures = closures_for(vehicle, survey_in(folder))
    if closures is None:
        return folder
    digest = hashlib.sha256(f"{folder.name} {closures}".encode())
    own_folder = folder.with_name(digest.hexdigest()[:24])
    if not _is_complete(own_folder):
        side = f" on the {closures.side}" if closures.side else ""
        LOGGER.warning("Preparing the streets for a %s%s; this happens once for each map.", vehicle, side)
        try:
            _make_folder(own_folder, partial(_prepare_with_closures, folder / COPY_FILE, closures))
        except OSError as error:
            raise InputError(f"{own_folder}: {error.strerror}; check it, or set MDVRPSD_CACHE") from None
    return own_folder


def _prepare_with_closures(shared_copy: Path, closures: Closures, folder: Path) -> None:
    write_closed_copy(shared_copy, folder / COPY_FILE, closures)
    _build_tiles(folder, "the map")
    (folder / COPY_FILE).unlink()


def _make_folder(folder: Path, fill: Callable[[Path], None]) -> None:
    """Have a draft of the folder filled, and then put it in its place in one step."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
        draft = Path(scratch, "map")
        draft.mkdir()
        try:
            fill(draft)
        except RuntimeError as error:  # This is how osmium tells of a failed write.
            raise InputError(f"{folder.parent}: {error}; check the free disk, or set MDVRPSD_CACHE") from None
        (draft / CONTENTS_FILE).write_bytes(_list_contents(draft))
        if not folder.exists():  # Another process may have been quicker.
            draft.rename(folder)


def _list_contents(folder: Path) -> bytes:
    """Return the names and sizes of the files that preparing wrote, as CONTENTS_FILE has them."""
    files = [file for file in folder.rglob("*") if file.suffix in (".gph", ".npz", ".survey", ".pbf")]
    return str(sorted((file.name, file.stat().st_size) for file in files)).encode()


def _is_complete(folder: Path) -> bool:
    contents = folder / CONTENTS_FILE
    return contents.exists() and contents.read_bytes() == _list_contents(folder)


def _save_streets(path: Path, folder: Path) -> None:
    """Write the extract's streets to the folder: all their points in one array, and each one's size and class."""
    try:
        lines, classes = _read_streets(path)
    except RuntimeError:
        lines = []
    if not lines:
        raise InputError(f"{path}: this is no whole OpenStreetMap extract with streets; download it again")
    sizes = [len(line) for line in lines]
    np.savez(folder / STREETS_FILE, points=np.concatenate(lines), sizes=sizes, classes=classes)


def _read_streets(path: Path) -> tuple[list[Floats], list[int]]:
    """Return each street's points, and its position in ROAD_CLASSES. A slip road has the class of its road."""
    tags = [("highway", name + suffix) for name in ROAD_CLASSES for suffix in ("", "_link")]
    objects = osmium.FileProcessor(osmium.io.File(str(path), "pbf")).with_locations()
    ways = objects.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    factory = osmium.geom.WKBFactory()

    lines = []
    classes = []
    for way in ways.with_filter(osmium.filter.TagFilter(*tags)):
        try:
            binary = bytes.fromhex(factory.create_linestring(way.nodes))
        except (osmium.InvalidLocationError, RuntimeError):  # The street leaves the extract.
            continue
        lines.append(np.frombuffer(binary, "<f8", offset=WKB_HEADER_BYTES).reshape(-1, 2))
        classes.append(ROAD_CLASSES.index(way.tags["highway"].removesuffix("_link")))
    return lines, classes


def _build_tiles(folder: Path, map_name: str) -> None:
    """Build the tiles of the retagged copy in this folder."""
    program = valhalla.PYVALHALLA_DIR / "bin" / "valhalla_build_tiles"
    config = _write_config(folder, "costmatrix")
    process = subprocess.run([program, "-c", config, folder / COPY_FILE], capture_output=True, cwd=folder)
    if process.returncode or not any(folder.rglob("*.gph")):
        raise InputError(
            f"{map_name}: Valhalla could not prepare it; check the free memory and disk, or cut it smaller"
        )


def _write_config(folder: Path, matrix_algorithm: str) -> Path:
    """Write Valhalla's config for the tiles in this folder, with limits that any job is within, and return its file."""
    config = copy.deepcopy(valhalla.get_config(tile_extract="", tile_dir=folder))
    for unused_data in ("traffic_extract", "admin", "landmarks", "timezone", "transit_dir"):
        config["mjolnir"][unused_data] = ""
    # Valhalla then takes the side of the road from each way's tag, and not from a database of whole countries.
    config["mjolnir"]["data_processing"]["use_admin_db"] = False
    config["thor"]["source_to_target_algorithm"] = matrix_algorithm
    config["service_limits"]["max_distance_disable_hierarchy_culling"] = LONGEST_LEG_METRES
    for costing in ("auto", "truck", "bicycle"):
        limits = config["service_limits"][costing]
        limits["max_matrix_location_pairs"] = MAX_MATRIX_PLACES**2
        limits["max_matrix_distance"] = LONGEST_LEG_METRES

    # The file is replaced in one step, since another process may be reading it.
    with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as draft:
        json.dump(config, draft)
    return Path(draft.name).replace(folder / f"{matrix_algorithm}.json")


def embedded_router(folder: Path, vehicle: Vehicle) -> Router:
    """Return a Valhalla that runs in this process, on the tiles in a prepared folder."""
    folder = tiles_for(folder, vehicle)
    if vehicle.profile == "car":  # Its tiles heed these sizes, so it can keep a car's costing.
        vehicle = vehicle._replace(weight=None, length=None)
    actor = valhalla.Actor(_write_config(folder, "timedistancematrix"))

    def ask(action: str, request: dict[str, Any]) -> Any:
        method = getattr(actor, "matrix" if action == "sources_to_targets" else action)
        try:
            return method(request)
        except RuntimeError as error:
            # Unlike a server, the library gives no code, so the message must tell.
            is_no_route = re.search("No path|unconnected|No suitable", str(error))
            raise RefusedError(VALHALLA_NO_PATH if is_no_route else "", error) from None

    return Valhalla(ask, vehicle, folder.name, is_embedded=True)


def streets_in_box(folder: Path, low: Floats, high: Floats) -> list[Street]:
    """Return the streets of a prepared folder that touch the box between these two corners, the largest first."""
    with np.load(folder / STREETS_FILE) as stored:
        points = stored["points"]
        sizes = stored["sizes"]
        classes = stored["classes"]
    ends = np.cumsum(sizes)
    starts = ends - sizes

    street_lows = np.minimum.reduceat(points, starts)
    street_highs = np.maximum.reduceat(points, starts)
    touching = np.flatnonzero(((street_highs >= low) & (street_lows <= high)).all(axis=1))
    largest_first = touching[np.argsort(classes[touching], kind="stable")]
    shown = largest_first[np.cumsum(sizes[largest_first]) <= MOST_POINTS]
    return [Street(classes[street] <= SMALLEST_MAIN_ROAD, points[starts[street] : ends[street]]) for street in shown]
