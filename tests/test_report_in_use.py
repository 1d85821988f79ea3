"""The report's map, search and table in a browser, and the sheets on paper."""

import re
from pathlib import Path

import pytest

import mdvrpsd_cli as m
from mdvrpsd_cli.model.plan.route import Call, Route

from .builders import write

A4_WIDTH = 688  # in pixels, less the margins
SHOPS = 400
STOPS_A_ROUTE = 10


def opened(browser, file, width=1100):
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.on("pageerror", lambda error: pytest.fail(str(error)))
    page.goto(Path(file).resolve().as_uri())
    return page


def shops_in_rows(count, **options):
    """Return a job with its shops a kilometre apart, in rows of 20, and a minute to a kilometre."""
    names = {394: "Café Müller", 395: "Bäckerei Großkreuz"}
    rows = [
        f"S{shop},{names.get(shop, 'Shop')},customer,{shop % 20 + 1},{shop // 20},1,08:00-12:00; 13:00-18:00"
        for shop in range(count)
    ]
    table = "\n".join(["id,name,type,x,y,delivery,window", "D,Dépôt Nord,depot,0,0,,08:00-20:00", *rows])
    return m.read(write("shops.csv", table), capacity=200, speed=60, **options)


@pytest.fixture
def report(browser):
    """Open the report of 40 routes, each of which reloads after its fourth stop."""
    routes = [
        Route("D", "D", tuple(f"S{first + stop}" for stop in range(STOPS_A_ROUTE)), calls=(Call(4, "D"),))
        for first in range(0, SHOPS, STOPS_A_ROUTE)
    ]
    m.write_report("r.html", shops_in_rows(SHOPS, max_trips=2), m.Plan(tuple(routes)))
    return opened(browser, "r.html")


def styles(page, selector, name):
    return page.eval_on_selector_all(selector, f"all => all.map(node => getComputedStyle(node).{name})")


def test_a_picked_route_is_numbered_by_trip_and_the_others_fade(report):
    report.locator('#map [data-route="23"] polyline').first.dispatch_event("click")
    assert report.locator("#numbers text").all_text_contents() == [str(stop) for stop in range(1, 11)]
    colours = styles(report, "#numbers circle", "fill")
    assert colours == [colours[0]] * 4 + [colours[-1]] * 6
    assert colours[0] != colours[-1]
    assert styles(report, "#map .found .trip", "color") == [colours[0], colours[-1]]
    assert report.locator("#trips .key").all_inner_texts() == ["trip 1: stops 1–4", "trip 2: stops 5–10"]
    assert set(styles(report, '#labels [data-of="23"]', "opacity")) == {"1"}
    assert set(styles(report, '#labels [data-of="24"]', "opacity")) == {"0.25"}

    report.click("#zoom-reset")
    assert report.locator("#numbers text").count() == 0
    assert set(styles(report, "#labels text", "opacity")) == {"1"}


def test_search_ignores_accents_and_leads_to_the_row(report):
    report.fill("#search", "depot nord")
    assert report.inner_text("#found") == "D Dépôt Nord: depot"
    report.fill("#search", "backerei grosskreuz")
    assert report.inner_text("#found").startswith("S395 ")

    # Its route drives 22.0 km out, 3 along, 23.6 back to reload, and 24.2 out again.
    report.fill("#search", "CAFE MULLER")
    assert report.inner_text("#found") == "S394 Café Müller: at 09:13, stop 5 of route 40"
    for row in ("#timeline .lane.sought", "#routes-table .sought"):
        box = report.locator(row).locator("xpath=ancestor::*[@class='scroll']").bounding_box()
        assert 0 < report.locator(row).bounding_box()["y"] - box["y"] < box["height"]
    report.press("#search", "Enter")
    report.wait_for_url("**#stop-40-5")
    assert "S394" in report.inner_text(".sheet .sought")
    assert 0 < report.locator(".sheet .sought").bounding_box()["y"] < 800


def test_the_routes_table_sorts(report):
    def column(number):
        return [float(cell) for cell in report.locator(f"#routes-table td:nth-child({number})").all_inner_texts()]

    distance_of = dict(zip(column(1), column(4), strict=True))
    assert min(distance_of.values()) < 100 < max(distance_of.values())  # As text, these would be in another order.
    for is_descending in (False, True):
        report.click("#routes-table th:has-text('distance') button")
        assert column(4) == sorted(distance_of.values(), reverse=is_descending)
        assert dict(zip(column(1), column(4), strict=True)) == distance_of


def test_on_paper_the_head_names_the_route_and_hours_stand_beside_the_time(browser):
    job = shops_in_rows(90)
    m.write_sheets("s.html", job, m.Plan((Route("D", "D", job.ids[:90], number=7),)))
    page = opened(browser, "s.html", A4_WIDTH)
    page.emulate_media(media="print")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) > 1
    assert page.inner_text("thead").startswith("Route 7")  # A browser repeats this on each page.

    time = page.locator("#stop-7-1 .time").bounding_box()
    hours = page.locator("#stop-7-1 .open span")
    assert hours.all_inner_texts() == ["08:00–12:00", "13:00–18:00"]
    assert hours.first.bounding_box()["x"] > time["x"] + time["width"]
    assert hours.first.bounding_box()["height"] < 14


@pytest.mark.parametrize(
    ("window", "rule"),
    [
        ("12:58-12:58", "None is planned. If you will be out at 13:30, take 45 min, to begin between 11:30 and 13:30."),
        ("13:20-13:20", "Take 45 min, to begin between 11:30 and 13:30."),
        ("16:00-17:00", None),
    ],
)
def test_the_break_s_rule_is_printed_wherever_it_may_apply(window, rule):
    stops = write("day.csv", f"id,type,x,y,delivery,window\nD,depot,0,0,,\nA,customer,30,0,1,{window}")
    job = m.read(stops, capacity=5, speed=60, **{"break": "45@11:30-13:30"})
    m.write_sheets("s.html", job, m.Plan((Route("D", "D", ("A",)),)))
    printed = re.findall("Break:</strong> (.*?)</p>", Path("s.html").read_text(encoding="utf-8"))
    assert printed == ([rule] if rule else [])
