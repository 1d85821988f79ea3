"""The model options: the return rule, and how pickups are understood."""

from dataclasses import dataclass, replace
from typing import Any

from .errors import InputError, choice
from .limits import MAX_DISPERSION
from .values import plain

RETURN_RULES = ("home", "balanced", "nearest")
POLICIES = ("detour", "preventive", "split", "reoptimise", "optimal")
EXACT_POLICIES = ("detour", "preventive", "optimal")
OPTION_NAMES = ("return_rule", "pickup", "alpha", "chance", "dispersion", "allow_skips")


@dataclass(frozen=True)
class Model:
    """A full set of model options. `alpha` is a probability, or "mean"."""

    return_rule: str = "balanced"
    pickup: str = "known"
    alpha: float | str = 0.7
    chance: str = "exact"
    dispersion: float = 1.0
    allow_skips: bool = False  # serve as many customers as can be, and leave out the rest

    @property
    def random(self) -> bool:
        return self.pickup == "random"

    def override(
        self,
        return_rule: str | None = None,
        pickup: str | None = None,
        alpha: float | str | None = None,
        chance: str | None = None,
        dispersion: float | None = None,
        allow_skips: bool | None = None,
    ) -> "Model":
        """These options with the given ones changed. Any option of random pickups implies them."""
        changes: dict[str, Any] = {}
        if alpha is not None:
            changes["alpha"] = parse_alpha(alpha)
        if chance is not None:
            changes["chance"] = choice("chance constraint", chance, ("exact", "normal"))
        if dispersion is not None:
            changes["dispersion"] = _checked_dispersion(plain(dispersion))
        kind = None if pickup is None else choice("kind of pickup", pickup, ("known", "random"))
        if changes and kind == "known":
            raise InputError(f"{next(iter(changes))} needs random pickups; drop it, or drop 'pickup known'")
        changes["pickup"] = "random" if changes else kind or self.pickup
        if return_rule is not None:
            changes["return_rule"] = choice("return rule", return_rule, RETURN_RULES)
        if allow_skips is not None:
            changes["allow_skips"] = bool(allow_skips)
        return replace(self, **changes)

    def as_dict(self) -> dict[str, Any]:
        """The options that apply, fit to pass to `override`."""
        names = OPTION_NAMES[: 5 if self.random else 2] + ("allow_skips",) * self.allow_skips
        return {name: getattr(self, name) for name in names}

    def __str__(self) -> str:
        if not self.random:
            return f"return rule {self.return_rule}, known pickups"
        family = "Poisson" if self.dispersion == 1 else f"negative binomial, dispersion {self.dispersion:.3g}"
        level = "α = mean" if self.alpha == "mean" else f"α = {self.alpha:g} ({self.chance})"
        return f"return rule {self.return_rule}, random pickups ({family}), {level}"


def parse_alpha(value: float | str) -> float | str:
    if str(value).strip().lower() == "mean":
        return "mean"
    try:
        alpha = float(plain(value))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"alpha '{value}' is no number; give one between 0 and 1, or 'mean'") from None
    if alpha == 1:
        raise InputError("no finite room meets alpha = 1, as a pickup has no upper bound; try 0.999")
    if not 0 < alpha < 1:
        raise InputError(f"alpha is {value}, but must lie strictly between 0 and 1, such as 0.7")
    return alpha


def parse_policy(name: str) -> str:
    return choice("recourse policy", str(name).lower().replace("reoptimize", "reoptimise"), POLICIES)


def _checked_dispersion(value: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 1 <= value <= MAX_DISPERSION:
        raise InputError(
            f"dispersion is {value!r}; it is variance over mean, from 1 (Poisson) to {MAX_DISPERSION:,.0f}"
        )
    return float(value)
