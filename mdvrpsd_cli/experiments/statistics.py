"""Comparisons of sets of runs."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit


@dataclass(frozen=True)
class Difference:
    """In per cent of the baseline. `margin` is half a 95 % interval; it is NaN where nothing measures the noise."""

    pairs: int
    mean: float
    margin: float
    p_value: float
    wilcoxon: float = math.nan  # the signed-rank test's p value

    @property
    def is_clear(self) -> bool:
        return abs(self.mean) > self.margin


def paired_difference(runs: pd.DataFrame, baseline: pd.DataFrame, measure: str) -> Difference | None:
    """A paired t test. The pairs are instances if there are several, and seeds otherwise.

    Simulated costs share their days, so their error does not average out over the pairs: it is measured
    on batches of days, and added.
    """
    paired = runs.merge(baseline, on=["instance", "seed"], suffixes=("", " before")).dropna(
        subset=[measure, f"{measure} before"]
    )
    if paired.empty:
        return None
    scale = 100 / paired.groupby("instance")[f"{measure} before"].transform("mean").clip(lower=1e-300)
    changes = (paired[measure] - paired[f"{measure} before"]) * scale
    if paired["instance"].nunique() > 1:
        changes = changes.groupby(paired["instance"]).mean()
    samples = [changes.to_numpy()]
    if (batches := f"batches of {measure}") in paired:
        daily = np.array(paired[batches].tolist()) - np.array(paired[f"{batches} before"].tolist())
        samples.append((daily * scale.to_numpy()[:, None]).mean(axis=0))
    samples = [sample for sample in samples if len(sample) > 1]
    mean = float(changes.mean()) if abs(changes.mean()) > 1e-9 else 0.0
    wilcoxon = _signed_rank(changes.to_numpy())
    if not samples:
        return Difference(len(changes), mean, math.nan, math.nan)
    variances = np.array([sample.var(ddof=1) / len(sample) for sample in samples])
    error = math.sqrt(variances.sum())
    if error < 1e-9:
        return Difference(len(changes), mean, 0.0, 0.0 if mean else 1.0, wilcoxon)
    freedom = variances.sum() ** 2 / (variances**2 / [len(sample) - 1 for sample in samples]).sum()  # Welch
    margin, p_value = float(stdtrit(freedom, 0.975) * error), float(2 * stdtr(freedom, -abs(mean) / error))
    return Difference(len(changes), mean, margin, p_value, wilcoxon)


def _signed_rank(changes: np.ndarray) -> float:
    from scipy.stats import wilcoxon

    changes = changes.round(9)  # so that equal costs tie
    return math.nan if len(changes) < 2 else float(wilcoxon(changes).pvalue) if changes.any() else 1.0


def holm(p_values: list[float]) -> list[float]:
    """Corrected for their number. A NaN is no test."""
    values, corrected = np.array(p_values, float), np.full(len(p_values), math.nan)
    order = np.argsort(values)[: np.isfinite(values).sum()]
    corrected[order] = np.minimum(np.maximum.accumulate(values[order] * np.arange(len(order), 0, -1)), 1)
    return list(corrected.tolist())


def costs_by_algorithm(runs: pd.DataFrame, measure: str) -> pd.DataFrame:
    """A row for each instance, or with one instance for each seed. A mean with a failed run in it is infinite."""
    block = "instance" if runs["instance"].nunique() > 1 else "seed"
    costs = runs[measure].where(runs["status"] == "done").fillna(math.inf)
    means = costs.groupby([runs[block], runs["algorithm"]], sort=False).agg(lambda own: own.sum() / len(own))
    return means.unstack(sort=False).round(9)


def friedman(costs: pd.DataFrame) -> tuple[pd.Series, float]:
    """The algorithms' mean ranks, and the chance of such differences among equals."""
    from scipy.stats import friedmanchisquare

    ranks = costs.rank(axis=1)
    differ = len(ranks) > 1 and (ranks.nunique(axis=1) > 1).any()
    return ranks.mean(), float(friedmanchisquare(*ranks.to_numpy().T).pvalue) if differ else math.nan
