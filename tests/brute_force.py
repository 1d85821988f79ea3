"""Seeded jobs with their optima by brute force, which are stored because enumerating them takes minutes.

After changing a family or an oracle, run `python -m tests.brute_force` to compute the stored optima again.
"""

import json
import math
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np
import pytest

from mdvrpsd_cli import InfeasibleError, Instance, solve
from mdvrpsd_cli.model.options import RETURN_RULES

from . import oracles
from .builders import DATA, random_instance, with_own_spreads
from .day_oracles import day_instance, day_optimum
from .fleet_oracles import rich_instance, rich_optimum
from .late_oracles import late_instance, late_optimum
from .oracles import EXACT_POLICIES

STORE = DATA / "optima.json"
PICKUPS = [{"alpha": 0.7}, {"alpha": 0.3, "dispersion": 3.0}, {"alpha": 0.9, "chance": "normal"}, {"alpha": "mean"}]


class Job(NamedTuple):
    """An instance, the options to solve it with, and the oracle that gives its optimum under the resulting model."""

    instance: Instance
    options: dict
    oracle: Callable

    @property
    def model(self):
        return self.instance.model.with_options(self.options)

    def enumerated_optimum(self):
        return self.oracle(self.instance, self.model)


def without_what_the_bound_relaxes(instance):
    types = [replace(vehicle, further=(), max_stops=None, max_distance=None) for vehicle in instance.vehicle_types]
    return replace(instance, dimensions=()).with_types(types)


def mixed_options(seed):
    """Take the return rules in turn, with random pickups of each kind for the odd seeds."""
    pickups = PICKUPS[seed // 2 % 4] if seed % 2 else {}
    return {"return_rule": RETURN_RULES[seed % 3], **pickups}


def paper_job(rule, pickup, matrix, seed):
    customers = [1, 2, 3, 4, 5, 5, 6, 6, 6, 7, 7, 7][seed]
    pickups = PICKUPS[seed % 4] if pickup == "random" else {}
    instance = random_instance(seed, customers, asymmetric=matrix == "asymmetric")
    return Job(instance, {"return_rule": rule, **pickups}, oracles.optimum)


def expected_cost_job(policy, seed):
    instance = random_instance(100 + seed, 4, asymmetric=seed % 2)
    recourse_cost = partial(oracles.expected_extra, instance, policy=policy, most=35)
    return Job(instance, {"alpha": 0.4, "recourse": policy}, partial(oracles.optimum, extra=recourse_cost))


def closed_legs_job(rule, seed):
    instance = random_instance(seed, 5, asymmetric=True)
    matrix = instance.distances.matrix
    matrix[(np.random.default_rng(seed).random(matrix.shape) < 0.35) & (matrix > 0)] = np.inf
    return Job(instance, {"return_rule": rule}, oracles.optimum)


def own_spreads_job(seed):
    instance = with_own_spreads(random_instance(seed, 3 + seed % 4), 0.2 * (seed % 2), seed)
    options = {"alpha": [0.9, 0.7, 0.4][seed % 3], "return_rule": ["home", "balanced"][seed // 3 % 2]}
    return Job(instance, options, oracles.optimum)


def fleet_job(seed):
    return Job(rich_instance(seed, [1, 2, 3, 4, 5, 5, 6][seed % 7]), mixed_options(seed), rich_optimum)


def whole_day_job(seed):
    instance = day_instance(seed, [1, 2, 3, 3, 4, 4, 4, 5, 5, 6][seed % 10])
    pickups = {"alpha": 0.8} if seed % 4 == 0 else {}
    return Job(instance, {"return_rule": RETURN_RULES[seed % 3], **pickups}, day_optimum)


def late_job(seed):
    instance = late_instance(seed, [2, 3, 3, 3, 4, 4][seed % 6])
    pickups = {"alpha": 0.8} if seed % 5 == 0 else {}
    return Job(instance, {"return_rule": RETURN_RULES[seed // 6 % 3], **pickups}, late_optimum)


def bound_job(kind, seed):
    customers = [1, 2, 3, 4, 4, 5, 5][seed % 7]
    options = mixed_options(seed)
    if kind == "paper":
        return Job(random_instance(seed, customers + 1, asymmetric=seed % 5 == 0), options, oracles.optimum)
    if kind == "day":
        return Job(day_instance(seed, min(customers, 4)), options, day_optimum)
    instance = rich_instance(seed, customers)
    return Job(without_what_the_bound_relaxes(instance) if kind == "held" else instance, options, rich_optimum)


def bound_with_own_spreads_job(alpha, seed):
    instance = without_what_the_bound_relaxes(rich_instance(seed, 4))
    variations = np.random.default_rng(seed).uniform(0.05, 2 if seed % 2 else 0.4, 4)
    options = {"alpha": alpha, "spread": "own", "day_effect": 0.2 if seed % 3 == 0 else 0.0}
    return Job(replace(instance, pickup_sd=variations * instance.pickup), options, rich_optimum)


class Family(NamedTuple):
    """Jobs that are made from the seeds 0, 1, …, of which at least so many must have a plan to be worth testing."""

    make: Callable
    seeds: int
    least_feasible: int = 1


def _families():
    families = {}
    for words in product(RETURN_RULES, ["known", "random"], ["planar", "asymmetric"]):
        families["-".join(["paper", *words])] = Family(partial(paper_job, *words), 12, least_feasible=8)
    for policy in EXACT_POLICIES:
        families[f"expected-{policy}"] = Family(partial(expected_cost_job, policy), 6)
    for rule in ("home", "balanced"):
        families[f"closed-{rule}"] = Family(partial(closed_legs_job, rule), 15)
    families["spreads"] = Family(own_spreads_job, 24, least_feasible=14)
    families["fleets"] = Family(fleet_job, 150, least_feasible=105)
    families["days"] = Family(whole_day_job, 240, least_feasible=165)
    families["late"] = Family(late_job, 70, least_feasible=50)
    for kind, seeds in {"paper": 250, "held": 400, "rich": 150, "day": 200}.items():
        families[f"bound-{kind}"] = Family(partial(bound_job, kind), seeds)
    for alpha in (0.3, 0.7, 0.999):
        families[f"gamma-bound-{alpha}"] = Family(partial(bound_with_own_spreads_job, alpha), 20)
    return families


FAMILIES = _families()


def every_job_of(prefix):
    """Parametrise a test with `family` and `seed`, for each job of the families whose names begin so."""
    cases = [(name, seed) for name in FAMILIES if name.startswith(prefix) for seed in range(FAMILIES[name].seeds)]
    return pytest.mark.parametrize(("family", "seed"), cases)


def job_and_optimum(family, seed):
    """Return the job and its stored optimum, which is infinite if it has no plan."""
    return FAMILIES[family].make(seed), stored_optima()[family][seed]


@cache
def stored_optima():
    stored = json.loads(STORE.read_bytes())
    return {family: [math.inf if cost is None else cost for cost in costs] for family, costs in stored.items()}


def solved_cost(job, measure, iterations=50_000, **options):
    """Return this measure of the solver's plan for the job, or infinity if it finds none."""
    try:
        return getattr(solve(job.instance, iterations=iterations, **job.options, **options), measure)
    except InfeasibleError:
        return math.inf


def store_optima():
    lines = []
    for name, family in FAMILIES.items():
        optima = [family.make(seed).enumerated_optimum() for seed in range(family.seeds)]
        costs = [None if optimum == math.inf else float(optimum) for optimum in optima]
        lines.append(f" {json.dumps(name)}: {json.dumps(costs)}")
    STORE.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    store_optima()
