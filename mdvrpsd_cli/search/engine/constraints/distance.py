"""The limit on a route's distance."""

from ....compiled.decorators import inlined
from ....compiled.problem import Problem, base_at
from ..state import Leg


def distance_scale(problem: Problem, leg: Leg) -> tuple[float, float]:
    return leg.rate, min(problem.bases["max_distance"].min(), 1e300)


@inlined
def overdistance(problem: Problem, base: int, length: float) -> float:
    return max(length - base_at(problem, base).max_distance, 0.0)
