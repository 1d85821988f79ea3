"""The flags that may give a plan to a job that has none. No flag is offered that was given, or that cannot help."""

import numpy as np

from ..job.distances import Integers
from ..job.instance import Instance
from ..options import Model

SKIPPING = "--allow-skips would serve as many as can be."
LATENESS = "--late-cost would let stops be late, at a price a minute."
OVERTIME = "--overtime-cost would let routes run on, at a price a minute."


def delay_remedies(instance: Instance, model: Model, customers: Integers | None = None) -> list[str]:
    """Return the offers of lateness and of overtime, for a job that lacks time for these customers, or for any."""
    customers = instance.customers if customers is None else customers
    _, closing = instance.hours(customers)
    has_hard_window = np.isfinite(closing) & (instance.late_prices[customers] == 0)
    if instance.max_late is not None:
        has_hard_window &= np.isinf(instance.max_late[customers])

    has_hard_hours = any(
        (vehicle.max_duration or vehicle.latest < np.inf) and not vehicle.overtime_cost and vehicle.max_overtime is None
        for vehicle in instance.vehicle_types
    )
    offers = []
    if has_hard_window.any() and model.late_cost is None:
        offers.append(LATENESS)
    if has_hard_hours and model.overtime_cost is None:
        offers.append(OVERTIME)
    return offers
