"""Starting another program, and ending it with all that it has started, by calls that every system has."""

import os
import signal
import subprocess
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

import psutil

POLL_SECONDS = 0.1  # between looks at a program and its children


class Program:
    """A running program, whose output goes to the file `log`."""

    def __init__(self, command: list[str], folder: Path | None, log: Path) -> None:
        # A process group, which Windows lacks, also holds a child whose parent ended before it could be seen.
        self._has_group = hasattr(os, "killpg")
        self._descendants: set[psutil.Process] = set()
        with log.open("wb") as output:
            self._process = subprocess.Popen(
                command,
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                process_group=0 if self._has_group else None,
            )

    def wait(self, seconds: float, until: Callable[[], bool] = lambda: False) -> int | None:
        """Return the program's exit code, or None if it is still running after the seconds or when `until` is true."""
        deadline = time.perf_counter() + seconds
        while self._process.poll() is None and time.perf_counter() < deadline and not until():
            self._note_descendants()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(POLL_SECONDS)
        return self._process.poll()

    def kill(self) -> None:
        """End the program if it is still running, and whatever it has started."""
        self._note_descendants()
        if self._has_group:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        kill_all(self._descendants)
        self._process.wait()

    def _note_descendants(self) -> None:
        """Remember the processes below the program, since they cannot be traced to it once their parent has ended."""
        self._descendants = {process for process in self._descendants if process.is_running()}
        if self._process.poll() is None:
            self._descendants.update(descendants_of(self._process.pid))


def descendants_of(process_id: int) -> list[psutil.Process]:
    """Return a process's children, their children and so on, or none if it has ended."""
    try:
        return list(psutil.Process(process_id).children(recursive=True))
    except psutil.Error:
        return []


def kill_all(processes: Iterable[psutil.Process]) -> None:
    """End those of the processes that are still running. One that has taken over the id of another is spared."""
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
