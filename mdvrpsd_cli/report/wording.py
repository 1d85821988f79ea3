"""Figures and options in words, and users' text kept as text."""

from collections.abc import Sequence

from ..model.job.instance import Instance
from ..model.options import Model
from ..notes import printable

RETURN_RULE_WORDS = {
    "home": "Each vehicle returns to its own depot.",
    "balanced": "Vehicles may end at any depot, and each depot gets back as many as it sent.",
    "nearest": "Vehicles may end at any depot.",
}
ROUND_NUMBERS_OF_DAYS = (10, 20, 100, 1000)
MOST_DAYS = 10_000  # a chance that is no whole share of the round numbers is rounded down to a share of these
TOLERANCE = 1e-9


def one_line(text: object) -> str:
    """Return the text on one line, and without characters that could command a terminal."""
    return printable(text).replace("\n", " ").replace("\t", " ")


def amount(value: float) -> str:
    """Write a quantity to two decimals, without trailing zeros, and never as minus zero."""
    text = f"{value:.2f}".rstrip("0").rstrip(".")
    if value > -0.005:
        return text.removeprefix("-")
    return text


def load_text(instance: Instance, amounts: Sequence[float]) -> str:
    """Write an amount of the main load with its unit, and then each further one that is not nil."""
    main, *further = amounts
    texts = [f"{amount(main)} {instance.unit or ''}".strip()]
    texts += [
        f"{amount(size)} {dimension.name}" for dimension, size in zip(instance.dimensions, further, strict=True) if size
    ]
    return " / ".join(texts)


def duration_text(instance: Instance, minutes: float) -> str:
    """Write a span of time in whole minutes, of which there is at least one, or else as the plain number that it is."""
    return f"{max(round(minutes), 1)} min" if instance.in_minutes else amount(minutes)


def percent(chance: float) -> str:
    return f"{100 * chance:.1f} %"


def plural(noun: str, count: int) -> str:
    """Return the noun as it reads after this count."""
    return noun if count == 1 else f"{noun}s"


def days_in(chance: float) -> str:
    """Write a chance as a share of a round number of days, such as "9 days in 10" for 0.9."""
    exact = [days for days in ROUND_NUMBERS_OF_DAYS if abs(chance * days - round(chance * days)) < TOLERANCE]
    out_of = exact[0] if exact else MOST_DAYS
    days = chance * out_of
    return f"{int(days + TOLERANCE):,} {plural('day', round(days))} in {out_of:,}"


def plain_model(model: Model) -> str:
    """Say what the model means, for a reader who does not know the options."""
    ends = RETURN_RULE_WORDS[model.return_rule]
    if not model.random:
        return ends
    room = "for average pickups" if isinstance(model.alpha, str) else f"on at least {days_in(model.alpha)}"
    return f"{ends} Pickups vary from day to day; every stop has room {room}."
