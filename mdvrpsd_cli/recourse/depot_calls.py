"""What a call at a depot adds to a route, and which depot it uses."""

from typing import NamedTuple

import numpy as np

from ..model.distances import Floats, Integers
from ..model.instance import Instance


class DepotCalls(NamedTuple):
    added: Floats
    minutes: Floats  # the depot's service included
    depot: Integers


def depot_calls(instance: Instance, origins: Integers, destinations: Integers) -> DepotCalls:
    """Between each origin and its destination, by way of the depot that adds least. Equal places make a round trip."""
    distances, depots = instance.distances, instance.unloading_places
    added = distances.table(origins, depots) + distances.table(depots, destinations).T
    added -= distances.between(origins, destinations)[:, None]
    nearest = added.argmin(axis=1)
    minutes = instance.travel_time(origins, depots[nearest]) + instance.travel_time(depots[nearest], destinations)
    minutes += (0.0 if instance.depot_service is None else instance.depot_service[nearest]) - instance.travel_time(
        origins, destinations
    )
    return DepotCalls(added.min(axis=1), minutes, depots[nearest].astype(np.int64))
