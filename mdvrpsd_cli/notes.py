"""What the program tells along the way. It goes to the logger "mdvrpsd", which writes to stderr unless set up."""

import logging
import os
import re
import sys
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import Any

LOGGER = logging.getLogger("mdvrpsd")
# Control characters can drive a terminal, and direction overrides can disguise what follows them.
UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


LISTENER: ContextVar[Callable[[Iterable[str]], None] | None] = ContextVar("listener", default=None)


class Doubt(str):
    """A warning: the `message`, and the `file` that it is about, if any. As text, it is the note that tells it."""

    message: str
    file: str

    def __new__(cls, message: str, file: str = "") -> "Doubt":
        doubt = super().__new__(cls, f"{file}{': ' * bool(file)}warning: {message}")
        doubt.message, doubt.file = message, file
        return doubt

    @property
    def remark(self) -> str:
        """For a list in which all are warnings."""
        return f"{self.file}: {self.message}" if self.file else self.message

    def __getnewargs__(self) -> Any:
        return self.message, self.file


def printable(text: object) -> str:
    return UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def tell(message: object) -> None:
    """On stderr. No work is given up because this cannot be written."""
    try:
        print(printable(message), file=sys.stderr, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def tell_notes(notes: Iterable[str]) -> None:
    for note in (notes := list(notes)):
        LOGGER.warning("note: %s", printable(note), extra={"doubt": note if isinstance(note, Doubt) else None})
    heed(notes)


def heed(notes: Iterable[str]) -> None:
    """Pass them on to whoever listens for warnings, without telling them again."""
    if (listener := LISTENER.get()) is not None:
        listener(notes)


def warn(message: str, file: str = "") -> None:
    tell_notes([Doubt(message, file)])
