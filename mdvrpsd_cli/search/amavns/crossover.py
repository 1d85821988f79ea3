"""Order crossover (section 2.4, figure 6)."""

import numpy as np
from numpy.typing import NDArray


def order_crossover(firsts: NDArray[np.uint32], seconds: NDArray[np.uint32], cuts: NDArray[np.int64]) -> NDArray[np.uint32]:
    """For each row: the first parent's slice between the two cuts, then the rest in the second parent's order."""
    count = firsts.shape[1]
    in_first, in_second = firsts.argsort(axis=1), seconds.argsort(axis=1)
    sliced = (in_first >= cuts.min(axis=1)[:, None]) & (in_first <= cuts.max(axis=1)[:, None])
    return np.where(sliced, in_first, count + in_second).argsort(axis=1).astype(np.uint32)
