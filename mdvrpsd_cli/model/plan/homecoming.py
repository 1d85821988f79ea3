"""Whatever has happened, a vehicle that is out must be able to hold its load and to come home.

So a limit that it cannot keep even by driving straight there is eased, with a warning. A plan for the rest of a day
then always exists, if stops may be left out.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ...notes import warn
from ..errors import figure
from ..job.instance import Instance
from ..job.starts import Start
from ..pickups.uncertainty import Uncertainty
from .checker import route_faults
from .evaluator import Activities
from .progress import ROUNDING, clock
from .route import Kind, Route
from .standing import Vehicle
from .verdict import Breach

NOTICED_OVERLOAD = 1.001  # A load that passes the room by less than this factor is put down to rounding.
TRAFFIC_DEVIATIONS = 3  # A vehicle that is sent home gets time for so many deviations of its travel times.


def way_home(rest: Instance, route: Route, steps: Iterable[tuple[Kind, str]] = ()) -> Route:
    """Return a route of this one's vehicle that has these steps, and then goes home, by a site if it must unload."""
    route = route.with_steps(steps)
    if not rest.sites or not Activities(rest, route).ends_with_pickups:
        return _with_true_end(rest, route)

    def lateness_and_length(candidate: Route) -> tuple[float, float]:
        day = Activities(rest, candidate)
        return float(day.late.sum()), day.distance

    by_sites = []
    for site in rest.unloading_places:
        unloading = route.with_steps([*route.steps, (Kind.UNLOAD, rest.ids[site])])
        by_sites.append(_with_true_end(rest, unloading))
    return min(by_sites, key=lateness_and_length)


def _with_true_end(rest: Instance, route: Route) -> Route:
    """Return an open route with its last stop for its end, as the search writes it."""
    if not route.is_open(rest):
        return route
    return replace(route, end=route.customers[-1] if route.customers else route.start)


def empty_route(vehicle: Vehicle) -> Route:
    """Return the vehicle's route with no steps."""
    return Route(vehicle.depot, vehicle.depot, (), vehicle.name, number=vehicle.route)


def can_serve_next_stop(pickups: Uncertainty, route: Route) -> bool:
    """Tell whether the route's vehicle is driving to a waiting stop that it can serve, and still come home."""
    rest = pickups.instance
    outset = route.outset(rest)
    if outset is None or outset.towards >= rest.customer_count or outset.towards == outset.place:
        return False
    day = Activities(rest, way_home(rest, route, [(Kind.CUSTOMER, rest.ids[outset.towards])]))
    return not route_faults(day, pickups)


def with_load_that_fits(rest: Instance, vehicle: Vehicle) -> Vehicle:
    """Return a vehicle that is said to have more aboard than fits as one that is full."""
    start = _start_of(rest, vehicle)
    if start is None or not start.is_out:
        return vehicle
    own_type = rest.vehicle_types[rest.type_numbers[vehicle.name]]
    rooms = np.maximum(np.subtract((own_type.capacity, *own_type.further), start.goods), 0.0)

    collected = vehicle.aboard[0]
    if collected > rooms[0] * NOTICED_OVERLOAD:
        amounts = f"{figure(collected, rooms[0])}, with room for {figure(rooms[0], collected)}"
        remedy = "if it unloaded, add a row for that call"
        warn(f"route {vehicle.route} has collected {amounts}, so it is taken to be full; {remedy}")
    return replace(vehicle, aboard=tuple(np.minimum(vehicle.aboard, rooms).tolist()))


def without_futile_leg(pickups: Uncertainty, vehicle: Vehicle, now: float) -> Vehicle:
    """Keep a vehicle that is only now leaving from setting out for a stop that it cannot serve."""
    rest = pickups.instance
    start = _start_of(rest, vehicle)
    if start is None or start.towards >= rest.customer_count or now - start.time > ROUNDING:
        return vehicle
    if can_serve_next_stop(pickups, empty_route(vehicle)):
        return vehicle
    return replace(vehicle, left_at=None, towards=None, arrival=None)


def without_closed_site(rest: Instance, vehicle: Vehicle) -> Vehicle:
    """Let a vehicle that can reach no unloading site before it closes take its pickups home."""
    if not rest.sites or _start_of(rest, vehicle) is None:
        return vehicle
    day = Activities(rest, way_home(rest, empty_route(vehicle)))
    if not day.late[day.emptyings].any():
        return vehicle
    warn(f"route {vehicle.route} cannot reach an unloading site before it closes, so it keeps its pickups aboard")
    return replace(vehicle, keeps_pickups=True)


def with_time_to_return(pickups: Uncertainty, vehicle: Vehicle) -> Vehicle:
    """Return the vehicle with as much time and distance as it needs to come straight home."""
    rest = pickups.instance
    if _start_of(rest, vehicle) is None:
        return vehicle
    day = Activities(rest, way_home(rest, empty_route(vehicle)))
    faults = route_faults(day, pickups)
    if not faults or np.isinf(day.distance):
        return vehicle

    own_type = day.vehicle
    limits = dict(vehicle.limits)
    if own_type.max_distance is not None and day.distance > own_type.max_distance:
        warn(f"route {vehicle.route} cannot be back within its limit on distance, so it is sent straight home")
        limits["max_distance"] = day.distance
    if not any(fault.breach in (Breach.WINDOW, Breach.BREAK) for fault in faults):
        return replace(vehicle, limits=limits)

    traffic = TRAFFIC_DEVIATIONS * pickups.model.travel_cv * day.driving_times.sum()
    unrested = own_type.break_time if day.taken_break is None else 0.0
    back_by = float(day.start[-1] + traffic + unrested)
    if day.distance > 0:
        remedy = f"it is given until {clock(rest, back_by)}, which is what it needs to drive straight home"
        warn(f"route {vehicle.route} cannot be back within its hours, so {remedy}")
    if back_by > own_type.latest + own_type.allowed_overtime:
        # Where overtime has a price, it is still paid for.
        limits |= {"max_overtime": back_by - own_type.latest} if own_type.overtime_cost else {"latest": back_by}
    return replace(vehicle, limits=limits, overdue=True, back_by=back_by)


def _start_of(rest: Instance, vehicle: Vehicle) -> Start | None:
    return None if vehicle.broken else empty_route(vehicle).outset(rest)
