"""The model options: the return rule, and how pickups are understood."""

from dataclasses import dataclass, replace
from typing import Any

from .errors import InputError, choice
from .limits import MAX_DAY_EFFECT, MAX_DISPERSION, MAX_VARIATION
from .values import plain

RETURN_RULES = ("home", "balanced", "nearest")
POLICIES = ("detour", "preventive", "split", "reoptimise", "optimal")
EXACT_POLICIES = ("detour", "preventive", "optimal")
SPREAD_OPTIONS = ("spread", "pickup_cv", "day_effect")
OPTION_NAMES = ("return_rule", "pickup", "alpha", "chance", "dispersion", "allow_skips", *SPREAD_OPTIONS)


@dataclass(frozen=True)
class Model:
    """A full set of model options. `alpha` is a probability, or "mean".

    With the `spread` "common", random pickups are whole numbers that share a `dispersion`. With "own" they are
    continuous, with the instance's `pickup_sd` or else `pickup_cv` times their means, and share a `day_effect`.
    """

    return_rule: str = "balanced"
    pickup: str = "known"
    alpha: float | str = 0.7
    chance: str = "exact"
    dispersion: float = 1.0
    allow_skips: bool = False  # serve as many customers as can be, and leave out the rest
    spread: str = "common"
    pickup_cv: float | None = None
    day_effect: float = 0.0

    @property
    def own_spread(self) -> bool:
        return self.random and self.spread == "own"

    @property
    def counted(self) -> bool:
        return self.random and self.spread == "common"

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
        spread: str | None = None,
        pickup_cv: float | None = None,
        day_effect: float | None = None,
    ) -> "Model":
        """These options with the given ones changed. Any option of random pickups implies them."""
        changes: dict[str, Any] = {}
        if alpha is not None:
            changes["alpha"] = parse_alpha(alpha)
        if chance is not None:
            changes["chance"] = choice("chance constraint", chance, ("exact", "normal"))
        changes |= _spread_changes(dispersion, spread, pickup_cv, day_effect)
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
        names = OPTION_NAMES[: 4 if self.random else 2] + ("dispersion",) * self.counted
        names += SPREAD_OPTIONS * self.own_spread + ("allow_skips",) * self.allow_skips
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def __str__(self) -> str:
        if not self.random:
            return f"return rule {self.return_rule}, known pickups"
        family = "Poisson" if self.dispersion == 1 else f"negative binomial, dispersion {self.dispersion:.3g}"
        if self.own_spread:
            family = "own spread" if self.pickup_cv is None else f"deviation {self.pickup_cv:.3g} × mean"
            family += f", day effect {self.day_effect:.2g}" * bool(self.day_effect)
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


def _spread_changes(dispersion: Any, spread: Any, pickup_cv: Any, day_effect: Any) -> dict[str, Any]:
    """Each of the three figures implies its kind of spread."""
    figures = {
        "dispersion": (dispersion, 1, MAX_DISPERSION, "variance over mean"),
        "pickup_cv": (pickup_cv, 0, MAX_VARIATION, "standard deviation over mean"),
        "day_effect": (day_effect, 0, MAX_DAY_EFFECT, "the deviation of a day's factor, such as 0.2"),
    }
    changes: dict[str, Any] = {}
    kinds = {} if spread is None else {choice("spread", spread, ("common", "own")): f"spread {spread}"}
    for name, (given, least, most, meaning) in figures.items():
        if (value := plain(given)) is not None:
            if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
                raise InputError(f"{name} is {value!r}; it is {meaning}, from {least} to {most:,.0f}")
            changes[name], kinds["common" if name == "dispersion" else "own"] = float(value), name
    if len(kinds) > 1:
        raise InputError(f"{kinds['common']} is for counted pickups, {kinds['own']} for their own spread; drop one")
    return changes | ({"spread": min(kinds)} if kinds else {})
