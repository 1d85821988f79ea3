"""Several orders as one visit, with each field combined by its declared rule."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .distances import Integers
from .fields import Merge, Of
from .fleet import Dimension
from .instance import Instance

# The largest value stands for all when these are merged, which would hold back or promote the other orders.
STRICTER_WHEN_MERGED = ("release", "priority", "late_cost")


def _first_not_blank(values: Sequence[Any]) -> Any:
    return next(filter(None, values), values[0])


def _joined_details(details_by_order: Sequence[dict[str, str]]) -> dict[str, str]:
    """Join the distinct texts that the orders have under each title."""
    texts_by_title: dict[str, list[str]] = {}
    for details in details_by_order:
        for title, text in details.items():
            texts_by_title.setdefault(title, []).append(text)
    return {title: "; ".join(dict.fromkeys(texts)) for title, texts in texts_by_title.items()}


MERGE_RULES: dict[Merge, Callable[[Any], Any]] = {
    Merge.FIRST: _first_not_blank,
    Merge.SUM: sum,
    Merge.ROOT_SUM_OF_SQUARES: lambda values: math.hypot(*values),
    Merge.LARGEST: max,
    Merge.SAME: lambda values: values[0],
    Merge.JOINED: _joined_details,
    Merge.UNION: lambda values: tuple(sorted(set().union(*values))),
}


def merging_keys(instance: Instance) -> list[np.ndarray]:
    """Return columns of numbers, by customer, in which orders must agree if merging is to ask no more of any of them.

    The last column keeps orders that must be served apart from those that may be left out.
    """
    keys: list[np.ndarray] = []
    for field in instance.used_fields:
        if field.merge not in (Merge.SAME, Merge.UNION) and field.name not in STRICTER_WHEN_MERGED:
            continue
        values = getattr(instance, field.attribute)[: instance.customer_count]
        if isinstance(values, tuple):
            codes = {value: code for code, value in enumerate(dict.fromkeys(values))}
            values = [codes[value] for value in values]
        # A field with two numbers a customer, such as a window, gives two columns.
        keys.extend(np.reshape(values, (len(values), -1)).T)
    return [*keys, instance.required]


def merged_customers(instance: Instance, groups: Sequence[Integers], standing_at: Integers) -> Instance:
    """Return the instance with each group as one customer, with the id and location of its member in `standing_at`."""

    def merged(values: Any, rule: Merge) -> list[Any]:
        return [MERGE_RULES[rule]([values[member] for member in group]) for group in groups]

    changes: dict[str, Any] = {}
    for field in instance.used_fields:
        if field.of & Of.CUSTOMER:
            values = getattr(instance, field.attribute)
            of_other_places = values[instance.customer_count :]
            entries = [*merged(values, field.merge), *of_other_places]
            changes[field.attribute] = tuple(entries) if isinstance(values, tuple) else np.array(entries)

    dimensions = []
    for dimension in instance.dimensions:
        delivery = np.array(merged(dimension.delivery, Merge.SUM))
        pickup = np.array(merged(dimension.pickup, Merge.SUM))
        dimensions.append(Dimension(dimension.name, delivery, pickup))
    return replace(instance.only(standing_at), dimensions=tuple(dimensions), **changes)
