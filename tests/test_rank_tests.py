"""Wilcoxon's and Friedman's tests, against every way to sign or to shuffle the data."""

from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mdvrpsd_cli.experiments import rank_tests
from mdvrpsd_cli.experiments.statistics import costs_by_algorithm, friedman, paired_difference


def wilcoxon(changes):
    baseline = pd.DataFrame({"instance": "one", "seed": range(len(changes)), "cost": 100.0})
    return paired_difference(baseline.assign(cost=100.0 + np.array(changes)), baseline, "cost").wilcoxon


@pytest.mark.parametrize(
    ("changes", "p_value"),
    [([1, 1, 2, 3, 4], 2 / 32), ([1] * 5, 2 / 32), ([0] * 20 + [1, 1, 2, 3, 4], 2 / 32), ([0, 0], 1), ([1, -1], 1)],
)
def test_wilcoxon_by_hand(changes, p_value):
    assert wilcoxon(changes) == pytest.approx(p_value)


@pytest.mark.parametrize("count", range(2, 19))
def test_wilcoxon_equals_the_share_of_all_signs(count):
    changes = np.random.default_rng(count).integers(-3, 6, count)
    moved = changes[changes != 0]
    ranks = stats.rankdata(abs(moved))
    sums = np.array(list(product((-1, 1), repeat=len(moved)))) @ ranks
    assert wilcoxon(changes) == pytest.approx(np.mean(abs(sums) >= abs(np.sign(moved) @ ranks)))


def test_wilcoxon_is_the_sign_test_if_all_sizes_tie():
    assert wilcoxon([1] * 270 + [-1] * 230) == pytest.approx(stats.binomtest(270, 500).pvalue)


def test_many_pairs_get_the_normal_approximation():
    changes = np.random.default_rng(1).integers(-9, 11, 2 * rank_tests.MOST_EXACT_PAIRS)
    assert wilcoxon(changes) == pytest.approx(stats.wilcoxon(changes, method="approx").pvalue)


@pytest.mark.parametrize("shape", [(2, 3), (3, 3), (5, 3), (3, 4), (2, 5)])
@pytest.mark.parametrize("seed", range(3))
def test_friedman_equals_the_share_of_all_shuffles(shape, seed):
    costs = np.random.default_rng(seed).integers(0, 3, shape) + np.arange(shape[1]) // 2
    ranks = stats.rankdata(costs, axis=1)
    spreads = np.array(list(product(*map(permutations, ranks)))).sum(axis=1).var(axis=1)
    assert friedman(pd.DataFrame(costs))[1] == pytest.approx(np.mean(spreads >= ranks.sum(axis=0).var() - 1e-9))


def test_many_algorithms_get_the_chi_squared_approximation():
    costs = np.random.default_rng(1).integers(0, 5, (6, 12))
    assert friedman(pd.DataFrame(costs))[1] == pytest.approx(stats.friedmanchisquare(*costs.T).pvalue)


@pytest.mark.parametrize("instances", [["small", "medium", "large"], ["only"]])
def test_each_cost_stays_with_its_algorithm_and_its_row(instances):
    prices = {"zebra": 1, "ant": 3, "mole": 2}
    runs = pd.DataFrame(product(instances, prices, [9, 2]), columns=["instance", "algorithm", "seed"])
    runs["status"] = "done"
    runs["cost"] = runs["algorithm"].map(prices) + 10 * runs["instance"].map(len)
    costs = costs_by_algorithm(runs, "cost")
    assert list(costs.index) == (instances if len(instances) > 1 else [9, 2])
    assert list(costs.iloc[0].items()) == [(name, price + 10 * len(instances[0])) for name, price in prices.items()]
    assert friedman(costs)[0].to_dict() == prices
