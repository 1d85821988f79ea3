"""A route stop by stop: what tables, maps and driver sheets show."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .distances import Floats, Integers
from .instance import Instance
from .options import Model
from .plan import Plan, Route
from .schedule import Schedule, schedule, time_text
from .uncertainty import Uncertainty


@dataclass(frozen=True)
class Itinerary:
    """Each array has an entry for every place of `path`, the two depots included."""

    route: Route
    path: Integers
    distance_so_far: Floats
    arrival: Floats  # with windows a time of day, and otherwise since leaving
    delivery: Floats
    pickup: Floats
    to_deliver: Floats  # still aboard on leaving
    collected: Floats  # (mean) pickups so far
    chance_to_fit: Floats | None  # that all pickups so far fit, with no depot call before
    times: Schedule | None = None
    capacity: float = np.inf

    @property
    def load(self) -> Floats:
        return self.to_deliver + self.collected

    @property
    def distance(self) -> float:
        return float(self.distance_so_far[-1])


def itinerary(instance: Instance, route: Route, model: Model) -> Itinerary:
    path, stops = route.path(instance), route.stops(instance)

    def along(values: Floats) -> Floats:
        return np.concatenate([[0.0], values[stops], [0.0]])

    driven = np.concatenate([[0.0], np.cumsum(instance.distances.between(path[:-1], path[1:]))])
    delivery, pickup, times = along(instance.delivery), along(instance.pickup), schedule(instance, route)
    capacity = route.vehicle_type(instance).capacity
    collected, chance = np.cumsum(pickup), None
    if model.random:
        pickups = Uncertainty(instance, model)
        at_stops = pickups.chance_within(pickups.rooms(stops, capacity), pickups.so_far(stops))
        chance = np.concatenate([[1.0], at_stops, [1.0]])
    return Itinerary(
        route=route,
        path=path,
        distance_so_far=driven,
        arrival=times.arrival,
        delivery=delivery,
        pickup=pickup,
        to_deliver=np.cumsum(delivery[::-1])[::-1] - delivery,
        collected=collected,
        chance_to_fit=chance,
        times=times,
        capacity=capacity,
    )


def stop_rows(instance: Instance, plan: Plan) -> list[dict[str, Any]]:
    plan.require_places_of(instance)
    instance, model, rows = plan.own_instance(instance), plan.model(instance), []
    deviation = np.append(Uncertainty(instance, model).deviation, np.zeros(len(instance.vehicles)))
    for number, route in enumerate(plan.routes, 1):
        trip = itinerary(instance, route, model)
        for stop, place in enumerate(trip.path.tolist()):
            kind = "start" if stop == 0 else "customer" if place < instance.customer_count else "end"
            row = {
                "route": number,
                "stop": stop,
                "type": kind,
                "id": instance.ids[place],
                "name": instance.name_of(place),
            }
            row |= {"vehicle": route.vehicle_type(instance).name} if instance.vehicle_types[0].name else {}
            row |= instance.distances.location(place)
            figures = {"delivery": trip.delivery, "pickup_mean" if model.random else "pickup": trip.pickup}
            figures |= {"pickup_sd": deviation[trip.path]} if model.own_spread else {}
            figures |= {"load": trip.load, "distance_so_far": trip.distance_so_far}
            figures |= {"arrival": trip.arrival} if instance.tells_time else {}
            figures |= (
                {"waiting": trip.times.waiting, "start": trip.times.start} if trip.times and instance.timed else {}
            )
            figures |= {} if trip.chance_to_fit is None else {"chance_to_fit": trip.chance_to_fit}
            row |= {name: round(float(values[stop]), 6) for name, values in figures.items()}
            for dimension in instance.dimensions:
                for name in ("delivery", "pickup"):
                    row[f"{name}_{dimension.name}"] = (
                        float(getattr(dimension, name)[place]) if kind == "customer" else 0.0
                    )
            rows.append(
                row | ({"time": time_text(instance, row["start"])} if instance.timed and instance.in_minutes else {})
            )
    return rows
