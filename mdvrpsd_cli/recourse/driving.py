"""One vehicle's day under each policy."""

import math

from ..compiled.decorators import Record, entry, inlined, kernel
from ..compiled.problem import Problem, distance
from ..model.distances import Floats
from .day import (
    END,
    GIVE_UP_AT,
    GIVE_UP_BEFORE,
    LEAVE_SOME,
    REOPTIMISE,
    SERVE,
    SHUTTLE,
    SPLIT,
    START,
    UNLOAD,
    Day,
    trace,
)
from .second_stage import plan_second_stage

SLACK = 1e-9  # observed pickups need not be whole, and their sums are inexact


@entry
def drive_days(problem: Problem, day: Day, pickups: Floats, costs: Floats) -> None:
    """Drive the plan once for each row of pickups, writing the costs and counting the failures."""
    run = day.run
    for number in range(len(pickups)):
        run.waiting, cost, troubled = 0, 0.0, False
        for position in range(len(day.routes)):
            driven, failed = _drive(day, day.routes[position], pickups[number])
            cost += driven
            troubled |= failed
        run.failed_days += troubled
        if run.waiting > 0:
            count = plan_second_stage(problem, day)
            run.late_routes += count
            run.most_late_routes = max(run.most_late_routes, count)
            for position in range(count):
                cost += _drive_late(problem, day, day.late_routes[position])
        costs[number] = cost


@inlined
def _drive(day: Day, route: Record, pickups: Floats) -> tuple[float, bool]:
    """The distance driven, and whether the route departed from its plan."""
    policy = day.run.policy
    trace(day, START, route.start, 0.0)
    cost = aboard = 0.0
    homeward, failed = route.direct, False
    for position in range(route.first, route.first + route.size):
        place = day.stops[position]
        customer, pickup = day.customers[place], pickups[place]
        if policy == REOPTIMISE and aboard + max(customer.margin, pickup) > customer.room + SLACK:
            arrives = aboard + customer.margin <= customer.room + SLACK
            if arrives:
                cost, homeward = cost + customer.leg, customer.to_end
            trace(day, GIVE_UP_AT if arrives else GIVE_UP_BEFORE, place, aboard)
            for left in range(position, route.first + route.size):
                _wait(day, day.stops[left], pickups[day.stops[left]])
            customer.failed_days += 1
            failed = True
            break
        upset = _unloads_first(day, customer, aboard)
        if upset:
            trace(day, UNLOAD, customer.call_depot, aboard)
            cost, aboard = cost + customer.call, 0.0
        cost, homeward, aboard = cost + customer.leg, customer.to_end, aboard + pickup
        trace(day, SERVE, place, pickup)
        if aboard > customer.room + SLACK:
            upset = True
            if policy == SPLIT:
                trace(day, LEAVE_SOME, place, aboard - customer.room)
                _wait(day, place, aboard - customer.room)
                aboard = customer.room
            else:
                added, aboard = _shuttle(day, customer, aboard, customer.room)
                cost += added
        customer.failed_days += upset
        failed |= upset
    trace(day, END, route.end, 0.0)
    route.failed_days += failed
    return cost + homeward, failed


@inlined
def _unloads_first(day: Day, customer: Record, aboard: float) -> bool:
    for span in range(customer.first_span, customer.first_span + customer.spans):
        if day.spans[span, 0] + SLACK < aboard <= day.spans[span, 1] + SLACK:
            return True
    return False


@inlined
def _wait(day: Day, place: int, owed: float) -> None:
    day.customers[place].owed = owed
    day.waiting[day.run.waiting] = place
    day.run.waiting += 1


@inlined
def _shuttle(day: Day, customer: Record, total: float, room: float) -> tuple[float, float]:
    """Go to a depot and back until the rest fits. Returns the distance added and what is then aboard."""
    room = max(room, 1.0)
    trips = math.ceil((total - SLACK) / room) - 1
    trace(day, SHUTTLE, customer.trip_depot, float(trips))
    return trips * customer.trip, total - trips * room


@kernel
def _drive_late(problem: Problem, day: Day, route: Record) -> float:
    trace(day, START, route.start, 1.0)
    with_deliveries = day.run.policy == REOPTIMISE
    free = problem.facts.capacity
    for position in range(route.first, route.first + route.size):
        free -= with_deliveries * problem.places[day.late_stops[position]].delivery
    cost = aboard = 0.0
    previous = route.start
    for position in range(route.first, route.first + route.size):
        place = day.late_stops[position]
        customer = day.customers[place]
        free += with_deliveries * problem.places[place].delivery
        cost, aboard, previous = cost + distance(problem, previous, place), aboard + customer.owed, place
        trace(day, SERVE, place, customer.owed)
        room = float(math.floor(free))
        if aboard > room + SLACK:
            added, aboard = _shuttle(day, customer, aboard, room)
            cost += added
    trace(day, END, route.end, 0.0)
    return cost + distance(problem, previous, route.end)
