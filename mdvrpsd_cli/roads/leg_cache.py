"""The legs that a router has given before. Each map and vehicle has one file, which all jobs on them share."""

import hashlib
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np

from ..folders import cache_folder
from ..model.job.distances import Floats
from ..model.limits import MAX_MATRIX_PLACES

FEWEST_KEPT = 2_000  # places, of this job and of earlier ones
EDITION = 2  # It is raised whenever the same question would now get another answer, so that older files go unread.


class KnownLegs(NamedTuple):
    """Places, and the matrix of kilometres between them stacked on that of minutes, with NaN for an unknown leg."""

    places: Floats
    legs: np.ndarray  # in single precision, which halves the file


def load_legs(router_name: str, points: Floats) -> KnownLegs:
    """Return what is known of the legs among these distinct points, which come first, and the places of earlier jobs.

    The places that were used longest ago come last, and are dropped if there are too many.
    """
    stored = _read(_file_of(router_name))
    job_places = [tuple(point) for point in points.tolist()]
    stored_places = [tuple(point) for point in stored.places.tolist()]
    places = list(dict.fromkeys(job_places + stored_places))
    most_kept = max(FEWEST_KEPT, min(2 * len(points), MAX_MATRIX_PLACES))
    size = min(len(places), most_kept)

    position_of = {place: position for position, place in enumerate(places)}
    new_positions = np.array([position_of[place] for place in stored_places], int)
    kept = np.flatnonzero(new_positions < size)
    legs = np.full((2, size, size), np.nan, np.float32)
    legs[:, new_positions[kept, None], new_positions[kept]] = stored.legs[:, kept[:, None], kept]
    return KnownLegs(np.array(places[:size]), legs)


def save_legs(router_name: str, known: KnownLegs) -> None:
    """Replace the router's file in one step. A failure to write is passed over, as the work is only done again."""
    file = _file_of(router_name)
    with suppress(OSError):
        file.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=file.parent) as scratch:
            draft = Path(scratch, file.name)
            np.savez(draft, places=known.places, legs=known.legs)
            draft.replace(file)


def _file_of(router_name: str) -> Path:
    digest = hashlib.sha256(f"{EDITION} {router_name}".encode()).hexdigest()
    return cache_folder() / "roads" / f"{digest[:24]}.npz"


def _read(file: Path) -> KnownLegs:
    """Return what the file holds, or no places at all if it is absent or damaged."""
    try:
        with np.load(file) as stored:
            return KnownLegs(stored["places"], stored["legs"])
    except (OSError, ValueError, KeyError, EOFError, BadZipFile):
        return KnownLegs(np.zeros((0, 2)), np.zeros((2, 0, 0)))
