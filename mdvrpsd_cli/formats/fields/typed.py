"""Reads one cell as the value of a field, and writes a value as a cell."""

import math
import re
from typing import Any

from ...model.errors import InputError
from ...model.job.fields import CLOCK, COUNT, DETAILS, LABEL, MINUTES, MONEY, WORDS, Field
from ...model.limits import MAX_MINUTE_PRICE
from ..text.cells import cell_text
from ..text.notation import clock_minutes, time_cell
from ..text.numbers import NumberReader

Cells = dict[str, Any]  # The filled cells of one row, by the name of their field.
Rows = list[tuple[str, Cells]]  # Each row's place in its file, and its cells.

WORD_SEPARATOR = re.compile("[,;|，、；\n]")
# Python writes a tuple or a set of words so.
QUOTED_COLLECTION = re.compile(r"""[({]\s*(["'].*)[)}]""", re.DOTALL)
# People write these in a list of words to say that it is empty.
NO_WORDS = ("none", "no", "all", "any", "n/a", "-", "–", "—")
MINUTE_PRICES = ("late_cost", "overtime_cost")


def field_value(field: Field, cell: Any, where: str, numbers: NumberReader, column: str = "") -> Any:
    """Return the cell as a value of this field. Messages name the `column`, if it is not called as the field is."""
    column = column or field.name
    if field.words:
        meanings = dict(field.words)
        word = cell_text(cell).casefold()
        if word in meanings:
            return meanings[word]
        if field.quantity is LABEL:
            raise InputError(f"{where}: {column} is '{cell}'; give {_usual_word(field)}, or leave it blank")

    if field.quantity is WORDS:
        return words_in(cell)
    if field.quantity is LABEL:
        return cell_text(cell)
    if field.quantity is DETAILS:
        return cell
    return _number(field, cell, where, numbers, column)


def _number(field: Field, cell: Any, where: str, numbers: NumberReader, column: str) -> float:
    if field.quantity is MINUTES:
        minutes = clock_minutes(cell)
        if minutes is not None:
            cell = minutes

    if field.quantity is MONEY:
        value = numbers.price(cell, where, column)
    elif field.positive:
        value = numbers.positive(cell, where, column)
    else:
        value = numbers.amount(cell, where, column)
    if field.name in MINUTE_PRICES and value > MAX_MINUTE_PRICE:
        raise InputError(
            f"{where}: {column} is {value:g} a minute, over the limit of {MAX_MINUTE_PRICE:,.0f}; "
            "lower it, or leave it blank to allow no delay"
        )
    return numbers.count(value, where, column) if field.quantity is COUNT else value


def words_in(cell: Any) -> tuple[str, ...]:
    """Return the distinct words that a cell such as "fridge; tail lift" lists, sorted."""
    parts = cell if isinstance(cell, list | tuple | set) else _parts_of(cell_text(cell))
    words = set()
    for part in parts:
        unquoted = cell_text(part).strip(" '\"")
        word = " ".join(unquoted.split())
        if word and word.casefold() not in NO_WORDS:
            words.add(word)
    return tuple(sorted(words))


def _parts_of(text: str) -> list[str]:
    collection = QUOTED_COLLECTION.fullmatch(text)
    return WORD_SEPARATOR.split(collection[1] if collection else text.strip("[]"))


def as_cell(field: Field, value: Any, clock: bool) -> Any:
    """Return the cell that reads back as this value. With `clock`, times are written as times of day."""
    if field.quantity is CLOCK:
        return time_cell(value, clock)
    if field.quantity is WORDS:
        return ", ".join(value)
    if value == math.inf and field.words:
        return _usual_word(field)
    return value


def _usual_word(field: Field) -> str:
    word, _ = field.words[0]
    return word
