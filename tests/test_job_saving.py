"""Writing job files: from a command's flags, and by `init` from the user's own table."""

import csv
import random
import re
import shutil
from pathlib import Path

import pytest

import mdvrpsd_cli as mdvrpsd
from mdvrpsd_cli.api.job_files import load_job

from .job_files import DAY, INSTANCES, QUICK, STOPS, fill_in, job, printed, saved, settings, write_history


@pytest.fixture(autouse=True)
def stops(in_scratch_folder):
    Path("stops.csv").write_text(STOPS)


# One of each line's alternatives is drawn, or none.
MIXES = (
    ("--capacity 120", "--fleet fleet.csv"),
    ("--return-rule home", "--return-rule nearest"),
    ("--alpha 0.8", "--alpha mean", "--chance normal", "--pickup known", "--pickup random --recourse optimal"),
    ("--seed 7", "--seed 12345678901"),
    ("--speed 30.5", "--metric manhattan", "--speed 40 --max-duration 300"),
    ("--fixed-cost 12.25", "--allow-skips"),
    ("--ignore gate", "--column name=gate", "--column pickup_mean=pickup"),
    ("--history past.csv", f"--history past.csv --date {DAY}", "--pickup-cv 0.2", "--dispersion 2"),
)


@pytest.mark.parametrize("seed", range(25))
def test_a_saved_job_gives_the_plan_of_its_flags_from_any_folder(cli, seed, monkeypatch):
    write_history()
    Path("fleet.csv").write_text("vehicle,count,capacity\nvan,3,100\nlorry,1,150\n")
    Path("jobs").mkdir()
    Path("far/away").mkdir(parents=True)
    draw = random.Random(seed)
    chosen = [draw.choice(MIXES[0]), *(draw.choice(line) for line in MIXES[1:] if draw.random() < 0.6)]
    if "--pickup known" in chosen:
        chosen = [flags for flags in chosen if not flags.startswith(("--pickup-cv", "--dispersion"))]
    flags = " ".join(chosen).split()
    date = ["--date", DAY] if "--date" in flags else []

    expected = printed(cli("solve", "stops.csv", *flags, *QUICK, "--json", "--save-job", "jobs/firm.yaml"))
    monkeypatch.chdir("far/away")
    found = printed(cli("solve", "../../jobs/firm.yaml", *date, "--json", "--out", "plan.json"))
    for key in ("routes", "settings", "cost", "expected_cost"):
        assert found[key] == expected[key]

    plan = mdvrpsd.solve("../../jobs/firm.yaml", date=DAY if date else None)
    assert plan.expected_cost == expected["expected_cost"]
    verdict = printed(cli("check", "../../jobs/firm.yaml", "plan.json", "--json"))
    assert verdict["settings"].items() <= expected["settings"].items()


def test_every_command_saves_a_job_and_takes_one(cli):
    write_history()
    flags = ["--capacity", 120, "--history", "past.csv"]
    cli("solve", "stops.csv", *flags, *QUICK, "--out", "plan.csv")
    shutil.copy("plan.csv", "done.csv")
    fill_in("done.csv", {"A": 20})
    for command, arguments, options, written in [
        ("check", ["plan.csv"], [], None),
        ("info", [], [], None),
        ("simulate", ["plan.csv"], ["--scenarios", 200], None),
        ("forecast", [], ["--out", "forecast.csv"], "forecast.csv"),
        ("sheets", ["plan.csv"], ["--out", "s.html", "--show", "gate"], "s.html"),
        ("replan", ["done.csv"], [*QUICK, "--steady", "--out", "rest.json"], "rest.json"),
        ("convert", [], ["copy.yaml"], "copy.yaml"),
    ]:
        expected = cli(command, "stops.csv", *arguments, *flags, *options, "--save-job", f"{command}.yaml")
        if written:
            Path(written).unlink()
        assert cli(command, f"{command}.yaml", *arguments).stdout == expected.stdout
        assert not written or Path(written).exists()


def test_the_flags_of_one_run_are_left_out_and_named(cli):
    flags = ["--capacity", 120, "--alpha", "0.5,0.9", "--runs", 1, "--jobs", 1, "--scenarios", 100, *QUICK]
    result = cli("sweep", "stops.csv", *flags, "--save-job", "job.yaml")
    assert re.search("for this run alone:.*--alpha", result.stderr)
    assert "alpha" not in saved()

    job("return_rule: home", "iterations: 20", "scenarios: 100", "alpha: 0.9", "workers: 2")
    assert list(mdvrpsd.sweep("job.yaml", alpha=[0.5], runs=1, jobs=1).recommended) == ["home"]


def test_odd_headers_and_samples_stay_text():
    titles = ["a: b", "#1", 'it\'s "so"', "null", "007", "two\nlines", "备注 ñ", "Gate", "gate", "gate", "<<", "- k"]
    titles += ["[k]", "*", "é" * 700, "a\u2028b", "on"]
    samples = ["x: y # z", "\nrouter: evil\n", "no", "a\u2028b: c", "\x85k: v", "\u202e", "z" * 300]
    with Path("odd.csv").open("w", newline="", encoding="utf-8") as file:
        rows = [["id", "type", "x", "y", "delivery", *titles], ["W", "depot", 0, 0, ""]]
        rows.append(["A", "customer", 1, 1, 5, *(samples * 3)[: len(titles)]])
        csv.writer(file).writerows(rows)

    mdvrpsd.write_job("job.yaml", "odd.csv", capacity=9)
    expected = list(dict.fromkeys(column.title for column in mdvrpsd.read("odd.csv", capacity=9).columns))
    assert len(expected) >= 5 + len(titles) - 1
    assert list(saved()["columns"]["stops"]) == list(load_job("job.yaml").columns["stops"]) == expected
    assert set(saved()) == {"job_version", "stops", "capacity", "columns"}
    assert mdvrpsd.read("job.yaml").delivery.tolist() == [5]


def test_a_router_is_left_out(caplog):
    mdvrpsd.write_job("job.yaml", INSTANCES / "glass.csv", router="http://127.0.0.1:9", profile="truck")
    assert "127.0.0.1" not in Path("job.yaml").read_text()
    assert "names no router" in caplog.text


def test_a_history_that_the_shell_spelled_out_gets_a_remark(caplog):
    names = ["a.csv", "b.csv", "c.csv"]
    for number, name in enumerate(names, 1):
        Path(name).write_text(f"id,date,pickup\nA,2027-01-0{number},5\n")
    mdvrpsd.write_job("job.yaml", "stops.csv", capacity=90, history=names)
    assert saved()["history"] == names
    assert "name their folder" in caplog.text


def test_outputs_are_by_command_and_saving_again_keeps_the_rest(cli):
    job("iterations: 60", "outputs: {solve: {out: morning.csv}}", "columns: {stops: {gate: ignore}}")
    cli("solve", "job.yaml")
    morning = Path("morning.csv").read_bytes()
    shutil.copy("morning.csv", "done.csv")
    fill_in("done.csv", {"A": 20})

    Path("jobs").mkdir()
    cli("replan", "job.yaml", "done.csv", "--out", "rest.csv", "--time-limit", 0.2, "--save-job", "jobs/job.yaml")
    assert Path("morning.csv").read_bytes() == morning
    again = saved("jobs/job.yaml")
    assert again["outputs"] == {"solve": {"out": "../morning.csv"}, "replan": {"out": "../rest.csv"}}
    assert (again["stops"], again["capacity"], again["columns"]["stops"]["gate"]) == ("../stops.csv", 90, "ignore")
    assert (again["time_limit"], again.get("iterations")) == (0.2, None)


def test_bad_flags_save_nothing(cli):
    cli("solve", "stops.csv", "--save-job", "job.yaml", code=2)
    cli("solve", "stops.csv", "--capacity", 90, "--recourse", "none", "--save-job", "job.yaml", code=2)
    assert not Path("job.yaml").exists()


def line_of(start):
    lines = Path("job.yaml").read_text().splitlines()
    return next(number for number, line in enumerate(lines, 1) if line.strip().startswith(start))


def test_init_marks_what_is_missing_and_solve_names_the_lines(cli):
    rows = ["Yard,52.3,9.7,5,", "Inn,52.4,9.8,4,08:00-12:00", "Mill,52.35,9.6,3,09:00-15:00"]
    Path("orders.csv").write_text("\n".join(["id,lat,lon,delivery,window", *rows]))
    cli("init", "orders.csv")
    assert {key for key, value in saved().items() if value is None} == {"depot", "capacity", "speed"}
    assert (saved()["alpha"], saved()["recourse"], saved()["return_rule"]) == (0.9, "optimal", "home")
    error = cli("solve", "job.yaml", code=2).stderr
    for key in ("depot", "capacity", "speed"):
        assert f"fill in line {line_of(key)} ({key})" in error

    cli("solve", "job.yaml", "--depot", "52.3,9.71", "--capacity", 20, "--speed", 40, *QUICK)
    text = Path("job.yaml").read_text()
    for key, value in {"depot": "[52.3, 9.71]", "capacity": 20, "speed": 40}.items():
        text = text.replace(f"\n{key}:", f"\n{key}: {value}")
    Path("job.yaml").write_text(text)
    found = settings(cli, "solve", "job.yaml", *QUICK)
    assert (found["pickup"], found["return_rule"]) == ("known", "home")


def test_init_lists_unknown_headers(cli):
    Path("orders.csv").write_text("Wer,Qa,Qb,Zz\nYard,52.31,9.72,0\nInn,52.42,9.83,4\nMill,52.35,9.61,3\n")
    Path("vans.csv").write_text("Foo,Bar,Baz,Qux\nvan,1,2,3\n")
    cli("init", "orders.csv")
    assert list(saved()["columns"]["stops"]) == ["Wer", "Qa", "Qb", "Zz"]
    assert f"fill in line {line_of('Qa')} (Qa: lat)" in cli("solve", "job.yaml", code=2).stderr

    cli("init", "orders.csv", "--fleet", "vans.csv", "--save-job", "other.yaml")
    assert list(saved("other.yaml")["columns"]["fleet"]) == ["Foo", "Bar", "Baz", "Qux"]


def test_init_loses_nothing(cli):
    cli("init", "stops.csv", "--capacity", 90)
    assert "--save-job job.yaml --force" in cli("init", "stops.csv", code=2).stderr
    cli("init", "stops.csv", "--save-job", "job.yaml", "--force")
    assert (saved()["capacity"], Path("stops.csv").read_text()) == (None, STOPS)
    assert "no such file" in cli("init", "typo.csv", "--capacity", 90, "--save-job", "b.yaml", code=2).stderr

    for _ in range(2):
        cli("init", "stops.csv", "--force")
    assert mdvrpsd.read("stops.csv").customer_count == 36
    assert [(copy.name, copy.read_text()) for copy in Path().glob("*.bak")] == [("stops.csv.bak", STOPS)]


@pytest.mark.parametrize("case", ["which_trucks", "skills", "two_yards", "range"])
def test_saving_silences_no_warning(cli, case):
    folder = Path(__file__).parent / "data" / "columns"
    flags = ["--fleet", folder / f"{case}_fleet.csv", *QUICK, "--json"]
    expected = printed(cli("solve", folder / f"{case}.csv", *flags, "--save-job", "job.yaml"))
    cli("info", "job.yaml", "--save-job", "job.yaml")
    found = printed(cli("solve", "job.yaml", "--json"))
    assert (found["routes"], len(found["warnings"])) == (expected["routes"], len(expected["warnings"]))


def test_a_choice_of_column_becomes_a_line_of_the_list(cli):
    cli("info", job("speed: 40", "columns: {stops: {pickup: pickup}}"), "--save-job", "job.yaml")
    cli("info", "job.yaml", "--column", "service=pickup (s)", "--column", "name=gate", "--save-job", "job.yaml")
    assert "column" not in saved()
    assert saved()["columns"]["stops"].items() >= {"pickup": "service (s)", "gate": "name"}.items()
    assert mdvrpsd.read("job.yaml").service[:2].tolist() == pytest.approx([20 / 60, 35 / 60])
