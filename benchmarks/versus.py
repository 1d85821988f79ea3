"""Quality against PyVRP in the same time."""

import math
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from mdvrpsd_cli.report.figures import draw_curves

from .subjects import HUGE, SHAPES, THOUSANDS, collection
from .trials import OURS, PEER, Bench

Row = tuple[str, str, str]  # the measure, our figure and PyVRP's
BOTH = (OURS, PEER)
LIMITS = (0.3, 1.0, 2.0, 10.0)


def cordeau(bench: Bench, short: bool, out: Path) -> Iterator[Row]:
    """PyVRP does not plan for its limit, so its shorter runs are the beginnings of its longest."""
    names, limits = collection("cordeau"), LIMITS[:2] if short else LIMITS
    longest = bench.run(names, limits[-1], BOTH)
    peer = longest[longest["solver"] == PEER]
    curves: dict[str, tuple[list[float], list[float]]] = {solver: (list(limits), []) for solver in BOTH}
    for limit in limits:
        gaps = {OURS: bench.run(names, limit)["gap"], PEER: peer["gap"]}
        if limit < limits[-1]:
            gaps[PEER] = peer["trace"].map(
                lambda trace, end=limit: min((gap for at, gap in trace if at <= end), default=math.inf)
            )
        for solver in BOTH:
            curves[solver][1].append(_finite(gaps[solver]).mean())
        ours, theirs = (f"{_finite(gaps[solver]).mean():.3f} %{_failures(gaps[solver])}" for solver in BOTH)
        yield f"Cordeau's 33, mean gap at {limit:g} s", ours, theirs
    draw_curves(
        out / "gap-against-time.png", {"mean gap to the best known, %": curves}, "seconds on one core", logarithmic=True
    )


def dethloff(bench: Bench, short: bool, out: Path) -> Iterator[Row]:
    runs = bench.run(collection("dethloff"), 0.3 if short else 1.0, BOTH)
    matched = runs.groupby(["solver", "seed"])["matched"].sum()
    ours, theirs = (", ".join(map(str, matched[solver])) for solver in BOTH)
    yield f"Dethloff's 40 at {runs['limit'].max():g} s, best known reached, by seed", ours, theirs


def shapes(bench: Bench, short: bool, out: Path) -> Iterator[Row]:
    yield from mean_costs(bench.run(list(SHAPES), 1.0 if short else 3.0, BOTH), "300, ")


def thousand(bench: Bench, short: bool, out: Path) -> Iterator[Row]:
    yield from mean_costs(bench.run(list(THOUSANDS), 5.0 if short else 30.0, BOTH))


def ten_thousand(bench: Bench, short: bool, out: Path) -> Iterator[Row]:
    if not short:
        yield from mean_costs(bench.run(list(HUGE), 120.0, BOTH))


def mean_gaps(runs: pd.DataFrame) -> tuple[str, str]:
    gaps = [runs.loc[runs["solver"] == solver, "gap"] for solver in BOTH]
    ours, theirs = (f"{_finite(own).mean():.3f} %{_failures(own)}" for own in gaps)
    return ours, theirs


def mean_costs(runs: pd.DataFrame, prefix: str = "") -> Iterator[Row]:
    for name, own in runs.groupby("instance", sort=False):
        costs = {solver: own.loc[own["solver"] == solver, "cost"] for solver in BOTH}
        ours, theirs = (_finite(costs[solver]).mean() for solver in BOTH)
        yield (
            f"{prefix}{name}: mean cost at {own['limit'].max():g} s",
            f"{ours:.1f} ({100 * (ours / theirs - 1):+.2f} %){_failures(costs[OURS])}",
            f"{theirs:.1f}{_failures(costs[PEER])}",
        )


def _finite(values: pd.Series) -> pd.Series:
    return values[values < math.inf]


def _failures(values: pd.Series) -> str:
    failed = len(values) - len(_finite(values))
    return f", leaving out {failed} of {len(values)} runs with no feasible plan" if failed else ""
