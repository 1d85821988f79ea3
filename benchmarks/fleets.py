"""Windows, fleets and costs against PyVRP in the same time."""

from collections.abc import Iterator
from pathlib import Path

from .subjects import SAMPLES, collection, samples_folder
from .trials import Bench
from .versus import BOTH, Row, mean_costs, mean_gaps

# The name of each set, and how many of its instances go to one in a short run.
SETS = {"cordeau-tw": 4, "solomon": 7, "golden": 5, "jd": 1}


def windows_and_fleets(bench: Bench, short: bool, out: Path) -> Iterator[Row]:
    for name, stride in SETS.items():
        names = collection(name)[stride // 2 :: stride] if short else collection(name)
        yield f"`{name}`, {len(names)} instances, mean gap at 10 s", *mean_gaps(bench.run(names, 10.0, BOTH))


def pyvrp_samples(bench: Bench, short: bool, out: Path) -> Iterator[Row]:
    if samples_folder().is_dir():
        yield from mean_costs(bench.run(list(SAMPLES), 30.0, BOTH))
