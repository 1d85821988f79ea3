"""Users' text, kept as text."""

import re

# Control characters can drive a terminal, and direction overrides can disguise what follows them.
UNPRINTABLE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: object) -> str:
    return UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], str(text))


def one_line(text: object) -> str:
    return printable(text).replace("\n", " ").replace("\t", " ")


def amount(value: float) -> str:
    """A quantity: to two decimals, without trailing zeros."""
    return f"{value + 0.0:.2f}".rstrip("0").rstrip(".").replace("-0", "0" if value > -0.005 else "-0")


def percent(chance: float) -> str:
    return f"{100 * chance:.1f} %"
