"""Progress on stderr: a live bar on a terminal, and an occasional line anywhere else."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .terminal import tell

SECONDS_BETWEEN_LINES = 5.0

Update = Callable[[float, str], None]


@contextmanager
def progress_bar(activity: str) -> Iterator[Update]:
    """Yields a function of the share done and a short status."""
    started = last_line = time.monotonic()

    def status_with_time_left(share: float, status: str) -> str:
        left = round((time.monotonic() - started) * (1 - share) / share) if share > 0.005 else None
        return status if left is None else f"{status}, {left // 60}:{left % 60:02} left"

    if not sys.stderr.isatty():

        def write_line(share: float, status: str) -> None:
            nonlocal last_line
            if time.monotonic() - last_line >= SECONDS_BETWEEN_LINES:
                last_line = time.monotonic()
                tell(f"{activity}: {share:.0%}, {status_with_time_left(share, status)}")

        tell(f"{activity}...")
        yield write_line
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = TextColumn(activity, markup=False), BarColumn(20), TextColumn("{task.description}", markup=False)
    with Progress(
        *columns, console=Console(stderr=True), transient=True, refresh_per_second=4, redirect_stdout=False
    ) as bar:
        task = bar.add_task("", total=1)
        yield lambda share, status: bar.update(task, completed=share, description=status_with_time_left(share, status))
