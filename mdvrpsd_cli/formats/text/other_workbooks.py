"""Reading .xls and .ods."""

import io
import re
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any
from xml.etree import ElementTree

from .pages import Page, error_cell, require_few_cells, tidied
from .source import Source

TABLE, OFFICE, TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text"))
ODS_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])|Err:\d+")
DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
LONGEST_DURATION = 365  # days; a larger serial number is a date


def xls_pages(source: Source) -> Iterator[Page]:
    import xlrd

    book = xlrd.open_workbook(file_contents=source.content, formatting_info=True, logfile=io.StringIO())

    def value_of(cell: Any, row: int, column: int) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return error_cell(xlrd.error_text_from_code.get(cell.value, "#N/A"), row, column)
        if cell.ctype == xlrd.XL_CELL_DATE:
            is_date = cell.value > LONGEST_DURATION
            return xlrd.xldate_as_datetime(cell.value, book.datemode) if is_date else timedelta(cell.value)
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else tidied(cell.value, shown.format_str or "")

    for sheet in book.sheets():
        page = Page(sheet.name, bool(sheet.visibility))
        page.rows = [[value_of(cell, row, at) for at, cell in enumerate(sheet.row(row))] for row in range(sheet.nrows)]
        page.merged = [(top, left, bottom - 1, right - 1) for top, bottom, left, right in sheet.merged_cells]
        page.hidden_rows = [row + 1 for row, facts in sheet.rowinfo_map.items() if facts.hidden]
        yield page


def ods_pages(source: Source) -> Iterator[Page]:
    """One cell or row may stand for millions, so those that are empty are only counted."""
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        document = ElementTree.fromstring(archive.read("content.xml"))
    styles = (style for style in document.iter() if any(own.get(f"{TABLE}display") == "false" for own in style))
    hiding = {name for style in styles for key, name in style.items() if key.endswith("}name")}
    for table in document.iter(f"{TABLE}table"):
        page, top = Page(table.get(f"{TABLE}name", ""), table.get(f"{TABLE}style-name") in hiding), 0
        for row in table.iter(f"{TABLE}table-row"):
            repeats = int(row.get(f"{TABLE}number-rows-repeated", 1))
            page.hidden_rows += [top + 1] if row.get(f"{TABLE}visibility") in ("collapse", "filter") else []
            if cells := _ods_row(source, page, row, top, top + repeats):
                page.rows += [[] for _ in range(top - len(page.rows))] + [list(cells) for _ in range(repeats)]
            top += repeats
        yield page


def _ods_row(source: Source, page: Page, row: Any, top: int, bottom: int) -> list[Any]:
    cells, left = list[Any](), 0
    for cell in row:
        down, across = (int(cell.get(f"{TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
        page.merged += [(top, left, top + down - 1, left + across - 1)] if down * across > 1 else []
        repeats = int(cell.get(f"{TABLE}number-columns-repeated", 1))
        if (value := _ods_value(cell, top, left)) != "":
            require_few_cells(source, page.title, bottom, bottom * (left + repeats))
            cells += [""] * (left - len(cells)) + [value] * repeats
        left += repeats
    return cells


def _ods_value(cell: Any, row: int, column: int) -> Any:
    kind, text = cell.get(f"{OFFICE}value-type"), "\n".join(map(_ods_text, cell.findall(f"{TEXT}p")))
    if "error" in (value for key, value in cell.items() if key.endswith("}value-type")) or ODS_ERROR.fullmatch(text):
        return error_cell(text, row, column)
    if kind in ("float", "percentage", "currency"):
        value = float(cell.get(f"{OFFICE}value"))
        return text if re.fullmatch(r"0\d+", text) else tidied(value, "" if text.isdigit() else text)
    if kind == "date":
        moment = datetime.fromisoformat(cell.get(f"{OFFICE}date-value"))
        return moment - datetime(1899, 12, 30) if moment.year <= 1900 else moment
    if kind == "time" and (found := DURATION.fullmatch(cell.get(f"{OFFICE}time-value"))):
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
        return timedelta(days, seconds, minutes=minutes, hours=hours)
    return cell.get(f"{OFFICE}boolean-value") == "true" if kind == "boolean" else tidied(text)


def _ods_text(node: Any) -> str:
    spaces = " " * min(int(node.get(f"{TEXT}c", 1)), 1000) * (node.tag == f"{TEXT}s")
    return spaces + (node.text or "") + "".join(_ods_text(inner) + (inner.tail or "") for inner in node)
