"""The rows of a square by position. There may be 25 million cells, so they are split only when asked for."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from ...model.limits import MAX_MATRIX_PLACES
from ..text.cells import trimmed
from ..text.numbers import NumberReader
from ..text.sheets import Row, Sheet

MOST_ROWS = 2 * MAX_MATRIX_PLACES  # it may have more places than the job


class Lines:
    """Those of a plain CSV file are not tidied."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, text = sheet, sheet.text
        self._rows: list[tuple[int, Any]] = list(islice(self._spans(), MOST_ROWS + 1))
        quotes = (text.count('"', span.start, span.stop) for _, span in self._rows if '"' in text[span])
        if not text or sheet.delimiter == " " or any(count % 2 for count in quotes):
            self._rows = list(islice(sheet.rows(), MOST_ROWS + 1))

    def _spans(self) -> Iterator[tuple[int, slice]]:
        text, filled = self.sheet.text, re.compile(f'[^ "\t{re.escape(self.sheet.delimiter)}]')
        start, number = 0, 1
        while start < len(text):
            end = text.find("\n", start) % (len(text) + 1)
            if filled.search(text, start, end):
                yield number, slice(start, end)
            start, number = end + 1, number + 1

    def __len__(self) -> int:
        return len(self._rows)

    def row(self, position: int) -> Row:
        number, line = self._rows[position]
        if not isinstance(line, slice):
            return number, list(line)
        delimiter = self.sheet.delimiter
        line = self.sheet.text[line].rstrip(f" {delimiter}")
        if '"' in line:
            return number, trimmed(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
        return number, line.split(delimiter)

    def width(self, body: range) -> int:
        """A triangle is widest at one end."""
        return max(len(self.row(position)[1]) for position in (*body[:3], *body[-3:]))

    def in_bulk(self, block: range, labels: int, numbers: NumberReader) -> list[tuple[int, list[str], Any]] | None:
        """Each row's number, its first cells, and the rest as numbers; None unless all those are plainly written."""
        delimiter, rows = self.sheet.delimiter, [self._rows[position] for position in block]
        if not all(isinstance(line, slice) for _, line in rows):
            return None
        parts = [self.sheet.text[line].rstrip(f" {delimiter}").split(delimiter, labels) for _, line in rows]
        if min(map(len, parts)) <= labels or any(cell.count('"') % 2 for part in parts for cell in part[:labels]):
            return None
        sizes = [part[-1].count(delimiter) + 1 for part in parts]
        values = numbers.in_bulk(delimiter.join(part[-1] for part in parts), delimiter)
        if values is None or len(values) != sum(sizes):
            return None
        firsts = [next(csv.reader([delimiter.join(part[:labels])], delimiter=delimiter)) for part in parts]
        return list(zip((number for number, _ in rows), firsts, np.split(values, np.cumsum(sizes)[:-1]), strict=True))
