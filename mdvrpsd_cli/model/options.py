"""The model options: the return rule, and how pickups are understood."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from .errors import InputError, choice, suggestion
from .limits import MAX_DAY_EFFECT, MAX_DISPERSION, MAX_VARIATION
from .values import plain

RETURN_RULES = ("home", "balanced", "nearest")
POLICIES = ("detour", "preventive", "split", "reoptimise", "optimal")
EXACT_POLICIES = ("detour", "preventive", "optimal")
TIME_OPTIONS, SWITCHES = ("travel_cv", "on_time"), ("allow_skips", "timely_rules")
SPREAD_OPTIONS = ("spread", "pickup_cv", "day_effect")


@dataclass(frozen=True)
class Option:
    """A flag, a Python keyword and a config's key, all of one name. A `kind` of Path takes a file or a table."""

    name: str
    kind: type
    metavar: str | None
    help: str
    words: tuple[str, ...] = ()  # all that it may be
    span: tuple[float, float] | None = None  # or its least and its most
    many: bool = False
    default: Any = None
    flags: tuple[str, ...] = ()  # if not just its name


def _option(default: Any, kind: type, metavar: str | None, help: str, **limits: Any) -> Any:
    return field(default=default, metadata={"kind": kind, "metavar": metavar, "help": help, **limits})


@dataclass(frozen=True)
class Model:
    """A full set of model options. `alpha` is a probability, or "mean".

    With the `spread` "common", random pickups are whole numbers that share a `dispersion`. With "own" they are
    continuous, with the instance's `pickup_sd` or else `pickup_cv` times their means, and share a `day_effect`.
    """

    return_rule: str = _option(
        "balanced",
        str,
        "home|balanced|nearest",
        "Where routes end. Default: home for Cordeau and VRPLIB, else balanced.",
    )
    pickup: str = _option("known", str, "known|random", "random reads the file's pickups as means.")
    alpha: float | str = _option(0.7, object, "A|mean", "The least chance that a stop's pickups fit. Default: 0.7.")
    chance: str = _option("exact", str, "exact|normal", "The exact quantile, or the paper's normal form.")
    dispersion: float = _option(
        1.0, float, "PHI", "A pickup's variance over its mean; 1 is Poisson.", span=(1, MAX_DISPERSION)
    )
    allow_skips: bool = _option(False, bool, None, "Serve as many as can be, and list the rest as skipped.")
    spread: str = _option("common", str, "own|common", "A deviation for each customer, or one dispersion.")
    pickup_cv: float | None = _option(
        None, float, "X", "A pickup's standard deviation over its mean.", span=(0, MAX_VARIATION)
    )
    day_effect: float = _option(0.0, float, "C", "How much whole days vary, such as 0.2.", span=(0, MAX_DAY_EFFECT))
    travel_cv: float = _option(0.0, float, "X", "A leg's time's standard deviation over its mean.", span=(0, 1))
    on_time: float | None = _option(
        None, float, "P", "The least share of days on which each stop and route is on time.", span=(0.5, 0.999)
    )
    timely_rules: bool = _option(False, bool, None, "No unloading by rule that makes a stop late. New plans have it.")

    @property
    def own_spread(self) -> bool:
        return self.random and self.spread == "own"

    @property
    def counted(self) -> bool:
        return self.random and self.spread == "common"

    @property
    def random(self) -> bool:
        return self.pickup == "random"

    def override(self, *in_order: Any, **options: Any) -> "Model":
        """With the given options changed; None changes nothing. Any option of random pickups implies them."""
        for name in options.keys() - OPTION_NAMES:
            raise TypeError(f"unexpected keyword argument '{name}'; {suggestion(name, OPTION_NAMES)}")
        return self.with_options(dict(zip(OPTION_NAMES, in_order, strict=False)) | options)

    def with_options(self, options: Mapping[str, Any]) -> "Model":
        """As `override`, from a mapping that may have other keys too."""
        given = {name: options[name] for name in OPTION_NAMES if options.get(name) is not None}
        changes: dict[str, Any] = {"alpha": parse_alpha(given["alpha"])} if "alpha" in given else {}
        if "chance" in given:
            changes["chance"] = choice("chance constraint", given["chance"], ("exact", "normal"))
        changes |= _spread_changes(given)
        kind = choice("kind of pickup", given["pickup"], ("known", "random")) if "pickup" in given else None
        if changes and kind == "known":
            raise InputError(f"{next(iter(changes))} needs random pickups; drop it, or drop 'pickup known'")
        changes["pickup"] = "random" if changes else kind or self.pickup
        changes["return_rule"] = choice("return rule", given.get("return_rule", self.return_rule), RETURN_RULES)
        changes |= {
            own.name: _within(own, given[own.name]) for own in MODEL_OPTIONS if own.name in given.keys() & TIME_OPTIONS
        }
        changes |= {name: bool(given[name]) for name in given.keys() & SWITCHES}
        return replace(self, **changes)

    def as_dict(self) -> dict[str, Any]:
        """The options that apply, fit to pass to `override`."""
        names = OPTION_NAMES[: 4 if self.random else 2] + ("dispersion",) * self.counted
        names += SPREAD_OPTIONS * self.own_spread + tuple(
            name for name in SWITCHES + TIME_OPTIONS if getattr(self, name)
        )
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def __repr__(self) -> str:
        """The options of time are shown only where they are set."""
        shown = (name for name in OPTION_NAMES if name not in (*TIME_OPTIONS, "timely_rules") or getattr(self, name))
        return f"Model({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)})"

    def __str__(self) -> str:
        times = f", legs' times vary by {100 * self.travel_cv:.3g} %" * bool(self.travel_cv)
        times += f", on time on {100 * self.on_time:g} % of days" if self.on_time else ""
        if not self.random:
            return f"return rule {self.return_rule}, known pickups{times}"
        family = "Poisson" if self.dispersion == 1 else f"negative binomial, dispersion {self.dispersion:.3g}"
        if self.own_spread:
            family = "own spread" if self.pickup_cv is None else f"deviation {self.pickup_cv:.3g} × mean"
            family += f", day effect {self.day_effect:.2g}" * bool(self.day_effect)
        level = "α = mean" if self.alpha == "mean" else f"α = {self.alpha:g} ({self.chance})"
        return f"return rule {self.return_rule}, random pickups ({family}), {level}{times}"


MODEL_OPTIONS = tuple(Option(own.name, **own.metadata) for own in fields(Model))
OPTION_NAMES = tuple(option.name for option in MODEL_OPTIONS)
# The others are options of reading too, as a history depends on them.
PLANNING_OPTIONS = tuple(option for option in MODEL_OPTIONS if option.name not in SPREAD_OPTIONS)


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


def _spread_changes(given: dict[str, Any]) -> dict[str, Any]:
    """Each of the three figures implies its kind of spread."""
    changes: dict[str, Any] = {}
    kinds = (
        {choice("spread", given["spread"], ("common", "own")): f"spread {given['spread']}"} if "spread" in given else {}
    )
    for option in MODEL_OPTIONS:
        if option.span and (name := option.name) in given.keys() - TIME_OPTIONS:
            changes[name], kinds["common" if name == "dispersion" else "own"] = _within(option, given[name]), name
    if len(kinds) > 1:
        raise InputError(f"{kinds['common']} is for counted pickups, {kinds['own']} for their own spread; drop one")
    return changes | ({"spread": min(kinds)} if kinds else {})


def _within(option: Option, given: Any) -> float:
    value, (least, most) = plain(given), option.span or (0, 0)
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        raise InputError(f"{option.name} is {value!r}; give from {least} to {most:,.10g}. {option.help}")
    return float(value)
