"""Columns whose headers mean nothing to us, judged by their values. One that looks like a constraint is read if only
one meaning fits, and is otherwise a warning."""

import shlex
from collections.abc import Iterator

from ..text.column_choices import FIELDS as CHOOSABLE
from ..text.headers import SheetTable
from ..text.numbers import CURRENCY
from ..text.spellings import meaning_of, split_measure
from ..text.units import UNITS
from .looks import Leftover, Look, leftovers


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


OPENING = _words("from start starts open opens opening begin earliest early ready after min lower von ab inicio desde")
CLOSING = _words("to end ends close closes closing until till latest late due deadline before by max upper bis fin fim")
OF_WINDOWS = _words("window windows tw slot deadline due ready earliest latest opens closes opening closing")
NO_WINDOW = _words("break lunch pause closed actual eta planned order ordered placed last previous travel")
OF_RECORDS = _words("created updated modified registered signup joined timestamp")
OF_SERVICE = _words("service dwell unload unloading loading handling duration stay")
OF_PICKUPS = _words("pickup pickups empties return returns collect collected collection waste garbage backhaul")
OF_GOODS = OF_PICKUPS | _words("demand demands delivery deliveries load quantity qty cargo packages units items")
OF_MONEY = _words("cost costs price rate fee charge wage salary usd eur gbp inr kosten costo coste")
OF_LABELS = _words("id no nr code zip postal postcode phone zone index idx number status type year rating score")
OF_ENDS = _words("pickup drop dropoff delivery origin source destination dest from to start end depot warehouse")
OF_LIMITS = {
    "capacity": "capacity payload",
    "max_duration": "hours shift duration time",
    "max_distance": "distance range",
}
OF_LIMITS |= {"max_stops": "stops orders deliveries", "speed": "speed"}


def with_evident_columns(table: SheetTable, of_fleet: bool = False) -> SheetTable:
    spare = leftovers(table)
    for own, field, unit in [*_hours(table, spare), *(_rates(spare) if of_fleet else _of_places(table, spare))]:
        if field not in table.columns and not table.sheet.source.choices.rules_out(field):
            table = table.reading(own.at, field, unit)
    return table


def _hours(table: SheetTable, spare: list[Leftover]) -> Iterator[tuple[Leftover, str, str]]:
    spare = [own for own in spare if not own.words & (NO_WINDOW | OF_RECORDS | OF_SERVICE - {"service"})]
    known = table.columns.keys() & {"earliest", "latest", "window"}
    ranges = [own for own in spare if own.look is Look.RANGES]
    if len(ranges) == 1 and not known:
        yield ranges[0], "window", ""
    elif "window" not in known:
        timed = [own for own in spare if own.look is Look.CLOCK or (own.is_numeric and own.words & OF_WINDOWS)]
        halves = {
            name: [own for own in timed if _bound(own) == name] for name in ("earliest", "latest") if name not in known
        }
        if all(len(fitting) == 1 for fitting in halves.values()):
            yield from ((fitting[0], name, fitting[0].unit) for name, fitting in halves.items())


def _bound(own: Leftover) -> str:
    """Which end of a window its header names. In open_to, the second word decides."""
    for words in (own.words, own.words - {"open", "opens", "opening", "ready"}):
        if bool(words & OPENING) != bool(words & CLOSING):
            return "earliest" if words & OPENING else "latest"
    return ""


def _of_places(table: SheetTable, spare: list[Leftover]) -> Iterator[tuple[Leftover, str, str]]:
    for look, field in ((Look.POSITIONS, "location"), (Look.DIRECTIONS, "direction")):
        fitting = [own for own in spare if own.look is look]
        if len(fitting) == 1 and (field != "location" or not table.columns.keys() & {"x", "lat"}):
            yield fitting[0], field, ""


def _rates(spare: list[Leftover]) -> Iterator[tuple[Leftover, str, str]]:
    rates = [(own, *_rate(own)) for own in spare if _is_money(own)]
    return (rate for rate in rates if rate[1] and [other[1] for other in rates].count(rate[1]) == 1)


def _is_money(own: Leftover) -> bool:
    return own.look is Look.MONEY or (own.is_numeric and bool(own.words & OF_MONEY or CURRENCY.search(own.title)))


def _rate(own: Leftover) -> tuple[str, str]:
    """The cost that it is, and the unit that it is for."""
    units = {UNITS[word].measure: word for word in own.words if word in UNITS and len(word) > 1}
    if own.words & {"overtime", "waiting", "idle", "late", "ton", "kg"} or units.keys() - {"distance", "time"}:
        return "", ""
    if units or own.words & {"hourly"}:
        return ("distance_cost", units["distance"]) if "distance" in units else ("hour_cost", units.get("time", "h"))
    return "fixed_cost" if own.words & {"fixed", "trip", "day", "daily", "route", "tour", "use"} else "", ""


def warn_of_leftovers(table: SheetTable, of_fleet: bool = False) -> None:
    choices = table.sheet.source.choices
    for own in leftovers(table):
        what, field = _time(table, own) or (_of_a_fleet(own) if of_fleet else _of_a_stop(table, own)) or ("", "")
        meant = meaning_of(own.title, CHOOSABLE)
        if what and not choices.rules_out(field) and not (meant and choices.rules_out(meant.field)):
            further = f" with a capacity_{split_measure(field)[1]} for the vehicles" * bool(split_measure(field)[1])
            reading = f"add {shlex.join(['--column', f'{field}={own.title}'])}{further}, or " * bool(field)
            ending = "" if field else "to plan without it, add "
            table.sheet.source.warn(
                f"'{own.title}' looks like {what}, but is not planned with; "
                f"{reading}{ending}{shlex.join(['--ignore', own.title])}"
            )


def _time(table: SheetTable, own: Leftover) -> tuple[str, str] | None:
    if own.words & OF_RECORDS:
        return None
    if own.look is Look.RANGES:
        return "hours", "window"
    pair = table.columns.keys() & {"earliest", "latest"}
    is_half = len(pair) == 1 and bool(own.words & (CLOSING if "earliest" in pair else OPENING) - {"min", "max"})
    named = (
        own.words & OF_WINDOWS or is_half or ("time" in own.words and own.words & (OPENING | CLOSING) - {"min", "max"})
    )
    if (own.look is Look.CLOCK and not own.words & OF_SERVICE - {"service"}) or (own.is_numeric and named):
        return "times of day", _bound(own) or ("earliest" if pair == {"latest"} else "latest")
    return ("hours", "") if own.words & {"window", "tw", "slot"} and not own.words & OF_LABELS else None


def _of_a_stop(table: SheetTable, own: Leftover) -> tuple[str, str] | None:
    if own.look is Look.DAYS and own.words <= {"date", "day", "weekday", "delivery", "visit", "service", "of", "week"}:
        return "several days, which are planned as one", ""
    if own.words & OF_ENDS and (own.look is Look.POSITIONS or own.words & {"lat", "latitude"}):
        return "a second position for each row", ""
    if own.words & {"vehicle", "truck"} and own.words & {"required", "requires", "only", "restriction", "restrictions"}:
        return "who may go where", "allowed"
    if own.look is Look.DIRECTIONS:
        return "which rows are pickups", "direction"
    return _an_amount(table, own) if own.is_numeric or own.look is Look.CLOCK else None


def _an_amount(table: SheetTable, own: Leftover) -> tuple[str, str] | None:
    if own.words & OF_MONEY or own.words & {"lon", "lng", "longitude", "x", "y", "value", "revenue"}:
        return None
    if not own.measure and own.words & OF_LABELS:
        return None
    if own.measure == "time" or own.words & (OF_SERVICE | {"time"}):
        return None if own.words & NO_WINDOW else ("the time at a stop", "service")
    if own.measure == "distance" or not (own.measure or own.words & OF_GOODS):
        return None
    field = "pickup" if own.words & OF_PICKUPS else "delivery"
    return "a load", f"{field}_{own.measure}" if field in table.columns and own.measure else field


def _of_a_fleet(own: Leftover) -> tuple[str, str] | None:
    if _is_money(own):
        return "a cost", _rate(own)[0] or "fixed_cost"
    if not own.is_numeric:
        return None
    if own.measure not in ("", "time", "distance"):
        return f"a capacity, though no stop has a {own.measure}", ""
    named = [field for field, words in OF_LIMITS.items() if own.words & _words(words)]
    return ("a limit", named[0]) if named else ("a limit", "") if own.words & {"max", "maximum", "limit"} else None
