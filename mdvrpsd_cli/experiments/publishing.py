"""Writing an experiment's tables and figures."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from ..formats.text.files import make_folder, write_atomically
from ..report.figures import draw_curves, draw_plans
from ..report.tables import Table, markdown_text
from .results import Results
from .tabulation import best_plans, contests, groups, result_tables

MOST_CURVES = 8  # that a reader can tell apart


def publish(results: Results, out: Path) -> tuple[Path, list[Table]]:
    """One page of Markdown with everything, and each table as CSV and LaTeX beside it."""
    config, tables = results.experiment.config, result_tables(results)
    folder = out / config.name
    make_folder(folder)
    versions = ", ".join(sorted(results.done["version"].unique())) if len(results.done) else ""
    page = [f"# {markdown_text(config.title or config.name)}", markdown_text(config.description)]
    page += [f"Written by `mdvrpsd tables` from runs of mdvrpsd {versions}, {len(config.seeds)} seeds a cell."]
    if len(results.done) and (stale := int(results.done["other_code"].sum())):
        page += [
            f"**{stale:,} of the {len(results.done):,} rows of results came from other code than wrote this page.**"
        ]
    for table in tables:
        write_atomically(folder / f"{table.name}.csv", table.csv())
        write_atomically(folder / f"{table.name}.tex", table.latex())
        heading, _, explanation = table.caption.partition(". ")
        page += [f"## {heading}", explanation and f"{explanation}.", table.markdown()]
    page += [f"![{path.stem}]({path.name})" for path in _draw_figures(results, folder)]
    if results.problems:
        page += ["## Runs without a result", "\n".join(f"- {markdown_text(problem)}" for problem in results.problems)]
    write_atomically(folder / "README.md", "\n\n".join(filter(None, page)) + "\n")
    return folder, tables


def draw_alpha_curves(results: Results, path: Path) -> None:
    """A panel for each measure's mean against α, with a line for each combination of the other factors."""
    numeric = results.done[~results.done["alpha"].isin(["", "mean"])]
    others = [name for name in results.varying if name != "alpha" and results.frame[name].nunique() > 1]
    over = ""
    # With a run missing, the means at different α would be of different instances.
    if "instance" in others and not results.problems and numeric.groupby(others).ngroups > MOST_CURVES:
        others.remove("instance")
        over = f", mean of {numeric['instance'].nunique()} instances"
    panels: dict[str, dict[str, tuple[list[float], list[float]]]] = {}
    for measure in results.measures:
        for cell, rows in groups(numeric, others):
            means = rows.groupby(rows["alpha"].astype(float))[measure].mean()
            label = ", ".join(f"{name} {value}" if "φ" in name else value for name, value in cell.items())
            quantity = "planned distance" if measure == "distance" else measure
            panels.setdefault(quantity + over, {})[label] = (list(means.index), list(means))
    draw_curves(path, panels, "α")


def _steps(run: Any) -> dict[str, tuple[list[float], list[float]]]:
    """A run's best cost so far, to its end."""
    points = [*run["convergence"], (run["iterations"], run["convergence"][-1][1])]
    return {"": ([at for at, _ in points for _ in range(2)][1:], [cost for _, cost in points for _ in range(2)][:-1])}


def _profile(costs: Any) -> dict[str, tuple[list[float], list[float]]]:
    """Dolan and Moré's (2002), as steps."""
    excess = 100 * (costs.div(costs.min(axis=1).clip(lower=1e-300), axis=0).clip(lower=1) - 1)
    edges = np.unique([0, *excess.to_numpy()[np.isfinite(excess.to_numpy())]])
    across = np.repeat([*edges, 1.05 * edges[-1] or 1], 2)[1:-1].tolist()
    return {
        name: (across, np.repeat([(own <= edge).mean() for edge in edges], 2).tolist()) for name, own in excess.items()
    }


def _draw_figures(results: Results, folder: Path) -> list[Path]:
    paths, plans = [], list(best_plans(results))
    for subject in results.experiment.subjects:
        panels = [
            (f"{', '.join(cell.values())}: {best['distance']:.2f}", best["plan"])
            for cell, best in plans
            if cell["instance"] == subject.label
        ]
        if panels:
            safe_name = re.sub(r"[^\w-]", lambda found: f"_{ord(found[0]):x}", subject.label)[:60]
            paths.append(folder / f"routes-{safe_name}.png")
            draw_plans(paths[-1], subject.instance, panels[:12])
            curves = [(cell, best) for cell, best in plans if cell["instance"] == subject.label and best["convergence"]]
            if curves:
                paths.append(folder / f"convergence-{safe_name}.png")
                draw_curves(
                    paths[-1],
                    {", ".join(cell.values()): _steps(best) for cell, best in curves[:12]},
                    "iterations (AMAVNS: generations)",
                )
    if profiles := {", ".join(cell.values()): _profile(costs) for cell, costs in contests(results) if len(costs) > 1}:
        paths.append(folder / "performance-profile.png")
        shown = {
            f"share of cases within it{', ' * bool(name)}{name}": curves for name, curves in list(profiles.items())[:12]
        }
        draw_curves(paths[-1], shown, "% above the best algorithm's cost")
    if len(set(results.done["alpha"]) - {"", "mean"}) > 2:
        paths.append(folder / "alpha.png")
        draw_alpha_curves(results, paths[-1])
    return paths
