"""Figures and options in words, and users' text kept as text."""

from ..model.options import Model
from ..notes import printable


def one_line(text: object) -> str:
    return printable(text).replace("\n", " ").replace("\t", " ")


def amount(value: float) -> str:
    """A quantity: to two decimals, without trailing zeros."""
    return f"{value + 0.0:.2f}".rstrip("0").rstrip(".").replace("-0", "0" if value > -0.005 else "-0")


def percent(chance: float) -> str:
    return f"{100 * chance:.1f} %"


def days_in(chance: float) -> str:
    """0.9 is 9 days in 10."""
    out_of = next((days for days in (10, 20, 100, 1000) if abs(chance * days - round(chance * days)) < 1e-9), 10_000)
    return f"{int(chance * out_of + 1e-9):,} day{'s' * (round(chance * out_of) != 1)} in {out_of:,}"


def plain_model(model: Model) -> str:
    ends = {
        "home": "Each vehicle returns to its own depot.",
        "balanced": "Vehicles may end at any depot, and each depot gets back as many as it sent.",
        "nearest": "Vehicles may end at any depot.",
    }[model.return_rule]
    if not model.random:
        return ends
    room = "for average pickups" if isinstance(model.alpha, str) else f"on at least {days_in(model.alpha)}"
    return f"{ends} Pickups vary from day to day; every stop has room {room}."
