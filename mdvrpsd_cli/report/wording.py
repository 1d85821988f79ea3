"""Users' text, kept as text."""

from ..notes import printable


def one_line(text: object) -> str:
    return printable(text).replace("\n", " ").replace("\t", " ")


def amount(value: float) -> str:
    """A quantity: to two decimals, without trailing zeros."""
    return f"{value + 0.0:.2f}".rstrip("0").rstrip(".").replace("-0", "0" if value > -0.005 else "-0")


def percent(chance: float) -> str:
    return f"{100 * chance:.1f} %"
