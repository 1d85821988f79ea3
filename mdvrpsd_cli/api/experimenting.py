"""Experiments: grids of runs, kept in a store, and their tables."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..formats.text.files import make_folder, require_writable
from ..formats.text.source import Source
from ..model.errors import InputError
from .findings import Findings
from .inputs import File

if TYPE_CHECKING:
    from ..experiments.grid import Experiment
    from ..experiments.store import Store


def run(
    *configs: File | Mapping[str, Any],
    store: File = "runs/store",
    out: File = "runs/tables",
    jobs: int | None = None,
    scheduler: str | None = None,
    benchmarks: File | None = None,
    quick: bool = False,
    demo: bool = False,
    encoding: str | None = None,
    on_progress: Callable[[int, int], None] | None = None,
    fresh: bool = False,
    same_code: bool = False,
) -> dict[str, Findings]:
    """Do the runs that the store lacks, and write the tables. Returns each experiment's findings by name.

    Args:
        *configs: YAML files, names of bundled ones, or dicts with their keys.
        store: The folder that keeps the runs.
        out: Each experiment's tables go in a folder under this.
        jobs: Runs at once; by default one a core.
        scheduler: The address of a Dask cluster to send the runs to.
        benchmarks: A folder to look in first for the public instances.
        quick: Two seeds and tiny budgets, to test a set-up.
        demo: Replace the public instances by generated ones.
        encoding: The configs', if not Unicode.
        on_progress: Called with the runs done and the runs to do.
        fresh: Do every run again, and replace the stored one.
        same_code: Do again those stored runs that other code made.
    """
    from ..experiments.loading import load_experiments
    from ..experiments.runner import perform_experiments
    from ..experiments.store import Store

    experiments = load_experiments(configs, Path(benchmarks) if benchmarks else None, quick, demo, encoding)
    for experiment in experiments:
        make_folder(Path(out, experiment.config.name))
        require_writable([Path(out, experiment.config.name, "README.md")])
    perform_experiments(experiments, stored := Store(Path(store), fresh, same_code), jobs, scheduler, on_progress)
    return _published(experiments, stored, Path(out))


def list_runs(
    *configs: File | Mapping[str, Any],
    store: File = "runs/store",
    benchmarks: File | None = None,
    quick: bool = False,
    demo: bool = False,
    encoding: str | None = None,
    fresh: bool = False,
    same_code: bool = False,
) -> list[dict[str, Any]]:
    """What `run` would do: for each run its `experiment`, a description as `run`, and whether it is `stored`.

    Args:
        *configs: YAML files, names of bundled ones, or dicts with their keys.
        store: The folder that keeps the runs.
        benchmarks: A folder to look in first for the public instances.
        quick: Two seeds and tiny budgets.
        demo: Replace the public instances by generated ones.
        encoding: The configs', if not Unicode.
        fresh: Count no run as stored.
        same_code: Count none that other code made.
    """
    from ..experiments.loading import load_experiments
    from ..experiments.store import Store

    return [
        {
            "experiment": experiment.config.name,
            "run": str(one),
            "stored": Store(Path(store), fresh, same_code).is_finished(one),
        }
        for experiment in load_experiments(configs, Path(benchmarks) if benchmarks else None, quick, demo, encoding)
        for one in experiment.runs
    ]


def tables(*names: File, store: File = "runs/store", out: File = "runs/tables") -> dict[str, Findings]:
    """Write the tables again from the store alone, checking each plan. Returns what `run` does.

    Args:
        *names: Of experiments, or their configs' files; by default every one stored.
        store: The folder that keeps the runs.
        out: Each experiment's tables go in a folder under this.
    """
    from ..experiments.config import read_config
    from ..experiments.store import Store

    stored = Store(Path(store))
    wanted = [read_config(Source(Path(name))).name if Path(name).is_file() else str(name) for name in names]
    if not wanted and not stored.experiment_names():
        raise InputError(f"{store}: no experiment is stored here; use `mdvrpsd run` first, or name the --store")
    return _published(list(map(stored.load_experiment, wanted or stored.experiment_names())), stored, Path(out))


def _published(experiments: list["Experiment"], store: "Store", out: Path) -> dict[str, Findings]:
    from ..experiments.publishing import publish
    from ..experiments.results import collect

    found = {}
    for experiment in experiments:
        config, results = experiment.config, collect(experiment, store)
        found[config.name] = Findings(config.title or config.name, *publish(results, out), results)
    return found
