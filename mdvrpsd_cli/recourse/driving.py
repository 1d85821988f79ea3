"""The compiled simulator: each day, the planned routes are driven under the policy, and then any second stage."""

from ..compiled.decorators import DAY, Record, entry, inlined
from ..compiled.problem import Problem, base_at, depot_of, running_cost
from ..model.job.distances import Floats
from .breaks import owe_break, rest_after_call, rest_before_step, waive_break_of_planned_route
from .clock import count_overtime, is_past, traffic_delay
from .day import NOWHERE, Day, Event, trace
from .deciding import action_before, overflows
from .driver import advance, begin_day, begin_route, call_at_depot, drive_leg, serve, shuttle
from .rules import Action, Overflow
from .second_driving import with_second_stage

NOT_GIVEN_UP = -1


@entry
def drive_days(problem: Problem, day: Day, pickups: Floats, costs: Floats) -> None:
    """Drive the plan once for each row of pickups, writing the costs and counting the failures."""
    run = day.run
    for row in range(len(pickups)):
        run.day += 1
        run.delay_cost = 0.0
        run.waiting_count = 0
        run.second_departure = 0.0

        cost = run.standing_cost
        has_failed = False
        for number in range(len(day.routes)):
            driver = day.drivers[number]
            cost += _drive_route(problem, day, day.routes[number], driver, pickups[row])
            has_failed |= driver.has_overflowed or driver.has_unloaded
        run.failed_days += has_failed

        if run.waiting_count > 0:
            cost = with_second_stage(problem, day, cost)
        costs[row] = cost + run.delay_cost


@inlined
def _drive_route(problem: Problem, day: Day, route: Record, driver: Record, pickups: Floats) -> float:
    """Drive a planned route, and return what the driving costs. The driver is left free at its end."""
    trace(day, Event.START, route.origin, 0.0)
    begin_day(driver, route.departure)
    begin_route(driver, route.start, route.departure)
    driver.aboard = route.aboard
    if DAY:
        owe_break(driver)
        waive_break_of_planned_route(problem, driver)
    _drive_lead_in(day, route, driver)

    position = route.first_step
    while position <= route.last_step:
        call = day.steps[position].next_call
        _drive_to_call(problem, day, driver, position, call, pickups)
        if DAY and call < route.last_step:
            _make_planned_call(problem, day, driver, day.steps[call])
        position = call + 1

    _count_route(problem, day, route, driver)
    trace(day, Event.END, day.steps[route.last_step].place, 0.0)
    driver.base = route.end
    driver.place = depot_of(problem, route.end)
    return running_cost(problem, route.start, driver.length, driver.running_time)


@inlined
def _drive_lead_in(day: Day, route: Record, driver: Record) -> None:
    """Bring a vehicle under way to where its driver has a choice again. For any other, this does nothing."""
    advance(driver, route.lead_in, route.time_behind)
    if route.time_ahead > 0:
        drive_leg(day, driver, 0.0, route.time_ahead)
    if route.passes != NOWHERE:
        trace(day, Event.PASS, route.passes, 0.0)


@inlined
def _drive_to_call(problem: Problem, day: Day, driver: Record, first: int, call: int, pickups: Floats) -> None:
    """Serve the customers from step `first` on, as far as the policy allows, and arrive at step `call`."""
    waiting_before = day.run.waiting_count
    skipped_from = _serve_customers(problem, day, driver, first, call, pickups)
    if skipped_from == NOT_GIVEN_UP:
        drive_leg(day, driver, day.steps[call].leg, day.steps[call].leg_time)
    else:
        drive_leg(day, driver, day.steps[skipped_from].shortcut, day.steps[skipped_from].shortcut_time)
    if DAY:
        rest_before_step(problem, driver, day.steps[call])
    if day.run.waiting_count > waiting_before:
        day.run.second_departure = max(day.run.second_departure, driver.clock)


@inlined
def _serve_customers(problem: Problem, day: Day, driver: Record, first: int, call: int, pickups: Floats) -> int:
    """Follow the policy through the steps from `first` up to `call`, which are all customers.

    Return NOT_GIVEN_UP, or else the first step that the driver did not reach.
    """
    on_overflow = day.run.on_overflow
    for position in range(first, call):
        step = day.steps[position]
        place = step.place
        customer = day.customers[place]

        action = action_before(day, customer, driver.aboard + driver.undelivered)
        if action == Action.GIVE_UP:
            _give_up(problem, day, driver, Event.GIVE_UP_BEFORE, position, pickups)
            return position
        if action == Action.UNLOAD_FIRST:
            _unload_on_the_way(day, driver, step)
        else:
            drive_leg(day, driver, step.leg, step.leg_time)

        room = customer.room - driver.undelivered
        is_too_much = overflows(driver.aboard + pickups[place], room)
        if is_too_much and on_overflow == Overflow.GIVE_UP:
            _give_up(problem, day, driver, Event.GIVE_UP_AT, position, pickups)
            return position + 1

        if DAY:
            rest_before_step(problem, driver, step)
        serve(problem, day, driver, place, pickups[place])
        if is_too_much:
            _handle_excess(problem, day, driver, place, room)
        if is_too_much or action == Action.UNLOAD_FIRST:
            customer.failed_days += 1
    return NOT_GIVEN_UP


@inlined
def _unload_on_the_way(day: Day, driver: Record, step: Record) -> None:
    """Drive to this step's customer by way of a depot."""
    call = day.unloadings[step.place]
    trace(day, Event.UNLOAD, call.depot, driver.aboard)
    call_at_depot(day, driver, call, 1.0)
    # The call counts only what it adds to the direct leg, and it has had the traffic of both drives. The direct leg's
    # traffic is drawn all the same, for no time, and seeded results depend on that draw.
    advance(driver, step.leg, step.leg_time + traffic_delay(day, 0.0))
    driver.aboard = 0.0
    driver.has_unloaded = True


@inlined
def _handle_excess(problem: Problem, day: Day, driver: Record, place: int, room: float) -> None:
    """Get rid of what does not fit at a customer that has been served: leave it there, or shuttle it away."""
    driver.has_overflowed = True
    day.customers[place].overflow_days += 1
    if day.run.on_overflow == Overflow.LEAVE_REST:
        excess = driver.aboard - room
        trace(day, Event.LEAVE_REST, place, excess)
        _leave_waiting(day, place, excess)
        driver.aboard = room
    else:
        shuttle(problem, day, driver, place, room)


@inlined
def _give_up(problem: Problem, day: Day, driver: Record, event: Event, first: int, pickups: Floats) -> None:
    """Leave the customers from step `first` up to the next call to the second stage. Their goods stay aboard."""
    failure_point = day.steps[first].place
    trace(day, event, failure_point, driver.aboard)
    day.customers[failure_point].failed_days += 1
    day.customers[failure_point].overflow_days += 1
    driver.has_overflowed = True
    driver.has_given_up = True

    deliveries = 0.0
    for position in range(first, day.steps[first].next_call):
        place = day.steps[position].place
        _leave_waiting(day, place, pickups[place])
        deliveries += problem.places[place].delivery
    driver.undelivered += deliveries


@inlined
def _leave_waiting(day: Day, place: int, owed: float) -> None:
    day.customers[place].owed = owed
    day.waiting[day.run.waiting_count] = place
    day.run.waiting_count += 1


@inlined
def _make_planned_call(problem: Problem, day: Day, driver: Record, step: Record) -> None:
    """Reload or unload at the depot or site that the driver has reached, and wait for the next trip's goods."""
    trace(day, Event.CALL, step.place, 0.0)
    stop = problem.stops[step.place]
    driver.clock = max(driver.clock, stop.earliest) + stop.service
    rest_after_call(problem, driver, step)
    driver.clock = max(driver.clock, step.release)
    if step.empties:
        driver.aboard = 0.0
    if step.reloads:
        driver.undelivered = 0.0


@inlined
def _count_route(problem: Problem, day: Day, route: Record, driver: Record) -> None:
    """Add the day that the driver has just ended to the route's counts."""
    route.overflow_days += driver.has_overflowed
    route.unloading_days += driver.has_unloaded
    route.failed_days += driver.has_overflowed or driver.has_unloaded
    route.overtime_days += count_overtime(problem, day, driver, route.end)
    vehicle = base_at(problem, route.end)
    last_end = vehicle.shift_latest + vehicle.max_overtime if vehicle.is_open else vehicle.last_return
    is_overdue = is_past(driver.clock, last_end)
    is_too_long = is_past(driver.clock, driver.departure + vehicle.longest_duration)
    route.overdue_days += is_overdue
    route.past_limit_days += is_overdue or is_too_long
