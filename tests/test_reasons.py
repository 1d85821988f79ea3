"""What is said when a job has no plan, or a stop is left out: the reasons, and the flags that are offered."""

import re

import pytest

from mdvrpsd_cli import InfeasibleError, replan, solve
from mdvrpsd_cli.model.doubts.reasons import reasons_left_out

from .builders import write

HEADER = "id,type,x,y,delivery,window\nW,depot,0,0,,08:00-17:00\n"
VAN = {"capacity": 9, "vehicles": 1, "speed": 60, "iterations": 200}
FAR = "A,customer,30,0,1,08:00-08:20\n"
APART = "A,customer,20,0,1,08:00-08:20\nB,customer,0,20,1,08:00-08:20\n"


def failure(rows, **options):
    with pytest.raises(InfeasibleError) as caught:
        solve(write("job.csv", HEADER + rows), **options)
    return caught.value


@pytest.mark.parametrize(
    ("rows", "options", "offered"),
    [
        (FAR, {}, ["--late-cost"]),
        (FAR, {"max_duration": 300}, ["--late-cost"]),
        (FAR, {"max_duration": 50}, ["--late-cost", "--overtime-cost"]),
        (FAR, {"max_duration": 50, "late_cost": 1}, ["--overtime-cost"]),
        (FAR, {"max_late": 5}, []),
        (APART, {}, ["--late-cost"]),
        (APART, {"late_cost": 1, "max_late": 5}, []),
        ("A,customer,3,0,10,08:00-08:20\n", {}, ["--split-large"]),
        ("A,customer,30,0,10,08:00-08:20\n", {"split_large": True}, ["--late-cost"]),
    ],
)
def test_only_flags_that_may_help_are_offered(rows, options, offered):
    assert re.findall(r"--[a-z-]+", failure(rows, **VAN, **options).summary) == ["--allow-skips", *offered]


def test_each_obstacle_is_named_once_with_the_type_that_comes_nearest():
    fleet = write("fleet.csv", "vehicle,capacity,earliest\nbike,1,08:00\ncart,2,08:00\nvan,9,08:10\ntruck,20,09:00\n")
    (reason,) = failure("A,customer,30,0,5,08:00-08:20\n", fleet=fleet, speed=60).reasons
    assert reason == (
        "customer A: its delivery 5 exceeds the capacity 2 (cart); "
        "it cannot be reached before 08:40, but its time window ends at 08:20 (van)"
    )


@pytest.fixture
def delayed_day():
    """The van has left A an hour late, at 11:00. B is ten minutes on, and two hours from the depot."""
    rows = "A,customer,120,0,1,08:00-12:00\nB,customer,130,0,1,10:00-11:05\n"
    table = "route,type,id,collected,done_at\n1,start,W,,\n1,customer,A,0,11:00\n1,customer,B,,\n1,end,W,,\n"
    return write("job.csv", HEADER + rows), write("day.csv", table)


def test_a_reason_starts_from_where_the_vehicle_is(delayed_day):
    with pytest.raises(InfeasibleError) as caught:
        replan(*delayed_day, at="11:00", **VAN | {"vehicles": 3})
    assert caught.value.reasons == (
        "customer B: its goods are on the vehicle of route 1, and it cannot be reached before 11:10, "
        "but its time window ends at 11:05 (vehicle of route 1)",
    )


def test_a_replan_takes_a_price_that_the_morning_lacked(delayed_day):
    plan = replan(*delayed_day, at="11:00", late_cost=2, **VAN)
    assert (plan.skipped, plan.cost) == ((), pytest.approx(10 + 130 + 5 * 2))


def test_a_shop_that_was_closed_says_so():
    """The van is not turned round on its way home, which takes 130 minutes, as the way out again does."""
    job = write("job.csv", HEADER + "A,customer,120,0,1,08:00-12:00\nB,customer,130,0,1,10:00-12:00\n")
    table = "route,type,id,collected,done_at,status\n1,start,W,,,\n1,customer,A,0,10:00,\n1,customer,B,,10:10,closed\n"
    plan = replan(job, write("day.csv", table + "1,end,W,,,\n"), at="10:10", **VAN)
    rest = plan.own_instance(plan.planned_for)
    reasons = reasons_left_out(rest, plan.model(rest), plan)
    assert reasons["B"].startswith(
        "it was closed at 10:10 and its goods are on the vehicle of route 1, and it cannot be reached before 14:30"
    )
