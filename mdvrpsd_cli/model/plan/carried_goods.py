"""The checker's rules for the rest of a day, when some goods are aboard vehicles and not at the depots.

A vehicle that is out can deliver only what it has aboard, until it has been to a depot. What it has not delivered by
then it leaves there, for itself or another vehicle to load.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..job.instance import TOLERANCE, Instance
from .evaluator import Activities
from .standing import Vehicle, has_goods
from .verdict import Breach, Violation


class DepotVisit(NamedTuple):
    """The id of a depot, and when a vehicle reaches it."""

    depot: str
    time: float


def first_depot_visit(day: Activities) -> DepotVisit | None:
    """Return where and when the vehicle is next at a depot, or None for an open route without a reload."""
    if not len(day.reloads) and day.vehicle.is_open:
        return None
    position = day.reloads[0] if len(day.reloads) else -1
    return DepotVisit(day.instance.ids[day.path[position]], float(day.arrival[position]))


def stranded_vehicles(instance: Instance, days: Iterable[Activities]) -> Iterator[Violation]:
    """Yield a violation for each vehicle that is not where its day is to end, and has no route."""
    driven = {day.outset.route for day in days if day.outset}
    for start in instance.starts:
        if start and start.must_drive and start.route not in driven:
            yield Violation(Breach.RETURN, f"the vehicle of route {start.route} is not at its end, but has no route")


def misplaced_goods(
    vehicles: Sequence[Vehicle], days: dict[int, Activities], numbers: Sequence[int]
) -> Iterator[Violation]:
    """Yield a violation for each delivery whose goods are not where its vehicle loads. `days` are by position."""
    carrier_of = {name: vehicle for vehicle in vehicles for name in vehicle.carries}
    day_of_vehicle = {day.vehicle.name: day for day in days.values()}
    for position, day in days.items():
        instance = day.instance
        for loading, trip in zip([0, *day.reloads], day.trips, strict=True):
            for customer in trip.tolist():
                carrier = carrier_of.get(instance.ids[customer])
                carrier_day = day_of_vehicle.get(carrier.name) if carrier else None
                fault = _fault_of_delivery(day, loading, customer, carrier, carrier_day)
                if fault:
                    message = f"route {numbers[position - 1]} cannot deliver to {instance.ids[customer]}: {fault}"
                    yield Violation(Breach.ACCESS, message, position)


def _fault_of_delivery(
    day: Activities, loading: int, customer: int, carrier: Vehicle | None, carrier_day: Activities | None
) -> str | None:
    """Say why a customer's goods are not aboard on the trip that begins at this activity, if they are not."""
    instance = day.instance
    is_present_trip = loading == 0 and day.is_out
    if carrier is None:
        is_unloaded = is_present_trip and has_goods(instance, customer)
        return "its goods are at a depot, so the vehicle must reload first" if is_unloaded else None
    if carrier_day is day and is_present_trip:
        return None

    held = f"its goods are aboard the vehicle of route {carrier.route}"
    visit = first_depot_visit(carrier_day) if carrier_day else None
    if is_present_trip or visit is None:
        return held
    loads_at = instance.ids[day.path[loading]]
    # A plan that names no depot for the goods was made when any would do.
    if carrier.leaves_goods_at and loads_at != visit.depot:
        return f"{held}, which leaves them at {visit.depot}, not at {loads_at}"
    if carrier_day is day:
        return None
    if carrier.hands_over is None or instance.ids[customer] not in carrier.brings_back:
        return f"{held}, which hands over no such goods; run `replan` to move this stop"
    if visit.time > carrier.hands_over * (1 + TOLERANCE):
        return f"{held}, which brings them back too late"
    return None
