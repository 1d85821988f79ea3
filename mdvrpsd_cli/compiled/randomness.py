"""Random numbers for compiled code: SplitMix64 on a record's `random_state`, so each thread has its own."""

import numpy as np

from .decorators import Record, inlined


@inlined
def uniform(owner: Record) -> float:
    """A number in [0, 1)."""
    owner.random_state += np.uint64(0x9E3779B97F4A7C15)
    bits = owner.random_state
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inlined
def below(owner: Record, bound: int) -> int:
    """A whole number in [0, bound)."""
    return int(uniform(owner) * bound)
