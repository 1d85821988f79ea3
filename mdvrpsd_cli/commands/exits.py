"""How a command ends: its exit code, its last words, and Ctrl-C."""

import os
import shlex
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any

import typer

from ..model.errors import InfeasibleError, InputError, OptionsNeededError
from ..notes import tell

FAILED, BAD_INPUT, UNEXPECTED, INTERRUPTED, BROKEN_PIPE = 1, 2, 70, 130, 141


class Stdout:
    """Stands in for sys.stdout, to tell its failures from all others."""

    def __init__(self, stream: object) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._stream, name)
        if name not in ("write", "flush"):
            return Stdout(found) if name == "buffer" else found

        def guarded(*content: object) -> object:
            try:
                return found(*content)
            except OSError as error:
                # Python flushes once more at exit, and that must not fail too.
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
                if isinstance(error, BrokenPipeError):
                    raise SystemExit(BROKEN_PIPE) from None
                tell(f"error: the results cannot be written to stdout ({error.strerror}); send them elsewhere")
                raise SystemExit(BAD_INPUT) from None

        return guarded


@contextmanager
def errors_as_exit_codes(command_line: list[str]) -> Iterator[None]:
    try:
        with on_ctrl_c(stop):
            yield
        return
    except (typer.Exit, typer.Abort):
        raise
    except OptionsNeededError as error:
        message, code = f"error: {error.cause}\nTry:\n  {shlex.join([*command_line, *error.flags])}", BAD_INPUT
    except InputError as error:
        message, code = f"error: {error}", BAD_INPUT
    except InfeasibleError as error:
        message, code = str(error), FAILED
    except KeyboardInterrupt:
        message, code = "interrupted", INTERRUPTED
    except Exception as error:
        cause = traceback.format_exception_only(error)[-1].strip()
        message = f"unexpected error: {cause}\nPlease report it, with what MDVRPSD_DEBUG=1 prints."
        message, code = traceback.format_exc() if os.environ.get("MDVRPSD_DEBUG") else message, UNEXPECTED
    tell(message)
    raise typer.Exit(code)


def stop(frame: FrameType | None) -> None:
    """Imports and the compiler can swallow KeyboardInterrupt or turn it into another error, so there just leave."""
    if any(
        "importlib" in at.f_code.co_filename or "numba" in at.f_code.co_filename
        for at, _ in traceback.walk_stack(frame)
    ):
        with suppress(OSError, RuntimeError):
            sys.stdout.flush()
        os._exit(INTERRUPTED)
    raise KeyboardInterrupt


@contextmanager
def on_ctrl_c(handle: Callable[[FrameType | None], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, lambda _, frame: handle(frame))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
