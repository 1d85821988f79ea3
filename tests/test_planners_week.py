"""The planner's guide, followed as its firm would follow it through a week."""

import re
import shlex
from itertools import pairwise
from pathlib import Path

import pytest
import yaml

import mdvrpsd_cli as m

from .builders import write
from .test_dispatching import rows_of, save
from .test_manual import ROOT, blocks
from .test_replan_sheets import sheet_texts

# Each shop gives back this much more than the firm's table says.
SURPLUS = 1.2
USUAL_EMPTIES = {"S1": 300, "S2": 90, "S3": 650, "S4": 420, "S5": 380, "S6": 260}
SERVED = {
    "2027-01-11": {"S1": 620, "S2": 260, "S3": 800, "S4": 350, "S5": 540, "S6": 310},
    "2027-01-12": {"S2": 200, "S3": 760, "S5": 500},
    "2027-01-13": {"S1": 580, "S6": 330},
    "2027-01-14": {"S3": 820, "S4": 400, "S5": 560},
    "2027-01-15": {"S1": 700, "S2": 240, "S3": 900},
}


def stops_of(table):
    return {row["id"]: row for row in rows_of(table) if row["type"] == "customer"}


def close_the_day(day):
    rows = rows_of(f"plans/{day}.csv")
    for row in rows:
        if row["type"] == "customer":
            row["collected"] = SURPLUS * USUAL_EMPTIES[row["id"]]
    save(f"done/{day}.csv", rows)


def do_the_office_s_work_before(line):
    """Do by hand what the guide's prose says that the firm does before this command."""
    if "--steady" in line:
        write("orders.csv", Path("orders.csv").read_text().replace("S2,2027-01-11,180", "S2,2027-01-11,260"))
    days = list(SERVED)
    for yesterday, today in pairwise(days):
        if line == f"mdvrpsd solve firm.yaml --date {today}":
            close_the_day(yesterday)


def require_only_blanks_filled_in(written, edited):
    """The guide's job file must be the one that `init` writes, with its blanks filled in and some keys added."""
    for key, value in written.items():
        if isinstance(value, dict):
            require_only_blanks_filled_in(value, edited[key])
        else:
            assert key in edited
            assert value in (None, edited[key])


@pytest.fixture
def printed(cli):
    """Follow the guide, and return each command's result by its line."""
    results = {}
    for _, name, text in blocks("docs/planner.md"):
        if name == "firm.yaml":
            require_only_blanks_filled_in(yaml.safe_load(Path(name).read_bytes()), yaml.safe_load(text))
        if name:
            write(name, text)
            continue
        for line in text.splitlines():
            do_the_office_s_work_before(line)
            program, *arguments = shlex.split(line, comments=True)
            if program == "mkdir":
                Path(*arguments).mkdir()
            else:
                results[shlex.join(arguments)] = cli(*arguments)
    return results


def test_the_week(printed):
    for day, orders in SERVED.items():
        stops = stops_of(f"plans/{day}.csv")
        assert {shop: float(row["delivery"]) for shop, row in stops.items()} == orders
        assert {row["date"] for row in stops.values()} == {day}
        assert m.check("firm.yaml", f"plans/{day}.csv").feasible

        told = printed[f"solve firm.yaml --date {day}"].stderr
        assert told.count("note:") <= 5
        assert told.count("warning:") == (day == "2027-01-13")
    assert "shut on Wednesday 2027-01-13, and are left out with their orders: S4" in (
        printed["solve firm.yaml --date 2027-01-13"].stderr
    )

    # The market is visited on four days, and its forecast rises with each evening's table.
    days_at_market = [day for day, orders in SERVED.items() if "S3" in orders]
    means = [float(stops_of(f"plans/{day}.csv")["S3"]["pickup_mean"]) for day in days_at_market]
    assert means[0] == 650 < means[1] < means[2] < means[3] < SURPLUS * 650

    monday = m.read_plan("plans/2027-01-11.csv", "firm.yaml")
    assert len(monday.routes) == 2
    assert "4 Mill Lane" in Path("plans/2027-01-11-sheets.html").read_text(encoding="utf-8")
    assert set(stops_of("plans/2027-01-11-rest.csv")) == {"S3", "S6"}
    new_sheets = " ".join(sheet_texts("plans/2027-01-11-rest.html").values())
    quoted = re.findall(r"(?m)^> (.*)", (ROOT / "docs/planner.md").read_text(encoding="utf-8"))
    assert len(quoted) == 4
    assert all(line.replace("**", "") in new_sheets for line in quoted)
    assert "Try again: S3 Drinks market" in new_sheets

    (late,) = [result.stdout for line, result in printed.items() if "--late-cost" in line]
    assert re.search(r"S6 +Canteen +\d +14:00 +14:06 +6 min .* 9 Works Road", late)
    assert "6 min late" in Path("late.html").read_text(encoding="utf-8")

    assert "feasible" in printed["check firm.yaml usual.csv --date 2027-01-11"].stdout
    (one_van,) = m.read_plan("one-van.json").routes
    assert (len(one_van.customers), bool(one_van.calls)) == (6, True)
    assert [route.vehicle for route in m.read_plan("lorry.json").routes] == ["lorry"]


def test_a_date_that_was_only_the_forecast_s_picks_no_rows(cli):
    """A plan of all rows is judged on all rows, as are the dated plans of releases in which a date picked none."""
    write("stops.csv", "id,type,x,y,delivery,Delivery date\nW,depot,0,0,,\nA,,3,0,1,2027-01-11\nB,,0,4,1,2027-01-12\n")
    write(
        "past.csv", "id,date,pickup\n" + "".join(f"{shop},2027-01-0{day},2\n" for shop in "AB" for day in range(4, 9))
    )
    job = ("stops.csv", "--capacity", 9)
    cli("solve", *job, "--history", "past.csv", "--iterations", 100, "--out", "all.json", "--out", "all.csv")
    assert m.read_plan("all.json").settings["date"] == "2027-01-11"
    for plan in ("all.json", "all.csv"):
        assert "distance 12" in cli("check", *job, plan).stdout
        assert "distance 12" in cli("check", *job, plan, "--history", "past.csv").stdout

    cli("solve", *job, "--date", "2027-01-12", "--iterations", 100, "--out", "tuesday.csv")
    assert "distance 8" in cli("check", *job, "tuesday.csv").stdout


def test_a_dated_fleet_beside_an_instance():
    m.write_instance("job.yaml", write("stops.csv", "id,type,x,y,delivery\nW,depot,0,0,\nA,,3,0,1\n"), capacity=9)
    write("fleet.csv", "vehicle,capacity (t),Date\nvan,2,2027-01-11\nlorry,8,2027-01-12\n")
    job = m.read("job.yaml", fleet="fleet.csv", date="2027-01-12")
    assert [(vehicle.name, vehicle.capacity) for vehicle in job.types] == [("lorry", 8)]
    assert any("taken to be in t," in note for note in job.notes)


def test_a_steady_plan_that_still_holds_is_not_called_poor():
    morning = m.solve("example", iterations=2000)
    assert m.solve("example", initial=morning, steady=True, time_limit=0.5).warnings == ()


def save_daily_job(cli, *flags):
    write("shops.csv", "id,type,x,y\nW,depot,0,0\nA,,3,0\nB,,0,4\n")
    for day in (12, 13):
        write(f"orders {day}.01.2027.csv", f"id,delivery,pickup_mean\nA,{day},2\nB,1,2\n")
    job = ("shops.csv", "--orders", "orders 12.01.2027.csv", "--capacity", 20, "--iterations", 100)
    cli("solve", *job, *flags, "--save-job", "firm.yaml")


def test_orders_that_are_named_after_another_day_are_doubted(cli):
    save_daily_job(cli)
    cli("solve", "firm.yaml", "--date", "2027-01-12", "--strict")
    told = cli("solve", "firm.yaml", "--date", "2027-01-13", "--strict", code=2).stderr
    remedy = "orders: orders {date:%d.%m.%Y}.csv"
    assert f"write {remedy};" in told
    write("firm.yaml", re.sub("orders: .*csv.*", lambda _: remedy, Path("firm.yaml").read_text(encoding="utf-8")))
    assert m.read("firm.yaml", date="2027-01-13", strict=True).delivery.tolist() == [13, 1]


def test_a_saved_initial_plan_follows_the_day(cli):
    save_daily_job(cli, "--date", "2027-01-12", "--alpha", 0.95, "--out", "2027-01-12.csv")
    cli("solve", "firm.yaml", "--initial", "2027-01-12.csv", "--steady", "--save-job", "firm.yaml")
    saved = yaml.safe_load(Path("firm.yaml").read_bytes())
    assert (saved["initial"], saved["alpha"]) == ("{date}.csv", 0.95)


def test_a_table_that_was_filled_in_where_it_lies_is_kept(cli):
    save_daily_job(cli, "--date", "2027-01-12", "--out", "2027-01-12.csv")
    save("2027-01-12.csv", [row | {"collected": 3} for row in rows_of("2027-01-12.csv")])
    assert "has been filled in" in cli("solve", "firm.yaml", "--date", "2027-01-12", code=2).stderr
    assert stops_of("2027-01-12.csv")["A"]["collected"] == "3"


def test_a_rolling_trial_takes_one_day_s_orders(cli):
    save_daily_job(cli, "--date", "2027-01-12")
    records = [f"{shop},2026-12-{day:02},2\n" for shop in "AB" for day in range(1, 31)]
    write("past.csv", "id,date,pickup\n" + "".join(records))
    trial = m.simulate("firm.yaml", None, rolling=3, backtest="past.csv", date="2027-01-13", scenarios=100)
    assert trial.real_cost == pytest.approx(12)


def test_a_renamed_column_is_offered_its_old_field():
    sheet = "id,type,x,y,delivery,{}\nW,depot,0,0,,\nA,,3,0,1,40\nB,,0,4,1,55\n"
    m.write_job("firm.yaml", write("stops.csv", sheet.format("Leer (kg)")), capacity=99, column="pickup=Leer (kg)")
    write("stops.csv", sheet.format("Zurück (kg)"))
    (warning,) = m.read("firm.yaml").warnings
    assert "'Leer (kg)' has gone, and 'Zurück (kg)' is new" in warning
    (line,) = re.findall("`(.*)`", warning)
    write("firm.yaml", re.sub(r"Leer \(kg\): .*", line, Path("firm.yaml").read_text(encoding="utf-8")))
    assert m.read("firm.yaml", strict=True).pickup.tolist() == [40, 55]
