"""From a plan and a policy to the tables of `day.py`. Minutes are divided by the `pace`, to be units of distance."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled.decorators import Record, record
from ..compiled.problem import Problem
from ..model.job.distances import Floats, Integers
from ..model.job.instance import Instance
from ..model.pickups.spreads import travel_factors
from ..model.pickups.uncertainty import Uncertainty
from ..model.plan.evaluator import Activities
from ..model.plan.plan import Plan
from .breaks import planned_breaks
from .day import CUSTOMER, DEPOT_CALL, DRIVER, EVENT, NOWHERE, PLANNED_ROUTE, RUN, SECOND_ROUTE, SPAN, STEP, Day
from .depot_calls import depot_calls
from .policies import Policy
from .rules import Span, usable_rooms
from .setting_out import lead_in, pickups_aboard, turning_places

TRAFFIC_LEVELS = 8192
# A traced day has room for this many events.
EVENTS_A_CUSTOMER = 16
EVENTS_A_ROUTE = 8


def lay_out_day(
    problem: Problem,
    pickups: Uncertainty,
    routes: Sequence[Activities],
    policy: Policy,
    pace: float,
    traced: bool,
    seed: int,
) -> Day:
    """Return the simulator's tables for these routes, with all counts at zero. A traced day has no traffic."""
    instance = pickups.instance
    count = instance.customer_count
    planned = _planned_routes(instance, routes, pace)
    for planned_route, route in zip(planned, routes, strict=True):
        _write_start(planned_route, route, pickups.model.counted, pace)
    steps = [_steps(route, first, pace) for route, first in zip(routes, planned["first_step"], strict=True)]
    unloadings, round_trips = _unplanned_calls(instance, routes, pace)

    customers = np.zeros(count, CUSTOMER)
    for route in routes:
        customers["room"][route.stops] = usable_rooms(pickups, route, instance.pickup)
    customers["second_base"], customers["second_base_leg"] = _second_stage_bases(instance, problem, policy)
    customers["planned_closing"] = np.inf
    if instance.gaps and instance.allows_delays:
        for route in routes:
            _write_gaps(customers, route, pace)
    spans = _write_rules(customers, pickups, routes, policy)

    travel_cv = pickups.model.travel_cv
    most_events = EVENTS_A_CUSTOMER * count + EVENTS_A_ROUTE * len(routes)
    standing_cost = _standing_cost(instance, routes)
    return Day(
        run=record(RUN, on_overflow=policy.on_overflow, standing_cost=standing_cost, random_state=seed),
        routes=planned,
        steps=np.concatenate([np.zeros(0, STEP), *steps]),
        customers=customers,
        spans=spans,
        unloadings=unloadings,
        round_trips=round_trips,
        drivers=_drivers(instance, problem, planned, pace),
        traffic=travel_factors(travel_cv, TRAFFIC_LEVELS if travel_cv and not traced else 1),
        waiting=np.zeros(count, np.int64),
        second_routes=np.zeros(count, SECOND_ROUTE),
        second_stops=np.zeros(count, np.int64),
        assignment_costs=np.zeros((3, count + 1)),
        assignment_links=np.zeros((3, count + 1), np.int64),
        arrivals=np.zeros((0, count)),
        events=np.zeros(most_events if traced else 0, EVENT),
    )


def served_customers(routes: Sequence[Activities]) -> Integers:
    """Return the stops of one route after another."""
    return np.concatenate([np.zeros(0, np.int64), *(route.stops for route in routes)])


def _planned_routes(instance: Instance, routes: Sequence[Activities], pace: float) -> NDArray[Any]:
    planned = np.zeros(len(routes), PLANNED_ROUTE)
    bases = np.reshape([route.route.bases(instance) for route in routes], (-1, 2))
    planned["start"], planned["end"] = instance.customer_count + bases.T

    step_counts = np.array([len(route.path) - 1 for route in routes], np.int64)
    steps_so_far = np.cumsum(step_counts)
    planned["first_step"] = steps_so_far - step_counts
    planned["last_step"] = steps_so_far - 1
    if instance.timed:
        planned["departure"] = [route.start[0] / pace for route in routes]
    return planned


def _write_start(planned: Record, route: Activities, is_counted: bool, pace: float) -> None:
    """Note in a planned route's record where it begins, with what aboard, and with which lead-in."""
    planned["origin"] = route.path[0]
    planned["aboard"] = pickups_aboard(route, is_counted)

    lead = lead_in(route)
    turning_place = turning_places(route)[0]
    planned["passes"] = NOWHERE if turning_place in route.path[:2] else turning_place
    planned["lead_in"] = lead.distance
    planned["time_behind"] = lead.minutes_behind / pace
    planned["time_ahead"] = lead.minutes_ahead / pace


def _steps(route: Activities, first_step: int, pace: float) -> NDArray[Any]:
    """Return a step for each of the route's activities but its start. In `Day.steps` they begin at `first_step`."""
    instance = route.instance
    path = route.path
    activities = np.arange(len(path))
    calls = np.setdiff1d(activities, route.visits)
    next_call = calls[np.searchsorted(calls, activities)]

    # The table has a row for the start too until the end, so that it is indexed as the activities are.
    steps = np.zeros(len(path), STEP)
    steps["place"] = path
    steps["next_call"] = first_step + next_call - 1
    steps["leg"][1:] = route.legs
    steps["leg_time"][1:] = route.driving_times / pace
    lead = lead_in(route)
    steps["leg"][1] -= lead.distance
    steps["leg_time"][1] -= (lead.minutes_behind + lead.minutes_ahead) / pace

    # An open route that gives up with no call ahead ends where it is.
    is_driven = ~(route.vehicle.is_open & (next_call[1:] == len(path) - 1))
    origins = turning_places(route)
    destinations = path[next_call[1:]]
    shortcut_times = instance.travel_time(origins, destinations) * instance.slowness(route.vehicle) / pace
    steps["shortcut"][1:] = instance.distances.between(origins, destinations) * is_driven
    steps["shortcut_time"][1:] = shortcut_times * is_driven

    steps["reloads"][route.reloads] = True
    steps["empties"][route.emptyings] = True
    steps["release"][route.reloads] = np.divide(route.releases[1:], pace)
    steps["planned_break"] = planned_breaks(route)
    return steps[1:]


def _write_gaps(customers: NDArray[Any], route: Activities, pace: float) -> None:
    """Note until when each stop is served late after its planned window, if another window follows.

    That is until the middle of the gap or the planned time, whichever is later, but no later than is allowed.
    """
    instance = route.instance
    for visit, stop in zip(route.visits, route.stops, strict=True):
        closing = route.latest[visit]
        later_openings = [opening for opening, _ in instance.windows_of(stop) if opening > closing]
        if later_openings:
            worth_until = max((closing + later_openings[0]) / 2, route.start[visit])
            customers["planned_closing"][stop] = closing / pace
            customers["waits_after"][stop] = min(worth_until, closing + instance.allowed_lateness[stop]) / pace


def _write_rules(
    customers: NDArray[Any], pickups: Uncertainty, routes: Sequence[Activities], policy: Policy
) -> NDArray[Any]:
    """Return the spans of the policy's rule for all routes, and note in `customers` which are whose."""
    if policy.rule is None:
        return np.zeros(0, SPAN)
    rule = policy.rule(pickups)
    stop_rules = [stop_rule for route in routes for stop_rule in rule(route, customers["room"][route.stops])]

    stops = served_customers(routes)
    span_counts = np.array([len(stop_rule) for stop_rule in stop_rules], np.int64)
    spans_so_far = np.cumsum(span_counts)
    customers["first_span"][stops] = spans_so_far - span_counts
    customers["end_span"][stops] = spans_so_far
    spans: list[Span] = [span for stop_rule in stop_rules for span in stop_rule]
    return np.array(spans, SPAN)


def _unplanned_calls(
    instance: Instance, routes: Sequence[Activities], pace: float
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return by customer the call on the way to it, and the round trip from it, as its planned vehicle drives them."""
    slowness = np.ones(instance.customer_count)
    for route in routes:
        slowness[route.stops] = instance.slowness(route.vehicle)
    unloadings = np.zeros(instance.customer_count, DEPOT_CALL)
    round_trips = _call_records(instance, instance.customers, instance.customers, slowness, pace)

    for number, view in enumerate(instance.by_network):
        its_routes = [route for route in routes if (route.vehicle.network or 0) == number]
        stops = served_customers(its_routes)
        before_stops = [turning_places(route)[route.visits - 1] for route in its_routes]
        places_before = np.concatenate([np.zeros(0, np.int64), *before_stops])
        unloadings[stops] = _call_records(view, places_before, stops, slowness[stops], pace)
        if instance.networks:
            round_trips[stops] = _call_records(view, stops, stops, slowness[stops], pace)
    return unloadings, round_trips


def _call_records(
    instance: Instance, origins: Integers, destinations: Integers, slowness: Floats, pace: float
) -> NDArray[Any]:
    calls = depot_calls(instance, origins, destinations, slowness)
    records = np.zeros(len(origins), DEPOT_CALL)
    records["depot"] = calls.depot
    records["added_length"] = calls.added_distance
    records["added_time"] = calls.added_minutes / pace
    records["time_there"] = instance.travel_time(origins, calls.depot) * (slowness / pace)
    records["time_back"] = instance.travel_time(calls.depot, destinations) * (slowness / pace)
    return records


def _second_stage_bases(instance: Instance, problem: Problem, policy: Policy) -> tuple[Integers, Floats]:
    """Return by customer the base from which a second stage would serve it, and the leg from there.

    It is the largest type at the nearest depot. If whole stops are given up, depots whose largest type can carry the
    customer's loads come first.
    """
    type_count = len(problem.bases) // len(instance.vehicles)
    largest = _largest_bases(problem.bases.reshape(type_count, len(instance.vehicles)))
    legs = instance.distances.table(instance.depots, instance.customers)
    if type_count > 1 and policy.gives_up:
        further_loads = np.maximum(problem.extras["deliveries"], problem.extras["pickups"])
        fits = instance.delivery <= largest["capacity"][:, None]
        fits &= instance.pickup <= largest["pickup_capacity"][:, None]
        fits &= (further_loads <= largest["limits"][:, None]).all(axis=2)
        fits_nowhere = ~fits.any(axis=0)
        legs = np.where(fits | fits_nowhere, legs, np.inf)
    return instance.customer_count + largest["number"][legs.argmin(axis=0)], legs.min(axis=0)


def _largest_bases(bases: NDArray[Any]) -> NDArray[Any]:
    """Of bases by type and depot, return each depot's largest. A depot with no vehicles borrows the largest of all."""
    depot_has_vehicles = bases["fleet"].any(axis=0)
    type_has_vehicles = bases["fleet"].any(axis=1, keepdims=True)
    is_available = np.where(depot_has_vehicles, bases["fleet"] > 0, type_has_vehicles)
    largest_types = (is_available * bases["capacity"]).argmax(axis=0)
    return bases[largest_types, np.arange(bases.shape[1])]


def _drivers(instance: Instance, problem: Problem, planned: NDArray[Any], pace: float) -> NDArray[Any]:
    """Return a driver for each planned route, and in a whole day's job the spare ones. There is at least one."""
    bases = planned["end"]
    if instance.whole_day:
        used = np.bincount(planned["start"] - instance.customer_count, minlength=len(instance.bases))
        # A fleet may have no limit, but no base can use more than a few spare vehicles.
        spare_counts = np.clip(instance.base_fleet - used, 0, len(planned) + 1)
        bases = np.append(bases, instance.customer_count + np.repeat(np.arange(len(spare_counts)), spare_counts))
    drivers = np.zeros(max(len(bases), 1), DRIVER)
    drivers["base"] = bases if len(bases) else instance.customer_count

    spares = drivers[len(planned) :]
    spare_bases = problem.bases[spares["base"] - instance.customer_count]
    spares["first_place"] = spare_bases["depot"]
    spares["first_free"] = spare_bases["earliest"]
    for spare, type_number in zip(spares, spare_bases["kind"], strict=True):
        start = instance.starts[type_number] if instance.starts else None
        if start is not None:
            spare["first_place"] = start.towards
            spare["first_free"] = max(spare["first_free"], start.free_at / pace)
    return drivers


def _standing_cost(instance: Instance, routes: Sequence[Activities]) -> float:
    """Return the planned cost less that of driving, lateness and overtime, which the simulator adds up for itself."""
    if not instance.has_costs:
        return 0.0
    driving = sum(route.vehicle.running_cost(route.distance, route.driving_times.sum()) for route in routes)
    costs = Plan(tuple(route.route for route in routes)).costs(instance)
    return float(costs.total - driving - costs.lateness - costs.overtime)
