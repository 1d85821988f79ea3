"""The failures that a user can cause, and mend."""

import shlex
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input or usage. The message names the place, the cause and the remedy."""


class OptionsNeededError(InputError):
    """The input can be read as it is, given these flags. A command prints itself again with them."""

    def __init__(self, cause: str, *flags: str) -> None:
        super().__init__(cause, *flags)
        self.cause, self.flags = cause, flags

    def __str__(self) -> str:
        return f"{self.cause}\nTry adding: {shlex.join(self.flags)}"


class InfeasibleError(Exception):
    """No feasible plan exists, or none was found."""

    def __init__(self, summary: str, reasons: Iterable[str] = ()) -> None:
        super().__init__(summary, tuple(reasons))
        self.summary, self.reasons = self.args

    def __str__(self) -> str:
        shown = [f"  {reason}" for reason in self.reasons[:20]]
        more = [f"  and {len(self.reasons) - 20} more"] if len(self.reasons) > 20 else []
        return "\n".join([self.summary, *shown, *more])


def suggestion(word: object, valid: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest valid one, or else all of them."""
    names = list(valid)
    nearest = get_close_matches(str(word).lower(), names, n=1, cutoff=0.5)
    return f"did you mean '{nearest[0]}'?" if nearest else f"choose from {', '.join(names)}"


def choice(name: str, value: object, valid: Iterable[str]) -> str:
    names = list(valid)
    word = unicodedata.normalize("NFKC", str(value)).strip().lower()
    if word not in names:
        raise InputError(f"unknown {name} '{value}'; {suggestion(value, names)}")
    return word


def figure(value: float) -> str:
    """A number for a message: short, yet with enough digits to show a small excess."""
    return f"{value:.10g}"


def listing(ids: Sequence[str], most: int = 8) -> str:
    return ", ".join(ids[:most]) + (f" and {len(ids) - most} more" if len(ids) > most else "")
