"""How long a replan of a large day takes, and what it gains on going on as planned."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import mdvrpsd_cli
from mdvrpsd_cli import Instance, Plan

from .trials import Bench
from .versus import Row

STOPS = 3000
TIME_LIMIT = 5.0
MORNING_SECONDS = 20.0
NOW = 11 * 60
LATE_COST = 0.5
DELAY = 45  # minutes, by which every fifth route is behind on the day with delays
DELAYED_EVERY = 5


def replans(bench: Bench, short: bool, out: Path) -> Iterator[Row]:
    """Replan one large day at 11:00: on schedule, and with some vans behind it."""
    job = large_firm(seed=1)
    morning = mdvrpsd_cli.solve(job, time_limit=MORNING_SECONDS / 2 if short else MORNING_SECONDS)
    for day, delay in (("on schedule", 0), (f"with a fifth of the vans {DELAY} minutes behind", DELAY)):
        options: dict[str, Any] = {"log": _log(morning, delay), "at": NOW, "late_cost": LATE_COST if delay else None}
        options["allow_skips"] = True
        going_on = mdvrpsd_cli.replan(job, morning, iterations=0, **options)  # This loads the compiled code too.

        started = time.perf_counter()
        plan = mdvrpsd_cli.replan(job, morning, time_limit=TIME_LIMIT, **options)
        seconds = time.perf_counter() - started
        saving = 100 * (1 - plan.cost / going_on.cost)
        yield (
            f"`replan` of {STOPS:,} stops on {len(morning.routes)} routes, {day}: time over a limit of "
            f"{TIME_LIMIT:g} s; cost below going on",
            f"{seconds / TIME_LIMIT:.2f} ×; {saving:.2f} %, with {len(plan.skipped)} stops left out "
            f"(going on: {len(going_on.skipped)})",
            "",
        )


def large_firm(seed: int) -> Instance:
    """Return a job with four depots, windows at half of its stops, and some 160 routes."""
    generator = np.random.default_rng(seed)
    openings = generator.integers(8, 14, STOPS)
    stops = pd.DataFrame(
        {
            "id": [f"S{number}" for number in range(STOPS)],
            "type": "customer",
            "x": generator.uniform(200, 260, STOPS),
            "y": generator.uniform(200, 260, STOPS),
            "delivery": generator.integers(5, 16, STOPS),
            "pickup": generator.integers(1, 12, STOPS),
            "service": 15,
            "window": np.where(generator.random(STOPS) < 0.5, [f"{hour}:00-{hour + 3}:00" for hour in openings], ""),
        }
    )
    corners = [(215, 215), (215, 245), (245, 215), (245, 245)]
    depots = pd.DataFrame(
        {"id": f"W{number}", "type": "depot", "x": x, "y": y, "window": "07:00-19:00"}
        for number, (x, y) in enumerate(corners, 1)
    )
    van = {"vehicle": "van", "count": 50, "capacity": 195, "earliest": "07:30", "max_duration": 600}
    return mdvrpsd_cli.read(pd.concat([stops, depots]), fleet=[van], speed=30)


def _log(morning: Plan, delay: float) -> pd.DataFrame:
    """Return the stops that are done by `NOW`, if some routes are behind by this delay."""
    assert morning.planned_for is not None
    rows = morning.to_frame().query("type == 'customer'")
    services = morning.planned_for.service[[morning.planned_for.index[name] for name in rows["id"]]]
    done_at = rows["start"] + services + delay * (rows["route"] % DELAYED_EVERY == 0)
    log = pd.DataFrame({"id": rows["id"], "collected": rows["pickup"], "done_at": done_at})
    return log[log["done_at"] <= NOW]
