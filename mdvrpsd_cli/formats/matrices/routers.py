"""Reading the JSON of routing services: OSRM's table, openrouteservice's matrix and Valhalla's sources_to_targets.

Each has a row for each source, durations in seconds, and null where there is no route. OSRM's distances are metres.
openrouteservice's are in the `units` of the query that it echoes, by default metres, and Valhalla's in its `units`.
A `field` is "distance" or "duration".
"""

from typing import Any, NamedTuple

import numpy as np

from ...model.errors import InputError
from ...model.job.distances import Floats
from ...roads.legs import ROUNDING_KM, ROUNDING_MINUTES
from ..text.numbers import NumberReader
from ..text.source import Source
from ..text.units import UNITS
from .legs import RawMatrix, row_values

# Looking into JSON of another shape raises one of these.
MISSHAPEN = (AttributeError, KeyError, TypeError, ValueError, IndexError)
SAME_PLACE_DEGREES = 0.02  # by which a place as a source and as a destination may differ
ROUNDING_SHARE = 0.005  # of a row's longest leg, where the unit is not known
LONGEST_MESSAGE = 300  # characters that are shown of a router's error


class _Waypoints(NamedTuple):
    """Where a router took its places to be. One that it did not find is NaN."""

    locations: Floats  # rows of longitude and latitude
    snap_metres: Floats  # by which each was moved to a road


def has_field(document: Any, field: str) -> bool:
    """Tell whether the document is a router's matrix with any value of this field."""
    try:
        rows, _ = _rows_and_unit(document, field)
        return rows is not None and any(leg is not None for row in rows for leg in row)
    except MISSHAPEN:
        return False


def read_router_json(source: Source, document: Any, field: str) -> RawMatrix:
    """Return this field's matrix from a router's answer, or from a bare list of rows."""
    if isinstance(document, list):
        return RawMatrix(_square_of(source, document, field, unit=""))
    if not isinstance(document, dict) or _is_error(document):
        raise InputError(
            f"{source.path}: this is a router's error message, not its matrix: '{_error_text(document)}'; "
            "mend the request, and ask again"
        )

    try:
        rows, distance_unit = _rows_and_unit(document, field)
        sources = _waypoints(document.get("sources"))
        targets = _waypoints(document.get("destinations", document.get("targets")))
    except MISSHAPEN:
        raise InputError(
            f"{source.path}: not the matrix of OSRM, openrouteservice or Valhalla; save it as CSV"
        ) from None
    if rows is None:
        raise InputError(
            f"{source.path}: it has no {field}s; "
            f"ask OSRM for annotations=distance,duration, or openrouteservice for the metric {field}"
        )

    unit = "s" if field == "duration" else distance_unit
    raw = RawMatrix(_square_of(source, rows, field, unit), unit=unit)
    if sources is not None:
        waypoints = sources if targets is None else _merged(source, sources, targets)
        raw.locations = waypoints.locations
        raw.snap_distances = waypoints.snap_metres / 1000
    return raw


def _is_error(document: dict[str, Any]) -> bool:
    has_matrix = any(key in document for key in ("distances", "durations", "sources_to_targets"))
    return "error" in document or document.get("code", "Ok") != "Ok" or ("message" in document and not has_matrix)


def _error_text(document: Any) -> str:
    """Return an error's words. OSRM has a `message`, Valhalla an `error`, and openrouteservice the one in the other."""
    while isinstance(document, dict):
        document = document.get("message") or document.get("error") or document.get("code")
    return str(document)[:LONGEST_MESSAGE]


def _rows_and_unit(document: dict[str, Any], field: str) -> tuple[Any, str]:
    """Return the field's rows, or None if there is only the other field, and the unit of the document's distances."""
    if "sources_to_targets" in document:
        table = document["sources_to_targets"]
        unit = str(document.get("units", "km")).lower()
        if isinstance(table, dict):  # This is Valhalla's concise form.
            return table.get(f"{field}s"), unit
        key = "time" if field == "duration" else field
        return [[leg.get(key) for leg in row] for row in table], unit

    if "distances" not in document and "durations" not in document:
        raise KeyError(f"{field}s")
    # Somebody's own JSON may have the same two keys, and then its unit is not known.
    is_from_a_router = document.keys() & {"code", "sources", "metadata"}
    query = document.get("metadata", {}).get("query", {})
    unit = query.get("units", "m" if is_from_a_router else "")
    return document.get(f"{field}s"), str(unit).lower()


def _waypoints(places: Any) -> _Waypoints | None:
    """Read a router's list of its sources or destinations, in which one that it did not find is null."""
    if places and isinstance(places[0], list):  # Older versions of Valhalla wrap them once more.
        places = places[0]
    if not places or not any(places):
        return None

    rows = []
    for entry in places:
        place = entry or {}
        location = place.get("location") or (place.get("lon"), place.get("lat"))
        snap_metres = place.get("snapped_distance", place.get("distance"))
        rows.append([*location, snap_metres])
    table = np.array(rows, float).reshape(-1, 3)
    return _Waypoints(table[:, :2], table[:, 2])


def _merged(source: Source, sources: _Waypoints, targets: _Waypoints) -> _Waypoints:
    """Return the sources, with what they lack taken from the targets. Both must be the same places."""
    are_as_many = len(sources.locations) == len(targets.locations)
    if not are_as_many or (abs(sources.locations - targets.locations) > SAME_PLACE_DEGREES).any():
        raise InputError(f"{source.path}: its sources and destinations differ; ask for all places to all places")
    return _Waypoints(
        np.where(np.isnan(sources.locations), targets.locations, sources.locations),
        np.where(np.isnan(sources.snap_metres), targets.snap_metres, sources.snap_metres),
    )


def _square_of(source: Source, rows: Any, field: str, unit: str) -> Floats:
    if not _is_square(rows):
        raise InputError(f"{source.path}: its {field}s are no square; ask for all places to all places")

    numbers = NumberReader(tuple, ".")  # JSON has decimal points, so no cells are needed to tell the mark.
    values = []
    for number, row in enumerate(rows, 1):
        least = -_rounding(row, field, unit)
        legs = [0.0 if isinstance(leg, float) and least < leg < 0 else leg for leg in row]
        values.append(row_values(legs, numbers, f"{source.path}, row {number}", f"a {field}"))
    return np.array(values)


def _rounding(row: list[Any], field: str, unit: str) -> float:
    """Return how far below zero rounding can take the way between two places on one stretch of road."""
    if unit in UNITS:
        return (ROUNDING_MINUTES if field == "duration" else ROUNDING_KM) / UNITS[unit].size
    longest = max((leg for leg in row if isinstance(leg, float)), default=0.0)
    return min(1.0, ROUNDING_SHARE * longest)


def _is_square(rows: Any) -> bool:
    if not isinstance(rows, list) or not rows:
        return False
    return all(isinstance(row, list) and len(row) == len(rows) for row in rows)
