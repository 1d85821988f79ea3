"""The options of the model: where routes end, how pickups are understood, how times vary, and what delays cost.

Each is declared once, as a field of `Model`. Its flag, its Python keyword and its key in a config follow from that.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from .errors import InputError, choice, suggestion
from .limits import MAX_DAY_EFFECT, MAX_DISPERSION, MAX_MINUTE_PRICE, MAX_NUMBER, MAX_VARIATION
from .values import plain_value

RETURN_RULES = ("home", "balanced", "nearest")
POLICIES = ("detour", "preventive", "split", "reoptimise", "optimal")

TIME_OPTIONS = ("travel_cv", "on_time")
LATENESS_OPTIONS = ("late_cost", "max_late")
OVERTIME_OPTIONS = ("overtime_cost", "max_overtime")
DELAY_OPTIONS = (*LATENESS_OPTIONS, *OVERTIME_OPTIONS)
SWITCHES = ("allow_skips", "timely_rules")
SPREAD_OPTIONS = ("spread", "pickup_cv", "day_effect")
# Each of these options has a meaning under only one kind of spread, and so implies it.
IMPLIED_SPREADS = {"dispersion": "common", "pickup_cv": "own", "day_effect": "own"}


@dataclass(frozen=True)
class Option:
    """A flag, a Python keyword and a config's key, all of one name. A `kind` of Path takes a file or a table."""

    name: str
    kind: type
    metavar: str | None
    help: str
    words: tuple[str, ...] = ()  # all the values that it may have, if it is a choice
    span: tuple[float, float] | None = None  # its least and its greatest value, if it is a number
    many: bool = False  # whether it may be given several times
    default: Any = None
    flags: tuple[str, ...] = ()  # its flags, if they are not just its name


def _option(default: Any, kind: type, metavar: str | None, help: str, **limits: Any) -> Any:
    """Declare a field of `Model`, with what its `Option` needs."""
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
    late_cost: float | None = _option(
        None, float, "COST", "Let stops be late, at this price a minute.", span=(0, MAX_MINUTE_PRICE)
    )
    max_late: float | None = _option(None, float, "MINUTES", "The most that a stop may be late.", span=(0, MAX_NUMBER))
    overtime_cost: float | None = _option(
        None,
        float,
        "COST",
        "Let routes pass their shift or duration, at this price a minute.",
        span=(0, MAX_MINUTE_PRICE),
    )
    max_overtime: float | None = _option(None, float, "MINUTES", "The most overtime of a route.", span=(0, MAX_NUMBER))

    @property
    def random(self) -> bool:
        """Tell whether the instance's pickups are the means of random amounts."""
        return self.pickup == "random"

    @property
    def counted(self) -> bool:
        """Tell whether pickups are random whole numbers: Poisson, or negative binomial."""
        return self.random and self.spread == "common"

    @property
    def own_spread(self) -> bool:
        """Tell whether pickups are random and continuous, each with a deviation of its own."""
        return self.random and self.spread == "own"

    @property
    def delay_options(self) -> dict[str, float]:
        """Return the options of lateness and overtime that are set. `job/delays.py` gives them to an instance."""
        return {name: getattr(self, name) for name in DELAY_OPTIONS if getattr(self, name) is not None}

    def override(self, *in_order: Any, **options: Any) -> "Model":
        """Return a model with these options changed. None changes nothing; an option of random pickups implies them."""
        for name in options:
            if name not in OPTION_NAMES:
                raise TypeError(f"unexpected keyword argument '{name}'; {suggestion(name, OPTION_NAMES)}")
        positional = dict(zip(OPTION_NAMES, in_order, strict=False))
        return self.with_options(positional | options)

    def with_options(self, options: Mapping[str, Any]) -> "Model":
        """Do as `override` does, from a mapping whose other keys are ignored."""
        requested = {name: options[name] for name in OPTION_NAMES if options.get(name) is not None}

        changes = _pickup_changes(requested)
        changes["return_rule"] = choice("return rule", requested.get("return_rule", self.return_rule), RETURN_RULES)
        for name in (*TIME_OPTIONS, *DELAY_OPTIONS):
            if name in requested:
                changes[name] = _within_span(name, requested[name])
        for name in SWITCHES:
            if name in requested:
                changes[name] = bool(requested[name])
        return replace(self, **changes)

    def as_dict(self) -> dict[str, Any]:
        """Return the options that apply, in a form that `override` accepts."""
        names = ["return_rule", "pickup"]
        if self.random:
            names += ["alpha", "chance"]
        if self.counted:
            names.append("dispersion")
        if self.own_spread:
            names += SPREAD_OPTIONS
        names += [name for name in (*SWITCHES, *TIME_OPTIONS) if getattr(self, name)]
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None} | self.delay_options

    def __repr__(self) -> str:
        hidden = {name for name in (*TIME_OPTIONS, "timely_rules") if not getattr(self, name)}
        hidden |= set(DELAY_OPTIONS) - self.delay_options.keys()
        shown = [name for name in OPTION_NAMES if name not in hidden]
        arguments = ", ".join(f"{name}={getattr(self, name)!r}" for name in shown)
        return f"Model({arguments})"

    def __str__(self) -> str:
        phrases = [f"return rule {self.return_rule}"]
        if self.random:
            phrases.append(f"random pickups ({self._distribution_text()})")
            phrases.append("α = mean" if self.alpha == "mean" else f"α = {self.alpha:g} ({self.chance})")
        else:
            phrases.append("known pickups")
        if self.travel_cv:
            phrases.append(f"legs' times vary by {100 * self.travel_cv:.3g} %")
        if self.on_time:
            phrases.append(f"on time on {100 * self.on_time:g} % of days")
        phrases += [f"{name.replace('_', ' ')} {value:g}" for name, value in self.delay_options.items()]
        return ", ".join(phrases)

    def _distribution_text(self) -> str:
        if not self.own_spread:
            return "Poisson" if self.dispersion == 1 else f"negative binomial, dispersion {self.dispersion:.3g}"
        text = "own spread" if self.pickup_cv is None else f"deviation {self.pickup_cv:.3g} × mean"
        if self.day_effect:
            text += f", day effect {self.day_effect:.2g}"
        return text


MODEL_OPTIONS = tuple(Option(declared.name, **declared.metadata) for declared in fields(Model))
OPTION_NAMES = tuple(option.name for option in MODEL_OPTIONS)
# The options of spread are left out because they are options of reading too: a history's estimates depend on them.
PLANNING_OPTIONS = tuple(option for option in MODEL_OPTIONS if option.name not in SPREAD_OPTIONS)


def parse_alpha(value: float | str) -> float | str:
    """Return a probability strictly between 0 and 1, or "mean"."""
    if str(value).strip().lower() == "mean":
        return "mean"
    try:
        alpha = float(plain_value(value))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"alpha '{value}' is no number; give one between 0 and 1, or 'mean'") from None
    if alpha == 1:
        raise InputError("no finite room meets alpha = 1, as a pickup has no upper bound; try 0.999")
    if not 0 < alpha < 1:
        raise InputError(f"alpha is {value}, but must lie strictly between 0 and 1, such as 0.7")
    return alpha


def parse_policy(name: str) -> str:
    """Return the recourse policy of this name, which may have the American spelling."""
    return choice("recourse policy", str(name).lower().replace("reoptimize", "reoptimise"), POLICIES)


def _pickup_changes(requested: dict[str, Any]) -> dict[str, Any]:
    """Check the requested options of pickups. One that only random pickups have makes them random."""
    changes: dict[str, Any] = {}
    if "alpha" in requested:
        changes["alpha"] = parse_alpha(requested["alpha"])
    if "chance" in requested:
        changes["chance"] = choice("chance constraint", requested["chance"], ("exact", "normal"))
    changes |= _spread_changes(requested)

    pickup = None
    if "pickup" in requested:
        pickup = choice("kind of pickup", requested["pickup"], ("known", "random"))
    if not changes:
        return {"pickup": pickup} if pickup else {}
    if pickup == "known":
        first_option = next(iter(changes))
        raise InputError(f"{first_option} needs random pickups; drop it, or drop 'pickup known'")
    return changes | {"pickup": "random"}


def _spread_changes(requested: dict[str, Any]) -> dict[str, Any]:
    """Check the requested options of spread, which must all ask for the same kind of it."""
    changes: dict[str, Any] = {}
    asked_for_by: dict[str, str] = {}  # For each kind of spread, this has the last option that implies it.
    if "spread" in requested:
        spread = choice("spread", requested["spread"], ("common", "own"))
        asked_for_by[spread] = f"spread {requested['spread']}"
    for name, spread in IMPLIED_SPREADS.items():
        if name in requested:
            changes[name] = _within_span(name, requested[name])
            asked_for_by[spread] = name

    if len(asked_for_by) > 1:
        raise InputError(
            f"{asked_for_by['common']} is for counted pickups, {asked_for_by['own']} for their own spread; drop one"
        )
    if asked_for_by:
        changes["spread"] = next(iter(asked_for_by))
    return changes


def _within_span(name: str, value: Any) -> float:
    """Return the value of a numeric option as a float, or refuse it if it lies outside the option's span."""
    option = MODEL_OPTIONS[OPTION_NAMES.index(name)]
    assert option.span is not None
    least, most = option.span

    value = plain_value(value)
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if not is_number or not least <= value <= most:
        raise InputError(f"{name} is {value!r}; give from {least} to {most:,.10g}. {option.help}")
    return float(value)
