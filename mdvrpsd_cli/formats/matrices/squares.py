"""A matrix with a row for each origin: labelled on both sides, on one, or not at all."""

from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from ...model.errors import InputError
from ..text.cells import cell_text, column
from ..text.id_matching import IdMatcher
from ..text.numbers import NumberReader, readings
from ..text.sheets import Row, Sheet, unescaped
from ..text.spellings import SPELLINGS, split_header
from ..text.units import UNITS, plain_word
from .legs import NO_ROAD, RawMatrix, is_counting, leg_values
from .lines import MOST_ROWS, Lines

ID_HEADINGS = {"", "fromto", *SPELLINGS["id"].split(), *SPELLINGS["from"].split()}
TOP_ROWS = 16
BULK_PLACES, BULK_ROWS = 1200, 100  # below this size, importing a faster parser would cost more than it saves


def read_square(sheet: Sheet, matcher: IdMatcher, places: int, what: str) -> RawMatrix | None:
    """None if the sheet has no row of numbers."""
    top, lines = list(islice(sheet.rows(), TOP_ROWS)), Lines(sheet)
    if len(lines) > MOST_ROWS:
        raise InputError(
            f"{sheet.source.path}: no columns from, to and distance, and over {MOST_ROWS:,} rows for a square; "
            "name them with --column"
        )
    start, has_header = _first_row(top, lines, matcher, places)
    if start is None:
        return None
    header = [cell_text(cell) for cell in top[start][1]] if has_header else None
    below = [cells for _, cells in top[start + has_header :]]
    body = range(start + has_header, len(lines))
    if not below:
        raise InputError(f"{sheet.at(top[start][0])}: there is no row below the header; add a row for each place")
    header, own, positions = _columns(header, below, lines.width(body), len(body), matcher)
    if len(positions) > MOST_ROWS:
        raise InputError(f"{sheet.source.path}: over the limit of {MOST_ROWS:,} columns; keep the places of this job")
    numbers = sheet.numbers(below, positions)
    labels, values = _read_rows(lines, body, header, own, positions, numbers, what)
    unit = numbers.cell_unit or _unit(top[:start], header[own] if header and own is not None else "")
    return RawMatrix(values, None if own is None else labels, header and [header[at] for at in positions], unit)


def _columns(
    header: list[str] | None, below: list[list[Any]], width: int, height: int, matcher: IdMatcher
) -> tuple[list[str] | None, int | None, list[int]]:
    """The header, the column that labels the rows, and those that hold the legs."""
    if header is None:
        skipped = next(at for at in range(width + 1) if not _is_text_column(below, at)) or int(width == height + 1)
        own = max(range(skipped), key=lambda at: _matches(column(below, at), matcher), default=None)
        return None, own, list(range(skipped, max(width, skipped + height)))
    header, own = _with_corner(header, below, height, matcher)
    return (
        header,
        own,
        [at for at, label in enumerate(header) if label and at != own and not _is_text_column(below, at)],
    )


def _unit(titles: list[Row], corner: str) -> str:
    units = (
        split_header(cell_text(remark))[1] for remark in (*(cell for _, cells in titles for cell in cells), corner)
    )
    return next((unit for unit in units if unit in UNITS), "")


def _is_text(cell: Any) -> bool:
    return isinstance(cell, str) and cell.casefold() not in NO_ROAD and not cell[0].isdigit() and not readings(cell)


def _is_text_column(rows: list[list[Any]], at: int) -> bool:
    """Only the outer columns may hold names or addresses."""
    outer = at < 4 or at >= max(map(len, rows)) - 2
    return outer and 2 * sum(map(_is_text, column(rows, at))) > len(rows)


def _matches(cells: Sequence[Any], matcher: IdMatcher) -> int:
    return len({matcher.find(cell, quietly=True) for cell in cells} - {None})


def _first_row(top: list[Row], lines: Lines, matcher: IdMatcher, places: int) -> tuple[int | None, bool]:
    """Where the matrix begins below any title, and whether that is with a header."""
    for at, (_, cells) in enumerate(top[:-1] or top):
        filled, found = [cell_text(cell) for cell in cells if cell != ""], _matches(cells, matcher)
        texts, below, widest = sum(map(_is_text, cells)), len(lines) - at - 1, lines.width(range(at, len(lines)))
        in_words = 2 * texts > len(filled) and any([found >= 2, len(filled) >= places])
        names_places = len(set(filled)) == len(filled) and (
            is_counting(filled[texts:]) or found >= 0.6 * min(places, len(filled))
        )
        # With numeric ids a row of distances can pass for a header, but then a row too few follows it.
        fits = below >= min(places, len(filled)) and any([texts, cells[0] == "", widest != below + 2])
        if len(filled) >= max(min(2, places), 0.6 * widest) and (in_words or (names_places and fits)):
            return at, True
        is_remark = texts == len(filled) or (texts == 1 and len(filled) == 2 < widest and filled[1].strip("0.,"))
        if not is_remark or (found and len(filled) == 1):
            return at, False
    return None, False


def _with_corner(
    header: list[str], below: list[list[Any]], height: int, matcher: IdMatcher
) -> tuple[list[str], int | None]:
    """The header with a cell over each column, and the column that labels the rows."""
    starts_with_a_place = matcher.find(header[0], quietly=True) is not None or (
        height == len(header) and not _is_text_column(below, 0)
    )
    starts_with_a_place |= header[0] in column(below, 0)
    if starts_with_a_place and plain_word(header[0]) not in ID_HEADINGS and not _is_text_column(below, len(header) - 1):
        if _is_text_column(below, 0) or any(len(cells) > len(header) for cells in below):
            return ["", *header], 0  # some programs leave out the corner cell
        if height == len(header) and not any(plain_word(label) in ID_HEADINGS for label in header):
            return header, None
    unlabelled = [at for at, label in enumerate(header) if matcher.find(label, quietly=True) is None]

    def likelihood(at: int) -> tuple[bool, bool, int, bool]:
        # Whole distances can pass for numeric ids, so a fitting heading, and then the first column, count for more.
        found = _matches(column(below, at), matcher)
        return bool(found) and plain_word(header[at]) in ID_HEADINGS, bool(found) and at == 0, found, at == 0

    return header, max(unlabelled, key=likelihood, default=None)


def _read_rows(
    lines: Lines,
    body: range,
    header: list[str] | None,
    own: int | None,
    positions: list[int],
    numbers: NumberReader,
    what: str,
) -> tuple[list[str], Any]:
    labels, first = list[str](), positions[0] if positions else 0
    values = np.full((len(body), len(positions)), np.inf)
    adjacent = positions == list(range(first, first + len(positions)))
    in_bulk = len(body) > BULK_PLACES and adjacent and (own or 0) <= first and len(header or ()) <= positions[-1] + 1

    def parted(number: int, cells: list[Any]) -> tuple[int, list[Any], Any]:
        if adjacent:
            return number, cells, cells[first : first + len(positions)]
        return number, cells, [cells[at] for at in positions if at < len(cells)]

    for block in (body[start : start + BULK_ROWS] for start in range(0, len(body), BULK_ROWS)):
        quick = lines.in_bulk(block, first, numbers) if in_bulk else None
        for number, cells, legs in quick or (parted(*lines.row(position)) for position in block):
            where, width = lines.sheet.at(number), max(len(cells), first + len(legs))
            if width > (expected := len(header) if header else first + len(positions)):
                raise InputError(f"{where}: expected {expected} cells as in the other rows, found {width}")
            if own is None or cells != header:  # which may be repeated on each page
                labels.append(unescaped(cell_text(cells[own])) if own is not None and own < len(cells) else "")
                values[len(labels) - 1, : len(legs)] = leg_values(legs, numbers, partial(_same_place, where), what)
    return labels, values[: len(labels)]


def _same_place(where: str, _: int) -> str:
    return where
