"""A fleet whose types take different roads, as vans, lorries and bicycles do, and so have matrices of their own.

Such a job has `networks`, and each type has the number of its own. The job's plain `distances` and `durations` are then
the least of any network for each leg, which is what proofs, bounds and the choice of neighbours need. Whatever
measures a route takes `instance.for_vehicle` first.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from ..errors import InputError
from .distances import Distances, Floats
from .fleet import VehicleType

MAX_NETWORKS = 12
MAX_NETWORK_LEGS = 75_000_000  # in all of a job's networks together, which is three of the largest size


@dataclass(frozen=True, eq=False)
class Network:
    """The legs as some vehicles drive them. Its `distances` have a matrix, and its `durations` are minutes or None."""

    distances: Distances
    durations: Floats | None

    def changed(self, change: Callable[[Floats], Floats]) -> "Network":
        """Return the network with the same change made to each of its matrices."""
        assert self.distances.matrix is not None
        distances = replace(self.distances, matrix=change(self.distances.matrix))
        return Network(distances, None if self.durations is None else change(self.durations))


def require_networks(network_count: int, place_count: int) -> None:
    """Refuse a job that would have too many matrices."""
    most = min(MAX_NETWORKS, max(MAX_NETWORK_LEGS // max(place_count, 1) ** 2, 1))
    if network_count > most:
        raise InputError(
            f"the fleet takes {network_count} different sets of roads, but a job of {place_count:,} places may have "
            f"{most}; give types that are much alike the same profile, sizes and speed"
        )


def network_fields(types: Sequence[VehicleType], networks: Sequence[Network]) -> dict[str, Any]:
    """Return the fields that give an instance these types, each with its network. Types may share one."""
    distinct = list(dict.fromkeys(networks))
    first = distinct[0]
    if len(distinct) == 1:
        plain_types = [replace(vehicle_type, network=None) for vehicle_type in types]
        return {"types": plain_types, "distances": first.distances, "durations": first.durations, "networks": ()}

    require_networks(len(distinct), len(_matrix_of(first)))
    numbered = [
        replace(vehicle_type, network=distinct.index(network))
        for vehicle_type, network in zip(types, networks, strict=True)
    ]
    return {"types": numbered, **with_least_legs(distinct)}


def with_least_legs(networks: Sequence[Network]) -> dict[str, Any]:
    """Return an instance's `networks`, with the least of their legs as its `distances` and `durations`."""
    first = networks[0]
    distances = replace(first.distances, matrix=reduce(np.minimum, map(_matrix_of, networks)))
    durations = [network.durations for network in networks if network.durations is not None]
    least_durations = reduce(np.minimum, durations) if durations else None
    return {"distances": distances, "durations": least_durations, "networks": tuple(networks)}


def _matrix_of(network: Network) -> Floats:
    assert network.distances.matrix is not None
    return network.distances.matrix
