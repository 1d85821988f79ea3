"""What `run`, `sweep` and `tables` share: performing runs with progress, and reporting their tables."""

from pathlib import Path

from ..experiments.grid import Experiment
from ..experiments.results import collect
from ..experiments.store import Store
from ..report.progress import progress_bar
from ..report.terminal import say, show, tell
from .signals import loading_compiled_code


def perform_with_progress(experiments: list[Experiment], store: Store, jobs: int | None, scheduler: str | None) -> None:
    from ..experiments.runner import perform_all, unfinished
    from ..experiments.worker import warm_up_for

    for experiment in experiments:
        store.save_experiment(experiment)
    runs, done = unfinished(experiments, store), 0
    total = len({run.key for experiment in experiments for run in experiment.runs})
    tell(f"{total:,} runs: {total - len(runs):,} already stored, {len(runs):,} to do")
    if not scheduler:
        with loading_compiled_code():
            warm_up_for(runs)
    with progress_bar("running") as update:

        def count_one() -> None:
            nonlocal done
            done += 1
            update(done / len(runs), f"{done:,} of {len(runs):,} runs")

        perform_all(runs, store, jobs, scheduler, count_one)


def report_tables(experiments: list[Experiment], store: Store, out: Path) -> bool:
    """Returns whether every run has a checked plan."""
    from ..experiments.publishing import publish

    problems = []
    for experiment in experiments:
        results = collect(experiment, store)
        folder, tables = publish(results, out)
        say(f"== {experiment.config.title or experiment.config.name}")
        for table in tables:
            if table.name != "routes":
                show(table)
        tell(f"wrote {folder}")
        problems += results.problems
    if problems:
        tell("\n  ".join([f"{len(problems)} runs have no result (the tables' page lists them all):", *problems[:10]]))
    return not problems
