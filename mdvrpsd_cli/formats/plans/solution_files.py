"""The solution files of Cordeau and of VRPLIB."""

from collections import Counter

from ...model.instance import Instance
from ...model.plan import Plan
from ..instances.vrplib_output import node_numbers
from ..text.numbers import shortest


def cordeau_solution_text(instance: Instance, plan: Plan) -> str:
    """Places are numbered from 1, customers first. A route that ends elsewhere names its depots in place of 0."""
    lines = [f"{plan.total_distance(instance):.2f}"]
    sent: Counter[str] = Counter()
    for route in plan.routes:
        sent[route.start] += 1
        stops, path = route.stops(instance), route.path(instance) + 1
        depot = path[0] - instance.customer_count
        if route.start == route.end:
            path[[0, -1]] = 0
        duration = route.distance(instance) * instance.pace + instance.service[stops].sum()
        load = instance.delivery[stops].sum()
        lines.append(f"{depot} {sent[route.start]} {duration:.2f} {load:.10g} {' '.join(map(str, path))}")
    return "\n".join(lines) + "\n"


def vrplib_solution_text(instance: Instance, plan: Plan) -> str:
    """Solution files count nodes from 0. They have no place for depots, so several get two lines of their own."""
    numbers = node_numbers(instance) - 1
    paths = [numbers[route.path(instance)] for route in plan.routes]
    lines = [f"Route #{number}: {' '.join(map(str, path[1:-1]))}" for number, path in enumerate(paths, 1)]
    lines += [f"Cost {shortest(plan.total_distance(instance))}"]
    if len(instance.vehicles) > 1:
        lines += [
            f"{label}: {' '.join(str(path[at]) for path in paths)}" for label, at in (("Starts", 0), ("Ends", -1))
        ]
    return "\n".join(lines) + "\n"
