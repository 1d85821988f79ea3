"""The constraints that one route must meet on its own, each written plainly as a function that yields its faults."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import figure, listing
from ..job.access import why_barred
from ..job.instance import TOLERANCE, Instance
from ..options import Model
from .evaluator import Activities, time_text
from .route import Kind, Route, unknown_vehicle_text
from .verdict import Breach

# A message of lateness says with these what the route does too late.
ARRIVING = {
    Kind.START: "leaves",
    Kind.CUSTOMER: "reaches customer",
    Kind.RELOAD: "begins to reload at",
    Kind.UNLOAD: "reaches",
    Kind.END: "is back at",
}


class Fault(NamedTuple):
    """Something wrong with a route. `text` is the rest of a sentence that begins "route 3", with its space or comma."""

    breach: Breach
    text: str


def naming_faults(instance: Instance, route: Route) -> list[Fault]:
    """Return the faults that keep a route from being evaluated at all: wrong ids, or else an unknown vehicle."""
    wrong_ids = list(_wrong_ids(instance, route))
    if wrong_ids or route.type_number(instance) is not None:
        return wrong_ids
    type_names = listing([str(vehicle_type.name) for vehicle_type in instance.types])
    return [Fault(Breach.VEHICLE, f" {unknown_vehicle_text(route)}; the types are {type_names}")]


def load_faults(day: Activities, model: Model, needs: Sequence[float]) -> Iterator[Fault]:
    """Yield the faults in the first dimension of load. `needs` has the room that the pickups need at each stop."""
    yield from _overloaded_trips(day)
    yield from _daily_load(day)
    yield from _pickups_without_room(day, model, needs)


def other_faults(day: Activities, model: Model) -> Iterator[Fault]:
    """Yield the faults against every other constraint of a route. A new constraint adds its function here."""
    yield from _stop_count(day)
    yield from _further_dimensions(day)
    yield from _missed_break(day)
    yield from _lateness(day)
    yield from _duration(day)
    yield from _distance(day)
    yield from _closed_legs(day)
    yield from _trip_count(day)
    yield from _reloads_away_from_home(day, model)
    yield from _pickups_left_aboard(day)
    yield from _barred_customers(day)


def _exceeds(value: float, limit: float) -> bool:
    return value > limit * (1 + TOLERANCE)


def _over(value: float, limit_name: str, limit: float) -> str:
    return f"{figure(value, limit)}, over the {limit_name} {figure(limit, value)}"


def _wrong_ids(instance: Instance, route: Route) -> Iterator[Fault]:
    def role(place_id: str) -> str | None:
        return instance.role_of(instance.index[place_id]) if place_id in instance.index else None

    starts_at_depot = role(route.start) == "depot"
    if not starts_at_depot:
        yield Fault(Breach.ID, f" starts at '{route.start}', which is not a depot")
    if role(route.end) != "depot" and not (starts_at_depot and route.is_open(instance)):
        yield Fault(Breach.ID, f" ends at '{route.end}', which is not a depot")

    for customer in route.customers:
        if role(customer) != "customer":
            yield Fault(Breach.ID, f" visits '{customer}', which is not a customer")

    for call in route.calls:
        if call.kind == Kind.RELOAD:
            if role(call.id) != "depot":
                yield Fault(Breach.ID, f" reloads at '{call.id}', which is not a depot")
        elif role(call.id) != "unloading":
            yield Fault(Breach.ID, f" {call.kind}s at '{call.id}', which is not an unloading site")


def _overloaded_trips(day: Activities) -> Iterator[Fault]:
    capacity = day.vehicle.capacity
    loadings = [0, *day.reloads]
    first_emptying = min(day.emptyings, default=len(day.path))
    for trip, loading in enumerate(loadings, 1):
        deliveries = day.to_deliver[loading]
        room = capacity - (day.pickups_at_start if loading < first_emptying else 0.0)
        if deliveries > room + TOLERANCE * capacity:
            leaves = f"leaves for trip {trip}" if len(day.reloads) else "leaves"
            excess = f"deliveries of {_over(deliveries, 'capacity' if room == capacity else 'room', room)}"
            yield Fault(Breach.DELIVERY, f" {leaves} with {excess}")


def _daily_load(day: Activities) -> Iterator[Fault]:
    limit = day.vehicle.max_daily_load
    if not limit:
        return
    instance = day.instance
    start = instance.starts[instance.type_numbers[day.vehicle.name]] if instance.starts else None
    demands = (
        ("deliveries", instance.delivery, start.delivered if start else 0.0),
        ("pickups", instance.pickup, start.collected if start else 0.0),
    )
    for what, amounts, so_far in demands:
        total = so_far + amounts[day.stops].sum()
        if _exceeds(total, max(limit, so_far)):
            excess = f"{what} of {figure(total, limit)} in the day, over the limit {figure(limit, total)}"
            yield Fault(Breach.DAILY_LOAD, f" has {excess}")


def _pickups_without_room(day: Activities, model: Model, needs: Sequence[float]) -> Iterator[Fault]:
    slack = TOLERANCE * day.vehicle.capacity
    for customer, needed, room in zip(day.route.customers, needs, day.free_rooms(model.counted), strict=True):
        if needed > 0 and needed > room + slack:
            lack = f"the pickups so far need room {figure(needed, room)}, but there is {figure(room, needed)}"
            yield Fault(Breach.LOAD, f", customer {customer}: {lack}")


def _stop_count(day: Activities) -> Iterator[Fault]:
    limit = day.vehicle.max_stops
    if limit is not None and len(day.stops) > limit:
        yield Fault(Breach.STOPS, f" has {len(day.stops)} stops, over the limit {limit}")


def _further_dimensions(day: Activities) -> Iterator[Fault]:
    for load, (dimension, capacity) in enumerate(zip(day.instance.dimensions, day.vehicle.further, strict=True), 1):
        to_deliver, collected = day.aboard(dimension.delivery, dimension.pickup, load)
        loads = to_deliver + collected
        if _exceeds(loads.max(), capacity):
            fullest_after = day.instance.ids[day.path[loads.argmax()]]
            excess = f"the {dimension.name} aboard is {_over(loads.max(), 'capacity', capacity)}"
            yield Fault(Breach.LOAD, f", after {fullest_after}: {excess}")


def _missed_break(day: Activities) -> Iterator[Fault]:
    rule = day.break_rule
    taken = day.taken_break
    if rule is not None and taken is not None and rule.is_missed(taken.start):
        start = time_text(day.instance, taken.start)
        latest = time_text(day.instance, taken.latest_start)
        yield Fault(Breach.BREAK, f" begins its break at {start}, after its latest, {latest}")


def _lateness(day: Activities) -> Iterator[Fault]:
    instance = day.instance
    if not instance.timed:
        return
    lateness = day.late
    for position in np.flatnonzero(lateness):
        kind = day.kinds[position]
        verb = "ends at" if kind is Kind.END and day.vehicle.is_open else ARRIVING[kind]
        place_id = instance.ids[day.path[position]]
        start = time_text(instance, day.start[position])
        latest = time_text(instance, day.latest[position])
        allowed = day.allowed_lateness[position]
        text = f" {verb} {place_id} at {start}, {figure(lateness[position] + allowed)} after its latest, {latest}"
        if allowed:
            text += f", where max_late is {figure(allowed)}"
        elif kind is Kind.END and day.vehicle.latest < day.latest[position] == day.vehicle.with_free_overtime().latest:
            text += _with_overtime(day)
        yield Fault(Breach.WINDOW, text)


def _with_overtime(day: Activities) -> str:
    """Return the words that follow a limit which includes all the overtime that the vehicle may work."""
    allowed = day.vehicle.allowed_overtime
    return f" with the max_overtime of {figure(allowed)}" if allowed else ""


def _duration(day: Activities) -> Iterator[Fault]:
    if day.vehicle.max_duration is None:
        return
    limit = day.vehicle.max_duration + day.vehicle.allowed_overtime
    if _exceeds(day.duration, limit):
        yield Fault(Breach.DURATION, f" takes {_over(day.duration, 'limit', limit)}{_with_overtime(day)}")


def _distance(day: Activities) -> Iterator[Fault]:
    limit = day.vehicle.max_distance
    # An infinite distance comes from a closed leg, which is a fault of its own.
    if limit is not None and _exceeds(day.distance, limit) and day.distance < np.inf:
        yield Fault(Breach.DISTANCE, f" drives {_over(day.distance, 'limit', limit)}")


def _closed_legs(day: Activities) -> Iterator[Fault]:
    for leg in np.flatnonzero(np.isinf(day.legs)):
        origin = day.instance.ids[day.path[leg]]
        destination = day.instance.ids[day.path[leg + 1]]
        yield Fault(Breach.CLOSED, f" drives from {origin} to {destination}, which is closed")


def _trip_count(day: Activities) -> Iterator[Fault]:
    trips = len(day.reloads) + 1
    if trips > day.vehicle.max_trips:
        yield Fault(Breach.TRIPS, f" makes {trips} trips, over the limit {day.vehicle.max_trips:g}")


def _reloads_away_from_home(day: Activities, model: Model) -> Iterator[Fault]:
    if model.return_rule != "home":
        return
    for call in day.route.calls:
        if call.kind == Kind.RELOAD and call.id != day.route.start:
            yield Fault(Breach.CALL, f" reloads at {call.id}, not at home")


def _pickups_left_aboard(day: Activities) -> Iterator[Fault]:
    if day.ends_with_pickups:
        yield Fault(Breach.CALL, " ends with pickups aboard; it must call at an unloading site first")


def _barred_customers(day: Activities) -> Iterator[Fault]:
    instance = day.instance
    if not instance.needs and not instance.allowed:
        return
    is_barred = instance.barred[day.stops, instance.type_numbers[day.vehicle.name]]
    for stop in day.stops[is_barred]:
        reason = why_barred(instance.orders, stop, day.vehicle)
        yield Fault(Breach.ACCESS, f", customer {instance.ids[stop]}: {reason}")
