"""Reads the rows that say where a vehicle was seen, in a plan's table and in a log alike:

route,type,lat,lon,done_at
2,position,52.38,9.71,10:15
"""

from collections.abc import Mapping

import numpy as np

from ...model.errors import InputError, listing
from ...model.job.distances import Distances
from ...model.plan.groups import Sighting
from ..fields.locations import GLOBE_AXES, LOCATION_FIELDS, PLANE_AXES, read_locations
from ..fields.typed import Cells, Rows
from ..text.positions import position_in
from ..text.tables import table_numbers
from ..text.units import plain_word
from .filled_in import ProgressReader, route_label

POSITION = "position"
# A sighting is doubted if it is further from every place than this many times the job's own extent.
FARTHEST = 2


def is_a_sighting(cells: Cells) -> bool:
    """Tell whether a row has the type position, or else coordinates and no id."""
    has_coordinates = not cells.keys().isdisjoint(LOCATION_FIELDS)
    return plain_word(cells.get("type", "")) == POSITION or (has_coordinates and "id" not in cells)


def read_sightings(reader: ProgressReader, records: Rows, numbers_by_label: Mapping[str, int]) -> dict[int, Sighting]:
    """Return the latest sighting of each route's vehicle, by the route's number."""
    latest: dict[int, tuple[str, Sighting]] = {}
    coordinate_reader = table_numbers([reader.table], LOCATION_FIELDS)
    for where, cells in records:
        number = route_number(where, cells, numbers_by_label)
        time = reader.call_time(where, cells)
        if number is None or time is None:
            lacking = "route" if number is None else "time under done_at"
            raise InputError(f"{where}: a position needs its {lacking}; fill it in, or remove the row")

        _require_axes_of(reader.job.distances, where, cells)
        coordinates = read_locations([(where, cells)], coordinate_reader, has_matrix=False).coordinates
        assert coordinates is not None
        x, y = coordinates[0].tolist()
        sighting = Sighting((x, y), time)

        earlier_where, earlier = latest.get(number, (where, sighting))
        if earlier.time == time and earlier != sighting:
            other = position_in(reader.table.source, earlier_where)
            raise InputError(f"{where}: route {number} is somewhere else at the same time in {other}; keep one")
        if time >= earlier.time:
            latest[number] = (where, sighting)

    for where, sighting in latest.values():
        _warn_if_far_off(reader, where, sighting)
    return {number: sighting for number, (_, sighting) in latest.items()}


def route_number(where: str, cells: Cells, numbers_by_label: Mapping[str, int]) -> int | None:
    """Return the number of the route that a row names, as 2 or as Route 2, or None for a blank."""
    if "route" not in cells:
        return None
    label = route_label(cells["route"])
    number = numbers_by_label.get(label) or numbers_by_label.get(plain_word(label).removeprefix("route").lstrip("0"))
    if number is None:
        routes = listing(list(numbers_by_label)) or "none"
        raise InputError(f"{where}: the plan has no route '{label}'; its routes are {routes}")
    return number


def _require_axes_of(distances: Distances, where: str, cells: Cells) -> None:
    if distances.coordinates is None:
        raise InputError(f"{where}: the job's places have no coordinates, so a position cannot be used; remove the row")
    axes = GLOBE_AXES if distances.geographic else PLANE_AXES
    if not cells.keys() >= set(axes):
        raise InputError(f"{where}: a position needs {' and '.join(sorted(axes))}, as the job has; fill in both")


def _warn_if_far_off(reader: ProgressReader, where: str, sighting: Sighting) -> None:
    distances = (reader.job.whole or reader.job).distances
    assert distances.coordinates is not None
    places = distances.coordinates[distances.located]
    if not len(places):
        return
    extent = np.linalg.norm(np.ptp(places, axis=0))
    if np.linalg.norm(places - sighting.coordinates, axis=1).min() > FARTHEST * extent:
        source = reader.table.source
        source.warn(
            f"{position_in(source, where)}: this position is far from every place; are its coordinates swapped?"
        )
