"""PyVRP on one of our instances, in the fairest setting found for it."""

import math
import time

import numpy as np
import pyvrp

from mdvrpsd_cli import Instance, Plan, Route
from mdvrpsd_cli.catalog.benchmarks import benchmark_named

SCALE = 1000  # PyVRP works in whole numbers
MAX_PENALTY = 10
MAX_PENALTY_GENERATED_DELIVERIES = 100


def solve_with_pyvrp(instance: Instance, seconds: float, seed: int) -> tuple[Plan, list[tuple[float, float]]]:
    """The plan, and (seconds, cost) for each improvement. Its clock starts only after its first local search."""
    scale = 1 if instance.distances.matrix is not None else SCALE
    data, started, trace = _problem(instance, scale), list[float](), list[tuple[float, float]]()

    def stop(best_cost: int) -> bool:
        started[:] = started or [time.perf_counter()]
        elapsed = time.perf_counter() - started[0]
        if best_cost < 2**62 and (not trace or best_cost / scale < trace[-1][1]):
            trace.append((elapsed, best_cost / scale))
        return elapsed > seconds

    parameters = pyvrp.SolveParams(penalty=pyvrp.PenaltyParams(max_penalty=_max_penalty(instance)))
    best = pyvrp.solve(data, stop, seed, collect_stats=False, params=parameters).best
    depots = instance.ids[instance.customer_count :]
    routes = (
        Route(
            depots[route.start_depot()],
            depots[route.end_depot()],
            tuple(instance.ids[stop.idx] for stop in route if stop.is_client()),
        )
        for route in best.routes()
    )
    return Plan(tuple(routes)), trace


def _max_penalty(instance: Instance) -> float:
    """10 is the best known setting, except that 100 did 1 % better on a generated instance without pickups."""
    generated = benchmark_named(instance.name) is None
    return MAX_PENALTY_GENERATED_DELIVERIES if generated and not instance.pickup.any() else MAX_PENALTY


def _problem(instance: Instance, scale: int) -> pyvrp.ProblemData:
    """Times are rounded up, so that what PyVRP finds feasible is."""
    everywhere = np.arange(len(instance.ids))
    distances = np.empty((len(everywhere), len(everywhere)), np.int64)
    durations = np.zeros_like(distances)
    for place in everywhere:
        row = instance.distances.between(place, everywhere) * scale
        distances[place] = np.round(row)
        if instance.max_duration:
            durations[place] = np.ceil(row * instance.pace)
    coordinates = (
        instance.distances.coordinates if instance.distances.coordinates is not None else np.zeros((len(everywhere), 2))
    )
    clients = [
        pyvrp.Client(place, [round(delivery * scale)], [round(pickup * scale)], math.ceil(service * scale))
        for place, (delivery, pickup, service) in enumerate(
            zip(instance.delivery, instance.pickup, instance.service, strict=True)
        )
    ]
    limit = int(instance.max_duration * scale) if instance.max_duration else 2**63 - 1
    vehicles = [
        pyvrp.VehicleType(int(count), [round(instance.capacity * scale)], depot, depot, shift_duration=limit)
        for depot, count in enumerate(instance.fleet)
        if count
    ]
    locations = [pyvrp.Location(x, y) for x, y in coordinates]
    return pyvrp.ProblemData(
        locations, clients, [pyvrp.Depot(int(place)) for place in instance.depots], vehicles, [distances], [durations]
    )
