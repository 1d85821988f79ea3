"""The manual's commands run as they are printed, and its links lead somewhere."""

import csv
import re
import shlex
from pathlib import Path

import pytest

import mdvrpsd_cli as m

from .builders import ROOT, write

PAGES = [ROOT / "README.md", ROOT / "results/README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"(?s)```(\w+) ?(\S*)\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"))


def fill_in_half(plan, day):
    header, *rows = csv.reader(Path(plan).read_text(encoding="utf-8-sig").splitlines())
    for row in [row for row in rows if row[header.index("type")] == "customer"][::2]:
        row[header.index("collected")] = "250"
    with Path(day).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *rows])


def test_the_planners_guide(cli):
    for _, name, text in blocks("docs/planner.md"):
        if name:
            write(name, text)
            continue
        if "monday.csv" in text:
            fill_in_half("plan.csv", "monday.csv")
        for line in text.replace("\\\n", " ").splitlines():
            cli(*shlex.split(line, comments=True)[1:])
    job = m.read("job.yaml")
    assert (job.delivery.sum(), job.pickup.sum(), job.warnings) == (3000, 2100, ())
    routes = m.read_plan("plan.csv", job).routes
    assert sorted(stop for route in routes for stop in route.customers) == [f"S{number}" for number in range(1, 7)]
    assert all(job.delivery[route.stops(job)].sum() <= 1500 for route in routes)
    assert "4 Mill Lane" in Path("sheets.html").read_text(encoding="utf-8")
    assert "lorry" in Path("bakery.html").read_text(encoding="utf-8")
    (day,) = m.read_plan("day.json").routes
    assert (len(day.customers), bool(day.calls)) == (6, True)
    assert "--depot" in cli("solve", "orders.csv", code=2).stderr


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
