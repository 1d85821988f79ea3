"""Orders in a table of their own, joined to the places by a column that both have."""

from dataclasses import replace
from typing import Any

from ...model.errors import InputError, listing
from ...model.limits import MAX_PLACES
from ..fields.hours import WINDOW_FIELDS
from ..fields.places import CUSTOMER_FIELDS, GOODS, Place
from ..text.cells import cell_text
from ..text.headers import SheetTable, find_table
from ..text.id_matching import IdMatcher, loose
from ..text.sheets import Sheet
from ..text.source import Source
from ..text.spellings import OWNERS, split_header, split_measure
from ..text.units import plain_word

ORDER_FIELDS = ("place", "direction", *CUSTOMER_FIELDS, *WINDOW_FIELDS)
ORDER_TITLES = ("order", "auftr", "bestellung", "pedido", "commande", "订单")
PLACE_WORDS = {*OWNERS.split(), "destination", "address", "kunde", "cliente"} - {"total", "daily", "of", "the", "in"}
LEAST_MATCHING = 0.5


def is_orders_sheet(sheet: Sheet) -> bool:
    """One that has locations lists the places itself."""
    titled = any(word in plain_word(sheet.title or "") for word in ORDER_TITLES)
    return titled and not find_table(sheet, ("x", "lat", "location"), bool)


def orders_table(sheets: list[Sheet]) -> SheetTable:
    sheet = next(filter(is_orders_sheet, sheets), sheets[0])
    if table := find_table(sheet, ORDER_FIELDS, bool):
        return table
    number, cells = next(sheet.rows())
    sheet.source.choices.mark_used(header := list(map(cell_text, cells)), ORDER_FIELDS)
    return SheetTable(sheet, number, header, {}, {})


def keyed(places: SheetTable, orders: SheetTable) -> tuple[SheetTable, SheetTable]:
    """The places with an id, and the orders with the `place` that has it. Order numbers may match ids by chance."""
    keys = [places.columns["id"]] if "id" in places.columns else range(len(places.header))
    spare = [at for at in range(len(orders.header)) if at not in orders.columns.values()]
    ranked = []
    for key in keys:
        ids = list(map(cell_text, places.sample(key, MAX_PLACES)))
        names = [cell_text(cells.get("name", "")) for _, cells in places.records()] if "id" in places.columns else []
        known = {*map(loose, ids), *map(loose, names)}
        for at in [orders.columns["place"]] if "place" in orders.columns else spare:
            cells = list(map(cell_text, orders.sample(at)))
            share = sum(loose(cell) in known for cell in cells) / max(len(cells), 1)
            if share >= LEAST_MATCHING and ("id" in places.columns or len(set(ids)) == len(ids)):
                named = bool(PLACE_WORDS & set(split_header(orders.header[at])[0])) or "place" in orders.columns
                same = plain_word(orders.header[at]) == plain_word(places.header[key])
                ranked.append(((named, same, not all(map(str.isdigit, cells)), share), key, at))
    ranked.sort(key=lambda found: found[0], reverse=True)
    if not ranked or not any(ranked[0][0][:3]):
        raise InputError(
            f"{orders.sheet.at(orders.header_row)}: no column clearly has the ids of {places.sheet.source.path.name}; "
            f"name it with --column place=HEADER, and theirs with --column id=HEADER. Its columns are "
            f"{listing(orders.header, 30)}"
        )
    _, key, at = ranked[0]
    return places if "id" in places.columns else places.reading(key, "id"), orders.reading(at, "place")


def joined(source: Source, places: list[Place], orders: list[Place]) -> list[Place]:
    """A row for each order, to be merged. Orders of one place with different windows are different visits."""
    matcher = IdMatcher(source, *([str(place.cells.get(name, "")) for place in places] for name in ("id", "name")))
    by_place: dict[int, list[Place]] = {}
    for order in orders:
        at = matcher.find(named := order.cells.pop("place", ""))
        if at is None or places[at].is_depot:
            raise InputError(
                f"{order.where}: '{cell_text(named)}' is no customer of {source.path.name}; mend it, or add it"
            )
        by_place.setdefault(at, []).append(order)
    if idle := [
        str(place.cells.get("id")) for at, place in enumerate(places) if not place.is_depot and at not in by_place
    ]:
        source.note(f"{len(idle)} places have no order, and are left out: {listing(idle)}")
    ordered = {name for order in orders for name in order.cells}
    return [
        row
        for at, place in enumerate(places)
        for row in ([place] if place.is_depot else _visits(place, by_place.get(at, []), ordered))
    ]


def _visits(place: Place, orders: list[Place], ordered: set[str]) -> list[Place]:
    visits, rows = dict[Any, str](), []
    for turn, order in enumerate(orders):
        window = tuple(cell_text(order.cells.get(name, "")) for name in WINDOW_FIELDS)
        name = visits.setdefault(window, f"{place.cells['id']} ({len(visits) + 1})" if visits else place.cells["id"])
        # The place's own amounts count once, and not at all where the orders give them.
        amounts = [
            key for key in place.cells if split_measure(key)[0] in (*GOODS, "skip_cost") and (turn or key in ordered)
        ]
        replaced = [*amounts, *(WINDOW_FIELDS if any(window) else ())]
        cells = {key: cell for key, cell in place.cells.items() if key not in replaced} | order.cells | {"id": name}
        cells["details"] = place.cells.get("details", {}) | order.cells.get("details", {})
        rows.append(replace(order, cells=cells))
    return rows
