"""Cutting an instance's fields down to some of its customers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .distances import Integers
from .fields import FIELDS, Of
from .flat_instance import FlatInstance
from .fleet import Dimension


def subset_fields(instance: FlatInstance, customers: Integers, positions: Sequence[int] = ()) -> dict[str, Any]:
    """Return the fields that change if only these customers are kept, in this order, with every depot and site.

    Copies of the places in `positions` are put before the sites.
    """
    other_places = np.arange(len(instance.delivery), len(instance.ids))
    depot_count = len(other_places) - instance.sites
    places = np.concatenate([customers, other_places[:depot_count], positions, other_places[depot_count:]])
    places = places.astype(np.intp)
    customers = places[: len(customers)]
    legs = np.ix_(places, places)

    kept_entries = {Of.CUSTOMER: customers, Of.PLACE: places, Of.LEG: legs}
    changes = {
        field.attribute: _select(getattr(instance, field.attribute), kept_entries[field.of])
        for field in FIELDS
        if field.of in kept_entries
    }

    distances = instance.distances
    changes["distances"] = replace(
        distances, coordinates=_select(distances.coordinates, places), matrix=_select(distances.matrix, legs)
    )
    changes["dimensions"] = tuple(
        Dimension(dimension.name, dimension.delivery[customers], dimension.pickup[customers])
        for dimension in instance.dimensions
    )
    changes["ids"] = _select(instance.ids, places)
    changes["file_order"] = None
    if instance.depot_service is not None:
        changes["depot_service"] = np.insert(instance.depot_service, depot_count, np.zeros(len(positions)))
    return changes


def _select(values: Any, entries: Any) -> Any:
    """Return these entries of a tuple or an array. None stays None."""
    if values is None:
        return None
    if isinstance(values, tuple):
        return tuple(values[entry] for entry in entries)
    return values[entries]
