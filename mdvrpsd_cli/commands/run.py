from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from ..model.errors import InputError
from . import options
from .framework import FAILED

if TYPE_CHECKING:
    from ..experiments.grid import Experiment


def run(
    configs: Annotated[list[Path], Argument(metavar="CONFIG...", help="YAML configs, or names of bundled ones.")],
    store: options.StoreFolder = options.DEFAULT_STORE,
    out: options.TablesFolder = options.DEFAULT_TABLES,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    benchmarks: options.From = None,
    dry_run: Annotated[bool, Option("--dry-run", help="List the runs, and do none.")] = False,
    quick: Annotated[bool, Option("--quick", help="Two seeds and tiny budgets, to test a set-up.")] = False,
    demo: Annotated[bool, Option("--demo", help="Replace the public benchmarks by generated instances.")] = False,
    encoding: Annotated[str | None, Option(metavar="NAME", help="The configs' encoding, if not Unicode.")] = None,
) -> None:
    """Run experiments and write their tables. Run it again to resume."""
    from ..experiments.store import Store
    from ..formats.files import make_folder, require_writable
    from ..report.terminal import say
    from .grids import perform_with_progress, report_tables

    experiments, stored = _experiments(configs, benchmarks, quick, demo, encoding), Store(store)
    if dry_run:
        for experiment in experiments:
            say(*(f"{experiment.config.name}: {one}{' (stored)' * stored.is_finished(one)}" for one in experiment.runs))
        say(f"{sum(len(experiment.runs) for experiment in experiments):,} runs")
        return
    for experiment in experiments:
        make_folder(out / experiment.config.name)
        require_writable([out / experiment.config.name / "README.md"])
    perform_with_progress(experiments, stored, jobs, scheduler)
    if not report_tables(experiments, stored, out):
        raise typer.Exit(FAILED)


def _experiments(
    names: list[Path], benchmarks: Path | None, quick: bool, demo: bool, encoding: str | None
) -> list["Experiment"]:
    from ..experiments import variations
    from ..experiments.catalog import MissingBenchmarksError, obtain
    from ..experiments.config import config_path, read_config
    from ..experiments.grid import benchmarks_needed, expand, load_subject, require_grid_size
    from ..formats.source import Source
    from ..report.terminal import tell_notes

    configs = {}
    for path in map(config_path, names):
        config = read_config(source := Source(path, encoding))
        tell_notes(source.notes)
        require_grid_size(config)
        config = variations.demo(config) if demo else config
        configs[path] = variations.quick(config) if quick else config
    if len({config.name.casefold() for config in configs.values()}) < len(configs):
        raise InputError("two of the configs have the same 'name', and would share their tables; rename one")
    try:
        obtain(
            list({entry: None for path, config in configs.items() for entry in benchmarks_needed(config, path.parent)}),
            benchmarks,
        )
    except MissingBenchmarksError as error:
        raise InputError(
            f"{error}\nWithout them, `make demo-tables` (or --demo) runs on generated instances."
        ) from None
    experiments = []
    for path, config in configs.items():
        try:
            subjects = [load_subject(spec, path.parent, benchmarks) for spec in config.instances]
            experiments.append(expand(config, subjects))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        tell_notes(note for subject in subjects for note in subject.instance.notes)
    return experiments
