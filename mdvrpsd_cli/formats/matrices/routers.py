"""The JSON of routing services: OSRM's table, openrouteservice's matrix and Valhalla's sources_to_targets.

Each has a row for each source, durations in seconds, and null where there is no route. OSRM's distances are metres.
openrouteservice's are in the `units` of the query that it echoes, by default metres, and Valhalla's in its `units`.
"""

from typing import Any

import numpy as np

from ...model.distances import Floats
from ...model.errors import InputError
from ..text.numbers import NumberReader
from ..text.source import Source
from .legs import RawMatrix, leg_values

ASK = {"distance": "OSRM for annotations=distance,duration, or openrouteservice for the metric distance"}
ASK["duration"] = "OSRM for annotations=distance,duration, or openrouteservice for the metric duration"
MISSHAPEN = (AttributeError, KeyError, TypeError, ValueError, IndexError)


def has_field(document: Any, field: str) -> bool:
    try:
        rows = _table(document, field)[0]
        return rows is not None and any(leg is not None for leg in rows[0])
    except MISSHAPEN:
        return False


def read_router_json(source: Source, document: Any, field: str) -> RawMatrix | None:
    """None if it has the other of distances and durations, but not this."""
    if isinstance(document, list):
        return RawMatrix(_rows(source, document, field))
    if not isinstance(document, dict) or "error" in document or document.get("code", "Ok") != "Ok":
        raise InputError(f"{source.path}: this is a router's error message, not its matrix; ask it again")
    try:
        rows, unit = _table(document, field)
        sources, targets = (_locations(document, keys) for keys in (("sources",), ("destinations", "targets")))
    except MISSHAPEN:
        raise InputError(
            f"{source.path}: not the matrix of OSRM, openrouteservice or Valhalla; save it as CSV"
        ) from None
    if rows is None:
        return None
    if (
        sources is not None
        and targets is not None
        and (sources.shape != targets.shape or abs(sources - targets).max() > 0.02)
    ):
        raise InputError(f"{source.path}: its sources and destinations differ; ask for all places to all places")
    return RawMatrix(_rows(source, rows, field), unit="s" if field == "duration" else unit, locations=sources)


def _table(document: dict[str, Any], field: str) -> tuple[Any, str]:
    if "sources_to_targets" in document:
        table, unit = document["sources_to_targets"], str(document.get("units", "km")).lower()
        if isinstance(table, dict):
            return table.get(f"{field}s"), unit
        return [[leg.get("time" if field == "duration" else field) for leg in row] for row in table], unit
    if "distances" not in document and "durations" not in document:
        raise KeyError
    is_a_routers = document.keys() & {"code", "sources", "metadata"}
    unit = document.get("metadata", {}).get("query", {}).get("units", "m" if is_a_routers else "")
    return document.get(f"{field}s"), str(unit).lower()


def _locations(document: dict[str, Any], keys: tuple[str, ...]) -> Floats | None:
    places = next((document[key] for key in keys if key in document), None)
    if places and isinstance(places[0], list):  # older Valhalla wraps them once more
        places = places[0]
    if not places or not all(places):
        return None
    return np.array([place.get("location") or (place["lon"], place["lat"]) for place in places], float).reshape(-1, 2)


def _rows(source: Source, rows: Any, field: str) -> Floats:
    if (
        not isinstance(rows, list)
        or not rows
        or any(not isinstance(row, list) or len(row) != len(rows) for row in rows)
    ):
        raise InputError(f"{source.path}: its {field}s are no square; ask for all places to all places")
    numbers = NumberReader(tuple, ".")
    return np.array(
        [
            leg_values(row, numbers, lambda _, at=at: f"{source.path}, row {at}", f"a {field}")  # type: ignore[misc]
            for at, row in enumerate(rows, 1)
        ]
    )
