"""A route stop by stop, as arrays for programs and as rows for tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..job.distances import Floats, Integers
from ..job.fields import Feature
from ..job.instance import Instance
from ..options import Model
from ..pickups.uncertainty import Uncertainty
from .break_placing import TakenBreak
from .evaluator import Activities, time_text
from .route import Kind, Route, route_numbers

DECIMALS = 6  # of the figures in a row


@dataclass(frozen=True)
class Itinerary:
    """A route's figures. Each array has an entry for every place of `path`, the two depots included."""

    route: Route
    path: Integers
    distance_so_far: Floats
    arrival: Floats  # with windows a time of day, and otherwise since leaving
    delivery: Floats
    pickup: Floats
    to_deliver: Floats  # still aboard on leaving
    collected: Floats  # the pickups so far, or their means
    chance_to_fit: Floats | None  # that all pickups so far fit, with no depot call before
    times: Activities | None = None
    capacity: float = np.inf

    @property
    def load(self) -> Floats:
        return self.to_deliver + self.collected

    @property
    def distance(self) -> float:
        return float(self.distance_so_far[-1])


def itinerary(instance: Instance, route: Route, model: Model) -> Itinerary:
    day = Activities(instance, route)
    to_deliver, collected = day.aboard(instance.delivery, instance.pickup)
    return Itinerary(
        route=route,
        path=day.path,
        distance_so_far=day.distance_so_far,
        arrival=day.arrival,
        delivery=day.along(instance.delivery),
        pickup=day.along(instance.pickup),
        to_deliver=to_deliver,
        collected=collected,
        chance_to_fit=day.chances_to_fit(Uncertainty(instance, model)) if model.random else None,
        times=day,
        capacity=day.vehicle.capacity,
    )


def activity_rows(instance: Instance, routes: Sequence[Route], model: Model) -> list[dict[str, Any]]:
    """Return a row for each activity of each route, breaks included. It has only the columns that apply to the job."""
    pickups = Uncertainty(instance, model)
    rows = []
    for number, route in zip(route_numbers(routes), routes, strict=True):
        day = Activities(instance, route)
        figures = _figures(day, pickups)
        route_rows = [_activity_row(day, number, position, figures) for position in range(len(day.path))]
        if day.taken_break is not None:
            route_rows.insert(day.taken_break.before, _break_row(instance, number, day.taken_break))
        rows += route_rows
    return rows


def _activity_row(day: Activities, route_number: int, position: int, figures: dict[str, Floats]) -> dict[str, Any]:
    instance = day.instance
    place = int(day.path[position])
    order_id = instance.order_id(place)

    row: dict[str, Any] = {"route": route_number, "stop": position, "type": str(day.kinds[position]), "id": order_id}
    if instance.part_of:
        row["part"] = instance.ids[place] if instance.ids[place] != order_id else None
    row["name"] = instance.name_of(place)
    if day.vehicle.name:
        row["vehicle"] = day.vehicle.name
    row |= instance.distances.location(place)

    for column, values in figures.items():
        row[column] = round(float(values[position]), DECIMALS)
    if instance.timed and instance.in_minutes:
        row["time"] = time_text(instance, day.start[position])
    if position == 0 and day.route.departure is not None:
        row["leaves_at"] = day.route.departure
    return row


def _break_row(instance: Instance, route_number: int, taken: TakenBreak) -> dict[str, Any]:
    return {
        "route": route_number,
        "stop": None,
        "type": str(Kind.BREAK),
        "id": None,
        "start": round(taken.start, DECIMALS),
        "time": time_text(instance, taken.start),
    }


def _figures(day: Activities, pickups: Uncertainty) -> dict[str, Floats]:
    """Return the numeric columns of a route's rows, in the order of the table."""
    instance = day.instance
    model = pickups.model

    figures = {"delivery": day.along(instance.delivery)}
    figures["pickup_mean" if model.random else "pickup"] = day.along(instance.pickup)
    if model.own_spread:
        figures["pickup_sd"] = day.along(pickups.deviation)
    figures["load"] = day.load
    figures["distance_so_far"] = day.distance_so_far

    if instance.tells_time:
        figures["arrival"] = day.arrival
    if instance.timed:
        figures["waiting"] = day.waiting
        figures["start"] = day.start
    if Feature.LATENESS in instance.extensions:
        figures["late"] = day.minutes_late
    if Feature.OVERTIME in instance.extensions:
        figures["overtime"] = np.append(np.zeros(len(day.path) - 1), day.overtime)
    if model.random:
        figures["chance_to_fit"] = day.chances_to_fit(pickups)

    for dimension in instance.dimensions:
        figures[f"delivery_{dimension.name}"] = day.along(dimension.delivery)
        figures[f"pickup_{dimension.name}"] = day.along(dimension.pickup)
    return figures
