"""Reading a workbook of any kind (.xlsx, .xls or .ods) as rows of cells, and writing one as .xlsx."""

import io
import zipfile
from collections.abc import Iterable
from typing import Any

from ...model.errors import InputError, listing
from ...model.limits import MAX_UNPACKED_BYTES
from .cells import MergedCell, UnreadableCell, trimmed, with_escapes
from .files import MEGABYTE
from .ods import ods_pages
from .pages import Extent, Page, cell_name
from .source import Source
from .xls import xls_pages
from .xlsx import xlsx_pages

PAGE_READERS = {"xlsx": xlsx_pages, "xls": xls_pages, "ods": ods_pages}
# A merged range is followed for at most this many columns beyond its first.
MOST_MERGED_COLUMNS = 50
# The widths of written columns are in characters.
LEAST_COLUMN_WIDTH = 10
HEADER_MARGIN = 3
LONG_TEXT_WIDTH = 26
LONG_TEXT_COLUMNS = ("name", "rule", "planned_as")


def read_workbook(source: Source) -> dict[str, list[tuple[int, list[Any]]]]:
    """Return the filled rows of each visible sheet, with their numbers, by the sheet's title."""
    sheets = {}
    for page in _read_pages(source):
        if page.hidden:
            source.note(f"the hidden sheet '{page.title}' is left out")
            continue
        for extent in page.merged:
            _mark_merged_cells(page, extent)

        filled_rows = {number: cells for number, row in enumerate(page.rows, 1) if (cells := trimmed(row))}
        hidden_rows = [str(number) for number in page.hidden_rows if number in filled_rows]
        if hidden_rows:
            source.note(f"hidden rows of sheet '{page.title}' are read like the others: {listing(hidden_rows)}")
        if filled_rows:
            sheets[page.title] = list(filled_rows.items())
    return sheets


def _read_pages(source: Source) -> list[Page]:
    try:
        if source.workbook_kind != "xls":
            _require_small_archive(source)
        read_pages = PAGE_READERS[str(source.workbook_kind)]
        return list(read_pages(source))
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail anywhere in the libraries.
        raise InputError(
            f"{source.path}: not a readable .{source.workbook_kind} workbook ({error}); "
            "save it again as .xlsx, with no password"
        ) from None


def _require_small_archive(source: Source) -> None:
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        unpacked_size = sum(member.file_size for member in archive.infolist())
    if unpacked_size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{source.path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB; "
            "keep only the sheets that are needed"
        )


def _mark_merged_cells(page: Page, extent: Extent) -> None:
    """Put a MergedCell in every cell of the range but the first, which alone has the value. Empty rows stay empty."""
    top, left, bottom, right = extent
    if top >= len(page.rows) or left >= len(page.rows[top]):
        return
    value = page.rows[top][left]
    if value == "" or isinstance(value, UnreadableCell):
        return

    range_name = f"{cell_name(top, left)}:{cell_name(bottom, right)}"
    # Text across columns is a heading or a remark, which belongs to its first column only.
    last_column = left if isinstance(value, str) else min(right, left + MOST_MERGED_COLUMNS)
    for row, cells in enumerate(page.rows[top : bottom + 1], top):
        if not trimmed(cells):
            continue
        cells += [""] * (last_column + 1 - len(cells))
        for column in range(left, last_column + 1):
            if (row, column) != (top, left):
                cells[column] = MergedCell(cell_name(row, column), range_name, value)


def workbook_bytes(sheets: dict[str, Iterable[Iterable[Any]]]) -> bytes:
    """Return an .xlsx file that has these sheets, by title. The first row of each is its header."""
    from openpyxl import Workbook

    from .xlsx_archives import saved_workbook

    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        worksheet = book.create_sheet(title)
        _write_rows(worksheet, rows)
        _style_header(worksheet)
    return saved_workbook(book)


def _write_rows(worksheet: Any, rows: Iterable[Iterable[Any]]) -> None:
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values, 1):
            if isinstance(value, str):
                cell = worksheet.cell(row, column, with_escapes(value))
                # With this type and format, a text is never run as a formula, even once it has been edited.
                cell.data_type = "s"
                cell.number_format = "@"
            elif value is not None:
                worksheet.cell(row, column, value)


def _style_header(worksheet: Any) -> None:
    from openpyxl.styles import Font

    for cell in worksheet[1]:
        cell.font = Font(bold=True)
        if cell.value in LONG_TEXT_COLUMNS:
            width = LONG_TEXT_WIDTH
        else:
            width = max(len(cell.value) + HEADER_MARGIN, LEAST_COLUMN_WIDTH)
        worksheet.column_dimensions[cell.column_letter].width = width
    worksheet.freeze_panes = "A2"
