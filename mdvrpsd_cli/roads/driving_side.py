"""The side of the road that traffic keeps to, by a map's boundaries or else by the place.

`left_hand_traffic.json` has the countries that drive on the left, and their rough outlines. tools/left_hand_traffic.py
makes it.
"""

import json
from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..model.job.distances import Floats
from .geometry import metres_to_segments

SIDES = ("left", "right")
BOUNDARY_KEYS = ("driving_side", "ISO3166-1", "ISO3166-1:alpha2", "ISO3166-2")
COUNTRIES_WITH_BOTH = ("CN", "US")  # Hong Kong, Macau and the Virgin Islands drive on the left.
UNSURE_METRES = 5_000  # from an outline, which may be so far from the true border


@cache
def _table() -> Any:
    return json.loads(files(__package__).joinpath("left_hand_traffic.json").read_bytes())


def sides_within(boundary: Mapping[str, str]) -> set[str]:
    """Return the sides that traffic may keep to within a boundary that has these tags."""
    countries = {boundary[key][:2].upper() for key in BOUNDARY_KEYS[1:] if key in boundary}
    if countries.intersection(COUNTRIES_WITH_BOTH):
        return set(SIDES)
    if boundary.get("driving_side") in SIDES:
        return {boundary["driving_side"]}
    return {"left" if country in _table()["countries"] else "right" for country in countries}


def drives_on_the_left(points: Floats) -> NDArray[np.bool_]:
    """Tell for each point whether it lies where traffic keeps to the left."""
    from matplotlib.path import Path  # It is slow to import, and needed only once for each map.

    is_inside = np.zeros(len(points), bool)
    for outline in _outlines_near(points):
        is_inside ^= Path(outline).contains_points(points)  # An outline within another is a hole.
    return is_inside


def is_near_a_change_of_side(points: Floats) -> NDArray[np.bool_]:
    is_near = np.zeros(len(points), bool)
    for outline in _outlines_near(points):
        is_near |= metres_to_segments(points, outline).min(axis=1) < UNSURE_METRES
    return is_near


def _outlines_near(points: Floats) -> list[Floats]:
    """Return the outlines whose boxes are within a degree of the box around the points."""
    low = points.min(axis=0) - 1
    high = points.max(axis=0) + 1
    outlines = map(np.array, _table()["outlines"])
    return [line for line in outlines if (line.max(axis=0) >= low).all() and (line.min(axis=0) <= high).all()]
