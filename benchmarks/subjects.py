"""The benchmark's instances. The generated ones use seeds that the solver was not tuned on."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

import mdvrpsd_cli
from mdvrpsd_cli import Instance
from mdvrpsd_cli.catalog.benchmarks import benchmarks_named
from mdvrpsd_cli.model.fleet import VehicleType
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


# PyVRP's own sample files, with the rounding that their published costs assume.
SAMPLES = {"PR13A": "euclidean", "X110-HD": "euclidean", "R1_10_1": "truncated"}


def samples_folder() -> Path:
    return Path(os.environ.get("MDVRPSD_DATA", "."), "pyvrp")


def with_windows_and_types(customers: int, seed: int) -> Instance:
    instance, generator = generate(customers, 10, seed, stops_per_route=12), np.random.default_rng(seed)
    opening = generator.choice([480.0, 600, 720, 840], customers)
    windows = np.concatenate([np.column_stack([opening, opening + 150]), np.tile([360.0, 1200], (10, 1))])
    types = [
        VehicleType(name, round(size * instance.capacity), (customers // 200,) * 10, 40 * size, 0.5 + size / 2, 20)
        for name, size in (("small", 0.6), ("medium", 1), ("large", 1.6))
    ]
    return replace(instance, windows=windows, service=np.full(customers, 10.0), speed=50.0).with_types(types)


def load(name: str) -> Instance:
    if name in SAMPLES:
        return mdvrpsd_cli.read(samples_folder() / f"{name}.vrp", metric=SAMPLES[name])
    made = THOUSANDS | HUGE | SHAPES | DERIVED
    return made[name]() if name in made else mdvrpsd_cli.read(name)


def collection(name: str) -> list[str]:
    return [benchmark.name for benchmark in benchmarks_named([name])]
