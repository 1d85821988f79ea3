"""Wilcoxon's and Friedman's tests, with exact p values even where there are ties.

SciPy's depend on its version, and are approximate for few cases, which is what experiments mostly have.
"""

import math
from itertools import permutations

import numpy as np
import pandas as pd
from scipy.special import chdtrc, ndtr

from ..model.job.distances import Floats, Integers

# Past these, counting would take more than a moment, and the usual approximations take over.
MOST_EXACT_PAIRS = 500
MOST_EXACT_STEPS = 1_000_000


def signed_rank_p(changes: Floats) -> float:
    """Return the two-sided p value of the test of Wilcoxon (1945) that the changes centre on zero.

    Zeros are left out, and changes of the same size share their mean rank.
    """
    changes = changes[changes != 0]
    ranks = pd.Series(abs(changes)).rank().to_numpy()
    smaller_sum = min(ranks[changes > 0].sum(), ranks[changes < 0].sum())
    if len(ranks) > MOST_EXACT_PAIRS:
        deviation = math.sqrt((ranks**2).sum() / 4)
        return float(2 * ndtr((smaller_sum - ranks.sum() / 2) / deviation))

    # These are the chances of each doubled sum up to the one seen, if a coin decides whether each rank counts.
    chances = np.zeros(round(2 * smaller_sum) + 1)
    chances[0] = 1
    for rank in _doubled(ranks):
        chances[rank:] += chances[:-rank]
        chances /= 2
    return min(float(2 * chances.sum()), 1.0)


def friedman_p(ranks: Floats) -> float:
    """Return the p value of the test of Friedman (1937) that the columns are alike. Each row ranks them."""
    exact = _counted_friedman_p(_doubled(ranks))
    if exact is not None:
        return exact
    freedom = ranks.shape[1] - 1
    centred = ranks - ranks.mean()
    return float(chdtrc(freedom, freedom * (centred.sum(axis=0) ** 2).sum() / (centred**2).sum()))


def _counted_friedman_p(ranks: Integers) -> float | None:
    """Return the chance of rank sums so far apart if every row is shuffled, or None if that is too much to count."""
    column_count = ranks.shape[1]
    sums = np.sort(ranks[:1])
    chances = np.ones(1)
    steps = 0
    for row in ranks[1:]:
        steps += len(sums) * math.factorial(column_count)
        if steps > MOST_EXACT_STEPS:
            return None
        orders = np.array(list(permutations(row.tolist())))
        # It does not matter which column has which sum, so sorting them merges many cases into one.
        cases = pd.DataFrame(np.sort(sums[:, None] + orders).reshape(-1, column_count))
        case_chances = pd.Series(np.repeat(chances / len(orders), len(orders)))
        merged = case_chances.groupby([cases[column] for column in cases]).sum()
        sums = merged.index.to_frame().to_numpy()
        chances = merged.to_numpy()

    is_as_far_apart = (sums**2).sum(axis=1) >= (ranks.sum(axis=0) ** 2).sum()
    return min(float(chances[is_as_far_apart].sum()), 1.0)


def _doubled(ranks: Floats) -> Integers:
    """Return twice the ranks, which makes whole numbers of the halves that ties give."""
    return (2 * ranks).astype(np.int64)
