"""The clock of a simulated day: traffic, windows and overtime. It runs on, so a late stop is served and paid for."""

from ..compiled.decorators import Record, inlined
from ..compiled.problem import Problem, base_at, depot_of
from ..compiled.randomness import random_below
from .day import Day, Event, trace

TIME_TOLERANCE = 1e-7


@inlined
def is_past(time: float, limit: float) -> bool:
    """Tell whether a time is later than its limit by more than rounding can explain."""
    return time > limit + TIME_TOLERANCE


@inlined
def traffic_delay(day: Day, mean_time: float) -> float:
    """Draw what traffic adds to a drive of this mean time, or takes off it."""
    if len(day.traffic) <= 1:
        return 0.0
    factor = day.traffic[random_below(day.run, len(day.traffic))]
    return mean_time * (factor - 1)


@inlined
def end_of_service(problem: Problem, day: Day, place: int, arrival: float) -> float:
    """Return when a vehicle that arrives then has waited for the customer and served it. Lateness is counted."""
    customer = day.customers[place]
    latest = problem.stops[place].latest
    start = arrival
    if is_past(arrival, customer.planned_closing) and not is_past(arrival, customer.waits_after):
        _count_lateness(problem, day, place, arrival - customer.planned_closing)
    elif is_past(arrival, latest):
        _count_lateness(problem, day, place, arrival - latest)
    else:
        start = max(arrival, _next_opening(problem, place, arrival))
    if day.run.day <= len(day.arrivals):
        day.arrivals[day.run.day - 1, place] = arrival
    return start + problem.places[place].service


@inlined
def _next_opening(problem: Problem, place: int, arrival: float) -> float:
    """Return when the first of the customer's windows opens that has not closed by this arrival."""
    stop = problem.stops[place]
    for window in range(stop.first_window, stop.first_window + stop.windows):
        if arrival <= problem.windows[window, 1] + TIME_TOLERANCE:
            return problem.windows[window, 0]
    return problem.extras[place].earliest


@inlined
def _count_lateness(problem: Problem, day: Day, place: int, lateness: float) -> None:
    """Count and price a late arrival. A day counts once for a customer, even if the second stage is late again."""
    run = day.run
    customer = day.customers[place]
    stop = problem.stops[place]
    trace(day, Event.LATE, place, lateness)
    if customer.last_late_day != run.day:
        customer.last_late_day = run.day
        customer.late_days += 1
    if customer.last_past_limit_day != run.day and is_past(lateness, stop.max_late):
        customer.last_past_limit_day = run.day
        customer.past_limit_days += 1
    if run.last_late_day != run.day:
        run.last_late_day = run.day
        run.late_days += 1
    run.lateness += lateness
    run.delay_cost += stop.late_cost * lateness


@inlined
def count_overtime(problem: Problem, day: Day, driver: Record, base: int) -> bool:
    """Count by how much a driver who ends at this base now has overrun the duration, the shift or the depot's hours.

    Only the first two have a price. Minutes that an earlier route of this driver has counted do not count again.
    Return whether there was any overtime.
    """
    vehicle = base_at(problem, base)
    back = max(driver.clock, vehicle.earliest)
    work_ends = min(vehicle.shift_latest, driver.departure + vehicle.max_duration)
    due = work_ends if vehicle.is_open else min(work_ends, vehicle.latest)  # An open route ends at no depot.
    if not is_past(back, due):
        return False

    run = day.run
    overtime = back - due - driver.overtime
    driver.overtime += overtime
    trace(day, Event.OVERTIME, depot_of(problem, base), overtime)
    if run.last_overtime_day != run.day:
        run.last_overtime_day = run.day
        run.overtime_days += 1
    run.overtime += overtime
    run.delay_cost += vehicle.overtime_cost * min(overtime, max(back - work_ends, 0.0))
    return True
