"""Progress on stderr: a live bar on a terminal, and an occasional line anywhere else."""

import sys
import time
from typing import Any

from ..notes import tell

SECONDS_BETWEEN_LINES = 5.0


class ProgressBar:
    """It appears with its first update, so that notes and compiling come before it."""

    def __init__(self, activity: str) -> None:
        self.activity, self.shown = activity, False
        self._started = self._last_line = 0.0
        self._live: Any = None

    def __enter__(self) -> "ProgressBar":
        return self

    def __exit__(self, *_: object) -> None:
        if self._live:
            self._live.stop()

    def update(self, share: float, status: str) -> None:
        now = time.monotonic()
        if not self.shown:
            self.shown, self._started, self._last_line = True, now, now
            self._appear()
        if share > 0.005:
            left = round((now - self._started) * (1 - share) / share)
            status += f", {left // 60}:{left % 60:02} left"
        if self._live:
            self._live.update(self._live.task_ids[0], completed=share, description=status)
        elif now - self._last_line >= SECONDS_BETWEEN_LINES:
            self._last_line = now
            tell(f"{self.activity}: {share:.0%}, {status}")

    def count(self, done: int, total: int) -> None:
        self.update(done / total, f"{done:,} of {total:,} runs")

    def _appear(self) -> None:
        if not sys.stderr.isatty():
            tell(f"{self.activity}...")
            return
        from rich.console import Console
        from rich.progress import BarColumn, Progress, TextColumn

        columns = TextColumn(self.activity, markup=False), BarColumn(20), TextColumn("{task.description}", markup=False)
        self._live = Progress(
            *columns, console=Console(stderr=True), transient=True, refresh_per_second=4, redirect_stdout=False
        )
        self._live.add_task("", total=1)
        self._live.start()
