"""The limits of streets, on a map in which each has a straight street of its own, and a way round it."""

import pytest

import mdvrpsd_cli as m
from mdvrpsd_cli.roads import extract
from mdvrpsd_cli.roads.street_limits import Force, limits_of_way
from mdvrpsd_cli.roads.vehicle import Vehicle

from . import maps
from .builders import write

STEP = 0.001  # degrees, or 111.2 m
STRAIGHT = 11.8 * 0.1112
ROUND = STRAIGHT + 30 * 0.1112

ON_WAYS = {
    "weight": {"maxweight": "2"},
    "hgv weight": {"maxweight:hgv": "3.5"},
    "rating": {"maxweightrating": "7.5"},
    "length": {"maxlength": "10"},
    "short": {"maxlength": "5"},
    "width": {"maxwidth": "1.8"},
    "height": {"maxheight": "4.2"},
    "physical": {"maxheight": "4.5", "maxheight:physical": "12'6\""},
    "hgv height": {"maxheight:hgv": "2"},
    "eastwards": {"maxweightrating:hgv:forward": "10 st"},
    "westwards": {"maxweight:backward": "2,5"},
    "pounds": {"maxweight": "26000 lbs"},
    "axles": {"maxaxleload": "6", "maxaxles": "2"},
    "no lorries": {"hgv": "no"},
    "over": {"hgv:conditional": "no @ (weight>7.5)"},
    "access": {"maxweightrating:hgv": "7.5", "maxweightrating:hgv:conditional": "none @ destination"},
    "night": {"maxweight:conditional": "7.5 @ (22:00-06:00)"},
    "night eastwards": {"hgv:forward:conditional": "no @ (22:00-06:00)", "oneway": "-1"},
    "unreadable": {"maxheight": "below_default"},
}
ON_NODES = {
    "bar": {"barrier": "height_restrictor", "maxheight": "2.5"},
    "posts": {"maxwidth": "6'6\""},
    "bend": {"maxlength": "12 m"},
    "sign": {"traffic_sign": "maxweight", "maxweight": "7.5"},
}
CASES = [*ON_WAYS, *ON_NODES]
LORRY = {"weight": 12, "height": 3.5}
VAN = {"weight": 3, "height": 2.4}


def location(case, east, north=0):
    return 10 + STEP * east, 0.2 + STEP * (30 * CASES.index(case) + north)


@pytest.fixture(scope="module")
def streets(tmp_path_factory):
    nodes = {}
    ways = []
    for number, case in enumerate(CASES):
        ids = [10 * number + offset for offset in range(1, 10)]
        steps = [(0, 0), (2, 0), (4, 0), (6, 0), (8, 0), (10, 0), (12, 0), (2, 15), (10, 15)]
        nodes |= {node: (location(case, *step), {}) for node, step in zip(ids, steps, strict=True)}
        nodes[ids[3]] = (location(case, 6), ON_NODES.get(case, {}))
        middle = {"name": "Mill Lane"} | ON_WAYS.get(case, {})
        ways += [(ids[:3], {}), (ids[2:5], middle), (ids[4:7], {}), ([ids[1], *ids[7:], ids[5]], {})]
    return maps.write_map(tmp_path_factory.mktemp("map") / "limits.osm.pbf", nodes, ways)


def job(case, east=11.9):
    places = {"A": location(case, 0.1), "B": location(case, east)}
    return [
        {"id": name, "lon": lon, "lat": lat, "delivery": int(name == "B"), "type": "depot" if name == "A" else ""}
        for name, (lon, lat) in places.items()
    ]


def there_and_back(instance):
    ends = [instance.index["A"], instance.index["B"]]
    return instance.distances.between(ends, ends[::-1]).tolist()


@pytest.mark.parametrize(
    ("case", "vehicle", "there", "back"),
    [
        ("bar", {"height": 3.5}, ROUND, ROUND),
        ("bar", {"height": 2.5}, STRAIGHT, STRAIGHT),
        ("posts", {"width": 2}, ROUND, ROUND),
        ("bend", {"length": 16.5}, ROUND, ROUND),
        ("hgv weight", LORRY, ROUND, ROUND),
        ("rating", LORRY, ROUND, ROUND),
        ("rating", {"weight": 7.5}, STRAIGHT, STRAIGHT),
        ("weight", {"profile": "car", "weight": 3}, ROUND, ROUND),
        ("weight", {"profile": "truck"}, STRAIGHT, STRAIGHT),
        ("length", {"height": 2.4, "weight": 3.5}, STRAIGHT, STRAIGHT),
        ("length", LORRY, STRAIGHT, STRAIGHT),
        ("length", {"length": 16.5}, ROUND, ROUND),
        ("length", {"length": 50}, ROUND, ROUND),
        ("short", {"length": 6}, ROUND, ROUND),
        ("width", {}, STRAIGHT, STRAIGHT),
        ("width", LORRY, STRAIGHT, STRAIGHT),
        ("width", {"width": 2}, ROUND, ROUND),
        ("height", {"height": 4.2}, STRAIGHT, STRAIGHT),
        ("height", {"height": 4.21}, ROUND, ROUND),
        ("height", {"height": 10, "width": 10, "weight": 100}, ROUND, ROUND),
        ("physical", {"height": 4.2}, ROUND, ROUND),
        ("hgv height", LORRY, ROUND, ROUND),
        ("hgv height", VAN, STRAIGHT, STRAIGHT),
        ("eastwards", LORRY, ROUND, STRAIGHT),
        ("westwards", VAN, STRAIGHT, ROUND),
        ("pounds", LORRY, ROUND, ROUND),
        ("axles", LORRY, STRAIGHT, STRAIGHT),
        ("no lorries", VAN, STRAIGHT, STRAIGHT),
        ("no lorries", LORRY, ROUND, ROUND),
        ("no lorries", {"height": 3.5}, ROUND, ROUND),
        ("over", LORRY, ROUND, ROUND),
        ("over", {"weight": 7.5}, STRAIGHT, STRAIGHT),
        ("access", LORRY, ROUND, ROUND),
        ("access", {"weight": 7.5}, STRAIGHT, STRAIGHT),
    ],
)
def test_a_limit_bars_just_the_vehicles_that_exceed_it(streets, case, vehicle, there, back):
    instance = m.read(job(case), capacity=9, roads=streets, **vehicle)
    assert there_and_back(instance) == pytest.approx([there, back], rel=0.01)


def test_a_weight_does_not_slow_a_car(streets):
    light = m.read(job("rating"), capacity=9, roads=streets)
    heavy = m.read(job("rating"), capacity=9, roads=streets, **VAN)
    assert (light.durations == heavy.durations).all()


@pytest.mark.parametrize(("case", "expected"), [("weight", ROUND), ("no lorries", STRAIGHT), ("length", STRAIGHT)])
def test_the_costing_that_a_server_gets_heeds_a_cars_weight(streets, case, expected):
    actor = extract.valhalla.Actor(extract._write_config(extract.prepared(streets), "costmatrix"))
    request = Vehicle("car", weight=3).costing() | {
        "locations": [{"lon": at["lon"], "lat": at["lat"]} for at in job(case)]
    }
    assert actor.route(request)["trip"]["summary"]["length"] == pytest.approx(expected, rel=0.01)


def test_a_lorry_may_deliver_where_it_may_not_pass(streets):
    plan = m.solve(job("access", east=5), capacity=9, roads=streets, iterations=10, **LORRY)
    assert plan.distance == pytest.approx(2 * 4.9 * 0.1112, rel=0.01)
    assert not plan.warnings


@pytest.mark.parametrize(
    ("case", "vehicle", "limit"),
    [
        ("night", LORRY, "maxweight:conditional=7.5 @ (22:00-06:00) on Mill Lane (way 66)"),
        ("night", VAN, None),
        ("night eastwards", LORRY, None),
        ("axles", LORRY, "maxaxleload=6 on Mill Lane"),
        ("unreadable", VAN, "maxheight=below_default on Mill Lane"),
        ("unreadable", {}, None),
        ("sign", LORRY, "maxweight=7.5 on Mill Lane (node 224)"),
        ("access", LORRY, None),
    ],
)
def test_a_route_that_passes_a_limit_which_is_not_kept_gets_a_warning(streets, caplog, case, vehicle, limit):
    options = {"capacity": 9, "roads": streets, **vehicle}
    plan = m.solve(job(case), iterations=10, **options)
    caplog.clear()
    m.check(job(case), plan, **options)
    for warnings in (plan.warnings, [message for message in caplog.messages if "warning" in message]):
        assert len(warnings) == bool(limit)
        assert all("route 1 passes" in warning and limit in warning for warning in warnings)


@pytest.mark.parametrize(("allowed", "warning_count"), [("van", 0), ("lorry", 1)])
def test_a_limit_concerns_only_the_routes_own_vehicle(streets, allowed, warning_count):
    fleet = [{"vehicle": name, "capacity": 9, "gross_weight": tonnes} for name, tonnes in (("van", 3), ("lorry", 12))]
    depot, stop = job("night")
    plan = m.solve([depot, stop | {"allowed": allowed}], fleet=fleet, roads=streets, iterations=10)
    assert sum("Mill Lane" in warning for warning in plan.warnings) == warning_count


def test_a_replan_warns_of_the_limits_ahead(streets):
    options = {"capacity": 9, "roads": streets, "iterations": 10, **LORRY}
    lon, lat = location("night", 11)
    stops = [*job("night"), {"id": "C", "lon": lon, "lat": lat, "delivery": 1}]
    plan = m.solve(stops, **options)
    log = [{"id": plan.routes[0].customers[0], "done_at": "00:05"}]
    (warning,) = m.replan(stops, plan, log=log, **options).warnings
    assert "route 1 passes" in warning and "7.5 @ (22:00-06:00) on Mill Lane" in warning


def test_only_the_vehicles_own_length_bars_a_street(streets):
    def read(header):
        return m.read(
            job("length"), fleet=write("fleet.csv", f"vehicle,capacity,{header}\nartic,9,54\n"), roads=streets
        )

    sure = read("Vehicle length (ft)")
    assert there_and_back(sure) == pytest.approx([ROUND, ROUND], rel=0.01)
    assert "those of a truck (16.459 m long); limits on what was not given" in "".join(sure.notes)
    unsure = read("Length (ft)")
    assert there_and_back(unsure) == pytest.approx([STRAIGHT, STRAIGHT], rel=0.01)
    assert "--column vehicle_length=" in "".join(unsure.warnings).replace("'", "")
    assert there_and_back(read("Load length (ft)")) == pytest.approx([STRAIGHT, STRAIGHT], rel=0.01)


@pytest.mark.parametrize("size", [{"length": 50.5}, {"width": 10.5}, {"height": 10.5}, {"weight": 101}])
def test_a_size_that_valhalla_would_replace_is_refused(streets, size):
    with pytest.raises(m.InputError, match="up to"):
        m.read(job("length"), capacity=9, roads=streets, **size)


@pytest.mark.parametrize(
    ("key", "value", "most"),
    [
        ("maxheight", "13' 6\"", 4.11),
        ("maxheight", "10 ft", 3.05),
        ("maxwidth", "2,2 m", 2.2),
        ("maxweight", "10 st", 9.07),
        ("maxweight", "10,000 lbs", 4.54),
        ("maxweight", "3500 kg", 3.5),
        ("maxweight", "7.5;12", 7.5),
    ],
)
def test_units_of_limits(key, value, most):
    (limit,) = limits_of_way({key: value})
    assert (limit.force, limit.most) == (Force.FIRM, most)


def test_tags_that_limit_nobody_here():
    assert not list(limits_of_way({"maxheight": "default", "maxweight:bus": "5", "maxweight:signed": "no"}))
