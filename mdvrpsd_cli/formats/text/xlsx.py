"""Reading the worksheets of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from .cells import UnreadableCell, without_escapes
from .pages import Extent, Page, error_cell, require_few_cells, value_as_meant
from .source import Source

# In its fast, read-only mode, openpyxl does not tell of hidden rows and merged cells, so they are sought in the XML.
HIDDEN_ROW_TAG = re.compile(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"[^>]*>')
ROW_NUMBER = re.compile(rb' r="(\d+)"')
MERGED_RANGE = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
FORMULA_TAG = re.compile(rb"<(\w+:)?f[ >/]")
OLD_MAC_EPOCH_YEAR = 1904


def xlsx_pages(source: Source) -> Iterator[Page]:
    """Yield every worksheet. The cells of a hidden one are not read."""
    from .xlsx_archives import open_workbook

    with warnings.catch_warnings(), zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        # The library warns about styles and extensions, which hold no data.
        warnings.simplefilter("ignore")
        # It gives either the results of formulas or the formulas themselves, and both are needed.
        values = open_workbook(source.content, data_only=True)
        formulas = open_workbook(source.content, data_only=False)

        for worksheet in values.worksheets:
            page = Page(worksheet.title, hidden=worksheet.sheet_state != "visible")
            if not page.hidden:
                markup = archive.read(worksheet._worksheet_path)
                page.hidden_rows = _hidden_rows(markup)
                page.merged = _merged_ranges(markup)
                with_formulas = formulas[worksheet.title] if FORMULA_TAG.search(markup) else None
                page.rows = _read_rows(source, worksheet, with_formulas)
            yield page


def _hidden_rows(markup: bytes) -> list[int]:
    return [int(number) for tag in HIDDEN_ROW_TAG.findall(markup) for number in ROW_NUMBER.findall(tag)]


def _merged_ranges(markup: bytes) -> list[Extent]:
    from openpyxl.utils import range_boundaries

    extents = []
    for name in MERGED_RANGE.findall(markup):
        left, top, right, bottom = range_boundaries(name.decode())
        extents.append(Extent(top - 1, left - 1, bottom - 1, right - 1))
    return extents


def _read_rows(source: Source, worksheet: Any, with_formulas: Any | None) -> list[list[Any]]:
    """Read a worksheet's values, alongside the same worksheet `with_formulas` if it has any."""
    # Some programs state a worksheet's dimensions wrongly.
    worksheet.reset_dimensions()
    row_pairs: Iterator[tuple[Any, Any]]
    if with_formulas is None:
        row_pairs = ((row, row) for row in worksheet.iter_rows())
    else:
        with_formulas.reset_dimensions()
        row_pairs = zip(worksheet.iter_rows(), with_formulas.iter_rows(), strict=True)

    rows: list[list[Any]] = []
    cell_count = 0
    for calculated, written in row_pairs:
        cell_count += len(calculated)
        require_few_cells(source, worksheet.title, len(rows), cell_count)
        rows.append([_cell_value(*pair) for pair in zip(calculated, written, strict=True)])
    return rows


def _cell_value(cell: Any, written: Any) -> Any:
    """Return the value of a cell. `written` is the same cell with its formula in place of its result."""
    value = cell.value
    # A formula whose result is an empty text has no value either, but it has the type "str".
    if value is None and written.data_type == "f" and cell.data_type != "str":
        formula = getattr(written.value, "text", written.value)
        return UnreadableCell(
            f"'{formula}', a formula in cell {written.coordinate} that was never calculated; "
            "open the workbook in a spreadsheet program, and save it"
        )
    if cell.data_type == "e":
        return error_cell(value, cell.row - 1, cell.column - 1)
    if isinstance(value, str):
        return without_escapes(value_as_meant(value))
    if isinstance(value, datetime):
        # In the date system of old Macs, a time past midnight comes as a day in the year of the epoch.
        epoch = cell.parent.parent.epoch
        if value.year == epoch.year == OLD_MAC_EPOCH_YEAR:
            return value - epoch
    return "" if value is None else value_as_meant(value, cell.number_format or "")
