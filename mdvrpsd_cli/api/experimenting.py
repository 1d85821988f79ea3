"""Experiments: grids of runs, kept in a store, and their tables."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..formats.text.files import make_folder, require_writable
from ..formats.text.source import Source
from ..keywords import CLUSTER_OPTIONS, GRID_OPTIONS, taken
from ..model.errors import InputError
from .findings import Findings
from .inputs import File
from .signatures import taking

if TYPE_CHECKING:
    from ..experiments.grid import Experiment
    from ..experiments.store import Store


@taking((*CLUSTER_OPTIONS, *GRID_OPTIONS))
def run(
    *configs: File | Mapping[str, Any],
    store: File = "runs/store",
    out: File = "runs/tables",
    on_progress: Callable[[int, int], None] | None = None,
    allow_code: bool = False,
    **options: Any,
) -> dict[str, Findings]:
    """Do the runs that the store lacks, and write the tables. Returns each experiment's findings by name.

    Args:
        *configs: YAML files, names of bundled ones, or dicts with their keys.
        store: The folder that keeps the runs.
        out: Each experiment's tables go in a folder under this.
        on_progress: Called with the runs done and the runs to do.
        allow_code: Let the configs run the Python functions and the commands that they name.
    """
    from ..experiments.outside_code import USERS
    from ..experiments.runner import perform_experiments

    cluster = taken(options, CLUSTER_OPTIONS)
    experiments, stored = _opened(configs, store, **taken(options, GRID_OPTIONS, alone=True))
    foreign = (one for experiment in experiments for one in experiment.runs if one.settings.algorithm in USERS)
    for settings in (one.settings for one in foreign if not allow_code):
        named = settings.parameters[settings.algorithm]
        raise InputError(f"the config would run code of its own, {named}; if you trust it, add --allow-code")
    for experiment in experiments:
        make_folder(Path(out, experiment.config.name))
        require_writable([Path(out, experiment.config.name, "README.md")])
    perform_experiments(experiments, stored, on_progress=on_progress, **cluster)
    return _published(experiments, stored, Path(out))


@taking(GRID_OPTIONS)
def list_runs(*configs: File | Mapping[str, Any], store: File = "runs/store", **options: Any) -> list[dict[str, Any]]:
    """What `run` would do: for each run its `experiment`, a description as `run`, and whether it is `stored`.

    Args:
        *configs: YAML files, names of bundled ones, or dicts with their keys.
        store: The folder that keeps the runs.
    """
    experiments, stored = _opened(configs, store, **taken(options, GRID_OPTIONS, alone=True))
    return [
        {"experiment": experiment.config.name, "run": str(one), "stored": stored.is_finished(one)}
        for experiment in experiments
        for one in experiment.runs
    ]


def _opened(configs: Any, store: File, fresh: bool, same_code: bool, **how: Any) -> tuple[list["Experiment"], "Store"]:
    from ..experiments.loading import load_experiments
    from ..experiments.store import Store

    return load_experiments(configs, **how), Store(Path(store), fresh, same_code)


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
