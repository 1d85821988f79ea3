"""Cutting an instance's fields down to some of its customers."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .distances import Integers
from .fields import FIELDS, Of
from .flat_instance import FlatInstance
from .fleet import Dimension


def subset_fields(
    instance: FlatInstance, customers: Integers, copied: Sequence[int] = (), before: int | None = None
) -> dict[str, Any]:
    """Return the fields that change if only these customers are kept, in this order, with every depot and site.

    The places that are `copied` are put before this place of the result, and by default before the sites. They get
    only the fields that any place has.
    """
    other_places = np.arange(len(instance.delivery), len(instance.ids))
    places = np.append(customers, other_places).astype(np.intp)
    customers = places[: len(customers)]
    first_site = len(places) - instance.sites
    places = np.insert(places, first_site if before is None else before, np.array(copied, np.intp))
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
    changes["networks"] = tuple(network.changed(lambda matrix: matrix[legs]) for network in instance.networks)
    changes["dimensions"] = tuple(
        Dimension(dimension.name, dimension.delivery[customers], dimension.pickup[customers])
        for dimension in instance.dimensions
    )
    changes["ids"] = _select(instance.ids, places)
    changes["file_order"] = None
    if instance.depot_service is not None and before is None:
        changes["depot_service"] = np.insert(instance.depot_service, first_site - len(customers), np.zeros(len(copied)))
    return changes


def _select(values: Any, entries: Any) -> Any:
    """Return these entries of a tuple or an array. None stays None."""
    if values is None:
        return None
    if isinstance(values, tuple):
        return tuple(values[entry] for entry in entries)
    return values[entries]
