"""The two places where runs are performed: local processes, and a Dask cluster.

Each yields the runs with their outcomes as they finish.
"""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import Counter
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

from ..model.errors import InputError
from ..notes import LOGGER
from .grid import Run
from .processes import descendants_of, kill_all
from .worker import Outcome, failed_outcome, perform

if TYPE_CHECKING:
    import distributed

Outcomes = Generator[tuple[Run, Outcome], None, None]

CONNECT_TIMEOUT_SECONDS = 10
WORKER_TIMEOUT_SECONDS = 60  # for which a cluster may have no worker
STALL_SECONDS = 120  # for which a scheduler may not answer
POLL_SECONDS = 0.1  # between looks at the runs on a cluster
CHECK_SECONDS = 1  # between questions to its scheduler
HOW_TO_RESUME = "The finished runs are kept in the store, so the same command resumes"


def available_cores() -> int:
    """Return the number of cores that this process may use, which may be fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def on_local_processes(runs: Iterator[Run], jobs: int) -> Outcomes:
    """Perform the runs on so many processes. A run is taken from `runs` only when a process is free for it."""
    processes = _LocalProcesses(jobs)
    try:
        processes.start_runs(runs)
        while processes.busy:
            yield from processes.wait_for_outcomes()
            processes.start_runs(runs)
    finally:
        processes.kill()


class _Assignment(NamedTuple):
    run: Run
    pool: ProcessPoolExecutor


class _LocalProcesses:
    """Worker processes, and the runs that they are busy with.

    Each process has a pool to itself, so one that dies takes only its own run with it. That run gets a second try.
    """

    def __init__(self, count: int) -> None:
        self.idle = [_pool_of_one_process() for _ in range(count)]
        self.busy: dict[Future[Outcome], _Assignment] = {}
        self.to_repeat: list[Run] = []
        self.deaths: Counter[str] = Counter()  # by the key of the run

    def start_runs(self, runs: Iterator[Run]) -> None:
        """Give each idle process a run, as long as there are any."""
        while self.idle:
            run = self.to_repeat.pop() if self.to_repeat else next(runs, None)
            if run is None:
                return

            # The pool stays among the idle until it is among the busy, so that `kill` finds it after Ctrl-C.
            pool = self.idle[-1]
            try:
                with _starting_a_process():
                    self.busy[pool.submit(perform, run)] = _Assignment(run, pool)
                self.idle.pop()
            except BrokenProcessPool:
                self.idle[-1] = _pool_of_one_process()
                self.to_repeat.append(run)

    def wait_for_outcomes(self) -> Outcomes:
        """Wait until a run ends, and yield each that has ended and is not to be repeated."""
        for future in wait(self.busy, return_when=FIRST_COMPLETED).done:
            run, pool = self.busy.pop(future)
            self.idle.append(pool)

            error = future.exception()
            if isinstance(error, BrokenProcessPool):
                self.deaths[run.key] += 1
            if error is None:
                yield run, future.result()
            elif self.deaths[run.key] == 1:
                self.to_repeat.append(run)
            else:
                yield run, failed_outcome(error)

    def kill(self) -> None:
        busy_pools = [assignment.pool for assignment in self.busy.values()]
        for pool in self.idle + busy_pools:
            for process in list((pool._processes or {}).values()):  # `kill_workers` needs Python 3.14.
                outside_programs = descendants_of(process.pid) if process.pid and process.is_alive() else []
                process.kill()
                kill_all(outside_programs)
            pool.shutdown(cancel_futures=True)


def _pool_of_one_process() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), initializer=_serve_only_the_parent)


@contextmanager
def _starting_a_process() -> Iterator[None]:
    """Shield a process that is started within this block from Ctrl-C and from the caller's script.

    Ctrl-C would end its imports in a traceback. The script it would run again, unless that guards against it.
    """
    script = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    old_mask = None
    if hasattr(signal, "pthread_sigmask"):
        old_mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        sys.modules["__main__"] = script
        if old_mask is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, old_mask)


def _serve_only_the_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def exit_with_parent() -> None:
        if parent is not None:
            parent.join()
            kill_all(descendants_of(os.getpid()))
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()


def on_dask(runs: Iterator[Run], address: str) -> Outcomes:
    """Perform the runs on the cluster whose scheduler has this address.

    Each run carries its instance, and the scheduler resends the runs of a worker that dies.
    """
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask; install the extra: pip install '.[dask]'") from None

    with _dask_silenced():
        try:
            client = Client(address, timeout=CONNECT_TIMEOUT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(f"no Dask scheduler answers at {address}; start one with `dask scheduler`") from None
        with client:
            pending = {client.submit(perform, run, pure=False): run for run in runs}
            yield from _gather(client, pending, address)


def _gather(client: "distributed.Client", pending: dict["distributed.Future", Run], address: str) -> Outcomes:
    """Yield the pending runs as they finish. They are polled, so that the cluster can be watched meanwhile."""
    watch = _ClusterWatch(client, address)
    while pending:
        finished = [future for future in pending if future.done()]
        for future in finished:
            if future.cancelled() or client.status != "running":
                raise _scheduler_lost(address)
            outcome = _fetch_outcome(future)
            if outcome is not None:
                yield pending.pop(future), outcome

        time.sleep(POLL_SECONDS)
        if pending:
            watch.check()


def _fetch_outcome(future: "distributed.Future") -> Outcome | None:
    """Return the outcome of a finished run, or None if it cannot be had yet, as when it died with its worker."""
    if future.status == "lost":
        return None
    try:
        return future.result(CONNECT_TIMEOUT_SECONDS)
    except Exception as error:  # These are the cluster's own failures, such as a run that kills every worker.
        return failed_outcome(error) if future.status == "error" else None


class _ClusterWatch:
    """Keeps a command from waiting for ever on a cluster that has lost its scheduler or all its workers."""

    def __init__(self, client: "distributed.Client", address: str) -> None:
        self.client = client
        self.address = address
        self.last_asked = 0.0
        self.last_answered = time.monotonic()
        self.last_had_workers = time.monotonic()
        self.has_warned = False

    def check(self) -> None:
        """Ask the scheduler for its workers if it is time to, and raise InputError if waiting is of no use."""
        if time.monotonic() <= self.last_asked + CHECK_SECONDS:
            return
        self.last_asked = time.monotonic()
        try:
            workers = self.client.sync(self.client.scheduler.ncores, callback_timeout=CONNECT_TIMEOUT_SECONDS)
        except TimeoutError:  # A busy scheduler may stall, and then go on.
            if self.client.status == "closed" or self.last_asked > self.last_answered + STALL_SECONDS:
                raise _scheduler_lost(self.address) from None
            return
        except Exception:  # A closed connection shows in many ways.
            raise _scheduler_lost(self.address) from None
        self.last_answered = time.monotonic()

        remedy = f"start one with `dask worker {self.address}`"
        if workers:
            self.last_had_workers = self.last_asked
            self.has_warned = False
        elif self.last_asked > self.last_had_workers + WORKER_TIMEOUT_SECONDS:
            raise InputError(f"the scheduler at {self.address} has no worker; {remedy}. {HOW_TO_RESUME}")
        elif not self.has_warned:
            # This is progress and no doubt, since the user must see it while there is still time to act.
            LOGGER.warning(f"the cluster has no worker; {remedy}. Giving up in {WORKER_TIMEOUT_SECONDS} s")
            self.has_warned = True


def _scheduler_lost(address: str) -> InputError:
    return InputError(f"the Dask scheduler at {address} was lost; start it again. {HOW_TO_RESUME}")


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """Silence Dask, which logs a traceback for each broken connection where we give one error."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado", "asyncio")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
