"""What an unplanned call does to the rest of a route, judged on its planned times.

A delay is absorbed by all the waiting between where it arises and the activity that it threatens.
"""

import numpy as np

from ..model.job.distances import Floats, Integers
from ..model.job.instance import Instance
from ..model.plan.evaluator import Activities

TIME_TOLERANCE = 1e-9


def delays_have_prices(instance: Instance) -> bool:
    """Tell whether a day costs more if some stop is late, or some vehicle works overtime."""
    return bool(instance.late_prices.any()) or any(vehicle.overtime_cost for vehicle in instance.vehicle_types)


def time_to_spare(route: Activities) -> Floats:
    """Return for each stop how much later the vehicle may come, with no activity later than it is allowed to be."""
    waited = np.cumsum(route.waiting)
    slack_from_start = (route.latest + route.allowed_lateness - route.start + waited)[route.visits]
    least_slack_ahead = np.minimum.accumulate(slack_from_start[::-1])[::-1]
    return least_slack_ahead - waited[route.visits - 1] + TIME_TOLERANCE


def delay_costs(route: Activities, positions: Integers, minutes: Floats) -> Floats:
    """Return what lateness and overtime are added by each delay, of so many minutes before the activity so numbered."""
    vehicle = route.vehicle
    prices = route.along(route.instance.late_prices)
    prices[-1] = vehicle.overtime_cost
    due = route.latest.copy()
    due[-1] = min(vehicle.latest, route.start[0] + (vehicle.max_duration or np.inf))

    waited = np.cumsum(route.waiting)
    harmless = waited + np.maximum(due - route.start, 0)
    costs = [
        prices[position:] @ np.maximum(waited[position - 1] + delay - harmless[position:], 0)
        for position, delay in zip(positions, minutes, strict=True)
    ]
    return np.array(costs, float)
