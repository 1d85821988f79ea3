"""Lateness and overtime at a price: a route's times and costs, the options, and the files."""

import json
import re
import shlex

import numpy as np
import pytest

from mdvrpsd_cli import InfeasibleError, InputError, Route, bound, check, read, read_plan, solve
from mdvrpsd_cli.model.plan.evaluator import Activities
from mdvrpsd_cli.model.plan.route import Kind
from mdvrpsd_cli.model.plan.route_rules import other_faults
from mdvrpsd_cli.model.plan.verdict import Breach

from .brute_force import job_and_optimum
from .builders import ROOT, write
from .fleet_oracles import time_table
from .late_oracles import late_instance, least_cost_of_time

BREACHES_OF_TIME = (Breach.WINDOW, Breach.DURATION, Breach.BREAK)
ONE_VAN = {"capacity": 9, "vehicles": 1, "speed": 60}
QUICK = {"iterations": 300}


@pytest.fixture
def rush():
    """Write the manual's example, in which one van reaches B ten minutes late, and is back at 09:20."""
    page = (ROOT / "docs/model.md").read_text(encoding="utf-8")
    return write("rush.csv", re.search(r"(?s)```csv rush.csv\n(.*?)```", page)[1])


def with_column(path, title, *cells):
    lines = path.read_text(encoding="utf-8").splitlines()
    return write(path, "".join(f"{line},{cell}\n" for line, cell in zip(lines, [title, *cells], strict=True)))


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
    for seed in range(120):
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


def test_the_manual_s_example_and_its_stored_plans(cli, rush):
    page = (ROOT / "docs/model.md").read_text(encoding="utf-8")
    command = shlex.split(re.search(r"mdvrpsd (solve rush.csv.*)", page)[1])
    result = cli(*command, "--iterations", 300, "--out", "plan.json", "--out", "plan.csv", "--json")
    assert json.loads(result.stdout)["cost"] == pytest.approx(65)

    for name in ("plan.json", "plan.csv"):
        assert check(rush, name, **ONE_VAN).cost == pytest.approx(65)
        assert check(rush, name, late_cost=2, **ONE_VAN).cost == pytest.approx(80)
    instance = read(rush, **ONE_VAN)
    assert [row["late"] for row in read_plan("plan.json").rows(instance)] == [0, 0, 10, 0]

    (violation,) = check(rush, "plan.json", max_late=5, **ONE_VAN).violations
    assert violation.message == "route 1 reaches customer B at 08:45, 10 after its latest, 08:35, where max_late is 5"


def test_a_stop_s_own_terms_come_before_the_flags(rush):
    with_column(rush, "max_late", "", "", 0)
    plan = solve(rush, late_cost=0.5, **ONE_VAN, **QUICK)
    assert (plan.routes[0].customers, plan.cost) == (("B", "A"), pytest.approx(60 + 30 * 0.5))
    assert check(plan.planned_for, plan, late_cost=1).cost == pytest.approx(60 + 30)


def test_a_maximum_with_no_price_is_free(rush):
    assert solve(rush, max_late=10, **ONE_VAN, **QUICK).cost == pytest.approx(60)


def test_a_job_file_gives_the_flags(rush):
    job = write("job.yaml", "job_version: 1\nstops: rush.csv\ncapacity: 9\nvehicles: 1\nspeed: 60\nlate_cost: 0.5\n")
    assert solve(job, **QUICK).cost == pytest.approx(65)
    dearer = solve(job, late_cost=1, **QUICK)
    assert check(job, dearer).cost == dearer.cost == pytest.approx(70)


def test_prices_an_hour_are_converted(rush):
    with_column(rush, "Late cost per hour", "", 30, 30)
    header = "vehicle,capacity,shift,overtime_cost (EUR/h),max_overtime (h)"
    fleet = write("fleet.csv", f"{header}\nvan,9,08:00-09:00,120,0.5\n")
    plan = solve(rush, fleet=fleet, speed=60, **QUICK)
    costs = plan.costs(plan.planned_for)
    assert (costs.lateness, costs.overtime) == pytest.approx((10 * 0.5, 20 * 2))
    assert [row["overtime"] for row in plan.rows(plan.planned_for)] == [0, 0, 0, 20]

    (violation,) = check(rush, plan, fleet=fleet, speed=60, max_overtime=15).violations
    assert violation.message.endswith("at 09:20, 5 after its latest, 09:15 with the max_overtime of 15")


def test_a_price_past_the_limit_is_refused(rush):
    with pytest.raises(InputError, match="late_cost is -1; give from 0 to 1,000,000"):
        solve(rush, late_cost=-1, **ONE_VAN)
    with pytest.raises(InputError, match=r"line 3: late_cost is 1e\+07 a minute, over the limit"):
        read(with_column(rush, "late_cost", "", 10_000_000, ""), **ONE_VAN)


def test_no_lateness_is_so_dear_that_a_stop_is_skipped(rush):
    plan = solve(rush, late_cost=1e6, allow_skips=True, **ONE_VAN, **QUICK)
    assert (plan.skipped, plan.cost) == ((), pytest.approx(60 + 1e7))


def test_a_promise_allows_for_max_late(rush):
    options = {"on_time": 0.9, "travel_cv": 0.1, "late_cost": 0.5, **ONE_VAN, **QUICK}
    assert solve(rush, max_late=20, **options).cost == pytest.approx(65)
    with pytest.raises(InfeasibleError, match="on time on 90 % of days"):
        solve(rush, max_late=11, **options)


def test_amavns_refuses_them_by_name(rush):
    with pytest.raises(InputError, match="lateness or overtime"):
        solve(rush, algorithm="amavns", late_cost=1, overtime_cost=1, **ONE_VAN)


def test_the_bound_stays_under_the_optimum():
    for seed in range(8):
        job, optimum = job_and_optimum("late", seed)
        if optimum < np.inf:
            plan = solve(job.instance, objective="distance", **job.options, **QUICK)
            assert bound(job.instance, plan, time_limit=0.3).lower_bound <= optimum * (1 + 1e-9)
