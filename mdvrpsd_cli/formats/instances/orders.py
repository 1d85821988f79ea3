"""Several orders for one customer, as one visit."""

import math

from ...model.errors import InputError, OptionsNeededError
from ..text.numbers import NumberReader
from ..text.source import Source
from ..text.spellings import split_measure
from .hours import WINDOW_FIELDS
from .places import GOODS, LOCATION_FIELDS, Place


def merged_orders(source: Source, places: list[Place], numbers: NumberReader, allowed: bool) -> list[Place]:
    """Quantities add up, and the visit takes as long as the longest."""
    first: dict[str, Place] = {}
    kept = []
    for place in places:
        earlier = place if place.is_depot or "id" not in place.cells else first.setdefault(place.cells["id"], place)
        if earlier is place:
            kept.append(place)
        elif not allowed:
            raise OptionsNeededError(
                f"{place.where}: id {place.cells['id']} repeats {earlier.where}; ids must differ, "
                "unless these are orders of one customer that are to be added up",
                "--merge-orders",
            )
        else:
            _add(earlier, place, numbers)
    if len(kept) < len(places):
        source.note(f"{len(places) - len(kept)} orders were added to an earlier one with the same id")
    return kept


def _add(total: Place, order: Place, numbers: NumberReader) -> None:
    if "skip_cost" not in order.cells:  # one order that must be served makes the visit a must
        total.cells.pop("skip_cost", None)
    for name, cell in order.cells.items():
        if name in WINDOW_FIELDS and total.cells.get(name, cell) != cell:
            raise InputError(
                f"{order.where}: id {order.cells['id']} has another time window in {total.where}, so these are two "
                f"visits; "
                "number the rows with --column id="
            )
        if name == "skip_cost" and name not in total.cells:
            continue
        if name not in total.cells:
            total.cells[name] = cell
        elif split_measure(name)[0] in GOODS or name in ("service", "skip_cost"):
            both = numbers.amount(total.cells[name], total.where, name), numbers.amount(cell, order.where, name)
            total.cells[name] = (
                max(both) if name == "service" else math.hypot(*both) if name == "pickup_sd" else sum(both)
            )
        elif name == "details":
            for title, text in cell.items():
                earlier = total.cells[name].setdefault(title, text)
                total.cells[name][title] = earlier if text in earlier.split("; ") else f"{earlier}; {text}"
        elif name in LOCATION_FIELDS:
            here, there = (numbers.signed(place.cells[name], place.where, name, angle=True) for place in (order, total))
            if abs(here - there) > 1e-4:
                raise InputError(
                    f"{order.where}: id {order.cells['id']} is somewhere else in {total.where}; give each address its "
                    "own id, or number the rows with --column id="
                )
