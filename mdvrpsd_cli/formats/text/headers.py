"""Finding a table under its title, and reading its rows by field."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from ...model.errors import InputError, OptionsNeededError, listing
from .cells import MergedCell, UnreadableCell, cell_text, column
from .column_choices import ColumnChoices
from .dates import read_dates
from .numbers import NumberReader, readings
from .sheets import Sheet
from .source import Source
from .spellings import COMPOUND, EXACT, Meaning, meaning_of, split_measure, with_measure
from .units import NO_UNIT, UNITS, plain_word, split_cell, unit_in

ROWS_ABOVE_HEADER = 30
MOST_COLUMNS = 500  # a wider row is a matrix's
LABEL_FIELDS = ("id", "type", "name", "date", "from", "to", "route", "vehicle", "depot")
SHARED_WHEN_MERGED = (*LABEL_FIELDS, "earliest", "latest", "window", "capacity", "x", "y", "lat", "lon")
TOTAL_WORDS = ("total", "totals", "sum", "grand total", "合计", "总计")
CHOSEN = EXACT - 1
YIELDING = ("needs", "has", "allowed", "speed")  # of two such columns the second is left over, as it always was


@dataclass(frozen=True)
class SheetTable:
    """A sheet's rows below its header. By field: `columns` has its position, and `meanings` its rank and unit."""

    sheet: Sheet
    header_row: int
    header: list[str]
    columns: dict[str, int]
    meanings: dict[str, Meaning]
    doubted: tuple[int, ...] = ()  # the columns that were left out with a warning

    def title(self, field: str) -> str:
        return self.header[self.columns[field]]

    def unit(self, field: str) -> str:
        return self.meanings[field].unit if field in self.columns else ""

    def renamed(self, names: dict[str, str | None]) -> "SheetTable":
        """A field renamed to None is dropped."""
        kept = {old: new for old in self.columns if (new := names.get(old, old))}
        columns = {new: self.columns[old] for old, new in kept.items()}
        return replace(self, columns=columns, meanings={new: self.meanings[old] for old, new in kept.items()})

    def reading(self, at: int, field: str, unit: str = "") -> "SheetTable":
        """With one more column, that was judged by its values."""
        meaning = Meaning(field, COMPOUND, unit)
        return replace(self, columns=self.columns | {field: at}, meanings=self.meanings | {field: meaning})

    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        for number, cells in self.sheet.rows():
            repeats_header = len(cells) == len(self.header) and [cell_text(cell) for cell in cells] == self.header
            is_comment = len(cells) == 1 and str(cells[0]).startswith("# ")
            if number > self.header_row and not is_comment and not (repeats_header and self.header_row >= 0):
                yield number, cells

    def sample(self, at: int, most: int = 500) -> list[Any]:
        """The filled cells of a column's first rows."""
        return [cell for cell in column([cells for _, cells in islice(self.rows(), most)], at) if cell != ""]

    def other_cells(self, most: int) -> dict[str, dict[str, str]]:
        """By each row's place in the file: what it has under the headers that mean no field."""
        others = [(at, title) for at, title in enumerate(self.header) if title and at not in self.columns.values()]
        return {
            self.sheet.at(number): {
                title: cell_text(cells[at]).removesuffix(" 00:00:00")
                for at, title in others[:most]
                if at < len(cells) and cells[at] != "" and type(cells[at]) is not UnreadableCell
            }
            for number, cells in (self.rows() if others else ())
        }

    def records(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each row's place in the file, and its filled fields."""
        for number, cells in self.rows():
            where = self.sheet.at(number)
            if len(cells) > len(self.header) and self.sheet.title is None:
                raise InputError(
                    f"{where}: expected {len(self.header)} cells as in the header, found {len(cells)}; "
                    f"put quotes round any value that contains '{self.sheet.delimiter}'"
                )
            if len(cells) > len(self.header):
                self.sheet.source.note("cells to the right of the last header are ignored")
            filled = {name: cells[at] for name, at in self.columns.items() if at < len(cells) and cells[at] != ""}
            labels = [filled[name] for name in LABEL_FIELDS if name in filled] or cells[:1]
            if len(labels) == 1 and str(labels[0]).lower().rstrip(":") in TOTAL_WORDS:
                self.sheet.source.note(f"the row '{labels[0]}' is taken for totals, and ignored")
            elif filled or not self.columns:
                yield where, {name: _readable(cell, name, where) for name, cell in filled.items()}

    def report_columns(self, others_are_kept: bool = False) -> None:
        guessed = [name for name in self.columns if self.meanings[name].rank >= COMPOUND]
        if guessed:
            self.sheet.source.note(
                "columns: " + ", ".join(f"'{self.title(name)}' is read as {name}" for name in guessed)
            )
        if ignored := [title for at, title in enumerate(self.header) if title and at not in self.columns.values()]:
            kept = " (shown on the drivers' sheets, but not planned with)" * others_are_kept
            self.sheet.source.note(f"ignored columns: {listing(ignored, 30)}{kept}")


def _readable(cell: Any, field: str, where: str) -> Any:
    if isinstance(cell, MergedCell) and split_measure(field)[0] in SHARED_WHEN_MERGED:
        return cell.value
    if isinstance(cell, UnreadableCell):
        raise InputError(f"{where}: {field} is {cell.trouble}")
    return cell


def find_table(sheet: Sheet, fields: Collection[str], enough: Callable[[Collection[str]], bool]) -> SheetTable | None:
    """The table under the first row whose recognised headers are `enough`."""
    choices = sheet.source.choices
    for above, (number, cells) in enumerate(islice(sheet.rows(), ROWS_ABOVE_HEADER)):
        if len(cells) > MOST_COLUMNS:
            return None
        header = [cell_text(cell) for cell in cells]
        if not above and is_all_numbers(cells) and choices.pairs:  # no header: columns go by their numbers
            number, header = -1, [str(at + 1) for at in range(len(cells))]
        claims = _claims(header, fields, choices)
        if not enough(claims) or (len(header) < 2 and _widest(sheet) > 1):
            continue
        best = {name: claim for name, rivals in claims.items() if (claim := _winner(sheet, number, header, rivals))}
        choices.mark_used(header, fields)
        if above:
            sheet.source.note(
                f"the header is on {'line' if sheet.title is None else 'row'} {number}; what is above it is ignored"
            )
        columns, meanings = ({name: claim[part] for name, claim in best.items()} for part in (1, 0))
        return _past_units_row(SheetTable(sheet, number, header, columns, meanings), above + 1)
    return None


def is_all_numbers(cells: list[Any]) -> bool:
    return all(cell == "" or readings(cell_text(cell)) for cell in cells)


def _widest(sheet: Sheet) -> int:
    return max(len(cells) for _, cells in islice(sheet.rows(), ROWS_ABOVE_HEADER))


def _claims(header: list[str], fields: Collection[str], choices: ColumnChoices) -> dict[str, list[Any]]:
    """By field: the (meaning, position) of each column that could be it, best first."""
    claims: dict[str, list[Any]] = {}
    chosen = choices.within(header, fields)
    for name, at in chosen.items():
        if at is not None:
            unit = choices.unit(name, header, at)
            claims[name] = [(Meaning(name, CHOSEN, unit), at)]
    taken = {*chosen.values(), *choices.ignored_in(header)}
    for at, title in enumerate(header):
        meaning = meaning_of(title, fields) if title and at not in taken else None
        if meaning and meaning.field not in chosen:
            claims.setdefault(meaning.field, []).append((meaning, at))
    return {name: sorted(rivals, key=lambda claim: (claim[0].rank, claim[1])) for name, rivals in claims.items()}


def _winner(sheet: Sheet, row: int, header: list[str], rivals: list[Any]) -> Any:
    (meaning, at), (second, other) = rivals[0], rivals[:2][-1]
    rivalry = f"the columns '{header[at]}' and '{header[other]}' both mean {meaning.field}"
    if at == other or meaning.rank == CHOSEN or (meaning.rank >= COMPOUND and meaning.field in ("name", "type")):
        return rivals[0]
    if meaning.field in YIELDING:
        return rivals[0]
    if second.rank < COMPOUND and (second.rank == meaning.rank or meaning.field not in ("id", "name", "type")):
        title = at + 1 if header[at] == header[other] else header[at]
        raise OptionsNeededError(f"{sheet.at(row)}: {rivalry}; say which", "--column", f"{meaning.field}={title}")
    if second.rank == meaning.rank:
        sheet.source.warn(f"{rivalry}, so neither is read; choose with --column {meaning.field}=HEADER")
        return None
    return rivals[0]


def _past_units_row(table: SheetTable, position: int) -> SheetTable:
    """A row right under the header with only bracketed or well-known units belongs to the header."""

    def is_unit(text: str) -> bool:
        bracketed = text[:1] + text[-1:] in ("()", "[]") and (unit_in(text) in UNITS or not any(map(str.isdigit, text)))
        return bracketed or plain_word(text) in UNITS or plain_word(text) in NO_UNIT

    number, cells = next(islice(table.sheet.rows(), position, None), (0, []))
    if not cells or not all(is_unit(cell_text(cell)) for cell in cells):
        return table
    table.sheet.source.note(f"row {number} is taken for the columns' units")
    units = {name: unit_in(str(cells[at])) for name, at in table.columns.items() if at < len(cells) and cells[at]}
    for name, unit in units.items():
        if (stated := UNITS.get(table.unit(name))) and UNITS.get(unit, stated) != stated:
            raise InputError(
                f"{table.sheet.at(number)}: '{table.title(name)}' is said here to be in {unit}; keep one unit"
            )
    units = {name: unit for name, unit in units.items() if table.unit(name) not in UNITS}
    meanings = {name: meaning._replace(unit=units.get(name, meaning.unit)) for name, meaning in table.meanings.items()}
    table = replace(table, header_row=number, meanings=meanings)
    return table.renamed({name: with_measure(name, unit) for name, unit in units.items()})


def has_any_of(needed: Sequence[Collection[str]]) -> Callable[[Collection[str]], bool]:
    return lambda seen: any(set(wanted) <= {split_measure(name)[0] for name in seen} for wanted in needed)


def require_table(source: Source, sheets: list[Sheet], fields: Collection[str], *needed: Collection[str]) -> SheetTable:
    """The one table that a file is expected to hold. It must have all the fields of one of the `needed` sets."""

    found = [table for sheet in sheets if (table := find_table(sheet, fields, has_any_of(needed)))]
    if len(found) > 1:
        raise InputError(
            f"{source.path}: sheets '{found[0].sheet.title}' and '{found[1].sheet.title}' both fit; keep one"
        )
    if found:
        return found[0]
    raise _lack_of(source, sheets, fields, needed[0])


def _lack_of(source: Source, sheets: list[Sheet], fields: Collection[str], needed: Collection[str]) -> InputError:
    header = likeliest_header(sheets)
    claims = _claims(header[:MOST_COLUMNS], fields, source.choices)
    taken = [rivals[0][1] for rivals in claims.values()]
    missing = [name for name in needed if name not in {split_measure(seen)[0] for seen in claims}]
    cause = f"{source.path}: no column for {', '.join(missing)}. Its columns are {listing(header, 30)}."
    rows = [cells for sheet in sheets[:1] for _, cells in islice(sheet.rows(), ROWS_ABOVE_HEADER)]
    below = next((rows[at + 1 :] for at, cells in enumerate(rows) if list(map(cell_text, cells)) == header), [])
    spare, flags = [at for at, title in enumerate(header) if title and at not in taken], list[str]()
    for name in missing:
        fitting = [at for at in spare if _could_be(name, column(below, at))]
        if not fitting or len(fitting) > len(missing):
            remedy = " ".join(f"--column {name}=HEADER" for name in missing)
            return InputError(f"{cause} It needs a header row with {', '.join(needed)}; or name them: {remedy}")
        flags += ["--column", f"{name}={header[fitting[0]]}"]
        spare.remove(fitting[0])
    return OptionsNeededError(cause, *flags)


def _could_be(field: str, cells: list[Any]) -> bool:
    """Whether these values fit the field."""
    cells = [cell for cell in cells if cell != ""]
    numbers = [value for cell in cells for value in list(readings(cell_text(split_cell(cell)[0])).values())[:1]]
    are_dates = len(read_dates(cells)[0]) == len(set(cells))
    if field == "date":
        return bool(cells) and are_dates
    if field in LABEL_FIELDS:
        return bool(cells) and not are_dates and all(value.is_integer() for value in numbers)
    return 0 < len(numbers) >= 0.8 * len(cells) and min(numbers) >= -1


def likeliest_header(sheets: list[Sheet]) -> list[str]:
    """The first of the widest rows at the top."""
    top = [cells for sheet in sheets for _, cells in islice(sheet.rows(), ROWS_ABOVE_HEADER)]
    return [cell_text(cell) for cell in max(top, key=len, default=[])]


def table_numbers(tables: list[SheetTable], fields: Collection[str]) -> NumberReader:
    """A reader for the numbers in these fields. Semicolons go with decimal commas, so there 1.234 is in doubt."""

    def cells() -> Iterator[Any]:
        for table in tables:
            positions = [at for name, at in table.columns.items() if split_measure(name)[0] in fields]
            yield from (row[at] for _, row in table.rows() for at in positions if at < len(row))

    sheet = tables[0].sheet
    return NumberReader(cells, sheet.source.decimal, usual_point=sheet.delimiter != ";")
