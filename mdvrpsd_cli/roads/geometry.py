"""Short distances between points and lines that are given in degrees."""

import numpy as np

from ..model.job.distances import Floats

METRES_A_DEGREE = 111_195


def metres_to_segments(points: Floats, line: Floats) -> Floats:
    """Return a row for each point, with its distance from each straight piece of the line."""
    scale = METRES_A_DEGREE * np.column_stack([np.cos(np.radians(points[:, 1])), np.ones(len(points))])[:, None]
    offsets = (points[:, None] - line[:-1]) * scale
    steps = np.diff(line, axis=0) * scale
    squared_lengths = np.maximum((steps**2).sum(axis=2), np.finfo(float).eps)
    shares = ((offsets * steps).sum(axis=2) / squared_lengths).clip(0, 1)
    return np.linalg.norm(offsets - shares[..., None] * steps, axis=2)
