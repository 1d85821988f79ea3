"""An experiment's result tables."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..report.tables import Table
from .results import Results
from .statistics import costs_by_algorithm, friedman, holm, paired_difference

HEADINGS = {"return_rule": "rule", "alpha": "α", "dispersion": "planned φ"}


def result_tables(results: Results) -> list[Table]:
    config = results.experiment.config
    tables = [_overview(results), _summary(results)]
    tables += [_comparison(results, factor) for factor in config.compare if results.frame[factor].nunique() > 1]
    tables += [_ranks(results)]
    quoted = [{"what": quotation.what, "figure (quoted)": quotation.figure} for quotation in config.quoted]
    tables += [Table("quoted", "Figures quoted from the paper, not measured here", quoted), _best_routes(results)]
    return [table for table in tables if table.rows]


def groups(frame: pd.DataFrame, factors: list[str]) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """Each combination of the factors, under their headings, with its rows."""
    for values, rows in frame.groupby(factors, sort=False) if factors else [((), frame)]:
        yield {HEADINGS.get(name, name): value for name, value in zip(factors, values, strict=True)}, rows


def best_plans(results: Results) -> Iterator[tuple[dict[str, Any], pd.Series]]:
    """The cheapest plan of each cell, on the instances marked `plot`."""
    marked = [subject.label for subject in results.experiment.subjects if subject.plot]
    done = results.done[results.done["instance"].isin(marked)]
    for cell, rows in groups(done, [factor for factor in results.varying if factor != "recourse"]):
        yield cell, rows.loc[rows["plan"].map(lambda plan: plan.cost).idxmin()]


def _summary(results: Results) -> Table:
    table = []
    for row, runs in groups(results.frame, results.varying):
        done = runs[runs["status"] == "done"]
        row["runs"] = len(done) if len(done) == len(runs) else f"{len(done)} of {len(runs)}"
        if len(done):
            row |= {"best": done["distance"].min(), "mean": done["distance"].mean(), "worst": done["distance"].max()}
            if "gap" in done and done["gap"].notna().any():
                row |= {
                    "best known": done["best_known"].max(),
                    "best gap %": done["gap"].min(),
                    "mean gap %": done["gap"].mean(),
                }
            row |= _bound_cells(done)
            for measure in results.measures[1:]:
                row |= {f"{measure} best": done[measure].min(), f"{measure} mean": done[measure].mean()}
            if "failure_chance" in done:
                row |= {
                    "failure %": 100 * done["failure_chance"].mean(),
                    "extra vehicles": done["second_stage_vehicles"].mean(),
                }
                if done["second_stage_vehicles"].any() and done["second_stage_failures"].notna().all():
                    row["of which fail %"] = (
                        100 * done["second_stage_failures"].sum() / done["second_stage_vehicles"].sum()
                    )
            if "skipped" in done:
                row["skipped"] = done["skipped"].mean()
            if (results.frame["return_rule"] == "nearest").any():
                row["imbalance"] = done["imbalance"].mean()
            row |= {"vehicles": done["vehicles"].mean(), "time s": done["seconds"].mean()}
        table.append(row)
    return Table("summary", "Results. Best, mean and worst are planned distances; vehicles and time are means", table)


def _bound_cells(done: pd.DataFrame) -> dict[str, Any]:
    if "lower_bound" not in done or done["lower_bound"].isna().all():
        return {}
    gaps, is_optimum = done["gap_to_bound"], "yes" if done["bound_is_optimum"].all() else "no"
    cells = {"lower bound": done["lower_bound"].max(), "is the optimum": is_optimum}
    return cells | {"best above it %": gaps.min(), "mean above it %": gaps.mean()}


def _overview(results: Results) -> Table:
    table = []
    known = results.done.dropna(subset="gap") if "gap" in results.done else results.done[:0]
    for row, runs in groups(known, results.varying[1:]) if known["instance"].nunique() > 1 else ():
        by_instance = runs.groupby("instance")
        best = by_instance["gap"].min()
        row |= {"instances": len(best), "mean of best gaps %": best.mean(), "largest best gap %": best.max()}
        row |= {
            "mean gap %": by_instance["gap"].mean().mean(),
            "best known reached": int(by_instance["matched"].max().sum()),
        }
        row |= {"below it": int((best < 0).sum())} if (known["gap"] < 0).any() else {}
        table.append(row | {"time s": runs["seconds"].mean()})
    return Table("overview", "Gaps to the best-known costs", table)


def _comparison(results: Results, factor: str) -> Table:
    """Each level against the first; for α, against the one with the least mean."""
    table, heading = list[dict[str, Any]](), HEADINGS.get(factor, factor)
    measures = results.measures[1:] if factor in ("alpha", "recourse") and results.measures[1:] else results.measures
    for cell, runs in groups(results.done, [name for name in results.varying if name not in ("instance", factor)]):
        levels = dict(iter(runs.groupby(factor, sort=False)))
        for measure in measures if levels else ():
            base = (
                runs.groupby(factor, sort=False)[measure].mean().idxmin() if factor == "alpha" else next(iter(levels))
            )
            for level, rows in levels.items():
                if level != base and (found := paired_difference(rows, levels[base], measure)):
                    row = cell | {"measure": measure, heading: level, "against": base, "pairs": found.pairs}
                    row |= {
                        "difference %": found.mean,
                        "from": found.mean - found.margin,
                        "to": found.mean + found.margin,
                    }
                    table.append(row | {"p": found.p_value, "Wilcoxon p": found.wilcoxon})
    for test in ("p", "Wilcoxon p"):
        for row, corrected in zip(table, holm([row[test] for row in table]), strict=True):
            row |= {test: _p_text(row[test]), f"{test} (Holm)": _p_text(corrected)}
    caption = f"By {heading}. Mean paired differences with 95 % intervals; negative is cheaper"
    return Table(f"by-{factor.replace('_', '-')}", caption, table)


def _p_text(value: float) -> str:
    return "<0.001" if value < 0.001 else f"{value:.3f}".replace("nan", "")


def contests(results: Results) -> Iterator[tuple[dict[str, Any], pd.DataFrame]]:
    """For each setting in which several algorithms meet: their costs, by the last of the measures."""
    for cell, runs in groups(results.frame, results.varying[2:]):
        if runs["algorithm"].nunique() > 1 and (runs["status"] == "done").any():
            measure = [name for name in results.measures if runs[name].notna().any() and name != "observed"][-1]
            yield cell, costs_by_algorithm(runs, measure)


def _ranks(results: Results) -> Table:
    table = []
    for cell, costs in contests(results):
        if costs.shape[1] > 2:
            ranks, p_value = friedman(costs)
            test = {"blocks": len(costs), "Friedman p": _p_text(p_value)}
            table += [
                cell | {"algorithm": name, "mean rank": rank} | test for name, rank in ranks.sort_values().items()
            ]
    return Table("ranks", "Friedman ranks. 1 is the cheapest, and an algorithm that failed comes last", table)


def _best_routes(results: Results) -> Table:
    table = []
    for cell, best in best_plans(results):
        for number, route in enumerate(best["plan"].routes, 1):
            table.append(
                cell | {"route": number, "start": route.start, "stops": " ".join(route.customers), "end": route.end}
            )
    return Table("routes", "The shortest plans' routes", table)
