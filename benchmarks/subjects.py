"""The benchmark's instances. The generated ones use seeds that the solver was not tuned on."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

import mdvrpsd_cli
from mdvrpsd_cli import Instance
from mdvrpsd_cli.catalog.benchmarks import benchmarks_named
from mdvrpsd_cli.model.synthesis import derive, generate


def _heavy_pickups() -> Instance:
    instance = generate(300, 3, 906, pickup="known", stops_per_route=20)
    return replace(instance, pickup=np.random.default_rng(906).permutation(2 * instance.pickup), vehicles=(20,) * 3)


def _tight_fleet() -> Instance:
    instance = generate(300, 4, 904, pickup="known", vehicles=6)
    return replace(instance, capacity=float(np.ceil(max(instance.delivery.sum(), instance.pickup.sum()) / 24 / 0.97)))


THOUSANDS: dict[str, Callable[[], Instance]] = {
    "1,000, 4 depots, pickups": lambda: generate(1000, 4, 911, pickup="known", stops_per_route=12),
    "1,000, 1 depot, deliveries": lambda: generate(1000, 1, 912, pickup="none", stops_per_route=12),
}
HUGE: dict[str, Callable[[], Instance]] = {
    "10,000, 10 depots": lambda: generate(10_000, 10, 913, pickup="known", stops_per_route=12)
}
SHAPES: dict[str, Callable[[], Instance]] = {
    "long routes": lambda: generate(300, 2, 901, pickup="known", stops_per_route=50),
    "short routes": lambda: generate(300, 3, 902, pickup="known", stops_per_route=4),
    "clustered": lambda: generate(300, 3, 903, "concentrated", "known", stops_per_route=12),
    "tight fleet": _tight_fleet,
    "duration limit": lambda: replace(
        generate(300, 4, 905, pickup="none", stops_per_route=20, vehicles=12),
        max_duration=200.0,
        service=np.full(300, 4.0),
    ),
    "heavy pickups": _heavy_pickups,
}
DERIVED: dict[str, Callable[[], Instance]] = {
    "p01-derived, known": lambda: derive(mdvrpsd_cli.read("p01")),
    "p01-derived": lambda: derive(mdvrpsd_cli.read("p01"), 6.34),
}


def load(name: str) -> Instance:
    made = THOUSANDS | HUGE | SHAPES | DERIVED
    return made[name]() if name in made else mdvrpsd_cli.read(name)


def collection(name: str) -> list[str]:
    return [benchmark.name for benchmark in benchmarks_named([name])]
