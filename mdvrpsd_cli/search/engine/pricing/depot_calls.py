"""What it costs when a vehicle leaves its plan to unload, and when doing so early pays."""

import math

from ....compiled.decorators import DAY, RICH, inlined
from ....compiled.problem import Problem, row_of, running_cost, travel_time, way_round

LOGIT_PER_SCORE = 1.7  # A chance's logit is about this many times its normal score.
# The chance of failing at which to unload first is kept between these.
LEAST_CHANCE = 0.02
GREATEST_CHANCE = 0.98


@inlined
def trip_cost(problem: Problem, base: int, customer: int) -> float:
    """Return the cost of going from the customer to unload, and coming back."""
    if DAY and problem.facts.has_networks:
        return unloading_cost(problem, base, customer, customer)
    length = problem.stops[customer].trip if DAY else problem.places[customer].depot_trip
    time = problem.extras[customer].trip_time if RICH else 0.0
    return running_cost(problem, base, length, time)


@inlined
def leg_cost(problem: Problem, base: int, origin: int, destination: int) -> float:
    """Return the cost of a leg for a vehicle that is off its plan, and so may go round if the leg is closed."""
    row = row_of(problem, base, origin)
    length = way_round(problem, row, destination)
    time = travel_time(problem, row, destination, length) if RICH else 0.0
    return running_cost(problem, base, length, time)


@inlined
def unloading_place(problem: Problem, base: int, origin: int, destination: int) -> tuple[int, float]:
    """Return the place to unload at that adds least between these two, and the length by way of it."""
    best_place = 0
    least_length = math.inf
    for place in problem.unloading:
        length = way_round(problem, row_of(problem, base, origin), place)
        length += way_round(problem, row_of(problem, base, place), destination)
        if length < least_length:
            best_place = place
            least_length = length
    return best_place, least_length


@inlined
def unloading_cost(problem: Problem, base: int, origin: int, destination: int) -> float:
    """Return what it adds to unload on the way between these two places."""
    place, length = unloading_place(problem, base, origin, destination)
    cost = length
    if RICH:
        cost = leg_cost(problem, base, origin, place) + leg_cost(problem, base, place, destination)
        cost += running_cost(problem, base, 0.0, problem.stops[place].service)
    return cost - leg_cost(problem, base, origin, destination)


@inlined
def best_margin(pickup: float, variance: float, unloading: float, trip: float) -> float:
    """Return the free room below which it pays to unload before a pickup with this mean and variance.

    Unloading first costs `unloading`, and failing costs `trip`, so it pays when failing is likelier than their ratio.
    """
    chance = min(max(unloading / max(trip, 1e-12), LEAST_CHANCE), GREATEST_CHANCE)
    return pickup - math.sqrt(variance) * math.log(chance / (1 - chance)) / LOGIT_PER_SCORE
