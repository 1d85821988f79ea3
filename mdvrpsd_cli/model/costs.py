"""What a plan costs on a day that goes as planned."""

from collections.abc import Iterable
from typing import NamedTuple

from .instance import Instance
from .plan import Plan, Route
from .schedule import schedule


class Costs(NamedTuple):
    fixed: float = 0.0
    distance: float = 0.0
    hours: float = 0.0
    skipping: float = 0.0

    @property
    def total(self) -> float:
        return float(sum(self))


def route_costs(instance: Instance, route: Route) -> Costs:
    vehicle = route.vehicle_type(instance)
    hours = schedule(instance, route).duration / 60 if vehicle.hour_cost else 0.0
    return Costs(vehicle.fixed_cost, vehicle.distance_cost * route.distance(instance), vehicle.hour_cost * hours)


def plan_costs(instance: Instance, plan: Plan) -> Costs:
    """A customer who must be served, yet is left out, adds nothing."""
    driven: Iterable[tuple[float, ...]] = zip(*(route_costs(instance, route) for route in plan.routes), strict=True)
    prices = instance.skip_cost
    skipped = [] if prices is None else [prices[instance.index[customer]] for customer in plan.left_out(instance)]
    return Costs(*map(sum, driven))._replace(skipping=float(sum(price for price in skipped if price < float("inf"))))
