"""An experiment's tables of results.

A factor is something that runs may differ in, such as the algorithm or α, and a level is one of its values. A setting
is one level of each of several factors.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from ..report.tables import Table
from .config import Config
from .results import Results, done_rows
from .statistics import costs_by_algorithm, friedman, holm, paired_difference

Cells = dict[str, Any]  # a table's row or a part of one, by heading

HEADINGS = {"return_rule": "rule", "alpha": "α", "dispersion": "planned φ"}  # where they are not the factors' names
LEAST_P_SHOWN = 0.001
FEWEST_ALGORITHMS_TO_RANK = 3


class BestRun(NamedTuple):
    """The row of the run that has the cheapest plan in one setting."""

    setting: Cells
    row: pd.Series


def result_tables(results: Results) -> list[Table]:
    """Return all of the experiment's tables that have any rows, in the order in which they are shown."""
    config = results.experiment.config
    tables = [
        _overview(results),
        _summary(results),
        *[_comparison(results, factor) for factor in config.compare if results.varies(factor)],
        _ranks(results),
        _quotations(config),
        _best_routes(results),
    ]
    return [table for table in tables if table.rows]


def grouped_by(runs: pd.DataFrame, factors: list[str]) -> Iterator[tuple[Cells, pd.DataFrame]]:
    """Yield each setting of these factors, by their headings, with its runs. Without factors there is one group."""
    if not factors:
        yield {}, runs
        return
    headings = [HEADINGS.get(factor, factor) for factor in factors]
    for levels, group in runs.groupby(factors, sort=False):
        yield dict(zip(headings, levels, strict=True)), group


def split_by_level(runs: pd.DataFrame, factor: str) -> dict[Any, pd.DataFrame]:
    """Return the runs at each level of one factor, in the order in which the levels first appear."""
    return dict(iter(runs.groupby(factor, sort=False)))


def best_runs(results: Results) -> list[BestRun]:
    """Return the run with the cheapest plan in each setting, on the instances that are marked `plot`."""
    marked = [subject.label for subject in results.experiment.subjects if subject.plot]
    done = results.done
    done = done[done["instance"].isin(marked)]

    best = []
    # A run has one plan, whichever policies it is evaluated under.
    for setting, runs in grouped_by(done, results.factors(without=("recourse",))):
        plan_costs = runs["plan"].map(lambda plan: plan.cost)
        best.append(BestRun(setting, runs.loc[plan_costs.idxmin()]))
    return best


def contests(results: Results) -> Iterator[tuple[Cells, pd.DataFrame]]:
    """Yield each setting in which several algorithms meet, with their costs as `costs_by_algorithm` gives them.

    They are judged by the last of the measures that they have, which takes in the most. One observed day is left to
    chance, and does not count.
    """
    for setting, runs in grouped_by(results.frame, results.factors(without=("instance", "algorithm"))):
        if runs["algorithm"].nunique() > 1 and (runs["status"] == "done").any():
            measures = [name for name in results.measures if name != "observed" and runs[name].notna().any()]
            yield setting, costs_by_algorithm(runs, measures[-1])


def _overview(results: Results) -> Table:
    """Sum up the gaps to the best-known costs over all instances, if several have one."""
    rows = []
    with_gaps = results.done.dropna(subset="gap") if "gap" in results.frame else results.done[:0]
    if with_gaps["instance"].nunique() > 1:
        any_below_best_known = (with_gaps["gap"] < 0).any()
        for setting, runs in grouped_by(with_gaps, results.factors(without=("instance",))):
            rows.append(setting | _overview_cells(runs, any_below_best_known))
    return Table("overview", "Gaps to the best-known costs", rows)


def _overview_cells(runs: pd.DataFrame, count_those_below: bool) -> Cells:
    by_instance = runs.groupby("instance")
    best_gaps = by_instance["gap"].min()
    cells = {
        "instances": len(best_gaps),
        "mean of best gaps %": best_gaps.mean(),
        "largest best gap %": best_gaps.max(),
        "mean gap %": by_instance["gap"].mean().mean(),
        "best known reached": int(by_instance["matched"].max().sum()),
    }
    if count_those_below:
        cells["below it"] = int((best_gaps < 0).sum())
    cells["time s"] = runs["seconds"].mean()
    return cells


def _summary(results: Results) -> Table:
    """Sum up the seeds of each setting in one row."""
    rows = []
    for row, runs in grouped_by(results.frame, results.factors()):
        done = done_rows(runs)
        row["runs"] = len(done) if len(done) == len(runs) else f"{len(done)} of {len(runs)}"
        if len(done):
            row |= _summary_cells(done, results)
        rows.append(row)
    return Table("summary", "Results. Best, mean and worst are planned distances; vehicles and time are means", rows)


def _summary_cells(done: pd.DataFrame, results: Results) -> Cells:
    distances = done["distance"]
    cells = {"best": distances.min(), "mean": distances.mean(), "worst": distances.max()}
    cells |= _gap_cells(done)
    cells |= _bound_cells(done)
    for measure in results.measures_besides_distance:
        cells[f"{measure} best"] = done[measure].min()
        cells[f"{measure} mean"] = done[measure].mean()
    cells |= _failure_cells(done)

    if "skipped" in done:
        cells["skipped"] = done["skipped"].mean()
    if (results.frame["return_rule"] == "nearest").any():  # Only that rule can leave a depot short of vehicles.
        cells["imbalance"] = done["imbalance"].mean()
    cells["vehicles"] = done["vehicles"].mean()
    cells["time s"] = done["seconds"].mean()
    return cells


def _has_values(runs: pd.DataFrame, column: str) -> bool:
    return column in runs and runs[column].notna().any()


def _gap_cells(done: pd.DataFrame) -> Cells:
    if not _has_values(done, "gap"):
        return {}
    return {"best known": done["best_known"].max(), "best gap %": done["gap"].min(), "mean gap %": done["gap"].mean()}


def _bound_cells(done: pd.DataFrame) -> Cells:
    if not _has_values(done, "lower_bound"):
        return {}
    return {
        "lower bound": done["lower_bound"].max(),
        "is the optimum": "yes" if done["bound_is_optimum"].all() else "no",
        "best above it %": done["gap_to_bound"].min(),
        "mean above it %": done["gap_to_bound"].mean(),
    }


def _failure_cells(done: pd.DataFrame) -> Cells:
    if "failure_chance" not in done:
        return {}
    extra_vehicles = done["second_stage_vehicles"]
    their_failures = done["second_stage_failures"]
    cells = {"failure %": 100 * done["failure_chance"].mean(), "extra vehicles": extra_vehicles.mean()}
    if extra_vehicles.any() and their_failures.notna().all():
        cells["of which fail %"] = 100 * their_failures.sum() / extra_vehicles.sum()
    return cells


def _comparison(results: Results, factor: str) -> Table:
    """Compare the levels of one factor, in each setting of the others and by each measure."""
    measures = results.measures
    if factor in ("alpha", "recourse"):  # These are chosen for what the day costs, and not for the planned distance.
        measures = results.measures_besides_distance or measures

    rows = []
    for setting, runs in grouped_by(results.done, results.factors(without=("instance", factor))):
        if runs.empty:
            continue
        for measure in measures:
            rows += [setting | cells for cells in _differences(runs, factor, measure)]

    for test in ("p", "Wilcoxon p"):
        corrected_values = holm([row[test] for row in rows])
        for row, corrected in zip(rows, corrected_values, strict=True):
            row[test] = _p_value_text(row[test])
            row[f"{test} (Holm)"] = _p_value_text(corrected)

    caption = f"By {HEADINGS.get(factor, factor)}. Mean paired differences with 95 % intervals; negative is cheaper"
    return Table(f"by-{factor.replace('_', '-')}", caption, rows)


def _differences(runs: pd.DataFrame, factor: str, measure: str) -> Iterator[Cells]:
    """Yield each level's difference to the first level, or for α to the level with the least mean."""
    runs_by_level = split_by_level(runs, factor)
    baseline = next(iter(runs_by_level))
    if factor == "alpha":
        baseline = runs.groupby(factor, sort=False)[measure].mean().idxmin()

    for level, level_runs in runs_by_level.items():
        if level == baseline:
            continue
        difference = paired_difference(level_runs, runs_by_level[baseline], measure)
        if difference is None:
            continue
        yield {
            "measure": measure,
            HEADINGS.get(factor, factor): level,
            "against": baseline,
            "pairs": difference.pairs,
            "difference %": difference.mean,
            "from": difference.mean - difference.margin,
            "to": difference.mean + difference.margin,
            "p": difference.p_value,
            "Wilcoxon p": difference.wilcoxon,
        }


def _p_value_text(p_value: float) -> str:
    if math.isnan(p_value):
        return ""
    return f"<{LEAST_P_SHOWN}" if p_value < LEAST_P_SHOWN else f"{p_value:.3f}"


def _ranks(results: Results) -> Table:
    rows = []
    for setting, costs in contests(results):
        if len(costs.columns) < FEWEST_ALGORITHMS_TO_RANK:
            continue
        mean_ranks, p_value = friedman(costs)
        test_cells = {"blocks": len(costs), "Friedman p": _p_value_text(p_value)}
        for algorithm, rank in mean_ranks.sort_values(kind="stable").items():
            rows.append(setting | {"algorithm": algorithm, "mean rank": rank} | test_cells)
    return Table("ranks", "Friedman ranks. 1 is the cheapest, and an algorithm that failed comes last", rows)


def _quotations(config: Config) -> Table:
    rows = [{"what": quotation.what, "figure (quoted)": quotation.figure} for quotation in config.quoted]
    return Table("quoted", "Figures quoted from the paper, not measured here", rows)


def _best_routes(results: Results) -> Table:
    rows = []
    for best in best_runs(results):
        for number, route in enumerate(best.row["plan"].routes, 1):
            stops = " ".join(route.customers)
            rows.append(best.setting | {"route": number, "start": route.start, "stops": stops, "end": route.end})
    return Table("routes", "The shortest plans' routes", rows)
