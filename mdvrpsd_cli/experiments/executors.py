"""Where runs are performed: local processes, or a Dask cluster. Each yields outcomes as they finish."""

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
from typing import Any

from ..model.errors import InputError
from ..notes import warn
from .grid import Run
from .worker import failure, perform

Outcomes = Generator[tuple[Run, dict[str, Any]], None, None]
CONNECT_TIMEOUT_SECONDS = 10
WORKER_TIMEOUT_SECONDS = 60
STALL_SECONDS = 120
POLL_SECONDS = 0.1


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_local_processes(runs: Iterator[Run], jobs: int) -> Outcomes:
    """Each process has a pool to itself, so one that dies takes only its own run, which gets a second try."""
    idle = [_one_process() for _ in range(jobs)]
    busy: dict[Future[dict[str, Any]], tuple[Run, ProcessPoolExecutor]] = {}
    again: list[Run] = []
    deaths: Counter[str] = Counter()
    try:
        while True:
            while idle and (run := again.pop() if again else next(runs, None)):
                pool = idle[-1]
                try:
                    with _starting_a_process():
                        busy[pool.submit(perform, run)] = run, pool
                    idle.pop()
                except BrokenProcessPool:
                    idle[-1] = _one_process()
                    again.append(run)
            if not busy:
                return
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                run, pool = busy.pop(future)
                idle.append(pool)
                error = future.exception()
                deaths[run.key] += isinstance(error, BrokenProcessPool)
                if deaths[run.key] == 1 and error:
                    again.append(run)
                else:
                    yield run, failure(error) if error else future.result()
    finally:
        for pool in (*idle, *(pool for _, pool in busy.values())):
            for process in list((pool._processes or {}).values()):  # `kill_workers` needs Python 3.14
                process.kill()
            pool.shutdown(cancel_futures=True)


def on_dask(runs: Iterator[Run], address: str) -> Outcomes:
    """Each run carries its instance, and the scheduler resends the runs of a worker that dies."""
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
            yield from _gathered(client, {client.submit(perform, run, pure=False): run for run in runs}, address)


def _gathered(client: Any, pending: dict[Any, Run], address: str) -> Outcomes:
    kept, staffed = "The finished runs are kept in the store, so the same command resumes", time.monotonic()
    lost = InputError(f"the Dask scheduler at {address} was lost; start it again. {kept}")
    warned, asked, answered = False, 0.0, time.monotonic()
    while pending:
        finished = [future for future in pending if future.done()]
        for future in finished:
            if future.cancelled() or client.status != "running":
                raise lost
            try:
                outcome = future.result(CONNECT_TIMEOUT_SECONDS) if future.status != "lost" else None
            except Exception as error:  # the cluster's own failures, such as a run that kills every worker
                outcome = failure(error) if future.status == "error" else None
            if outcome is not None:
                yield pending.pop(future), outcome
        time.sleep(POLL_SECONDS)
        if pending and time.monotonic() > asked + 1:
            asked = time.monotonic()
            try:
                workers = client.sync(client.scheduler.ncores, callback_timeout=CONNECT_TIMEOUT_SECONDS)
            except TimeoutError:  # a busy scheduler may stall, and then go on
                if client.status == "closed" or asked > answered + STALL_SECONDS:
                    raise lost from None
                continue
            except Exception:  # a closed connection shows in many ways
                raise lost from None
            answered = time.monotonic()
            remedy = f"start one with `dask worker {address}`"
            if workers:
                staffed, warned = asked, False
            elif asked > staffed + WORKER_TIMEOUT_SECONDS:
                raise InputError(f"the scheduler at {address} has no worker; {remedy}. {kept}")
            elif not warned:
                warn(f"the cluster has no worker; {remedy}. Giving up in {WORKER_TIMEOUT_SECONDS} s")
                warned = True


@contextmanager
def _dask_silenced() -> Iterator[None]:
    """It logs a traceback for each broken connection, where we give one error."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado", "asyncio")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _one_process() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _serve_only_the_parent)


@contextmanager
def _starting_a_process() -> Iterator[None]:
    """It starts with Ctrl-C blocked, which would end its imports in a traceback.

    And it is not shown the caller's script, which it would run again unless that guards against it.
    """
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT}) if hasattr(signal, "pthread_sigmask") else None
    try:
        yield
    finally:
        sys.modules["__main__"] = script
        if mask is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _serve_only_the_parent() -> None:
    """Leave Ctrl-C to the parent, and do not outlive it even if it is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()

    def exit_with_parent() -> None:
        if parent is not None:
            parent.join()
            os._exit(1)

    threading.Thread(target=exit_with_parent, daemon=True).start()
