"""What the program tells along the way. It goes to the logger "mdvrpsd", which writes to stderr unless set up."""

import logging
import os
import re
import sys
from collections.abc import Iterable

LOGGER = logging.getLogger("mdvrpsd")
# Control characters can drive a terminal, and direction overrides can disguise what follows them.
UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: object) -> str:
    return UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def tell(message: object) -> None:
    """On stderr. No work is given up because this cannot be written."""
    try:
        print(printable(message), file=sys.stderr, flush=True)
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())


def tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        LOGGER.warning("note: %s", printable(note))
