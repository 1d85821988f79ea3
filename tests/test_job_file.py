"""Doing what a job file says, and overriding it."""

import datetime
import json
import random
import re
from pathlib import Path

import pytest

import mdvrpsd_cli as mdvrpsd
from mdvrpsd_cli import InputError
from mdvrpsd_cli.api.job_files import load_job

from .job_files import DAY, INSTANCES, QUICK, STOPS, fill_in, job, printed, saved, settings, write_history


@pytest.fixture(autouse=True)
def stops(in_scratch_folder):
    Path("stops.csv").write_text(STOPS)


def test_it_holds_paths_and_reads_the_tables_afresh(cli):
    cli("info", "stops.csv", "--capacity", 90, "--break", "30@11:00-13:00", "--speed", 40, "--save-job", "job.yaml")
    fates = {name: name for name in ("id", "type", "x", "y", "delivery", "pickup")} | {"gate": "show"}
    keys = {"job_version": 1, "stops": "stops.csv", "capacity": 90, "break": "30@11:00-13:00", "speed": 40}
    assert saved() == keys | {"columns": {"stops": fates}}
    assert "# north" in Path("job.yaml").read_text()

    Path("stops.csv").write_text(STOPS + "F,customer,1,1,5,5,\n")
    facts = mdvrpsd.describe("job.yaml")
    assert (facts["customers"], facts["unread_columns"], facts["columns"][-1]["sample"]) == (6, ["gate"], "north")


def test_every_call_takes_one_and_writes_none_of_its_outputs():
    mdvrpsd.write_job("job.yaml", "stops.csv", capacity=90, iterations=60, outputs={"solve": {"out": "never.json"}})
    plan = mdvrpsd.solve(instance=Path("job.yaml"))
    mdvrpsd.write_plan("plan.csv", "job.yaml", plan)
    assert mdvrpsd.read_plan("plan.csv", "job.yaml").routes == plan.routes
    assert mdvrpsd.check("job.yaml", "plan.csv").feasible
    assert mdvrpsd.simulate("job.yaml", plan, scenarios=100).expected_cost >= plan.cost - 1e-9
    assert mdvrpsd.best_known("job.yaml", plan) is None
    mdvrpsd.write_sheets("sheets.html", "job.yaml", plan)
    mdvrpsd.write_instance("copy.yaml", "job.yaml")
    assert mdvrpsd.read("copy.yaml").capacity == mdvrpsd.read("job.yaml").capacity == 90
    assert mdvrpsd.read("job.yaml", capacity=70).capacity == 70
    assert not Path("never.json").exists()

    with pytest.raises(InputError, match="fleet is in memory"):
        mdvrpsd.write_job("job.yaml", "stops.csv", fleet=[{"capacity": 5}])
    with pytest.raises(TypeError, match="capacity"):
        mdvrpsd.write_job("job.yaml", "stops.csv", capacty=5)


def test_stops_may_be_a_name(cli, benchmarks):
    Path("jobs").mkdir()
    for name in ("example", "p01"):
        cli("info", name, "--save-job", "job.yaml")
        cli("info", "job.yaml", "--save-job", "jobs/job.yaml")
        assert saved("jobs/job.yaml")["stops"] == name
        assert mdvrpsd.read("jobs/job.yaml").ids == mdvrpsd.read(name).ids
    assert "best known" in cli("solve", "job.yaml", *QUICK).stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("time_limt: 3", "did you mean 'time_limit'"),
        ("recourse: optimum", "did you mean 'optimal'"),
        ("return_rule: hom", "did you mean 'home'"),
        ("algorithm: amvns", "did you mean 'amavns'"),
        ("parameters: {popsize: 3}", "did you mean 'pop_size'"),
        ("strict: ture", "did you mean 'true'"),
        ("speed: 40 km/h", "no number"),
        ("speed: -4", "above zero"),
        ("speed: [1, 2]", "one value"),
        ("vehicles: 2.5", "whole"),
        ("workers: 0", "from 1"),
        ("alpha: 90", "between 0 and 1"),
        ("break: soon", "break"),
        ("router: http://127.0.0.1:9", "names no router"),
        ("fleet: !!python/object/apply:os.getcwd []", "not supported"),
        ("fleet: f-{Date}.csv", "write {date}"),
        ("fleet: {date}", "quotes"),
        ("out: plan.csv", "kept by command"),
        ("outputs: {solv: {out: a.csv}}", "did you mean 'solve'"),
        ("outputs: {solve: {sheet: a.html}}", "did you mean 'sheets'"),
        ("columns: {stop: {x: x}}", "did you mean 'stops'"),
        ("columns: {stops: {gate: ignor}}", "did you mean 'ignore'"),
        ("columns: {stops: [gate]}", "Header: field"),
        ("capacity: 3", "twice"),
    ],
)
def test_a_mistake_gets_its_line_and_a_remedy(cli, line, message):
    error = cli("info", job(line), code=2).stderr
    assert "job.yaml, line 4" in error
    assert message in error


def test_it_is_told_by_its_version_key(cli):
    text = Path(job()).read_text()
    for name, encoding in [("a.txt", "utf-8"), ("b.yaml", "utf-16"), ("c.yaml", "utf-8-sig")]:
        Path(name).write_text(text, encoding=encoding)
        assert mdvrpsd.read(name).capacity == 90
    for changed, message in [("job_version: 2", "upgrade"), ("", "add the line `job_version: 1`")]:
        Path("job.yaml").write_text(text.replace("job_version: 1", changed))
        assert message in cli("info", "job.yaml", code=2).stderr

    with pytest.raises(InputError, match="is a job file"):
        mdvrpsd.list_runs({"name": "mine", "instances": ["c.yaml"], "algorithms": {"iterations": 5}})
    assert "is a job file" in cli("run", "c.yaml", code=2).stderr


def test_paths_follow_the_date_and_a_plan_knows_its_own(cli):
    Path("stops.csv").rename("orders-12.01.2027.csv")
    Path("orders-13.01.2027.csv").write_text(STOPS.replace("E,", "F,"))
    outputs = ["--out", f"{DAY}.json", "--out", "plans/{date}/plan.csv"]
    cli("solve", "orders-12.01.2027.csv", "--capacity", 90, *QUICK, "--date", DAY, *outputs, "--save-job", "job.yaml")
    assert saved()["stops"] == "orders-{date:%d.%m.%Y}.csv"
    assert saved()["outputs"] == {"solve": {"out": ["{date}.json", "plans/{date}/plan.csv"]}}
    assert "date" not in saved()

    error = cli("solve", "job.yaml", code=2).stderr
    assert "line 4" in error
    assert "mdvrpsd solve job.yaml --date today" in error
    cli("solve", "job.yaml", "--date", "2027-01-13")
    assert '"F"' in Path("2027-01-13.json").read_text()
    for day in (DAY, "2027-01-13"):
        cli("check", "job.yaml", f"plans/{day}/plan.csv")
        assert mdvrpsd.check("job.yaml", f"{day}.json").feasible
    cli("check", "job.yaml", f"{DAY}.json", "--date", "2027-01-13", code=1)


def test_a_plan_gives_its_date_without_a_job_file_too():
    from mdvrpsd_cli.api.inputs import planned_job

    plan = mdvrpsd.solve("stops.csv", capacity=90, date=DAY, iterations=10)
    assert str(planned_job("stops.csv", plan, {"capacity": 90}).instance.date) == DAY


def test_a_plans_own_settings_win_and_a_bare_plan_gets_the_jobs(cli):
    write_history()
    job("history: past.csv", "alpha: 0.6", "recourse: optimal", "return_rule: home", "iterations: 60", "seed: 4")
    flags = ["--alpha", 0.55, "--recourse", "detour", "--return-rule", "nearest"]
    cli("solve", "job.yaml", *flags, "--out", "plan.json")
    found = printed(cli("simulate", "job.yaml", "plan.json", "--json", "--scenarios", 100))
    assert (found["settings"]["alpha"], found["settings"]["return_rule"]) == (0.55, "nearest")
    assert (found["recourse"], found["seed"]) == ("detour", 4)

    cli("solve", "job.yaml", "--pickup", "known", "--out", "known.json")
    assert settings(cli, "check", "job.yaml", "known.json")["pickup"] == "known"

    routes = [{"start": "W", "end": "W", "customers": [stop]} for stop in "ABCDE"]
    Path("bare.json").write_text(json.dumps({"routes": routes}))
    risk = mdvrpsd.simulate("job.yaml", "bare.json", scenarios=100)
    assert (risk.recourse, risk.model.alpha, risk.model.return_rule) == ("optimal", 0.6, "home")


@pytest.mark.parametrize(
    ("lines", "flags", "expected"),
    [
        (["alpha: 0.9", "recourse: optimal", "objective: expected"], [], {"pickup": "known", "recourse": None}),
        (["alpha: 0.6", "recourse: optimal"], ["--pickup", "random"], {"alpha": 0.6, "recourse": "optimal"}),
        (["pickup_cv: 0.2", "alpha: 0.6", "recourse: split"], ["--pickup", "known"], {"pickup": "known"}),
        (["pickup: known"], ["--alpha", "0.6"], {"pickup": "random"}),
        (["pickup_cv: 0.2"], ["--dispersion", "2"], {"dispersion": 2, "pickup_cv": None}),
        (["dispersion: 2"], ["--pickup-cv", "0.1"], {"dispersion": None, "pickup_cv": 0.1}),
        (["time_limit: 0.001"], [], {"time_limit": None, "iterations": 3}),
        (["seed: 5"], ["--seed", "1"], {"seed": 1}),
        (["pickup: random", "objective: expected", "workers: 2"], ["--algorithm", "amavns"], {"objective": "distance"}),
        (["algorithm: amavns", "parameters: {pop_size: 4}"], ["--algorithm", "default"], {"parameters": None}),
        (["steady: true"], [], {"steady": None}),
    ],
)
def test_flags_override_it_as_the_user_means(cli, lines, flags, expected):
    found = settings(cli, "solve", job(*lines), "--iterations", 3, *flags)
    assert {name: found.get(name) for name in expected} == expected


def test_a_job_can_be_strict(cli):
    Path("stops.csv").write_text(STOPS.replace("22,9", "22000,9000"))
    assert printed(cli("info", job(), "--json"))["warnings"]
    assert "--strict" in cli("info", job("strict: true"), code=2).stderr
    assert mdvrpsd.read("job.yaml", strict=False).customer_count == 5


def test_no_output_replaces_an_input(cli):
    write_history()
    for output in ("stops.csv", "past.csv"):
        assert (
            "also an input"
            in cli("solve", job("history: past.csv", "outputs:", f"  solve: {{out: {output}}}"), code=2).stderr
        )
    assert "also an input" in cli("convert", job(), "job.yaml", code=2).stderr
    assert (
        "also an input" in cli("convert", "stops.csv", "a.yaml", "--capacity", 9, "--save-job", "a.yaml", code=2).stderr
    )

    cli("convert", "job.yaml", "instance.yaml")
    assert "no job file" in cli("info", "instance.yaml", "--save-job", "instance.yaml", code=2).stderr
    assert Path("stops.csv").read_text() == STOPS


def test_a_filled_in_table_in_the_history_is_not_planned_over(cli):
    from mdvrpsd_cli.api.job_files import open_job
    from mdvrpsd_cli.api.job_outputs import require_harmless

    Path("days").mkdir()
    cli("solve", job(), *QUICK, "--out", "days/monday.csv")
    for history in ("days", "days/*.csv"):
        _stops, keywords = open_job(load_job(job(f"history: {history}")), "solve", {"out": [Path("days/monday.csv")]})
        require_harmless("solve", keywords)
    fill_in("days/monday.csv", {"A": 20})
    assert "has been filled in" in cli("solve", "job.yaml", "--out", "days/monday.csv", code=2).stderr


def test_the_manuals_example(cli):
    page = (INSTANCES.parent / "docs" / "job-file.md").read_text(encoding="utf-8")
    for name, content in re.findall(r"```(?:csv|yaml) (\S+)\n(.*?)```", page, re.DOTALL):
        Path(name).write_text(content)
    for command in re.findall(r"(?m)^mdvrpsd (.*)", page):
        result = cli(*command.split())
    assert re.search(r"distance 20\.0+ in 2 routes", result.stdout)
    assert "north" in Path("plans/2027-01-12.html").read_text()


def test_a_rolling_trial_drives_the_jobs_history():
    draw = random.Random(1)
    days = [datetime.date(2026, 9, 1) + datetime.timedelta(number) for number in range(90)]
    rows = [f"{stop},{day},{draw.randint(10, 30)}" for day in days for stop in "ABCDE"]
    Path("past.csv").write_text("\n".join(["id,date,pickup", *rows]))
    trial = mdvrpsd.simulate(job("history: past.csv", "date: 2027-01-12", "scenarios: 100"), None, rolling=1)
    assert [day["date"] in map(str, days) for day in trial.days] == [True]
