"""Legs that cannot be driven, which are infinite in a matrix. A plan never has one, and recourse goes round it."""

from dataclasses import replace

import numpy as np

from .distances import Booleans, Floats, Integers
from .instance import Instance
from .networks import Network, with_least_legs


def unreachable(instance: Instance) -> tuple[Integers, Integers]:
    """Return the places that no depot leads to, and those that lead to no depot."""
    matrix = instance.distances.matrix
    assert matrix is not None
    is_open = np.isfinite(matrix)
    return _never_reached(is_open, instance.depots), _never_reached(is_open.T, instance.depots)


def _never_reached(is_open: Booleans, origins: Integers) -> Integers:
    """Return the places that a breadth-first search from the origins does not reach."""
    reached = np.zeros(len(is_open), bool)
    frontier = origins
    while len(frontier):
        reached[frontier] = True
        frontier = np.flatnonzero(is_open[frontier].any(axis=0) & ~reached)
    return np.flatnonzero(~reached)


def with_ways_round(instance: Instance, toll: float = 0.0) -> Instance:
    """Replace each closed leg by the shortest open way that passes a depot, and add the toll to its distance."""
    if not instance.has_closed_legs:
        return instance

    networks = []
    for view in instance.by_network:
        assert view.distances.matrix is not None
        distances = replace(view.distances, matrix=_opened(view.distances.matrix, instance.depots, toll))
        durations = None if view.durations is None else _opened(view.durations, instance.depots, toll=0.0)
        networks.append(Network(distances, durations))
    if instance.networks:
        return replace(instance, allowed=_allowed_by_roads(instance), **with_least_legs(networks))
    return replace(instance, distances=networks[0].distances, durations=networks[0].durations)


def _allowed_by_roads(instance: Instance) -> tuple[tuple[str, ...], ...] | None:
    """Return by customer the types that may come, less those whose roads do not lead there and back.

    No way round helps those, so they must stay away once the closed legs are gone.
    """
    is_cut_off = np.zeros((len(instance.ids), len(instance.networks)), bool)
    for number, view in enumerate(instance.by_network):
        is_cut_off[np.concatenate(unreachable(view)), number] = True

    types = instance.vehicle_types
    by_type = is_cut_off[: instance.customer_count, [vehicle_type.network or 0 for vehicle_type in types]]
    may_come = ~(by_type | instance.barred)
    narrowed = np.flatnonzero(by_type.any(axis=1) & may_come.any(axis=1))
    if not len(narrowed):
        return instance.allowed

    allowed = list(instance.allowed or [()] * instance.customer_count)
    for customer in narrowed:
        allowed[customer] = tuple(str(types[number].name) for number in np.flatnonzero(may_come[customer]))
    return tuple(allowed)


def longest_plan(matrix: Floats) -> float:
    """Return more than any plan drives on open legs, since a plan has at most two legs for each place."""
    longest_leg = float(np.max(matrix, where=np.isfinite(matrix), initial=0))
    return 2 * len(matrix) * longest_leg + 1


def _opened(matrix: Floats, depots: Integers, toll: float) -> Floats:
    """Return a matrix with no closed leg. One that has no way round becomes longer than any plan."""
    origins, destinations = np.nonzero(np.isinf(matrix))
    backwards = np.ascontiguousarray(matrix.T)

    shortest = np.full(len(origins), longest_plan(matrix))
    for depot in depots:
        to_depot = _lengths_from(backwards, depot)[origins]
        from_depot = _lengths_from(matrix, depot)[destinations]
        np.minimum(shortest, to_depot + from_depot, out=shortest)

    opened = matrix.copy()
    opened[origins, destinations] = shortest + toll
    return opened


def _lengths_from(matrix: Floats, origin: int) -> Floats:
    """Return how far each place is from the origin: directly if that leg is open, and else by the shortest way.

    This is Bellman and Ford's method, in which each round goes on only from the places that just came nearer.
    """
    lengths = matrix[origin].copy()
    cut_off = np.flatnonzero(np.isinf(lengths))
    came_nearer = np.flatnonzero(np.isfinite(lengths))
    while len(came_nearer) and len(cut_off):
        ways = (lengths[came_nearer, None] + matrix[np.ix_(came_nearer, cut_off)]).min(axis=0)
        is_shorter = ways < lengths[cut_off]
        came_nearer = cut_off[is_shorter]
        lengths[came_nearer] = ways[is_shorter]
    return lengths
