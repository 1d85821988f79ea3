"""The engine behind `run` and `sweep`: perform what the store lacks."""

from collections.abc import Callable
from contextlib import closing
from itertools import count

from ..model.errors import InputError
from ..model.limits import MAX_WORKERS
from ..model.values import whole
from ..notes import LOGGER, warn
from .executors import available_cores, on_dask, on_local_processes
from .grid import Experiment, Run
from .store import Store, is_from_other_code
from .worker import warm_up_for


def unfinished(experiments: list[Experiment], store: Store) -> list[Run]:
    """Each once, though experiments may share runs. A failed run is tried again."""
    distinct = {run.key: run for experiment in experiments for run in experiment.runs}
    return [run for run in distinct.values() if not store.is_finished(run)]


def perform_experiments(
    experiments: list[Experiment],
    store: Store,
    jobs: int | None,
    scheduler: str | None,
    on_progress: Callable[[int, int], None] | None,
) -> None:
    if (jobs := whole("jobs", jobs)) is not None and not 1 <= jobs <= MAX_WORKERS:
        raise InputError(f"jobs is {jobs}; give from 1 to {MAX_WORKERS}")
    for experiment in experiments:
        store.save_experiment(experiment)
    runs = unfinished(experiments, store)
    distinct = {run.key: run for experiment in experiments for run in experiment.runs}
    total, stale = len(distinct), sum(is_from_other_code(store.record(run)) for run in distinct.values())
    LOGGER.info(f"{total:,} runs: {total - len(runs):,} already stored, {len(runs):,} to do")
    if stale:
        warn(f"{stale:,} of the stored runs came from other code; `run --same-code` repeats those, `--fresh` all")
    if not runs:
        return
    if not scheduler:
        warm_up_for(runs)  # or each process would compile the same code
    done, tell = count(), on_progress or (lambda *_: None)
    tell(next(done), len(runs))
    _perform(runs, store, jobs, scheduler, lambda: tell(next(done), len(runs)))


def _perform(
    runs: list[Run], store: Store, jobs: int | None, scheduler: str | None, on_done: Callable[[], None]
) -> None:
    def still_needed(run: Run) -> bool:
        """Another command on the same store may have done it meanwhile."""
        if finished := store.is_finished(run):
            on_done()
        return not finished

    if scheduler:
        outcomes = on_dask(filter(still_needed, runs), scheduler)
    else:
        outcomes = on_local_processes(filter(still_needed, runs), jobs or available_cores())
    with closing(outcomes):
        for run, outcome in outcomes:
            store.save_run(run, outcome)
            on_done()
