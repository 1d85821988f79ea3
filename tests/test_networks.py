"""Fleets whose types have matrices of their own, against enumeration and figures that are summed by hand."""

from dataclasses import replace
from itertools import pairwise, permutations, product

import numpy as np
import pytest

import mdvrpsd_cli as m
from mdvrpsd_cli.model.job.networks import Network, network_fields

STOPS = 5
FLEET = [
    {"vehicle": "van", "count": 1, "capacity": 12, "fixed_cost": 5, "hour_cost": 30, "max_duration": 200},
    {"vehicle": "lorry", "count": 1, "capacity": 30, "fixed_cost": 10, "distance_cost": 1.3},
    {"vehicle": "bicycle", "count": 1, "capacity": 7, "distance_cost": 0.3, "max_distance": 70},
]


def mixed_fleet(seed, pickups=False):
    """Return a job, and each type's matrices of distances and of minutes, with the depot last. Some legs are closed."""
    generator = np.random.default_rng(seed)
    stops = {"id": [*"ABCDE", "W"], "type": ["customer"] * STOPS + ["depot"], "x": range(200, 206), "y": [200] * 6}
    stops["delivery"] = [*generator.integers(2, 7, STOPS), None]
    stops["pickup"] = [*generator.integers(2, 7, STOPS) * pickups, None]
    job = m.read(stops, fleet=FLEET, speed=30)

    matrices = {}
    for vehicle in FLEET:
        legs = generator.uniform(5, 30, (2, STOPS + 1, STOPS + 1)) * (1 - np.eye(STOPS + 1))
        if vehicle["vehicle"] == "lorry":
            barred = generator.integers(STOPS)
            legs[:, barred] = legs[:, :, barred] = np.inf
            legs[:, barred, barred] = 0
        matrices[vehicle["vehicle"]] = legs
    networks = [Network(replace(job.distances, matrix=lengths), minutes) for lengths, minutes in matrices.values()]
    fields = network_fields(job.types, networks)
    return replace(job.with_types(fields.pop("types")), speed=None, **fields), matrices


def route_cost(job, matrices, vehicle, stops):
    if not stops:
        return 0.0
    path = [STOPS, *stops, STOPS]
    length, minutes = sum(
        matrices[vehicle["vehicle"]][:, origin, destination] for origin, destination in pairwise(path)
    )
    fits = job.delivery[list(stops)].sum() <= vehicle["capacity"]
    if not fits or length > vehicle.get("max_distance", 1e9) or minutes > vehicle.get("max_duration", 1e9):
        return np.inf
    running = vehicle.get("distance_cost", 1) * length + vehicle.get("hour_cost", 0) / 60 * minutes
    return vehicle.get("fixed_cost", 0) + running


def optimum(job, matrices):
    best = np.inf
    for owners in product(range(len(FLEET)), repeat=STOPS):
        total = 0.0
        for number, vehicle in enumerate(FLEET):
            stops = [stop for stop, owner in enumerate(owners) if owner == number]
            total += min(route_cost(job, matrices, vehicle, order) for order in permutations(stops))
        best = min(best, total)
    return best


@pytest.mark.parametrize("seed", range(12))
def test_the_search_and_the_bound_meet_enumeration(seed):
    job, matrices = mixed_fleet(seed)
    plan = m.solve(job, iterations=3000, bound=seed < 3)
    assert plan.cost == pytest.approx(optimum(job, matrices))
    assert (plan.lower_bound or 0) <= plan.cost + 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_a_detour_is_priced_on_its_own_vehicles_roads(seed):
    job, matrices = mixed_fleet(seed, pickups=True)
    route = m.Route("W", "W", ("A",), "van")
    job = replace(job, observed=np.array([13.0, 0, 0, 0, 0]))
    plan = m.Plan((route,), settings={"allow_skips": True})
    out_and_back = route_cost(job, matrices, FLEET[0], [0]) - FLEET[0]["fixed_cost"]
    day = m.simulate(job, plan, observed=True, recourse="detour", pickup="random")
    assert day.cost == pytest.approx(FLEET[0]["fixed_cost"] + 2 * out_and_back)


@pytest.mark.parametrize("policy", ["detour", "optimal"])
def test_the_recursion_agrees_with_the_simulator(policy):
    job, _ = mixed_fleet(1, pickups=True)
    plan = m.solve(job, iterations=2000, alpha=0.3, recourse=policy, objective="distance")
    risk = m.simulate(job, plan, scenarios=40_000)
    assert plan.expected_cost > plan.cost
    assert risk.simulated_mean == pytest.approx(plan.expected_cost, rel=0.01)


@pytest.mark.parametrize("seed", range(6))
def test_a_second_stage_drives_its_own_vehicles_roads(seed):
    job, matrices = mixed_fleet(seed, pickups=True)
    plan = m.solve(job, iterations=2000, alpha=0.3)
    day = m.simulate(job, plan, observed=dict.fromkeys("ABCDE", 11))
    assert day.second_stage
    for route in day.second_stage:
        legs = [matrices[route.vehicle][0, job.index[one], job.index[other]] for one, other in pairwise(route.path)]
        assert route.distance == pytest.approx(sum(legs))


def test_yaml_a_subset_and_a_replan_keep_the_matrices():
    job, matrices = mixed_fleet(3)
    plan = m.solve(job, iterations=2000)
    m.write_instance("job.yaml", job)
    assert m.check("job.yaml", plan).cost == pytest.approx(plan.cost)
    with pytest.raises(m.InputError, match="has no matrices for each type of vehicle"):
        m.write_instance("job.vrp", job)
    with pytest.raises(m.InputError, match="takes no other fleet"):
        m.read("job.yaml", fleet=FLEET[:2])

    route = max(plan.routes, key=lambda candidate: len(candidate.customers))
    first = job.index[route.customers[0]]
    lengths, _ = matrices[route.vehicle]
    rest = m.replan("job.yaml", plan, log=[{"id": route.customers[0], "done_at": "01:00"}], iterations=0)
    (going_on,) = [candidate for candidate in rest.routes if candidate.customers == route.customers[1:]]
    assert going_on.distance(rest.planned_for) == pytest.approx(route.distance(job) - lengths[STOPS, first])
