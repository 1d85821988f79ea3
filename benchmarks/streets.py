"""What planning on straight lines costs, on Monaco's streets."""

import os
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

import mdvrpsd_cli
from mdvrpsd_cli.roads.road_map import RoadMap
from mdvrpsd_cli.roads.vehicle import Vehicle

from .trials import Bench
from .versus import Row

STOPS = 150
CAPACITY = 120


def made_up_stops(extract: Path, count: int, seed: int) -> list[dict[str, Any]]:
    """Put stops in the middles of pieces of streets that a car can get to and from. The first is the depot."""
    generator = np.random.default_rng(seed)
    roads = RoadMap(Vehicle(), extract)
    lines = [line for _, line in roads.streets(np.array([-180.0, -90]), np.array([180.0, 90]))]
    middles = np.concatenate([(line[1:] + line[:-1]) / 2 for line in lines]).round(6)
    points = generator.permutation(middles)[: 4 * count]
    is_open = np.isfinite(roads.matrices(points)[0])
    hub = int((is_open & is_open.T).sum(axis=0).argmax())
    points = points[is_open[hub] & is_open[:, hub] & (roads.away(points) < 0.005)][: count + 1]
    amounts = [0, *generator.integers(1, 10, count).tolist()]
    return [
        {"id": f"S{number}" if number else "W", "lon": lon, "lat": lat, "delivery": amounts[number]}
        for number, (lon, lat) in enumerate(points.tolist())
    ]


def streets(bench: Bench, short: bool, out: Path) -> Iterator[Row]:
    extract = Path(os.environ.get("MDVRPSD_DATA", "."), "monaco", "monaco.osm.pbf")
    rows = []
    for seed in bench.seeds:
        stops = made_up_stops(extract, STOPS, seed)
        started = perf_counter()
        real = mdvrpsd_cli.read(stops, capacity=CAPACITY, roads=extract)
        seconds = perf_counter() - started
        straight = mdvrpsd_cli.solve(stops, capacity=CAPACITY, time_limit=5, seed=seed)
        driven = mdvrpsd_cli.solve(real, capacity=CAPACITY, time_limit=5, seed=seed)
        rows.append((straight.distance, straight.total_distance(real), driven.distance, seconds))
    promised, really, best, seconds = np.mean(np.array(rows, float), axis=0)
    yield f"{STOPS} stops in Monaco: km of the plan on straight lines, and driven", f"{promised:.1f}, {really:.1f}", ""
    yield "km of the plan made with `--roads`; reading from the cache", f"{best:.1f}; {seconds:.2f} s", ""
