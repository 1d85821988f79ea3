"""What recourse needs to know of a route that begins at a real start, and not empty at its depot."""

import math
from typing import NamedTuple

from ..model.job.distances import Integers
from ..model.job.instance import TOLERANCE
from ..model.plan.evaluator import Activities


class LeadIn(NamedTuple):
    """The part of a first leg on which a vehicle under way is not turned round. It ends at the first turning place."""

    distance: float = 0.0
    minutes_behind: float = 0.0  # These are over at the time of the replan, so no traffic can change them.
    minutes_ahead: float = 0.0


def lead_in(route: Activities) -> LeadIn:
    """Return the route's lead-in, which is nothing unless its vehicle is out."""
    outset = route.outset
    if outset is None or not outset.is_out:
        return LeadIn()
    distance = float(route.instance.distances.between(outset.place, outset.towards))
    end = outset.arrival if route.path[1] == outset.towards else outset.free_at
    minutes_ahead = max(outset.arrival - outset.now, 0.0)
    return LeadIn(distance, end - outset.time - minutes_ahead, minutes_ahead)


def pickups_aboard(route: Activities, is_counted: bool) -> float:
    """Return the pickups with which the route begins. Counted ones are rounded up, as their room is rounded down."""
    aboard = route.pickups_at_start
    return float(math.ceil(aboard - TOLERANCE * route.vehicle.capacity)) if is_counted and aboard else aboard


def turning_places(route: Activities) -> Integers:
    """Return for each leg the place at which the driver may turn off it, to unload or to give up."""
    places = route.path[:-1].copy()
    if route.outset is not None:
        places[0] = route.outset.towards
    return places


def is_bound_for_first_stop(route: Activities) -> bool:
    """Tell whether the vehicle is on its way to the route's first customer, so that no rule comes before that."""
    return route.outset is not None and route.outset.towards == route.path[1] and 1 in route.visits
