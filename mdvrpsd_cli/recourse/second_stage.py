"""Routes for the customers left waiting: nearest neighbour, then end depots by the return rule."""

import math

from ..compiled.decorators import Record, inlined, kernel
from ..compiled.problem import (
    BALANCED,
    NEAREST,
    Problem,
    base_at,
    depot_of,
    distance,
    planned_pickup,
    room_needed,
    same_kind_at,
    travel_time,
    whole_room,
)
from .day import REOPTIMISE, SPLIT, Day


@kernel
def plan_second_stage(problem: Problem, day: Day) -> int:
    """Fill `late_routes`, and return how many there are."""
    count = placed = 0
    while day.run.waiting > 0:
        route = day.late_routes[count]
        route.first = placed
        grow(problem, day, route, -1)
        count, placed = count + 1, placed + route.size
        route.end = _closing_base(problem, day.late_stops[placed - 1], route.start, problem.facts.rule == NEAREST)
    if problem.facts.rule == BALANCED and count > 1:
        _assign_ends(problem, day, count)
    return count


@kernel
def next_free_vehicle(problem: Problem, day: Day) -> int:
    """For the waiting customer nearest a depot, who is put first: one that may come, fits it, has the time, is out
    already, and is there soonest, in that order of importance."""
    position = _nearest_waiting(problem, day, -1)[0]
    customer, day.waiting[position] = day.waiting[position], day.waiting[0]
    day.waiting[0], place, chosen, least = customer, problem.places[customer], 0, (math.inf, math.inf, math.inf)
    for number in range(len(day.vehicles)):
        driver = day.vehicles[number]
        vehicle, leaving = base_at(problem, driver.base), max(driver.free, day.run.second_departure)
        leg = distance(problem, vehicle.depot, customer)
        leg_time = vehicle.slowness * travel_time(problem, vehicle.depot, customer, leg)
        latest = min(vehicle.latest, (leaving if driver.spare else driver.departure) + vehicle.max_duration)
        faults = 16.0 * problem.barred[customer, vehicle.kind] + 8 * (vehicle.is_open and not driver.spare)
        faults += 4 * (day.run.policy == REOPTIMISE and place.delivery > vehicle.capacity)
        faults += 2 * (leaving + 2 * leg_time + place.service > latest) + driver.spare
        if (faults, leaving + leg_time, -vehicle.capacity) < least:
            chosen, least = number, (faults, leaving + leg_time, -vehicle.capacity)
    return chosen


@inlined
def nearest_site(problem: Problem, origin: int, destination: int) -> int:
    chosen, least = 0, math.inf
    for site in problem.unloading:
        length = distance(problem, origin, site) + distance(problem, site, destination)
        if length < least:
            chosen, least = site, length
    return chosen


@inlined
def _can_return(problem: Problem, base: int, customer: int, duration: float, length: float) -> bool:
    vehicle = base_at(problem, base)
    if min(vehicle.max_duration, vehicle.max_distance) == math.inf:
        return True
    end = depot_of(problem, _closing_base(problem, customer, base, problem.facts.rule == NEAREST))
    back = distance(problem, customer, end)
    return (
        duration + travel_time(problem, customer, end, back) <= vehicle.max_duration
        and length + back <= vehicle.max_distance
    )


@kernel
def grow(problem: Problem, day: Day, route: Record, base: int) -> None:
    """From this base, with the customer that is first in `waiting`; or with −1 from the nearest, with any."""
    facts, known = problem.facts, day.run.policy == SPLIT
    route.size, last = 0, -1
    peak = collected = variance = duration = length = 0.0
    while day.run.waiting > 0:
        position, leg = _nearest_waiting(problem, day, last)
        if last < 0 <= base:
            position, leg = 0, distance(problem, depot_of(problem, base), day.waiting[0])
        customer = day.waiting[position]
        place = problem.places[customer]
        if last < 0:
            route.start = base if base >= 0 else day.customers[customer].nearest_base
        vehicle = base_at(problem, route.start)
        # Leftovers are known amounts, and their deliveries are made.
        collected += day.customers[customer].owed if known else place.pickup
        variance += place.variance
        needed = room_needed(problem, planned_pickup(problem, collected, variance))
        peak = collected if known else max(peak + place.delivery, needed)
        duration += (
            travel_time(problem, depot_of(problem, route.start) if last < 0 else last, customer, leg) + place.service
        )
        day.late_stops[route.first + route.size] = customer
        if last >= 0 and (peak > (whole_room(problem, vehicle.capacity) + 1e-9 if known else vehicle.capacity)):
            return
        if last >= 0 and facts.day and problem.barred[customer, vehicle.kind]:
            return
        if last >= 0 and facts.dimensions and not _further_loads_fit(problem, day, route, known):
            return
        length += leg
        if last >= 0 and not _can_return(problem, route.start, customer, duration, length):
            return
        last = customer
        route.size += 1
        route.slack = vehicle.max_duration - duration
        day.run.waiting -= 1
        day.waiting[position] = day.waiting[day.run.waiting]


@kernel
def _further_loads_fit(problem: Problem, day: Day, route: Record, leftovers: bool) -> bool:
    """With one stop more. Leftovers are of the first dimension alone, so for them only the stops count."""
    facts = problem.facts
    for dimension in range(facts.dimensions - facts.counts_stops if leftovers else 0, facts.dimensions):
        peak = collected = 0.0
        for position in range(route.first, route.first + route.size + 1):
            extra = problem.extras[day.late_stops[position]]
            collected += extra.pickups[dimension]
            peak = max(peak + extra.deliveries[dimension], collected)
        if peak > base_at(problem, route.start).limits[dimension]:
            return False
    return True


@inlined
def _nearest_waiting(problem: Problem, day: Day, origin: int) -> tuple[int, float]:
    """The position in `waiting` of the customer nearest the origin, or with -1 nearest any depot."""
    chosen, best = -1, (math.inf, 0, 0)
    for position in range(day.run.waiting):
        customer = day.waiting[position]
        if origin < 0:
            ranking = (
                day.customers[customer].depot_leg,
                depot_of(problem, day.customers[customer].nearest_base),
                customer,
            )
        else:
            ranking = distance(problem, origin, customer), 0, customer
        if ranking[0] <= best[0] and ranking < best:
            chosen, best = position, ranking
    return chosen, best[0]


@inlined
def _closing_base(problem: Problem, last: int, start: int, free_choice: bool) -> int:
    if not free_choice:
        return start
    chosen = problem.facts.customers
    for depot in range(chosen + 1, chosen + problem.facts.depots):
        if distance(problem, last, depot) < distance(problem, last, chosen):
            chosen = depot
    return same_kind_at(problem, chosen, start)


@inlined
def _ending_cost(problem: Problem, day: Day, number: int, base: int) -> float:
    """Going home always meets the limits, if anything does; another base must too, and be of its type."""
    route = day.late_routes[number]
    last, depot = day.late_stops[route.first + route.size - 1], depot_of(problem, base)
    leg = distance(problem, last, depot)
    fits = travel_time(problem, last, depot, leg) <= route.slack and same_kind_at(problem, depot, route.start) == base
    reach = base_at(problem, base).max_distance
    fits = fits and (reach == math.inf or _driven(problem, day, route) + leg <= reach)
    return leg if fits or base == route.start else math.inf


@kernel
def _driven(problem: Problem, day: Day, route: Record) -> float:
    """As far as its last stop."""
    length = distance(problem, depot_of(problem, route.start), day.late_stops[route.first])
    for position in range(route.first + 1, route.first + route.size):
        length += distance(problem, day.late_stops[position - 1], day.late_stops[position])
    return length


@kernel
def _assign_ends(problem: Problem, day: Day, count: int) -> None:
    """The Hungarian method: route i (a row) ends where route j (a column) started. Column `count` is the root."""
    row_dual, column_dual, reach = day.duals[0], day.duals[1], day.duals[2]
    owner, parent, visited = day.links[0], day.links[1], day.links[2]
    for column in range(count + 1):
        row_dual[column], column_dual[column], owner[column] = 0.0, 0.0, -1
    for row in range(count):
        for column in range(count + 1):
            reach[column], visited[column] = math.inf, 0
        current = count
        owner[current] = row
        while owner[current] >= 0:
            visited[current] = 1
            step, following, holder = math.inf, -1, owner[current]
            for column in range(count):
                if not visited[column]:
                    cost = _ending_cost(problem, day, holder, day.late_routes[column].start)
                    reduced = cost - row_dual[holder] - column_dual[column]
                    if reduced < reach[column]:
                        reach[column], parent[column] = reduced, current
                    if reach[column] < step or (reach[column] == step and owner[column] < 0):
                        step, following = reach[column], column
            for column in range(count + 1):
                if visited[column]:
                    row_dual[owner[column]] += step
                    column_dual[column] -= step
                else:
                    reach[column] -= step
            current = following
        while current != count:
            owner[current] = owner[parent[current]]
            current = parent[current]
    for column in range(count):
        day.late_routes[owner[column]].end = day.late_routes[column].start
