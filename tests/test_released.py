"""Promises to users. The files in data/released-* were written by those releases, and are never regenerated."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import mdvrpsd_cli
from mdvrpsd_cli import check, read, read_plan, replan, simulate, write_plan
from mdvrpsd_cli.model.options import Model

from . import interface
from .builders import DATA, same_problem

RELEASES = ("0.1.0", "0.2.0", "0.3.0")
any_release = pytest.mark.parametrize("release", RELEASES)


def kept(name):
    return json.loads(Path(name).read_bytes())


def rows(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


@pytest.fixture
def release():
    return RELEASES[0]


@pytest.fixture(autouse=True)
def beside_the_files(in_scratch_folder, release):
    shutil.copytree(DATA / f"released-{release}", ".", dirs_exist_ok=True)


@any_release
def test_every_flag_is_kept_with_its_default():
    now = interface.flags()
    for command, then in kept("flags.json").items():
        assert then["options"].items() <= now[command]["options"].items(), command
        assert then["arguments"] == now[command]["arguments"]


@any_release
def test_every_json_key_is_kept():
    for command_line, keys in kept("json-keys.json").items():
        assert set(keys) <= interface.printed_keys(command_line), command_line


@any_release
def test_every_python_name_is_kept_with_its_parameters():
    """What the package root exports is promised, and what its values offer. The modules inside it may change."""
    for name, then in kept("python.json").items():
        now = interface.signature(getattr(mdvrpsd_cli, name))
        positional = [given for given in then["parameters"] if given[1] not in ("KEYWORD_ONLY", "VAR_KEYWORD")]
        assert now["parameters"][: len(positional)] == positional, name
        added = [given for given in now["parameters"] if given not in then["parameters"]]
        assert len(now["parameters"]) == len(then["parameters"]) + len(added), name
        assert all("empty" not in default or kind == "VAR_KEYWORD" for _, kind, default in added), name
        assert set(then["attributes"]) <= set(now["attributes"]), name


def test_instances_open_whole():
    whole = read("instance.yaml")
    assert whole.ids == ("007", "=1+1", "北京1", "NA", "C5", "W1", "W2")
    assert (whole.model, whole.speed) == (Model("balanced", "random", 0.8, "exact", 1.5), 50)
    assert (whole.delivery.tolist(), whole.pickup.tolist()) == ([9, 12, 7.25, 14, 6], [7.5, 9, 11, 6, 8])
    for name in ("instance.csv", "instance.xlsx", "matrix.yaml"):
        copy = read(name, max_duration=300, speed=50, distances="distances.csv" if "csv" in name else None)
        assert same_problem(copy, whole)
        assert (copy.names, copy.observed.tolist()) == (whole.names, [12, 14, 9, 11, 13])
    for name in ("instance.vrp", "instance.cordeau"):
        copy = read(name)
        assert (copy.delivery.tolist(), copy.max_duration, copy.capacity) == (whole.delivery.tolist(), 250, 30)
    assert np.array_equal(read("instance.vrp").distances.matrix, read("matrix.yaml").distances.matrix)
    assert np.array_equal(read("instance.vrp").pickup, whole.pickup)


@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_plans_open_whole(name):
    stored = kept("plan.json")
    instance = read("instance.yaml")
    plan = read_plan(name, instance)
    assert [[route.start, route.end, list(route.customers)] for route in plan.routes] == [
        list(route.values()) for route in stored["routes"]
    ]
    assert check(instance, plan).distance == pytest.approx(stored["distance"])
    low, high = stored["expected_cost_interval"]
    assert low < simulate(instance, plan).expected_cost < high


def test_what_uses_nothing_new_is_written_as_it_was(cli):
    instance = read("instance.yaml")
    plan = read_plan("plan.json")
    for extension in ("yaml", "csv", "cordeau"):
        cli("convert", "instance.yaml", f"again.{extension}")
        assert Path(f"again.{extension}").read_bytes() == Path(f"instance.{extension}").read_bytes()
    for extension in ("json", "geojson", "res", "csv"):
        write_plan(f"again.{extension}", instance, plan)
    for extension in ("json", "geojson"):
        now = json.loads(Path(f"again.{extension}").read_bytes())
        assert now["format_version"] == 1
        assert interface.key_paths(kept(f"plan.{extension}")) <= interface.key_paths(now)
    assert Path("again.res").read_bytes() == Path("plan.res").read_bytes()
    assert all(then.items() <= now.items() for then, now in zip(rows("plan.csv"), rows("again.csv"), strict=True))


@any_release
def test_a_config_finds_its_stored_runs_and_the_store_gives_the_same_table(cli):
    cli("tables", "--store", "store")
    assert rows("runs/tables/released/summary.csv") == rows("summary.csv")
    assert "4 already stored, 0 to do" in cli("run", "config.yaml", "--store", "store").stderr


@pytest.mark.parametrize("release", ["0.2.0", "0.3.0"])
@pytest.mark.parametrize("name", ["plan.json", "plan.csv", "plan.xlsx"])
def test_plans_are_priced_as_they_were(name, release):
    instance = read("instance.yaml")
    assert check(instance, name).cost == pytest.approx(kept("plan.json")["cost"])
    risks = simulate(instance, name, recourse="all", scenarios=500)
    figures = kept("figures.json")
    if release == "0.3.0":
        # Its second stage met no traffic on the way to a site. That moves a mean by no more than other days would.
        for policy, corrected in {"split": 258.872682, "reoptimise": 258.952790}.items():
            assert corrected == pytest.approx(figures[policy], abs=risks[policy].standard_error)
            figures[policy] = corrected
    assert {policy: risk.expected_cost for policy, risk in risks.items()} == pytest.approx(figures)


@pytest.mark.parametrize("release", ["0.2.0"])
def test_instances_with_fleets_and_spreads_open_whole_and_keep_their_version(cli):
    whole = read("instance.yaml")
    for copy in (read("instance.xlsx", speed=35), read("stops.csv", fleet="fleet.csv", speed=35)):
        assert same_problem(copy, whole)
        assert (copy.types, copy.details) == (whole.types, whole.details)
        for name in ("windows", "pickup_sd", "skip_cost", "depot_service"):
            assert np.array_equal(getattr(copy, name), getattr(whole, name))
    cli("convert", "instance.yaml", "again.yaml")
    assert Path("again.yaml").read_bytes() == Path("instance.yaml").read_bytes()
    assert read_plan("plan.sol", whole).routes == read_plan("plan.json").routes
    write_plan("again.json", whole, read_plan("plan.json"))
    assert kept("again.json")["format_version"] == 2


@pytest.mark.parametrize("release", ["0.3.0"])
def test_a_whole_day_s_job_opens_whole_and_is_written_as_it_was(cli):
    whole = read("instance.yaml")
    assert (whole.sites, whole.windows_of(1), whole.needs[2]) == (1, [(480, 600), (660, 900)], ("lift",))
    van, lorry = whole.types
    assert (van.max_trips, van.break_time, van.break_latest, lorry.max_distance) == (3, 30, 720, 300)
    for copy in (read("instance.xlsx", speed=30), read("stops.csv", fleet="fleet.csv", speed=30)):
        assert same_problem(copy, whole)
        assert (copy.types, copy.gaps, copy.needs, copy.details) == (
            whole.types,
            whole.gaps,
            whole.needs,
            whole.details,
        )
        for name in ("windows", "pickup_sd", "release", "priority", "depot_service"):
            assert np.array_equal(getattr(copy, name), getattr(whole, name))
    cli("convert", "instance.yaml", "again.yaml")
    assert Path("again.yaml").read_bytes() == Path("instance.yaml").read_bytes()
    assert read_plan("plan.xlsx", whole).routes == read_plan("plan.json").routes


@pytest.mark.parametrize("release", ["0.3.0"])
@pytest.mark.parametrize("name", ["rest.json", "rest.csv", "rest.xlsx"])
def test_a_replan_opens_and_is_priced_as_it_was(cli, name):
    stored = kept("rest.json")
    assert any("continues_from" in route for route in stored["routes"])
    verdict = check("instance.yaml", name)
    assert verdict.feasible
    assert verdict.cost == pytest.approx(stored["cost"])
    assert simulate("instance.yaml", name).expected_cost == pytest.approx(stored["expected_cost"])
    cli("sheets", "instance.yaml", name, "--out", "sheets.html")
    sheets = Path("sheets.html").read_text(encoding="utf-8")
    assert all(customer in sheets for route in stored["routes"] for customer in route["customers"])


@pytest.mark.parametrize("release", ["0.3.0"])
@pytest.mark.parametrize("case", ["broken", "daily_load", "open_and_done", "open_route", "overdue", "stop_limit"])
def test_a_replan_loses_its_made_up_customers_and_nothing_else(case):
    folder = Path("replans", case)
    job = read(folder / "job.yaml")
    stored = kept(folder / "rest.json")
    for name in ("rest.json", "rest.csv"):
        plan = read_plan(folder / name, job)
        assert [list(route.customers) for route in plan.routes] == [route["customers"] for route in stored["routes"]]
        write_plan("again.csv", job, plan)
        assert "is here" not in Path("again.csv").read_text(encoding="utf-8")
        for verdict in (check(job, plan), check(job, "again.csv")):
            assert (verdict.violations, plan.changes) == ((), ())
            assert (verdict.distance, verdict.cost) == pytest.approx((stored["distance"], stored["cost"]))


@pytest.mark.parametrize("release", ["0.3.0"])
def test_a_replan_s_table_can_be_filled_in_and_replanned():
    table = rows("rest.csv")
    for row in table:
        if row["id"] == "S4":
            row |= {"collected": 40, "done_at": "10:51"}
    rest = replan("instance.yaml", table, at="10:55", iterations=500)
    lorry = next(vehicle for vehicle in rest.standing if vehicle.route == 2)
    assert (lorry.stop, lorry.aboard, lorry.carries) == ("S4", (44 + 40,), ("S6",))
    assert check("instance.yaml", rest).feasible


@pytest.mark.parametrize("release", ["0.3.0"])
@pytest.mark.parametrize(("case", "limit"), [("stop_limit", "max_stops"), ("daily_load", "max_daily_load")])
def test_a_replan_of_a_replan_keeps_what_was_served_and_used_of_a_limit(case, limit):
    folder = Path("replans", case)
    stored = kept(folder / "rest.json")
    rest = replan(folder / "job.yaml", folder / "rest.csv", at=stored["settings"]["start_time"], iterations=200)
    types = {vehicle_type.name: vehicle_type for vehicle_type in rest.planned_for.types}
    limited = [vehicle for vehicle in stored["standing"] if vehicle.get("stop") and limit in vehicle["limits"]]
    assert limited
    for vehicle in limited:
        made_up_stops = 1 if limit == "max_stops" else 0
        left = getattr(types[f"{vehicle['type']} of route {vehicle['route']}"], limit)
        assert left == vehicle["limits"][limit] - made_up_stops

    write_plan("again.csv", folder / "job.yaml", rest)
    third = replan(folder / "job.yaml", "again.csv", at=stored["settings"]["start_time"], iterations=200)
    assert third.settings["waiting"] == stored["settings"]["waiting"]


@pytest.mark.parametrize("release", ["0.3.0"])
def test_a_filled_in_table_opens_with_its_pickups_and_locks():
    filled_in = [row for row in rows("so_far.csv") if row["collected"]]
    plan = read_plan("so_far.csv", "instance.yaml")
    assert plan.collected == {row["id"]: float(row["collected"]) for row in filled_in} != {}
    assert list(plan.locks.values()) == ["route"]
