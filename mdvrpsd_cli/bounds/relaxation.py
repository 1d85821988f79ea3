"""A job as the bound sees it: networks whose paths include every feasible route, at no more than its cost."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..model.job.distances import Floats
from ..model.job.fields import Feature
from ..model.job.fleet import VehicleType
from ..model.job.instance import Instance
from ..model.options import Model

# The networks hold these exactly. Any other feature is ignored, which leaves the bound true but weaker.
HELD_FEATURES = {
    Feature.WINDOWS,
    Feature.DURATIONS,
    Feature.TYPES,
    Feature.COSTS,
    Feature.SHIFTS,
    Feature.OPTIONAL,
    Feature.SPEEDS,
    Feature.OPEN,
    Feature.ACCESS,
    Feature.NETWORKS,
}

# These index the arrays that have an entry for each direction of labelling.
FORWARDS = 0
BACKWARDS = 1


def relaxed_features(instance: Instance, model: Model) -> tuple[str, ...]:
    """Name what the job has and the bound ignores, in words for people."""
    names = [str(feature) for feature in instance.extensions if feature not in HELD_FEATURES]
    if model.on_time:
        names.append("being on time")
    return tuple(names)


def relaxed(instance: Instance, model: Model) -> tuple[Instance, Model]:
    """Return an easier job with no calls in mid-route.

    Each trip counts as a route, with its share of the fixed cost. Where there are unloading sites, pickups take no
    room, since a vehicle may empty them at any time. Any lateness and overtime that is allowed is free.
    """
    instance = _with_free_delays(instance)
    if instance.sites:
        instance = replace(instance, pickup=np.zeros(instance.customer_count))
    if Feature.TRIPS not in instance.extensions:
        return instance, model

    # Under the other rules a trip may run between any two depots, so neither fleets nor balance bind it.
    reloads_at_home = model.return_rule == "home"
    types = [_one_trip_each(vehicle, instance.customer_count, reloads_at_home) for vehicle in instance.vehicle_types]
    if not reloads_at_home:
        model = replace(model, return_rule="nearest")
    return instance.with_types(types), model


def _with_free_delays(instance: Instance) -> Instance:
    """Return the job with its windows, shifts and durations as long as lateness and overtime may make them."""
    if instance.windows is not None and Feature.LATENESS in instance.extensions:
        windows = instance.windows.copy()
        windows[: instance.customer_count, 1] += instance.allowed_lateness
        instance = replace(instance, windows=windows, late_cost=None, max_late=None)
    if Feature.OVERTIME not in instance.extensions:
        return instance
    return instance.with_types([vehicle.with_free_overtime() for vehicle in instance.vehicle_types])


def _one_trip_each(vehicle: VehicleType, customer_count: int, reloads_at_home: bool) -> VehicleType:
    """Return the type with a vehicle for each trip that its vehicles may make."""
    if vehicle.max_trips == 1:
        return vehicle
    trips = int(min(vehicle.max_trips, customer_count))
    counts = [count * trips if reloads_at_home and count is not None else None for count in vehicle.counts]
    return replace(vehicle, counts=tuple(counts), fixed_cost=vehicle.fixed_cost / trips)


@dataclass(frozen=True, eq=False)
class Network:
    """The routes of one vehicle type, or under `home` of one base. Its nodes are the customers, then the depots."""

    type_number: int
    vehicle: VehicleType
    vehicle_count: int
    cost: Floats  # An arc from a depot includes the fixed cost, and one that may not be used is infinite.
    time: Floats  # An arc's time runs from the start of one service to that of the next.
    # The windows are by direction and node. A depot's is for leaving it forwards, and for ending there backwards.
    earliest: Floats
    latest: Floats


def networks_of(instance: Instance, model: Model) -> list[Network]:
    """Return the networks that have any vehicles."""
    places = np.arange(len(instance.ids))
    tables = [
        (
            _by_way_of_sites(view, view.distances.table(places, places)),
            _by_way_of_sites(view, view.travel_time(places[:, None], places)),
        )
        for view in instance.by_network
    ]
    # Under `home` a route must end where it began, so each depot has a network of its own.
    depot_groups = list(instance.depots[:, None]) if model.return_rule == "home" else [instance.depots]
    fleets = instance.base_fleet.reshape(-1, len(instance.depots))

    networks = []
    for type_number, vehicle in enumerate(instance.vehicle_types):
        fleet = fleets[type_number]
        lengths, minutes = tables[vehicle.network or 0]
        cost, time = _arcs(instance, type_number, lengths, minutes)
        cost[instance.depots[fleet == 0]] = np.inf
        earliest, latest = _windows(instance, vehicle, len(lengths))
        for depots in depot_groups:
            vehicle_count = int(min(fleet[depots - instance.customer_count].sum(), instance.customer_count))
            if vehicle_count:
                group_cost = _without_nodes(cost, np.setdiff1d(instance.depots, depots))
                networks.append(Network(type_number, vehicle, vehicle_count, group_cost, time, earliest, latest))
    return networks


def _arcs(instance: Instance, type_number: int, lengths: Floats, minutes: Floats) -> tuple[Floats, Floats]:
    """Return each arc's cost and time for this vehicle type."""
    vehicle = instance.vehicle_types[type_number]
    customers = slice(None, instance.customer_count)
    depots = slice(instance.customer_count, None)

    is_unusable = np.isinf(lengths) | np.isinf(minutes) | np.eye(len(lengths), dtype=bool)
    is_unusable[depots, depots] = True
    is_unusable[:, np.flatnonzero(instance.barred[:, type_number])] = True
    cost = vehicle.distance_cost * np.where(is_unusable, 0, lengths)
    time = instance.slowness(vehicle) * np.where(is_unusable, 0, minutes)
    if vehicle.is_open:
        # An open route ends at its last stop, which is as if the way to any depot were free.
        cost[:, depots] = time[:, depots] = 0
        is_unusable[customers, depots] = False

    cost[depots] += vehicle.fixed_cost
    time[customers] += instance.service[:, None]
    return np.where(is_unusable, np.inf, cost), time


def _windows(instance: Instance, vehicle: VehicleType, node_count: int) -> tuple[Floats, Floats]:
    """Return the nodes' earliest and latest times by direction, with the vehicle's shift in those of the depots."""
    opening, closing = instance.hours(np.arange(node_count))
    earliest = np.stack([opening, opening])
    latest = np.stack([closing, closing])
    depots = slice(instance.customer_count, None)
    if vehicle.is_open:
        earliest[BACKWARDS, depots] = 0
        latest[BACKWARDS, depots] = np.inf
    earliest[:, depots] = np.maximum(earliest[:, depots], vehicle.earliest)
    latest[:, depots] = np.minimum(latest[:, depots], vehicle.latest)
    return earliest, latest


def _without_nodes(cost: Floats, nodes: NDArray[np.int64]) -> Floats:
    cost = cost.copy()
    cost[nodes] = cost[:, nodes] = np.inf
    return cost


def _by_way_of_sites(instance: Instance, table: Floats) -> Floats:
    """Return the table without the unloading sites, each leg going by way of them where that is shorter.

    It can be shorter, since a matrix need not obey the triangle inequality.
    """
    node_count = len(table) - instance.sites
    for site in range(node_count, len(table)):
        table = np.minimum(table, table[:, site, None] + table[site])
    return table[:node_count, :node_count]
