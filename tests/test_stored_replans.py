"""Replans and their statuses, goods and delays in each format, against figures worked out by hand."""

import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import pytest

import mdvrpsd_cli as m
from mdvrpsd_cli.api.inputs import as_plan
from mdvrpsd_cli.formats.plans import table_records
from mdvrpsd_cli.model.plan.groups import Sighting, Status
from mdvrpsd_cli.model.plan.route import Call, Kind
from mdvrpsd_cli.model.plan.standing import Vehicle

from .builders import plan, write
from .test_dispatching import rows_of, save

STOPS = """id,type,x,y,delivery (kg),delivery_volume,pickup (kg)
W,depot,0,0,,,
V,depot,0,40,,,
A,customer,10,0,10,1,3
b,customer,20,0,20,2,4
C,customer,30,0,30,3,5
D,customer,40,0,40,4,6
"""
VAN = {"vehicle": "van", "count": 2, "capacity": 200, "capacity_volume": 20, "max_trips": 2}
READ_BACK = pytest.mark.parametrize("name", ["rest.json", "rest.csv", "rest.xlsx"])


def job(without="", stops=STOPS, **van):
    lines = [line for line in stops.splitlines() if line.split(",")[0] != without]
    return m.read(write("stops.csv", "\n".join(lines)), fleet=[VAN | van], speed=60)


def van(route, **standing):
    is_out = {"aboard": (3.0, 0.0)} if "stop" in standing else {}
    return Vehicle(route, "van", "W", "W", **is_out | standing)


def rest(vehicles, *routes, **fields):
    """Return a replan at 09:00 whose routes, given by their customers, are those of the first vehicles."""
    numbered = [
        m.Route("W", "W", tuple(customers), vehicle.name, number=vehicle.route)
        for vehicle, customers in zip(vehicles, routes, strict=False)
    ]
    waiting = sum(map(len, routes)) + len(fields.get("skipped", ()))
    settings = {"waiting": waiting, "start_time": 540.0, "allow_skips": True}
    return m.Plan(tuple(numbered), settings=settings, standing=tuple(vehicles), **fields)


def saved(name, instance, written):
    m.write_plan(name, instance, written)
    return m.read_plan(name, instance)


def filled(name, **cells_by_id):
    """Fill in the customers' rows of a table."""
    rows = rows_of(name)
    for row in rows:
        row |= cells_by_id.get(row["id"], {}) if row["type"] != "start" else {}
    return save(name, rows)


@READ_BACK
def test_a_replan_reads_back_whole(name):
    vehicles = [
        van(1, stop="A", left_at=535.0, towards="b", arrival=545.0, carries=("b", "C"), returns={"Zed": (7.0, 0.5)}),
        van(2, stop="A", left_at=0.0, located=(0.0, -5.0), planned=("D",), delivered=10.0, collected=3.0),
        van(3, waits_at="V"),
        van(4, stop="A", broken=True, carries=("D",)),
    ]
    statuses = {"Zed": Status("cancelled"), "C": Status("closed", 500.0)}
    written = rest(vehicles, "b", "", "", skipped=("C",), statuses=statuses)
    read = saved(name, job(), written)
    assert (read.routes, read.standing, read.statuses) == (written.routes, written.standing, statuses)
    assert (read.skipped, read.changes, read.goods) == (("C",), (), {})
    assert m.check(job(), name).distance == (10 + 20) + 5 + 40


def test_a_route_under_way_begins_where_it_was_last_seen():
    written = rest([van(1, stop="A", left_at=535.0, towards="b", arrival=545.0, carries=("b",))], "b")
    m.write_plan("rest.json", job(), written)
    document = json.loads(Path("rest.json").read_bytes())
    [route] = document["routes"]
    assert document["format_version"] == 4
    assert [route[key] for key in ("start", "continues_from", "position", "towards")] == ["W", "A", "A", "b"]
    assert (route["customers"], route["arrivals"]) == (["b"], [545])
    assert [(activity["id"], activity["load"]) for activity in route["activities"]] == [("A", 23), ("b", 7), ("W", 7)]

    m.write_plan("rest.csv", job(), written)
    rows = [(row["type"], row["id"], row["status"], row["format_version"]) for row in rows_of("rest.csv")]
    assert rows == [("start", "A", "", "4"), ("customer", "b", "", "4"), ("end", "W", "", "4")]


@READ_BACK
def test_a_vehicle_may_go_on_from_a_site_and_begin_with_a_call(name):
    with_site = job(stops=STOPS + "TIP,unloading,0,-30,,,\n")
    written = rest([van(1, stop="TIP")], "")
    written = replace(written, routes=(replace(written.routes[0], calls=(Call(0, "V"), Call(0, "TIP", Kind.UNLOAD))),))
    assert saved(name, with_site, written).routes == written.routes
    assert m.check(with_site, name).distance == 70 + 70 + 30


@READ_BACK
def test_a_replan_without_routes_reads_back(name, monkeypatch):
    monkeypatch.setattr(table_records, "CELL_LENGTH", 40)  # so that the standing needs more rows than there are
    written = rest([van(1, stop="A", broken=True, carries=("b",))])
    read = saved(name, job(), written)
    assert (read.routes, read.standing, read.settings["waiting"]) == ((), written.standing, 0)
    assert m.check(job(), name).feasible


def test_maps_begin_at_the_vehicle_and_pass_the_place_that_it_is_bound_for():
    on_the_globe = job(stops=STOPS.replace("x,y", "lon,lat"))
    written = rest([van(1, stop="A", left_at=535.0, towards="b", arrival=545.0)], "")
    m.write_plan("rest.geojson", on_the_globe, written)
    line = json.loads(Path("rest.geojson").read_bytes())["features"][0]
    assert line["geometry"]["coordinates"] == [[10, 0], [20, 0], [0, 0]]
    assert (line["properties"]["position"], line["properties"]["customers"]) == ("A", [])
    m.write_plan("rest.gpx", on_the_globe, written)
    assert [name.text for name in ElementTree.parse("rest.gpx").iterfind(".//{*}rtept/{*}name")] == ["A", "b", "W"]


@READ_BACK
@pytest.mark.parametrize(("gone", "goods"), [("b", (20, 2)), ("C", (30, 3))])
def test_the_goods_of_a_stop_that_is_gone_are_known_even_if_it_was_left_out(name, gone, goods):
    m.write_plan(name, job(), rest([van(1, stop="A", carries=("b", "C"))], "b", skipped=("C",)))
    assert m.read_plan(name, job(without=gone)).goods == {gone: goods}


def test_a_table_s_amounts_are_brought_to_the_job_s_unit():
    read = m.read_plan(
        write("day.csv", "route,id,Delivery (t),collected (t)\n1,W,,\n1,A,,0.004\n1,Z,0.08,\n1,W,,"), job()
    )
    assert (read.goods, read.collected) == ({"Z": (80, 0)}, {"A": 4})


@pytest.fixture
def table():
    m.write_plan("day.csv", job(), m.Plan((replace(plan("W A b C D W").routes[0], vehicle="van"),)))
    return "day.csv"


@pytest.mark.parametrize(
    ("done", "closed", "cancelled"),
    [
        ("done", "closed", "cancelled"),
        ("Livré", "FERMÉ", "annulé"),
        ("已完成", "关门", "已取消"),
        ("✓", "Shut", "Storno"),
    ],
)
def test_statuses_say_who_was_not_served(table, done, closed, cancelled):
    cells = {
        "A": {"status": done},
        "b": {"status": closed, "collected": 0, "done_at": "08:30"},
        "C": {"status": cancelled},
        "D": {"status": "open", "collected": 0},
    }
    read = m.read_plan(filled(table, **cells), job())
    assert read.statuses == {"b": Status("closed", 510), "C": Status("cancelled")}
    assert (read.collected, read.done_at) == ({"A": 3}, {1: {2: 510}})


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"b": {"status": "later"}}, "day.csv, line 4: the status 'later' is not known; write done, cancelled or"),
        ({"b": {"status": "closed", "collected": 2}}, "line 4: the status is 'closed', but 2 was collected"),
        ({"W": {"status": "closed"}}, "line 7: only a customer can be closed"),
        ({"C": {"done_at": "09:01"}}, "day.csv, line 5: done_at is 09:01, which is after --at 09:00"),
    ],
)
def test_a_faulty_row_gets_its_line_and_the_cause(table, cells, message):
    with pytest.raises(m.InputError, match=message):
        as_plan(filled(table, **cells), job(), {"at": 540})


def test_a_list_s_own_statuses_do_not_stop_it_being_priced():
    listed = write("list.csv", "route,id,Status\n1,A,Dispatched\n1,b,Loaded\n")
    assert m.read_plan(listed, job()).routes[0].customers == ("A", "b")


def test_a_shop_that_was_closed_is_served_at_the_second_try():
    m.write_plan(
        "rest.csv", job(), rest([van(1, stop="A", carries=("b",))], "b", statuses={"b": Status("closed", 480)})
    )
    read = m.read_plan(filled("rest.csv", b={"collected": 4}), job())
    assert (read.statuses, read.collected) == ({}, {"b": 4})


@pytest.mark.parametrize("type_word", ["position", ""])
def test_a_table_may_say_where_a_vehicle_was_seen(table, type_word):
    rows = rows_of(table)
    rows.insert(2, {"route": 1, "type": type_word, "x": 12.5, "y": -1, "done_at": "08:15"})
    read = m.read_plan(save(table, rows), job())
    assert (read.sightings, read.done_at, read.changes) == ({1: Sighting((12.5, -1), 495)}, {}, ())


@pytest.mark.parametrize("layout", ["route,stop,id,collected,status", "route,done_at,id,collected,status"])
def test_a_history_takes_no_pickup_from_a_stop_that_was_not_served(layout):
    Path("days").mkdir()
    for day, cells in enumerate(["10,", "0,closed", "20,done", "0,cancelled"], 1):
        write(f"days/2026-03-0{day}.csv", f"{layout}\n1,1,A,{cells}\n1,2,B,6,\n")
    stops = write("plain.csv", "id,type,x,y,delivery\nW,depot,0,0,\nA,customer,1,0,1\nB,customer,2,0,1\n")
    only_visits = write("visits.csv", "id,date,pickup\nA,2026-03-01,10\nA,2026-03-03,20\n")
    with only_visits.open("a") as file:
        file.writelines(f"B,2026-03-0{day},6\n" for day in range(1, 5))
    from_tables, from_visits = [
        m.read(stops, capacity=99, history=past, estimate="mean") for past in ("days", only_visits)
    ]
    assert from_tables.pickup.tolist() == from_visits.pickup.tolist()
    assert from_tables.pickup[0] == pytest.approx(15, abs=2)


def test_json_and_check_say_who_is_late_and_by_how_much(cli):
    write("late.csv", "id,type,x,y,delivery,window\nW,depot,0,0,,08:00-18:00\nA,customer,30,0,1,08:00-08:20\n")
    write("fleet.csv", "vehicle,count,capacity,max_duration,overtime_cost\nvan,1,9,45,1\n")
    write("plan.csv", "route,id\n1,W\n1,A\n1,W\n")
    arguments = ("check", "late.csv", "plan.csv", "--fleet", "fleet.csv", "--speed", 60, "--late-cost", 2)
    verdict = json.loads(cli(*arguments, "--json").stdout)
    late = [{"id": "A", "route": 1, "minutes": 10}]
    assert (verdict["late"], verdict["routes"][0]["overtime"], verdict["cost"]) == (late, 15, 60 + 20 + 15)
    assert "Late (1): A by 10 min" in cli(*arguments).stdout

    instance = m.read("late.csv", fleet="fleet.csv", speed=60)
    priced = replace(m.read_plan("plan.csv", instance), settings={"late_cost": 2})
    for name in ("priced.csv", "priced.json"):
        m.write_plan(name, instance, priced)
        assert m.check(instance, name).cost == 95
    document = json.loads(Path("priced.json").read_bytes())
    [route] = document["routes"]
    assert (document["format_version"], document["late"]) == (4, late)
    assert (route["overtime"], route["activities"][1]["late"]) == (15, 10)
