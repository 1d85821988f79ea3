"""When a spreadsheet lacks something: one message with its columns, all that is missing, and flags that supply it."""

import math
import re
from collections.abc import Iterator
from itertools import chain, pairwise

from ...model.errors import InputError, OptionsNeededError, listing
from ..fields.hours import WINDOW_FIELDS
from ..fields.places import GOODS, LOCATION_FIELDS, Place
from ..fields.typed import Rows
from ..options import Reading
from ..text.cells import cell_text
from ..text.headers import SheetTable
from . import roles
from .leftovers import OF_GOODS, OF_LABELS, OF_MONEY, OF_PICKUPS, OF_SERVICE, OF_WINDOWS
from .looks import Leftover, Look, leftovers, number_in
from .sanity import as_degrees


def require_complete(tables: list[SheetTable], places: list[Place], reading: Reading, fleet: Rows | None) -> None:
    table, fields = max(tables, key=lambda table: len(table.header)), {name for one in tables for name in one.columns}
    if not places:
        raise InputError(f"{table.sheet.source.path}: there is no row below the header; add a row for each place")
    spare, needs = [own for one in tables for own in leftovers(one) if own.is_numeric], dict[str, list[str]]()
    if not ({"x", "y"} <= fields or {"lat", "lon"} <= fields or "location" in fields or reading.has_matrix):
        needs["no locations: x and y, lat and lon, or a matrix"] = _location_flags(table, spare)
    amounts = [number_in(place.cells.get(name, 0)) or 0.0 for place in places for name in GOODS]
    if not fields & set(GOODS) and reading.history is None and reading.default_delivery is None:
        needs["no column of quantities: delivery, pickup or pickup_mean"], amounts = _quantity_flags(spare)
    if needs := needs | _fleet_needs(places, amounts, reading, fleet is not None):
        raise _incomplete(table, needs | _speed_needs(fields, needs, reading, fleet or []))


def _speed_needs(fields: set[str], needs: dict[str, list[str]], reading: Reading, fleet: Rows) -> dict[str, list[str]]:
    in_km = fields & {"lat", "location"} or any(flag.startswith("lat=") for flag in chain(*needs.values()))
    fields = fields.union(*(cells for _, cells in fleet))
    timed = fields & {*WINDOW_FIELDS, "max_duration", "hour_cost"} or reading.max_duration or reading.break_
    lacking = in_km and timed and reading.speed is None and "speed" not in fields and not reading.has_matrix
    return {"times, but no travel times: give --durations, or a --speed in km/h": ["--speed", "40"]} if lacking else {}


def likely_ids(table: SheetTable) -> list[str]:
    """The columns whose values all differ, and whose header or place speaks for it."""
    return [
        own.title
        for own in leftovers(table)
        if len(set(map(cell_text, own.cells))) == len(own.cells) and not any(value % 1 for value in own.values)
        if own.look in (Look.NUMBERS, Look.TEXT) and not own.measure and (own.at == 0 or "id" in own.words)
    ]


def _location_flags(table: SheetTable, spare: list[Leftover]) -> list[str]:
    """The columns that it names are no longer spare."""
    known = {name: table.sample(table.columns[name]) for name in LOCATION_FIELDS if name in table.columns}
    for pair in _axes(spare, {name: [number_in(cell) or 0.0 for cell in cells] for name, cells in known.items()}):
        spare[:] = [own for own in spare if own not in pair.values()]
        return [part for axis, own in pair.items() for part in ("--column", f"{axis}={own.title}")]
    ids = likely_ids(table)[:1] if "id" not in table.columns else []
    return ["--distances", "ROADS.csv", *(part for title in ids for part in ("--column", f"id={title}"))]


def _axes(spare: list[Leftover], known: dict[str, list[float]]) -> Iterator[dict[str, Leftover]]:
    """Pairs that look like degrees, or whose headers end in x and y; or the missing half of a pair."""
    spare = [own for own in spare if not own.measure or own.measure == "distance"]
    for name, values in known.items():
        other = {"lat": "lon", "lon": "lat", "x": "y", "y": "x"}[name]
        for own in (own for own in spare if len(own.values) == len(values)):
            if other in own.words or (name in ("lat", "lon") and as_degrees(values, own.values)):
                yield {other: own}
    for one, two in pairwise(spare) if not known else ():
        lon_first = any(word.startswith(("lon", "lng", "x")) for word in one.words)
        if len(one.values) == len(two.values) and (axes := as_degrees(one.values, two.values, lon_first)):
            yield dict(zip(axes, (one, two), strict=True))
        elif re.sub("[xX]", "y", one.title).lower() == two.title.lower().replace("x", "y") != one.title.lower() or (
            one.title.isdigit() and one.values != sorted(set(map(int, one.values)))
        ):
            yield {"x": one, "y": two}


def _quantity_flags(spare: list[Leftover]) -> tuple[list[str], list[float]]:
    """A header that speaks of goods comes first. One that says nothing will do for the only column of whole numbers."""
    other_things = OF_LABELS | OF_MONEY | OF_SERVICE | OF_WINDOWS | {"time", "priority", "lat", "lon", "x", "y", "age"}
    spare = [own for own in spare if min(own.values) >= 0 and own.measure not in ("time", "distance")]
    spare = [own for own in spare if own.measure or (own.at and not own.words & other_things and max(own.values) < 1e4)]
    fitting = [own for own in spare if own.measure or own.words & OF_GOODS]
    fitting += [own for own in spare if len(spare) == 1 and not any(value % 1 for value in own.values)]
    for own in fitting[:1]:
        return ["--column", f"{'pickup' if own.words & OF_PICKUPS else 'delivery'}={own.title}"], own.values
    return ["--default-delivery", "1"], [1.0]


def _fleet_needs(places: list[Place], amounts: list[float], reading: Reading, has_fleet: bool) -> dict[str, list[str]]:
    needs, depots = {}, [place for place in places if place.is_depot and not place.is_site]
    if not depots:
        will_show = amounts.count(0) == 1 and len(amounts) == len(places)
        likely = sorted(places, key=lambda place: not roles.is_called_a_depot(place))
        first = next((place.cells["id"] for place in likely if "id" in place.cells), "ID")
        needs["no depot: give --depot an id or a location, or --depots a file"] = (
            [] if will_show else ["--depot", first]
        )
    if not (has_fleet or reading.capacity or any("capacity" in depot.cells for depot in depots)):
        ample = 10 ** math.ceil(math.log10(2 * max(*amounts, reading.default_delivery or 0, 1)))
        needs["no vehicle capacity; give --capacity"] = ["--capacity", f"{ample:d}"]
    return needs


def _incomplete(table: SheetTable, needs: dict[str, list[str]]) -> OptionsNeededError:
    meant = {at: name for name, at in table.columns.items()}
    titles = [
        title + f" ({meant[at]})" * (meant[at] != title) if at in meant else title
        for at, title in enumerate(table.header)
    ]
    lines = [f"{table.sheet.source.path} has", *(f"  {what}" for what in needs)]
    lines += [
        f"Its columns are {listing(list(filter(None, titles)), 40)}.",
        "The values below are guesses: put in your own.",
    ]
    return OptionsNeededError("\n".join(lines), *chain(*needs.values()))
