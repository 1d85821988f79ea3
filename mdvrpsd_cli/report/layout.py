"""Where places go on a flat picture, and the colours of routes."""

import numpy as np

from ..model.closed_legs import with_ways_round
from ..model.distances import Floats
from ..model.instance import Instance
from ..model.plan import Plan

PALETTE = ("#1f6fb2", "#d9590b", "#23873a", "#c42f5c", "#6f4bb8", "#8a5a2b", "#0b8f9c", "#b08900", "#d45fc0", "#53616f")
LANDMARKS = 400


def positions(instance: Instance) -> Floats:
    distances = instance.distances
    if distances.coordinates is None:
        return _by_scaling(with_ways_round(instance))
    coordinates, located = distances.coordinates.copy(), np.flatnonzero(distances.located)
    for place in np.flatnonzero(~distances.located):
        coordinates[place] = coordinates[located[np.argsort(distances.between(place, located))[:3]]].mean(axis=0)
    if not distances.geographic:
        return coordinates
    lon, lat = coordinates.T
    if np.ptp(lon % 360) < np.ptp(lon) - 1e-6:  # the places straddle the date line
        lon = lon % 360
    return np.column_stack([lon * np.cos(np.radians(lat.mean())), lat])


def route_colours(instance: Instance, plan: Plan, points: Floats) -> list[str]:
    """Each route takes the colour whose nearest use so far is farthest away, so neighbours differ."""
    centres = np.array([points[route.path(instance)].mean(axis=0) for route in plan.routes])
    nearest_use, colours = np.full((len(PALETTE), len(centres)), np.inf), []
    for number, centre in enumerate(centres):
        choice = int(nearest_use[:, number].argmax())
        np.minimum(nearest_use[choice], np.hypot(*(centres - centre).T), out=nearest_use[choice])
        colours.append(PALETTE[choice])
    return colours


def arrow_legs(line: Floats, most: int) -> list[int]:
    """The legs that carry an arrow: the two at the depots, and the longest of the rest."""
    lengths = np.hypot(*np.diff(line, axis=0).T)
    lengths[[0, -1]] *= 1000
    return [int(leg) for leg in np.argsort(-lengths)[:most] if lengths[leg] > 0]


def _by_scaling(instance: Instance) -> Floats:
    """Classical multidimensional scaling on a sample of places, from which the rest are triangulated."""
    everywhere = np.arange(len(instance.ids))
    landmarks = everywhere[:: -(-len(everywhere) // LANDMARKS)]
    apart = np.minimum(
        instance.distances.table(everywhere, landmarks), instance.distances.table(landmarks, everywhere).T
    )
    squares = apart**2 - (apart[landmarks] ** 2).mean(axis=0)
    values, vectors = np.linalg.eigh(-(squares[landmarks] - squares[landmarks].mean(axis=1, keepdims=True)) / 2)
    points = np.zeros((len(everywhere), 2))
    for axis, (value, vector) in enumerate(zip(values[:-3:-1], vectors.T[:-3:-1], strict=False)):
        if value > 1e-9 * values[-1]:
            points[:, axis] = -squares @ vector / (2 * np.sqrt(value))
    return points
