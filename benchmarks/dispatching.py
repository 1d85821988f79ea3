"""What `--steady` moves and costs when a few orders change."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

import mdvrpsd_cli
from mdvrpsd_cli import Instance, Plan

from .promises import wholesaler
from .trials import Bench, on_own_cores
from .versus import Row

CHANGES = 20


def steady(bench: Bench, short: bool, out: Path) -> Iterator[Row]:
    morning = mdvrpsd_cli.solve(wholesaler(0)[0])
    moves, excess = np.array(list(on_own_cores(partial(_trial, morning), range(CHANGES // (4 if short else 1))))).T
    label = f"`--steady` after {len(moves)} changes of three orders: stops moved; cost above a fresh plan"
    yield (
        label,
        f"mean {moves.mean():.1f}, at most {moves.max():.0f}; mean {excess.mean():.2f} %, at most {excess.max():.2f}",
        "",
    )


def changed(job: Instance, seed: int) -> Instance:
    """Each of three orders is cancelled, is resized by up to a half, or is joined by a new one near another stop."""
    generator, count = np.random.default_rng(seed), job.customer_count
    chosen, kinds = (
        generator.choice(count, 3, replace=False),
        generator.choice(["cancel", "resize", "add"], 3, p=[0.2, 0.6, 0.2]),
    )
    delivery = job.delivery.copy()
    delivery[chosen[kinds == "resize"]] *= generator.uniform(0.5, 1.5, 3)[kinds == "resize"]
    kept, added = np.setdiff1d(job.customers, chosen[kinds == "cancel"]), chosen[kinds == "add"]
    made = replace(job, delivery=delivery.round()).only(np.append(kept, added))
    ids, points, new = list(made.ids), np.array(made.distances.coordinates), slice(len(kept), made.customer_count)
    ids[new] = [f"N{at}" for at in range(len(added))]
    points[new] = points[generator.choice(len(kept), len(added))] + generator.normal(0, 2, (len(added), 2))
    return replace(made, ids=tuple(ids), distances=replace(made.distances, coordinates=points))


def _trial(morning: Plan, seed: int) -> tuple[int, float]:
    assert morning.planned_for is not None
    job = changed(morning.planned_for, seed)
    held, fresh = mdvrpsd_cli.solve(job, initial=morning, steady=True), mdvrpsd_cli.solve(job, seed=seed + 2)
    before, after = (
        {name: number for number, route in own.numbered for name in route.customers} for own in (morning, held)
    )
    moved = sum(before[name] != after[name] for name in before.keys() & after)
    return moved, 100 * ((held.expected_cost or 0.0) / (fresh.expected_cost or 1.0) - 1)
