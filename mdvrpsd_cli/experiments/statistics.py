"""Paired comparisons of two sets of runs."""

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
    if not samples:
        return Difference(len(changes), mean, math.nan, math.nan)
    variances = np.array([sample.var(ddof=1) / len(sample) for sample in samples])
    error = math.sqrt(variances.sum())
    if error < 1e-9:
        return Difference(len(changes), mean, 0.0, 0.0 if mean else 1.0)
    freedom = variances.sum() ** 2 / (variances**2 / [len(sample) - 1 for sample in samples]).sum()  # Welch
    return Difference(
        len(changes), mean, float(stdtrit(freedom, 0.975) * error), float(2 * stdtr(freedom, -abs(mean) / error))
    )
