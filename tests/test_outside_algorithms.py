"""Other people's algorithms in the runner, and the statistics that compare them."""

import sys
from pathlib import Path

import pandas as pd
import pytest

import mdvrpsd_cli as m
from mdvrpsd_cli.experiments.statistics import friedman, holm, paired_difference

from .builders import write
from .test_manual import blocks

JOB = """capacity: 9
depots: [{id: D, x: 0, y: 0}]
customers: [{id: A, x: 3, y: 4, delivery: 6}, {id: B, x: 0, y: 7, delivery: 6}]
"""
CODE = """
import os, time
import helper
from mdvrpsd_cli import Plan, Route

open("imported", "w").close()
def boasting(instance, options, seed, budget):
    return Plan(tuple(Route("D", "D", (name,)) for name in "AB"), distance=1.0, cost=1.0)
def overloading(*_):
    return Plan((Route("D", "D", ("A", "B")),))
def raising(*_):
    return 1 / 0
def crashing(*_):
    os.abort()
def sleeping(*_):
    time.sleep(60)
def forgetting(*_):
    pass
"""


def config(*algorithms):
    write("job.yaml", JOB)
    return {"name": "own", "instances": ["job.yaml"], "algorithms": list(algorithms)}


def test_the_page_goes_from_a_file_to_a_table(cli):
    for _, name, text in blocks("docs/your-algorithm.md"):
        write(name, text) if name else cli(*text.split()[1:])
    folder = Path("runs/tables/contest")
    ranks = pd.read_csv(folder / "ranks.csv")
    tests = pd.read_csv(folder / "by-algorithm.csv")
    assert ranks.iloc[-1][["algorithm", "mean rank"]].tolist() == ["greedy", 3]
    assert tests.iloc[0]["difference %"] > 5
    assert (tests.iloc[0]["Wilcoxon p"], tests.iloc[0]["Wilcoxon p (Holm)"]) == (0.25, 0.5)
    assert "greedy" in (folder / "summary.tex").read_text(encoding="utf-8")
    assert (folder / "performance-profile.png").exists()


def test_only_routes_are_believed_and_every_failure_is_recorded():
    write("mine.py", CODE), write("helper.py", "")
    said = {
        "overloading": "not feasible: route 1 leaves with deliveries of 12",
        "raising": "ZeroDivisionError",
        "crashing": "signal 6",
        "sleeping": "overran",
        "forgetting": "not a Plan",
    }
    found = m.run(
        config(*({"python": f"mine:{name}", "time_limit": 0.1} for name in ("boasting", *said))), allow_code=True
    )
    assert found["own"].runs["distance"].dropna().tolist() == [24]
    for problem, cause in zip(found["own"].problems, said.values(), strict=True):
        assert cause in problem


def test_code_runs_only_when_allowed_and_a_change_is_noticed():
    write("mine.py", CODE), write("helper.py", "")
    boasting = config({"python": "mine:boasting"})
    with pytest.raises(m.InputError, match="--allow-code"):
        m.run(boasting)
    assert not m.list_runs(boasting)[0]["stored"]
    assert not Path("imported").exists()
    m.run(boasting, allow_code=True, jobs=1)
    Path("imported").unlink()
    assert m.list_runs(boasting)[0]["stored"]
    assert m.tables("own")["own"].runs["distance"].tolist() == [24]
    assert not Path("imported").exists()
    write("helper.py", "FASTER = True")
    assert not m.list_runs(boasting)[0]["stored"]


def test_a_command():
    write("solver.py", "import sys\nassert 'DEMAND_SECTION' in open(sys.argv[2]).read() and sys.argv[1] == '1'\n")
    silent = {"label": "silent", "command": [sys.executable, "solver.py", "{seed}"], "format": "vrplib"}
    writing = {"label": "writing", "command": ["sh", "-c", "printf 'Route #1: 1\\nRoute #2: 2\\n' > {plan}"]}
    found = m.run(config(silent, writing), allow_code=True)["own"]
    assert found.runs["distance"].dropna().tolist() == [24]
    assert "it wrote no plan" in found.problems[0]


@pytest.mark.parametrize(
    ("algorithm", "said"),
    [
        ({"python": "absent:f"}, "no module 'absent'"),
        ({"python": "f()"}, "module:function"),
        ({"command": ["absent"]}, "no program"),
    ],
)
def test_what_cannot_be_run_is_refused_at_once(algorithm, said):
    with pytest.raises(m.InputError, match=said):
        m.list_runs(config(algorithm))
    with pytest.raises(m.InputError, match="not given random pickups or the return rule balanced"):
        m.list_runs({"instances": ["example"], "algorithms": ["pyvrp"]})


def test_the_statistics_by_hand():
    assert holm([0.01, 0.04, 0.03, float("nan")])[:3] == pytest.approx([0.03, 0.06, 0.06])
    # Six differences of one sign: 2 of the 64 ways to sign them are as extreme.
    runs = pd.DataFrame({"instance": "one", "seed": range(6), "cost": 100.0})
    assert paired_difference(runs.assign(cost=[101, 102, 103, 104, 105, 106]), runs, "cost").wilcoxon == pytest.approx(
        2 / 64
    )
    # The same order four times: each later row has one chance in six of repeating the first.
    ranks, p_value = friedman(pd.DataFrame({"a": [1] * 4, "b": [2] * 4, "c": [float("inf")] * 4}))
    assert (ranks.tolist(), p_value) == ([1, 2, 3], pytest.approx(6**-3))
