"""CSV files and workbooks, as rows of trimmed cells."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from ...model.errors import InputError
from ...model.limits import MAX_SHEET_CELLS, MAX_TABLE_ROWS, MAX_UNPACKED_BYTES
from .memory import Grid, plain_cell
from .numbers import shortest
from .source import Source

DELIMITERS = (",", ";", "\t", "|", "，")
# A spreadsheet runs a CSV cell that starts with one of these as a formula, unless an apostrophe precedes it.
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
INVISIBLE = "\u200b\u200e\u200f\u2060"
Row = tuple[int, list[Any]]  # its number, and its cells up to the last filled one; an empty cell is ""


@dataclass(frozen=True)
class Sheet:
    """`rows` can be called again, and leaves out empty rows. A CSV file is one sheet with no title."""

    source: Source
    title: str | None
    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""

    def at(self, row: int) -> str:
        return self.source.at(row) if self.title is None else f"{self.source.path}, sheet '{self.title}', row {row}"


def open_sheets(source: Source) -> list[Sheet]:
    if source.grid is not None:
        return [_memory_sheet(source, source.grid)]
    return _workbook_sheets(source) if source.is_workbook else [_csv_sheet(source)]


def cell_text(cell: Any) -> str:
    return shortest(cell) if isinstance(cell, float) else str(cell)


def csv_bytes(rows: Iterable[Iterable[Any]], for_excel: bool = True) -> bytes:
    """Excel needs a byte-order mark to recognise UTF-8."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_csv_cell(cell) for cell in row] for row in rows)
    content = text.getvalue()
    return content.encode("utf-8-sig" if for_excel and not content.isascii() else "utf-8")


def workbook_bytes(sheets: dict[str, Iterable[Iterable[Any]]]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                if isinstance(value, str):
                    cell = sheet.cell(number, column, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
                    cell.data_type, cell.number_format = "s", "@"  # never a formula, even once edited
                elif value is not None:
                    sheet.cell(number, column, value)
        for cell in sheet[1]:
            cell.font = Font(bold=True)
            sheet.column_dimensions[cell.column_letter].width = (
                26 if cell.value == "name" else max(len(cell.value) + 3, 10)
            )
        sheet.freeze_panes = "A2"
    book.save(content)
    return content.getvalue()


def _csv_cell(cell: Any) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if FORMULA_START.match(cell) else cell
    return "" if cell is None or cell != cell else cell_text(cell)


def _memory_sheet(source: Source, grid: Grid) -> Sheet:
    def rows() -> Iterator[Row]:
        for number, cells in enumerate(chain([grid.header or []], grid.body)):
            if trimmed := _trimmed([plain_cell(cell) for cell in cells]):
                yield number, trimmed

    return Sheet(source, None, rows)


def _csv_sheet(source: Source) -> Sheet:
    text = source.text
    if text.count("\n") > MAX_TABLE_ROWS:
        raise InputError(f"{source.path}: more than the limit of {MAX_TABLE_ROWS:,} rows; split it")
    hint = re.match(r'\s*"?sep=(.)"?[^\n]*', text, re.IGNORECASE)
    body = "\n" * hint[0].count("\n") + text[hint.end() :] if hint else text
    delimiter = hint[1] if hint and hint[1] in DELIMITERS else _delimiter(body)

    def rows() -> Iterator[Row]:
        reader, line = _reader(body, delimiter), 1
        try:
            for cells in reader:
                if trimmed := _trimmed([_unescaped(cell) for cell in cells]):
                    if any(cell.count(delimiter) > 1 and "\n" in cell for cell in trimmed) and body.count('"') % 2:
                        raise csv.Error("a quote is never closed")
                    yield line, trimmed
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"{source.at(line)}: not valid CSV ({error}); check the quotes there") from None

    return Sheet(source, None, rows, delimiter)


def _reader(text: str, delimiter: str) -> Any:
    return csv.reader(
        (found[0] for found in re.finditer(r"[^\n]*\n|[^\n]+", text)), delimiter=delimiter, skipinitialspace=True
    )


def _delimiter(text: str) -> str:
    """The one that splits the most rows into the same number of cells. The header breaks ties with decimal commas."""

    def evenness(delimiter: str) -> tuple[int, int]:
        try:
            widths = [len(row) for row in islice(_reader(text, delimiter), 200) if len(row) > 1]
        except csv.Error:
            return 0, 0
        return max(((len(widths) + widths.count(width), width) for width in set(widths)), default=(0, 0))

    return max(DELIMITERS, key=evenness)


def _unescaped(cell: str) -> str:
    cell = cell.strip().strip(INVISIBLE)
    if cell[:1] == "'" and FORMULA_START.match(cell):
        return cell[1:]
    return cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' and cell.count('"') == 2 else cell


def _trimmed(cells: list[Any]) -> list[Any]:
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _workbook_sheets(source: Source) -> list[Sheet]:
    from openpyxl import load_workbook

    try:
        with zipfile.ZipFile(io.BytesIO(source.content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise InputError(
                    f"{source.path}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB; "
                    "keep only the sheets that are needed"
                )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            values, formulas = (
                load_workbook(io.BytesIO(source.content), read_only=True, data_only=only) for only in (True, False)
            )
            read = {sheet.title: _sheet_rows(source, sheet, formulas[sheet.title]) for sheet in values.worksheets}
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the zip and XML libraries
        raise InputError(f"{source.path}: not a readable .xlsx workbook ({error}); save it again as .xlsx") from None
    return [Sheet(source, title, rows.__iter__) for title, rows in read.items() if rows]


def _sheet_rows(source: Source, values: Any, formulas: Any) -> list[Row]:
    rows, size = [], 0
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state them wrongly
    for number, pair in enumerate(zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True), 1):
        size += len(pair[0])
        if size > MAX_SHEET_CELLS or number > MAX_TABLE_ROWS:
            raise InputError(f"{source.path}: sheet '{values.title}' exceeds the limit of {MAX_SHEET_CELLS:,} cells")
        if cells := _trimmed([_workbook_cell(cell, formula) for cell, formula in zip(*pair, strict=True)]):
            rows.append((number, cells))
    return rows


def _workbook_cell(cell: Any, formula: Any) -> Any:
    value = cell.value
    if value is None:
        # A formula that was never calculated stays its own text, which is refused wherever a number is needed.
        return formula if isinstance(formula, str) and cell.data_type != "str" else ""
    if isinstance(value, str):
        return value.strip().strip(INVISIBLE)
    if isinstance(value, int) and value >= 0 and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))  # shown as 007, so meant as 007
    return value
