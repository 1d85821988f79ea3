"""Which types of vehicle the streets let serve each place, and what to say of the places that some or all cannot.

An array "by type and place" has a row for each of the draft's types.
"""

from collections import defaultdict

import numpy as np

from ...model.errors import InputError, listing
from ...model.job.distances import Booleans, Distances, Floats
from ...model.job.fleet import has_vehicles
from ...roads.road_map import FARTHEST_KM, RoadMap
from ..draft import Draft
from ..text.source import Source

DOUBTFUL_KM = 0.1  # A place that is farther from its road gets a warning.


def check_nearness_to_roads(source: Source, draft: Draft, road_maps: list[RoadMap]) -> None:
    """Refuse a place that is far from the roads of every type, and a depot that is far from those of its own."""
    km_to_road = _km_to_road(draft, road_maps)
    in_use = _types_in_use(draft)
    least_km = km_to_road[in_use].min(axis=0)
    if (least_km > FARTHEST_KM).any():
        raise InputError(
            f"{source.path}: outside {road_maps[0]}, or far from any road for {_vehicles(road_maps, in_use)}: "
            f"{_describe_places(draft, least_km > FARTHEST_KM, least_km)}; check the location, or use a larger map"
        )

    for kind in in_use:
        is_unusable = _is_own_depot(draft, kind) & (km_to_road[kind] > FARTHEST_KM)
        if is_unusable.any():
            vehicle = _vehicles(road_maps, [kind])
            raise InputError(
                f"{source.path}: {_names(draft, [kind])} is based far from any road for {vehicle}, "
                f"at {_describe_places(draft, is_unusable, km_to_road[kind])}; "
                "check the location, or give that type another depot"
            )


def check_ways_to_depots(source: Source, draft: Draft, distances_of_types: list[Distances]) -> None:
    """Refuse a place that no type can serve, unless it may be skipped, and tell of those that only some types can."""
    road_maps = [distances.roads for distances in distances_of_types]
    km_to_road = _km_to_road(draft, road_maps)
    in_use = _types_in_use(draft)
    is_depot = np.isin(np.arange(len(draft.ids)), draft.depots)

    can_serve = np.zeros(km_to_road.shape, bool)
    dead_ends = []
    for kind in in_use:
        for depot in np.flatnonzero(_is_own_depot(draft, kind)).tolist():
            is_served = _has_round_trip(draft, distances_of_types[kind], depot)
            can_serve[kind] |= is_served
            if draft.customer_count and not is_served[: draft.customer_count].any():
                vehicle = _vehicles(road_maps, [kind])
                dead_ends.append(f"no way for {vehicle} leads from the depot {draft.ids[depot]} to any stop and back")

    is_cut_off = ~can_serve.any(axis=0) & ~is_depot
    if is_cut_off.any():
        places = _describe_places(draft, is_cut_off, km_to_road[in_use].min(axis=0))
        trouble = f"no way for {_vehicles(road_maps, in_use)} leads from a depot and back to {places}"
        _refuse_unless_optional(source, draft, is_cut_off, ", and ".join([trouble, *dead_ends[:1]]))
    for dead_end in dict.fromkeys(dead_ends):
        source.warn(f"{dead_end}, so those vehicles stay there; check its location")

    _warn_of_distant_roads(source, draft, np.where(can_serve, km_to_road, 0))
    _tell_of_reserved_places(source, draft, can_serve, ~is_cut_off & ~is_depot)


def _km_to_road(draft: Draft, road_maps: list[RoadMap]) -> Floats:
    """Return the distance from a road by type and place."""
    return np.array([road_map.away(draft.distances.coordinates) for road_map in road_maps])


def _types_in_use(draft: Draft) -> list[int]:
    """Return the numbers of the types that have vehicles. A fleet with none is for a later step to refuse."""
    kinds = list(range(len(draft.types)))
    return [kind for kind in kinds if has_vehicles(draft.types[kind])] or kinds


def _is_own_depot(draft: Draft, kind: int) -> Booleans:
    """Tell for each place whether this type has vehicles there."""
    vehicle_type = draft.types[kind]
    is_own = np.zeros(len(draft.ids), bool)
    is_own[draft.depots] = [count != 0 or not has_vehicles(vehicle_type) for count in vehicle_type.counts]
    return is_own


def _has_round_trip(draft: Draft, distances: Distances, depot: int) -> Booleans:
    """Tell for each place whether a way leads to it from this depot, and one from it to any depot."""
    assert distances.matrix is not None
    has_way_out = np.isfinite(distances.matrix[:, draft.depots]).any(axis=1)
    return np.asarray(np.isfinite(distances.matrix[depot]) & has_way_out)


def _refuse_unless_optional(source: Source, draft: Draft, is_cut_off: Booleans, trouble: str) -> None:
    if is_cut_off[draft.customer_count :].any():  # It is an unloading site.
        raise InputError(f"{source.path}: {trouble}; check the location")
    if draft.skip_cost is None or np.isinf(draft.skip_cost[is_cut_off[: draft.customer_count]]).any():
        raise InputError(f"{source.path}: {trouble}; check the location, or give a skip_cost")
    source.warn(trouble)


def _warn_of_distant_roads(source: Source, draft: Draft, km_to_road: Floats) -> None:
    """Warn of the places that are doubtfully far from a road, once for all the types that agree in them."""
    in_use = _types_in_use(draft)
    kinds_by_places = defaultdict(list)
    for kind in in_use:
        is_doubtful = km_to_road[kind] > DOUBTFUL_KM
        if is_doubtful.any():
            kinds_by_places[_describe_places(draft, is_doubtful, km_to_road[kind])].append(kind)
    for places, kinds in kinds_by_places.items():
        whose = "" if kinds == in_use else f"for {_names(draft, kinds)}, "
        source.warn(f"{whose}the nearest road stands for {places}; check the location")


def _tell_of_reserved_places(source: Source, draft: Draft, can_serve: Booleans, is_served: Booleans) -> None:
    in_use = _types_in_use(draft)
    ids_by_kinds = defaultdict(list)
    for place in np.flatnonzero(is_served & ~can_serve[in_use].all(axis=0)).tolist():
        kinds = tuple(np.flatnonzero(can_serve[:, place]).tolist())
        ids_by_kinds[kinds].append(draft.ids[place])
    for kinds, ids in ids_by_kinds.items():
        source.note(f"the streets let only {_names(draft, list(kinds))} serve {listing(ids)}")


def _names(draft: Draft, kinds: list[int]) -> str:
    return listing([draft.types[kind].name or "the fleet" for kind in kinds])


def _vehicles(road_maps: list[RoadMap], kinds: list[int]) -> str:
    profiles = dict.fromkeys(road_maps[kind].vehicle.profile for kind in kinds)
    return " or ".join(f"a {profile}" for profile in profiles)


def _describe_places(draft: Draft, is_marked: Booleans, km_to_road: Floats) -> str:
    """List the marked places for a message, each with its distance from a road."""
    descriptions = []
    for place in np.flatnonzero(is_marked).tolist():
        kilometres = km_to_road[place]
        how_far = f"{1000 * kilometres:,.0f} m from a road" if kilometres < np.inf else "no road near to stop on"
        descriptions.append(f"{draft.ids[place]} ({how_far})")
    return listing(descriptions)
