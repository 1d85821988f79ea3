"""Workbooks: .xlsx, and for reading also .xls and .ods."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from ...model.errors import InputError, listing
from ...model.limits import MAX_SHEET_CELLS, MAX_TABLE_ROWS, MAX_UNPACKED_BYTES
from .cells import INVISIBLE, MergedCell, UnreadableCell, escaped, restored, trimmed
from .source import Source

ODS = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
Extent = tuple[int, int, int, int]  # top, left, bottom and right, counted from 0


@dataclass
class Page:
    """A worksheet as it was saved."""

    title: str
    hidden: bool
    rows: list[list[Any]] = field(default_factory=list)
    merged: list[Extent] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)  # counted from 1


def read_workbook(source: Source) -> dict[str, list[tuple[int, list[Any]]]]:
    """By title: the visible sheets' filled rows, with their numbers."""
    try:
        if source.workbook_kind != "xls":
            _require_small(source)
        pages = list(_xlsx_pages(source) if source.workbook_kind == "xlsx" else _other_pages(source))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a damaged workbook can fail anywhere in the libraries, even by a Rust panic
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


def _require_few_cells(source: Source, title: str, rows: int, cells: int) -> None:
    if cells > MAX_SHEET_CELLS or rows > MAX_TABLE_ROWS:
        raise InputError(f"{source.path}: sheet '{title}' exceeds the limit of {MAX_SHEET_CELLS:,} cells")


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
                _require_few_cells(source, page.title, len(page.rows), size)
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
        return UnreadableCell(f"the error {value} in cell {cell.coordinate}; mend its formula")
    if isinstance(value, int) and value >= 0 and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # shown as 007, so meant as 007
    return _tidied("" if value is None else value)


def _tidied(value: Any) -> Any:
    return restored(value.strip().strip(INVISIBLE)) if isinstance(value, str) else value


def _other_pages(source: Source) -> Iterator[Page]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    layouts = {page.title: page for page in _ods_layouts(source)} if source.workbook_kind == "ods" else {}
    book = CalamineWorkbook.from_filelike(io.BytesIO(source.content))
    for facts in book.sheets_metadata:
        page = layouts.get(facts.name) or Page(facts.name, False)
        page.hidden = facts.visible != SheetVisibleEnum.Visible
        if facts.typ == SheetTypeEnum.WorkSheet and not page.hidden:
            sheet = book.get_sheet_by_name(facts.name)
            bottom, right = sheet.end or (0, 0)
            _require_few_cells(source, page.title, bottom, bottom * right)
            page.rows = [list(map(_tidied, row)) for row in sheet.to_python(skip_empty_area=False)]
            page.merged += [(*first, *last) for first, last in sheet.merged_cell_ranges or ()]
        yield page


def _ods_layouts(source: Source) -> Iterator[Page]:
    """The merged cells and hidden rows, which the library does not tell. A cell may stand for millions."""
    with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
        document = ElementTree.fromstring(archive.read("content.xml"))
    for table in document.iter(f"{ODS}table"):
        page, top, width = Page(table.get(f"{ODS}name", ""), False), 0, 0
        for row in table.iter(f"{ODS}table-row"):
            left, repeats = 0, int(row.get(f"{ODS}number-rows-repeated", 1))
            page.hidden_rows += [top + 1] if row.get(f"{ODS}visibility") in ("collapse", "filter") else []
            for cell in row:
                down, across = (int(cell.get(f"{ODS}number-{way}-spanned", 1)) for way in ("rows", "columns"))
                page.merged += [(top, left, top + down - 1, left + across - 1)] if down * across > 1 else []
                left += int(cell.get(f"{ODS}number-columns-repeated", 1))
                if len(cell):
                    width = max(width, left)
                    _require_few_cells(source, page.title, top + repeats, (top + repeats) * width)
            top += repeats
        yield page
