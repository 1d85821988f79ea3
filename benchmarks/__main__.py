"""Run the sections of the benchmark, and print their rows as a Markdown table.

A section is a function of the bench, of whether the run is short, and of the output folder, which yields rows.
"""

import argparse
import logging
import os
from importlib.metadata import version
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from mdvrpsd_cli import InputError
from mdvrpsd_cli.catalog.benchmarks import catalog, obtain
from mdvrpsd_cli.search.warm_up import warm_up_search, warm_up_simulator

from . import (
    command_line,
    days,
    dispatching,
    firms,
    fleets,
    promises,
    proofs,
    replanning,
    scaling,
    stochastic,
    streets,
    strongest,
    versus,
)
from .trials import Bench

SECTIONS = (
    command_line.start_up,
    command_line.large_files,
    command_line.large_file_with_windows,
    stochastic.simulator,
    stochastic.derived,
    stochastic.poisson,
    promises.towns,
    promises.on_time,
    promises.trips,
    promises.large_forecast,
    dispatching.steady,
    replanning.replans,
    streets.streets,
    firms.firms,
    firms.pace_with_spreads,
    versus.dethloff,
    versus.shapes,
    versus.cordeau,
    versus.thousand,
    versus.ten_thousand,
    fleets.windows_and_fleets,
    fleets.pyvrp_samples,
    days.reloads_and_sites,
    days.breaks_and_needs,
    days.waste,
    proofs.proofs,
    proofs.bounds_are_true,
    strongest.x,
    strongest.belgium,
    strongest.jd,
    strongest.restocking,
    strongest.real_shapes,
    strongest.villages,
    scaling.pace,
    scaling.balanced,
    scaling.two_cores,
    scaling.overrun,
)


def main() -> None:
    names = [section.__name__ for section in SECTIONS]
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description="Our default solver beside PyVRP.")
    parser.add_argument("--short", action="store_true", help="one seed and short limits, for daily use")
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="run only these sections")
    parser.add_argument("--seeds", nargs="+", type=int, help="default: 1 2 3")
    parser.add_argument(
        "--out", type=Path, default=Path("runs/benchmark"), help="for the table, the plot and the raw runs"
    )
    arguments = parser.parse_args()
    try:
        obtain(list(catalog().values()))
    except InputError as error:
        parser.exit(2, f"error: {error}\n")
    logging.getLogger("mdvrpsd").setLevel(logging.ERROR)
    arguments.out.mkdir(parents=True, exist_ok=True)
    warm_up_search("default", rich=False)
    warm_up_search("default", rich=True)
    warm_up_search("default", rich=True, day=True)
    warm_up_simulator()
    bench = Bench(arguments.seeds or ([1] if arguments.short else [1, 2, 3]), arguments.out / "runs.jsonl")
    lines = [f"| measure | mdvrpsd | PyVRP {version('pyvrp')}, unless named |", "|---|---|---|"]
    print(*lines, sep="\n")
    for section in SECTIONS:
        if section.__name__ not in arguments.only:
            continue
        for row in section(bench, arguments.short, arguments.out):
            lines.append(f"| {' | '.join(row)} |")
            print(lines[-1], flush=True)
    (arguments.out / "table.md").write_text("\n".join(lines) + "\n")


if __name__ == "__main__":
    main()
