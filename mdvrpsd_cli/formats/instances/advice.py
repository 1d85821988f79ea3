"""When a spreadsheet lacks something: one message with its columns, all that is missing, and flags that supply it."""

import math
from itertools import islice

from ...model.errors import InputError, OptionsNeededError, listing
from ..text.cells import cell_text
from ..text.headers import SheetTable
from ..text.numbers import readings
from .options import Reading
from .places import GOODS, Place


def require_complete(tables: list[SheetTable], places: list[Place], reading: Reading, has_fleet: bool) -> None:
    table, fields = max(tables, key=lambda table: len(table.header)), {name for one in tables for name in one.columns}
    if not places:
        raise InputError(f"{table.sheet.source.path}: there is no row below the header; add a row for each place")
    located = (
        {"x", "y"} <= fields
        or {"lat", "lon"} <= fields
        or "location" in fields
        or reading.distances is not None
        or reading.durations is not None
    )
    loaded = bool(fields & set(GOODS)) or reading.history is not None or reading.default_delivery is not None
    has_depot = any(place.is_depot for place in places)
    has_capacity = (
        has_fleet or reading.capacity or any(place.is_depot and "capacity" in place.cells for place in places)
    )
    if located and loaded and has_depot and has_capacity:
        return
    spare, missing, flags = _spare_numbers(table), [], []
    if not located:
        missing.append("no locations: x and y, lat and lon, or a matrix")
        axes = [axis for axis in (("lat", "lon") if fields & {"lat", "lon"} else ("x", "y")) if axis not in fields]
        titles = sorted(spare, key=lambda title: all(value.is_integer() for value in spare[title]))[: len(axes)]
        if len(titles) < len(axes):
            flags += ["--distances", "ROADS.csv"]
        else:
            if len(axes) == 2 and _look_like_degrees(*map(spare.__getitem__, titles)):
                axes = ["lat", "lon"]
            flags += [
                part for axis, title in zip(axes, titles, strict=True) for part in ("--column", f"{axis}={title}")
            ]
            spare = {title: values for title, values in spare.items() if title not in titles}
    amounts = [_value(place.cells.get(name, 0)) or 0.0 for place in places for name in GOODS]
    if not loaded:
        missing.append("no column of quantities: delivery, pickup or pickup_mean")
        title = next((title for title, values in reversed(spare.items()) if min(values) >= 0 < max(values)), None)
        flags += ["--column", f"delivery={title}"] if title else ["--default-delivery", "1"]
        amounts = spare[title] if title else [1.0]
    if not has_depot:
        missing.append("no depot: give --depot an id or a location, or --depots a file")
        if sum(amount == 0 for amount in amounts) != 1 or len(amounts) != len(places):
            flags += ["--depot", next((place.cells["id"] for place in places if "id" in place.cells), "ID")]
    if not has_capacity:
        missing.append("no vehicle capacity; give --capacity")
        flags += ["--capacity", f"{10 ** math.ceil(math.log10(2 * max(*amounts, reading.default_delivery or 0, 1))):d}"]
    meant = {at: name for name, at in table.columns.items()}
    columns = [
        title + f" ({meant[at]})" * (meant[at] != title) if at in meant else title
        for at, title in enumerate(table.header)
    ]
    lines = [f"{table.sheet.source.path} has", *(f"  {what}" for what in missing)]
    lines += [f"Its columns are {listing([title for title in columns if title], 40)}."]
    raise OptionsNeededError("\n".join([*lines, "The values below are guesses: put in your own."]), *flags)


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
