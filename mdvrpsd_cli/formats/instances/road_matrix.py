"""Road distances labelled by id: a square, or from/to/distance rows."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from ...model.distances import Floats
from ...model.errors import InputError
from ...model.instance import Instance
from ...model.limits import require_places
from ..text.headers import ROWS_ABOVE_HEADER, SPELLINGS, SheetTable, find_table, plain_word, table_numbers
from ..text.id_matching import IdMatcher, listing
from ..text.numbers import NumberReader
from ..text.sheets import Row, Sheet, cell_text, open_sheets
from ..text.source import Source

PAIR_FIELDS = ("from", "to", "distance")
ID_HEADINGS = {"fromto", *SPELLINGS["id"].split(), *SPELLINGS["from"].split()}
KILOMETRES_A_UNIT = {"m": 1e-3, "metres": 1e-3, "meters": 1e-3, "米": 1e-3, "mi": 1.609344, "miles": 1.609344}


def read_road_matrix(source: Source, instance: Instance) -> Floats:
    require_places(len(instance.ids), str(source.path), matrix=True)
    if source.grid is not None and source.grid.header is None:
        ids = [instance.ids[place] for place in instance.file_order or range(len(instance.ids))]
        if {len(source.grid.body), *map(len, source.grid.body)} != {len(ids)}:
            raise InputError(f"{source.path}: expected {len(ids)} rows and columns, one for each place")
        source.note("it has no ids, so its rows and columns are taken in the order of the places' rows")
        body = [[name, *row] for name, row in zip(ids, source.grid.body, strict=True)]
        source.grid = source.grid._replace(header=["", *ids], body=body)
    reader = _MatrixReader(source, instance)
    for sheet in open_sheets(source):
        if table := find_table(sheet, PAIR_FIELDS, lambda seen: len(seen) == 3):
            reader.read_pairs(table)
        elif not reader.read_square(sheet):
            continue
        return reader.complete()
    raise InputError(
        f"{source.path}: expected a square with the ids along its first row and column, "
        "or the columns from, to and distance"
    )


def road_matrix_rows(instance: Instance) -> list[list[Any]]:
    everywhere = np.arange(len(instance.ids))
    rows = ([name, *instance.distances.between(place, everywhere).tolist()] for place, name in enumerate(instance.ids))
    return [["id", *instance.ids], *rows]


class _MatrixReader:
    def __init__(self, source: Source, instance: Instance) -> None:
        self.source, self.ids, self.matcher = source, instance.ids, IdMatcher(instance, source)
        self.matrix = np.full((len(self.ids), len(self.ids)), np.nan)
        self.strangers: dict[str, None] = {}

    def place(self, cell: Any) -> int | None:
        found = self.matcher.find(cell)
        if found is None:
            self.strangers[cell_text(cell)] = None
        return found

    def read_pairs(self, table: SheetTable) -> None:
        table.report_ignored()
        numbers, factor = table_numbers([table], ("distance",)), KILOMETRES_A_UNIT.get(table.units["distance"], 1)
        if factor != 1:
            self.source.note(f"distances in '{table.units['distance']}' were converted to km")
        for where, cells in table.records():
            if "from" not in cells or "to" not in cells:
                raise InputError(f"{where}: an id is missing; fill in both from and to")
            origin, destination = self.place(cells["from"]), self.place(cells["to"])
            if origin is None or destination is None or origin == destination:
                continue
            pair = f"the distance from {self.ids[origin]} to {self.ids[destination]}"
            value, earlier = (
                factor * numbers.amount(cells.get("distance", ""), where, pair),
                self.matrix[origin, destination],
            )
            if earlier == earlier != value:
                raise InputError(f"{where}: {pair} was already given as {earlier:g}; keep one")
            self.matrix[origin, destination] = value

    def read_square(self, sheet: Sheet) -> bool:
        top = list(islice(sheet.rows(), ROWS_ABOVE_HEADER))
        counts = [len({self.matcher.find(cell) for cell in cells} - {None}) for _, cells in top]
        # With numeric ids a row of distances can pass for the header, so the first near-complete row is taken.
        at = next(
            (at for at, count in enumerate(counts) if count >= max(min(2, len(self.ids)), 0.6 * max(counts))), None
        )
        if at is None:
            return False
        header_row, header = top[at]
        below = [cells for _, cells in top[at + 1 :]]
        # Some programs leave out the corner cell, which shifts the header one column to the left.
        cornerless = self.matcher.find(header[0]) is not None and any(len(cells) > len(header) for cells in below)
        labels = ["", *header] if cornerless else header
        own = self._column_of_ids(labels, below)
        places = [self.place(label) if label != "" and at != own else None for at, label in enumerate(labels)]
        columns = self._distinct(places, sheet.at(header_row))

        def body() -> Iterator[Row]:
            return (row for row in sheet.rows() if row[0] > header_row and row[1] != header and len(row[1]) > own)

        numbers = NumberReader(
            lambda: (cell for _, cells in body() for at, cell in enumerate(cells) if at != own),
            self.source.decimal,
            usual_point=sheet.delimiter != ";",
        )
        origins: list[int | None] = []
        for number, cells in body():
            origins.append(self.place(cells[own]))
            self._read_row(origins[-1], columns, cells, numbers, sheet.at(number))
        self._distinct(origins, str(self.source.path))
        return True

    def _column_of_ids(self, labels: list[Any], rows: list[list[Any]]) -> int:
        """Among the columns that no id heads, the one that holds the ids."""
        unlabelled = [at for at, label in enumerate(labels) if self.matcher.find(label) is None]
        # Whole distances can pass for numeric ids, so a fitting heading, and then the first column, count for more.
        headed = [at for at in unlabelled if labels[at] == "" or plain_word(labels[at]) in ID_HEADINGS]
        found = {at: {self.matcher.find(cells[at]) for cells in rows if at < len(cells)} - {None} for at in unlabelled}
        return max(
            unlabelled,
            key=lambda at: (bool(found[at]) and at in headed, at == 0 and bool(found[at]), len(found[at])),
            default=0,
        )

    def _read_row(
        self, origin: int | None, columns: list[int | None], cells: list[Any], numbers: NumberReader, where: str
    ) -> None:
        if len(cells) > len(columns):
            raise InputError(f"{where}: expected {len(columns)} cells as in the header, found {len(cells)}")
        if origin is not None:
            pairs = [
                (to, cell) for to, cell in zip(columns, cells, strict=False) if to not in (None, origin) and cell != ""
            ]
            values = numbers.amounts([cell for _, cell in pairs], where, f"a distance from {self.ids[origin]}")
            self.matrix[origin, np.array([to for to, _ in pairs], np.intp)] = values

    def _distinct(self, places: list[int | None], where: str) -> list[int | None]:
        known = [place for place in places if place is not None]
        for place in np.flatnonzero(np.bincount(np.array(known, np.intp)) > 1)[:1]:
            raise InputError(f"{where}: id {self.ids[place]} appears twice; keep one")
        return places

    def complete(self) -> Floats:
        np.fill_diagonal(self.matrix, 0)
        missing = np.isnan(self.matrix)
        unknown = f"ids that are not in the instance: {listing(list(self.strangers))}" if self.strangers else ""
        if missing.any():
            origin, destination = divmod(int(missing.argmax()), len(self.ids))
            raise InputError(
                f"{self.source.path}: no distance from {self.ids[origin]} to {self.ids[destination]} "
                f"({missing.sum()} missing in all); give every pair, in both directions"
                + (f". It has {unknown}" if unknown else "")
            )
        if unknown:
            self.source.note(f"ignored {unknown}")
        return self.matrix
