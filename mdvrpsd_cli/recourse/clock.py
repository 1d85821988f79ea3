"""The clock of a simulated day. It runs on: a late stop is still served, and counted."""

from ..compiled.decorators import inlined
from ..compiled.problem import Problem, base_at, depot_of
from ..compiled.randomness import below
from .day import LATE, OVERTIME, Day, trace

SLACK = 1e-7


@inlined
def delay(day: Day, minutes: float) -> float:
    """What traffic adds to a leg of this mean time, or takes off it."""
    return minutes * (day.noise[below(day.run, len(day.noise))] - 1) if len(day.noise) > 1 else 0.0


@inlined
def served_until(problem: Problem, day: Day, place: int, arrival: float) -> float:
    """When a vehicle that arrives then has waited for the customer and served it."""
    window, customer, run = problem.extras[place], day.customers[place], day.run
    earliest, stop = window.earliest, problem.stops[place]
    for own in range(stop.first_window + stop.windows - 1, stop.first_window - 1, -1):  # of several, the next
        earliest = problem.windows[own, 0] if arrival <= problem.windows[own, 1] + SLACK else earliest
    if arrival > window.latest + SLACK:
        trace(day, LATE, place, arrival - window.latest)
        customer.late_days += customer.last_late_day != run.day
        run.late_days += run.last_late_day != run.day
        customer.last_late_day = run.last_late_day = run.day
        run.lateness += arrival - window.latest
    if run.day <= len(day.arrivals):
        day.arrivals[run.day - 1, place] = arrival
    return max(arrival, earliest) + problem.places[place].service


@inlined
def works_overtime(problem: Problem, day: Day, base: int, departure: float, arrival: float) -> bool:
    """Whether a route that ends at this base then has overrun its duration, its shift or the depot's hours."""
    hours, run = base_at(problem, base), day.run
    overtime = max(arrival, hours.earliest) - min(
        hours.shift_latest if hours.is_open else hours.latest, departure + hours.max_duration
    )
    if overtime > SLACK:
        trace(day, OVERTIME, depot_of(problem, base), overtime)
        run.overtime_days += run.last_overtime_day != run.day
        run.last_overtime_day = run.day
        run.overtime += overtime
    return overtime > SLACK


@inlined
def after_break(problem: Problem, base: int, place: int, arrival: float, is_planned: bool) -> float:
    """The arrival of a driver who has had no break. It is taken on this leg as planned, or if it cannot wait."""
    vehicle, stop = base_at(problem, base), problem.stops[place]
    done = max(arrival, stop.earliest) + stop.service if place < problem.facts.customers else arrival
    if is_planned or done > vehicle.break_latest + SLACK:
        return max(arrival, vehicle.break_earliest) + vehicle.break_time
    return arrival
