"""Travel times by way of other places, which a matrix or a rounded metric may make quicker than the direct legs."""

import numpy as np

from ..job.distances import Floats
from ..job.instance import Instance


def direct_is_quickest(instance: Instance) -> bool:
    """Tell whether the travel times are known to obey the triangle inequality."""
    distances = instance.distances
    return instance.durations is None and distances.matrix is None and distances.metric not in ("rounded", "truncated")


def shortened(instance: Instance, direct: Floats, slowness: float, is_outward: bool) -> Floats:
    """Improve the direct times of the first so many places by Dijkstra's method. The service on the way counts."""
    times = direct.copy()
    places = np.arange(len(times))
    is_unsettled = np.ones(len(times), bool)
    for _ in places:
        via = int(np.where(is_unsettled, times, np.inf).argmin())
        is_unsettled[via] = False
        legs = instance.travel_time(via, places) if is_outward else instance.travel_time(places, via)
        np.minimum(times, times[via] + instance.services[via] + legs * slowness, out=times)
    return times
