"""From an instance and a model to the arrays that compiled code works on."""

import numpy as np
from numpy.typing import NDArray

from ..model.distances import METRICS, Floats
from ..model.instance import TOLERANCE, Instance
from ..model.options import RETURN_RULES, Model
from .chance_table import most_mean_table
from .decorators import record
from .problem import FACTS, MATRIX, PLACE, Problem

NEIGHBOURS = 64
# Up to here a table of distances fits the processor's cache and beats computing them.
TABULATED_PLACES = 600
TABULATED_GEOGRAPHIC_PLACES = 1500
BLOCK_ROWS = 256


def prepare(instance: Instance, model: Model, with_neighbours: bool = True, toll: float = np.inf) -> Problem:
    depot_trips = instance.distances.table(instance.customers, instance.depots)
    depot_trips += instance.distances.table(instance.depots, instance.customers).T
    depot_trips %= toll
    # Half the checker's tolerance, so that rounding never lets through what the checker refuses.
    leeway = 1 + TOLERANCE / 2
    capacity = instance.capacity * leeway
    most_mean, room_step = most_mean_table(capacity, model) if model.random else (np.array([capacity]), 1.0)
    guide_scale = 2 * len(most_mean) / max(most_mean[-1], 1e-9)
    matrix = _matrix(instance)
    facts = record(
        FACTS,
        customers=instance.customer_count,
        depots=len(instance.vehicles),
        rule=RETURN_RULES.index(model.return_rule),
        metric=MATRIX if matrix.size else METRICS.index(instance.distances.metric),
        capacity=capacity,
        pickup_capacity=most_mean[-1],
        max_duration=np.inf if instance.max_duration is None else instance.max_duration * leeway / instance.pace,
        room_step=room_step,
        guide_scale=guide_scale,
        toll=toll,
        random=model.random,
        mixed_loads=instance.delivery.any() and instance.pickup.any(),
        triangular=instance.distances.matrix is None,
    )
    guide = np.searchsorted(most_mean, (np.arange(2 * len(most_mean) + 2) - 1e-6) / guide_scale)
    return Problem(
        facts=facts,
        places=_places(instance, depot_trips.min(axis=1)),
        matrix=matrix,
        neighbours=np.ascontiguousarray(_neighbours(instance) if with_neighbours else np.zeros((0, 0)), np.uint32),
        near_depots=np.ascontiguousarray(instance.depots[depot_trips.argsort(axis=1, kind="stable")], np.uint32),
        most_mean=most_mean,
        need_guide=np.minimum(guide, len(most_mean) - 1).astype(np.uint32),
    )


def _places(instance: Instance, depot_trips: Floats) -> NDArray[np.void]:
    count = instance.customer_count
    places = np.zeros(len(instance.ids), PLACE)
    if instance.distances.matrix is None:
        places["x"], places["y"], places["z"] = instance.distances.points.T
    places["delivery"][:count], places["pickup"][:count] = instance.delivery, instance.pickup
    places["service"][:count] = instance.service / instance.pace
    places["depot_trip"][:count] = depot_trips
    places["fleet"][count:] = instance.fleet
    return places


def _matrix(instance: Instance) -> Floats:
    distances, everywhere = instance.distances, np.arange(len(instance.ids))
    if distances.matrix is not None:
        return np.require(distances.matrix, float, ("C", "W"))
    if len(everywhere) <= (TABULATED_GEOGRAPHIC_PLACES if distances.geographic else TABULATED_PLACES):
        return distances.table(everywhere, everywhere)
    return np.zeros((0, 0))


def _neighbours(instance: Instance) -> NDArray[np.intp]:
    count, distances = instance.customer_count, instance.distances
    wanted = min(NEIGHBOURS, count - 1)
    if distances.matrix is None and count > TABULATED_PLACES:
        from scipy.spatial import KDTree

        points = distances.points[:count]
        found = KDTree(points).query(points, wanted + 1)[1]
        # Among customers at one spot, a customer need not come first in its own list, nor appear at all.
        others_first = np.argsort(found == instance.customers[:, None], axis=1, kind="stable")
        return np.take_along_axis(found, others_first[:, :wanted], axis=1)
    blocks = []
    for rows in np.array_split(instance.customers, -(-count // BLOCK_ROWS)):
        apart = np.minimum(distances.table(rows, instance.customers), distances.table(instance.customers, rows).T)
        apart[np.arange(len(rows)), rows] = np.inf
        nearest = np.sort(np.argpartition(apart, wanted, axis=1)[:, :wanted], axis=1)
        order = np.take_along_axis(apart, nearest, axis=1).argsort(axis=1, kind="stable")
        blocks.append(np.take_along_axis(nearest, order, axis=1))
    return np.concatenate(blocks)
