"""The limit on a route's duration. Its `overtime` is by how much that is exceeded."""

from ....compiled.decorators import RICH, Record, inlined
from ....compiled.problem import Problem, base_at


@inlined
def count_service(route: Record, place: Record, sign: int) -> None:
    route.service += sign * place.service


@inlined
def clear_service(route: Record) -> None:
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
