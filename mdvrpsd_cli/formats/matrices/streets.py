"""An instance's matrices from real streets, as --roads or --router gives them."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...model.errors import InputError, listing
from ...model.job.distances import Floats
from ...model.limits import require_places
from ...roads.road_map import RoadMap
from ...roads.vehicle import Vehicle
from ..draft import Draft
from ..options import Reading
from ..text.source import Source
from .road_vehicles import most_restricted, vehicles_of_types

# A place that is farther than these from a road gets a warning, and is refused.
DOUBTFUL_KM = 0.1
FARTHEST_KM = 0.5


def add_streets(source: Source, draft: Draft, reading: Reading) -> None:
    """Give the draft the distances on real streets, and their durations too unless a speed is given."""
    _require_streets_can_be_used(source, draft, reading)
    vehicle = most_restricted(str(source.path), vehicles_of_types(source, draft, reading))
    road_map = RoadMap(vehicle, Path(reading.roads) if reading.roads else None, reading.router or "")

    points = draft.distances.coordinates
    km_to_road = road_map.away(points)
    _check_nearness_to_roads(source, draft, road_map, km_to_road)

    kilometres, minutes = road_map.matrices(points)
    draft.distances = replace(draft.distances, matrix=kilometres, in_km=True, roads=road_map)
    if reading.speed is None:
        draft.durations = minutes
        draft.speed = None
    _check_ways_to_depots(source, draft, vehicle, km_to_road)


def _require_streets_can_be_used(source: Source, draft: Draft, reading: Reading) -> None:
    has_matrix_options = reading.distances is not None or reading.distance_unit or reading.missing_legs
    if has_matrix_options or (reading.roads and reading.router):
        raise InputError("--roads, --router and --distances with its options each give the distances; keep one of them")
    if not draft.distances.geographic or not draft.distances.located.all():
        raise InputError(f"{source.path}: streets need lat and lon for every place; add them, or give --distances")
    require_places(len(draft.ids), str(source.path), matrix=True)


def _check_nearness_to_roads(source: Source, draft: Draft, road_map: RoadMap, km_to_road: Floats) -> None:
    is_too_far = km_to_road > FARTHEST_KM
    if is_too_far.any():
        raise InputError(
            f"{source.path}: outside {road_map}, or far from any road for a {road_map.vehicle.profile}: "
            f"{_describe_places(draft, is_too_far, km_to_road)}; check the location, or use a larger map"
        )
    is_doubtful = km_to_road > DOUBTFUL_KM
    if is_doubtful.any():
        places = _describe_places(draft, is_doubtful, km_to_road)
        source.warn(f"the nearest road stands for {places}; check the location")


def _check_ways_to_depots(source: Source, draft: Draft, vehicle: Vehicle, km_to_road: Floats) -> None:
    """Refuse the job if the streets cut a place off from the depots, or only warn if each such may be skipped."""
    is_open = np.isfinite(draft.distances.matrix)
    has_way_in = is_open[draft.depots].any(axis=0)
    has_way_out = is_open[:, draft.depots].any(axis=1)
    is_cut_off = ~(has_way_in & has_way_out)
    if not is_cut_off.any():
        return

    places = _describe_places(draft, is_cut_off, km_to_road)
    trouble = f"no way for a {vehicle.profile} leads from a depot and back to {places}"
    is_cut_off_customer = is_cut_off[: draft.customer_count]
    if draft.skip_cost is None or np.isinf(draft.skip_cost[is_cut_off_customer]).any():
        raise InputError(f"{source.path}: {trouble}; check the location, or give a skip_cost")
    source.warn(trouble)


def _describe_places(draft: Draft, is_marked: NDArray[np.bool_], km_to_road: Floats) -> str:
    """List the marked places for a message, each with its distance from a road."""
    descriptions = []
    for place in np.flatnonzero(is_marked).tolist():
        kilometres = km_to_road[place]
        how_far = f"{1000 * kilometres:,.0f} m from a road" if kilometres < np.inf else "no road within 35 km"
        descriptions.append(f"{draft.ids[place]} ({how_far})")
    return listing(descriptions)
