"""The cases of days that changed, and where a replan takes a vehicle and its goods to be."""

import json
import re
import shutil
from pathlib import Path

import pytest

import mdvrpsd_cli as m

from .builders import DATA, plan, write

SEARCH = ("--iterations", 1000)
HAND_OVER = "--capacity 1100 --vehicles 2 --speed 30 --max-duration 330 --max-trips any --pickup-cv 0.4"


@pytest.fixture
def replanned(cli):
    shutil.copytree(DATA / "changes", ".", dirs_exist_ok=True)

    def run(name, flags, code=0):
        speed = [] if "--speed" in flags else ["--speed", 60]
        result = cli("replan", f"{name}.csv", f"{name}_day.csv", *flags.split(), *speed, *SEARCH, "--json", code=code)
        assert "is here" not in result.stdout + result.stderr
        return json.loads(result.stdout) if code == 0 else result.stderr

    return run


def steps(route):
    return [(activity["kind"], activity["id"], activity["load"]) for activity in route["activities"]]


def test_a_van_in_mid_leg_arrives_as_planned(replanned):
    (route,) = replanned("mid_leg", "--capacity 20 --vehicles 1 --at 09:00")["routes"]
    assert (route["continues_from"], route["customers"], route["starts"]) == ("A", ["B"], [9 * 60 + 20])
    assert route["distance"] == 60 + 70


def test_a_van_is_late_only_by_what_the_clock_proves(replanned):
    # B takes ten minutes, so at 09:50 the van may have begun there at 09:40, which is just in time.
    assert replanned("mid_leg", "--capacity 20 --vehicles 1 --at 09:50")["routes"][0]["starts"] == [9 * 60 + 40]
    refusal = replanned("mid_leg", "--capacity 20 --vehicles 1 --at 10:05", code=1)
    assert "--late-cost" in refusal
    assert "09:55" in refusal

    late = replanned("mid_leg", "--capacity 20 --vehicles 1 --at 10:05 --late-cost 2")
    assert late["late"] == [{"id": "B", "route": 1, "minutes": 15}]
    assert late["cost"] == 130 + 2 * 15


def test_deliveries_and_pickups_count_apart_against_the_days_load(replanned):
    (route,) = replanned("daily_load", "--fleet daily_load_fleet.csv --at 08:20")["routes"]
    assert steps(route) == [("start", "A", 35), ("customer", "B", 35), ("end", "D", 35)]


@pytest.mark.parametrize("how", ["gone from the job", "cancelled"])
def test_the_goods_of_a_cancelled_stop_stay_aboard_until_a_depot(replanned, how):
    flags = "--capacity 100 --vehicles 1 --at 08:20"
    if how == "cancelled":
        write("cancelled.csv", Path("cancelled.csv").read_text() + "B,customer,220,200,80,0,10\n")
        write("log.csv", "id,status\nB,cancelled\n")
        flags += " --log log.csv"
    rest = replanned("cancelled", flags)
    assert steps(rest["routes"][0]) == [("start", "A", 80), ("reload", "D", 0), ("customer", "C", 80), ("end", "D", 80)]
    assert rest["steadiness"]["cancelled"] == ["B"]


def test_a_replan_with_nothing_left_reads_back(replanned, cli):
    flags = "--capacity 100 --vehicles 1"
    assert replanned("nothing_left", f"{flags} --broken 1 --allow-skips --out rest.csv --out rest.json")["routes"] == []
    verdicts = [
        cli("check", "nothing_left.csv", name, *flags.split(), "--speed", 60).stdout
        for name in ("rest.csv", "rest.json")
    ]
    assert verdicts[0] == verdicts[1]


def test_goods_are_handed_over_at_the_depot(replanned):
    rest = replanned("hand_over", f"{HAND_OVER} --alpha 0.6 --recourse optimal --at 12:00 --sheets s.html")
    giver, taker = rest["routes"]
    assert steps(giver) == [("start", "A2", 600 + 330), ("customer", "A3", 450 + 530), ("end", "D", 980)]
    assert [name for _, name, _ in steps(taker)] == ["B2", "B3", "D", "A4", "A5", "D"]
    assert rest["standing"][0]["hands_over"] == giver["return"] <= taker["activities"][2]["start"] + 15

    text = re.sub(r"\s+", " ", re.sub(r"<[^>]+>", " ", Path("s.html").read_text()))
    assert "600 kg" in text
    assert "150 kg for A4 Delta, 300 kg for A5 Echo" in text


def on_a_line(**columns):
    """Return a job in which one van goes out to A, B and C, ten minutes apart, and a spare one stands by."""
    stops = {"id": ["W", *"ABC"], "type": ["depot", *["customer"] * 3], "x": [200, 210, 220, 230], "y": [200] * 4}
    stops |= {"delivery": [None, 4, 4, 2], "service": [0, 10, 10, 10], "window": ["08:00-18:00"] * 4}
    return m.read(stops | columns, capacity=10, vehicles=2, speed=60)


def replan(job, log, at, **options):
    return m.replan(job, plan("W A B C W"), log=log, at=at, iterations=1000, **options)


def times(rest):
    return {row["id"]: row["time"] for row in rest.rows(rest.planned_for) if row["type"] == "customer"}


def test_a_closed_shop_is_tried_again_an_hour_later():
    log = [{"id": "A", "done_at": "08:20"}, {"id": "B", "done_at": "08:35", "status": "closed"}]
    assert times(replan(on_a_line(), log, "08:35")) == {"C": "08:45", "B": "09:35"}

    closing_early = on_a_line(window=["08:00-18:00", "08:00-18:00", "08:00-09:00", "08:00-18:00"])
    rest = replan(closing_early, log, "08:35")
    assert times(rest) == {"C": "08:45"}
    assert rest.standing[0].returns == {"B": (4.0,)}


def test_a_reported_position_takes_the_place_of_the_leg():
    log = [{"id": "A", "done_at": "08:20"}, {"route": 1, "x": 232, "y": 200, "done_at": "08:50"}]
    rest = replan(on_a_line(), log, "08:50")
    assert rest.distance == 2 + 10 + 20
    assert times(rest) == {"C": "08:52", "B": "09:12"}


def test_a_van_turns_back_from_a_cancelled_stop_only_before_half_way():
    log = [{"id": "A", "done_at": "08:20"}, {"id": "B", "status": "cancelled"}]
    assert times(replan(on_a_line(), log, "08:22")) == {"C": "08:44"}
    assert times(replan(on_a_line(), log, "08:27")) == {"C": "08:40"}


def test_a_new_order_needs_its_goods_from_the_depot_and_a_later_replan_sees_it():
    job = on_a_line()
    log = [{"id": "A", "done_at": "08:20"}]
    m.write_plan("rest.json", job, replan(job, log, "08:25"))

    stops = {"id": ["W", *"ABCN"], "type": ["depot", *["customer"] * 4], "x": [200, 210, 220, 230, 225], "y": [200] * 5}
    stops |= {"delivery": [None, 4, 4, 2, 1], "service": [0, *[10] * 4], "window": ["08:00-18:00"] * 5}
    larger = m.read(stops, capacity=10, vehicles=1, speed=60)
    rest = m.replan(larger, "rest.json", log=log, at="08:26", iterations=1000)
    (route,) = rest.routes
    assert route.customers == ("B", "N", "C")
    assert [call.after for call in route.calls] == [1]


def test_a_promise_that_cannot_be_kept_is_a_warning():
    job = on_a_line(window=["08:00-18:00", "08:00-18:00", "08:00-18:00", "08:00-09:12"])
    morning = m.solve(job, travel_cv=0.3, on_time=0.9, initial=plan("W A B C W"), steady=True)
    rest = m.replan(job, morning, log=[{"id": "A", "done_at": "08:41"}], at="08:45", iterations=1000)
    assert rest.routes[0].customers == ("B", "C")
    assert "--on-time 0.9 can no longer be kept" in rest.warnings[0]
    assert m.check(job, rest).feasible


def test_news_that_a_replan_cannot_take_in_is_named():
    job = on_a_line(pickup=[None, 1, 1, 1])
    rest = replan(job, [{"id": "A", "collected": 1, "done_at": "08:20"}, {"id": "C", "status": "cancelled"}], "08:25")
    log = [{"id": "A", "collected": 3, "done_at": "08:20"}, {"id": "C", "status": "waiting"}]
    warnings = " ".join(m.replan(job, rest, log=log, at="08:26", iterations=100).warnings)
    assert "route 1 had collected 3 by the last replan, which went by 1" in warnings
    assert "C is waiting again" in warnings

    unheard_of = replan(job, [{"id": "C", "status": "waiting"}, {"id": "B", "status": "cancelled"}], "09:00", broken=1)
    with pytest.raises(m.InputError, match="A was served before the replan of 09:00, which took it off route 1"):
        m.replan(job, unheard_of, log=log[:1], at="09:05")


def test_the_goods_of_a_van_that_is_towed_home_later_are_planned_again():
    job = on_a_line()
    log = [{"id": "A", "done_at": "08:20"}]
    rest = replan(job, log, "08:25", broken=1)
    assert rest.routes == ()
    log.append({"id": "W", "route": 1, "done_at": "10:00"})
    (route,) = m.replan(job, rest, log=log, iterations=100).routes
    assert (route.number, sorted(route.customers)) == (2, ["B", "C"])


def test_an_empty_log_leaves_the_vans_on_schedule():
    rest = replan(on_a_line(), write("log.csv", "id,collected,done_at,status\n"), "08:05")
    assert times(rest) == {"A": "08:10", "B": "08:30", "C": "08:50"}
