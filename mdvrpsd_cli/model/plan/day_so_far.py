"""Where each vehicle stands, and what is left of its route, from a plan that was filled in as the day went."""

from collections import Counter
from collections.abc import Collection, Container, Mapping
from dataclasses import replace
from typing import NamedTuple

from ...notes import tell_notes
from ..errors import InputError, listing
from ..job.instance import Instance
from ..options import Model
from .groups import CANCELLED
from .moving_on import moved_on, route_left
from .plan import Plan
from .progress import DayRecord, Progress, clock
from .route import Kind, Route
from .standing import Vehicle, goods_of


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
        vehicle = moved_on(before, progress, model, plan.sightings.get(number))
        routes_left[vehicle.route] = route_left(progress)
        vehicles.append(vehicle)
    vehicles += [_without_route(vehicle, plan) for vehicle in earlier.values()]

    vehicles = [replace(vehicle, broken=vehicle.broken or vehicle.route in broken) for vehicle in vehicles]
    vehicles = _with_one_carrier_each(vehicles, plan.standing)
    if model.return_rule == "balanced":
        vehicles = _balanced(vehicles)
    return Situation(sorted(vehicles, key=lambda vehicle: vehicle.route), routes_left)


def _without_route(vehicle: Vehicle, plan: Plan) -> Vehicle:
    """Return a vehicle that the last replan gave no route. One that had broken down may have been brought home."""
    vehicle = replace(vehicle, planned=(), planned_end=None)
    if vehicle.broken and vehicle.route in plan.done_at:
        return replace(vehicle, stop=None, towards=None, located=(), aboard=(), carries=(), returns={})
    return vehicle


def _progress_of_routes(record: DayRecord, broken: Collection[int]) -> dict[int, Progress]:
    """Follow each route. That is done twice if one vehicle was to bring back goods for another, and has not yet."""

    def followed(not_back: Mapping[str, int]) -> dict[int, Progress]:
        progresses = {}
        for number, route in record.plan.numbered:
            with_others = {name for name, carrier in not_back.items() if carrier != number}
            progresses[number] = Progress(record, number, route, number in broken, with_others)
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
