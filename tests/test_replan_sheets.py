"""What a replan tells the drivers and the dispatcher, and what is said of lateness at a price."""

import html
import re
from pathlib import Path

import pytest

import mdvrpsd_cli as m
from mdvrpsd_cli.model.plan.groups import CANCELLED, CLOSED, Status
from mdvrpsd_cli.model.plan.route import Call, Route
from mdvrpsd_cli.model.plan.standing import Vehicle
from mdvrpsd_cli.report.plan_tables import moves_table
from mdvrpsd_cli.report.summaries import steadiness_lines

from .builders import DATA, write
from .test_report_in_use import A4_WIDTH, opened

HAND_OVER = (DATA / "changes" / "hand_over.csv", DATA / "changes" / "hand_over_day.csv")
HAND_OVER_FLAGS = (
    *("--capacity", 1100, "--vehicles", 2, "--speed", 30, "--max-duration", 330, "--max-trips", "any"),
    *("--pickup-cv", 0.4, "--alpha", 0.6, "--recourse", "optimal", "--at", "12:00", "--iterations", 500),
)
# The shops lie along a road, on which a kilometre takes a minute.
ROAD = """id,name,type,x,y,delivery (kg),pickup (kg),window,address,Phone
D,Yard,depot,0,0,,,08:00-20:00,,
A,Alpha,customer,10,0,10,5,,1 Road,0101
B,Bravo,customer,20,0,20,5,,2 Road,0102
C,Charlie,customer,30,0,30,5,,3 Road,0103
E,Echo,customer,40,0,40,5,,4 Road,0104
F,Foxtrot,customer,50,0,50,5,,5 Road,0105
G,<i>Golf,customer,60,0,60,5,,6 Road,0106
"""


def sheet_texts(file="s.html"):
    """Return each sheet's text by its route's number."""
    sheets = re.findall(r'(?s)<article[^>]* id="sheet-(\d+)"[^>]*>(.*?)</article>', Path(file).read_text("utf-8"))
    return {
        int(number): " ".join(html.unescape(re.sub("<.*?>", " ", re.sub("</?strong>", "", text))).split())
        for number, text in sheets
    }


def out_after(route, stop, **standing):
    """Return a vehicle that left this stop at 09:55 with 5 kg of pickups."""
    return Vehicle(route, None, "D", "D", stop=stop, aboard=(5.0,), left_at=595.0, **standing)


def going_on(number, customers, **route):
    return Route("D", "D", tuple(customers), f"vehicle of route {number}", number=number, **route)


def replan_at_ten(routes, vehicles, **plan):
    """Return the job and a replan of it, which must pass its check, and write the sheets."""
    job = m.read(write("road.csv", ROAD), capacity=200, speed=60, max_trips=3)
    waiting = sum(len(route.customers) for route in routes) + len(plan.get("skipped", ()))
    settings = {"waiting": waiting, "start_time": 600.0, "allow_skips": True}
    replan = m.Plan(tuple(routes), standing=tuple(vehicles), settings=settings, **plan)
    assert m.check(job, replan).feasible
    m.write_sheets("s.html", job, replan)
    return job, replan


def test_both_sheets_of_a_hand_over_say_what_goes_where_and_when():
    goods = {"carries": ("B", "C", "E"), "brings_back": ("C", "E"), "returns": {"F": (50.0,), "gone": (7.0,)}}
    handing_over = {"hands_over": 625.0, "leaves_goods_at": "D"}
    carrier = out_after(1, "A", towards="B", arrival=605.0, planned=(*"BCEF", "gone"), **goods, **handing_over)
    spare = Route("D", "D", ("C",), "vehicle", number=2)
    replan_at_ten([going_on(1, "B"), spare], [carrier], skipped=("E",), statuses={"F": Status(CANCELLED)})

    sheets = sheet_texts()
    for said in (
        "This sheet replaces the earlier one from 10:00.",
        "Now: You left A Alpha at 09:55. Drive on to B Bravo.",
        "Aboard: 147 kg of goods and 5 kg of pickups",
        "Skip: C Charlie (given to route 2). Skip: E Echo (left out). Skip: F Foxtrot, gone (cancelled).",
        "Bring back: 30 kg for C Charlie. Leave that at D Yard by 10:25, for route 2.",
        "Bring back: 40 kg for E Echo, 50 kg for F Foxtrot, 7 kg for gone. Leave that at D Yard;",
        "end 10:25 D Yard Leave here 127 kg",
    ):
        assert said in sheets[1]
    for said in (
        "Route 2 · spare vehicle",
        "New: 1 stop, from route 1.",
        "Take over: 30 kg for C Charlie. Route 1 brings that to D Yard by 10:25",
        "start 10:25 D Yard Load 30 kg, last stop first: C: 30 (from route 1)",
    ):
        assert said in sheets[2]
    assert "of route" not in sheets[1] + sheets[2]


def test_each_driver_learns_what_changed_or_that_nothing_did():
    vehicles = [
        out_after(1, "A", towards="B", arrival=605.0, planned=("B",), carries=("B",)),
        out_after(2, "A", towards="C", arrival=615.0, planned=("C",), returns={"C": (30.0,)}),
        out_after(3, "E", towards="F", arrival=605.0, planned=("E", "F"), carries=("E", "F"), brings_back=("E",)),
        Vehicle(4, None, "D", "D", planned=("G",)),
    ]
    routes = [going_on(1, "B"), going_on(2, ""), going_on(3, "FE", calls=(Call(1, "D"),))]
    statuses = {"C": Status(CANCELLED), "E": Status(CLOSED, 595.0)}
    job, replan = replan_at_ten(routes, vehicles, skipped=("G",), statuses=statuses)
    m.plot(job, replan, "map.png")

    sheets = sheet_texts()
    assert [number for number, text in sheets.items() if "No change:" in text] == [1]
    assert "You were heading for C Charlie; do not stop there now, but drive to D Yard." in sheets[2]
    assert "No stops, distance 50.0." in sheets[2]
    assert "Order: The stops are in a new order. Try again: E Echo (stop 2), which was closed at 09:55." in sheets[3]
    assert "Keep aboard: 40 kg for E Echo, to deliver after the call at D Yard." in sheets[3]
    assert "E: 40 (aboard already)" in sheets[3]
    assert "No stops left: Stay at D Yard. Skip: G <i>Golf (left out)." in sheets[4]
    assert "Unload: If still aboard, leave at D Yard: 60 kg for G <i>Golf." in sheets[4]


def test_a_breakdown_has_a_page_and_its_customers_can_be_found(browser):
    goods = {"F": (50.0,), "G": (60.0,)}
    broken = out_after(1, "E", broken=True, planned=("F", "G", "C"), carries=("F", "G"), returns=goods)
    other = out_after(2, "A", towards="B", arrival=605.0, planned=("B",), carries=("B",))
    job, replan = replan_at_ten([going_on(2, "BC", calls=(Call(1, "D"),))], [broken, other])
    sheet = sheet_texts()[1]
    assert sheet.startswith("Route 1 · broken down")
    assert "Stranded: 50 kg for F Foxtrot, 60 kg for G <i>Golf." in sheet
    assert "Skip: C Charlie (given to route 2)." in sheet
    assert "Aboard: 110 kg of goods and 5 kg of pickups." in sheet

    for media, width in (("screen", 390), ("print", A4_WIDTH)):
        page = opened(browser, "s.html", width)
        page.emulate_media(media=media)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) == 2

    m.write_report("r.html", job, replan)
    page = opened(browser, "r.html")
    page.fill("#search", "foxtrot")
    assert page.inner_text("#found").endswith("stranded, as route 1 broke down with its goods")
    assert page.locator("#stranded-table .sought td").all_inner_texts() == [
        "F",
        "Foxtrot",
        "50 kg",
        "1",
        "0105",
        "5 Road",
    ]
    across = {stop: float(page.get_attribute(f'#map .stop[data-id="{stop}"]', "cx")) for stop in "BCFG"}
    assert across["F"] - across["C"] == pytest.approx(2 * (across["C"] - across["B"]), abs=0.1)
    page.fill("#search", "route 1")
    assert page.inner_text("#found") == "Route 1: broken down after E Echo"


def test_the_van_with_600_kg_aboard(cli):
    printed = cli(
        "replan", *HAND_OVER, *HAND_OVER_FLAGS, "--sheets", "s.html", "--out", "p.json", "--out", "p.csv"
    ).stdout
    sheets = sheet_texts()
    assert "Aboard: 600 kg of goods and 330 kg of pickups" in sheets[1]
    assert "Aboard: 300 kg of goods and 400 kg of pickups" in sheets[2]

    kept = dict(m.read_plan("p.json").numbered)[1].customers
    assert "A5" not in kept
    assert re.search(r"Bring back: .*300 kg for A5 Echo\. Leave that at D Depot by \d\d:\d\d, for route 2\.", sheets[1])
    assert re.search(r"Take over: .*300 kg for A5 Echo\. Route 1 brings that to D Depot", sheets[2])
    assert re.search(r"New: .*A5 Echo \(stop \d\).*, from route 1\.", sheets[2])
    assert "300 kg for A5 Echo. Leave that at D Depot" in printed
    assert "vehicle of route" not in printed

    for saved in ("p.json", "p.csv"):
        cli("sheets", HAND_OVER[0], saved, *HAND_OVER_FLAGS[:10], "--out", "again.html")
        for number, text in sheet_texts("again.html").items():
            assert text.partition("stop time")[0] == sheets[number].partition("stop time")[0]


def test_who_is_late_by_how_much_and_at_what_cost(cli):
    # The van leaves at 08:00, is at A at 08:10 and at B at 08:20, and is back at 08:40.
    stops = "id,type,x,y,delivery,window,address,floor,Tel.\nD,depot,0,0,,08:00-20:00,,,\n"
    stops += "A,customer,10,0,1,08:00-08:30,1 Road,1,0101\nB,customer,20,0,1,08:00-08:08,2 Road,2,0102"
    write("fleet.csv", "vehicle,count,capacity,max_duration (min),overtime_cost\nvan,1,10,35,3")
    flags = ("--fleet", "fleet.csv", "--speed", 60, "--late-cost", 2, "--iterations", 200)
    printed = cli("solve", write("stops.csv", stops), *flags, "--sheets", "s.html", "--report", "r.html").stdout

    assert re.search(r"B +1 +08:08 +08:20 +12 min +24\.00 +0102 +2 Road", printed)
    assert "Cost: 79.00 = 40.00 for distance + 24.00 for lateness + 15.00 for overtime" in printed
    assert "Late (1): B by 12 min\nOvertime (1): 5 min on route 1" in printed
    assert "Lateness and overtime: none" not in printed
    assert re.search(r"Late: B \(stop \d\) by 12 min\. Overtime: 5 min\..* 08:20 12 min late B", sheet_texts()[1])
    report = Path("r.html").read_text(encoding="utf-8")
    assert "24.00 for lateness, 15.00 for overtime" in report
    assert re.search('data-place="B">.*08:08.*08:20.*12 min.*24.00.*0102', report)


def test_a_move_between_trips_is_listed():

    move = {"id": "A", "from": 1, "to": 1, "from_trip": 1, "to_trip": 2}
    plan = m.Plan((), steadiness={"move_must_save": 4.0, "moves": [move]})
    assert moves_table(plan).cells() == [["A", "1", "1", "1", "2"]]
    assert steadiness_lines(plan)[0].startswith("Steady: 0 stops moved to another route, and 1 to another trip;")
