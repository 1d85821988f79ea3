"""Ctrl-C, while code is compiling and while a search runs."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..report.terminal import tell
from .framework import INTERRUPTED


@contextmanager
def loading_compiled_code() -> Iterator[None]:
    """Say so if this takes a compilation. The compiler can swallow KeyboardInterrupt, and there is nothing to save."""
    from ..compiled import on_compilation

    on_compilation(lambda: tell("Compiling for this machine; this happens once, and takes about half a minute."))
    with _on_ctrl_c(lambda: os._exit(INTERRUPTED)):
        yield


@contextmanager
def ctrl_c_as_event() -> Iterator[threading.Event]:
    """The first Ctrl-C sets the event, so that the work can wind up; a second stops it at once."""
    event = threading.Event()

    def handle() -> None:
        if event.is_set():
            raise KeyboardInterrupt
        event.set()

    with _on_ctrl_c(handle):
        yield event


@contextmanager
def _on_ctrl_c(handle: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, lambda *_: handle())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
