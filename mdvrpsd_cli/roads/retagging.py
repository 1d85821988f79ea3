"""Copies of an extract with other tags, which make Valhalla keep to the side and the limits that the survey found.

The copy that all vehicles share has the limits that Valhalla can compare with a vehicle's sizes. Any other limit is
kept by closing its street, in a further copy for the vehicles that it concerns.
"""

from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import osmium

from .street_limits import DIRECTIONS, PROFILES_OF_KEY, Force, Tags, is_size_key
from .survey import STREET_KEYS, PlacedLimit, Survey, Surveyor
from .vehicle import NO_SIZE, SIZES_OF_CARS, Vehicle

CLOSED_NODE = {"barrier": "bollard", "bollard": "fixed", "motor_vehicle": "no", "motorcar": "no", "hgv": "no"}
CLOSED_HEIGHT = f"{NO_SIZE / 2:g}"  # Unlike an access tag, a height can close a street in one direction.
OPEN_VALUES = ("yes", "designated", "permissive", "official")


class Closures(NamedTuple):
    """What one vehicle needs changed in the shared copy. Vehicles with equal closures share their tiles."""

    nodes: list[int]
    ways: list[tuple[int, str]]  # each with a direction
    ways_for_access: list[int]
    side: str | None


def write_shared_copy(extract: Path, copy: Path, surveyor: Surveyor) -> None:
    """Write the extract with the side on its streets, and their firm limits in plain metres and tonnes."""
    sizes: defaultdict[int, dict[str, float]] = defaultdict(dict)
    for placed in filter(_is_in_shared_copy, surveyor.survey.limits):
        limit = placed.limit
        keys = [f"max{limit.size}:{direction}" for direction in limit.directions]
        if len(keys) == len(DIRECTIONS):
            keys = [f"max{limit.size}"]
        for key in keys:
            sizes[placed.id][key] = min(limit.most, sizes[placed.id].get(key, limit.most))
    side_of_way = {way: side for side, ways in surveyor.ways_by_side.items() for way in ways}

    def retagged(way: Any) -> Tags:
        tags = {key: value for key, value in way.tags if not is_size_key(key)}
        tags |= {key: f"{most:g}" for key, most in sizes.get(way.id, {}).items()}
        return tags | {"driving_side": side_of_way.get(way.id, "right")}

    ways = osmium.filter.IdFilter({*surveyor.ways_with_sizes, *sizes, *side_of_way})
    _write_copy(extract, copy, [], ways, retagged)


def _is_in_shared_copy(placed: PlacedLimit) -> bool:
    """Tell whether Valhalla can keep the limit. It would hold cars to a height or a width that is only for lorries."""
    limit = placed.limit
    would_bar_cars_wrongly = limit.size in SIZES_OF_CARS and "car" not in limit.profiles
    is_for_lorries = "truck" in limit.profiles
    return limit.force is Force.FIRM and not placed.is_on_node and is_for_lorries and not would_bar_cars_wrongly


def closures_for(vehicle: Vehicle, survey: Survey) -> Closures | None:
    """Return what the vehicle needs closed, or None if the shared copy serves it."""
    nodes = set()
    ways: set[tuple[int, str]] = set()
    ways_for_access = set()
    for placed in survey.limits:
        limit = placed.limit
        is_heeded_by_costing = vehicle.profile == "truck" or limit.size in SIZES_OF_CARS
        if not limit.concerns(vehicle) or (is_heeded_by_costing and _is_in_shared_copy(placed)):
            continue
        if limit.force is Force.EXCEPT_FOR_ACCESS:
            ways_for_access.add(placed.id)
        elif limit.force is Force.FIRM and placed.is_on_node:
            nodes.add(placed.id)
        elif limit.force is Force.FIRM:
            ways.update((placed.id, direction) for direction in limit.directions)

    side_of_all = {0.0: "right", 1.0: "left"}.get(survey.sides.left_share)
    side = None if vehicle.driving_side == side_of_all else vehicle.driving_side
    closures = Closures(sorted(nodes), sorted(ways), sorted(ways_for_access), side)
    return closures if any(closures) else None


def write_closed_copy(shared_copy: Path, copy: Path, closures: Closures) -> None:
    closed = set(closures.ways)
    for_access = set(closures.ways_for_access)

    def retagged(way: Any) -> Tags:
        tags = dict(way.tags)
        tags |= {f"maxheight:{direction}": CLOSED_HEIGHT for direction in DIRECTIONS if (way.id, direction) in closed}
        if way.id in for_access:
            tags |= _for_access_only(tags)
        return tags | {"driving_side": closures.side} if closures.side else tags

    ways: Any = osmium.filter.IdFilter({*for_access, *(way for way, _direction in closed)})
    if closures.side:
        ways = osmium.filter.KeyFilter(*STREET_KEYS)
    _write_copy(shared_copy, copy, closures.nodes, ways, retagged)


def _for_access_only(tags: Tags) -> dict[str, str]:
    """Return the tags that keep through traffic out of a street, without opening it to any that it is closed to."""
    if tags.get("highway") in ("pedestrian", "footway", "cycleway", "path", "bridleway", "steps", "busway"):
        return {}
    closed_by = {key for key in PROFILES_OF_KEY if tags.get(key, "yes") not in OPEN_VALUES} - {"bicycle", "goods"}
    return {key: "destination" for key in ("motorcar", "hgv") if closed_by <= {"motorcar", "hgv"} - {key}}


def _write_copy(
    original: Path, copy: Path, closed_nodes: list[int], ways: Any, retagged: Callable[[Any], Tags]
) -> None:
    """Copy a map, with `retagged` giving the tags of the ways that pass the filter `ways`."""
    with osmium.SimpleWriter(osmium.io.File(str(copy), "pbf,add_metadata=false")) as writer:
        objects = osmium.FileProcessor(osmium.io.File(str(original), "pbf")).handler_for_filtered(writer)
        objects.with_filter(osmium.filter.EntityFilter(osmium.osm.NODE | osmium.osm.WAY))
        objects.with_filter(osmium.filter.IdFilter(closed_nodes).enable_for(osmium.osm.NODE))
        objects.with_filter(ways.enable_for(osmium.osm.WAY))
        item: Any
        for item in objects:
            writer.add(item.replace(tags=retagged(item) if item.is_way() else CLOSED_NODE))
