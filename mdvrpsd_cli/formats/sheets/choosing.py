"""Which sheets of a workbook list the job's places."""

import shlex
from collections.abc import Collection
from itertools import islice

from ...model.errors import InputError, OptionsNeededError, listing
from ..fields.places import CUSTOMER_FIELDS, DEPOT_FIELDS, LOCATION_FIELDS
from ..text.cells import cell_text
from ..text.headers import SheetTable, find_table, is_all_numbers
from ..text.sheets import Sheet
from ..text.source import Source
from ..text.units import plain_word
from . import roles
from .joining import is_orders_sheet
from .namesakes import NEWER
from .vehicles import is_fleet_sheet

COLUMN_ORDER = ("id", "type", "name", *LOCATION_FIELDS, *CUSTOMER_FIELDS, "earliest", "latest", "window", *DEPOT_FIELDS)
FIELDS = (*COLUMN_ORDER, "is_depot", "location", "direction")


def chosen_sheets(source: Source, sheets: list[Sheet], names: list[str] | None) -> list[Sheet]:
    """Sheets of depots, vehicles and orders belong to every day's job."""
    if not names:
        return sheets
    if not source.workbook_kind:
        raise InputError(f"{source.path}: --sheet picks from a workbook, and this is none; drop it")
    titles = {plain_word(sheet.title): str(sheet.title) for sheet in sheets}
    for name in (name for name in names if plain_word(name) not in titles):
        raise InputError(f"{source.path}: there is no sheet '{name}'; choose from {listing(list(titles.values()), 30)}")
    picked = [sheet for sheet in sheets if plain_word(sheet.title) in map(plain_word, names)]
    kinds = [kind for kind in (is_fleet_sheet, is_orders_sheet, _holds_depots) if not any(map(kind, picked))]
    if all(map(is_orders_sheet, picked)):
        kinds.append(lambda sheet: not is_orders_sheet(sheet))
    return [sheet for sheet in sheets if sheet in picked or any(kind(sheet) for kind in kinds)]


def _holds_depots(sheet: Sheet) -> bool:
    table = find_table(sheet, FIELDS, _is_header)
    return table is not None and bool(roles.sheet_holds_depots(table))


def _is_header(fields: Collection[str]) -> bool:
    return len(set(fields) - {"name", "earliest", "latest", "window", "direction", *NEWER}) >= 2


def place_tables(
    source: Source, sheets: list[Sheet], were_chosen: bool = False, merging: bool = False
) -> list[SheetTable]:
    """If no header is recognised, the first sheet, so that a message can show it."""
    found = [table for sheet in sheets if (table := find_table(sheet, FIELDS, _is_header))]
    marked = [
        table
        for table in found
        if were_chosen or table.columns.keys() & {"type", "is_depot"} or roles.sheet_holds_depots(table) is not None
    ]
    tables = marked or found[:1] or _unrecognised(sheets)
    if not tables:
        raise InputError(
            f"{source.path}, line 1: not a Cordeau, VRPLIB or YAML instance, nor a table with a row for each place; "
            "`mdvrpsd init` writes an example"
        )
    if skipped := [str(sheet.title) for sheet in sheets if not any(table.sheet is sheet for table in tables)]:
        source.note(f"ignored sheets: {', '.join(skipped)}")
    if not were_chosen:
        _doubt_days(source, [table for table in found if not roles.sheet_holds_depots(table)], tables, merging)
    return tables


def _doubt_days(source: Source, of_customers: list[SheetTable], read: list[SheetTable], merging: bool) -> None:
    alike = [table for table in of_customers if table in read or table.columns.keys() & {"x", "lat", "location"}]
    if len(alike) < 2:
        return
    titles, both = [str(table.sheet.title) for table in alike], [table for table in alike if table in read]
    ids = [{cell_text(cells["id"]) for _, cells in table.records() if "id" in cells} for table in both]
    if sum(map(len, ids)) > len(set[str]().union(*ids)) and not merging:
        raise OptionsNeededError(
            f"{source.path}: the sheets {listing(titles)} repeat ids; pick one", "--sheet", titles[0]
        )
    what = "are planned as one job" if len(both) > 1 else "each list places, and only one is planned"
    source.warn(
        f"the sheets {listing(titles)} {what}; name those that you mean, as with {shlex.join(['--sheet', titles[0]])}"
    )


def _unrecognised(sheets: list[Sheet]) -> list[SheetTable]:
    top = list(islice(sheets[0].rows(), 30)) if sheets else []
    number, cells = max(top, key=lambda row: len(row[1]), default=(1, []))
    if len(top) < 2 or not ((found := find_table(sheets[0], FIELDS, bool)) or len(cells) > 1):
        return []
    if is_all_numbers(cells):
        number, cells = -1, list(range(1, len(cells) + 1))
    found = found if found and next(found.rows(), None) else None
    return [found or SheetTable(sheets[0], number, list(map(cell_text, cells)), {}, {})]
