"""One vehicle's day under each policy."""

import math

from ..compiled.decorators import Record, entry, inlined, kernel
from ..compiled.problem import Problem, base_at, depot_of, distance, running_cost, travel_time, whole_room
from ..model.distances import Floats
from .clock import served_until, works_overtime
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
        run.waiting, run.second_departure, cost, troubled = 0, 0.0, run.standing_cost, False
        run.day += 1
        for position in range(len(day.routes)):
            driven, failed = _drive(problem, day, day.routes[position], pickups[number])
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
def _drive(problem: Problem, day: Day, route: Record, pickups: Floats) -> tuple[float, bool]:
    """What its driving costs, and whether the route departed from its plan."""
    policy, waiting_before = day.run.policy, day.run.waiting
    trace(day, START, depot_of(problem, route.start), 0.0)
    length = time = aboard = 0.0  # `time` is of driving and of depot calls
    homeward, homeward_time, clock = route.direct, route.direct_time, route.departure
    overflowed = unloaded = False
    for position in range(route.first, route.first + route.size):
        place = day.stops[position]
        customer, pickup = day.customers[place], pickups[place]
        if policy == REOPTIMISE and aboard + max(customer.margin, pickup) > customer.room + SLACK:
            arrives = aboard + customer.margin <= customer.room + SLACK
            if arrives:
                length, time, clock = length + customer.leg, time + customer.leg_time, clock + customer.leg_time
                homeward, homeward_time = customer.to_end, customer.to_end_time
            trace(day, GIVE_UP_AT if arrives else GIVE_UP_BEFORE, place, aboard)
            for left in range(position, route.first + route.size):
                _wait(day, day.stops[left], pickups[day.stops[left]])
            customer.failed_days += 1
            customer.overflow_days += 1
            overflowed = True
            break
        upset = _unloads_first(day, customer, aboard)
        if upset:
            unloaded = True
            trace(day, UNLOAD, customer.call_depot, aboard)
            length, time, clock = length + customer.call, time + customer.call_time, clock + customer.call_time
            aboard = 0.0
        length, time, aboard = length + customer.leg, time + customer.leg_time, aboard + pickup
        homeward, homeward_time = customer.to_end, customer.to_end_time
        trace(day, SERVE, place, pickup)
        clock = served_until(problem, day, place, clock + customer.leg_time)
        if aboard > customer.room + SLACK:
            upset = overflowed = True
            customer.overflow_days += 1
            if policy == SPLIT:
                trace(day, LEAVE_SOME, place, aboard - customer.room)
                _wait(day, place, aboard - customer.room)
                aboard = customer.room
            else:
                trips, aboard = _shuttle(problem, day, customer, aboard, customer.room)
                away = trips * customer.trip_time
                length, time, clock = length + trips * customer.trip, time + away, clock + away
        customer.failed_days += upset
    failed = overflowed or unloaded
    route.overflow_days += overflowed
    route.unloading_days += unloaded
    route.failed_days += failed
    route.overtime_days += works_overtime(problem, day, route.end, route.departure, clock + homeward_time)
    trace(day, END, depot_of(problem, route.end), 0.0)
    if day.run.waiting > waiting_before:
        day.run.second_departure = max(day.run.second_departure, clock + homeward_time)
    return running_cost(problem, route.start, length + homeward, time + homeward_time), failed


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
def _shuttle(problem: Problem, day: Day, customer: Record, total: float, room: float) -> tuple[float, float]:
    """Go to a depot and back until the rest fits. Returns how often, and what is then aboard."""
    room = max(room, problem.facts.least_room)
    trips = math.ceil((total - SLACK) / room) - 1
    trace(day, SHUTTLE, customer.trip_depot, float(trips))
    return float(trips), total - trips * room


@kernel
def _drive_late(problem: Problem, day: Day, route: Record) -> float:
    vehicle, previous, end = base_at(problem, route.start), depot_of(problem, route.start), depot_of(problem, route.end)
    trace(day, START, previous, 1.0 + vehicle.kind)
    with_deliveries, free = day.run.policy == REOPTIMISE, vehicle.capacity
    for position in range(route.first, route.first + route.size):
        free -= with_deliveries * problem.places[day.late_stops[position]].delivery
    length = time = aboard = 0.0
    clock, failed = day.run.second_departure, False
    for position in range(route.first, route.first + route.size):
        place = day.late_stops[position]
        customer, leg = day.customers[place], distance(problem, previous, place)
        leg_time = travel_time(problem, previous, place, leg)
        free += with_deliveries * problem.places[place].delivery
        length, time, aboard, previous = length + leg, time + leg_time, aboard + customer.owed, place
        trace(day, SERVE, place, customer.owed)
        clock = served_until(problem, day, place, clock + leg_time)
        room = whole_room(problem, free)
        if aboard > room + SLACK:
            failed = True
            trips, aboard = _shuttle(problem, day, customer, aboard, room)
            away = trips * customer.trip_time
            length, time, clock = length + trips * customer.trip, time + away, clock + away
    day.run.failed_late_routes += failed
    leg = distance(problem, previous, end)
    leg_time = travel_time(problem, previous, end, leg)
    works_overtime(problem, day, route.end, day.run.second_departure, clock + leg_time)
    trace(day, END, end, 0.0)
    return running_cost(problem, route.start, length + leg, time + leg_time)
