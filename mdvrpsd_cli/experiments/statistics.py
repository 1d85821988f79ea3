"""Statistical tests that compare sets of runs. The runs are rows of the frame that `results` makes."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr, stdtrit

from ..model.job.distances import Floats
from .rank_tests import friedman_p, signed_rank_p

# Differences below this are the rounding of sums, so costs that agree to so many digits tie.
NOISE = 1e-9
TELLING_DIGITS = 9


@dataclass(frozen=True)
class Difference:
    """By how much one set of runs costs more than a baseline, in per cent of the baseline.

    `margin` is half a 95 % interval around the `mean`. It is NaN where nothing measures the noise.
    """

    pairs: int
    mean: float
    margin: float
    p_value: float  # of the t test
    wilcoxon: float = math.nan  # the p value of the signed-rank test

    @property
    def is_clear(self) -> bool:
        """Tell whether the interval leaves out zero."""
        return abs(self.mean) > self.margin


def paired_difference(runs: pd.DataFrame, baseline: pd.DataFrame, measure: str) -> Difference | None:
    """Compare runs with a baseline by a paired t test. Returns None if they have no instance and seed in common.

    The pairs are instances if there are several, and seeds otherwise. Simulated costs share their days, so their error
    does not average out over the pairs: it is measured on batches of days, and added.
    """
    baseline_measure = f"{measure} before"
    paired = runs.merge(baseline, on=["instance", "seed"], suffixes=("", " before"))
    paired = paired.dropna(subset=[measure, baseline_measure])
    if paired.empty:
        return None

    baseline_means = paired.groupby("instance")[baseline_measure].transform("mean")
    to_per_cent = 100 / baseline_means.clip(lower=1e-300)
    changes = (paired[measure] - paired[baseline_measure]) * to_per_cent
    if paired["instance"].nunique() > 1:
        changes = changes.groupby(paired["instance"]).mean()
    mean = float(changes.mean()) if abs(changes.mean()) > NOISE else 0.0

    samples = [changes.to_numpy()]
    batches = f"batches of {measure}"
    if batches in paired:
        batch_changes = np.array(paired[batches].tolist()) - np.array(paired[f"{batches} before"].tolist())
        samples.append((batch_changes * to_per_cent.to_numpy()[:, None]).mean(axis=0))

    margin, p_value = _t_test(mean, [sample for sample in samples if len(sample) > 1])
    return Difference(len(changes), mean, margin, p_value, _signed_rank_test(changes.to_numpy()))


def _t_test(mean: float, samples: list[Floats]) -> tuple[float, float]:
    """Return half the 95 % interval of a mean, and its p value. Each sample measures one source of its error.

    The errors are independent, so their variances add, with the degrees of freedom of Welch and Satterthwaite.
    """
    if not samples:
        return math.nan, math.nan
    variances = np.array([sample.var(ddof=1) / len(sample) for sample in samples])
    standard_error = math.sqrt(variances.sum())
    if standard_error < NOISE:
        return 0.0, (0.0 if mean else 1.0)

    freedoms = [len(sample) - 1 for sample in samples]
    freedom = variances.sum() ** 2 / (variances**2 / freedoms).sum()
    margin = stdtrit(freedom, 0.975) * standard_error
    p_value = 2 * stdtr(freedom, -abs(mean) / standard_error)
    return float(margin), float(p_value)


def _signed_rank_test(changes: Floats) -> float:
    """Return the p value of Wilcoxon's test that the changes centre on zero, or NaN for a single change."""
    if len(changes) < 2:
        return math.nan
    return signed_rank_p(changes.round(TELLING_DIGITS))


def holm(p_values: list[float]) -> list[float]:
    """Correct p values for their number, by the method of Holm (1979). A NaN is no test, and stays NaN.

    Of m values the smallest is multiplied by m, the next by m − 1, and so on, and none may fall below the one before.
    """
    values = np.array(p_values, float)
    test_count = np.isfinite(values).sum()
    ascending = np.argsort(values)[:test_count]  # NaNs are sorted last.
    multiplied = values[ascending] * np.arange(test_count, 0, -1)

    corrected = np.full(len(values), math.nan)
    corrected[ascending] = np.minimum(np.maximum.accumulate(multiplied), 1)
    return list(corrected.tolist())


def costs_by_algorithm(runs: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Return the mean costs, with a column for each algorithm and a row for each instance.

    If there is only one instance, the rows are its seeds. A mean with a failed run in it is infinite.
    """
    block = "instance" if runs["instance"].nunique() > 1 else "seed"
    costs = runs[measure].where(runs["status"] == "done").fillna(math.inf)
    groups = costs.groupby([runs[block], runs["algorithm"]], sort=False)
    means = groups.agg(lambda group: group.sum() / len(group))
    # The order is restored afterwards, since pandas 2 mislabels the columns if it is told not to sort them.
    table = means.unstack().reindex(index=runs[block].unique(), columns=runs["algorithm"].unique())
    return table.round(TELLING_DIGITS)


def friedman(costs: pd.DataFrame) -> tuple[pd.Series, float]:
    """Return the algorithms' mean ranks over the rows, and the chance of such differences among equals.

    The chance is NaN if there is one row only, if a cost is missing, or if all tie in every row.
    """
    ranks = costs.rank(axis=1)
    p_value = math.nan
    if len(ranks) > 1 and ranks.notna().all(axis=None) and (ranks.nunique(axis=1) > 1).any():
        p_value = friedman_p(ranks.to_numpy())
    return ranks.mean(), p_value
