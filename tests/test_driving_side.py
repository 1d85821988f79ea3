"""The side of the road, as Valhalla's own tiles and turns show it."""

import hashlib
from pathlib import Path

import numpy as np
import pytest
import valhalla

import mdvrpsd_cli as m
from mdvrpsd_cli.roads import extract
from mdvrpsd_cli.roads.driving_side import drives_on_the_left

from . import maps

PARIS = (2.35, 48.86)
LONDON = (-0.12, 51.51)
NONG_KHAI = (102.74, 17.87)  # across the river from Laos
COUNTRY = {"type": "boundary", "boundary": "administrative", "admin_level": "2"}


def read_crossroads(centre, street_tags=None, boundaries=(), **options):
    """Read a job with its depot south of a crossroads, and a stop at the same distance to the west and to the east."""
    arms = {"S": (0, -0.004), "W": (-0.004, 0), "E": (0.004, 0), "N": (0, 0.004)}
    ends = [np.add(centre, arm) for arm in arms.values()]
    nodes = {number: (location, {}) for number, location in enumerate([centre, *ends], 1)}
    ways = [([1, end], street_tags or {}) for end in range(2, 6)]
    streets = Path("crossroads.osm.pbf")
    if not streets.exists():
        maps.write_map(streets, nodes, ways, [COUNTRY | tags for tags in boundaries])
    places = {name: np.add(centre, np.divide(arm, 2)).tolist() for name, arm in arms.items()}
    rows = [{"id": name, "lon": lon, "lat": lat, "delivery": int(name != "S")} for name, (lon, lat) in places.items()]
    return m.read(rows, capacity=9, roads=streets, **options)


def side_of_the_quicker_turn(instance):
    """A turn across the oncoming traffic takes longer."""
    from_south = instance.durations[instance.index["S"]]
    delay_to_the_left = from_south[instance.index["W"]] - from_south[instance.index["E"]]
    assert abs(delay_to_the_left) > 0.01
    return "right" if delay_to_the_left > 0 else "left"


def side_in_the_tiles(instance, centre):
    roads = instance.distances.roads
    tiles = extract.tiles_for(extract.prepared(roads.extract), roads.vehicle)
    actor = valhalla.Actor(extract._write_config(tiles, "costmatrix"))
    (found,) = actor.locate({"locations": [{"lon": centre[0], "lat": centre[1]}], "verbose": True})
    return "right" if found["nodes"][0]["drive_on_right"] else "left"


@pytest.mark.parametrize(
    ("centre", "given", "side", "reason", "warning"),
    [
        (PARIS, {}, "right", "where the map lies", None),
        (LONDON, {}, "left", "where the map lies", None),
        (PARIS, {"driving_side": "left"}, "left", "--driving-side says", None),
        (LONDON, {"driving_side": "right"}, "right", "--driving-side says", None),
        (PARIS, {"street_tags": {"driving_side": "left"}}, "left", "the streets' tags", None),
        (PARIS, {"boundaries": [{"driving_side": "left"}]}, "left", "the map's boundaries", "disagree"),
        (NONG_KHAI, {"boundaries": [{"ISO3166-2": "TH-43"}]}, "left", "the map's boundaries", None),
        (NONG_KHAI, {"boundaries": [{"ISO3166-1": "TH"}, {"ISO3166-1": "LA"}]}, "left", "where the map", "unsure at"),
        ((-64.78, 17.73), {"boundaries": [{"ISO3166-1": "US"}]}, "left", "where the map lies", None),
    ],
)
def test_the_tiles_have_the_side_that_the_note_names(centre, given, side, reason, warning):
    instance = read_crossroads(centre, **given)
    assert side_in_the_tiles(instance, centre) == side
    assert side_of_the_quicker_turn(instance) == side
    assert any(f"traffic keeps to the {side}" in note and reason in note for note in instance.notes)
    assert [warning in text for text in instance.warnings] == ([True] if warning else [])


def test_the_sides_of_cities():
    left = {
        "Dublin": (-6.26, 53.35), "Valletta": (14.51, 35.9), "Nicosia": (33.37, 35.17), "Tokyo": (139.7, 35.68),
        "Hong Kong": (114.17, 22.3), "Macau": (113.55, 22.2), "Delhi": (77.2, 28.6), "Jakarta": (106.8, -6.2),
        "Sydney": (151.2, -33.87), "Auckland": (174.76, -36.85), "Nairobi": (36.82, -1.29), "Maseru": (27.5, -29.3),
        "Paramaribo": (-55.2, 5.85), "Kingston": (-76.8, 18), "Dover": (1.31, 51.13), "Apia": (-171.77, -13.83),
    }  # fmt: skip
    right = {
        "Calais": (1.86, 50.95), "Gibraltar": (-5.35, 36.14), "Shenzhen": (114.06, 22.56), "Yangon": (96.16, 16.85),
        "Vientiane": (102.61, 17.98), "Kigali": (30.06, -1.95), "Seoul": (127, 37.55), "San Juan": (-66.1, 18.45),
        "Manila": (121, 14.6), "Monaco": (7.42, 43.74), "Kabul": (69.2, 34.5), "Cayenne": (-52.3, 4.93),
    }  # fmt: skip
    cities = left | right
    is_left = drives_on_the_left(np.array(list(cities.values())))
    assert {city for city, found in zip(cities, is_left, strict=True) if found} == set(left)


def test_the_folder_that_release_0_3_0_cached_is_not_used():
    roads = read_crossroads(PARIS).distances.roads
    old_name = hashlib.sha256(valhalla.__version__.encode() + roads.extract.read_bytes()).hexdigest()[:24]
    assert extract.prepared(roads.extract).name != old_name


def test_each_side_has_its_own_cached_legs():
    sides = [side_of_the_quicker_turn(read_crossroads(PARIS, driving_side=side)) for side in ("right", "left", None)]
    assert sides == ["right", "left", "right"]


def test_a_side_needs_a_map():
    with pytest.raises(m.InputError, match="add --roads, or drop it"):
        m.read([{"id": "A", "lon": 1, "lat": 1}], router="http://127.0.0.1:9", driving_side="left")
