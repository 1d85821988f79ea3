"""Replans of small days whose right result can be worked out by hand."""

import json
import re
from itertools import product
from pathlib import Path

import pytest

import mdvrpsd_cli as m

from .builders import plan, route_numbers
from .day_oracles import day_instance
from .fleet_oracles import rich_instance
from .test_dispatching import rows_of, save


def on_a_line(**fleet):
    stops = {"id": ["W", *"ABCD"], "x": [0, 10, 20, 30, -10], "y": [0] * 5, "delivery": [None, 4, 4, 2, 3]}
    stops |= {"type": ["depot", *["customer"] * 4], "pickup_mean": [None, 2, 2, 2, 2], "window": ["08:00-18:00"] * 5}
    job = m.read(
        stops, fleet=[{"vehicle": "van", "count": 2, "capacity": 10} | fleet], speed=30, pickup_cv=0.1, day_effect=0.2
    )
    m.write_plan("plan.csv", job, plan("W A B C W", "W D W"))
    return job, rows_of("plan.csv")


def test_a_broken_vehicle_and_a_busy_day(cli):
    job, rows = on_a_line()
    m.write_instance("job.yaml", job)
    rows[1] |= {"collected": 3, "done_at": "2026-03-02 08:25"}
    result = cli("replan", "job.yaml", save("day.csv", rows), "--broken", 1, "--json", "--report", "r.html")
    rest = json.loads(result.stdout)
    assert "goods for B, C are on a vehicle that broke down" in rest["warnings"][0]
    assert [(route["number"], route["customers"], route["departure"]) for route in rest["routes"]] == [(2, ["D"], 505)]
    weight = 0.04 / 1.04 / 0.01
    assert rest["estimates"]["D"][0] == pytest.approx(2 * (1 + 1.5 * weight) / (1 + weight))
    rows[4]["done_at"] = "09:00"  # it was towed home
    assert sorted(route_numbers(m.replan(job, save("day.csv", rows), broken=1))) == ["B", "C", "D"]
    assert "after --at" in cli("replan", "job.yaml", "day.csv", "--at", "08:30", code=2).stderr
    assert "no such route" in cli("replan", "job.yaml", "day.csv", "--broken", 7, code=2).stderr


def test_goods_go_back_to_the_depot_when_their_driver_is_out_of_time():
    job, rows = on_a_line(max_duration=150, count=3)
    rows[0]["done_at"] = "08:00"
    rows[1]["collected"] = 2
    rows[1]["done_at"] = "10:00"
    rest = m.replan(job, save("day.csv", rows), at="10:00")
    assert rest.routes[0].customers == () and not rest.skipped
    assert rest.to_frame().query("id == 'B'")["start"].item() >= 600 + 20 + 40


def test_a_vehicle_comes_home_after_its_depot_has_closed():
    job, rows = on_a_line()
    rows[1]["done_at"] = rows[2]["done_at"] = rows[6]["done_at"] = "09:00"
    rows[3]["done_at"] = "17:45"
    rest = m.replan(job, save("day.csv", rows))
    assert rest.to_frame()["start"].max() == 17 * 60 + 45 + 60 and "straight home" in "".join(rest.warnings)
    m.write_plan("none.csv", job, done := m.replan(job, "day.csv", at="19:00"))
    assert done.routes == () and m.check(job, "none.csv").cost == 0


@pytest.mark.parametrize("seed", range(40))
def test_any_job_can_be_replanned_and_kept_steady(seed):
    job = day_instance(seed, 9) if seed % 2 else rich_instance(seed, 9)
    options = {"allow_skips": True, "return_rule": ("home", "balanced", "nearest")[seed % 3], "iterations": 1500}
    options |= (
        [
            {},
            {"alpha": 0.8, "recourse": "detour"},
            {"pickup_cv": 0.3, "day_effect": 0.2},
            {},
            {"pickup_cv": 0.2, "travel_cv": 0.1, "on_time": 0.8},
        ][seed % 5]
        if job.tells_time
        else {}
    )
    m.write_plan("plan.csv", job, morning := m.solve(job, **options))
    assert m.solve(job, initial="plan.csv", steady=True, iterations=200).routes == morning.routes
    rows = rows_of("plan.csv")
    done = [row for row in rows if row["type"] == "customer" and row["stop"] == "1"]
    for row in done:
        place = job.index[row["id"]]
        row |= {"collected": job.pickup[place], "done_at": max(float(row.get("start") or 0) + job.service[place], 25)}
    if done:
        rest = m.replan(job, save("day.csv", rows), iterations=30_000 if "on_time" in options else 3000)
        assert set(route_numbers(rest)) | set(rest.skipped) == set(job.ids[:9]) - {row["id"] for row in done}
        m.write_report("rest.html", job, rest)
        for name in ("rest.xlsx", "rest.json"):
            m.write_plan(name, job, rest)
            assert m.check(job, name).violations == () and m.check(job, name).cost == pytest.approx(rest.cost)


@pytest.mark.parametrize("name", ["bakery", "refuse"])
def test_nothing_is_cut_off_on_a_phone_or_on_paper(cli, browser, name):
    cli(
        "solve",
        name,
        "--iterations",
        3000,
        "--recourse",
        "optimal",
        "--sheets",
        "s.html",
        "--report",
        "r.html",
        "--out",
        "p.csv",
    )
    overflowing = """all => all.filter(one => !one.closest('.scroll, svg') && one.getClientRects().length && (
        one.getBoundingClientRect().right > document.documentElement.clientWidth + 0.5
        || (one.clientWidth && one.scrollWidth > one.clientWidth + 1))).map(one => one.outerHTML.slice(0, 80))"""
    for file, (media, width) in product(("s.html", "r.html"), (("screen", 390), ("print", 688))):  # A4 less its margins
        page = browser.new_page(viewport={"width": width, "height": 800})
        page.emulate_media(media=media)
        page.goto(Path(file).resolve().as_uri())
        assert page.eval_on_selector_all("body *", overflowing) == []
        assert media == "screen" or page.evaluate("document.documentElement.scrollWidth") <= width
    made = m.read_plan("p.csv", name)
    page.emulate_media(media="screen")
    assert page.locator("#timeline rect.service").count() == len(route_numbers(made))
    assert page.locator("#timeline rect.call").count() == sum(len(route.calls) for route in made.routes)
    page.locator("#timeline rect.service").last.dispatch_event("click")
    assert page.inner_text("#found").startswith(made.routes[-1].customers[-1])
    assert page.locator("#map .found").get_attribute("data-route") == str(len(made.routes))
    assert page.locator(".fails").count() == 0
    cli("sheets", name, "p.csv", "--max-distance", 5)
    page.goto(Path("sheets.html").resolve().as_uri())
    assert all(text.startswith("This plan fails its check") for text in page.locator(".sheet").all_inner_texts())


def test_no_route_leaves_at_midnight_to_wait():
    stops = {
        "id": ["W", "A", "B"],
        "x": [0, 10, 20],
        "y": [0, 0, 0],
        "delivery": [0, 1, 1],
        "window": ["", "", "09:00-10:00"],
    }
    for options in ({}, {"travel_cv": 0.2, "on_time": 0.9}, {"break": "30@11:00-13:00"}):
        table = m.solve(stops, capacity=5, speed=30, **options).to_frame()
        assert table["start"][0] > 7 * 60 and table["waiting"].sum() < 30


def test_help_begins_with_the_flags_that_most_need(cli):
    sections = cli("solve", "--help").stdout.split("\n\n")
    first = next(section for section in sections if "  --" in section)
    assert first.startswith("Most used") and len(re.findall(r"(?m)^  --", first)) in (15, 16)
