"""Planning the second stage: routes for the customers left waiting, by nearest neighbour.

A route opens at the closest pair of depot and waiting customer, takes the nearest waiting customer while that fits,
and closes at the first that does not. Ties go to the lower index. This runs on every simulated day that fails, so it
must be far quicker than a search. It builds routes of its own, so a new constraint needs a test in `grow_route`.
"""

import math

from ..compiled.decorators import Record, inlined, kernel
from ..compiled.problem import (
    BALANCED,
    Problem,
    base_at,
    depot_of,
    distance,
    planned_pickup,
    room_needed,
    row_of,
    travel_time,
    whole_room,
)
from .day import Day
from .deciding import fetches_leftovers
from .end_depots import assign_balanced_ends, closing_base
from .rules import LOAD_TOLERANCE

ANY_BASE = -1

# What may speak against a vehicle for a customer. Each outweighs all those below it together.
BARRED = 16
GONE_FOR_THE_DAY = 8  # its route was open, so it did not come back
TOO_SMALL = 4
OUT_OF_TIME = 2
NOT_OUT_YET = 1


@kernel
def plan_second_stage(problem: Problem, day: Day) -> int:
    """Put all waiting customers into `day.second_routes`, and return how many routes that takes."""
    count = 0
    placed = 0
    while day.run.waiting_count > 0:
        route = day.second_routes[count]
        route.first_stop = placed
        grow_route(problem, day, route, ANY_BASE)
        count += 1
        placed += route.size
        route.end = closing_base(problem, day.second_stops[placed - 1], route.start)
    if problem.facts.return_rule == BALANCED and count > 1:
        assign_balanced_ends(problem, day, count)
    return count


@kernel
def choose_driver(problem: Problem, day: Day) -> int:
    """Put the waiting customer who is nearest a depot first in `day.waiting`, and return the driver to send there.

    That is the one with the least against it, then the one that is there soonest, then the one with most capacity.
    """
    position = _nearest_to_a_depot(problem, day)
    customer = day.waiting[position]
    day.waiting[position] = day.waiting[0]
    day.waiting[0] = customer

    best_driver = 0
    best_ranking = (math.inf, math.inf, math.inf)
    for number in range(len(day.drivers)):
        driver = day.drivers[number]
        vehicle = base_at(problem, driver.base)
        leaving = max(driver.clock, day.run.second_departure)
        row = row_of(problem, driver.base, driver.place)
        leg_time = vehicle.slowness * travel_time(problem, row, customer, distance(problem, row, customer))
        objections = _objections(problem, day, driver, customer, leaving, leg_time)
        ranking = (float(objections), leaving + leg_time, -vehicle.capacity)
        if ranking < best_ranking:
            best_driver = number
            best_ranking = ranking
    return best_driver


@inlined
def _objections(problem: Problem, day: Day, driver: Record, customer: int, leaving: float, leg_time: float) -> int:
    """Return the weight of all that speaks against sending this driver to the customer."""
    vehicle = base_at(problem, driver.base)
    place = problem.places[customer]
    departure = leaving if driver.is_spare else driver.departure
    due_back = min(vehicle.latest, departure + vehicle.max_duration)

    weight = 0
    if problem.barred[customer, vehicle.kind]:
        weight += BARRED
    if vehicle.is_open and not driver.is_spare:
        weight += GONE_FOR_THE_DAY
    if not fetches_leftovers(day) and place.delivery > vehicle.capacity:
        weight += TOO_SMALL
    if leaving + 2 * leg_time + place.service > due_back:
        weight += OUT_OF_TIME
    if driver.is_spare:
        weight += NOT_OUT_YET
    return weight


@kernel
def grow_route(problem: Problem, day: Day, route: Record, base: int) -> None:
    """Move waiting customers into the route while they fit. The first always goes in, so that the stage ends.

    For a given base, the route leaves its `origin` for the first in `day.waiting`. For ANY_BASE, it begins with the one
    who is nearest a depot, from there.
    """
    if base == ANY_BASE:
        position = _nearest_to_a_depot(problem, day)
        route.start = day.customers[day.waiting[position]].second_base
        route.origin = depot_of(problem, route.start)
        leg = day.customers[day.waiting[position]].second_base_leg
    else:
        position = 0
        route.start = base
        leg = distance(problem, row_of(problem, base, route.origin), day.waiting[0])

    vehicle = base_at(problem, route.start)
    here = row_of(problem, route.start, route.origin)
    route.size = 0
    peak_load = collected = variance = duration = length = 0.0
    while True:
        customer = day.waiting[position]
        place = problem.places[customer]
        if fetches_leftovers(day):  # their amounts are known, and their deliveries are made
            collected += day.customers[customer].owed
            load_fits = collected <= whole_room(problem, vehicle.capacity) + LOAD_TOLERANCE
        else:
            collected += place.pickup
            variance += place.variance
            room_at_the_end = room_needed(problem, planned_pickup(problem, collected, variance))
            peak_load = max(peak_load + place.delivery, room_at_the_end)
            load_fits = peak_load <= vehicle.capacity
        duration += vehicle.slowness * travel_time(problem, here, customer, leg) + place.service
        length += leg

        day.second_stops[route.first_stop + route.size] = customer
        if route.size > 0 and not (load_fits and _may_take(problem, day, route, customer, duration, length)):
            return
        route.size += 1
        route.time_left = vehicle.max_duration - duration
        day.run.waiting_count -= 1
        day.waiting[position] = day.waiting[day.run.waiting_count]
        if day.run.waiting_count == 0:
            return

        here = row_of(problem, route.start, customer)
        position, leg = _nearest_to(problem, day, here)


@inlined
def _may_take(problem: Problem, day: Day, route: Record, customer: int, duration: float, length: float) -> bool:
    """Tell whether all limits but the capacity allow one stop more, which brings the route to this time and length."""
    if problem.facts.is_whole_day and problem.barred[customer, base_at(problem, route.start).kind]:
        return False
    if problem.facts.dimensions and not _further_loads_fit(problem, day, route):
        return False
    return _can_return(problem, route.start, customer, duration, length)


@kernel
def _further_loads_fit(problem: Problem, day: Day, route: Record) -> bool:
    """Tell whether the further dimensions of load fit, with the stop that is written just past the route's end."""
    facts = problem.facts
    first_dimension = 0
    if fetches_leftovers(day):
        # Leftovers are of the main dimension alone, so only a limit on stops binds them, which is the last dimension.
        first_dimension = facts.dimensions - 1 if facts.counts_stops else facts.dimensions

    for dimension in range(first_dimension, facts.dimensions):
        peak_load = collected = 0.0
        for position in range(route.first_stop, route.first_stop + route.size + 1):
            loads = problem.extras[day.second_stops[position]]
            collected += loads.pickups[dimension]
            peak_load = max(peak_load + loads.deliveries[dimension], collected)
        if peak_load > base_at(problem, route.start).limits[dimension]:
            return False
    return True


@inlined
def _can_return(problem: Problem, base: int, customer: int, duration: float, length: float) -> bool:
    """Tell whether a route that has come so far can end after this customer, within its duration and its range."""
    vehicle = base_at(problem, base)
    if min(vehicle.max_duration, vehicle.max_distance) == math.inf:
        return True
    end = depot_of(problem, closing_base(problem, customer, base))
    row = row_of(problem, base, customer)
    leg = distance(problem, row, end)
    is_in_time = duration + vehicle.slowness * travel_time(problem, row, end, leg) <= vehicle.max_duration
    return is_in_time and length + leg <= vehicle.max_distance


@inlined
def _nearest_to_a_depot(problem: Problem, day: Day) -> int:
    """Return the position in `day.waiting` of the customer who is nearest the base that would serve it."""
    nearest = -1
    best_ranking = (math.inf, 0, 0)
    for position in range(day.run.waiting_count):
        place = day.waiting[position]
        customer = day.customers[place]
        ranking = (customer.second_base_leg, depot_of(problem, customer.second_base), place)
        if ranking < best_ranking:
            nearest = position
            best_ranking = ranking
    return nearest


@inlined
def _nearest_to(problem: Problem, day: Day, origin: int) -> tuple[int, float]:
    """Return the position in `day.waiting` of the customer who is nearest the origin, and the distance there."""
    nearest = -1
    nearest_customer = 0
    shortest = math.inf
    for position in range(day.run.waiting_count):
        customer = day.waiting[position]
        leg = distance(problem, origin, customer)
        if leg <= shortest and (leg < shortest or customer < nearest_customer):
            nearest = position
            nearest_customer = customer
            shortest = leg
    return nearest, shortest
