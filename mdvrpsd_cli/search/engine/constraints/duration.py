"""The limit on a route's duration. Its `overtime` is by how much that is exceeded."""

from ....compiled.decorators import RICH, Record, inlined
from ....compiled.problem import Problem, base_at
from ..state import Leg


def duration_scale(problem: Problem, leg: Leg) -> tuple[float, float]:
    return leg.rate, min(problem.bases["max_duration"].min(), 1e300)


@inlined
def count_duration(problem: Problem, route: Record, customer: int, sign: int) -> None:
    route.service += sign * problem.places[customer].service


@inlined
def clear_duration(route: Record) -> None:
    route.service = 0.0


@inlined
def duration_of(problem: Problem, route: Record) -> float:
    if RICH and problem.facts.timed:
        return route.duration
    return route.distance + route.service


@inlined
def overtime(problem: Problem, base: int, duration: float) -> float:
    if RICH:
        return max(duration - base_at(problem, base).max_duration, 0.0)
    return max(duration - problem.facts.max_duration, 0.0)
