"""The options of searching, running and generating, declared once. This imports no NumPy, because `--help` reads it."""

from pathlib import Path
from typing import Any

from .model.errors import suggestion
from .model.options import POLICIES, Option

SEARCH_OPTIONS = (
    Option("algorithm", str, "default|amavns", "Our solver, or the paper's.", default="default"),
    Option("time_limit", float, "S", "Seconds for a search, with reading but not start-up. Default: by size."),
    Option("iterations", int, "N", "A repeatable budget (for AMAVNS, generations)."),
    Option("recourse", str, "NAME", f"When a pickup does not fit: {', '.join(POLICIES)}. Default: reoptimise."),
    Option("objective", str, "distance|expected", "What to minimise. Default with random pickups: expected."),
    Option("seed", int, "N", "The seed of all randomness.", default=1),
    Option("workers", int, "N", "Cores to use on this one instance.", default=1),
)
CLUSTER_OPTIONS = (
    Option("jobs", int, "N", "Runs at once. Default: one a core.", flags=("--jobs", "--workers")),
    Option("scheduler", str, "tcp://HOST:PORT", "Send the runs to this Dask cluster."),
)
GRID_OPTIONS = (
    Option("benchmarks", Path, "FOLDER", "Look here first for benchmark files.", flags=("--from",)),
    Option("quick", bool, None, "Two seeds and tiny budgets, to test a set-up.", default=False),
    Option("demo", bool, None, "Replace the public benchmarks by generated instances.", default=False),
    Option("encoding", str, "NAME", "The configs' encoding, if not Unicode."),
    Option("fresh", bool, None, "Do every run again, and replace the stored one.", default=False),
    Option("same_code", bool, None, "Do again the runs that other code made.", default=False),
)
SHAPE_OPTIONS = (
    Option("customers", int, "N", "How many.", default=50),
    Option("depots", int, "N", "How many.", default=3),
    Option("seed", int, "N", "The same seed gives the same instance.", default=1),
    Option("layout", str, "scattered|concentrated", "The second has half of them in the middle.", default="scattered"),
    Option("pickup", str, "random|known|none", "The kind of pickups.", default="random"),
    Option("stops_per_route", float, "X", "Sets the capacity to this many mean deliveries.", default=8.0),
    Option("max_delivery", int, "N", "Deliveries are uniform from 1 to this.", default=20),
    Option("vehicles", int, "N", "At each depot. Default: ample."),
    Option("capacity", float, "Q", "Overrides the stops a route."),
)


def taken(given: dict[str, Any], options: tuple[Option, ...], alone: bool = False) -> dict[str, Any]:
    """These options' values or defaults, taken out of `given`. If they stand `alone`, nothing may be left."""
    values = {option.name: given.pop(option.name, option.default) for option in options}
    for name in given if alone else ():
        raise TypeError(f"unexpected keyword argument '{name}'; {suggestion(name, values)}")
    return values
