"""Recourse for vehicles that are under way, against a plain second simulator and cases worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import gamma

from mdvrpsd_cli import simulate
from mdvrpsd_cli.model.job.fleet import VehicleType
from mdvrpsd_cli.model.options import Model
from mdvrpsd_cli.model.plan.standing import Vehicle
from mdvrpsd_cli.recourse.punctuality import punctuality, with_departures
from mdvrpsd_cli.report.driver_rules import driver_rules

from .builders import make, with_own_spreads
from .oracles import EXACT_POLICIES
from .start_oracles import NOW, drive_van, miles, random_day, under_way

RANDOM = Model(pickup="random")


def waiting_ids(plan):
    return [name for route in plan.routes for name in route.customers]


@pytest.mark.parametrize("policy", ["detour", "preventive", "split", "reoptimise"])
def test_a_replay_agrees_with_a_plain_simulator(policy):
    eventful = 0
    for seed in range(40):
        job, plan = random_day(seed)
        generator = np.random.default_rng(seed)
        pickups = {name: int(generator.poisson(1.3 * job.pickup[job.index[name]])) for name in waiting_ids(plan)}
        replay = simulate(job, plan, recourse=policy, observed=pickups, alpha="mean")

        left = []
        for vehicle, route, ours in zip(plan.standing, plan.routes, replay.routes, strict=True):
            plain = drive_van(job, vehicle, route, policy, pickups)
            assert ours.path == plain.path
            assert ours.late == pytest.approx(plain.late)
            assert ours.overtime == pytest.approx(max(plain.clock - 260, 0))
            left += plain.left
            eventful += any("late" not in event and "overtime" not in event for event in ours.events)
        assert sorted(name for route in replay.second_stage for name in route.served) == sorted(left)
        driven = (*replay.routes, *replay.second_stage)
        assert replay.cost == pytest.approx(sum(miles(job, *route.path) for route in driven))
    assert eventful > 20


@pytest.mark.parametrize("day_effect", [None, 0.0, 0.25])
def test_the_recursions_agree_with_simulation(day_effect):
    for seed in range(10):
        job, plan = random_day(seed)
        if day_effect is not None:
            job = with_own_spreads(job, day_effect, seed)
        risks = simulate(job, plan, recourse="all", scenarios=10_000)
        for risk in map(risks.get, EXACT_POLICIES):
            assert risk.exact
            assert risk.expected_cost == pytest.approx(risk.simulated_mean, abs=4.5 * risk.standard_error + 0.05)
        least = min(risks["detour"].expected_cost, risks["preventive"].expected_cost)
        assert risks["optimal"].expected_cost <= least + 0.05


def on_a_line(pickups, places, **fields):
    """Return a job whose customers and then one depot lie on a line. The van of route 1 has served A."""
    job = make([0] * len(pickups), pickups, capacity=10, points=[(x, 0) for x in places], model=RANDOM, **fields)
    return job.with_types([VehicleType("van", 10, (2,), max_trips=2)])


def van(**fields):
    return Vehicle(1, "van", "D0", "D0", stop="A", **{"aboard": (0.0,)} | fields)


def rules_of(job, plan, policy):
    rest = plan.own_instance(job)
    return driver_rules(rest, rest.model, plan, policy)


def test_a_full_van_unloads_first_unless_it_is_nearly_at_the_stop():
    job = on_a_line([0, 4], [-10, 30, 0])
    standing_still = under_way(job, [van(aboard=(10.0,))], ["B"])
    assert rules_of(job, standing_still, "optimal") == {"B": "Unload at D0 first."}
    # The depot is on its way, so only a pickup of over 10 costs anything.
    assert simulate(job, standing_still, recourse="optimal").expected_cost == pytest.approx(70 + 60 * 0.00284, abs=0.01)

    driving = under_way(job, [van(aboard=(10.0,), towards="B", left_at=NOW - 35, arrival=NOW + 5)], ["B"])
    assert rules_of(job, driving, "optimal") == rules_of(job, driving, "reoptimise") == {}
    expected = 70 + 60 * (1 - np.exp(-4) + 0.00284)
    assert simulate(job, driving, recourse="preventive").expected_cost == pytest.approx(expected, abs=0.01)


def test_a_rule_allows_for_goods_that_are_brought_back():
    job = on_a_line([0, 1, 2], [10, 20, 30, 0], unit="kg")
    plan = under_way(job, [van(aboard=(1.0,), returns={"gone": (3.0,)})], ["BC"])
    rule = "With more than 5 kg of pickups aboard (not counting goods to deliver or bring back), unload at D0 first."
    assert rules_of(job, plan, "preventive") == {"C": rule}


def test_a_van_may_only_drive_home():
    job = on_a_line([0], [10, 0])
    plan = under_way(job, [van(aboard=(9.0,))], [""])
    for risk in simulate(job, plan, recourse="all", scenarios=10).values():
        assert (risk.expected_cost, risk.failure_chance) == (10, 0)


def test_a_spare_van_of_the_second_stage_leaves_from_where_it_stands():
    job = make([0, 0], [0, 4], capacity=10, vehicles=(2, 0), points=[(10, 0), (20, 0), (0, 0), (25, 0)])
    job = job.with_types([VehicleType("van", 10, (2, 0))])
    out_of_hours = van(aboard=(9.0,), limits={"latest": NOW + 31})
    plan = under_way(job, [out_of_hours, Vehicle(2, "van", "D0", "D0", waits_at="D1")], ["B"])
    (second,) = simulate(job, plan, recourse="split", observed={"B": 4}).second_stage
    assert second.path == ["D1", "B", "D0"]


def test_a_vehicle_that_is_out_is_given_no_other_departure():
    windows = np.array([[0, 999], [0, NOW + 61], [0, 999.0]])
    job = on_a_line([0, 1], [10, 70, 0], windows=windows)
    plan = under_way(job, [van(towards="B", left_at=NOW, arrival=NOW + 60)], ["B"])
    rest = plan.own_instance(job)
    model = replace(rest.model, travel_cv=0.2, on_time=0.95)
    assert punctuality(rest, model, plan)["late_chance"] > 0.4
    assert with_departures(rest, model, plan) == plan


def test_only_the_minutes_still_to_be_driven_meet_traffic():
    windows = np.array([[0, 999], [0, NOW + 12], [0, 999.0]])
    job = on_a_line([0, 1], [10, 70, 0], windows=windows)
    plan = under_way(job, [van(towards="B", left_at=NOW - 50, arrival=NOW + 10)], ["B"])
    risk = simulate(job, plan, travel_cv=0.2)
    assert risk.late_chance == pytest.approx(gamma(25, scale=10 / 25).sf(12), abs=0.01)
