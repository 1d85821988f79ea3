"""Steady plans and locks against brute force, and replans against a checker that follows vehicles and goods."""

import json
import math
import re
from dataclasses import replace
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import mdvrpsd_cli as m
from benchmarks.dispatching import changed

from .builders import make, plan, random_instance
from .day_oracles import day_instance
from .fleet_oracles import rich_instance
from .test_dispatching import rows_of, save

QUICK = {"iterations": 6000}


def numbers(made):
    return {name: number for number, route in made.numbered for name in route.customers}


def least_cost(instance, initial, price, locks):
    """Of the plans that keep the locks, with a price for each move and each new predecessor. Vehicle 3 is a spare."""
    names, before, best = instance.ids[: instance.customer_count], numbers(initial), math.inf
    after = {name: route.customers[:at][-1:] for route in initial.routes for at, name in enumerate(route.customers)}
    place = {name: at for route in initial.routes for at, name in enumerate(route.customers)}

    def cost(number, stops):
        path = [instance.index[name] for name in ("D0", *stops, "D0")]
        if instance.delivery[path[1:-1]].sum() > instance.capacity or any(
            locks.get(name) == "position" and place[name] != at for at, name in enumerate(stops)
        ):
            return math.inf
        upset = sum((before[name] != number) + 0.05 * (after[name] != stops[:at][-1:]) for at, name in enumerate(stops))
        return instance.distances.between(path[:-1], path[1:]).sum() + price * upset

    for owners in product((1, 2, 3), repeat=len(names)):
        if all(before[name] == owner for name, owner in zip(names, owners, strict=True) if name in locks):
            groups = {
                number: [name for name, own in zip(names, owners, strict=True) if own == number] for number in (1, 2, 3)
            }
            best = min(
                best, sum(min(cost(number, order) for order in permutations(own)) for number, own in groups.items())
            )
    return best, cost


@pytest.mark.parametrize("seed", range(24))
def test_moves_just_what_pays_and_keeps_the_locks(seed):
    instance = random_instance(seed, 6)
    points, deliveries = instance.distances.coordinates[:7], instance.delivery
    instance = make(deliveries, capacity=max(0.6 * deliveries.sum(), 9), vehicles=(3,), points=points)
    locks = [{}, {"A": "route", "E": "route"}, {"B": "position"}][seed % 3]
    initial, price = replace(plan("D0 A B C D0", "D0 D E F D0"), locks=locks), [3.0, 25.0, 90.0, 0.0][seed % 4]
    best, cost = least_cost(instance, initial, price, locks)
    made = m.solve(instance, initial=initial, steady=price, iterations=20_000)
    assert sum(cost(number, route.customers) for number, route in made.numbered) == pytest.approx(best)
    assert {move["id"] for move in made.steadiness["moves"]} == {
        name for name, own in numbers(made).items() if own != numbers(initial)[name]
    }


@pytest.mark.parametrize("name", ["bakery", "refuse", "example"])
def test_with_nothing_changed_it_is_the_same_plan(cli, name):
    cli("solve", name, "--iterations", 300, "--out", "morning.csv")
    printed = cli(
        "solve", name, "--initial", "morning.csv", "--steady", "--iterations", 9000, "--out", "again.csv"
    ).stdout
    assert rows_of("again.csv") == rows_of("morning.csv")
    assert re.search(r"0 stops moved.*A fresh plan would cost [\d.]+ less", printed)


def test_changed_orders_and_route_numbers_in_every_output(cli):
    morning = m.solve(job := m.generate(60, 2, seed=4, pickup="known"), iterations=40_000)
    m.write_plan("morning.csv", job, morning)
    gone = [job.index[name] for name in morning.routes[1].customers]
    m.write_instance("job.yaml", later := changed(job.only(np.setdiff1d(job.customers, gone)), 5))
    outputs = ("--out", "p.csv", "--out", "p.json", "--report", "r.html")
    result = cli(
        "solve", "job.yaml", "--initial", "morning.csv", "--steady", "--iterations", 20_000, *outputs, "--strict"
    )
    made, found = m.read_plan("p.json"), json.loads(Path("p.json").read_bytes())["steadiness"]
    assert set(found["cancelled"]) == set(job.ids) - set(later.ids) and "cancelled" in result.stdout
    moved = [name for name, number in numbers(made).items() if numbers(morning).get(name) != number]
    assert sorted(moved) == sorted(move["id"] for move in found["moves"]) and len(moved) <= 6
    assert 2 not in made.numbers and made.numbers == m.read_plan("p.csv", later).numbers
    assert list(map(int, re.findall(r'id="sheet-(\d+)"', Path("r.html").read_text()))) == made.numbers
    assert [route["route"] for route in m.simulate(later, made, scenarios=50).as_dict()["routes"]] == made.numbers
    assert "route 3 leaves" in cli("check", "job.yaml", "p.csv", "--capacity", 20, code=1).stdout
    assert "name it with --initial" in cli("solve", "job.yaml", "--steady", code=2).stderr
    assert (
        "--bound heeds neither" in cli("solve", "job.yaml", "--initial", "p.csv", "--steady", "--bound", code=2).stderr
    )


@pytest.mark.parametrize("name", ["bakery", "refuse"])
def test_locks_in_a_table(cli, name):
    cli("solve", name, "--iterations", 100, "--out", "poor.csv")
    rows, poor = rows_of("poor.csv"), m.read_plan("poor.csv", name)
    locks = {poor.routes[1].customers[1]: "Position", poor.routes[1].customers[-1]: "x"}
    rows = [row | {"lock": "all" if not at else locks.get(row["id"], "")} for at, row in enumerate(rows)]
    cli("solve", name, "--initial", save("locked.csv", rows), "--iterations", 9000, "--out", "better.xlsx", "--strict")
    better = m.read_plan("better.xlsx", name)
    assert better.routes[0] == poor.routes[0] and better.routes[1].customers[1] == poor.routes[1].customers[1]
    assert numbers(better)[poor.routes[1].customers[-1]] == 2 and better.locks[poor.routes[1].customers[-1]] == "route"
    assert m.simulate(name, better).expected_cost < m.simulate(name, poor).expected_cost


def test_a_lock_that_cannot_hold_is_named():
    initial = replace(plan("D0 A B D0", "D0 C D0"), locks={"A": "position", "B": "route"})
    made = m.solve(make([6, 6, 1], capacity=10), initial=initial)
    assert made.routes[0].customers[0] == "A" and made.warnings[0].endswith("given up: B on route 1")


def test_an_inserted_row_and_a_capital_letter():
    made = m.solve("bakery", iterations=300)
    m.write_plan("plan.csv", "bakery", made)
    rows = [row | {"vehicle": row["vehicle"].title()} for row in rows_of("plan.csv")]
    rows[2] = dict.fromkeys(rows[2], "") | {"id": rows[2]["id"]}
    assert m.read_plan(save("edited.csv", rows), "bakery").routes == made.routes
    with pytest.raises(m.InputError, match=r"line \d+: .* has no route"):
        m.read_plan(save("edited.csv", [*rows[:2], *rows[3:], rows[2]]), "bakery")


def firm(seed):
    """Vans that fill up, shifts, and by turns breaks, several trips and an unloading site."""
    generator, count = np.random.default_rng(seed), 24
    stops = pd.DataFrame(generator.uniform(0, 30, (count + 3, 2)).round(1), columns=["x", "y"])
    stops = stops.assign(
        id=[*(f"S{at}" for at in range(count)), "W1", "W2", "TIP"],
        type=["customer"] * count + ["depot", "depot", "unloading"],
    )
    stops.loc[: count - 1, "delivery"] = generator.integers(5, 30, count) * (generator.random(count) < 0.8)
    stops.loc[: count - 1, "pickup_mean"] = generator.integers(5, 25, count)
    stops["service"] = [25] * count + [10] * 3
    van = {
        "vehicle": "van",
        "count": 3,
        "capacity": 110,
        "fixed_cost": 30,
        "hour_cost": 20,
        "earliest": "07:30",
        "max_duration": 540,
    }
    van |= {"max_trips": 1 + seed % 2} | (
        {"break": 30, "break_earliest": "11:00", "break_latest": "13:00"} if seed % 3 else {}
    )
    return m.read(stops[: -1 if seed % 4 else None], fleet=[van], speed=25, pickup_cv=0.4, day_effect=0.2)


def driven_until(noon, job, name, generator, factor):
    """Fill in the table as drivers would. Nobody takes more than fits."""
    rows, delay = rows_of(name), {}
    for row in rows:
        if row["type"] in ("customer", "reload", "unload", "end") and row["id"] in job.index:
            place, late = job.index[row["id"]], delay.setdefault(row["route"], generator.uniform(0, 25))
            if (done := math.floor(float(row["start"]) + job.services[place] * (row["type"] != "end") + late)) <= noon:
                row["done_at"] = f"{done // 60}:{done % 60:02}"
                row["collected"] = (
                    round(job.pickup[place] * factor * generator.uniform(0.7, 1.1)) if row["type"] == "customer" else ""
                )
    return rows


class Ledger:
    """Where each vehicle is, and whose goods are where. It shares nothing with the package but the job's figures."""

    def __init__(self, job):
        self.job, self.at, self.clock, self.goods, self.pickups, self.served, self.left = job, {}, {}, {}, {}, [], {}
        self.returned = {}

    def follow(self, rows, now):
        """What the table says has been done."""
        for number in {row["route"] for row in rows if row["done_at"]}:
            own = [row for row in rows if row["route"] == number and row["id"] in self.job.index]
            is_out = any("is here" in row["id"] for row in rows if row["route"] == number)
            self.drive(int(number), [(row["type"], row["id"], row) for row in own[is_out:]], now, is_real=True)

    def drive(self, number, steps, now, is_real):
        job, aboard = self.job, self.goods.setdefault(number, set())
        for at, (kind, name, row) in enumerate(steps):
            if is_real and kind != "start" and not row["done_at"]:
                break
            place = job.index[name]
            time = float(row["start"])
            if is_real and kind != "start":
                time = sum(int(part) * unit for part, unit in zip(row["done_at"].split(":"), (60, 1), strict=True))
            elif not is_real:
                way = job.travel_time(job.index[self.at.get(number, name)], place)
                assert time >= max(self.clock.get(number, 0) + way, now) - 1e-6, "it is in two places"
                time += job.services[place] * (kind not in ("start", "end"))
            self.left.setdefault(number, time)
            self.at[number], self.clock[number] = name, time
            if kind in ("start", "reload", "end"):
                self.returned |= dict.fromkeys(aboard, time - job.services[place] * (kind == "reload"))
                aboard.clear()
                assert not (job.sites and kind == "end" and self.pickups.get(number))
            if kind in ("unload", "end") or (kind == "reload" and not job.sites):
                self.pickups[number] = 0
            for later, other, _ in steps[at + 1 :] if kind in ("start", "reload") else ():
                if later == "reload":
                    break
                if later == "customer" and job.delivery[job.index[other]]:
                    assert not any(other in goods for goods in self.goods.values()), "another vehicle has the goods"
                    assert is_real or self.returned.get(other, 0) <= time + 1e-6, "they are not back yet"
                    aboard.add(other)
            if kind == "customer":
                assert name in aboard or not job.delivery[place], "it does not carry the goods"
                aboard.discard(name)
                self.served.append(name)
                self.pickups[number] = self.pickups.get(number, 0) + float(
                    row["collected"] if is_real else row["pickup_mean"]
                )
            load = self.pickups.get(number, 0) + sum(job.delivery[job.index[other]] for other in aboard)
            assert is_real or kind != "customer" or load <= job.capacity + 1e-6, "it is overloaded"

    def admit(self, rows, now):
        """A plan for the rest of the day. Vehicles that bring goods back for others go first."""
        routes = {}
        for row in (row for row in rows if row["route"] and row["type"] != "break"):
            routes.setdefault(int(row["route"]), []).append(row)
        for number, own in sorted(
            routes.items(), key=lambda item: ("is here" not in item[1][1]["id"], float(item[1][-1]["start"]))
        ):
            if is_out := "is here" in own[1]["id"]:
                assert own[1]["id"].startswith(f"{self.at[number]} ")
            self.drive(number, [(row["type"], row["id"], row) for row in own[2 * is_out :]], now, is_real=False)
            assert self.clock[number] - self.left[number] <= 540 + 30, "its shift is over"


@pytest.mark.parametrize("seed", range(16))
def test_a_replan_at_noon_keeps_vehicles_and_goods_in_one_place(seed):
    job, generator = firm(seed), np.random.default_rng(seed)
    rule, ledger, factor = ("balanced", "home", "nearest")[seed % 3], Ledger(job), generator.uniform(0.7, 1.4)
    m.write_plan("plan.csv", job, m.solve(job, return_rule=rule, recourse="detour", allow_skips=True, **QUICK))
    for noon in (600, 690)[: 1 + seed % 2]:
        rows = driven_until(noon, job, "plan.csv", generator, factor)
        ledger.follow(rows, noon)
        rest = m.replan(job, save("so_far.csv", rows), at=noon, steady=seed % 5 == 0, **QUICK)
        for name in ("plan.csv", "plan.json"):
            m.write_plan(name, job, rest)
            assert m.check(job, name).cost == pytest.approx(rest.cost) and m.check(job, name).feasible
    ledger.admit(rows_of("plan.csv"), noon)
    assert sorted([*ledger.served, *rest.skipped]) == sorted(job.ids[: job.customer_count])
    assert len(rest.skipped) <= 2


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
    assert sorted(numbers(m.replan(job, save("day.csv", rows), broken=1))) == ["B", "C", "D"]
    assert "after --at" in cli("replan", "job.yaml", "day.csv", "--at", "08:30", code=2).stderr
    assert "no such route" in cli("replan", "job.yaml", "day.csv", "--broken", 7, code=2).stderr


def test_goods_go_back_to_the_depot_when_their_driver_is_out_of_time():
    job, rows = on_a_line(max_duration=150, count=3)
    rows[0]["done_at"], rows[1]["collected"], rows[1]["done_at"] = "08:00", 2, "10:00"
    rest = m.replan(job, save("day.csv", rows), at="10:00")
    assert rest.routes[0].customers == ("A (route 1 is here)",) and not rest.skipped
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
        assert set(numbers(rest)) - set(rest.planned_for.positions) | set(rest.skipped) == set(job.ids[:9]) - {
            row["id"] for row in done
        }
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
    assert page.locator("#timeline rect.service").count() == len(numbers(made))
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


def test_help_begins_with_the_ten_flags_that_most_need(cli):
    sections = cli("solve", "--help").stdout.split("\n\n")
    first = next(section for section in sections if "  --" in section)
    assert first.startswith("Most used") and len(re.findall(r"(?m)^  --", first)) == 10
