"""The rest of a day as a job of its own: the customers who still wait, and each vehicle where it stands.

Each vehicle that had a route becomes a type with what is left of its limits, and with a `Start`. The places from which
vehicles go on are kept as `positions`, unless they are places of the job anyway.
"""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InputError
from ..job.distances import Distances, Floats
from ..job.fleet import VehicleType, has_vehicles
from ..job.instance import Instance
from ..job.starts import Start
from ..job.subsets import subset_fields
from .groups import CLOSED, Status
from .standing import Vehicle, goods_of

RETRY_MINUTES = 60  # A shop that was found closed is not tried again any sooner.


def rest_of_day(
    whole: Instance,
    waiting_ids: Container[str],
    vehicles: Sequence[Vehicle],
    statuses: Mapping[str, Status],
    now: float,
) -> Instance:
    """Return the job of serving the waiting customers from now on."""
    _require_same_day(whole, vehicles)
    working = [vehicle for vehicle in vehicles if not vehicle.broken]
    rest = _with_positions(whole, waiting_ids, working)
    types = [_own_type(rest, vehicle, now) for vehicle in working]
    spare_types = _spare_types(rest, vehicles, now)
    if working:
        spare_types = list(filter(has_vehicles, spare_types))

    starts = [_start(rest, vehicle, now) for vehicle in working]
    rest = replace(
        rest.with_types([*types, *spare_types]),
        starts=(*starts, *[None] * len(spare_types)),
        allowed=_allowed_types(rest, working),
        vehicle_order=None,
        outlook=None,
        clock=True,
        whole=whole,
    )
    return _with_hours_of_today(with_releases(rest, working), working, statuses)


def can_be_tried_again(instance: Instance, customer: int, status: Status) -> bool:
    """Tell whether a shop that was found closed is still to be open when it is worth another try."""
    _, closing = instance.hours([customer])[:, 0]
    return bool(_retry_time(status) <= closing)


def _retry_time(status: Status) -> float:
    return (status.time or 0.0) + RETRY_MINUTES


def _require_same_day(whole: Instance, vehicles: Sequence[Vehicle]) -> None:
    type_names = [vehicle_type.name for vehicle_type in whole.vehicle_types]
    load_count = 1 + len(whole.dimensions)
    for vehicle in vehicles:
        depots = {vehicle.origin, vehicle.depot, vehicle.waits_at or vehicle.depot}
        fits = vehicle.type in type_names and depots <= set(whole.depot_ids)
        fits &= all(len(goods) == load_count for goods in vehicle.returns.values())
        if vehicle.stop:
            fits &= len(vehicle.aboard) == load_count
        if vehicle.located:
            fits &= len(vehicle.located) == 2 and whole.distances.coordinates is not None
        if not fits:
            raise InputError(
                f"the plan is for the rest of another day than {whole.name}'s; check its route {vehicle.route}"
            )
        if vehicle.stop and vehicle.stop not in whole.index:
            raise InputError(
                f"route {vehicle.route} goes on from {vehicle.stop}, which {whole.name} lacks; put its row back"
            )


# Places


def _with_positions(whole: Instance, waiting_ids: Container[str], vehicles: Sequence[Vehicle]) -> Instance:
    """Return the job with only the waiting customers, and with the other places at which vehicles are."""
    customers = [customer for customer in whole.customers.tolist() if whole.ids[customer] in waiting_ids]

    # A position takes its distances from a place of the whole job: itself, or else the nearest that will do.
    model_of_position: dict[str, int] = {}
    for vehicle in vehicles:
        if vehicle.located:
            model_of_position[str(vehicle.position)] = _nearest_usable_place(whole, vehicle)
        for name in (vehicle.stop, vehicle.towards):
            if name and whole.is_customer(name) and name not in waiting_ids:
                model_of_position[name] = whole.index[name]

    fields = subset_fields(whole, np.array(customers, np.int64), list(model_of_position.values()))
    first_position = len(customers) + len(whole.depots)
    ids = list(fields["ids"])
    ids[first_position : first_position + len(model_of_position)] = model_of_position
    fields["ids"] = tuple(ids)
    if not customers:
        fields["pickup_sd"] = np.zeros(0)  # With nobody waiting, the plan has no estimates to take them from.
    rest = replace(whole, positions=tuple(model_of_position), **fields)

    reported = {rest.index[str(vehicle.position)]: vehicle.located for vehicle in vehicles if vehicle.located}
    return _with_reported_places(rest, reported) if reported else rest


def _straight_distances(distances: Distances, point: Sequence[float]) -> Floats:
    """Return how far each place is from a point as the crow flies, or infinity for one without coordinates."""
    assert distances.coordinates is not None
    places = np.arange(len(distances.coordinates))
    with_point = Distances(distances.metric, np.vstack([distances.coordinates, point]))
    return np.nan_to_num(with_point.between(len(places), places), nan=np.inf)


def _nearest_usable_place(whole: Instance, vehicle: Vehicle) -> int:
    """Return the place that is nearest to where a vehicle was seen, of those from which it can drive to its depot."""
    distances = whole.for_vehicle(_usual_type(whole, vehicle)).distances
    can_get_home = np.isfinite(distances.between(np.arange(len(whole.ids)), whole.index[vehicle.depot]))
    return int(np.where(can_get_home, _straight_distances(distances, vehicle.located), np.inf).argmin())


def _with_reported_places(rest: Instance, reported: Mapping[int, tuple[float, ...]]) -> Instance:
    """Move these places, each a copy of the nearest that the job has, to where vehicles were seen.

    A matrix knows no way from there, so the vehicle is taken to go by that nearest place.
    """
    distances = rest.distances
    coordinates = np.array(distances.coordinates)

    def from_reported_places(matrix: Floats) -> Floats:
        matrix = matrix.copy()
        for place, point in reported.items():
            way_to_nearest = _straight_distances(distances, point)[place]
            ratio = _typical_ratio(matrix[place], _straight_distances(distances, coordinates[place]))
            matrix[place] += way_to_nearest * ratio
            matrix[place, place] = 0.0
        return matrix

    def blanked(values: tuple[Any, ...] | None, blank: Any) -> tuple[Any, ...] | None:
        return values and tuple(blank if place in reported else value for place, value in enumerate(values))

    moved = coordinates.copy()
    moved[list(reported)] = list(reported.values())
    matrix = None if distances.matrix is None else from_reported_places(distances.matrix)
    return replace(
        rest,
        distances=replace(distances, coordinates=moved, matrix=matrix),
        durations=None if rest.durations is None else from_reported_places(rest.durations),
        networks=tuple(network.changed(from_reported_places) for network in rest.networks),
        names=blanked(rest.names, ""),
        details=blanked(rest.details, {}),
    )


def _typical_ratio(real: Floats, straight: Floats) -> float:
    is_usable = np.isfinite(real) & np.isfinite(straight) & (straight > 0)
    return float(np.median(real[is_usable] / straight[is_usable])) if is_usable.any() else 0.0


# Vehicles


def _usual_type(rest: Instance, vehicle: Vehicle) -> VehicleType:
    return rest.vehicle_types[rest.type_numbers[vehicle.type]]


def _own_type(rest: Instance, vehicle: Vehicle, now: float) -> VehicleType:
    """Return the type of which this vehicle is the only one."""
    usual = _usual_type(rest, vehicle)
    changes: dict[str, Any] = dict(vehicle.limits)
    changes["name"] = vehicle.name
    changes["counts"] = tuple(int(depot == vehicle.depot) for depot in rest.depot_ids)
    if vehicle.stop:
        changes["earliest"] = _or_now(vehicle.left_at, now)
    else:
        changes["earliest"] = max(vehicle.limits.get("earliest", 0.0), usual.earliest, now)
    if "latest" in vehicle.limits:
        changes["max_duration"] = None  # Its day has begun, so that limit has become a time of day.
    return replace(usual, **changes)


def _spare_types(rest: Instance, vehicles: Sequence[Vehicle], now: float) -> list[VehicleType]:
    """Return each of the job's types with only the vehicles that had no route."""
    types = []
    for usual in rest.vehicle_types:
        taken = [vehicle.origin for vehicle in vehicles if vehicle.type == usual.name]
        counts = tuple(
            None if count is None else max(count - taken.count(depot), 0)
            for depot, count in zip(rest.depot_ids, usual.counts, strict=True)
        )
        types.append(replace(usual, name=usual.name or "vehicle", counts=counts, earliest=max(usual.earliest, now)))
    return types


def _or_now(time: float | None, now: float) -> float:
    return now if time is None else time


def _start(rest: Instance, vehicle: Vehicle, now: float) -> Start:
    place = rest.index[vehicle.position or vehicle.waits_at or vehicle.depot]
    towards = rest.index.get(vehicle.towards or "", place)
    left_at = _or_now(vehicle.left_at, now)
    arrival = vehicle.arrival
    if arrival is None:
        usual = _usual_type(rest, vehicle)
        driving = float(rest.for_vehicle(usual).travel_time(place, towards)) * rest.slowness(usual)
        by_the_clock = now - (0.0 if towards == place else rest.services[towards])
        arrival = max(left_at + driving, float(by_the_clock))
    carried = tuple(rest.index[name] for name in vehicle.carries if rest.is_customer(name))

    nothing = (0.0,) * (1 + len(rest.dimensions))
    goods = [nothing, *vehicle.returns.values(), *(goods_of(rest, customer) for customer in carried)]
    return Start(
        route=vehicle.route,
        place=place,
        time=left_at,
        towards=towards,
        arrival=arrival,
        free_at=max(arrival, now),
        now=now,
        is_out=vehicle.stop is not None,
        must_drive=vehicle.stop is not None or vehicle.waits_at is not None,
        pickups=vehicle.aboard or nothing,
        goods=tuple(np.sum(goods, axis=0).tolist()),
        carries=carried,
        delivered=vehicle.delivered,
        collected=vehicle.collected,
        keeps_pickups=vehicle.keeps_pickups,
    )


# Customers


def _allowed_types(rest: Instance, vehicles: Sequence[Vehicle]) -> tuple[tuple[str, ...], ...] | None:
    """Return by customer the types that may come, among them the own types of vehicles whose usual type may."""
    if rest.allowed is None:
        return None
    extended = {}
    for names in set(rest.allowed):
        folded = {name.casefold() for name in names}
        own_names = [vehicle.name for vehicle in vehicles if (vehicle.type or "").casefold() in folded]
        extended[names] = (*names, *own_names)
    return tuple(extended[names] for names in rest.allowed)


def with_releases(rest: Instance, vehicles: Sequence[Vehicle]) -> Instance:
    """Return the job in which goods that one of these vehicles hands over are released when it does so."""
    releases = np.zeros(rest.customer_count) if rest.release is None else rest.release.copy()
    for vehicle in vehicles:
        for name in vehicle.carries:
            if rest.is_customer(name):
                releases[rest.index[name]] = (vehicle.hands_over or 0.0) if name in vehicle.brings_back else 0.0
    return replace(rest, release=releases)


def _with_hours_of_today(rest: Instance, vehicles: Sequence[Vehicle], statuses: Mapping[str, Status]) -> Instance:
    """Keep a depot open for a vehicle that is overdue, and a shop shut for a while after it was found so."""
    windows = rest.hours(range(len(rest.ids))).T.copy()
    gaps = list(rest.gaps or ())
    for name in rest.positions:
        windows[rest.index[name]] = (0.0, np.inf)
    for vehicle in vehicles:
        if vehicle.overdue:
            depot = rest.index[vehicle.depot]
            windows[depot, 1] = max(windows[depot, 1], vehicle.back_by or vehicle.limits.get("latest", 0.0))

    for name, status in statuses.items():
        if status.word != CLOSED or not rest.is_customer(name):
            continue
        customer = rest.index[name]
        retry = min(_retry_time(status), windows[customer, 1])
        openings_left = [opening for opening, closing in rest.windows_of(customer) if closing >= retry]
        windows[customer, 0] = max(openings_left[0], retry)
        if gaps:
            gaps[customer] = tuple(gap for gap in gaps[customer] if gap[0] >= retry)
    return replace(rest, windows=windows, gaps=tuple(gaps) or None)
