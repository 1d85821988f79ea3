"""The limit on a route's duration."""

from ....compiled.decorators import RICH, Record, inlined
from ....compiled.problem import Problem, base_at
from ..state import TypicalLeg
from .scale import UNLIMITED, PenaltyScale


def duration_scale(problem: Problem, leg: TypicalLeg) -> PenaltyScale:
    return PenaltyScale(unit=leg.rate, limit=min(problem.bases["max_duration"].min(), UNLIMITED))


@inlined
def count_duration(problem: Problem, route: Record, customer: int, sign: int) -> None:
    route.service += sign * problem.places[customer].service


@inlined
def clear_duration(route: Record) -> None:
    route.service = 0.0


@inlined
def duration_of(problem: Problem, route: Record) -> float:
    """Return how long the route takes. Times are in units of distance, so unless the job is timed that is a sum."""
    if RICH and problem.facts.timed:
        return route.duration
    return route.distance + route.service


@inlined
def excess_duration(problem: Problem, base: int, duration: float) -> float:
    """Return by how much this duration exceeds the limit for a vehicle of this base, with any overtime allowed."""
    if RICH:
        return max(duration - base_at(problem, base).longest_duration, 0.0)
    return max(duration - problem.facts.max_duration, 0.0)
