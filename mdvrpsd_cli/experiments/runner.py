"""The engine behind `run` and `sweep`: perform what the store lacks."""

from collections.abc import Callable
from contextlib import closing

from ..model.errors import InputError
from ..model.limits import MAX_WORKERS
from .executors import available_cores, on_dask, on_local_processes
from .grid import Experiment, Run
from .store import Store


def unfinished(experiments: list[Experiment], store: Store) -> list[Run]:
    """Each once, though experiments may share runs. A failed run is tried again."""
    distinct = {run.key: run for experiment in experiments for run in experiment.runs}
    return [run for run in distinct.values() if not store.is_finished(run)]


def perform_all(
    runs: list[Run], store: Store, jobs: int | None, scheduler: str | None, on_done: Callable[[], None]
) -> None:
    """For local processes, call `warm_up_for` first, or each would compile the same code."""
    if jobs is not None and not 1 <= jobs <= MAX_WORKERS:
        raise InputError(f"jobs is {jobs}; give from 1 to {MAX_WORKERS}")
    if not runs:
        return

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
