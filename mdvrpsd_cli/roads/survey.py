"""What an extract says that Valhalla would miss or misread: the limits of its streets, and their side of the road."""

import json
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import osmium

from .driving_side import BOUNDARY_KEYS, SIDES, drives_on_the_left, sides_within
from .street_limits import PROFILES_OF_KEY, SIZE_OF_KEY, Force, Limit, Tags, is_size_key, limits_of_node, limits_of_way

STREET_KEYS = ("highway", "route")  # A ferry has the second.
NODE_KEYS = (
    "barrier",
    *(key + part for key in SIZE_OF_KEY for part in ("", ":physical", ":hgv", ":forward", ":backward", ":conditional")),
    *(f"{key}:conditional" for key in PROFILES_OF_KEY),
)

# These are what the side of a map's streets may be known by.
BY_TAGS = "the streets' tags"
BY_BOUNDARIES = "the map's boundaries"
BY_PLACE = "where the map lies"


class PlacedLimit(NamedTuple):
    """A limit on the way or the node with this id. Its `points` are stored only if a route may pass it."""

    limit: Limit
    is_on_node: bool
    id: int
    street: str
    points: Sequence[Sequence[float]]


class Sides(NamedTuple):
    """How many of a map's streets have traffic on the left, and what that is known by."""

    left_share: float
    known_by: str
    is_against_the_place: bool  # Its boundaries say one side, and most of it lies where traffic keeps to the other.


class Survey(NamedTuple):
    """What is kept of an extract beside its tiles."""

    sides: Sides
    limits: list[PlacedLimit]

    def save(self, file: Path) -> None:
        file.write_text(json.dumps(self))

    @classmethod
    def load(cls, file: Path) -> "Survey":
        sides, rows = json.loads(file.read_bytes())
        limits = [PlacedLimit(Limit(text, Force(force), *rest), *place) for (text, force, *rest), *place in rows]
        return cls(Sides(*sides), limits)


class Surveyor:
    """Reads an extract once. Beside the survey, it finds the ways whose tags must be changed for Valhalla."""

    def __init__(self, path: Path) -> None:
        self.ways_with_sizes: list[int] = []
        self._limits: list[PlacedLimit] = []
        self._limits_of_nodes: dict[int, list[Limit]] = {}
        self._way_ids: list[int] = []
        self._way_points: list[tuple[float, float]] = []
        self._ways_by_side_tag: defaultdict[str, list[int]] = defaultdict(list)  # positions in `_way_ids`
        self._sides_of_boundaries: set[str] = set()

        objects = osmium.FileProcessor(osmium.io.File(str(path), "pbf")).with_locations()
        keys_by_kind = {osmium.osm.NODE: NODE_KEYS, osmium.osm.WAY: STREET_KEYS, osmium.osm.RELATION: BOUNDARY_KEYS}
        for kind, keys in keys_by_kind.items():
            objects.with_filter(osmium.filter.KeyFilter(*keys).enable_for(kind))
        for item in objects:
            tags = dict(item.tags)
            if item.is_way():
                self._add_way(item, tags)
            elif item.is_relation() and "boundary" in (*tags, tags.get("type")):
                self._sides_of_boundaries |= sides_within(tags)
            elif item.is_node() and (limits := list(limits_of_node(tags))):
                self._limits_of_nodes[item.id] = limits

        sides, self.ways_by_side = self._sides()
        self.survey = Survey(sides, self._limits)

    def _add_way(self, way: Any, tags: Tags) -> None:
        nodes = [node for node in way.nodes if node.location.valid()]
        if not nodes:
            return
        if "driving_side" in tags:
            self._ways_by_side_tag[tags["driving_side"]].append(len(self._way_ids))
        self._way_ids.append(way.id)
        self._way_points.append((nodes[0].lon, nodes[0].lat))
        if any(map(is_size_key, tags)):
            self.ways_with_sizes.append(way.id)

        street = tags.get("name") or tags.get("ref") or ""
        for limit in limits_of_way(tags):
            points = [] if limit.force is Force.FIRM else [(node.lon, node.lat) for node in nodes]
            self._limits.append(PlacedLimit(limit, False, way.id, street, points))
        for node in nodes:
            for limit in self._limits_of_nodes.pop(node.ref, ()):
                self._limits.append(PlacedLimit(limit, True, node.ref, street, [(node.lon, node.lat)]))

    def _sides(self) -> tuple[Sides, dict[str, list[int]]]:
        """Return how the side is known, and the ways that need a tag for each. Valhalla takes none for right.

        An extract has the boundaries that touch it, but seldom whole, so they decide only if they all agree.
        """
        is_left = drives_on_the_left(np.array(self._way_points))
        known_by = BY_PLACE
        is_against_the_place = False
        if len(self._sides_of_boundaries) == 1:
            known_by = BY_BOUNDARIES
            are_boundaries_left = "left" in self._sides_of_boundaries
            is_against_the_place = bool(is_left.mean() > 0.5) != are_boundaries_left
            is_left[:] = are_boundaries_left

        tagged = self._ways_by_side_tag
        is_left[tagged["opposite"]] ^= True
        is_left[tagged["left"]] = True
        is_left[tagged["right"]] = False
        if sum(len(tagged[side]) for side in SIDES) > len(is_left) / 2:
            known_by = BY_TAGS

        ids = np.array(self._way_ids)
        has_tag = np.isin(np.arange(len(ids)), [way for ways in tagged.values() for way in ways])
        ways_by_side = {"left": ids[is_left].tolist(), "right": ids[~is_left & has_tag].tolist()}
        return Sides(float(is_left.mean()), known_by, is_against_the_place), ways_by_side
