"""The interface, as a data scientist would use it."""

import dataclasses
import inspect
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import mdvrpsd_cli as mdvrpsd
from mdvrpsd_cli import InputError, read, solve

from .builders import DATA, ROOT, plan, same_problem, write

STOPS = DATA / "small.csv"


@pytest.fixture
def frame():
    return pd.read_csv(STOPS, dtype={"id": str}, keep_default_na=False, na_values=[""])


def test_the_manuals_examples_run_as_a_script():
    examples = re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"))
    done = subprocess.run([sys.executable, write("examples.py", "\n".join(examples))], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert all(Path(name).stat().st_size for name in ("routes.png", "report.html", "plan.xlsx"))


def test_every_keyword_is_explained():
    for name in mdvrpsd.__all__:
        if inspect.isfunction(function := getattr(mdvrpsd, name)):
            explained = re.findall(r"(?m)^ {4}\**(\w+): \S", inspect.getdoc(function))
            assert explained == list(inspect.signature(function).parameters), name


@pytest.mark.parametrize(
    "shaped",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("id"),
        lambda frame: frame.set_index("id", drop=False),
        lambda frame: frame.set_index("id").rename_axis(None),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype({"lat": "float32", "type": "category"}),
        lambda frame: frame.to_dict("records"),
        lambda frame: [row.dropna().to_dict() for _, row in frame.iterrows()],
        lambda frame: frame.to_dict("list"),
        lambda frame: frame.to_records(index=False),
    ],
)
def test_a_table_reads_as_its_file(frame, shaped):
    assert same_problem(read(shaped(frame)), read(STOPS))


def test_a_table_gets_a_files_checks(frame):
    frame.loc[3, "delivery"] = -4
    with pytest.raises(InputError, match=r"stops, row 3: delivery is negative \(-4"):
        read(frame[::-1])
    for nonsense in (5, None, {"id": 1}, [1, 2], [], np.zeros(3), {"id": [1], "x": []}):
        with pytest.raises(InputError, match=r"^stops: "):
            read(nonsense)
    with pytest.raises(TypeError, match="did you mean 'capacity'"):
        solve(frame, capacty=5)


def test_distances_as_arrays_and_frames(frame):
    roads = pd.read_csv(DATA / "small-roads.csv", index_col=0, keep_default_na=False).loc[frame["id"], frame["id"]]
    pairs = roads.rename_axis(index="from", columns="to").stack().rename("distance")
    clean = read(STOPS, distances=DATA / "small-roads.csv")
    array = roads.to_numpy()
    for given in (roads[::-1], array, array.tolist(), pd.DataFrame(array), pairs.reset_index(), pairs.to_frame()):
        assert same_problem(read(frame, distances=given), clean)
    assert same_problem(read(read(STOPS), distances=array), clean)
    with pytest.raises(InputError, match=r"distances, row 0: .* negative"):
        read(frame, distances=-array)
    with pytest.raises(InputError, match="5"):
        read(frame, distances=array[1:, 1:])


def test_a_history_in_any_shape():
    days = np.array([[1, 5, 9], [3, np.nan, 11], [2, 7, 10], [2, 6, 10]])
    wide = pd.DataFrame(days, pd.date_range("2026-01-05", periods=4, name="date"), ["007", "NA", "C3"])
    visits = wide.rename_axis(columns="id").stack().dropna().rename("pickup").reset_index()
    for given in (days, days.T, wide, visits, visits[["id", "date", "pickup"]].to_numpy()):
        assert read(STOPS, history=given).pickup.tolist() == [2, 6, 10]


def test_numpy_scalars_are_numbers(frame):
    numbers = {"seed": 3, "iterations": 200, "workers": 1, "alpha": 0.9, "dispersion": 2.0, "capacity": 5000}
    scalars = {name: (np.int64 if type(value) is int else np.float32)(value) for name, value in numbers.items()}
    for name, options in (("plain", numbers), ("numpy", scalars)):
        made = solve(frame, **options)
        mdvrpsd.write_plan(f"{name}.json", made.planned_for, made)
    assert Path("plain.json").read_bytes() == Path("numpy.json").read_bytes()
    json.dumps(mdvrpsd.simulate(frame, made, scenarios=np.int32(50), seed=np.uint8(1)).as_dict())
    json.dumps(dataclasses.asdict(solve(frame, algorithm="amavns", parameters={"pop_size": np.int16(4)})))
    with pytest.raises(InputError, match="give a whole number"):
        solve(frame, seed=1.5)


def test_a_plans_frame_is_its_table_and_reads_back(frame):
    made = solve(frame)
    mdvrpsd.write_plan("plan.csv", frame, made)
    saved = pd.read_csv("plan.csv", dtype={"id": str}, keep_default_na=False)
    assert made.to_frame().to_dict("list").items() <= saved.to_dict("list").items()
    assert mdvrpsd.read_plan(made.to_frame(), frame).routes == made.routes
    with pytest.raises(InputError, match="check 'Z' in route 1"):
        plan("W1 Z W1").to_frame(read(frame))


def test_plotting_on_given_axes_leaves_the_rest_alone(frame):
    left, right = Figure().subplots(1, 2)
    assert mdvrpsd.plot(frame, solve(frame), ax=right) is right
    assert {"007", "NA", "W1"} <= {text.get_text() for text in right.texts}
    assert not left.has_data()


def test_calls_give_what_their_commands_print(cli):
    cli("solve", "example", "--iterations", 2000, "--out", "plan.json")
    printed = json.loads(cli("simulate", "example", "plan.json", "--recourse", "all", "--json").stdout)["policies"]
    risks = mdvrpsd.simulate("example", "plan.json", recourse="all")
    assert {policy: risk.as_dict() for policy, risk in risks.items()} == printed
    cli("sweep", "--alpha", "0.3,0.9", "--runs", 1, "--iterations", 500, "--out", "sweep.csv")
    found = mdvrpsd.sweep(alpha=np.array([0.3, 0.9]), runs=1, iterations=np.int64(500))
    assert found.table["mean total"].tolist() == pytest.approx(pd.read_csv("sweep.csv")["mean total"].tolist())
