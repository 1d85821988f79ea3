"""Workbooks: .xlsx, and for reading also .xls and .ods."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

from ...model.errors import InputError, listing
from ...model.limits import MAX_UNPACKED_BYTES
from .cells import MergedCell, UnreadableCell, escaped, trimmed
from .other_workbooks import ods_pages, xls_pages
from .pages import Page, error_cell, require_few_cells, tidied
from .source import Source


def read_workbook(source: Source) -> dict[str, list[tuple[int, list[Any]]]]:
    """By title: the visible sheets' filled rows, with their numbers."""
    try:
        if source.workbook_kind != "xls":
            _require_small(source)
        pages = list({"xlsx": _xlsx_pages, "xls": xls_pages, "ods": ods_pages}[str(source.workbook_kind)](source))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the libraries
        raise InputError(
            f"{source.path}: not a readable .{source.workbook_kind} workbook ({error}); "
            "save it again as .xlsx, with no password"
        ) from None
    sheets: dict[str, list[tuple[int, list[Any]]]] = {}
    for page in pages:
        if page.hidden:
            source.note(f"the hidden sheet '{page.title}' is left out")
            continue
        _mark_merged(page)
        rows = {number: cells for number, row in enumerate(page.rows, 1) if (cells := trimmed(row))}
        if hidden := [str(number) for number in page.hidden_rows if number in rows]:
            source.note(f"hidden rows of sheet '{page.title}' are read like the others: {listing(hidden)}")
        sheets |= {page.title: list(rows.items())} if rows else {}
    return sheets


def workbook_bytes(sheets: dict[str, Iterable[Iterable[Any]]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                if isinstance(value, str):
                    cell = sheet.cell(number, column, escaped(value))
                    cell.data_type, cell.number_format = "s", "@"  # never a formula, even once edited
                elif value is not None:
                    sheet.cell(number, column, value)
        for cell in sheet[1]:
            cell.font = Font(bold=True)
            sheet.column_dimensions[cell.column_letter].width = (
                26 if cell.value in ("name", "rule", "planned_as") else max(len(cell.value) + 3, 10)
            )
        sheet.freeze_panes = "A2"
    book.save(content)
    return content.getvalue()


def _require_small(source: Source) -> None:
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source.path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB; "
                "keep only the sheets that are needed"
            )


def _mark_merged(page: Page) -> None:
    from openpyxl.utils import get_column_letter

    for top, left, bottom, right in page.merged:
        value = page.rows[top][left] if top < len(page.rows) and left < len(page.rows[top]) else ""
        if value == "" or isinstance(value, UnreadableCell):
            continue
        extent = f"{get_column_letter(left + 1)}{top + 1}:{get_column_letter(right + 1)}{bottom + 1}"
        # Text across columns is a heading or a remark.
        columns = range(left, left + 1 if isinstance(value, str) else min(right, left + 50) + 1)
        for number, row in enumerate(page.rows[top : bottom + 1], top):
            for column in columns if trimmed(row) else ():
                if (number, column) != (top, left):
                    row += [""] * (column + 1 - len(row))
                    row[column] = MergedCell(f"{get_column_letter(column + 1)}{number + 1}", extent, value)


def _xlsx_pages(source: Source) -> Iterator[Page]:
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    with warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
        values, formulas = (
            load_workbook(io.BytesIO(source.content), read_only=True, data_only=only) for only in (True, False)
        )
        for sheet in values.worksheets:
            page, size = Page(sheet.title, sheet.sheet_state != "visible"), 0
            markup = b"" if page.hidden else archive.read(sheet._worksheet_path)
            for tag in re.findall(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"[^>]*>', markup):
                page.hidden_rows += map(int, re.findall(rb' r="(\d+)"', tag))
            for extent in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', markup):
                left, top, right, bottom = range_boundaries(extent.decode())
                page.merged.append((top - 1, left - 1, bottom - 1, right - 1))
            twins = [sheet, formulas[sheet.title]] if re.search(rb"<(\w+:)?f[ >/]", markup) else [sheet]
            for twin in twins:
                twin.reset_dimensions()  # some programs state them wrongly
            for rows in () if page.hidden else zip(*(twin.iter_rows() for twin in twins), strict=True):
                size += len(rows[0])
                require_few_cells(source, page.title, len(page.rows), size)
                page.rows.append([_xlsx_cell(*cells) for cells in zip(rows[0], rows[-1], strict=True)])
            yield page


def _xlsx_cell(cell: Any, written: Any) -> Any:
    value = cell.value
    if value is None and written.data_type == "f" and cell.data_type != "str":
        formula = getattr(written.value, "text", written.value)
        return UnreadableCell(
            f"'{formula}', a formula in cell {written.coordinate} that was never calculated; "
            "open the workbook in a spreadsheet program, and save it"
        )
    if cell.data_type == "e":
        return error_cell(value, cell.row - 1, cell.column - 1)
    if isinstance(value, datetime) and value.year == 1904 == cell.parent.parent.epoch.year:
        return value - cell.parent.parent.epoch  # a time past midnight, in the date system of old Macs
    return "" if value is None else tidied(value, cell.number_format or "")
