"""Proofs that no vehicle can serve a customer, even alone.

Each type is kept away by the first of a fixed list of obstacles. A customer's reason names each such obstacle once,
with the figures of the type that comes nearest to passing it.
"""

from functools import cached_property

import numpy as np

from ..errors import figure
from ..job.access import why_barred
from ..job.distances import Floats, Integers
from ..job.fleet import has_vehicles
from ..job.instance import TOLERANCE, Instance
from ..options import Model
from ..pickups.uncertainty import Uncertainty
from .reach import Obstacle, Reach


def unservable_customers(instance: Instance, model: Model, customers: Integers) -> dict[int, str]:
    """Return those of these customers that no vehicle can serve, each with the reason."""
    type_numbers = [number for number, vehicle in enumerate(instance.vehicle_types) if has_vehicles(vehicle)]
    screen = _Screen(instance, model)
    for number in type_numbers:
        excesses = [obstacle.excess for obstacle in screen.obstacles(number, customers)]
        customers = customers[np.any(excesses, axis=0)]
        if not len(customers):
            return {}
    if not type_numbers:
        return {}

    obstacles_by_type = [screen.obstacles(number, customers) for number in type_numbers]
    # These have an entry for each type, obstacle and customer, in that order.
    all_excesses = np.array([[obstacle.excess for obstacle in obstacles] for obstacles in obstacles_by_type])
    is_first = (all_excesses > 0) & (np.cumsum(all_excesses > 0, axis=1) == 1)
    nearest_types = np.where(is_first, np.nan_to_num(all_excesses), np.inf).argmin(axis=0)

    reasons: dict[int, list[str]] = {customer: [] for customer in customers.tolist()}
    for obstacle_number, row in np.argwhere(is_first.any(axis=0)):
        nearest = nearest_types[obstacle_number, row]
        reason = obstacles_by_type[nearest][obstacle_number].reason(row)
        name = instance.vehicle_types[type_numbers[nearest]].name
        reasons[int(customers[row])].append(f"{reason} ({name})" if name else reason)
    return {customer: "; ".join(texts) for customer, texts in reasons.items()}


class _Screen:
    """The obstacles between a job's types of vehicle and its customers."""

    def __init__(self, instance: Instance, model: Model) -> None:
        self.instance = instance
        self.model = model
        self.pickups = Uncertainty(instance, model)
        self.reach = Reach(instance, model)
        self.has_time_limits = instance.timed or any(vehicle.max_duration for vehicle in instance.vehicle_types)

    def obstacles(self, type_number: int, customers: Integers) -> list[Obstacle]:
        """Return the same obstacles for every type, the plainest first."""
        instance = self.instance
        vehicle = instance.vehicle_types[type_number]
        loads = np.maximum(instance.delivery[customers], instance.pickup[customers])
        obstacles = [
            Obstacle(
                instance.barred[customers, type_number].astype(float),
                lambda row: why_barred(instance.orders, customers[row], vehicle),
            ),
            _too_large("load", loads, "the day's limit", vehicle.max_daily_load or np.inf),
            _too_large("delivery", instance.delivery[customers], "the capacity", vehicle.capacity),
            self._too_large_pickups(customers, vehicle.capacity),
        ]
        for dimension, capacity in zip(instance.dimensions, vehicle.further, strict=True):
            amounts = np.maximum(dimension.delivery[customers], dimension.pickup[customers])
            obstacles.append(_too_large(dimension.name, amounts, "the capacity", capacity))
        if self.has_time_limits:
            obstacles += self.reach.obstacles(type_number, customers)
        return obstacles

    @cached_property
    def _needs(self) -> Floats:
        """Return the room that each customer's pickup needs."""
        return self.pickups.need(self.pickups.by_customer())

    def _too_large_pickups(self, customers: Integers, capacity: float) -> Obstacle:
        model = self.model
        slack = TOLERANCE * capacity
        room = np.floor(capacity + slack) if model.counted else capacity
        needs = self._needs[customers]

        def reason(row: int) -> str:
            need = needs[row]
            text = (
                f"its pickup needs room {figure(need, capacity)}, which exceeds the capacity {figure(capacity, need)}"
            )
            if model.random and model.alpha != "mean":
                text += "; " + _alpha_advice(self.pickups.largest_alpha(capacity, customers[row]))
            return text

        return Obstacle(np.where(needs > room + slack, needs - room, 0.0), reason)


def _too_large(name: str, amounts: Floats, limit_name: str, limit: float) -> Obstacle:
    def reason(row: int) -> str:
        return f"its {name} {figure(amounts[row], limit)} exceeds {limit_name} {figure(limit, amounts[row])}"

    return Obstacle(np.where(amounts > limit * (1 + TOLERANCE), amounts - limit, 0.0), reason)


def _alpha_advice(largest_alpha: float) -> str:
    if largest_alpha < 1e-300:
        return "no α would fit"
    # It is rounded down to four digits, so that the α that is shown does fit.
    last_digit = 10.0 ** (np.floor(np.log10(largest_alpha)) - 3)
    return f"the largest α that would fit is {np.floor(largest_alpha / last_digit) * last_digit:.4g}"
