"""From a user's initial plan to routes that a search can start from."""

from dataclasses import replace

import numpy as np

from ..model.errors import InputError
from ..model.job.instance import Instance
from ..model.plan.evaluator import Activities
from ..model.plan.plan import Plan
from ..model.plan.route import Route
from ..model.plan.route_rules import naming_faults
from ..model.plan.verdict import Breach
from .call_codes import encode_calls
from .solution import Solution


def drivable_start(instance: Instance, plan: Plan) -> Plan:
    """Return the plan with a vehicle type for every route, or raise InputError if it names what the instance lacks.

    The search mends an initial plan's loads, depots and gaps, but cannot guess what a wrong id meant.
    """
    for number, route in plan.numbered:
        for fault in naming_faults(instance, route):
            if fault.breach is Breach.ID or route.vehicle:
                raise InputError(f"the initial plan is not for this instance: route {number}{fault.text}")
    return replace(plan, routes=tuple(_with_vehicle_type(instance, route) for route in plan.routes))


def _with_vehicle_type(instance: Instance, route: Route) -> Route:
    """Give a route that has no type the largest at its depot. The search will find a better one."""
    if route.type_number(instance) is not None:
        return route
    depot = instance.index[route.start] - instance.customer_count
    at_depot = [vehicle_type for vehicle_type in instance.types if vehicle_type.counts[depot] != 0]
    largest = max(at_depot, key=lambda vehicle_type: vehicle_type.capacity, default=instance.types[0])
    return replace(route, vehicle=largest.name)


def starting_solution(instance: Instance, plan: Plan) -> Solution:
    """Return a drivable plan as a solution. A customer who is on several routes stays on the first."""
    count = instance.customer_count
    code_of_stop: dict[int, int] = {}
    routes = []
    for route in plan.routes:
        start, end = route.bases(instance)
        day = Activities(instance, route)
        visits = zip(day.stops.tolist(), encode_calls(day), strict=True)
        new_visits = {stop: code for stop, code in visits if stop not in code_of_stop}
        routes.append((count + start, count + end, list(new_visits)))
        code_of_stop |= new_visits
    return replace(Solution.of(routes), calls=np.array(list(code_of_stop.values()), np.uint32))
