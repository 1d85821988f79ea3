"""Proofs, found before any search, that an instance has no feasible plan.

A customer may be impossible for every type of vehicle even alone, or all orders together may exceed the fleet.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..errors import InfeasibleError, figure
from ..job.delays import with_delay_options
from ..job.distances import Floats, Integers
from ..job.instance import TOLERANCE, Instance
from ..job.splitting import has_large_orders
from ..options import Model
from ..pickups.uncertainty import Uncertainty
from .remedies import LATENESS, OVERTIME, SKIPPING, delay_remedies
from .unservable import unservable_customers

SPLITTING = "--split-large would split the large orders."
OPTION_OF_OFFER = {LATENESS: "late_cost", OVERTIME: "overtime_cost"}


def refuse_if_impossible(instance: Instance, model: Model, remedy: str = SKIPPING) -> None:
    """Raise an InfeasibleError, with the reasons and this remedy, if it can be proved that no plan exists."""
    if model.allow_skips or not instance.required.any():
        return
    if instance.fleet.sum() == 0:
        raise InfeasibleError("infeasible: no depot has a vehicle")

    unservable = unservable_customers(instance, model, np.flatnonzero(instance.required))
    reasons = [f"customer {instance.ids[customer]}: {reason}" for customer, reason in unservable.items()]
    if not reasons:
        reasons = list(_fleet_shortages(instance, model))
    if not reasons:
        return

    remedies = [remedy]
    if unservable and remedy == SKIPPING:  # A solver that cannot skip stops cannot be late either.
        remedies += _delays_that_help(instance, model, np.array(list(unservable)))
    if instance.whole is None and has_large_orders(instance):
        remedies.append(SPLITTING)
    raise InfeasibleError(f"infeasible: no plan can exist. {' '.join(remedies)}", reasons)


def _delays_that_help(instance: Instance, model: Model, customers: Integers) -> list[str]:
    """Return those offers of lateness and overtime without which more of these customers would be unservable."""
    offers = delay_remedies(instance, model, customers)

    def count_unservable(taken: set[str]) -> int:
        lenient = model.with_options({OPTION_OF_OFFER[offer]: 1.0 for offer in taken})
        return len(unservable_customers(with_delay_options(instance, lenient), lenient, customers))

    with_all = count_unservable(set(offers)) if offers else 0
    return [offer for offer in offers if count_unservable(set(offers) - {offer}) > with_all]


class _Demand(NamedTuple):
    """Something that the customers ask for, and of which a vehicle has only so much in a day."""

    name: str
    amounts: Floats  # by customer
    daily_limits: list[float]  # by type, for one vehicle


def _fleet_shortages(instance: Instance, model: Model) -> Iterator[str]:
    """Describe each demand of the required customers that exceeds what the whole fleet can do in a day."""
    vehicles_by_type = np.bincount([base.kind for base in instance.bases], weights=instance.base_fleet)
    for demand in _demands(instance, model):
        fleet = [(count, limit) for count, limit in zip(vehicles_by_type, demand.daily_limits, strict=True) if count]
        available = sum(count * limit for count, limit in fleet)
        needed = demand.amounts[instance.required].sum()
        if needed > available * (1 + TOLERANCE):
            terms = " + ".join(f"{count:.0f} × {figure(limit)}" for count, limit in fleet)
            yield (
                f"{demand.name} of {figure(needed, available)} exceed the fleet's {figure(available, needed)} "
                f"({terms}); add vehicles or capacity"
            )


def _demands(instance: Instance, model: Model) -> Iterator[_Demand]:
    types = instance.vehicle_types
    daily_loads = [vehicle.max_daily_load or np.inf for vehicle in types]
    delivered, collected = _carried_in_a_day(instance, [vehicle.capacity for vehicle in types])
    yield _Demand("deliveries", instance.delivery, list(map(min, delivered, daily_loads)))

    # Below α = 0.5 or with a skewed distribution a quantile can lie under the mean, so only these cases are proofs.
    if model.alpha == "mean" or Uncertainty(instance, model).is_certain:
        yield _Demand("pickups", instance.pickup, list(map(min, collected, daily_loads)))

    everybody = instance.customer_count
    yield _Demand("stops", np.ones(everybody), [vehicle.max_stops or everybody for vehicle in types])

    for number, dimension in enumerate(instance.dimensions):
        delivered, collected = _carried_in_a_day(instance, [vehicle.further[number] for vehicle in types])
        yield _Demand(f"deliveries in {dimension.name}", dimension.delivery, delivered)
        yield _Demand(f"pickups in {dimension.name}", dimension.pickup, collected)


def _carried_in_a_day(instance: Instance, capacities: list[float]) -> tuple[list[float], list[float]]:
    """Return by type what a vehicle with this capacity can deliver in a day, and what it can collect."""
    on_all_trips = [
        capacity * vehicle.max_trips for capacity, vehicle in zip(capacities, instance.vehicle_types, strict=True)
    ]
    if instance.sites:
        # A vehicle may unload at a site any number of times.
        return on_all_trips, [np.inf] * len(capacities)
    return on_all_trips, on_all_trips
