"""What simulated days pay for lateness and overtime, and the clock of the second stage."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import gamma

from mdvrpsd_cli import Plan, check, simulate
from mdvrpsd_cli.model.job.fleet import VehicleType
from mdvrpsd_cli.model.options import Model
from mdvrpsd_cli.model.plan.evaluator import Activities
from mdvrpsd_cli.recourse.simulator import Simulator

from .builders import make, plan
from .late_oracles import late_instance
from .start_oracles import drive_van, miles, random_day
from .test_lateness import random_route

LEG = gamma(25, scale=60 / 25)  # of an hour on average, under --travel-cv 0.2


def test_a_day_without_chance_costs_what_the_checker_says():
    outcomes = set()
    for seed in range(150):
        job = late_instance(seed, 5)
        nothing = np.zeros(job.customer_count)
        job = replace(job, pickup=nothing, delivery=nothing)
        generator = np.random.default_rng(seed)
        for _ in range(3):
            day = Activities(job, random_route(job, generator))
            rest = day.taken_break
            limit = (day.vehicle.max_duration or np.inf) + day.vehicle.allowed_overtime
            if day.late.any() or day.duration > limit or (rest and rest.start > rest.latest_start):
                continue
            simulator = Simulator(job, job.model, [day.route], "detour")
            (cost,) = simulator.drive(nothing[None])
            assert cost == pytest.approx(Plan((day.route,)).costs(job).total), seed
            outcomes.add((day.costs.lateness > 0, day.costs.overtime > 0, rest is not None))
    assert len(outcomes) == 8


@pytest.mark.parametrize("policy", ["preventive", "reoptimise"])
def test_a_real_day_pays_for_its_own_minutes(policy):
    second_stage_minutes = 0.0
    for seed in range(25):
        job, rest = random_day(seed, overtime_cost=3.0)
        generator = np.random.default_rng(seed)
        job = replace(job, late_cost=generator.choice([0.0, 0.5, 2.0], job.customer_count))
        pickups = {name: int(generator.integers(0, 9)) for route in rest.routes for name in route.customers}
        replay = simulate(job, rest, recourse=policy, observed=pickups, alpha="mean")

        cost = 0.0
        for route in replay.second_stage:
            cost += miles(job, *route.path) + 3 * route.overtime
            cost += sum(job.late_cost[job.index[name]] * minutes for name, minutes in route.late.items())
            second_stage_minutes += sum(route.late.values())
        for vehicle, route in zip(rest.standing, rest.routes, strict=True):
            plain = drive_van(job, vehicle, route, policy, pickups)
            cost += miles(job, *plain.path) + 3 * max(plain.clock - 260, 0)
            cost += sum(job.late_cost[job.index[name]] * minutes for name, minutes in plain.late.items())
        assert replay.cost == pytest.approx(cost)
    assert (second_stage_minutes > 0) == (policy == "reoptimise")


def an_hour_away(**terms):
    """Return a job whose one customer closes just as a vehicle can be there."""
    windows = np.array([[0, 60], [0, 999.0]])
    arrays = {name: np.array([value]) for name, value in terms.items()}
    return make([1], capacity=9, points=[(60, 0), (0, 0)], windows=windows, speed=60.0, **arrays)


def test_traffic_is_paid_for_though_the_plan_is_on_time():
    risk = simulate(an_hour_away(late_cost=2.0), plan("D0 A D0"), recourse="detour", travel_cv=0.2)
    minutes = LEG.expect(lambda time: time - 60, lb=60)
    assert (risk.cost, risk.exact) == (120, False)
    assert risk.expected_cost == pytest.approx(120 + 2 * minutes, abs=4 * risk.standard_error)
    assert risk.expected_cost == pytest.approx(120 + 2 * risk.mean_lateness)
    assert risk.late_chance == pytest.approx(LEG.sf(60), abs=0.015)


def test_a_promise_is_about_the_most_that_a_stop_may_be_late():
    promise = {"travel_cv": 0.2, "on_time": 0.9}
    assert LEG.sf(80) < 0.1 < LEG.sf(70)
    assert check(an_hour_away(late_cost=2.0, max_late=20.0), plan("D0 A D0"), **promise).feasible
    (violation,) = check(an_hour_away(late_cost=2.0, max_late=10.0), plan("D0 A D0"), **promise).violations
    assert "customer A is late by more than is allowed on" in str(violation)


def test_a_driver_does_not_unload_early_where_the_lateness_costs_more():
    windows = np.array([[0, 10], [0, 11], [0, 999.0]])
    points = [(10, 0), (10, 1), (0, 0)]
    late_chances = []
    for price in (1e-6, 5.0):
        job = make([0, 0], [6, 6], capacity=10, points=points, windows=windows, late_cost=np.full(2, price))
        risk = simulate(job, plan("D0 A B D0"), recourse="optimal", alpha=0.2, timely_rules=True)
        late_chances.append(risk.customer_late_chances["B"])
    assert late_chances[0] > 0.1
    assert late_chances[1] < 0.05  # only after a failure at A


def leftovers_fetched(van, points, pickups):
    """Return the replay of a day on which one van serves all customers in order, and then fetches what did not fit."""
    job = make([0] * len(pickups), [1] * len(pickups), capacity=10, points=points, model=Model(pickup="random"))
    job = replace(job, speed=60.0).with_types([van])
    route = plan(" ".join(["D0", *pickups, "D0"]))
    return simulate(job, route, recourse="split", observed=pickups)


def test_a_driver_who_goes_out_again_works_each_minute_of_overtime_once():
    van = VehicleType("van", 10, (1,), latest=50, overtime_cost=2.0)
    replay = leftovers_fetched(van, [(30, 0), (0, 0)], {"A": 15})
    assert [route.overtime for route in (*replay.routes, *replay.second_stage)] == pytest.approx([10, 60])
    assert replay.cost == pytest.approx(120 + 2 * 70)


def test_a_break_that_falls_due_on_the_way_home_is_taken():
    van = VehicleType("van", 10, (1,), latest=120, break_time=15, break_earliest=95, break_latest=100)
    (second,) = leftovers_fetched(van, [(30, 0), (0, 0)], {"A": 15}).second_stage
    assert second.overtime == pytest.approx(15)


def test_a_slow_vehicle_takes_fewer_stops_into_the_second_stage():
    # Either stop alone takes two hours at 30 km/h, and both together four.
    van = VehicleType("van", 10, (3,), max_duration=130, speed=30.0)
    replay = leftovers_fetched(van, [(30, 0), (-30, 0), (0, 0)], {"A": 12, "B": 2})
    assert [route.served for route in replay.second_stage] == [["A"], ["B"]]
