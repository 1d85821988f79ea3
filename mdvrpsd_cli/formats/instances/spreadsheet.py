"""A planner's spreadsheet: one row a place."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from ...model.errors import InputError
from ...model.instance import Instance
from ...model.limits import MAX_PLACES, require_places
from ..text.headers import SheetTable, find_table, plain_word, table_numbers
from ..text.sheets import cell_text, open_sheets
from ..text.source import Source
from .places import CUSTOMER_FIELDS, DEPOT_FIELDS, SHARED_FIELDS, Place, build_instance, place_rows

FIELDS = ("type", *SHARED_FIELDS, *CUSTOMER_FIELDS, *DEPOT_FIELDS)
NUMERIC_FIELDS = FIELDS[3:]
COLUMN_ORDER = ("id", "type", *FIELDS[2:])
DEPOT_WORDS = ("depot", "depots", "dépôt", "d", "warehouse", "warehouses", "hub", "dc")
DEPOT_WORDS_CHINESE = ("车场", "仓库", "配送中心", "中心", "車場", "倉庫")
CUSTOMER_WORDS = ("customer", "customers", "c", "client", "clients", "stop", "stops", "客户", "顾客", "客户点", "客戶")
IS_DEPOT = dict.fromkeys(DEPOT_WORDS + DEPOT_WORDS_CHINESE, True) | dict.fromkeys(CUSTOMER_WORDS, False)
BLANKS = ("-", "–", "—")
MINUTES_A_UNIT = dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "小时"), 60.0)
MINUTES_A_UNIT |= dict.fromkeys(("s", "sec", "secs", "seconds", "秒"), 1 / 60)
WINDOW_WORDS = ("timewindow", "twstart", "twend", "earliest", "latest", "readytime", "duetime", "时间窗")


def read_spreadsheet(source: Source, capacity: float | None, has_history: bool) -> Instance:
    tables = _tables(source)
    places = list(islice((place for table in tables for place in _places(table)), MAX_PLACES + 1))
    if len(places) > MAX_PLACES:
        require_places(sum(1 for table in tables for _ in table.records()), str(source.path))
    columns = {name for table in tables for name in table.columns}
    if not columns & {"delivery", "pickup", "pickup_mean"} and not has_history:
        raise InputError(
            f"{tables[0].sheet.at(tables[0].header_row)}: no column of quantities; "
            "name one delivery, pickup or pickup_mean"
        )
    for name in ("delivery", "pickup", "pickup_mean"):
        blank = [place for place in places if not place.is_depot and name not in place.cells]
        filled = any(name in place.cells for place in places)
        if blank and filled and (name == "delivery" or not has_history):
            source.note(
                f"{name} is blank for {len(blank)} customers (first: {blank[0].cells.get('id')}), and read as 0"
            )
    instance = build_instance(source, places, table_numbers(tables, NUMERIC_FIELDS), capacity)
    for unit in {table.units.get("service", "") for table in tables} & MINUTES_A_UNIT.keys():
        source.note(f"service times in '{unit}' were converted to minutes")
        instance = replace(instance, service=instance.service * MINUTES_A_UNIT[unit])
    return instance


def spreadsheet_rows(instance: Instance) -> list[list[Any]]:
    rows = [row | {"capacity": instance.capacity} if row["type"] == "depot" else row for row in place_rows(instance)]
    header = [name for name in COLUMN_ORDER if name == "delivery" or any(name in row for row in rows)]
    return [header, *([row.get(name) for name in header] for row in rows)]


def _is_header(fields: Collection[str]) -> bool:
    return "id" in fields and len(set(fields) - {"name"}) >= 2


def _tables(source: Source) -> list[SheetTable]:
    tables, skipped = [], []
    for sheet in open_sheets(source):
        table = find_table(sheet, FIELDS, _is_header)
        if table and (sheet.title is None or "type" in table.columns or _sheet_holds_depots(table) is not None):
            tables.append(table)
        else:
            skipped.append(str(sheet.title))
    if not tables:
        raise InputError(
            f"{source.path}, line 1: not a Cordeau, VRPLIB or YAML instance, nor a table with the columns "
            "id, type, x and y (or lat and lon), delivery and pickup; `mdvrpsd init` writes an example"
        )
    if skipped:
        source.note(f"ignored sheets: {', '.join(skipped)}")
    for table in tables:
        table.report_ignored()
        if any(word in plain_word(title) for title in table.header for word in WINDOW_WORDS):
            raise InputError(
                f"{table.sheet.at(table.header_row)}: time windows are not supported; remove their columns"
            )
    return tables


def _sheet_holds_depots(table: SheetTable) -> bool | None:
    """What a sheet without a type column holds, by its title or else its columns."""
    if table.sheet.title is None:
        return None
    title = plain_word(table.sheet.title)
    named = {is_depot for word, is_depot in IS_DEPOT.items() if word in title and len(word.encode()) > 2}
    if len(named) == 1:
        return named.pop()
    located = bool(table.columns.keys() & {"x", "lat"})
    depots, customers = (bool(table.columns.keys() & set(fields)) for fields in (DEPOT_FIELDS, CUSTOMER_FIELDS))
    return depots if located and depots != customers else None


def _places(table: SheetTable) -> Iterator[Place]:
    by_sheet = _sheet_holds_depots(table)
    if "type" not in table.columns and by_sheet is None:
        raise InputError(f"{table.sheet.at(table.header_row)}: no type column; add one that says depot or customer")
    for where, record in table.records():
        cells = {
            name: cell_text(cell) if name in ("id", "name") else cell
            for name, cell in record.items()
            if name not in NUMERIC_FIELDS or cell not in BLANKS
        }
        kind = plain_word(cells.get("type", ""))
        if kind not in IS_DEPOT and (kind or by_sheet is None):
            shown = f"'{cells['type']}'" if kind else "missing"
            raise InputError(f"{where}: the type is {shown}; write depot or customer, or remove the row")
        yield Place(where, IS_DEPOT.get(kind, bool(by_sheet)), cells)
