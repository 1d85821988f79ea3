"""A large and tidy history, read by whole columns. Anything irregular is left to the careful reader."""

import io
from collections.abc import Callable
from typing import Any

import numpy as np

from ...model.errors import listing
from ...model.estimation import History
from ...model.instance import Instance
from ...model.limits import MAX_HISTORY_CELLS
from ..draft import Draft
from ..text.dates import read_dates
from ..text.id_matching import IdMatcher
from ..text.sheets import open_sheets
from ..text.source import Source
from ..text.spellings import meaning_of
from .layouts import FIELDS, read_visits

LEAST_CELLS, LEAST_BYTES = 60_000, 300_000
SAMPLED_CELLS = 3000
SourceOf = Callable[[Any], Source]


def large_history(given: Any, source_of: SourceOf, instance: Instance | Draft) -> History | None:
    frame = given if hasattr(given, "iloc") else _frame(source_of(given))
    if frame is None or frame.ndim != 2 or frame.size < LEAST_CELLS or (records := _records(frame)) is None:
        return None
    (id_codes, ids), (day_codes, labels), amounts = records
    source = source_of(frame.iloc[: max(SAMPLED_CELLS // frame.shape[1], 3)] if frame is given else given)
    matcher, (dates, guessed) = IdMatcher(source, instance.ids, instance.names), read_dates(labels)
    order, places = sorted(set(dates.values())), [matcher.find(name, quietly=True) for name in ids]
    is_regular = len(order) == len(labels) and not guessed and min(id_codes.min(), day_codes.min()) >= 0
    if (
        not is_regular
        or len(order) * instance.customer_count > MAX_HISTORY_CELLS
        or ((amounts < 0) | (amounts > 1e15)).any()
    ):
        return None
    columns = np.array([-1 if place is None or place >= instance.customer_count else place for place in places])
    rows, ours = np.argsort(np.argsort([dates[label].toordinal() for label in labels])), columns[id_codes] >= 0
    table, cells = (
        np.full((len(order), instance.customer_count), np.nan),
        (rows[day_codes[ours]], columns[id_codes[ours]]),
    )
    table[cells] = amounts[ours]
    if not ours.any() or np.bincount(np.ravel_multi_index(cells, table.shape)).max() > 1:
        return None
    # The careful reader must make the same of the first rows: it knows of units, and of the user's choices.
    sample = source.sibling(frame.iloc[: max(SAMPLED_CELLS // frame.shape[1], 3)], source.path.name)
    sample.notes, row_of = [], dict(zip(labels, rows, strict=True)) | {day: at for at, day in enumerate(order)}
    for customer, visit in read_visits(sample, instance, dated=True):
        row = row_of.get(visit.day, row_of.get(read_dates([visit.day])[0].get(visit.day)))
        if row is None or not np.isclose(
            table[row, customer], np.nan if visit.amount is None else visit.amount, 1e-12, 0, True
        ):
            return None
    if strangers := [str(name) for name, column in zip(ids, columns, strict=True) if column < 0]:
        source.note(f"ignored ids that are not customers of the instance: {listing(strangers)}")
    worked = np.flatnonzero(~np.isnan(table).all(axis=1))
    return History(tuple(str(order[at]) for at in worked), table[worked], tuple(order[at] for at in worked))


def _frame(source: Source) -> Any:
    if source.grid is not None or source.workbook_kind or source.decimal or len(source.content) < LEAST_BYTES:
        return None
    import pandas

    (sheet,) = open_sheets(source)
    titles = next(sheet.rows())[1]
    kinds = {at: "category" for at, title in enumerate(titles) if at == 0 or _field(title) in ("id", "date")}
    options = {"sep": sheet.delimiter, "decimal": "," if sheet.delimiter == ";" else ".", "dtype": kinds}
    try:
        text = io.BytesIO(sheet.text.encode())
        frame = pandas.read_csv(
            text, header=None, skiprows=1, keep_default_na=False, na_values="", low_memory=False, **options
        )
        return frame.set_axis(titles, axis=1)
    except ValueError:
        return None


def _field(title: Any) -> str | None:
    return getattr(meaning_of(str(title), FIELDS), "field", None)


def _records(frame: Any) -> tuple[tuple[Any, list[Any]], tuple[Any, list[Any]], Any] | None:
    """Each visit's id and day, as codes with their values, and its amount."""
    fields = list(map(_field, frame.columns[:30]))
    if all(fields.count(name) == 1 for name in FIELDS[:3]):
        ids, days, amounts = (frame.iloc[:, fields.index(name)] for name in FIELDS[:3])
        coded = [(codes, list(values)) for codes, values in (ids.factorize(), days.factorize())]
        return (coded[0], coded[1], amounts.to_numpy(float)) if amounts.dtype.kind in "fiu" else None
    body = frame.iloc[:, 1:]
    if fields[0] not in ("id", "date") or any(kind.kind not in "fiu" for kind in body.dtypes):
        return None
    rows, columns = np.indices(body.shape).reshape(2, -1)
    down, across = (rows, list(frame.iloc[:, 0])), (columns, list(body.columns))
    return (*((down, across) if fields[0] == "id" else (across, down)), body.to_numpy(float).ravel())
