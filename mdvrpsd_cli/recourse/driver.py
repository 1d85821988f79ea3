"""What a simulated driver does on any route, be it planned or of the second stage."""

import math

from ..compiled.decorators import Record, inlined
from ..compiled.problem import Problem
from .clock import end_of_service, traffic_delay
from .day import Day, Event, trace
from .rules import LOAD_TOLERANCE


@inlined
def begin_day(driver: Record, departure: float) -> None:
    """Send a driver out for the first time today."""
    driver.departure = departure
    driver.overtime = 0.0
    driver.is_spare = False


@inlined
def begin_route(driver: Record, base: int, leaving: float) -> None:
    """Let the driver leave at this time on a route of this base, with nothing driven and no pickups aboard."""
    driver.base = base
    driver.clock = leaving
    driver.length = 0.0
    driver.running_time = 0.0
    driver.aboard = 0.0
    driver.undelivered = 0.0
    driver.has_overflowed = False
    driver.has_unloaded = False
    driver.has_given_up = False


@inlined
def advance(driver: Record, length: float, time: float) -> None:
    """Add a drive of this length that takes just this time."""
    driver.length += length
    driver.running_time += time
    driver.clock += time


@inlined
def drive_leg(day: Day, driver: Record, length: float, mean_time: float) -> None:
    """Add a drive of this length through the day's traffic."""
    advance(driver, length, mean_time + traffic_delay(day, mean_time))


@inlined
def serve(problem: Problem, day: Day, driver: Record, place: int, pickup: float) -> None:
    """Serve the customer that the driver has reached. All of the pickup counts as aboard, even if it does not fit."""
    trace(day, Event.SERVE, place, pickup)
    driver.clock = end_of_service(problem, day, place, driver.clock)
    driver.aboard += pickup


@inlined
def call_at_depot(day: Day, driver: Record, call: Record, repeats: float) -> None:
    """Add an unplanned call so many times over. All the repeats meet the same traffic."""
    added_time = call.added_time + traffic_delay(day, call.time_there) + traffic_delay(day, call.time_back)
    advance(driver, repeats * call.added_length, repeats * added_time)


@inlined
def shuttle(problem: Problem, day: Day, driver: Record, place: int, room: float) -> None:
    """Take full loads from this customer to a depot, and come back, until the rest fits."""
    full_load = max(room, problem.facts.least_room)
    trips = float(math.ceil((driver.aboard - LOAD_TOLERANCE) / full_load) - 1)
    round_trip = day.round_trips[place]
    trace(day, Event.SHUTTLE, round_trip.depot, trips)
    call_at_depot(day, driver, round_trip, trips)
    driver.aboard -= trips * full_load
