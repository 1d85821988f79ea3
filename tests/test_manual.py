"""The manual's commands run as they are printed, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

import mdvrpsd_cli as m

from .builders import ROOT, write
from .test_dispatching import rows_of, save

PAGES = [ROOT / "README.md", ROOT / "results/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"(?s)```(\w+) ?(\S*)\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"))


def fill_in_first_stops(plan, day):
    rows = rows_of(plan)
    save(day, [row | {"collected": 250, "done_at": "10:20"} if row["stop"] == "1" else row for row in rows])


def test_the_planners_guide(cli):
    for _, name, text in blocks("docs/planner.md"):
        if name:
            write(name, text)
            continue
        if "--steady" in text:
            write("job.yaml", Path("job.yaml").read_text(encoding="utf-8").replace("delivery: 180", "delivery: 260"))
        if "replan" in text:
            fill_in_first_stops("steady.csv", "monday.csv")
        for line in text.replace("\\\n", " ").splitlines():
            cli(*shlex.split(line, comments=True)[1:])
    job = m.read("job.yaml")
    assert (job.delivery.sum(), job.pickup.sum(), job.warnings) == (2880, 2100, ())
    routes = m.read_plan("steady.csv", job).routes
    assert len(routes) == 2 and [route.customers[0] for route in m.read_plan("rest.csv", job).routes] == [
        f"{route.customers[0]} (route {route.number} is here)" for route in routes
    ]
    assert sorted(stop for route in routes for stop in route.customers) == [f"S{number}" for number in range(1, 7)]
    assert all(job.delivery[route.stops(job)].sum() <= 1600 for route in routes)
    assert "4 Mill Lane" in Path("sheets.html").read_text(encoding="utf-8")
    assert "lorry" in Path("bakery.html").read_text(encoding="utf-8")
    (day,) = m.read_plan("day.json").routes
    assert (len(day.customers), bool(day.calls)) == (6, True)
    assert "--depot" in cli("solve", "orders.csv", code=2).stderr


def test_the_readmes_first_command(cli):
    (_, name, sheet), (_, _, command), *_ = blocks("README.md")
    assert sheet == Path(ROOT, name).read_text(encoding="utf-8")
    assert "in 3 routes" in cli(*(ROOT / word if word == name else word for word in shlex.split(command)[1:])).stdout
    assert "Corner shop" in Path("day.html").read_text(encoding="utf-8")


def test_the_yaml_example(cli):
    ((name, text),) = [(name, text) for _, name, text in blocks("docs/formats.md") if name]
    assert "Cost: 41.50" in cli("solve", write(name, text)).stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / (target or page.name)
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
