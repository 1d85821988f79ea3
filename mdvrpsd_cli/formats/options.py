"""What a file may leave out or leave ambiguous."""

from os import PathLike
from typing import Any

from ..model.errors import InputError, choice, suggestion
from ..model.limits import MAX_DEPOTS, MAX_HISTORY_FILES
from ..model.options import OPTION_NAMES, SPREAD_OPTIONS, Model, Option
from ..model.values import number, plain, whole
from .keywords import READ_NAMES, READ_OPTIONS, TEXT_OPTIONS, flag
from .text.cells import cell_text
from .text.column_choices import ColumnChoices
from .text.dates import read_dates
from .text.notation import Timekeeping
from .text.source import Source
from .text.units import UNITS


class Reading:
    """The options of `keywords.py` as attributes, checked. One not given is None; one given overrides the file."""

    def __init__(self, **options: Any) -> None:
        options = {"break_" if name == "break" else name: value for name, value in options.items()}
        for name in options.keys() - READ_NAMES:
            raise TypeError(f"unexpected keyword argument '{name}'; {suggestion(name, [*READ_NAMES, *OPTION_NAMES])}")
        Model().with_options(options)
        cleaned = {
            own.name: _checked(own, options[own.name]) for own in READ_OPTIONS if options.get(own.name) is not None
        }
        self.given = {name: value for name, value in cleaned.items() if value is not None}
        for name in () if self.roads or self.router else self.given.keys() & {"profile", "height", "weight"}:
            raise InputError(f"--{name} chooses among streets; add --roads or --router, or drop it")
        if len(several(self.history)) > MAX_HISTORY_FILES:
            raise InputError(f"--history has more than the limit of {MAX_HISTORY_FILES:,} files; join them")

    def __getattr__(self, name: str) -> Any:
        if name not in READ_NAMES:
            raise AttributeError(name)
        return self.given.get(name)

    @property
    def changes(self) -> dict[str, Any]:
        """Those that make another instance of it."""
        neutral = (*(option.name for option in TEXT_OPTIONS), *SPREAD_OPTIONS)
        return {name: value for name, value in self.given.items() if name not in neutral}

    @property
    def has_matrix(self) -> bool:
        return self.distances is not None or self.durations is not None

    def source(self, given: Any, name: str) -> Source:
        source = Source.of(given, name, self.encoding, {"point": ".", "comma": ","}.get(self.decimal, self.decimal))
        source.choices = ColumnChoices(self.column, self.ignore or ())
        source.times = Timekeeping(self.time_format)
        return source


def _checked(option: Option, value: Any) -> Any:
    if option.name == "depot":
        return _depot_texts(value)
    if option.name == "date":
        dates, guessed = read_dates([value])
        if not dates or guessed or not 1900 < dates[value].year < 9000:
            raise InputError(f"--date is '{value}', which is no day, or could be two; write it like 2026-03-31")
        return dates[value]
    if option.many and option.kind is str:
        return [cell_text(plain(item)) for item in (value if isinstance(value, list | tuple) else [value])] or None
    if option.words:
        unit = UNITS.get(str(value).lower()) if str(value).lower() not in option.words else None
        return choice(option.name.replace("_", " "), unit.symbol if unit else value, option.words)
    if option.span:
        value, (least, most) = (whole if option.kind is int else number)(option.name, value), option.span
        if not least <= value <= most:
            lowest = "above zero" if least else "zero or more"
            raise InputError(f"{flag(option.name)} is {value:g}; give a finite number, {lowest}, up to {most:g}")
    return (value or None) if option.kind is bool else value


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
