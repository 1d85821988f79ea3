"""The default solver against brute force, and the stored optima against the oracles that gave them."""

import math

import pytest

from .brute_force import FAMILIES, every_job_of, job_and_optimum, solved_cost, stored_optima


@every_job_of("paper")
def test_the_paper_s_problem(family, seed):
    job, optimum = job_and_optimum(family, seed)
    assert solved_cost(job, "distance", objective="distance") == pytest.approx(optimum)


@every_job_of("expected")
def test_expected_cost(family, seed):
    job, optimum = job_and_optimum(family, seed)
    assert solved_cost(job, "expected_cost") == pytest.approx(optimum)


@every_job_of("closed")
def test_closed_legs(family, seed):
    job, optimum = job_and_optimum(family, seed)
    assert solved_cost(job, "distance", iterations=20_000) == pytest.approx(optimum)


@every_job_of("spreads")
def test_pickups_with_their_own_spread(family, seed):
    job, optimum = job_and_optimum(family, seed)
    assert solved_cost(job, "distance", objective="distance") == pytest.approx(optimum)


@every_job_of("fleets")
def test_windows_fleets_and_costs(family, seed):
    job, optimum = job_and_optimum(family, seed)
    assert solved_cost(job, "cost", objective="distance") == pytest.approx(optimum)


@every_job_of("days")
def test_a_whole_day(family, seed):
    job, optimum = job_and_optimum(family, seed)
    assert solved_cost(job, "cost", objective="distance") == pytest.approx(optimum)


@every_job_of("late")
def test_lateness_and_overtime(family, seed):
    job, optimum = job_and_optimum(family, seed)
    assert solved_cost(job, "cost", iterations=20_000, objective="distance") == pytest.approx(optimum)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_few_stored_optima_are_computed_again(family):
    for seed in (1, 3, 4):
        job, optimum = job_and_optimum(family, seed)
        assert job.enumerated_optimum() == pytest.approx(optimum, rel=1e-9), "run python -m tests.brute_force"


@pytest.mark.parametrize("family", FAMILIES)
def test_every_job_is_stored_and_enough_of_them_have_a_plan(family):
    optima = stored_optima()[family]
    assert len(optima) == FAMILIES[family].seeds
    assert sum(optimum < math.inf for optimum in optima) >= FAMILIES[family].least_feasible
