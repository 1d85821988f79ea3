"""What a replan has changed: who now serves each stop, and what becomes of the goods that are aboard.

It rests on the plan's `standing` alone, so that a plan that is read back from a file tells the same.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ..model.job.instance import Instance
from ..model.plan.carried_goods import first_depot_visit
from ..model.plan.evaluator import Activities
from ..model.plan.groups import CANCELLED, CLOSED
from ..model.plan.plan import Plan
from ..model.plan.standing import Vehicle, goods_of

REPORTED_POSITION = "reported position"


class Parcel(NamedTuple):
    """One stop's goods, which a vehicle has aboard and does not deliver before it is next at a depot."""

    stop: str
    amounts: tuple[float, ...]  # in the main load, and then in each further one
    carrier: int  # the number of the route that has them now
    taker: int | None  # and of the one that delivers them, if any does
    depot: str | None  # None if the carrier comes to no depot
    ready_at: float | None


class Changes:
    """How a plan differs from the one that it replaces. Any plan may be asked, and most have nothing to tell."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self.instance = instance
        self.job = instance.whole or instance
        self.plan = plan
        self.is_replan = "waiting" in plan.settings
        self.time: float | None = plan.settings.get("start_time")
        self.routes = {number: Activities(instance, route) for number, route in plan.numbered}

        self.route_of = {stop: number for number, route in plan.numbered for stop in route.customers}
        self.earlier_route_of = {stop: vehicle.route for vehicle in plan.standing for stop in vehicle.planned}
        self.stranded = {stop: vehicle for vehicle in plan.standing if vehicle.broken for stop in vehicle.carries}
        self._vehicles = {vehicle.name: vehicle for vehicle in plan.standing}

        self.parcels: dict[str, Parcel] = {}
        for number, route in self.routes.items():
            self.parcels |= {parcel.stop: parcel for parcel in self._parcels_aboard(number, route)}

    # Vehicles

    def vehicle_of(self, route: Activities) -> Vehicle | None:
        """Return where the route's vehicle stood, or None if it had no route before."""
        return self._vehicles.get(route.vehicle.name or "")

    def vehicle_label(self, route: Activities) -> str | None:
        """Return what people call the route's vehicle, which is never the type that a replan makes up for it."""
        if not self.plan.standing:
            return route.vehicle.name
        vehicle = self.vehicle_of(route)
        return vehicle.type if vehicle else f"spare {route.vehicle.name}"

    @property
    def halted(self) -> list[Vehicle]:
        """Return the vehicles whose drivers must be told that they have no route any more."""
        driving = {route.vehicle.name for route in self.routes.values()}
        idle = [vehicle for vehicle in self.plan.standing if vehicle.name not in driving]
        return [vehicle for vehicle in idle if vehicle.broken or vehicle.planned]

    @property
    def knows_earlier_routes(self) -> bool:
        """Tell whether the plan records the routes that it replaces, which those of release 0.3.0 do not."""
        return bool(self.earlier_route_of)

    # Stops

    def short_name(self, stop: str) -> str:
        """Return the id that people know a place by, even if the job no longer has it."""
        if stop in self.job.index:
            return self.job.order_id(self.job.index[stop])
        return REPORTED_POSITION if stop in self.instance.positions else stop

    def full_name(self, stop: str) -> str:
        """Return a place's id and its name, or only the name if that begins with the id."""
        name = self.job.name_of(self.job.index[stop]) if stop in self.job.index else ""
        short_name = self.short_name(stop)
        return name if f"{name} ".startswith(f"{short_name} ") else f"{short_name} {name}".strip()

    def has_status(self, stop: str, word: str) -> bool:
        """Tell whether the office has marked a stop with this word."""
        return stop in self.plan.statuses and self.plan.statuses[stop].word == word

    def fate(self, stop: str) -> str:
        """Say in a few words what becomes of a stop that its earlier route does not serve."""
        if stop in self.route_of:
            return f"given to route {self.route_of[stop]}"
        if self.has_status(stop, CANCELLED) or stop not in self.job.index:
            return CANCELLED
        if stop in self.stranded:
            return "stranded"
        return CLOSED if self.has_status(stop, CLOSED) else "left out"

    # Goods

    def goods_for(self, stop: str, carrier: Vehicle) -> tuple[float, ...]:
        """Return the amounts that a vehicle has aboard for this stop."""
        if stop in carrier.returns:
            return carrier.returns[stop]
        if stop in self.job.index:
            return goods_of(self.job, self.job.index[stop])
        return (0.0,) * (1 + len(self.job.dimensions))

    def brought_back_by(self, number: int) -> list[Parcel]:
        """Return the goods that this route takes to a depot."""
        return [parcel for parcel in self.parcels.values() if parcel.carrier == number]

    def taken_over_by(self, number: int) -> list[Parcel]:
        """Return the goods that this route gets from others."""
        return [parcel for parcel in self.parcels.values() if parcel.taker == number != parcel.carrier]

    def _parcels_aboard(self, number: int, route: Activities) -> Iterator[Parcel]:
        vehicle = self.vehicle_of(route)
        if vehicle is None or not route.is_out:
            return
        delivered = route.route.customers[: len(route.trips[0])]
        depot, arrival = first_depot_visit(route) or (None, None)
        ready_at = vehicle.hands_over or arrival
        for stop in dict.fromkeys([*vehicle.carries, *vehicle.returns]):
            amounts = self.goods_for(stop, vehicle)
            if stop not in delivered and any(amounts):
                yield Parcel(stop, amounts, number, self.route_of.get(stop), depot, ready_at)
