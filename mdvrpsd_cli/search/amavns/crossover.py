"""Order crossover (section 2.4, figure 6)."""

import numpy as np
from numpy.typing import NDArray

Chromosomes = NDArray[np.uint32]


def order_crossover(firsts: Chromosomes, seconds: Chromosomes, cuts: NDArray[np.int64]) -> Chromosomes:
    """For each row: the first parent's slice between the two cuts, then the rest in the second parent's order."""
    rows, positions = np.arange(len(firsts))[:, None], np.arange(firsts.shape[1])
    in_slice = (positions >= cuts.min(axis=1)[:, None]) & (positions <= cuts.max(axis=1)[:, None])
    taken = np.empty_like(in_slice)
    taken[rows, firsts] = in_slice
    return np.hstack([firsts, seconds])[np.hstack([in_slice, ~taken[rows, seconds]])].reshape(firsts.shape)


def pair_mates(count: int) -> NDArray[np.int64]:
    """Parents drawn in turn pair off, so that each pair has two children. An odd one out mates with the first."""
    return (np.arange(count) ^ 1) % count
