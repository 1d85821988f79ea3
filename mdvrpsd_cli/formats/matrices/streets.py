"""An instance's matrices from real streets, as --roads or --router gives them, for each vehicle of its fleet."""

from dataclasses import replace
from pathlib import Path

from ...model.errors import InputError, listing
from ...model.job.networks import Network, network_fields, require_networks
from ...model.limits import require_places
from ...roads.road_map import RoadMap
from ...roads.vehicle import Vehicle
from ..draft import Draft
from ..options import Reading
from ..text.source import Source
from .road_vehicles import vehicles_of_types
from .street_access import check_nearness_to_roads, check_ways_to_depots

MINUTES_AN_HOUR = 60


def add_streets(source: Source, draft: Draft, reading: Reading) -> None:
    """Give each type of vehicle its distances on real streets, and their durations too unless speeds are given."""
    _require_streets_can_be_used(source, draft, reading)
    road_maps = _road_maps_of_types(source, draft, reading)
    # A speed for every type turns distances into times by itself, and a file of durations replaces all times.
    has_speeds = reading.speed is not None or all(vehicle_type.speed for vehicle_type in draft.types)
    needs_durations = not has_speeds and reading.durations is None
    speeds = [vehicle_type.speed if needs_durations else None for vehicle_type in draft.types]
    maps_and_speeds = list(zip(road_maps, speeds, strict=True))
    require_networks(len(set(maps_and_speeds)), len(draft.ids))
    check_nearness_to_roads(source, draft, road_maps)

    networks = {pair: _network(draft, *pair, needs_durations) for pair in dict.fromkeys(maps_and_speeds)}
    networks_of_types = [networks[pair] for pair in maps_and_speeds]
    check_ways_to_depots(source, draft, [network.distances for network in networks_of_types])

    _tell_of_own_speeds(source, draft, reading)
    if needs_durations:  # They have the types' own speeds in them.
        draft.speed = None
        draft.types = [replace(vehicle_type, speed=None) for vehicle_type in draft.types]
    vars(draft).update(network_fields(draft.types, networks_of_types))


def _require_streets_can_be_used(source: Source, draft: Draft, reading: Reading) -> None:
    has_matrix_options = reading.distances is not None or reading.distance_unit or reading.missing_legs
    if has_matrix_options or (reading.roads and reading.router):
        raise InputError("--roads, --router and --distances with its options each give the distances; keep one of them")
    if not draft.distances.geographic or not draft.distances.located.all():
        raise InputError(f"{source.path}: streets need lat and lon for every place; add them, or give --distances")
    require_places(len(draft.ids), str(source.path), matrix=True)


def _road_maps_of_types(source: Source, draft: Draft, reading: Reading) -> list[RoadMap]:
    """Return the map for each type. Types that the router cannot tell apart share one."""
    vehicles = vehicles_of_types(source, draft, reading)
    extract = Path(reading.roads) if reading.roads else None
    road_maps = {vehicle: RoadMap(vehicle, extract, reading.router or "") for vehicle in vehicles}
    first_map = road_maps[vehicles[0]]
    if first_map.knows_vehicles():
        return [road_maps[vehicle] for vehicle in vehicles]

    if len({vehicle.profile == "bicycle" for vehicle in vehicles}) > 1:
        raise InputError(
            f"{first_map}: an OSRM server has one profile, so it cannot serve both bicycles and motor vehicles; "
            "use --roads, or a Valhalla server"
        )
    if set(vehicles) != {Vehicle()}:
        source.warn("an OSRM server has one profile of its own, so the vehicles' profiles and sizes are not used")
    return [replace(first_map, vehicle=Vehicle(first_map.vehicle.profile))] * len(vehicles)


def _network(draft: Draft, road_map: RoadMap, speed: float | None, needs_durations: bool) -> Network:
    kilometres, minutes = road_map.matrices(draft.distances.coordinates)
    distances = replace(draft.distances, matrix=kilometres, in_km=True, roads=road_map)
    if speed:
        minutes = kilometres * (MINUTES_AN_HOUR / speed)
    return Network(distances, minutes if needs_durations else None)


def _tell_of_own_speeds(source: Source, draft: Draft, reading: Reading) -> None:
    names = [vehicle_type.name or "the vehicles" for vehicle_type in draft.types if vehicle_type.speed]
    if names and reading.durations is None and reading.speed is None:
        source.note(f"the fleet's speed replaces the streets' own times for {listing(names)}")
