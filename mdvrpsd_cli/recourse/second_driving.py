"""Driving the second stage, which serves the customers that the planned routes left waiting.

Its routes have no rule before a stop, and shuttle when a pickup does not fit. In the paper's problem they take fresh
vehicles, without limit and without a fixed cost. In a whole day's job they take the fleet's own, as these come free.
"""

import math

from ..compiled.decorators import DAY, Record, inlined, kernel
from ..compiled.problem import Problem, base_at, depot_of, distance, row_of, running_cost, travel_time, whole_room
from .breaks import owe_break, rest_before_end, rest_if_due, waive_break_of_second_route
from .clock import count_overtime
from .day import Day, Event, trace
from .deciding import fetches_leftovers, overflows
from .driver import advance, begin_day, begin_route, drive_leg, serve, shuttle
from .second_stage import choose_driver, grow_route, plan_second_stage


@inlined
def with_second_stage(problem: Problem, day: Day, cost: float) -> float:
    """Serve all waiting customers, and return the day's cost so far plus what that costs."""
    if DAY:
        return cost + _serve_with_own_fleet(problem, day)

    count = plan_second_stage(problem, day)
    _count_routes(day, count)
    driver = day.drivers[0]  # its planned route is over, so its record can stand for each fresh vehicle
    for number in range(count):
        route = day.second_routes[number]
        begin_day(driver, day.run.second_departure)
        begin_route(driver, route.start, day.run.second_departure)
        cost += _drive_second_route(problem, day, route, driver)
    return cost


@kernel
def _serve_with_own_fleet(problem: Problem, day: Day) -> float:
    """Plan and drive one route at a time, each by a vehicle that is free by then, and back to its depot."""
    for number in range(len(day.routes), len(day.drivers)):
        spare = day.drivers[number]
        spare.place = spare.first_place
        spare.clock = spare.first_free
        spare.is_spare = True
        owe_break(spare)

    route = day.second_routes[0]
    route.first_stop = 0
    cost = 0.0
    count = 0
    while day.run.waiting_count > 0:
        driver = day.drivers[choose_driver(problem, day)]
        route.origin = driver.place
        grow_route(problem, day, route, driver.base)
        route.end = route.start
        begin_route(driver, route.start, _leaving_time(problem, day, route, driver))
        if driver.is_spare:
            begin_day(driver, driver.clock)
            cost += base_at(problem, driver.base).fixed_cost
        waive_break_of_second_route(problem, driver)
        cost += _drive_second_route(problem, day, route, driver)
        driver.place = depot_of(problem, route.end)
        count += 1
    _count_routes(day, count)
    return cost


@inlined
def _count_routes(day: Day, count: int) -> None:
    day.run.second_routes += count
    day.run.most_second_routes = max(day.run.most_second_routes, count)


@inlined
def _leaving_time(problem: Problem, day: Day, route: Record, driver: Record) -> float:
    """Return when the second stage has begun, this vehicle has been turned round, and the route's goods are ready."""
    ready = driver.clock
    if not driver.is_spare:
        ready += problem.stops[base_at(problem, driver.base).depot].service
    leaving = max(day.run.second_departure, ready)
    if not fetches_leftovers(day):
        for position in range(route.first_stop, route.first_stop + route.size):
            leaving = max(leaving, problem.stops[day.second_stops[position]].release)
    return leaving


@kernel
def _drive_second_route(problem: Problem, day: Day, route: Record, driver: Record) -> float:
    """Drive a route that the driver has begun, and return what the driving costs."""
    vehicle = base_at(problem, route.start)
    here = route.origin
    trace(day, Event.START_SECOND_ROUTE, here, float(vehicle.kind))
    positions = range(route.first_stop, route.first_stop + route.size)
    room_beside_goods = vehicle.capacity
    for position in positions:
        room_beside_goods -= _delivery_owed(problem, day, day.second_stops[position])

    for position in positions:
        place = day.second_stops[position]
        _drive_between(problem, day, driver, here, place)
        here = place
        if DAY:
            rest_if_due(problem, driver, place)
        serve(problem, day, driver, place, day.customers[place].owed)
        room_beside_goods += _delivery_owed(problem, day, place)
        room = whole_room(problem, room_beside_goods)
        if overflows(driver.aboard, room):
            driver.has_overflowed = True
            shuttle(problem, day, driver, place, room)
    day.run.failed_second_routes += driver.has_overflowed

    end = depot_of(problem, route.end)
    if DAY and problem.facts.sites and driver.aboard > 0:
        here = _unload_at_site(problem, day, driver, here, end)
    if vehicle.is_open:
        end = here
    _drive_between(problem, day, driver, here, end)
    if DAY:
        rest_before_end(problem, driver)
    count_overtime(problem, day, driver, route.end)
    trace(day, Event.END, end, 0.0)
    return running_cost(problem, route.start, driver.length, driver.running_time)


@inlined
def _delivery_owed(problem: Problem, day: Day, place: int) -> float:
    return 0.0 if fetches_leftovers(day) else problem.places[place].delivery


@inlined
def _drive_between(problem: Problem, day: Day, driver: Record, origin: int, destination: int) -> None:
    row = row_of(problem, driver.base, origin)
    leg = distance(problem, row, destination)
    mean_time = base_at(problem, driver.base).slowness * travel_time(problem, row, destination, leg)
    drive_leg(day, driver, leg, mean_time)


@inlined
def _unload_at_site(problem: Problem, day: Day, driver: Record, origin: int, destination: int) -> int:
    """Drive to the unloading site that is least out of the way, and unload. Return the site."""
    site = 0
    shortest = math.inf
    for candidate in problem.unloading:
        length = distance(problem, row_of(problem, driver.base, origin), candidate)
        length += distance(problem, row_of(problem, driver.base, candidate), destination)
        if length < shortest:
            site = candidate
            shortest = length

    trace(day, Event.CALL, site, 0.0)
    _drive_between(problem, day, driver, origin, site)
    advance(driver, 0.0, problem.stops[site].service)
    return site
