"""From the progress of one route to its vehicle as it stands, and to what is left of that route."""

from dataclasses import replace

import numpy as np

from ...notes import warn
from ..errors import InputError, figure
from ..options import Model
from .break_placing import LONGEST_WITHOUT_BREAK
from .groups import CANCELLED, Sighting
from .progress import ROUNDING, DayRecord, Progress, clock
from .route import Kind, Route
from .standing import Vehicle, goods_of, has_goods

FRESH_SIGHTING = 5.0  # A vehicle that was seen so many minutes ago is still there. After that it has driven on.
LEAST_LIMIT = 1e-6  # A limit of 0 would be read as none.


def moved_on(before: Vehicle, progress: Progress, model: Model, sighting: Sighting | None) -> Vehicle:
    """Return the vehicle as it is after what its route has done."""
    day = progress.day
    served = progress.record.served
    vehicle = Vehicle(
        before.route,
        before.type,
        before.origin,
        depot=day.route.start if day.vehicle.is_open else day.route.end,
        limits=before.limits,
        planned_end=None if day.vehicle.is_open else day.route.end,
        planned=tuple(name for name in (*day.route.customers, *progress.gone) if name not in served),
        served=(*before.served, *(name for name in (*day.route.customers, *progress.gone) if name in served)),
        delivered=before.delivered + float(day.along(day.instance.delivery)[progress.done].sum()),
        collected=before.collected + progress.collected_since(0)[0],
    )
    if not progress.left:
        return _still_at_its_depot(vehicle, progress.ids[0], model)

    _warn_if_break_has_lapsed(vehicle, progress)
    is_out = day.kinds[progress.last] is not Kind.END
    vehicle = replace(vehicle, limits=before.limits | _limits_left(progress, is_out))
    if not is_out:
        return vehicle
    return _with_cargo(_with_whereabouts(vehicle, before, progress, sighting), before, progress)


def _still_at_its_depot(vehicle: Vehicle, here: str, model: Model) -> Vehicle:
    """Return a vehicle that has not left. It is bound for another depot only where the depots must balance."""
    if model.return_rule == "balanced" and here != vehicle.depot:
        return replace(vehicle, waits_at=here)
    return replace(vehicle, depot=here)


def _warn_if_break_has_lapsed(vehicle: Vehicle, progress: Progress) -> None:
    """Warn if a long day has had no break, and it is now too late for one to be due."""
    day = progress.day
    rule = day.break_rule
    if rule is None or progress.has_rested or not day.instance.in_minutes:
        return
    if day.duration > LONGEST_WITHOUT_BREAK and rule.latest <= progress.now < day.start[-1]:
        cause = f"none is due after {clock(day.instance, rule.latest)}"
        remedy = f"tell its driver to take {figure(rule.duration)} minutes, which the plan's times leave out"
        warn(f"no break in over six hours on route {vehicle.route}, as {cause}; {remedy}")


def _limits_left(progress: Progress, is_out: bool) -> dict[str, float]:
    """Return what is left of a vehicle's limits. Each may make one more trip, as in a second stage."""
    day = progress.day
    usual = day.vehicle
    now = progress.now
    trips_begun = int(np.count_nonzero(day.reloads <= progress.last)) + 1
    limits: dict[str, float] = {"earliest": now, "fixed_cost": 0.0}

    latest = min(usual.latest, progress.departure + (usual.max_duration or np.inf))
    if latest < np.inf:
        limits["latest"] = max(latest, LEAST_LIMIT)
    if usual.max_trips < np.inf:
        limits["max_trips"] = max(usual.max_trips - trips_begun, 1) + is_out
    if usual.max_stops is not None:
        limits["max_stops"] = max(usual.max_stops - len(progress.done), 0)
    if usual.max_distance is not None:
        limits["max_distance"] = max(usual.max_distance - progress.distance, LEAST_LIMIT)

    if not usual.break_time or progress.has_rested or now > usual.break_latest:
        limits["break_time"] = 0.0
    else:
        limits["break_earliest"] = max(usual.break_earliest, now)
    return limits


def _with_whereabouts(vehicle: Vehicle, before: Vehicle, progress: Progress, sighting: Sighting | None) -> Vehicle:
    """Return a vehicle that is out with the place where it was last, and the one that it is driving to."""
    day = progress.day
    now = progress.now
    last = progress.last
    left_at = progress.left[last]
    if last == 0 and day.is_out:
        vehicle = replace(vehicle, stop=before.stop, located=before.located)
    else:
        vehicle = replace(vehicle, stop=progress.ids[last])

    following = last + 1
    towards = progress.ids[following]
    is_wanted = following not in progress.left and not _is_called_off(progress, towards)
    if sighting is not None and sighting.time >= left_at:
        vehicle = replace(vehicle, located=tuple(sighting.coordinates))
        has_driven_on = now - sighting.time > FRESH_SIGHTING and is_wanted and day.legs[last] > 0
        return replace(vehicle, left_at=sighting.time, towards=towards) if has_driven_on else vehicle

    _warn_if_place_is_unknown(vehicle, progress)
    has_nowhere_to_go = day.kinds[following] is Kind.END and day.vehicle.is_open
    was_bound_for_gone_stop = any(name not in progress.record.served for name in progress.gone_since_last)
    if has_nowhere_to_go or was_bound_for_gone_stop or np.isinf(day.legs[last]):
        return vehicle

    arrival = progress.arrival_at_next
    driven = now - left_at
    if not is_wanted and driven < arrival - now:
        # It is not yet half-way, so it turns back, and leaves its last place afresh once it is there again.
        return replace(vehicle, left_at=now + driven)
    # All that the clock proves is that it has not left its next place yet.
    arrival = max(arrival, now - float(day.services[following]))
    return replace(vehicle, left_at=left_at, towards=towards, arrival=arrival)


def _warn_if_place_is_unknown(vehicle: Vehicle, progress: Progress) -> None:
    """Warn if the vehicle is at or near a stop that is gone from the job, which no longer says where that is."""
    has_set_out = progress.now - progress.left[progress.last] > ROUNDING
    near = [name for name in progress.gone_since_last if has_set_out or name in progress.record.served]
    if near:
        cause = f"route {vehicle.route} is at or near {near[-1]}, which the job no longer has"
        remedy = "put its row back, with the status cancelled if it is, or report the vehicle's position"
        warn(f"{cause}, so it is taken to be at {vehicle.stop}; {remedy}")


def _is_called_off(progress: Progress, name: str) -> bool:
    """Tell whether a stop is not to be driven to. A closed one that has a time is on the route for its second try."""
    status = progress.record.plan.statuses.get(name)
    return status is not None and (status.word == CANCELLED or status.time is None)


def _with_cargo(vehicle: Vehicle, before: Vehicle, progress: Progress) -> Vehicle:
    """Return a vehicle that is out with what it has aboard."""
    record = progress.record
    instance = record.instance
    is_same_trip = progress.loaded == 0

    pickups = np.array(progress.collected_since(progress.emptied))
    if progress.emptied == 0 and before.aboard:
        pickups += before.aboard

    names = [progress.ids[stop] for stop in progress.present_trip]
    names += [name for name, after in progress.gone.items() if progress.loaded <= after < progress.trip_end]
    if is_same_trip:
        names += before.carries
    undelivered = [name for name in dict.fromkeys(names) if name not in record.served]

    returns = dict(before.returns) if is_same_trip else {}
    returns |= {name: _goods_of_gone_stop(record, name) for name in undelivered if name not in instance.index}
    carries = [name for name in undelivered if name in instance.index and has_goods(instance, instance.index[name])]
    returns = {name: goods for name, goods in returns.items() if any(goods)}
    return replace(vehicle, aboard=tuple(pickups.tolist()), carries=tuple(carries), returns=returns)


def _goods_of_gone_stop(record: DayRecord, name: str) -> tuple[float, ...]:
    earlier_job = record.plan.planned_for
    if name not in record.plan.goods and earlier_job is not None and name in earlier_job.index:
        return goods_of(earlier_job, earlier_job.index[name])
    goods = record.plan.goods.get(name)
    if goods is None or len(goods) != 1 + len(record.instance.dimensions):
        raise InputError(
            f"{name} is gone from the job, and the plan does not say what its vehicle has aboard for it; "
            "put its row back, and give it the status cancelled"
        )
    return goods


def route_left(progress: Progress) -> Route:
    """Return the route with only the stops and calls that lie ahead of its vehicle."""
    route = progress.day.route
    steps = [
        (kind, name)
        for position, (kind, name) in enumerate(route.steps, 1)
        if position > progress.last and position not in progress.left and not _is_called_off(progress, name)
    ]
    ahead = Route.through(route.start, route.end, steps)
    has_left = bool(progress.left)
    departure = None if has_left or route.departure is None else max(route.departure, progress.now)
    return replace(ahead, departure=departure)
