"""The limit on a route's travel plus service. Its `overtime` is by how much that is exceeded."""

from ....compiled.decorators import Record, inlined
from ....compiled.problem import Problem


@inlined
def count_service(route: Record, place: Record, sign: int) -> None:
    route.service += sign * place.service


@inlined
def clear_service(route: Record) -> None:
    route.service = 0.0


@inlined
def overtime(problem: Problem, route: Record) -> float:
    return max(route.distance + route.service - problem.facts.max_duration, 0.0)


@inlined
def added_overtime(problem: Problem, route: Record, added: float) -> float:
    return max(route.distance + route.service + added - problem.facts.max_duration, 0.0) - overtime(problem, route)


@inlined
def overtime_alone(problem: Problem, trip: float, place: Record) -> float:
    """Of a round trip to one customer."""
    return max(trip + place.service - problem.facts.max_duration, 0.0)
