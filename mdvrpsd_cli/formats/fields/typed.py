"""A cell as the value of a field."""

from typing import Any

from ...model.fields import COUNT, DETAILS, LABEL, MINUTES, MONEY, Field
from ..text.cells import cell_text
from ..text.notation import clock_minutes
from ..text.numbers import NumberReader

Rows = list[tuple[str, dict[str, Any]]]  # where each is, and its filled fields


def typed(field: Field, cell: Any, where: str, numbers: NumberReader, name: str = "") -> Any:
    """`name` is its column's, if that is another."""
    name = name or field.name
    if field.quantity in (LABEL, DETAILS):
        return cell_text(cell) if field.quantity is LABEL else cell
    if field.quantity is MINUTES and (minutes := clock_minutes(cell)) is not None:
        cell = minutes
    read = numbers.price if field.quantity is MONEY else numbers.positive if field.positive else numbers.amount
    value = read(cell, where, name)
    return numbers.count(value, where, name) if field.quantity is COUNT else value
