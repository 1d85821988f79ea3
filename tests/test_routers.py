"""Where each real router puts a stop, and what becomes of its legs, on maps whose distances are known."""

import copy
import hashlib
import json
from contextlib import ExitStack
from datetime import date
from pathlib import Path

import numpy as np
import pytest
import valhalla

import mdvrpsd_cli as m
from benchmarks.streets import made_up_stops
from mdvrpsd_cli.model.job.distances import Distances
from mdvrpsd_cli.roads import extract, routers
from mdvrpsd_cli.roads.road_map import RoadMap
from mdvrpsd_cli.roads.vehicle import Vehicle

from . import maps
from .builders import write
from .maps import BLOCK_KM, crossing
from .real_routers import grid, mock_osrm_answer, osrm_service, write_region, write_streets
from .test_roads import blocks, sheet

NOT_FOR_STOPPING = {
    4: {"highway": "motorway", "tunnel": "yes"},
    6: {"tunnel": "yes"},
    8: {"highway": "motorway"},
    10: {"highway": "motorway_link"},
    12: {"route": "ferry", "motor_vehicle": "yes", "motorcar": "yes"},
}
TOWN = {"W": (2.5, 4), "A": (7.5, 4), "B": (2.5, 2)}
ISLET = (10.5, 19.7)
FAR_ISLET = (10.5, 24)
OVERSEAS = (400.5, 0)


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    """A grid and islands. Beside some streets run ways that are joined to them only at their ends."""
    streets = grid((0, 2, 3, 5, 7, 10, 12, 19), (0, 1, 2, 4, 6, 8, 10, 12, 19)) + grid(range(400, 403), range(3))
    streets += [([(0, up), (0.5, up + 0.3), (18.5, up + 0.3), (19, up)], tags) for up, tags in NOT_FOR_STOPPING.items()]
    streets += [([(10.2, up), (10.8, up)], {}) for _, up in (ISLET, FAR_ISLET)]
    streets += [([(0, 19), (-3, 19)], {"tunnel": "yes"}), ([(-3, 19), (-3, 1), (0, 1)], {})]
    streets += [([(-across, 0) for across in range(0, 2001, 50)], {})]
    return write_streets(tmp_path_factory.mktemp("map") / "city.osm.pbf", streets)


@pytest.fixture(scope="module")
def region(tmp_path_factory):
    return write_region(tmp_path_factory.mktemp("map") / "region.osm.pbf")


@pytest.fixture(scope="module")
def routed_by(city, tmp_path_factory):
    """Gives the keywords for each router, and starts a server when it is first wanted."""
    started = {"embedded": {"roads": city}}

    def keywords(name):
        if name not in started:
            folder = tmp_path_factory.mktemp("server")
            if name == "osrm":
                service = osrm_service(city, folder, "--small-component-size", "100")  # The grid is no island.
            else:
                service = maps.valhalla_service(extract.prepared(city), folder, name)
            started[name] = {"router": servers.enter_context(service)}
        return started[name] | {"capacity": 9}

    with ExitStack() as servers:
        yield keywords


@pytest.fixture(params=["embedded", "timedistancematrix", "select_optimal", "osrm"])
def router(request, routed_by):
    return routed_by(request.param)


@pytest.fixture
def forget_legs(monkeypatch):
    """Gives the cache of legs a new folder whenever it is called. Prepared maps stay where they are."""

    def forget():
        folder = Path(f"legs{len(list(Path().glob('legs*')))}").resolve()
        folder.mkdir()
        monkeypatch.setattr("mdvrpsd_cli.roads.leg_cache.cache_folder", lambda: folder)
        return folder

    forget()
    return forget


def assert_lines_are_the_legs(instance):
    path = np.array([0, *range(1, len(instance.ids)), *range(len(instance.ids) - 2, -1, -1)])
    drawn = []
    for line in instance.distances.lines(path):
        points = np.arange(len(line))
        drawn.append(Distances("great-circle", line).between(points[:-1], points[1:]).sum())
    assert drawn == pytest.approx(instance.distances.between(path[:-1], path[1:]), rel=0.01)


def test_no_stop_is_in_a_tunnel_or_on_a_motorway_or_ferry(router):
    places = TOWN | {f"S{up}": (5.35, up + 0.28) for up in NOT_FOR_STOPPING}
    instance = m.read(sheet(places), **router)
    for up in NOT_FOR_STOPPING:
        assert blocks(instance, "W", f"S{up}") == pytest.approx(2.85 + up - 4, rel=0.01)
        away = instance.distances.roads.away(crossing(5.35, up + 0.28)[None])
        assert away == pytest.approx(0.28 * BLOCK_KM, rel=0.01)
    assert_lines_are_the_legs(instance)


def test_a_stop_at_a_tunnels_mouth_is_drawn_as_it_is_priced(routed_by):
    instance = m.read(sheet({"W": (1.5, 19), "X": (-2.8, 19.1)}), **routed_by("embedded"))
    assert blocks(instance, "W", "X") == pytest.approx(4.5, rel=0.01)
    assert_lines_are_the_legs(instance)


def test_a_stop_on_an_islet_gets_the_nearest_connected_road(router):
    instance = m.read(sheet(TOWN | {"X": ISLET}), **router)
    assert "the nearest road stands for X (156 m from a road)" in "".join(instance.warnings)
    assert blocks(instance, "W", "X") == pytest.approx(8 + 15, rel=0.01)
    assert_lines_are_the_legs(instance)


@pytest.mark.parametrize("island", [FAR_ISLET, OVERSEAS])
def test_a_stop_on_an_island_closes_only_its_own_legs(router, island, forget_legs):
    with pytest.raises(m.InputError, match=r"from a depot and back to X \(0 m from a road\); check"):
        m.read(sheet(TOWN | {"X": island}), **router)
    later = m.read(sheet(TOWN), **router)
    assert (blocks(later, "W", "A"), blocks(later, "B", "A")) == pytest.approx((5, 7), rel=0.01)
    optional = m.read(sheet(TOWN | {"X": island}, skip_cost={"X": 5}), **router)
    assert np.isinf(optional.distances.matrix).sum() == 2 * len(TOWN)


def test_an_island_with_its_own_depot_is_served(router):
    places = TOWN | {"V": OVERSEAS, "X": (401.5, 2)}
    rows = [row | {"type": "depot" if row["id"] in "VW" else "customer", "delivery": None} for row in sheet(places)]
    instance = m.read([row | {"delivery": int(row["type"] == "customer")} for row in rows], **router)
    assert (blocks(instance, "W", "A"), blocks(instance, "V", "X")) == pytest.approx((5, 3), rel=0.01)
    assert blocks(instance, "W", "X") == np.inf


def test_a_stop_far_from_the_road_is_refused(router):
    with pytest.raises(m.InputError, match=r"far from any road for a car: X \((889|890) m from a road\)"):
        m.read(sheet(TOWN | {"X": (10.5, -4)}), **router)


def test_a_servers_limit_of_400_km_is_named(routed_by):
    rows = sheet(TOWN | {"X": (-1975, 0)})
    with pytest.raises(m.InputError, match=r"400000 meters.* raise service_limits.auto.max_matrix_distance"):
        m.read(rows, **routed_by("select_optimal"))
    assert blocks(m.read(rows, **routed_by("embedded")), "W", "X") == pytest.approx(1981.5, rel=0.01)


def test_osrm_has_one_profile_for_the_fleet(routed_by):
    router = {"router": routed_by("osrm")["router"]}
    fleet = [{"vehicle": "van", "capacity": 9}, {"vehicle": "lorry", "capacity": 9, "height": 4}]
    instance = m.read(sheet(TOWN), fleet=fleet, **router)
    assert not instance.networks and "one profile of its own" in "".join(instance.warnings)
    with pytest.raises(m.InputError, match="cannot serve both bicycles and motor vehicles"):
        m.read(sheet(TOWN), fleet=[*fleet, {"vehicle": "bike", "capacity": 2, "profile": "bicycle"}], **router)


@pytest.mark.parametrize("place", ["region", "monaco"])
def test_added_stops_have_the_legs_that_they_would_have_afresh(place, request, tmp_path_factory, forget_legs):
    if place == "monaco":
        streets = request.getfixturevalue("benchmarks") / "monaco" / "monaco.osm.pbf"
    else:
        streets = request.getfixturevalue("region")
    points = np.array([(stop["lon"], stop["lat"]) for stop in made_up_stops(streets, 24, 2)])

    with maps.valhalla_service(extract.prepared(streets), tmp_path_factory.mktemp("v"), "select_optimal") as address:
        for road_map in (RoadMap(Vehicle(), streets), RoadMap(Vehicle(), address=address)):
            forget_legs()
            afresh = road_map.matrices(points)
            forget_legs()
            road_map.matrices(points[4:])
            road_map.matrices(points[1:])
            assert np.array_equal(road_map.matrices(points), afresh)


def test_across_a_region_the_lines_are_the_legs(region, tmp_path_factory, monkeypatch):
    """The server has the two settings that the docs advise."""
    stops = made_up_stops(region, 24, 2)
    assert_lines_are_the_legs(m.read(stops, capacity=99, roads=region))
    config = copy.deepcopy(valhalla.get_config(tile_extract="", tile_dir=extract.prepared(region)))
    config["service_limits"]["max_distance_disable_hierarchy_culling"] = 400_000
    monkeypatch.setattr(valhalla, "get_config", lambda **_: config)
    with maps.valhalla_service(extract.prepared(region), tmp_path_factory.mktemp("v"), "timedistancematrix") as address:
        assert_lines_are_the_legs(m.read(stops, capacity=99, router=address))


def osrm_with_a_leg(metres, seconds):
    """A mock in which the leg from the westmost place to the next is this one."""

    def answer(path):
        status, document = mock_osrm_answer(path)
        if "distances" in document:
            document["distances"][0][1] = metres
            document["durations"][0][1] = seconds
        return status, document

    return maps.serving(answer)


@pytest.mark.parametrize(
    ("metres", "seconds", "fault"),
    [(-1000, 100, "is negative: -1 km"), (1000, -60, "is negative: 1 km in -1 minutes"), (1e12, 1e11, "is longer"),
     (np.inf, 100, "is longer"), (1000, None, "lacks"), (0, 0, "is far shorter"), (1000, 0, "is faster")],
)  # fmt: skip
def test_an_impossible_leg_is_an_error(metres, seconds, fault, forget_legs):
    folder = forget_legs()
    message = f"its leg from 0.20000,10.00000 to 0.20000,10.01000 {fault}"
    with osrm_with_a_leg(metres, seconds) as (address, _), pytest.raises(m.InputError, match=message):
        m.read(sheet({"W": (0, 0), "A": (5, 0)}), capacity=9, router=address)
    assert all(np.isnan(np.load(file)["legs"]).all() for file in folder.rglob("*.npz"))


def test_a_leg_that_rounding_made_negative_is_zero(forget_legs):
    with osrm_with_a_leg(-0.3, -0.1) as (address, _):
        instance = m.read(sheet({"W": (0, 0), "A": (0.002, 0)}), capacity=9, router=address)
    assert blocks(instance, "W", "A") == 0 == instance.durations.min()


def test_valhallas_negative_legs_are_an_error(city, monkeypatch, forget_legs):
    legs = [[{"distance": -0.5, "time": 60}] * 2] * 2
    monkeypatch.setattr(routers.Valhalla, "_matrix", lambda *_: {"sources_to_targets": legs})
    rows = sheet({"W": TOWN["W"], "A": TOWN["A"]})
    with pytest.raises(m.InputError, match=r"is negative: -0\.5 km"):
        m.read(rows, capacity=9, roads=city)
    saved = write("legs.json", json.dumps({"sources_to_targets": legs, "units": "kilometers"}))
    with pytest.raises(m.InputError, match=r"row 1.*-0\.5"):
        m.read(rows, capacity=9, distances=saved)


def test_legs_that_an_earlier_release_cached_are_not_used(forget_legs):
    folder = forget_legs() / "roads"
    folder.mkdir()
    with maps.serving(mock_osrm_answer) as (address, _):
        name = hashlib.sha256(f"{address} {date.today()}".encode()).hexdigest()[:24]
        np.savez(folder / name, places=[[10, 0.2], [10.01, 0.2]], legs=np.zeros((2, 2, 2), np.float32))
        instance = m.read(sheet({"W": (0, 0), "A": (5, 0)}), capacity=9, router=address)
    assert blocks(instance, "W", "A") * BLOCK_KM == pytest.approx(1)
