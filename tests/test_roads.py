"""Real streets: from an extract and from servers, against Valhalla's own routes and a town of known distances."""

import json
import os
import sys
from pathlib import Path

import gpxpy
import numpy as np
import pytest
import valhalla

import mdvrpsd_cli as m
from benchmarks.streets import made_up_stops
from mdvrpsd_cli.roads import extract, server

from . import maps
from .builders import write
from .maps import BLOCK_KM, crossing
from .real_routers import mock_osrm_answer

PLACES = {"W": (0.5, 0), "A": (3.5, 0), "B": (1, 7.8), "C": (6, 7.8), "D": (4, 4.5)}


def sheet(places=PLACES, **columns):
    rows = [
        dict(zip(("lon", "lat"), crossing(*at).tolist(), strict=True)) | {"id": name, "delivery": int(name != "W")}
        for name, at in places.items()
    ]
    return [row | {name: cells.get(row["id"]) for name, cells in columns.items()} for row in rows]


def saved(rows):
    return write("stops.csv", "\n".join(",".join(map(str, row)) for row in (rows[0], *(row.values() for row in rows))))


def blocks(instance, origin, destination):
    return float(instance.distances.between(instance.index[origin], instance.index[destination])) / BLOCK_KM


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return maps.write_town(tmp_path_factory.mktemp("map") / "town.osm.pbf")


@pytest.fixture(scope="module")
def streets(town):
    """Monaco where it is at hand, and else the town."""
    monaco = Path(os.environ.get("MDVRPSD_DATA", "."), "monaco", "monaco.osm.pbf")
    return monaco if monaco.exists() else town


@pytest.fixture(scope="module")
def stops(streets):
    return made_up_stops(streets, 60, 1)


def test_one_way_streets_and_low_bridges(town):
    car, lorry = (m.read(sheet(), capacity=9, roads=town, **more) for more in ({}, {"profile": "truck", "height": 3.8}))
    assert (blocks(car, "W", "A"), blocks(car, "A", "W")) == pytest.approx((3, 7), rel=0.01)
    assert blocks(car, "B", "C") == pytest.approx(5.4, rel=0.01)
    assert not car.warnings and 0.3 < car.durations[car.index["W"], car.index["A"]] < 3
    fleet = [{"vehicle": "van", "capacity": 9, "height": 2.2}, {"vehicle": "lorry", "capacity": 20, "height": "380 cm"}]
    mixed = m.read(sheet(), fleet=fleet, roads=town)
    for vehicle_type, alone in zip(mixed.types, (car, lorry), strict=True):
        assert blocks(mixed.for_vehicle(vehicle_type), "B", "C") == blocks(alone, "B", "C")
    assert blocks(lorry, "B", "C") == pytest.approx(6.6, rel=0.01)
    assert "X (111 m from a road)" in m.read(sheet(PLACES | {"X": (4, 8.5)}), capacity=9, roads=town).warnings[0]


def test_routes_are_as_long_as_valhallas_own(streets, stops):
    plan = m.solve(stops, capacity=60, roads=streets, iterations=3000)
    actor = valhalla.Actor(extract.prepared(streets) / "timedistancematrix.json")
    instance = plan.planned_for
    for route in plan.routes:
        places = [instance.distances.location(place) for place in route.path(instance)]
        summary = actor.route({"costing": "auto", "locations": places, "directions_type": "none"})["trip"]["summary"]
        assert route.distance(instance) == pytest.approx(summary["length"], rel=0.01)


def test_a_server_gives_the_same_matrix(streets, stops, tmp_path_factory):
    embedded = m.read(stops, capacity=60, roads=streets)
    folder = tmp_path_factory.mktemp("v")
    with maps.valhalla_service(extract.prepared(streets), folder, "timedistancematrix") as address:
        served = m.read(stops, capacity=60, router=address)
        assert served.distances.line(np.arange(3)) == embedded.distances.line(np.arange(3))
    assert np.allclose(served.distances.matrix, embedded.distances.matrix, atol=0.02)
    assert np.allclose(served.durations, embedded.durations, atol=0.02)


def test_a_server_with_the_default_algorithm_gives_that_algorithms_legs(streets, stops, tmp_path_factory):
    """Those are not quite the exact algorithm's, as it prices some turns otherwise when it searches backwards."""
    with maps.valhalla_service(extract.prepared(streets), tmp_path_factory.mktemp("v"), "select_optimal") as address:
        served = m.read(stops[:40], capacity=60, router=address)
    places = [served.distances.location(place) for place in range(40)]
    actor = valhalla.Actor(extract._write_config(extract.prepared(streets), "costmatrix"))
    rows = actor.matrix({"costing": "auto", "sources": places, "targets": places})["sources_to_targets"]
    own_legs = np.array([[(leg["distance"], leg["time"]) for leg in row] for row in rows], float)
    served_legs = np.dstack([served.distances.matrix, 60 * served.durations])
    is_close = np.isclose(served_legs, own_legs, atol=(0.02, 1.2))
    assert np.isfinite(served_legs).all() and (is_close | np.isnan(own_legs)).all()


def test_every_output_follows_the_streets(cli, town, browser):
    outputs = ("--out", "p.gpx", "--out", "p.geojson", "--out", "p.json", "--report", "r.html", "--plot", "p.png")
    job = (saved(sheet()), "--capacity", 9, "--roads", town)
    cli("solve", *job, *outputs)
    plan = m.read_plan("p.json")
    gpx = gpxpy.parse(Path("p.gpx").read_text())
    assert [point.name for point in gpx.routes[0].points] == ["W", *plan.routes[0].customers, "W"]
    assert gpx.tracks[0].length_2d() / 1000 == pytest.approx(plan.distance, rel=0.01)
    line = np.array(json.loads(Path("p.geojson").read_bytes())["features"][0]["geometry"]["coordinates"])
    assert abs(np.diff(line, axis=0)).min(axis=1).max() < 1e-5  # no piece of it is a diagonal
    page = browser.new_page()
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(Path("r.html").resolve().as_uri())
    assert len(requests) == 1 and "OpenStreetMap contributors" in page.inner_text(".credit")
    is_on_a_street = """lines => lines.flatMap(line => [...line.points]).every(({x, y}) =>
        [...document.querySelectorAll('.streets')].some(streets => {
            streets.style.cssText = 'vector-effect: none; stroke-width: 20';
            return streets.isPointInStroke(new DOMPoint(20 * x, 20 * y)); }))"""
    assert page.eval_on_selector_all("#map polyline", is_on_a_street)
    assert "destination=0.200000,10.001000" in page.get_by_text("navigate").first.get_attribute("href")
    cli("convert", *job, "job.yaml")
    assert m.check("job.yaml", plan).distance == pytest.approx(plan.distance)


def test_osrm_in_blocks_with_retries_and_a_cache(cli, monkeypatch):
    monkeypatch.setenv("MDVRPSD_CACHE", str(Path("cache").resolve()))
    places = PLACES | {f"S{at}": (at % 7, at // 7 + 0.25) for at in range(55)}
    busy = iter([True, False, True])
    with maps.serving(lambda path: (503, {}) if next(busy, False) else mock_osrm_answer(path, 30)) as (address, asked):
        instance = m.read(sheet(places), capacity=90, router=address)
        points = instance.distances.coordinates
        true = np.array([[maps.metres(one, other) for other in points] for one in points])
        assert np.allclose(instance.distances.matrix, true / 1000, atol=1e-3)
        assert np.allclose(instance.durations, true / 600, atol=1e-3)
        assert np.allclose(instance.distances.line(np.array([0, 1]))[1], (points[1, 0], points[0, 1]))
        asked.clear()
        m.read(sheet(places | {"new": (9, 9)}), capacity=90, router=address)
    tables = [maps.osrm_answer(path, 99)[1]["distances"] for path in asked if "annotations" in path]
    assert sum(np.size(table) for table in tables) == 2 * len(places) + 1


@pytest.mark.parametrize(
    ("place", "message"),
    [((4, 12), r"far from any road for a car: X \(89\d m from a road\)"), ((900, 900), "X .no road near to stop on"),
     ((33.5, 4), "no way for a car leads from a depot and back to X")],
)  # fmt: skip
def test_a_stop_off_the_streets_is_named(town, place, message):
    with pytest.raises(m.InputError, match=message):
        m.read(sheet(PLACES | {"X": place}), capacity=9, roads=town)


def test_an_optional_stop_that_cannot_be_reached_is_left_out(town):
    plan = m.solve(sheet(PLACES | {"X": (33.5, 4)}, skip_cost={"X": 50}), capacity=9, roads=town)
    assert plan.skipped == ("X",) and "no way for a car" in plan.warnings[0]


def test_what_is_broken_gets_a_clear_error(cli, town, monkeypatch):
    def error(*flags):
        return cli("solve", saved(sheet()), "--capacity", 9, *flags, code=2).stderr

    monkeypatch.setattr(server, "RETRIES", server.RETRIES.new(backoff_factor=0))
    assert "download it again" in error("--roads", write("cut.osm.pbf", town.read_bytes()[:-200]))
    assert "No such file" in error("--roads", "none.osm.pbf")
    assert "does not answer" in error("--router", f"http://127.0.0.1:{maps.free_port()}")
    assert "server's own address" in error("--router", "localhost")
    assert "add --roads" in error("--profile", "truck")
    assert "keep one" in error("--roads", town, "--distances", "stops.csv")
    with maps.serving(lambda path: (200, b"<html>")) as (address, _):
        assert "neither Valhalla's nor OSRM's" in error("--router", address)
    monkeypatch.setitem(sys.modules, "valhalla", None)
    monkeypatch.delitem(sys.modules, extract.__name__)
    assert "needs the extra 'roads'" in error("--roads", town)


def test_straight_lines_with_windows_get_a_note():
    instance = m.read(sheet(window={"A": "08:00-09:00"}), capacity=9, speed=30)
    assert "--roads" in "".join(instance.notes) and not instance.warnings
