"""What a router's legs must be like to be believed."""

import numpy as np

from ..model.job.distances import Distances, Floats

# Rounding makes OSRM's way between two places on one stretch of road negative, by less than these.
ROUNDING_KM = 0.005
ROUNDING_MINUTES = 2 / 60

# No real leg passes these.
MOST_KM = 40_000
MOST_MINUTES = 365 * 24 * 60
MOST_KM_A_MINUTE = 10
LEAST_SHARE_OF_STRAIGHT_LINE = 0.5
SLACK_KM = 0.05  # for rounding, and for a place that is moved to a junction beside it


class ImpossibleLegError(Exception):
    """The router has given a leg that no vehicle could drive. The message describes it."""


def straight_kilometres(sources: Floats, targets: Floats) -> Floats:
    """Return the distances on the globe, with a row for each source and a column for each target."""
    both = Distances("great-circle", np.vstack([sources, targets]))
    return both.table(np.arange(len(sources)), len(sources) + np.arange(len(targets)))


def checked_legs(table: Floats, sources: Floats, targets: Floats) -> Floats:
    """Return a router's kilometres and minutes with absent legs infinite, or raise an ImpossibleLegError."""
    kilometres, minutes = table
    shortest = LEAST_SHARE_OF_STRAIGHT_LINE * straight_kilometres(sources, targets) - SLACK_KM
    faults = {
        "is negative": (kilometres < -ROUNDING_KM) | (minutes < -ROUNDING_MINUTES),
        "is longer than any road": (kilometres > MOST_KM) | (minutes > MOST_MINUTES),
        "lacks its distance or its time": np.isnan(kilometres) != np.isnan(minutes),
        "is far shorter than the straight line": kilometres < shortest,
        "is faster than any vehicle": kilometres > MOST_KM_A_MINUTE * (minutes + ROUNDING_MINUTES) + SLACK_KM,
    }
    for fault, has_fault in faults.items():
        if has_fault.any():
            source, target = np.argwhere(has_fault)[0]
            raise ImpossibleLegError(
                f"its leg from {_lat_lon(sources[source])} to {_lat_lon(targets[target])} {fault}: "
                f"{kilometres[source, target]:g} km in {minutes[source, target]:g} minutes"
            )
    return np.where(np.isnan(table), np.inf, table.clip(0))


def _lat_lon(point: Floats) -> str:
    return f"{point[1]:.5f},{point[0]:.5f}"
