"""Where each vehicle stands, and what is left of its route, from a plan that was filled in as the day went."""

from collections import Counter
from collections.abc import Collection, Container, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...notes import tell_notes, warn
from ..errors import InputError, figure, listing
from ..job.instance import Instance
from ..options import Model
from .break_placing import LONGEST_WITHOUT_BREAK
from .groups import CANCELLED, Sighting
from .plan import Plan
from .progress import DayRecord, Progress, clock
from .route import Kind, Route
from .standing import Vehicle, goods_of, has_goods

FRESH_SIGHTING = 5.0  # A vehicle that was seen so many minutes ago is still there. After that it has driven on.
LEAST_LIMIT = 1e-6  # A limit of 0 would be read as none.


class Situation(NamedTuple):
    """Every vehicle as it stands, and by route number the stops and calls that the plan has left for it."""

    vehicles: list[Vehicle]
    routes_left: dict[int, Route]


def served_stops(instance: Instance, plan: Plan) -> dict[str, float]:
    """Return the pickup of each stop that was served. One that has a time and no amount had its usual."""
    served = {}
    for number, route in plan.numbered:
        times = plan.done_at.get(number, {})
        for position, (kind, name) in enumerate(route.steps, 1):
            status = plan.statuses.get(name)
            was_turned_away = status is not None and (status.word == CANCELLED or status.time == times.get(position))
            if kind is Kind.CUSTOMER and position in times and not was_turned_away:
                served[name] = float(instance.pickup[instance.index[name]]) if name in instance.index else 0.0
    return served | (plan.collected or {})


def situation(record: DayRecord, model: Model, broken: Collection[int]) -> Situation:
    """Work out where things stand. `broken` has the numbers of the routes whose vehicles have broken down."""
    plan = record.plan
    unknown = set(broken) - {*plan.numbers, *(vehicle.route for vehicle in plan.standing)}
    if unknown:
        raise InputError(f"--broken is {min(unknown)}, but the plan has no such route")

    earlier = {vehicle.name: vehicle for vehicle in plan.standing}
    progresses = _progress_of_routes(record, broken)
    _tell_of_presumed_loadings(progresses)
    vehicles = []
    routes_left = {}
    for number, progress in progresses.items():
        before = earlier.pop(str(progress.day.vehicle.name), None) or _fresh_vehicle(number, progress)
        vehicle = _moved_on(before, progress, model, plan.sightings.get(number))
        routes_left[vehicle.route] = _route_left(progress)
        vehicles.append(vehicle)
    vehicles += [replace(vehicle, planned=()) for vehicle in earlier.values()]

    vehicles = [replace(vehicle, broken=vehicle.broken or vehicle.route in broken) for vehicle in vehicles]
    vehicles = _with_one_carrier_each(vehicles, plan.standing)
    if model.return_rule == "balanced":
        vehicles = _balanced(vehicles)
    return Situation(sorted(vehicles, key=lambda vehicle: vehicle.route), routes_left)


def _progress_of_routes(record: DayRecord, broken: Collection[int]) -> dict[int, Progress]:
    """Follow each route. That is done twice if one vehicle was to bring back goods for another, and has not yet."""

    def followed(not_back: Mapping[str, int]) -> dict[int, Progress]:
        progresses = {}
        for number, route in record.plan.numbered:
            with_others = {name for name, carrier in not_back.items() if carrier != number}
            progress = Progress(record, number, route, with_others)
            if number not in broken:
                progress.presume_start(was_seen=number in record.plan.sightings)
                progress.presume_calls()
            progresses[number] = progress
        return progresses

    progresses = followed({})
    not_back = {
        name: vehicle.route
        for vehicle in record.plan.standing
        if vehicle.hands_over is not None
        and vehicle.route in progresses
        and _is_on_first_trip(progresses[vehicle.route])
        for name in vehicle.brings_back
    }
    return followed(not_back) if not_back else progresses


def _tell_of_presumed_loadings(progresses: Mapping[int, Progress]) -> None:
    loadings = [
        f"route {number} at {clock(progress.day.instance, progress.left[progress.loaded])}"
        for number, progress in progresses.items()
        if progress.loaded in progress.presumed and progress.last < progress.trip_end
    ]
    if loadings:
        tell_notes([f"with no done_at to say so, these are taken to have left a depot, loaded: {listing(loadings)}"])


def _is_on_first_trip(progress: Progress) -> bool:
    return progress.loaded == 0 and progress.day.kinds[progress.last] is not Kind.END


def _fresh_vehicle(number: int, progress: Progress) -> Vehicle:
    """Return the vehicle of a route as it was before it left."""
    day = progress.day
    job = day.instance.whole or day.instance
    type_name = day.vehicle.name if job.vehicle_types[0].name else None
    return Vehicle(number, type_name, origin=day.route.start, depot=day.route.start)


def _moved_on(before: Vehicle, progress: Progress, model: Model, sighting: Sighting | None) -> Vehicle:
    """Return the vehicle as it is after what its route has done."""
    day = progress.day
    served = progress.record.served
    vehicle = Vehicle(
        before.route,
        before.type,
        before.origin,
        depot=day.route.start if day.vehicle.is_open else day.route.end,
        limits=before.limits,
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
    return replace(vehicle, **_whereabouts(before, progress, sighting), **_cargo(before, progress))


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


def _whereabouts(before: Vehicle, progress: Progress, sighting: Sighting | None) -> dict[str, Any]:
    """Return the attributes that say where a vehicle that is out was last, and where it is going."""
    day = progress.day
    now = progress.now
    last = progress.last
    left_at = progress.left[last]
    has_not_moved_on = last == 0 and day.is_out
    place: dict[str, Any] = {"stop": before.stop if has_not_moved_on else progress.ids[last]}
    if has_not_moved_on:
        place["located"] = before.located

    following = last + 1
    towards = progress.ids[following]
    is_wanted = following not in progress.left and not _is_called_off(progress, towards)
    if sighting is not None and sighting.time >= left_at:
        place["located"] = tuple(sighting.coordinates)
        has_driven_on = now - sighting.time > FRESH_SIGHTING and is_wanted and day.legs[last] > 0
        return place | ({"left_at": sighting.time, "towards": towards} if has_driven_on else {})

    stands_still = day.kinds[following] is Kind.END and day.vehicle.is_open
    was_bound_for_gone_stop = any(
        before_it == last and name not in progress.record.served for name, before_it in progress.gone.items()
    )
    if stands_still or was_bound_for_gone_stop or np.isinf(day.legs[last]):
        return place

    arrival = progress.arrival_at_next
    if not is_wanted and now - left_at < arrival - now:
        return place | {"left_at": 2 * now - left_at}  # It is not yet half-way, and turns back.
    # All that the clock proves is that it has not left its next place yet.
    return place | {"left_at": left_at, "towards": towards, "arrival": max(arrival, now - day.services[following])}


def _is_called_off(progress: Progress, name: str) -> bool:
    """Tell whether a stop is not to be driven to. A closed one that has a time is on the route for its second try."""
    status = progress.record.plan.statuses.get(name)
    return status is not None and (status.word == CANCELLED or status.time is None)


def _cargo(before: Vehicle, progress: Progress) -> dict[str, Any]:
    """Return the attributes that say what a vehicle that is out has aboard."""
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
    return {
        "aboard": tuple(pickups.tolist()),
        "carries": tuple(carries),
        "returns": {name: goods for name, goods in returns.items() if any(goods)},
    }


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


def _route_left(progress: Progress) -> Route:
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


def _with_one_carrier_each(vehicles: list[Vehicle], earlier: Collection[Vehicle]) -> list[Vehicle]:
    """Take goods off a vehicle that was to hand them over, if another is known to have loaded them."""
    to_hand_over = {(vehicle.route, name) for vehicle in earlier for name in vehicle.brings_back}
    carrier_counts = Counter(name for vehicle in vehicles for name in vehicle.carries)
    handed_over = {(route, name) for route, name in to_hand_over if carrier_counts[name] > 1}
    return [
        replace(vehicle, carries=tuple(name for name in vehicle.carries if (vehicle.route, name) not in handed_over))
        for vehicle in vehicles
    ]


def _balanced(vehicles: list[Vehicle]) -> list[Vehicle]:
    """Let each vehicle that has yet to drive end where it was to, unless another depot would then lack one."""
    working = [vehicle for vehicle in vehicles if not vehicle.broken]
    owed = Counter((vehicle.type, vehicle.origin) for vehicle in working)
    owed.subtract((vehicle.type, vehicle.depot) for vehicle in working)

    redirected = {}
    for vehicle in working:
        lacking = [depot for (type_name, depot), count in owed.items() if type_name == vehicle.type and count > 0]
        can_be_sent = vehicle.stop or vehicle.waits_at
        if can_be_sent and lacking and owed[vehicle.type, vehicle.depot] < 0:
            end = vehicle.origin if vehicle.origin in lacking else lacking[0]
            waits_at = None if vehicle.waits_at == end else vehicle.waits_at
            redirected[vehicle.route] = replace(vehicle, depot=end, waits_at=waits_at)
            owed[vehicle.type, vehicle.depot] += 1
            owed[vehicle.type, end] -= 1
    return [redirected.get(vehicle.route, vehicle) for vehicle in vehicles]


def with_goods_returned(instance: Instance, vehicle: Vehicle, waiting_ids: Container[str]) -> Vehicle:
    """Return a working vehicle with the goods that nobody waits for any more among its `returns`."""
    if vehicle.broken:
        return vehicle
    unwanted = [name for name in vehicle.carries if name not in waiting_ids]
    returns = vehicle.returns | {name: goods_of(instance, instance.index[name]) for name in unwanted}
    return replace(vehicle, carries=tuple(name for name in vehicle.carries if name in waiting_ids), returns=returns)
