"""Opening a CSV file, a workbook or a table in memory as sheets of rows, and writing rows as CSV."""

import csv
import io
import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple

from ...model.errors import InputError
from ...model.limits import MAX_FILE_BYTES, MAX_TABLE_ROWS
from .cells import FRAGILE_CHARACTER, INVISIBLE, cell_text, trimmed
from .memory import Grid, plain_cell
from .numbers import NumberReader
from .source import Source
from .workbooks import read_workbook

DELIMITERS = (",", ";", "\t", "|", "，")
# Excel lets a first line such as sep=; name the delimiter.
DELIMITER_HINT = re.compile(r'\s*"?sep=(.)"?[^\n]*', re.IGNORECASE)
# The delimiter is judged by the top of the file.
SAMPLED_CHARACTERS = 200_000
SAMPLED_ROWS = 200
THREE_SPACED_NUMBERS = re.compile(r"\d +\d\S* +\d")
# A spreadsheet runs a CSV cell that starts with one of these as a formula, unless an apostrophe precedes it.
FORMULA_START = re.compile(r"'*[=+\-@\t\r]")
# CSV has no escapes. A text that it would damage is written as an apostrophe and a JSON string, such as '"A\u0007".
SPELLED_OUT_START = "'\""

# A row is its number, and its cells up to the last filled one. An empty cell is "".
Row = tuple[int, list[Any]]


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, or else a whole CSV file or table in memory, which has no title.

    Each call of `rows` starts from the top, and leaves out the empty rows. A CSV file also has its `delimiter`, and its
    `text` for readers that cannot afford `rows`.
    """

    source: Source
    title: str | None
    rows: Callable[[], Iterator[Row]]
    delimiter: str = ""
    text: str = ""

    def at(self, row: int) -> str:
        """Return how a message names this row."""
        if self.title is None:
            return self.source.at(row)
        return f"{self.source.path}, sheet '{self.title}', row {row}"

    def numbers(self, rows: list[list[Any]], positions: list[int]) -> NumberReader:
        """Return a reader for the numbers in the columns at these positions."""

        def numeric_cells() -> Iterator[Any]:
            return (cells[position] for cells in rows for position in positions if position < len(cells))

        return self.number_reader(numeric_cells)

    def number_reader(self, cells: Callable[[], Iterable[Any]]) -> NumberReader:
        """Return a reader that learns the decimal mark from these cells."""
        # Semicolons go with decimal commas, so in such a file 1.234 is in doubt.
        return NumberReader(cells, self.source.decimal, usual_point=self.delimiter != ";")


def open_sheets(source: Source) -> list[Sheet]:
    if source.grid is not None:
        return [Sheet(source, None, partial(_grid_rows, source.grid))]
    if source.workbook_kind:
        return [Sheet(source, title, rows.__iter__) for title, rows in read_workbook(source).items()]
    return [_csv_sheet(source)]


def _grid_rows(grid: Grid) -> Iterator[Row]:
    for number, values in enumerate(chain([grid.header or []], grid.body)):
        if cells := trimmed([plain_cell(value) for value in values]):
            yield number, cells


def _csv_sheet(source: Source) -> Sheet:
    text = source.text
    # A source that may be larger than usual may also have more rows.
    if source.most_bytes == MAX_FILE_BYTES and text.count("\n") > MAX_TABLE_ROWS:
        raise InputError(f"{source.path}: more than the limit of {MAX_TABLE_ROWS:,} rows; split it")

    hint = DELIMITER_HINT.match(text)
    if hint:
        # The hint's line ends stay, so that the lines keep their numbers.
        text = "\n" * hint[0].count("\n") + text[hint.end() :]
    delimiter = hint[1] if hint and hint[1] in DELIMITERS else _guess_delimiter(text)
    return Sheet(source, None, partial(_csv_rows, source, text, delimiter), delimiter, text)


def _csv_rows(source: Source, text: str, delimiter: str) -> Iterator[Row]:
    reader = _csv_reader(text, delimiter)
    line = 1
    try:
        for raw_cells in reader:
            if cells := trimmed([unescaped(cell) for cell in raw_cells]):
                # The parser does not mind a quote that is left open, and puts the following rows into its cell.
                has_swallowed_rows = any(cell.count(delimiter) > 1 and "\n" in cell for cell in cells)
                if has_swallowed_rows and text.count('"') % 2:
                    raise csv.Error("a quote is never closed")
                yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source.at(line)}: not valid CSV ({error}); check the quotes there") from None


def _csv_reader(text: str, delimiter: str) -> Any:
    # The lines are cut as they are needed, since many callers want only the first few.
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


class _Fit(NamedTuple):
    """How well a delimiter splits a text. The larger fit is the better.

    The `score` counts each row that is split, and once more if it has the commonest number of cells, the `width`.
    """

    score: int = 0
    width: int = 0


def _guess_delimiter(text: str) -> str:
    """Return the delimiter that splits the most rows into the same number of cells."""
    end_of_sample = text.find("\n", SAMPLED_CHARACTERS)
    top = text if end_of_sample < 0 else text[: end_of_sample + 1]
    fits = {delimiter: _fit_of(delimiter, top) for delimiter in DELIMITERS}

    best = max(DELIMITERS, key=lambda delimiter: fits[delimiter])
    # Decimal commas can split the rows as evenly as the true delimiter. A header breaks that tie, and without one
    # the comma loses it.
    if best == "," and top.lstrip()[:1].isdigit():
        best = max((";", "\t", ","), key=lambda delimiter: fits[delimiter].score)
    if not fits[best].score and THREE_SPACED_NUMBERS.search(top):
        return " "
    return best


def _fit_of(delimiter: str, text: str) -> _Fit:
    try:
        widths = [len(cells) for cells in islice(_csv_reader(text, delimiter), SAMPLED_ROWS) if len(cells) > 1]
    except csv.Error:
        return _Fit()
    return max((_Fit(len(widths) + widths.count(width), width) for width in set(widths)), default=_Fit())


def unescaped(cell: str) -> str:
    """Return the text of a CSV cell without its blanks, and without the guards that `csv_bytes` gives it."""
    cell = cell.strip().strip(INVISIBLE)
    if cell[:1] == "'" and FORMULA_START.match(cell):
        return cell[1:]
    if cell[:2] == SPELLED_OUT_START:
        with suppress(ValueError):
            text: str = json.loads(cell[1:])
            return text if _must_be_spelled_out(text) else cell
    # A cell is written as ="007" to keep its zeros.
    if cell[:2] == '="' and cell[-1] == '"' and cell.count('"') == 2:
        return cell[2:-1]
    return cell


def csv_bytes(rows: Iterable[Iterable[Any]], for_excel: bool = True) -> bytes:
    """Return the rows as a CSV file in UTF-8. Excel needs a byte-order mark to recognise text beyond ASCII."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    writer.writerows([_csv_cell(cell) for cell in row] for row in rows)
    text = buffer.getvalue()
    return text.encode("utf-8-sig" if for_excel and not text.isascii() else "utf-8")


def _must_be_spelled_out(text: str) -> bool:
    return text.startswith(SPELLED_OUT_START) or FRAGILE_CHARACTER.search(text) is not None


def _csv_cell(cell: Any) -> str:
    if isinstance(cell, str):
        if _must_be_spelled_out(cell):
            quoted = json.dumps(cell, ensure_ascii=False)
            return "'" + FRAGILE_CHARACTER.sub(lambda match: f"\\u{ord(match[0]):04x}", quoted)
        return f"'{cell}" if FORMULA_START.match(cell) else cell
    is_missing = cell is None or cell != cell  # Only a NaN differs from itself.
    return "" if is_missing else cell_text(cell)
