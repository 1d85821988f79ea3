"""When a spreadsheet lacks something: one message with its columns, all that is missing, and flags that supply it."""

import math
from itertools import chain, islice

from ...model.errors import InputError, OptionsNeededError, listing
from ..fields.places import GOODS, Place
from ..options import Reading
from ..text.cells import cell_text
from ..text.headers import SheetTable
from ..text.numbers import readings


def require_complete(tables: list[SheetTable], places: list[Place], reading: Reading, has_fleet: bool) -> None:
    table, fields = max(tables, key=lambda table: len(table.header)), {name for one in tables for name in one.columns}
    if not places:
        raise InputError(f"{table.sheet.source.path}: there is no row below the header; add a row for each place")
    spare, needs = _spare_numbers(table), dict[str, list[str]]()
    if not ({"x", "y"} <= fields or {"lat", "lon"} <= fields or "location" in fields or reading.has_matrix):
        needs["no locations: x and y, lat and lon, or a matrix"] = _location_flags(fields, spare)
    amounts = [_value(place.cells.get(name, 0)) or 0.0 for place in places for name in GOODS]
    if not fields & set(GOODS) and reading.history is None and reading.default_delivery is None:
        needs["no column of quantities: delivery, pickup or pickup_mean"], amounts = _quantity_flags(spare)
    if needs := needs | _fleet_needs(places, amounts, reading, has_fleet):
        raise _incomplete(table, needs)


def _location_flags(fields: set[str], spare: dict[str, list[float]]) -> list[str]:
    """The columns that it names are no longer spare."""
    axes = [axis for axis in (("lat", "lon") if fields & {"lat", "lon"} else ("x", "y")) if axis not in fields]
    titles = sorted(spare, key=lambda title: all(value.is_integer() for value in spare[title]))[: len(axes)]
    if len(titles) < len(axes):
        return ["--distances", "ROADS.csv"]
    values = list(map(spare.pop, titles))
    axes = ["lat", "lon"] if len(axes) == 2 and _look_like_degrees(*values) else axes
    return [part for axis, title in zip(axes, titles, strict=True) for part in ("--column", f"{axis}={title}")]


def _quantity_flags(spare: dict[str, list[float]]) -> tuple[list[str], list[float]]:
    title = next((title for title, values in reversed(spare.items()) if min(values) >= 0 < max(values)), None)
    return (["--column", f"delivery={title}"], spare[title]) if title else (["--default-delivery", "1"], [1.0])


def _fleet_needs(places: list[Place], amounts: list[float], reading: Reading, has_fleet: bool) -> dict[str, list[str]]:
    needs, depots = {}, [place for place in places if place.is_depot]
    if not depots:
        will_show = amounts.count(0) == 1 and len(amounts) == len(places)
        first = next((place.cells["id"] for place in places if "id" in place.cells), "ID")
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


def _value(cell: object) -> float | None:
    return next((value for value in readings(cell_text(cell)).values() if abs(value) < 1e15), None)


def _spare_numbers(table: SheetTable) -> dict[str, list[float]]:
    """The columns of numbers that have no meaning yet, but for one that only counts the rows."""
    rows, spare = [cells for _, cells in islice(table.rows(), 20_000)], {}
    for at, title in enumerate(table.header):
        values = [_value(cells[at]) if at < len(cells) and cells[at] != "" else 0.0 for cells in rows]
        numbers = [value for value in values if value is not None]
        counts = len(numbers) > 2 and numbers == [numbers[0] + turn for turn in range(len(numbers))] and at == 0
        if title and at not in table.columns.values() and len(numbers) == len(values) and any(numbers) and not counts:
            spare[title] = numbers
    return spare


def _look_like_degrees(first: list[float], second: list[float]) -> bool:
    in_range = max(map(abs, first)) <= 90 and max(map(abs, second)) <= 180
    return in_range and all(
        max(values) - min(values) < 10 and any(value % 1 for value in values) for values in (first, second)
    )
