"""One run gives each chance and each number of minutes once, whichever output it is read in."""

import json
import re
from pathlib import Path

import pytest

from .builders import write

STOPS = """id,type,x,y,pickup_mean,window
D,depot,0,0,,06:00-18:00
A,,30,0,3,08:00-08:08
B,,30,20,3,08:00-08:28
C,,10,20,3,08:00-08:50
"""
JOB = ("stops.csv", "--capacity", 11, "--vehicles", 1, "--speed", 60, "--max-duration", 115)
VARYING = ("--travel-cv", 0.2, "--recourse", "detour")
DAY = "route,stop,type,id,collected,done_at\n1,0,start,D,,07:30\n1,1,customer,A,3,08:05\n1,2,customer,B,,\n"
DAY += "1,3,customer,C,,\n1,4,end,D,,\n"


@pytest.fixture(autouse=True)
def job_files(in_scratch_folder):
    write("stops.csv", STOPS)
    write("day.csv", DAY)


def text_of(name):
    return " ".join(re.sub("<[^>]*>", " ", Path(name).read_text(encoding="utf-8")).split())


def assert_report_has(figures, expected_cost, late_chances):
    page = text_of("report.html")
    assert 0 < figures["late_chance"] < 1 and 0 < figures["overtime_chance"] < 1
    assert f"late on {100 * figures['late_chance']:.1f} % of days" in page
    assert f"adds up to {figures['mean_lateness']:.1f} minutes" in page
    assert f"overtime on {100 * figures['overtime_chance']:.1f} % of days" in page
    assert f"averages {figures['mean_overtime']:.1f} minutes" in page
    assert f"{expected_cost:.2f} on an average day" in page
    for customer, chance in late_chances.items():
        assert f"{customer} 1 {100 * chance:.2f}" in page


@pytest.mark.parametrize("prices", [(), ("--late-cost", 2)])
@pytest.mark.parametrize("command", [("solve", *JOB), ("replan", JOB[0], "day.csv", *JOB[1:], "--at", "08:10")])
def test_a_search_has_one_set_of_figures(cli, command, prices):
    outputs = ("--out", "plan.json", "--report", "report.html", "--sheets", "sheets.html")
    shown = cli(*command, *VARYING, *prices, "--iterations", 200, *outputs).stdout
    document = json.loads(Path("plan.json").read_text())
    figures = document["punctuality"]

    assert f"Lateness: somewhere on {100 * figures['late_chance']:.1f} % of days" in shown
    assert f"Overtime: on {100 * figures['overtime_chance']:.1f} % of days" in shown
    assert f"Expected cost: {document['expected_cost']:.2f}" in shown
    assert ("expected_cost_interval" in document) == bool(prices)
    assert_report_has(figures, document["expected_cost"], figures["customer_late_chances"])

    likely_times = [re.findall(r"likely \S+", text_of(name)) for name in ("report.html", "sheets.html")]
    assert likely_times[0] == likely_times[1] != []


def test_a_simulation_has_one_set_of_figures(cli):
    command = ("simulate", JOB[0], "day.csv", *JOB[1:], *VARYING)
    figures = json.loads(cli(*command, "--json", "--report", "report.html").stdout)
    late_chances = {stop["id"]: stop["late_chance"] for stop in figures["customers"] if stop["late_chance"]}
    assert_report_has(figures, figures["expected_cost"], late_chances)

    shown = cli(*command).stdout
    shares = [figures["late_chance"], figures["overtime_chance"], figures["customers"][0]["overflow_chance"]]
    for figure in (*(100 * share for share in shares), figures["mean_lateness"], figures["mean_overtime"]):
        assert f"{figure:.2f}" in shown


def test_traffic_alone_adds_to_the_expected_cost_where_lateness_has_a_price(cli):
    flags = ("--pickup", "known", "--travel-cv", 0.2, "--late-cost", 2)
    shown = cli("solve", *JOB, *flags, "--iterations", 200, "--out", "plan.json").stdout
    document = json.loads(Path("plan.json").read_text())
    lateness = 2 * document["punctuality"]["mean_lateness"]
    assert document["expected_cost"] == pytest.approx(document["distance"] + lateness, abs=0.05 * lateness)
    assert f"Expected cost: {document['expected_cost']:.2f} in traffic" in shown
