"""Which rows of a spreadsheet are depots."""

import re
from dataclasses import replace
from itertools import count

from ...model.errors import InputError, OptionsNeededError, listing
from ..fields.places import CUSTOMER_FIELDS, DEPOT_FIELDS, GOODS, LOCATION_FIELDS, Place
from ..text.cells import cell_text
from ..text.headers import SheetTable
from ..text.id_matching import IdMatcher
from ..text.numbers import readings
from ..text.source import Source
from ..text.spellings import split_header, split_measure
from ..text.units import plain_word

DEPOT_WORDS = "depot depots dépôt d warehouse warehouses hub dc lager depósito deposito almacén entrepôt"
DEPOT_WORDS += " distributioncenter distributioncentre 车场 仓库 配送中心 中心 車場 倉庫"
CUSTOMER_WORDS = "customer customers c client clients stop stops kunde kunden cliente 客户 顾客 客户点 客戶"
IS_DEPOT = dict.fromkeys(DEPOT_WORDS.split(), True) | dict.fromkeys(CUSTOMER_WORDS.split(), False)
SITE_WORDS = "unloading unloadingsite unload tip landfill dump disposal disposalsite transfer transferstation"
TRUTH = dict.fromkeys(["true", "yes", "y", "1", "x", "ja", "wahr", "oui", "si", "sí", "是"], True)
TRUTH |= dict.fromkeys(["false", "no", "n", "0", "", "nein", "falsch", "non", "否"], False)


def sheet_holds_depots(table: SheetTable) -> bool | None:
    """What a workbook's sheet holds, by its title or else its columns."""
    if table.sheet.title is None:
        return None
    title = plain_word(table.sheet.title)
    named = {is_depot for word, is_depot in IS_DEPOT.items() if word in title and len(word.encode()) > 2}
    if len(named) == 1:
        return named.pop()
    fields = {split_measure(name)[0] for name in table.columns}
    depots, customers = (bool(fields & set(own)) for own in (DEPOT_FIELDS, CUSTOMER_FIELDS))
    return depots if fields & {"x", "lat"} and depots != customers else None


def with_depot_names(table: SheetTable) -> SheetTable:
    """In a table of depots, a column called Depot or Warehouse names them, unless it says true or false."""
    if all(plain_word(cell_text(cells.get("is_depot", ""))) in TRUTH for _, cells in table.records()):
        return table
    return table.renamed({"is_depot": next((name for name in ("id", "name") if name not in table.columns), None)})


def _marked_depots(table: SheetTable, places: list[Place]) -> list[bool] | None:
    """What a column of true and false says."""
    for name in {"is_depot", "type"} & table.columns.keys():
        words = [plain_word(cell_text(place.cells.get(name, ""))) for place in places]
        flags = [TRUTH.get(word) for word in words]
        # Elsewhere, noughts and ones may number kinds of customer, or their depots.
        declared = table.meanings[name].rank < (name == "is_depot")
        if None not in flags and any(flags) and (declared or 2 * flags.count(True) <= len(flags)):
            return list(map(bool, flags))
        if name == "is_depot" and any(words) and flags.count(False) < len(flags):
            table.sheet.source.note(
                f"'{table.title(name)}' does not say true or false, so it is ignored: any depot may serve any row"
            )
    return None


def with_roles(table: SheetTable, places: list[Place], depots_are_named: bool) -> list[Place]:
    """By a true/false column, a type column, or the sheet."""
    others = [place for place in places if not _is_a_site(place)]
    roles = iter(_marked_depots(table, others) or _typed_depots(table, others, depots_are_named))
    return [
        replace(place, is_depot=True, is_site=True) if _is_a_site(place) else replace(place, is_depot=next(roles))
        for place in places
    ]


def _is_a_site(place: Place) -> bool:
    """One that has an order is a customer, at which goods are unloaded."""
    return plain_word(place.cells.get("type", "")) in SITE_WORDS.split() and not _carries(place)


def _typed_depots(table: SheetTable, places: list[Place], depots_are_named: bool) -> list[bool]:
    note, by_sheet = table.sheet.source.note, sheet_holds_depots(table)
    kinds = [_kind(place) for place in places]
    unknown = [place for place, kind in zip(places, kinds, strict=True) if kind is None]
    strays = [place for place in unknown if by_sheet is None or "type" in place.cells]
    if False in kinds and strays and not depots_are_named:
        shown = repr(cell_text(strays[0].cells.get("type", ""))).replace("''", "missing")

        depots = list(filter(_kind, places)) or strays[:1]
        raise OptionsNeededError(
            f"{strays[0].where}: the type is {shown}; write depot or customer, or name the depots to make every "
            "other row a customer",
            *(part for place in depots for part in ("--depot", place.cells.get("id", "ID"))),
        )
    if others := list({cell_text(place.cells["type"]): None for place in unknown if "type" in place.cells}):
        note(f"rows of these types are {'depots' if by_sheet else 'customers'}: {listing(others, 4)}")
    return [bool(by_sheet) if kind is None else kind for kind in kinds]


def _kind(place: Place) -> bool | None:
    """A "Regional hub" is a depot, unless it has an order."""
    cell = place.cells.get("type", "")
    if plain_word(cell) in IS_DEPOT:
        return IS_DEPOT[plain_word(cell)]
    hinted = any(IS_DEPOT.get(word) and len(word) > 2 for word in split_header(str(cell))[0])
    return True if hinted and not _carries(place) else None


def is_called_a_depot(place: Place) -> bool:
    labels = (place.cells.get("id", ""), place.cells.get("name", ""), *place.cells.get("details", {}).values())
    return any(IS_DEPOT.get(word) and len(word) > 2 for label in labels for word in split_header(str(label))[0])


def with_listed_depots(source: Source, places: list[Place], listed: list[Place]) -> list[Place]:
    """Depots from a file of their own come first, unless they are rows of the stops as well."""
    rows, added = {place.cells.get("id"): at for at, place in enumerate(places)}, []
    for depot in listed:
        at = rows.get(depot.cells.get("id", ""))
        twin = None if at is None else places[at].cells
        if (
            at is not None
            and twin
            and all(twin.get(axis) == depot.cells[axis] for axis in LOCATION_FIELDS if axis in depot.cells)
        ):
            places[at] = _made_a_depot(source, replace(places[at], cells=twin | depot.cells))
        else:
            added.append(replace(depot, is_depot=True, is_site=_is_a_site(depot)))
    return added + places


def with_named_depots(source: Source, places: list[Place], named: list[str], has_matrix: bool) -> list[Place]:
    """Each is a row's id or name, a location, or an id that only the matrix has."""
    matcher = IdMatcher(source, *([str(place.cells.get(name, "")) for place in places] for name in ("id", "name")))
    axes = ("x", "y") if any("x" in place.cells for place in places) else ("lat", "lon")
    added = []
    for text in dict.fromkeys(named):
        parts = [readings(part).get(".") for part in re.split(r"\s*[,;]\s*", text.strip("()[] "))]
        if (at := matcher.find(text)) is not None:
            places[at] = _made_a_depot(source, places[at])
        elif len(parts) == 2 and None not in parts:
            added.append(Place(f"--depot {text}", True, dict(zip(axes, parts, strict=True))))
        elif has_matrix:
            added.append(Place(f"--depot {text}", True, {"id": text}))
        else:
            ids = listing([place.cells.get("id", "") for place in places])
            raise InputError(
                f"--depot {text}: {source.path} has no such id; give one of {ids}, or {','.join(axes).upper()}"
            )
    return added + places


def _made_a_depot(source: Source, place: Place) -> Place:
    if _carries(place):
        source.note(f"{place.cells['id']} is a depot, so its quantities are ignored")
    return Place(
        place.where, True, {name: cell for name, cell in place.cells.items() if split_measure(name)[0] not in GOODS}
    )


def _carries(place: Place) -> bool:
    goods = [cell for name, cell in place.cells.items() if split_measure(name)[0] in GOODS]
    return any(set(readings(cell_text(cell)).values()) != {0} for cell in goods)


def with_inferred_depot(source: Source, places: list[Place]) -> list[Place]:
    idle = [at for at, place in enumerate(places) if not _carries(place) and not place.is_site]
    if len(idle) == 1 < len(places) and not any(place.is_depot and not place.is_site for place in places):
        places[idle[0]] = replace(places[idle[0]], is_depot=True)
        source.note(f"{places[idle[0]].cells.get('id')} is the only row with nothing to carry, so it is the depot")
    return places


def with_distinct_depots(source: Source, places: list[Place], apart: list[Place]) -> list[Place]:
    """A depot that is listed `apart` from the customers may lack an id, or share a customer's."""
    taken = {place.cells.get("id") for place in places}
    customers = {place.cells.get("id") for place in places if not place.is_depot}
    free = (name for turn in count(1) if (name := "depot" if turn == 1 else f"depot-{turn}") not in taken)
    for place in apart:
        if "id" not in place.cells:
            place.cells["id"] = next(free)
        elif (old := place.cells["id"]) in customers:
            place.cells["id"] = f"depot-{old}"
            source.note(f"a customer has the id {old} too, so that depot is called depot-{old}")
    return places
