"""Judging by their values the columns whose headers mean no field.

A column that looks like a constraint is read if only one meaning fits it, and otherwise gets a warning.
"""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ...model.job.fields import PRIORITY_WORDS
from ..text.numbers import CURRENCY
from ..text.spellings import field_measure, split_header
from ..text.tables import SheetTable
from ..text.truth import say_yes_or_no, says_yes
from ..text.units import UNITS
from ..text.vocabulary import word_set
from .hints import (
    AVAILABILITY_HINTS,
    DURATION_HINTS,
    FIXED_COST_HINTS,
    GOODS_HINTS,
    LABEL_HINTS,
    MONEY_HINTS,
    NO_AMOUNT_HINTS,
    OTHER_COST_HINTS,
    OTHER_TIME_HINTS,
    PICKUP_HINTS,
    RATE_HINTS,
    RESTRICTION_HINTS,
    SERVICE_HINTS,
    SPEED_HINTS,
    TIME_HINTS,
    TRIP_END_HINTS,
    WINDOW_HINTS,
)
from .looks import Leftover, Look, column_of, leftovers
from .suspicions import Suspicion
from .unread_loads import partner_of
from .unread_times import is_a_record, named_bound, time_suspicions

# A fleet's column of distances is offered as the longest route if it lies within these, as a mileage does not.
LEAST_RANGE = 5
MOST_RANGE = 3000
YEARS = range(1950, 2100)
LIMIT_HINTS_BY_FIELD = {
    "capacity": word_set("capacity payload"),
    "max_duration": word_set("hours shift duration time"),
    "max_distance": word_set("distance range"),
    "max_stops": word_set("stops orders deliveries"),
    "speed": word_set("speed"),
}


class _Guess(NamedTuple):
    """A column with the field, and the unit, that its values show it to be."""

    column: Leftover
    field: str
    unit: str = ""


def with_evident_columns(table: SheetTable, of_fleet: bool = False) -> SheetTable:
    """Return the table with those unread columns read that only one meaning fits."""
    spare = leftovers(table)
    guesses = _evident_hours(table, spare)
    guesses += _evident_costs(spare) if of_fleet else _evident_place_columns(table, spare)
    for column, field, unit in guesses:
        if field not in table.columns and not table.source.choices.rules_out(field):
            table = table.with_guessed_column(column.position, field, unit)
    return table


def _evident_hours(table: SheetTable, spare: list[Leftover]) -> list[_Guess]:
    """Return the only column of ranges as the window, or else one column for each end that the window lacks."""
    spare = [column for column in spare if not column.words & (OTHER_TIME_HINTS | DURATION_HINTS)]
    spare = [column for column in spare if not is_a_record(column)]
    known = table.columns.keys() & {"earliest", "latest", "window"}
    ranges = [column for column in spare if column.look is Look.RANGES]
    if len(ranges) == 1 and not known:
        return [_Guess(ranges[0], "window")]
    if "window" in known:
        return []
    return _evident_bounds(spare, [bound for bound in ("earliest", "latest") if bound not in known])


def _evident_bounds(spare: list[Leftover], missing_bounds: list[str]) -> list[_Guess]:
    """Return a column for each missing end of the window, or nothing unless each has exactly one."""
    timed = [
        column for column in spare if column.look is Look.CLOCK or (column.is_numeric and column.words & WINDOW_HINTS)
    ]
    guesses = []
    for bound in missing_bounds:
        fitting = [column for column in timed if named_bound(column) == bound]
        if len(fitting) != 1:
            return []
        guesses.append(_Guess(fitting[0], bound, fitting[0].unit))
    return guesses


def _evident_place_columns(table: SheetTable, spare: list[Leftover]) -> Iterator[_Guess]:
    positions = [column for column in spare if column.look is Look.POSITIONS]
    if len(positions) == 1 and not table.columns.keys() & {"x", "lat"}:
        yield _Guess(positions[0], "location")
    directions = [column for column in spare if column.look is Look.DIRECTIONS]
    if len(directions) == 1:
        yield _Guess(directions[0], "direction")


def _evident_costs(spare: list[Leftover]) -> list[_Guess]:
    """Return the columns of money that are each the only one for their kind of cost."""
    guesses = [guess for column in spare if _is_money(column) and (guess := _guess_cost(column))]
    column_counts = Counter(guess.field for guess in guesses)
    return [guess for guess in guesses if column_counts[guess.field] == 1]


def _is_money(column: Leftover) -> bool:
    # A distance per charge is the range of a battery.
    is_a_range = column.measure == "distance" and column.words & MONEY_HINTS == {"charge"} and _ends_in_charge(column)
    title_speaks_of_money = bool((column.words & MONEY_HINTS and not is_a_range) or CURRENCY.search(column.title))
    return column.look is Look.MONEY or (column.is_numeric and title_speaks_of_money)


def _ends_in_charge(column: Leftover) -> bool:
    return split_header(column.title).words[-1:] == ["charge"]


def _guess_cost(column: Leftover) -> _Guess | None:
    """Return the cost that a column of money is, and the unit that it is charged for, or None if no field fits."""
    unit_by_measure = {UNITS[word].measure: word for word in column.words if word in UNITS and len(word) > 1}
    if column.words & OTHER_COST_HINTS or unit_by_measure.keys() - {"distance", "time"}:
        return None
    if "distance" in unit_by_measure:
        return _Guess(column, "distance_cost", unit_by_measure["distance"])
    if "time" in unit_by_measure or "hourly" in column.words:
        return _Guess(column, "hour_cost", unit_by_measure.get("time", "h"))
    return _Guess(column, "fixed_cost") if column.words & FIXED_COST_HINTS else None


def suspicions_of_places(table: SheetTable, fleet: SheetTable | None) -> Iterator[Suspicion]:
    """Yield what the unread columns of a table of stops, depots or orders look like, the surest first."""
    spare = leftovers(table)
    yield from time_suspicions(table, spare)
    for column in spare:
        if suspicion := _suspected_of_stop(column, fleet):
            yield suspicion


def suspicions_of_fleet(fleet: SheetTable) -> Iterator[Suspicion]:
    """Yield what the fleet's unread columns look like, the surest first."""
    spare = leftovers(fleet)
    yield from time_suspicions(fleet, spare)
    yield from filter(None, map(_suspected_of_vehicle, spare))


def fields_for_figures(columns: list[Leftover]) -> tuple[str, ...]:
    """Return the free field that each of these columns of a fleet is alone in suggesting, or else ""."""
    fields = [_field_for_figure(column) for column in columns]
    return tuple(
        field if fields.count(field) == 1 and field not in column.table.columns else ""
        for column, field in zip(columns, fields, strict=True)
    )


def is_a_figure(column: Leftover) -> bool:
    """Return whether the column has numbers that measure something, as ids, years and telephone numbers do not."""
    if not column.is_numeric or column.measure:
        return column.is_numeric
    values = column.values
    counts_the_rows = column.position == 0 and values == [values[0] + step for step in range(len(values))]
    are_years = all(value in YEARS for value in values) and any(value % 50 for value in values)
    is_a_label = column.words & (LABEL_HINTS - {"number", "no", "nr"})
    return not (counts_the_rows or are_years or is_a_label)


def _field_for_figure(column: Leftover) -> str:
    """Return the field that the unit of a fleet's column suggests, or ""."""
    if column.words & SPEED_HINTS or column.title.casefold().rstrip(")]").endswith("km/h"):
        return "speed"
    if _is_a_rate(column) or not column.is_numeric or min(column.values) <= 0:
        return ""
    if column.measure == "distance":
        unit = UNITS.get(column.unit, UNITS["km"])
        is_a_range = all(LEAST_RANGE <= value * unit.size <= MOST_RANGE for value in column.values)
        return "max_distance" if is_a_range else ""
    is_a_shift = (
        column.unit in UNITS and column.measure == "time" and min(column.values) * UNITS[column.unit].size > 120
    )
    return "max_duration" if is_a_shift else ""


def _is_a_rate(column: Leftover) -> bool:
    """Return whether the column is per distance or per time, as fuel and exhaust are. One per day may be a limit."""
    return bool(column.words & RATE_HINTS or "/" in column.title) and not column.words & FIXED_COST_HINTS


def _suspected_field(column: Leftover, description: str, field: str) -> Suspicion:
    """Return a suspicion that offers the field, unless that would take it from the column that is read as it."""
    return Suspicion((column,), description, () if field in column.table.columns else (field,))


def _suspected_of_stop(column: Leftover, fleet: SheetTable | None) -> Suspicion | None:
    holds_positions = column.look is Look.POSITIONS or column.words & {"lat", "latitude"}
    if holds_positions and column.words & TRIP_END_HINTS:
        return Suspicion((column,), "a second position for each row")
    if column.words & {"vehicle", "truck"} and column.words & RESTRICTION_HINTS:
        advice = "list the vehicles that may come, by their names in the fleet, in a column allowed"
        return Suspicion((column,), "who may go where", advice=advice)
    if len(column.vocabulary) > 1 and column.vocabulary <= dict(PRIORITY_WORDS).keys():
        return _suspected_field(column, "a priority", "priority")._replace(is_mild=True)
    if column.look is Look.DIRECTIONS:
        return _suspected_field(column, "which rows are pickups", "direction")
    if column.look in (Look.NUMBERS, Look.CLOCK) and not is_a_record(column):
        return _suspected_amount(column, fleet)
    return None


def _suspected_amount(column: Leftover, fleet: SheetTable | None) -> Suspicion | None:
    """Return the service time or the load that a column of numbers may be."""
    is_a_label = not column.measure and column.words & LABEL_HINTS
    if is_a_label or column.words & NO_AMOUNT_HINTS or min(column.values, default=0) < 0:
        return None
    if column.measure == "time" or column.words & (SERVICE_HINTS | TIME_HINTS):
        return None if column.words & OTHER_TIME_HINTS else _suspected_field(column, "the time at a stop", "service")
    is_a_setting = not column.measure and len(column.values) > 2 and len(set(column.values)) == 1
    if is_a_setting or column.measure == "distance" or not (column.measure or column.words & GOODS_HINTS):
        return None
    return _suspected_load(column, fleet)


def _suspected_load(column: Leftover, fleet: SheetTable | None) -> Suspicion:
    field = "pickup" if column.words & PICKUP_HINTS else "delivery"
    main_load = column_of(column.table, field)
    if main_load is None:
        return Suspicion((column,), "a load", (field,))
    if column.measure == main_load.measure:
        return Suspicion((column,), "a load", advice=f"if it is carried too, add it to '{main_load.title}'")
    if not column.measure:
        return Suspicion((column,), "a load")

    further_field = f"{field}_{column.measure}"
    capacity_field = f"capacity_{column.measure}"
    spare = leftovers(fleet) if fleet else []
    capacities = [other for other in spare if other.measure == column.measure and not _is_a_rate(other)]
    if len(capacities) == 1:
        return Suspicion((column, capacities[0]), "a load and its limit", (further_field, capacity_field))
    return Suspicion((column,), "a load", (further_field,), f"give the vehicles a {capacity_field}, and")


def _suspected_of_vehicle(column: Leftover) -> Suspicion | None:
    if _is_money(column):
        guess = _guess_cost(column)
        return _suspected_field(column, "a cost", guess.field) if guess else Suspicion((column,), "a cost")
    if column.words & AVAILABILITY_HINTS and say_yes_or_no(column.cells):
        are_all_in_use = sum(map(says_yes, column.cells)) == len(column.table.top_rows)
        return None if are_all_in_use else _suspected_field(column, "which vehicles are in use", "count")
    if not column.is_numeric or _is_a_rate(column):
        return None
    if column.measure not in ("", "time", "distance"):
        return Suspicion((column,), f"a capacity, though no stop has a {column.measure}")
    size = " ".join(column.words - UNITS.keys())
    if size in ("length", "width"):  # It may as well be that of the load space.
        description = f"the vehicle's own {size}, which can bar streets"
        return _suspected_field(column, description, f"vehicle_{size}")._replace(is_mild=True)
    for field, hints in LIMIT_HINTS_BY_FIELD.items():
        if column.words & hints:
            return _suspected_field(column, "a limit", field)
    if not column.words & {"max", "maximum", "limit"}:
        return None
    if column.measure == "time":
        return _suspected_field(column, "a limit", "max_duration")
    return Suspicion((column,), "a limit")


def warn_of_unheeded_list(table: SheetTable) -> None:
    """Warn of each further dimension that a job file lists, but that lacks either its loads or its capacity."""
    overridden = table.source.choices.ignored_in(table.header)
    for position, title in table.unread_titles().items():
        fate = table.listed_fates.get(position, "")
        if field_measure(fate) and fate not in table.columns and position not in overridden:
            table.source.warn(
                f"'{title}' is listed as {fate}, but is not planned with, as no column is {partner_of(fate)}; add "
                f"one, or else leave it out{table.listing_advice({title: 'ignore'})}"
            )
