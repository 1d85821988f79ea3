"""The user's options for reading a job, which supply what its files leave out or leave ambiguous.

The options are declared in `keywords.py`. Here their values are checked and brought to one form.
"""

from collections.abc import Mapping
from datetime import date, timedelta
from os import PathLike
from typing import Any

from ..model.errors import InputError, choice, suggestion
from ..model.limits import MAX_DEPOTS, MAX_HISTORY_FILES
from ..model.options import OPTION_NAMES, SPREAD_OPTIONS, Model, Option
from ..model.values import checked_number, checked_whole_number, plain_value
from .keywords import READ_NAMES, READ_OPTIONS, TEXT_OPTIONS, flag
from .text.cells import cell_text
from .text.column_choices import ColumnChoices
from .text.dates import read_dates
from .text.day_cells import next_weekday
from .text.notation import Timekeeping
from .text.source import Source
from .text.units import UNITS
from .text.weekdays import day_names, weekdays_in

DECIMAL_MARKS = {"point": ".", "comma": ","}
STREET_OPTIONS = {"profile", "height", "width", "length", "weight"}
PLAUSIBLE_YEARS = range(1901, 9000)
DAYS_FROM_TODAY = {"yesterday": -1, "today": 0, "tomorrow": 1}
MOST_WHERE_VALUES = 1000


class ForecastDay(date):
    """A date for the forecast alone, which picks no rows and no hours.

    A plan that was made with a history, for no chosen day, is judged with the forecast that it had and all its stops.
    """


class Reading:
    """The checked options of one reading, each of which is an attribute.

    An option that was not given is None. Those that were given are also in the dict `given`, and override the file.
    A word such as tomorrow stays in `given` as it is, while `date` is the day that it stands for.
    """

    def __init__(self, **options: Any) -> None:
        # Python reserves the word break, so that option has an underscore.
        options = {"break_" if name == "break" else name: value for name, value in options.items()}
        if unknown_names := options.keys() - READ_NAMES:
            name = next(iter(unknown_names))
            raise TypeError(f"unexpected keyword argument '{name}'; {suggestion(name, [*READ_NAMES, *OPTION_NAMES])}")
        # Some of the options belong to the model, which checks them itself.
        Model().with_options(options)
        self.given = _checked_values(options)
        self.forecast_day: Any = _date_of_word(self.given.get("date")) or self.given.get("date")
        self.date: Any = None if isinstance(self.forecast_day, ForecastDay) else self.forecast_day

        street_options = self.given.keys() & STREET_OPTIONS
        if street_options and not (self.roads or self.router):
            raise InputError(
                f"--{next(iter(street_options))} chooses among streets; add --roads or --router, or drop it"
            )
        if self.driving_side and not self.roads:
            raise InputError("--driving-side is for the map that --roads prepares; add --roads, or drop it")
        if len(as_table_list(self.history)) > MAX_HISTORY_FILES:
            raise InputError(f"--history has more than the limit of {MAX_HISTORY_FILES:,} files; join them")

    def __getattr__(self, name: str) -> Any:
        if name not in READ_NAMES:
            raise AttributeError(name)
        return self.given.get(name)

    @property
    def changes(self) -> dict[str, Any]:
        """Return the given options that make a different instance of a file, and do not merely help to read it."""
        neutral_names = (*(option.name for option in TEXT_OPTIONS), *SPREAD_OPTIONS)
        return {name: value for name, value in self.given.items() if name not in neutral_names}

    @property
    def changes_to_the_problem(self) -> dict[str, Any]:
        """Return the changes without the date, which only labels a benchmark, as that has nothing by day."""
        return {name: value for name, value in self.changes.items() if name != "date"}

    @property
    def has_matrix(self) -> bool:
        return self.distances is not None or self.durations is not None

    def source(self, file_or_table: Any, name: str) -> Source:
        """Return the first source of a job, set up with these options. Its other inputs are that source's siblings."""
        decimal_mark = DECIMAL_MARKS.get(self.decimal, self.decimal)
        source = Source.of(file_or_table, name, self.encoding, decimal_mark)
        source.choices = ColumnChoices(self.column, self.ignore or ())
        source.times = Timekeeping(self.time_format)
        return source


def is_file(value: Any) -> bool:
    return isinstance(value, str | PathLike)


def as_table_list(value: Any) -> list[Any]:
    """Return the tables in a value that is one table, or a list of files and DataFrames.

    Any other list is itself a single table, whose items are its rows.
    """
    if not isinstance(value, list | tuple) or not value:
        return [value]
    lists_tables = all(is_file(item) or hasattr(item, "columns") for item in value)
    return list(value) if lists_tables else [value]


def _checked_values(options: dict[str, Any]) -> dict[str, Any]:
    """Return the values in the order of their declaration, without those that amount to nothing."""
    values = {}
    for option in READ_OPTIONS:
        if options.get(option.name) is None:
            continue
        value = _checked_value(option, options[option.name])
        if value is not None:
            values[option.name] = value
    return values


def _checked_value(option: Option, value: Any) -> Any:
    """Return the value in its usual form, or None for a switch that is off or a list that is empty."""
    if option.name == "depot":
        return _depot_texts(value) or None
    if option.name == "date":
        return value if isinstance(value, ForecastDay) or _date_of_word(value) else _checked_date(value)
    if option.name == "where":
        return _checked_conditions(value) or None
    if option.many and option.kind is str:
        return _as_texts(value) or None
    if option.words:
        return _checked_word(option, value)
    if option.span:
        value = _checked_number(option, value, *option.span)
    if option.kind is bool and not value:
        return None
    return value


def _checked_date(value: Any) -> date:
    if not isinstance(value, date):
        value = cell_text(value)
    dates, order_is_guessed = read_dates([value])
    if not dates or order_is_guessed or dates[value].year not in PLAUSIBLE_YEARS:
        raise InputError(
            f"--date is '{value}', which is no day, or could be two; write it like 2026-03-31, tomorrow or monday"
        )
    return dates[value]


def _date_of_word(value: Any) -> date | None:
    """Return the date that a word such as tomorrow stands for. A weekday is the next such day, which may be today."""
    if not isinstance(value, str):
        return None
    word = value.strip().lower()
    if word in DAYS_FROM_TODAY:
        return date.today() + timedelta(DAYS_FROM_TODAY[word])
    weekdays = weekdays_in(word, day_names())
    return next_weekday(min(weekdays), date.today()) if len(weekdays) == 1 else None


def _checked_conditions(value: Any) -> dict[str, list[str]]:
    """Return the wanted values by the title of their column, from texts COLUMN=VALUE or from a dict."""
    values_by_title: dict[str, list[str]] = {}
    if isinstance(value, Mapping):
        values_by_title = {str(title): _as_texts(values) for title, values in value.items()}
    else:
        for text in _as_texts(value):
            title, equals_sign, wanted = text.partition("=")
            values_by_title.setdefault(title.strip(), [])
            if equals_sign:
                values_by_title[title.strip()].append(wanted)

    for title, values in values_by_title.items():
        if not title or not values:
            raise InputError(f"--where {title}: write COLUMN=VALUE, as in --where Region=North")
    if sum(map(len, values_by_title.values())) > MOST_WHERE_VALUES:
        raise InputError(f"--where has more than the limit of {MOST_WHERE_VALUES:,} values; mark the rows in a column")
    return values_by_title


def _as_texts(value: Any) -> list[str]:
    items = value if isinstance(value, list | tuple) else [value]
    return [cell_text(plain_value(item)) for item in items]


def _checked_word(option: Option, value: Any) -> str:
    """Return the option's word that the value stands for. A unit may be spelled out, as in "miles"."""
    word = str(value).lower()
    if word not in option.words and word in UNITS:
        value = UNITS[word].symbol
    return choice(option.name.replace("_", " "), value, option.words)


def _checked_number(option: Option, value: Any, least: float, most: float) -> float:
    value = checked_whole_number(option.name, value) if option.kind is int else checked_number(option.name, value)
    if not least <= value <= most:
        lowest = "above zero" if least else "zero or more"
        raise InputError(f"{flag(option.name)} is {value:g}; give a finite number, {lowest}, up to {most:g}")
    return value


def _depot_texts(value: Any) -> list[str]:
    """Return one text for each depot that the value names, as on the command line: an id, or a location "X,Y"."""
    value = plain_value(value)
    if value is None:
        return []
    depots = [value] if _is_one_depot(value) else list(value)
    if len(depots) > MAX_DEPOTS:
        raise InputError(f"--depot is given {len(depots):,} times, over the limit of {MAX_DEPOTS:,}")

    texts = []
    for depot in depots:
        parts = depot if _is_pair_of_numbers(depot) else [depot]
        texts.append(",".join(cell_text(plain_value(part)).strip() for part in parts))
    return texts


def _is_one_depot(value: Any) -> bool:
    """Return whether the value is a single id or location. A list of two whole numbers is taken for two ids."""
    if isinstance(value, str) or not hasattr(value, "__len__"):
        return True
    if not _is_pair_of_numbers(value):
        return False
    return not isinstance(value, list) or any(part % 1 for part in value)


def _is_pair_of_numbers(value: Any) -> bool:
    is_pair = not isinstance(value, str) and hasattr(value, "__len__") and len(value) == 2
    return is_pair and all(isinstance(plain_value(part), int | float) for part in value)
