"""Driving a plan through many days, or tracing one."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..compiled.decorators import record
from ..compiled.problem import Problem
from ..model import pickups
from ..model.distances import Floats
from ..model.instance import Instance
from ..model.options import POLICIES, Model
from ..model.plan import Route
from .day import CUSTOMER, EVENT, LATE_ROUTE, PLANNED_ROUTE, RUN, Day
from .depot_calls import depot_calls
from .driving import drive_days
from .exact import Recursion, usable_rooms

DRAWS_A_BATCH = 50_000  # bounds memory, and how long Ctrl-C waits

# Streams of one seed, so that a plan chosen on some days is reported on others.
REPORTING, CHOOSING = 0, 1


def scenario_batches(instance: Instance, dispersion: float, days: int, seed: int, stream: int) -> Iterator[Floats]:
    """The same days for every plan and policy, and a longer run begins with a shorter one's."""
    generator = np.random.default_rng([seed, stream])
    batch = max(DRAWS_A_BATCH // max(instance.customer_count, 1), 1)
    for done in range(0, days, batch):
        yield pickups.draw(generator, instance.pickup, dispersion, min(batch, days - done))


class Simulator:
    """One plan under one policy. `day` accumulates the counts of failures."""

    def __init__(
        self,
        instance: Instance,
        model: Model,
        problem: Problem,
        routes: Sequence[Route],
        policy: str,
        traced: bool = False,
    ) -> None:
        self.problem, count = problem, instance.customer_count
        paths = [route.path(instance) for route in routes]
        stops = np.concatenate([np.zeros(0, np.int64), *(path[1:-1] for path in paths)])
        planned = np.zeros(len(routes), PLANNED_ROUTE)
        planned["start"], planned["end"] = [path[0] for path in paths], [path[-1] for path in paths]
        planned["size"] = [len(path) - 2 for path in paths]
        planned["first"] = np.cumsum(planned["size"]) - planned["size"]
        planned["direct"] = instance.distances.between(planned["start"], planned["end"])
        customers = _customers(instance, paths, stops, np.repeat(planned["end"], planned["size"]))
        if policy == "reoptimise":
            customers["margin"] = pickups.own_margin(instance.pickup, model)
        spans = _unloading_spans(instance, model, routes, policy, customers["room"])
        customers["spans"] = [len(own) for own in spans]
        customers["first_span"] = np.cumsum(customers["spans"]) - customers["spans"]
        self.day = Day(
            run=record(RUN, policy=POLICIES.index(policy)),
            customers=customers,
            routes=planned,
            stops=stops,
            spans=np.array([span for own in spans for span in own], float).reshape(-1, 2),
            waiting=np.zeros(count, np.int64),
            late_routes=np.zeros(count, LATE_ROUTE),
            late_stops=np.zeros(count, np.int64),
            duals=np.zeros((3, count + 1)),
            links=np.zeros((3, count + 1), np.int64),
            events=np.zeros(8 * count + 3 * len(routes) if traced else 0, EVENT),
        )

    def drive(self, days: Floats) -> Floats:
        """The cost of each day, given a row of pickups for each."""
        costs = np.empty(len(days))
        drive_days(self.problem, self.day, np.require(days, float, ("C", "W")), costs)
        return costs


def _customers(instance: Instance, paths: list[np.ndarray], stops: np.ndarray, ends: np.ndarray) -> np.ndarray:
    table, everyone = np.zeros(instance.customer_count, CUSTOMER), instance.customers
    previous = np.concatenate([np.zeros(0, np.int64), *(path[:-2] for path in paths)])
    for path in paths:
        table["room"][path[1:-1]] = usable_rooms(instance, path[1:-1], instance.pickup)
    table["leg"][stops] = instance.distances.between(previous, stops)
    table["to_end"][stops] = instance.distances.between(stops, ends)
    table["call"][stops], table["call_depot"][stops] = depot_calls(instance, previous, stops)
    table["trip"], table["trip_depot"] = depot_calls(instance, everyone, everyone)
    from_depots = instance.distances.table(instance.depots, everyone)
    table["depot_leg"], table["nearest_depot"] = from_depots.min(axis=0), instance.depots[from_depots.argmin(axis=0)]
    return table


def _unloading_spans(
    instance: Instance, model: Model, routes: Sequence[Route], policy: str, rooms: Floats
) -> list[Sequence[tuple[float, float]]]:
    if policy == "preventive":
        return [[(above, np.inf)] for above in np.maximum(rooms - instance.pickup, 0)]
    if policy == "optimal":
        recursion = Recursion(instance, model.dispersion, policy)
        spans = {rule.customer: rule.spans for route in routes for rule in recursion.of(route).rules}
        return [spans[customer] for customer in instance.ids[: instance.customer_count]]
    return [[]] * instance.customer_count
