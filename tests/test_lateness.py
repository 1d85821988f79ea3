"""Lateness and overtime at a price: a route's times and costs, the options, and the files."""

import numpy as np
import pytest

from mdvrpsd_cli import Route
from mdvrpsd_cli.model.plan.evaluator import Activities
from mdvrpsd_cli.model.plan.route import Kind
from mdvrpsd_cli.model.plan.route_rules import other_faults
from mdvrpsd_cli.model.plan.verdict import Breach

from .fleet_oracles import time_table
from .late_oracles import late_instance, least_cost_of_time

BREACHES_OF_TIME = (Breach.WINDOW, Breach.DURATION, Breach.BREAK)


def random_route(instance, generator):
    """Return a route to some customers, roughly in the order of their windows, and perhaps with a reload."""
    kind = instance.vehicle_types[generator.integers(len(instance.vehicle_types))]
    stops = generator.permutation(instance.customer_count)[: generator.integers(1, 5)]
    stops = stops[np.argsort(instance.windows[stops, 0] + generator.uniform(0, 60, len(stops)))]
    depot = instance.depot_ids[0]
    steps = [(Kind.CUSTOMER, instance.ids[stop]) for stop in stops]
    if len(steps) > 1 and generator.random() < 0.3:
        steps.insert(1, (Kind.RELOAD, depot))
    return Route.through(depot, steps[-1][1] if kind.is_open else depot, steps, kind.name)


def test_a_route_is_timed_as_cheaply_as_by_trying_every_departure_window_and_break():
    outcomes = []
    for seed in range(150):
        instance = late_instance(seed, 5)
        generator = np.random.default_rng(seed)
        for _ in range(4):
            day = Activities(instance, random_route(instance, generator))
            expected = least_cost_of_time(instance, time_table(instance), day.path.tolist(), day.vehicle)
            faults = [fault for fault in other_faults(day, instance.model) if fault.breach in BREACHES_OF_TIME]
            assert bool(faults) == (expected is None), seed
            if not faults:
                costs = day.costs
                assert costs.hours + costs.lateness + costs.overtime == pytest.approx(expected), seed
                assert list(day)[-1].cost == pytest.approx(costs.total)
                outcomes.append((costs.lateness > 0, costs.overtime > 0, day.taken_break is not None))
    assert len(set(outcomes)) == 8
