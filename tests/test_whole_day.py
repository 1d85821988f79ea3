"""A whole day as a user meets it: from sheets, through every output, and back."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest
import pyvrp

import mdvrpsd_cli as m

from .builders import write

QUICK = ("--iterations", 2000)
LINE = "id,type,x,y,delivery\nD,depot,0,0,\nA,customer,10,0,6\nB,customer,20,0,6\n"


@pytest.fixture
def solved(cli):
    def run(stops, *flags, fleet=None):
        flags += ("--fleet", write("fleet.csv", fleet)) if fleet else ()
        return json.loads(cli("solve", write("stops.csv", stops), *flags, *QUICK, "--json").stdout)

    return run


def kinds(route):
    return [activity["kind"] for activity in route["activities"]]


def test_a_second_trip(solved, cli):
    plan = solved(LINE, "--capacity", 10, "--vehicles", 1, "--max-trips", "any")
    (route,) = plan["routes"]
    assert (plan["cost"], kinds(route)) == (60, ["start", "customer", "reload", "customer", "end"])
    assert [activity["load"] for activity in route["activities"]] == [6, 0, 6, 0, 0]
    assert sorted(route["customers"]) == ["A", "B"]
    cli("solve", "stops.csv", "--capacity", 10, "--vehicles", 1, code=1)
    write("plan.json", json.dumps(plan))
    assert "2 trips, over the limit 1" in cli("check", "stops.csv", "plan.json", "--capacity", 10, code=1).stdout


def test_a_trip_waits_for_its_goods(solved):
    stops = "id,type,x,y,delivery,release,window\nD,depot,0,0,,,\nA,,10,0,1,,08:00-09:00\nB,,20,0,1,10:00,\n"
    (route,) = solved(stops, "--capacity", 10, "--vehicles", 1, "--max-trips", 2, "--speed", 60)["routes"]
    assert route["customers"] == ["A", "B"]
    assert [activity["start"] for activity in route["activities"]][2:4] == [600, 620]


def test_pickups_go_to_the_tip(solved):
    stops = "id,type,x,y,pickup\nD,depot,0,0,\nT,unloading,30,0,\nA,customer,10,0,6\nB,customer,20,0,6\n"
    plan = solved(stops, "--capacity", 10, "--vehicles", 1)
    assert (plan["cost"], plan["routes"][0]["customers"]) == (80, ["A", "B"])
    assert kinds(plan["routes"][0]) == ["start", "customer", "unload", "customer", "unload", "end"]


def test_a_break_and_two_windows(solved):
    stops = 'id,type,x,y,delivery,window\nD,depot,0,0,,11:00-18:00\nA,,60,0,1,"08:00-12:15, 14:00-17:00"\n'
    stops += "B,,120,0,1,12:00-14:00\n"
    (route,) = solved(stops, "--capacity", 9, "--speed", 60, "--break", "45@11:30-13:30")["routes"]
    times = {activity["id"]: activity["start"] for activity in route["activities"]}
    assert 690 <= times[None] <= 810
    assert 720 <= times["B"] <= 840
    assert times["A"] <= 735 or times["A"] >= 840
    assert route["duration"] == 240 + 45


def test_open_routes_needs_and_allowed(solved):
    stops = "id,type,x,y,delivery,needs,allowed\nD,depot,0,0,,,\nA,,10,0,1,Tail Lift,\nB,,20,0,1,,van\n"
    plan = solved(stops, fleet='vehicle,count,capacity,has,end\nvan,1,9,,open\nlorry,1,9,"fridge, tail lift",\n')
    assert {route["vehicle"]: (route["customers"], route["distance"]) for route in plan["routes"]} == {
        "van": (["B"], 20),
        "lorry": (["A"], 20),
    }


def test_no_stop_is_left_out_for_lower_ones(solved):
    stops = "id,type,x,y,delivery,priority\nD,depot,0,0,,\nA,,90,0,9,2\nB,,1,0,3,1\nC,,2,0,3,1\nE,,3,0,3,1\n"
    plan = solved(stops, "--capacity", 9, "--vehicles", 1, "--allow-skips")
    assert plan["skipped"] == ["B", "C", "E"]
    assert "over the capacity 9" in plan["skip_reasons"]["B"]


def test_a_large_order_is_split(solved, cli):
    plan = solved(LINE.replace("20,0,6", "20,0,24"), "--capacity", 10, "--split-large", "--out", "plan.csv")
    assert plan["cost"] == 120
    assert sorted(name for route in plan["routes"] for name in route["customers"]) == ["A", "B", "B", "B"]
    cli("check", "stops.csv", "plan.csv", "--capacity", 10, "--split-large")
    assert "--split-large" in cli("solve", "stops.csv", "--capacity", 10, code=1).stderr


@pytest.mark.parametrize(("title", "cell"), [("priority", "gold"), ("needs", "ring twice"), ("release", "v2")])
def test_a_namesake_is_planned_as_before(solved, title, cell):
    plan = solved(f"id,type,x,y,delivery,{title}\nD,depot,0,0,,\nA,,10,0,6,{cell}\n", "--capacity", 10)
    assert (plan["cost"], plan["format_version"]) == (20, 1)
    assert f"--ignore {title}" in plan["warnings"][0]


def test_what_is_refused_by_name(cli):
    write("stops.csv", LINE)
    flags = ("--capacity", 10, "--max-trips", 2)
    assert "several trips" in cli("solve", "stops.csv", *flags, "--algorithm", "amavns", code=2).stderr
    write("stops.csv", LINE + "T,unloading,5,5,\n")
    fleet = write("fleet.csv", "vehicle,capacity,end\nvan,9,open\n")
    assert "open route" in cli("solve", "stops.csv", "--fleet", fleet, code=2).stderr


@pytest.fixture(scope="module")
def refuse():
    return m.solve("refuse", recourse="optimal", iterations=20_000)


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_the_example_comes_back_from_every_format(refuse, name):
    job = refuse.planned_for
    assert sum(len(route.calls) for route in refuse.routes) >= 5
    m.write_plan(name, job, refuse)
    for stored in ("job.yaml", "job.xlsx"):
        m.write_instance(stored, job)
        copy = m.read(stored, speed=30)
        assert m.read_plan(name, copy).routes == refuse.routes
        assert m.check(copy, name).cost == pytest.approx(refuse.cost)


def test_a_call_deleted_from_the_table_fails_the_check(refuse, cli):
    m.write_plan("plan.csv", refuse.planned_for, refuse)
    rows = list(csv.reader(Path("plan.csv").read_text(encoding="utf-8-sig").splitlines()))
    del rows[max(at for at, row in enumerate(rows) if "unload" in row)]
    with Path("plan.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    assert "pickups aboard" in cli("check", "refuse", "plan.csv", code=1).stdout


def test_sheets_report_and_run_store(refuse):
    m.write_report("report.html", refuse.planned_for, refuse)
    page = Path("report.html").read_text(encoding="utf-8")
    for text in ('<td class="label">unload</td>', '<td class="label">break</td>', "begin by 11:30", "skip lift"):
        assert text in page
    config = {"name": "day", "instances": ["refuse"], "algorithms": {"iterations": 2000}, "seeds": 1}
    made = m.run(config, jobs=1)["day"].runs["plan"][0]
    assert any(route.calls for route in made.routes)
    assert m.tables("day")["day"].runs["plan"][0].routes == made.routes


@pytest.mark.parametrize(("name", "rounding"), [("RC2_2_01R0.5", "dimacs"), ("sd-PR01", "exact")])
def test_pyvrp_accepts_our_solutions_and_our_copy_of_its_files(benchmarks, name, rounding):
    job = m.read(name)
    plan = m.solve(job, iterations=20_000)
    m.write_plan("plan.sol", job, plan)
    assert not [
        loss
        for loss in m.write_instance("copy.vrp", replace(job, name="copy"))
        if "trunc" not in loss and "names" not in loss
    ]
    for file in (next(benchmarks.glob(f"*/{name.removeprefix('sd-')}.vrp")), "copy.vrp"):
        data = pyvrp.read(file, rounding)
        solution = pyvrp.read_solution("plan.sol", data)
        assert solution.is_feasible()
        assert solution.is_complete()
        assert solution.distance() / (10 if rounding == "dimacs" else 1000) == pytest.approx(plan.cost, abs=0.05)
    assert m.read_plan("plan.sol", job).costs(job).total == pytest.approx(plan.cost)
