"""Each soft constraint's penalty, steered so that the constraint is violated for a set share of the time."""

import math

from ...compiled.decorators import RICH, inlined, kernel
from .costs import CONSTRAINTS, PLAIN_CONSTRAINTS
from .state import State

REVIEW_PERIOD = 100
URGENT_GAIN = 1.2  # until the run has a feasible plan
LEAST, GREATEST = 0.1, 1e15  # in the penalty's unit


@inlined
def violation(state: State) -> float:
    """The plan's excesses as shares of their limits; zero just when it is feasible."""
    total = 0.0
    for constraint in range(CONSTRAINTS if RICH else PLAIN_CONSTRAINTS):
        penalty = state.penalties[constraint]
        if penalty.violators > 0:
            total += max(penalty.excess / penalty.limit, 1e-12)
    return total


@inlined
def review_penalties(state: State) -> None:
    state.status.review_age += 1
    for constraint in range(CONSTRAINTS if RICH else PLAIN_CONSTRAINTS):
        state.penalties[constraint].violated_age += state.penalties[constraint].violators > 0
    if state.status.review_age == REVIEW_PERIOD:
        _steer(state)


@kernel
def _steer(state: State) -> None:
    gain = URGENT_GAIN if state.status.best_violation > 0 else state.status.gain
    state.status.review_age = 0
    for constraint in range(CONSTRAINTS if RICH else PLAIN_CONSTRAINTS):
        penalty = state.penalties[constraint]
        factor = math.exp(gain * (penalty.violated_age / REVIEW_PERIOD - penalty.share))
        penalty.weight = penalty.unit * min(max(penalty.weight / penalty.unit * factor, LEAST), GREATEST)
        penalty.violated_age = 0


@inlined
def clear_penalties(state: State) -> None:
    state.status.review_age = 0
    for constraint in range(CONSTRAINTS if RICH else PLAIN_CONSTRAINTS):
        penalty = state.penalties[constraint]
        penalty.excess, penalty.violators, penalty.violated_age = 0.0, 0, 0
