"""Vans, lorries and bicycles in one fleet, each on its own streets."""

from itertools import pairwise, permutations, product

import numpy as np
import pytest

import mdvrpsd_cli as m
from mdvrpsd_cli.formats.writing import losses

from .builders import write
from .maps import BLOCK_KM
from .real_routers import grid, write_streets
from .test_roads import blocks, sheet

VAN = {"vehicle": "van", "capacity": 2, "count": 1, "profile": "car", "height": 2}
LORRY = {"vehicle": "lorry", "capacity": 3, "count": 1, "profile": "truck", "height": 3.8}
BIKE = {"vehicle": "bike", "capacity": 1, "count": 1, "profile": "bicycle"}
FLEET = [VAN, LORRY, BIKE]

# The places lie along one line of roads, at so many blocks from W. A low bridge is between A and B, and a way round it
# adds 6 blocks. Another, with no way round, is before Y. A cycleway leads to P.
ALONG = {"P": -4, "W": 0, "A": 1, "B": 5, "C": 6, "Y": 12}
PLACES = {"W": (0.5, 0)} | {name: (at + 0.5, 0) for name, at in ALONG.items()}


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    low = {"maxheight": "2.5"}
    stretches = [((-5, 0), {"highway": "cycleway"}), ((0, 3), {}), ((3, 4), low), ((4, 8), {}), ((8, 9), low)]
    streets = [street for across, tags in stretches for street in grid(across, [0], **tags)[:1]]
    streets += [([(9, 0), (14, 0)], {}), ([(3, 0), (3, 3), (4, 3), (4, 0)], {})]
    return write_streets(tmp_path_factory.mktemp("map") / "village.osm.pbf", streets)


def true_blocks(vehicle, origin, destination):
    if ("P" in (origin, destination) and vehicle is not BIKE) or ("Y" in (origin, destination) and vehicle is LORRY):
        return 0 if origin == destination else np.inf
    goes_round = vehicle is LORRY and (ALONG[origin] < 3) != (ALONG[destination] < 3)
    return abs(ALONG[origin] - ALONG[destination]) + 6 * goes_round


def shortest_round(vehicle, stops):
    if len(stops) > vehicle["capacity"]:
        return np.inf
    rounds = (pairwise(["W", *order, "W"]) for order in permutations(stops))
    return min(sum(true_blocks(vehicle, *leg) for leg in legs) for legs in rounds)


def test_a_mixed_fleet_gets_the_plan_of_brute_force(village):
    instance = m.read(sheet(PLACES), fleet=FLEET, roads=village)
    assert {"only bike serve P", "only van, bike serve Y"} <= {note.split("let ")[-1] for note in instance.notes}

    stops = [name for name in ALONG if name != "W"]
    totals = []
    for drivers in product(FLEET, repeat=len(stops)):
        shares = [[stop for stop, driver in zip(stops, drivers, strict=True) if driver is vehicle] for vehicle in FLEET]
        totals.append(sum(map(shortest_round, FLEET, shares)))
    assert min(totals) == 8 + 24 + 22
    plan = m.solve(instance, iterations=2000)
    assert plan.distance / BLOCK_KM == pytest.approx(min(totals), rel=0.01)
    assert m.check(instance, plan).feasible


def test_each_type_has_its_own_legs(village):
    instance = m.read(sheet(PLACES), fleet=[*FLEET, VAN | {"vehicle": "old van"}], roads=village)
    assert len(instance.networks) == 3
    for vehicle, vehicle_type in zip(FLEET, instance.types, strict=False):
        for stop in ALONG:
            driven = blocks(instance.for_vehicle(vehicle_type), "W", stop)
            assert driven == pytest.approx(true_blocks(vehicle, "W", stop), rel=0.01)


@pytest.mark.parametrize(
    ("fleet", "left_out", "message"),
    [([VAN, LORRY, BIKE | {"count": 0}], "", r"far from any road for a car or a truck: P \(778 m from a road\)"),
     ([VAN | {"count": 0}, LORRY], "P", r"no way for a truck leads from a depot and back to Y \(")],
)  # fmt: skip
def test_a_type_without_vehicles_serves_nobody(village, fleet, left_out, message):
    with pytest.raises(m.InputError, match=message):
        m.read(sheet({name: at for name, at in PLACES.items() if name != left_out}), fleet=fleet, roads=village)


def test_a_types_depot_must_be_usable_for_it(village):
    with pytest.raises(m.InputError, match=r"van is based far from any road for a car, at W \(778 m"):
        m.read(sheet({"W": PLACES["P"], "A": PLACES["A"]}), fleet=[VAN, BIKE], roads=village)
    shut_in = m.read(sheet({"W": PLACES["Y"], "A": PLACES["A"]}), fleet=[VAN, LORRY], roads=village)
    assert "no way for a truck leads from the depot W to any stop and back" in "".join(shut_in.warnings)


@pytest.mark.parametrize(
    ("van", "options", "van_speed"), [({}, {}, None), ({"speed": 30}, {}, 30), ({}, {"speed": 40}, 40)]
)
def test_a_types_own_speed_gives_its_times(village, van, options, van_speed):
    rows = sheet({name: PLACES[name] for name in "WB"})
    instance = m.read(rows, fleet=[VAN | van, BIKE | {"speed": 12}], roads=village, **options)
    minutes = [instance.for_vehicle(kind).travel_time(1, 0) * instance.slowness(kind) for kind in instance.types]
    on_streets = m.read(rows, fleet=[VAN], roads=village).travel_time(1, 0)
    van_minutes = 5 * BLOCK_KM * 60 / van_speed if van_speed else on_streets
    assert minutes == pytest.approx([van_minutes, 5 * BLOCK_KM * 60 / 12], rel=0.01)
    assert not instance.warnings


def test_a_file_of_durations_closes_a_leg_and_leaves_each_type_its_streets(village):
    minutes = write("minutes.csv", ",W,A,B\nW,0,inf,5\nA,5,0,5\nB,5,5,0")
    rows = sheet({name: PLACES[name] for name in "WAB"})
    instance = m.read(rows, fleet=[VAN, LORRY], roads=village, durations=minutes, duration_unit="min")
    views = [instance.for_vehicle(kind) for kind in instance.types]
    assert [blocks(view, "W", "B") for view in views] == pytest.approx([5, 11], rel=0.01)
    assert [blocks(view, "W", "A") for view in views] == [np.inf, np.inf]


def test_a_van_that_is_seen_near_a_cycleways_stop_goes_on_by_its_own_roads(village):
    instance = m.read(sheet({name: PLACES[name] for name in "WABP"}), fleet=[VAN, BIKE], roads=village)
    morning = m.Plan((m.Route("W", "W", ("A", "B"), "van"), m.Route("W", "W", ("P",), "bike")))
    lon, lat = instance.distances.coordinates[instance.index["P"]]
    log = [{"id": "A", "done_at": "08:10"}, {"route": 1, "lon": lon, "lat": lat, "done_at": "08:20"}]
    rest = m.replan(instance, morning, log=log, iterations=200)
    assert [route.customers for route in rest.routes] == [("B",), ("P",)]
    assert m.check(instance, rest).feasible


def test_a_heavy_car_is_a_lorry_and_a_file_says_that_it_loses_the_sizes(village):
    instance = m.read(sheet({name: PLACES[name] for name in "WA"}), capacity=2, roads=village, profile="car", weight=12)
    assert instance.distances.roads.vehicle.profile == "truck"
    assert any("profiles and sizes" in loss for loss in losses(instance, "xlsx"))


def test_a_job_file_keeps_the_side_of_the_road(cli, village):
    m.write_instance("stops.csv", m.read(sheet({name: PLACES[name] for name in "WA"}), capacity=2))
    cli("solve", "stops.csv", "--capacity", 2, "--roads", village, "--driving-side", "left", "--save-job", "job.yaml")
    assert m.read("job.yaml").distances.roads.vehicle.driving_side == "left"
