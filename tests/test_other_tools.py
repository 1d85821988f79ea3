"""What we write, read by the tools that we name."""

from dataclasses import replace
from pathlib import Path

import pytest
import pyvrp

from mdvrpsd_cli import InputError, check, derive, generate, read, read_plan, solve, write_instance, write_plan

from .builders import CASES, DATA, write


def pyvrps_verdict(instance_file, solution_file, round_func="exact"):
    data = pyvrp.read(instance_file, round_func)
    return data, pyvrp.read_solution(solution_file, data)


@pytest.mark.parametrize(
    "name", ["example", "glass", "p01", "pr01", DATA / "small.cordeau", DATA / "small.yaml", "one depot"]
)
def test_pyvrp_reads_our_instance_and_solution_at_our_cost(name, request):
    if name in ("p01", "pr01"):
        request.getfixturevalue("benchmarks")
    instance = derive(generate(20, 1, pickup="none")) if name == "one depot" else read(name)
    instance = replace(instance, capacity=instance.capacity * (1 + (name == "one depot") / 7))
    made = solve(instance, return_rule="home", pickup="known", iterations=2000)
    write_instance("job.vrp", instance)
    write_plan("job.sol", instance, made)
    data, solution = pyvrps_verdict("job.vrp", "job.sol")
    assert (data.num_clients, data.num_depots) == (instance.customer_count, len(instance.vehicles))
    assert sum(client.pickup[0] for client in data.clients()) / 1000 == pytest.approx(instance.pickup.sum(), abs=0.05)
    assert solution.is_feasible()
    assert solution.distance() / 1000 == pytest.approx(made.distance, abs=0.05)
    assert sorted(read_plan("job.sol", instance).routes, key=str) == sorted(made.routes, key=str)
    assert check("job.vrp", "job.sol").distance == pytest.approx(made.distance)


@pytest.mark.parametrize("homes", ["1 1\n2 1\n3 2\n4 2", "1 2\n2 2\n3 1\n4 2"])
def test_a_solutions_routes_are_numbered_by_the_files_vehicles(cli, homes):
    path = write("two.vrp", (CASES / "two_depots.vrp").read_text().replace("1 1\n2 1\n3 2\n4 2", homes))
    cli("solve", path, "--out", "two.sol")
    assert pyvrps_verdict(path, "two.sol", "round")[1].distance() == 40
    write("bare.sol", Path("two.sol").read_text().partition("Cost")[0])
    assert check(path, "bare.sol").distance == 40


def test_solutions_of_the_first_release_and_routes_that_end_elsewhere_read_back():
    released = DATA / "released-0.1.0"
    assert (
        read_plan(released / "plan.sol", released / "instance.yaml").routes == read_plan(released / "plan.json").routes
    )
    own_numbers = write("old.sol", "Route #1: 0 1\nRoute #2: 2 3\nStarts: 4 5\nEnds: 5 4")
    made = read_plan(own_numbers, DATA / "small.cordeau")
    assert [(route.start, *route.customers, route.end) for route in made.routes] == [tuple("5126"), tuple("6345")]
    write_plan("new.sol", DATA / "small.cordeau", made)
    assert read_plan("new.sol", DATA / "small.cordeau") == made
    with pytest.raises(InputError, match="line 1: the instance has no node 9"):
        read_plan(write("bad.sol", "Route #1: 9"), DATA / "small.cordeau")


def test_lkhs_dialect_says_what_lkh_cannot_take(cli):
    log = cli("convert", "example", "job.txt", "--to", "lkh").stderr
    assert "cannot take several depots" in log
    assert "cannot take quantities that are not whole" in log
    assert "PICKUP_AND_DELIVERY_SECTION" in Path("job.txt").read_text()
    assert "cannot" not in cli("convert", DATA / "small.vrp", "job.vrpspd").stderr
