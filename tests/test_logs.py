"""The office's log of a day, read beside a plan."""

import datetime
from dataclasses import replace

import pandas as pd
import pytest

import mdvrpsd_cli as m
from mdvrpsd_cli.formats.plans import log
from mdvrpsd_cli.formats.text.source import Source
from mdvrpsd_cli.model.plan.groups import Sighting, Status
from mdvrpsd_cli.model.plan.route import Kind
from mdvrpsd_cli.model.plan.standing import Vehicle

from .builders import write
from .test_manual import blocks

STOPS = """id,type,x,y,delivery,pickup
W,depot,0,0,,
TIP,unloading,0,10,,
A,customer,10,0,10,3
B,customer,20,0,20,4
C,customer,30,0,30,5
007,customer,40,0,40,6
E,customer,50,0,250,0
"""
GERMAN_LOG = """Tagebuch

Kundennr;Abgeholt;Uhrzeit;Status
A;2,5;8:20 Uhr;
B;;08:45;geschlossen
C;-;-;storniert
007;;9:00;ok
"""
HEADER = "id,collected,done_at,status,route,type,x,y\n"
KINDS = {"W": Kind.RELOAD, "TIP": Kind.UNLOAD}


@pytest.fixture
def job():
    van = {"vehicle": "van", "count": 3, "capacity": 100, "max_trips": 3, "break": 30, "break_earliest": "11:00"}
    return m.read(write("stops.csv", STOPS), fleet=[van | {"break_latest": "13:00"}], speed=60, split_large=True)


def route(stops, vehicle="van"):
    return m.Route.through("W", "W", [(KINDS.get(stop, Kind.CUSTOMER), stop) for stop in stops.split()], vehicle)


MORNING = m.Plan((route("A B TIP W C TIP"), route("007 E W E#2 W E#3")))


def logged(job, rows, plan=MORNING, now=None):
    """Return the plan with these rows of a log, which have a space between them, and the notes."""
    source = Source.of(write("log.csv", HEADER + rows.replace(" ", "\n")), "log")
    return log.read_log(source, plan.own_instance(job), plan, now), "\n".join(source.notes)


def stops_of(plan, number):
    return " ".join(stop for _, stop in plan.routes[number - 1].steps)


@pytest.mark.parametrize("form", ["csv", "german", "xlsx", "frame"])
def test_a_log_fills_in_the_plan(job, form):
    times = [datetime.time(8, 20), datetime.time(8, 45), None, datetime.time(9)]
    columns = {"id": ["A", "b", "C", 7], "collected": [2.5, 0, None, None], "done_at": times}
    frame = pd.DataFrame(columns | {"status": [None, "closed", "cancelled", "done"]})
    frame.to_csv("log.csv", index=False)
    frame.to_excel("log.xlsx", index=False)
    given = {"csv": "log.csv", "xlsx": "log.xlsx", "frame": frame, "german": write("tag.csv", GERMAN_LOG)}[form]

    filled = log.read_log(Source.of(given, "log"), job, MORNING, 540)
    assert (filled.routes, filled.collected) == (MORNING.routes, {"A": 2.5})
    assert filled.done_at == {1: {1: 500, 2: 525}, 2: {1: 540}}
    assert filled.statuses == {"B": Status("closed", 525), "C": Status("cancelled")}


@pytest.mark.parametrize(
    ("rows", "stops", "times"),
    [
        ("W,,08:00,,1 A,,08:20", "A B TIP W C TIP", {0: 480, 1: 500}),
        ("W,,09:30,,1 TIP,,09:00 B,,08:40 A,,08:20", "A B TIP W C TIP", {1: 500, 2: 520, 3: 540, 4: 570}),
        ("A,1 B,1 C,1 TIP,,11:00 W,,11:30,,1", "A B TIP W C TIP", {6: 660, 7: 690}),
        ("A,,08:20 B,,,cancelled TIP,,09:00 TIP,,09:00", "A B TIP W C TIP", {1: 500, 3: 540}),
        ("A,,08:20 TIP,,09:00", "A TIP B TIP W C TIP", {1: 500, 2: 540}),
        ("A,,08:20 W,,09:00,,1 B,,09:30", "A W B TIP W C TIP", {1: 500, 2: 540, 3: 570}),
        ("A,,08:20 W,,09:00,,1,end", "A B TIP W C TIP", {1: 500, 7: 540}),
        ("break,,11:30,,1", "A B TIP W C TIP", {"break": 690}),
    ],
)
def test_a_depot_s_or_a_site_s_row_is_placed_by_what_was_done_around_it(job, rows, stops, times):
    filled, _ = logged(job, rows)
    assert (stops_of(filled, 1), filled.done_at) == (stops, {1: times})


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,1 0007X,2", "log.csv, line 3: neither the job nor the plan has the id '0007X'; did you mean '007'"),
        ("A,,,gone", "line 2: the status 'gone' is not known"),
        ("A,,12:01", "line 2: done_at is 12:01, which is after --at 12:00"),
        ("A,,soon", "line 2: done_at is 'soon', which is no time"),
        ("A,,2026-03-02T08:20 B,,2026-03-03T08:20", "line 3: this row is of 2026-03-03, but line 2 is of 2026-03-02"),
        ("A,1 B,1 A,2", "line 4: A has two different amounts collected, here and in line 2"),
        ("A,1 A,,,cancelled", "line 3: A is both served and cancelled, here and in line 2"),
        ("A,,10:00,closed A,1,09:00", "line 3: A is closed after it was served"),
        ("A,1,,,2", "line 2: A is on route 1 in the plan, not on route 2"),
        ("A,1,,,9", "line 2: the plan has no route '9'; its routes are 1, 2"),
        ("W,,08:00", "line 2: this call at W may be of any of the routes 1, 2; say which in a column route"),
        (",,11:30,,,break", "line 2: this break may be of any of the routes 1, 2"),
        ("W,,09:00,,1,end TIP,,10:00", "line 3: route 1 has ended before this"),
        (",4,09:00", "line 2: this row has no id"),
        ("E,0 E,0 E,0 E,0", "line 5: E has no load left"),
        (",,09:00,,,,1,1", "line 2: a position needs its route"),
        (",,09:00,,1,position,1", "line 2: a position needs x and y"),
        (",,09:00,,1,,1,1 ,,09:00,,1,,2,2", "line 3: route 1 is somewhere else at the same time in line 2"),
    ],
)
def test_a_faulty_row_gets_its_line_and_the_cause(job, rows, message):
    with pytest.raises(m.InputError, match=message):
        logged(job, rows, now=720)


def test_the_manual_s_log():
    stops = {"id": ["W", "TIP", *"ABCD"], "type": ["depot", "unloading", *["customer"] * 4], "lat": [52.3, 52.4] * 3}
    job = m.read(stops | {"lon": [9.6, 9.7, 9.8] * 2, "pickup": [None, None, 1, 1, 1, 1]}, capacity=50, speed=30)
    [text] = [text for language, _, text in blocks("docs/formats.md") if language == "csv"]
    plan = m.Plan((route("A B C TIP", None), route("D TIP", None)))
    filled = log.read_log(Source.of(write("log.csv", text), "log"), job, plan, None)
    assert (filled.collected, filled.statuses) == ({"A": 12, "B": 8}, {"C": Status("cancelled")})
    assert (stops_of(filled, 1), filled.done_at) == ("A TIP B C TIP", {1: {1: 580, 2: 630, 3: 710}})
    assert filled.sightings == {2: Sighting((9.71, 52.38), 640)}


def test_a_timestamp_gives_the_time(job):
    source = Source.of([{"Stop ID": "A", "Timestamp": datetime.datetime(2026, 3, 2, 8, 20, 30)}], "log")
    assert log.read_log(source, job, MORNING, 500).done_at == {1: {1: 500}}


def test_a_log_has_a_limit(job, monkeypatch):
    monkeypatch.setattr(log, "MAX_LOG_ROWS", 2)
    with pytest.raises(m.InputError, match="up to 2 rows"):
        logged(job, "A,1 B,1 C,1")


def test_a_closed_shop_may_be_served_or_cancelled_later(job):
    filled, _ = logged(job, "A,0,08:20,closed B,,08:40,closed A,3,10:00 B,,,cancelled")
    assert (filled.collected, filled.statuses) == ({"A": 3}, {"B": Status("cancelled", 520)})
    assert filled.done_at == {1: {1: 600, 2: 520}}


def test_the_rows_of_a_split_order_go_to_its_loads_in_turn(job):
    filled, _ = logged(job, "E,0,11:00 E,0,09:00 E,,,cancelled")
    assert (filled.done_at, filled.statuses) == ({2: {2: 540, 4: 660}}, {"E#3": Status("cancelled")})

    shared = m.Plan((route("E W E#2"), route("A E#3")))
    assert logged(job, "E,0,09:00,,2", shared)[0].done_at == {2: {2: 540}}
    assert "warning: line 2: E has loads on the routes 1, 2" in logged(job, "E,0,09:00", shared)[1]


def test_the_latest_sighting_counts(job):
    filled, notes = logged(job, ",,09:10,,1,,15,1 ,,09:00,,1,,12,0 van,,09:05,,Route2,position,900,0")
    assert filled.sightings == {1: Sighting((15, 1), 550), 2: Sighting((900, 0), 545)}
    assert "line 4: this position is far from every place" in notes


def test_a_stop_that_is_gone_or_left_out_can_be_logged(job):
    plan = m.Plan((route("A Gone B"),), skipped=("C",))
    filled, _ = logged(job, "Gone,2,08:30 C,5,08:50,,1", plan)
    assert (stops_of(filled, 1), filled.skipped) == ("A Gone C B", ())
    assert (filled.collected, filled.done_at) == ({"Gone": 2, "C": 5}, {1: {2: 510, 3: 530}})


@pytest.mark.parametrize(("time", "done_at"), [("09:50", {}), ("10:05", {1: {0: 605}})])
def test_a_row_of_the_depot_that_a_replan_goes_on_from_is_no_further_call(job, time, done_at):
    vehicle = Vehicle(1, "van", "W", "W", stop="W", aboard=(0.0,), carries=("B",), left_at=589.4)
    settings = {"waiting": 1, "start_time": 600.0}
    replan = m.Plan((route("B TIP", vehicle.name),), settings=settings, standing=(vehicle,))
    filled, _ = logged(job, f"W,,{time}", replan)
    assert (filled.routes, filled.done_at) == (replan.routes, done_at)


def test_an_order_that_came_in_after_a_replan_can_be_logged(job):
    vehicle = Vehicle(1, "van", "W", "W", stop="A", aboard=(3.0,), served=("A", "Deleted"))
    replan = m.Plan((route("TIP", vehicle.name),), settings={"waiting": 0, "start_time": 600.0}, standing=(vehicle,))
    filled, _ = logged(job, "Deleted,1,08:00 A,3,08:20 C,5,10:20,,1", replan)
    assert (stops_of(filled, 1), filled.collected) == ("C TIP", {"C": 5})


def test_a_replan_takes_only_the_news_from_the_log_of_the_whole_day(job):
    vehicle = Vehicle(1, "van", "W", "W", stop="E", aboard=(3.0,), carries=("B",), left_at=590.0)
    replan = m.Plan(
        (replace(route("B TIP W E#2 W E#3", vehicle.name), number=1),),
        settings={"waiting": 3, "start_time": 600.0},
        standing=(vehicle, Vehicle(2, "van", "W", "W")),
        statuses={"B": Status("closed", 520), "Gone": Status("cancelled")},
    )
    morning = "W,,08:00,,1 W,,08:00,,2 A,3,08:20 B,0,08:40,closed Gone,,,cancelled TIP,,09:00 ,,09:10,,1,,5,5 E,0,09:50"
    filled, notes = logged(job, morning, replan)
    assert (filled.routes, filled.statuses) == (replan.routes, replan.statuses)
    assert (filled.collected, filled.done_at, filled.sightings, notes) == ({}, {}, {}, "")

    filled, notes = logged(job, f"{morning} B,4,10:30 TIP,,10:50 W,,11:10 E,0,12:00 C,5,12:10", replan)
    assert (filled.collected, filled.statuses) == ({"B": 4, "E#2": 0}, {"Gone": Status("cancelled")})
    assert filled.done_at == {1: {1: 630, 2: 650, 3: 670, 4: 720}}
    assert "warning: line 14: C is not in this replan" in notes
