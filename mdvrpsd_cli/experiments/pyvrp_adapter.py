"""PyVRP on one of our instances, in the fairest setting found for it.

The keys of stored runs name this module and its `solve`, so neither may be renamed.
"""

import time
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyvrp
from numpy.typing import ArrayLike, NDArray

from ..model.job.distances import Floats, Integers
from ..model.job.fields import Feature
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.plan.plan import Plan
from ..model.plan.route import Kind, Route

if TYPE_CHECKING:
    from .outside_runs import Budget

SCALE = 1000  # PyVRP works in whole numbers, so it gets ours in thousandths.
SMALL_CAPACITY = 10  # Below this, loads get three more digits.
ROUNDING_NOISE = 1e-6

MAX_PENALTY = 10
MAX_PENALTY_DELIVERIES = 100
MAX_PENALTY_BARRED = 1000

BARRED = 2**44  # the length that PyVRP's own reader gives a leg that a vehicle may not drive
INFEASIBLE = 2**62  # PyVRP reports a cost above this until it has a feasible plan.
NEVER = 2**63 - 1
SEED_COUNT = 2**32


class Improvement(NamedTuple):
    """A new best plan's cost, and the time into the search at which it was found."""

    seconds: float
    cost: float


def solve(instance: Instance, options: Model, seed: int, budget: "Budget") -> Plan:
    """Solve with PyVRP, taking the arguments that every outside function gets."""
    plan, _ = solve_with_pyvrp(instance, budget.seconds or np.inf, seed, budget.iterations)
    return plan


def solve_with_pyvrp(
    instance: Instance, seconds: float, seed: int, iterations: int | None = None, max_penalty: float | None = None
) -> tuple[Plan, list[tuple[float, float]]]:
    """Return PyVRP's plan, and each Improvement. Its clock starts only after its first local search.

    A `max_penalty` replaces our cap on its penalties, for a caller who has tuned that for a set of instances.
    """
    scales = _Scales.of(instance)
    problem = _problem_data(instance, scales)
    stop = _StoppingRule(seconds, iterations, scales)
    penalty = pyvrp.PenaltyParams(max_penalty=max_penalty) if max_penalty else _penalty_parameters(instance)
    parameters = pyvrp.SolveParams(penalty=penalty)
    best = pyvrp.solve(problem, stop, _their_seed(seed), collect_stats=False, params=parameters).best

    routes = tuple(_our_route(route, problem, instance) for route in best.routes())
    return Plan(routes), list(stop.improvements)


def _their_seed(seed: int) -> int:
    """Return a seed that PyVRP takes. A larger one is hashed, since cutting it short would repeat a small one's run."""
    if seed < SEED_COUNT:
        return seed
    return int(np.random.SeedSequence(seed).generate_state(1)[0])


@dataclass(frozen=True)
class _Scales:
    """The factors that turn our numbers into PyVRP's whole ones.

    Times and loads are rounded up, and limits on time down, so that what PyVRP finds feasible is feasible.
    """

    distance: int  # of times too
    load: int
    rate: int  # of the cost of a unit of distance

    @classmethod
    def of(cls, instance: Instance) -> "_Scales":
        matrix = instance.distances.matrix
        is_whole_already = matrix is not None and not np.any(matrix % 1) and not instance.extensions
        distance = 1 if is_whole_already else SCALE

        # Loads get as many digits as distances, so that PyVRP's penalties have the range that they were made for.
        load = distance * SCALE if instance.capacity < SMALL_CAPACITY else distance

        rates = np.array([vehicle_type.distance_cost for vehicle_type in instance.vehicle_types])
        enough = [factor for factor in (1, 10, 100) if np.allclose(rates * factor, np.round(rates * factor))]
        return cls(distance, load, rate=min(enough, default=SCALE))

    def whole_time(self, minutes: ArrayLike) -> Any:
        return _rounded_up(minutes, self.distance)

    def whole_load(self, amount: float) -> Any:
        return _rounded_up(amount, self.load)

    def whole_time_limit(self, minutes: float | None) -> int:
        if minutes is None or minutes == np.inf:
            return NEVER
        return int(minutes * self.distance + ROUNDING_NOISE)

    def whole_cost(self, cost: float) -> int:
        return round(cost * self.distance * self.rate)

    def our_cost(self, whole_cost: int) -> float:
        return whole_cost / self.distance / self.rate


def _rounded_up(values: ArrayLike, factor: int) -> Any:
    return np.ceil(np.multiply(values, factor) - ROUNDING_NOISE).astype(np.int64)


class _StoppingRule:
    """PyVRP calls this before each iteration, with its best cost so far. It also keeps the improvements."""

    def __init__(self, seconds: float, iterations: int | None, scales: _Scales) -> None:
        self.seconds = seconds
        self.iterations = iterations
        self.scales = scales
        self.started: float | None = None
        self.iterations_done = 0
        self.improvements: list[Improvement] = []

    def __call__(self, best_cost: int) -> bool:
        if self.started is None:
            self.started = time.perf_counter()
        elapsed = time.perf_counter() - self.started

        if best_cost < INFEASIBLE:
            cost = self.scales.our_cost(best_cost)
            if not self.improvements or cost < self.improvements[-1].cost:
                self.improvements.append(Improvement(elapsed, cost))

        is_spent = elapsed > self.seconds or self.iterations_done == self.iterations
        self.iterations_done += 1
        return is_spent


def _penalty_parameters(instance: Instance) -> pyvrp.PenaltyParams:
    """Return the cap on PyVRP's penalties under which it does best on this kind of instance."""
    if Feature.ACCESS in instance.extensions:
        # Where some vehicles are barred, it mostly never returns with its default.
        return pyvrp.PenaltyParams(max_penalty=MAX_PENALTY_BARRED)
    if instance.extensions:
        # With windows or mixed fleets, a low cap does no better than its default, and can end infeasible.
        return pyvrp.PenaltyParams()
    if not instance.pickup.any():
        # On generated instances without pickups, this did 1 % better than the lower cap.
        return pyvrp.PenaltyParams(max_penalty=MAX_PENALTY_DELIVERIES)
    return pyvrp.PenaltyParams(max_penalty=MAX_PENALTY)


def _our_route(route: pyvrp.Route, problem: pyvrp.ProblemData, instance: Instance) -> Route:
    depot_ids = instance.ids[instance.customer_count :]
    stops = []
    for stop in list(route)[1:-1]:
        if stop.is_client():
            stops.append((Kind.CUSTOMER, instance.ids[stop.idx]))
        else:
            stops.append((Kind.RELOAD, depot_ids[stop.idx]))
    type_name = problem.vehicle_type(route.vehicle_type()).name or None
    return Route.through(depot_ids[route.start_depot()], depot_ids[route.end_depot()], stops, type_name)


def _problem_data(instance: Instance, scales: _Scales) -> pyvrp.ProblemData:
    place_count = len(instance.ids)
    windows = instance.windows
    if windows is None:
        windows = np.tile([0.0, np.inf], (place_count, 1))
    coordinates = instance.distances.coordinates
    if coordinates is None:
        coordinates = np.zeros((place_count, 2))

    locations = [pyvrp.Location(x, y) for x, y in coordinates]
    clients = [_client(instance, int(place), windows, scales) for place in instance.customers]
    depots = [
        pyvrp.Depot(int(place), service_duration=scales.whole_time(instance.services[place]))
        for place in instance.depots
    ]
    vehicle_types = _vehicle_types(instance, windows, scales)

    # PyVRP keeps a vehicle from a place by giving its type a matrix, or profile, of its own.
    distances, durations = _matrices(instance, scales)
    profiles = [distances]
    if instance.barred.any():
        profiles = [_with_places_barred(distances, is_barred) for is_barred in instance.barred.T]
    return pyvrp.ProblemData(locations, clients, depots, vehicle_types, profiles, [durations] * len(profiles))


def _client(instance: Instance, place: int, windows: Floats, scales: _Scales) -> pyvrp.Client:
    earliest, latest = windows[place]
    skip_cost = np.inf if instance.skip_cost is None else instance.skip_cost[place]
    is_required = skip_cost == np.inf
    return pyvrp.Client(
        place,
        [scales.whole_load(instance.delivery[place])],
        [scales.whole_load(instance.pickup[place])],
        scales.whole_time(instance.service[place]),
        tw_early=scales.whole_time(earliest),
        tw_late=scales.whole_time_limit(latest),
        release_time=0 if instance.release is None else scales.whole_time(instance.release[place]),
        prize=0 if is_required else scales.whole_cost(skip_cost),
        required=is_required,
    )


def _vehicle_types(instance: Instance, windows: Floats, scales: _Scales) -> list[pyvrp.VehicleType]:
    """Return one of PyVRP's types for each of our types at each depot that has such vehicles."""
    counts_by_type = instance.base_fleet.reshape(-1, len(instance.vehicles))
    has_profiles = instance.barred.any()
    their_types = []
    for type_number, (vehicle_type, counts) in enumerate(zip(instance.vehicle_types, counts_by_type, strict=True)):
        for depot, count in enumerate(counts):
            if not count:
                continue
            opens, closes = windows[instance.depots[depot]]
            their_type = pyvrp.VehicleType(
                int(count),
                [round(vehicle_type.capacity * scales.load)],
                start_depot=depot,
                end_depot=depot,
                fixed_cost=scales.whole_cost(vehicle_type.fixed_cost),
                tw_early=scales.whole_time(opens),
                tw_late=scales.whole_time_limit(closes),
                shift_duration=scales.whole_time_limit(vehicle_type.max_duration),
                unit_distance_cost=round(vehicle_type.distance_cost * scales.rate),
                profile=type_number if has_profiles else 0,
                reload_depots=[depot] if vehicle_type.max_trips > 1 else [],
                max_reloads=int(min(vehicle_type.max_trips - 1, instance.customer_count)),
                name=vehicle_type.name or "",
            )
            their_types.append(their_type)
    return their_types


def _matrices(instance: Instance, scales: _Scales) -> tuple[Integers, Integers]:
    """Return the distances and the durations. The durations are zero if time does not matter."""
    places = np.arange(len(instance.ids))
    distances = np.empty((len(places), len(places)), np.int64)
    durations = np.zeros_like(distances)
    for origin in places:
        distances[origin] = np.round(instance.distances.between(origin, places) * scales.distance)
        if instance.tells_time:
            durations[origin] = scales.whole_time(instance.travel_time(origin, places))
    return distances, durations


def _with_places_barred(distances: Integers, is_barred: NDArray[np.bool_]) -> Integers:
    """Return a copy of the distances in which every leg to or from a barred place is too long to drive."""
    barred_places = np.flatnonzero(is_barred)
    distances = distances.copy()
    distances[barred_places] = BARRED
    distances[:, barred_places] = BARRED
    np.fill_diagonal(distances, 0)
    return distances
