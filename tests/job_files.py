"""A small table of stops, and short ways to write a job file for it and to read what came of that."""

import csv
import json
import random
from pathlib import Path

import yaml

INSTANCES = Path(__file__).parent.parent / "instances"
STOPS = """\
id,type,x,y,delivery,pickup,gate
W,depot,0,0,,,
V,depot,20,5,,,
A,customer,4,7,30,20,north
B,customer,9,2,25,35,
C,customer,-3,8,20,30,
D,customer,-6,-5,35,15,
E,customer,22,9,10,25,
"""
QUICK = ("--iterations", "60")
DAY = "2027-01-12"


def job(*lines, name="job.yaml"):
    Path(name).write_text("\n".join(["job_version: 1", "stops: stops.csv", "capacity: 90", *lines, ""]))
    return name


def saved(name="job.yaml"):
    return yaml.safe_load(Path(name).read_text(encoding="utf-8"))


def printed(result):
    return json.loads(result.stdout)


def settings(cli, *arguments):
    return printed(cli(*arguments, "--json"))["settings"]


def write_history(name="past.csv"):
    draw = random.Random(1)
    rows = [f"{stop},2027-01-{day:02},{draw.randint(10, 30)}" for day in range(1, 11) for stop in "ABCDE"]
    Path(name).write_text("\n".join(["id,date,pickup", *rows]))


def fill_in(table, amounts):
    with Path(table).open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    with Path(table).open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(row | {"collected": amounts.get(row["id"], "")} for row in rows)
