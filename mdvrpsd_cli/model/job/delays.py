"""Giving a job the terms of lateness and overtime that the model's options state."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..options import LATENESS_OPTIONS, OVERTIME_OPTIONS, Model
from .distances import Floats
from .fields import PLACE_FIELDS
from .instance import Instance

BLANKS = {field.name: field.default for field in PLACE_FIELDS if field.name in LATENESS_OPTIONS}


def with_delay_options(instance: Instance, model: Model) -> Instance:
    """Return the instance with the model's terms of lateness and overtime. Call it wherever a job's model is settled.

    Those of lateness go to the customers that have none of their own, and those of overtime to every vehicle. They take
    the place of any that an earlier call gave.
    """
    earlier = dict(instance.delay_options)
    options = {name: value for name, value in model.delay_options.items() if value != earlier.get(name)}
    if not options:
        return instance

    changes: dict[str, Any] = {
        name: _filled_in(instance, name, options[name], earlier.get(name))
        for name in LATENESS_OPTIONS
        if name in options
    }
    if instance.whole is not None:
        changes["whole"] = with_delay_options(instance.whole, model)
    instance = replace(instance, delay_options=tuple((earlier | options).items()), **changes)

    overtime: dict[str, Any] = {name: options[name] for name in OVERTIME_OPTIONS if name in options}
    if not overtime:
        return instance
    return instance.with_types([replace(vehicle, **overtime) for vehicle in instance.vehicle_types])


def _filled_in(instance: Instance, name: str, value: float, earlier_value: float | None) -> Floats | None:
    """Return a field of the customers with this value in its blanks, or None if it then says nothing."""
    blank = BLANKS[name]
    values = getattr(instance, name)
    if values is None:
        values = np.full(instance.customer_count, blank)
    values = np.where((values == blank) | (values == earlier_value), value, values)
    return values if (values != blank).any() else None
