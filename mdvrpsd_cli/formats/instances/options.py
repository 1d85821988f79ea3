"""What a file may leave out or leave ambiguous."""

import math
from dataclasses import dataclass
from os import PathLike
from typing import Any

from ...model.distances import PLANAR_METRICS
from ...model.errors import InputError, choice
from ...model.limits import MAX_DEPOTS, MAX_HISTORY_FILES, MAX_NUMBER
from ...model.options import SPREAD_OPTIONS, Model
from ...model.values import number, plain, whole
from ..text.cells import cell_text
from ..text.column_choices import ColumnChoices
from ..text.source import Source
from ..text.units import UNITS

FILE_OPTIONS = ("distances", "durations", "history", "depots", "fleet")
SHEET_OPTIONS = ("depot", "depots", "merge_orders", "default_delivery")
TEXT_OPTIONS = ("encoding", "decimal", "column")  # these hold for every table of a job


@dataclass(frozen=True)
class Reading:
    """`api.read` explains each. A value given here overrides the file's."""

    capacity: float | None = None
    max_duration: float | None = None
    speed: float | None = None
    distances: Any = None
    history: Any = None
    encoding: str | None = None
    decimal: str | None = None
    column: Any = None
    depot: Any = None
    depots: Any = None
    vehicles: int | None = None
    merge_orders: bool | None = None
    default_delivery: float | None = None
    distance_unit: str | None = None
    missing_legs: str | None = None
    metric: str | None = None
    fleet: Any = None
    durations: Any = None
    duration_unit: str | None = None
    fixed_cost: float | None = None
    spread: str | None = None
    pickup_cv: float | None = None
    day_effect: float | None = None

    def __post_init__(self) -> None:
        cleaned = vars(self)
        for name in ("capacity", "max_duration", "speed", "default_delivery"):
            value = cleaned[name] = number(name, cleaned[name])
            if value is not None and not (math.isfinite(value) and 0 < value <= MAX_NUMBER):
                raise InputError(f"{flag(name)} is {value:g}; give a finite number above zero")
        cleaned["fixed_cost"] = number("fixed_cost", self.fixed_cost)
        if self.fixed_cost is not None and not 0 <= self.fixed_cost <= MAX_NUMBER:
            raise InputError(f"--fixed-cost is {self.fixed_cost:g}; give a finite number, zero or more")
        cleaned["vehicles"] = whole("vehicles", self.vehicles)
        if self.vehicles is not None and not 0 <= self.vehicles <= 10**9:
            raise InputError(f"--vehicles is {self.vehicles}; give from 0 to {10**9:,}")
        for name in ("distance_unit", "duration_unit"):
            spelled = UNITS.get(str(cleaned[name]).lower())
            cleaned[name] = spelled.symbol if spelled else cleaned[name]
        valid = {"distance_unit": ("m", "km", "mi"), "missing_legs": ("closed", "mirrored"), "metric": PLANAR_METRICS}
        for name, words in (valid | {"duration_unit": ("s", "min", "h")}).items():
            cleaned[name] = cleaned[name] and choice(name.replace("_", " "), cleaned[name], words)
        Model().override(**self.spreads)
        if (
            isinstance(self.history, list | tuple)
            and len(self.history) > MAX_HISTORY_FILES
            and is_file(self.history[0])
        ):
            raise InputError(f"--history has more than the limit of {MAX_HISTORY_FILES:,} files; join them")
        cleaned.update(depot=_depot_texts(self.depot), merge_orders=self.merge_orders or None)

    @property
    def changes_the_instance(self) -> bool:
        return bool(self.changes)

    @property
    def changes(self) -> dict[str, Any]:
        return {
            name: value
            for name, value in vars(self).items()
            if value is not None and name not in TEXT_OPTIONS + SPREAD_OPTIONS
        }

    @property
    def spreads(self) -> dict[str, Any]:
        """These are options of the model too."""
        return {name: getattr(self, name) for name in SPREAD_OPTIONS}

    def source(self, given: Any, name: str) -> Source:
        marks = {"point": ".", "comma": ",", ".": ".", ",": ","}
        decimal = None if self.decimal is None else marks[choice("decimal mark", self.decimal, marks)]
        source = Source.of(given, name, self.encoding, decimal)
        source.choices = ColumnChoices(self.column)
        return source


def is_file(given: Any) -> bool:
    return isinstance(given, str | PathLike)


def several(given: Any) -> list[Any]:
    """One table, or a list of files and DataFrames."""
    listed = (
        isinstance(given, list | tuple)
        and len(given)
        and all(is_file(item) or hasattr(item, "columns") for item in given)
    )
    return list(given) if listed else [given]


def flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _depot_texts(given: Any) -> list[str] | None:
    """One or several; a tuple of two numbers, or a list with a fraction, is a location."""

    def is_location(item: Any) -> bool:
        pair = not isinstance(item, str) and hasattr(item, "__len__") and len(item) == 2
        numeric = pair and all(isinstance(plain(part), int | float) for part in item)
        return numeric and (item is not given or not isinstance(item, list) or any(part % 1 for part in item))

    given = plain(given)
    if given is None:
        return None
    items = [given] if is_location(given) or isinstance(given, str) or not hasattr(given, "__len__") else list(given)
    if len(items) > MAX_DEPOTS:
        raise InputError(f"--depot is given {len(items):,} times, over the limit of {MAX_DEPOTS:,}")
    parts = [item if is_location(item) else [item] for item in items]
    return [",".join(cell_text(plain(part)).strip() for part in item) for item in parts] or None
