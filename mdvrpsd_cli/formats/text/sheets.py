"""CSV files and workbooks, as rows of trimmed cells."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any

from ...model.errors import InputError
from ...model.limits import MAX_FILE_BYTES, MAX_TABLE_ROWS
from .cells import INVISIBLE, cell_text, escaped, restored, trimmed
from .memory import Grid, plain_cell
from .numbers import NumberReader
from .source import Source
from .workbooks import read_workbook

DELIMITERS = (",", ";", "\t", "|", "，")
# A spreadsheet runs a CSV cell that starts with one of these as a formula, unless an apostrophe precedes it.
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
Row = tuple[int, list[Any]]  # its number, and its cells up to the last filled one; an empty cell is ""


@dataclass(frozen=True)
class Sheet:
    """`rows` can be called again, and leaves out empty rows. A CSV file is one sheet with no title."""

    source: Source
    title: str | None
    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    text: str = ""  # of a CSV file, for readers that cannot afford `rows`

    def at(self, row: int) -> str:
        return self.source.at(row) if self.title is None else f"{self.source.path}, sheet '{self.title}', row {row}"

    def numbers(self, rows: list[list[Any]], positions: list[int]) -> NumberReader:
        """A reader for these columns. Semicolons go with decimal commas, so there 1.234 is in doubt."""
        return NumberReader(
            lambda: (cells[at] for cells in rows for at in positions if at < len(cells)),
            self.source.decimal,
            usual_point=self.delimiter != ";",
        )


def open_sheets(source: Source) -> list[Sheet]:
    if source.grid is not None:
        return [_memory_sheet(source, source.grid)]
    if source.workbook_kind:
        return [Sheet(source, title, rows.__iter__) for title, rows in read_workbook(source).items()]
    return [_csv_sheet(source)]


def csv_bytes(rows: Iterable[Iterable[Any]], for_excel: bool = True) -> bytes:
    """Excel needs a byte-order mark to recognise UTF-8."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_csv_cell(cell) for cell in row] for row in rows)
    content = text.getvalue()
    return content.encode("utf-8-sig" if for_excel and not content.isascii() else "utf-8")


def _csv_cell(cell: Any) -> str:
    if isinstance(cell, str):
        cell = escaped(cell)
        return f"'{cell}" if FORMULA_START.match(cell) else cell
    return "" if cell is None or cell != cell else cell_text(cell)


def _memory_sheet(source: Source, grid: Grid) -> Sheet:
    def rows() -> Iterator[Row]:
        for number, cells in enumerate(chain([grid.header or []], grid.body)):
            if filled := trimmed([plain_cell(cell) for cell in cells]):
                yield number, filled

    return Sheet(source, None, rows)


def _csv_sheet(source: Source) -> Sheet:
    text = source.text
    if source.most_bytes == MAX_FILE_BYTES and text.count("\n") > MAX_TABLE_ROWS:
        raise InputError(f"{source.path}: more than the limit of {MAX_TABLE_ROWS:,} rows; split it")
    hint = re.match(r'\s*"?sep=(.)"?[^\n]*', text, re.IGNORECASE)
    body = "\n" * hint[0].count("\n") + text[hint.end() :] if hint else text
    delimiter = hint[1] if hint and hint[1] in DELIMITERS else _delimiter(body)

    def rows() -> Iterator[Row]:
        reader, line = _reader(body, delimiter), 1
        try:
            for cells in reader:
                if filled := trimmed([unescaped(cell) for cell in cells]):
                    if any(cell.count(delimiter) > 1 and "\n" in cell for cell in filled) and body.count('"') % 2:
                        raise csv.Error("a quote is never closed")
                    yield line, filled
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"{source.at(line)}: not valid CSV ({error}); check the quotes there") from None

    return Sheet(source, None, rows, delimiter, body)


def _reader(text: str, delimiter: str) -> Any:
    lines = (found[0] for found in re.finditer(r"[^\n]*\n|[^\n]+", text))
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _delimiter(text: str) -> str:
    """The one that splits the most rows into the same number of cells. The header breaks ties with decimal commas."""

    top = text[: text.find("\n", 200_000) + 1 or None]

    def evenness(delimiter: str) -> tuple[int, int]:
        try:
            widths = [len(row) for row in islice(_reader(top, delimiter), 200) if len(row) > 1]
        except csv.Error:
            return 0, 0
        return max(((len(widths) + widths.count(width), width) for width in set(widths)), default=(0, 0))

    best = max(DELIMITERS, key=evenness)
    if best == "," and top.lstrip()[:1].isdigit():  # with no header, decimal commas can split rows as evenly
        best = max(";\t,", key=lambda delimiter: evenness(delimiter)[0])
    return best if evenness(best)[0] or not re.search(r"\d +\d\S* +\d", top) else " "


def unescaped(cell: str) -> str:
    cell = cell.strip().strip(INVISIBLE)
    if cell[:1] == "'" and FORMULA_START.match(cell):
        return restored(cell[1:])
    return cell[2:-1] if cell[:2] == '="' and cell[-1] == '"' and cell.count('"') == 2 else restored(cell)
