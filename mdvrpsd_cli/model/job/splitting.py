"""Splitting an order that is larger than any vehicle into full loads and a rest."""

from dataclasses import replace

import numpy as np

from ..errors import InputError, listing
from ..limits import require_places
from .distances import Floats, Integers
from .fleet import Dimension, has_vehicles
from .groups import Orders
from .instance import TOLERANCE, Instance


def with_large_orders_split(instance: Instance) -> Instance:
    """Return the instance with a customer for each load of an order that no vehicle holds.

    The rest keeps the order's id, and all of a random pickup. The full loads follow it as ID#2 and so on.
    """
    loads = _sizes_in_loads(instance)
    part_counts = np.ceil(loads * (1 - TOLERANCE))
    if not (part_counts > 1).any():
        return instance
    place_count = int(part_counts.sum()) + len(instance.ids) - instance.customer_count
    require_places(place_count, "--split-large", matrix=instance.distances.matrix is not None)

    # These have an entry for each part. An order's rest has the rank 0, and its full loads count from 1.
    orders = np.repeat(instance.customers, part_counts.astype(int))
    ranks = np.arange(len(orders)) - np.searchsorted(orders, orders)
    rests = loads - part_counts + 1
    shares = np.where(ranks > 0, 1, rests[orders]) / loads[orders]

    repeated = instance.only(orders)
    ids = _ids_with_parts(repeated, ranks)
    large_orders = listing([instance.ids[order] for order in np.flatnonzero(part_counts > 1)])
    return replace(
        repeated.with_groups(_shared_out(repeated, shares, ranks)),
        ids=ids,
        part_of=_order_of_each_part(repeated, ids),
        notes=(*instance.notes, f"orders that are split into full loads and a rest: {large_orders}"),
    )


def has_large_orders(instance: Instance) -> bool:
    """Tell whether any order would be split."""
    return bool((_sizes_in_loads(instance) * (1 - TOLERANCE) > 1).any())


def _sizes_in_loads(instance: Instance) -> Floats:
    """Return each order's size in loads of the vehicle that suits it best: at least 1, and 1 if none may come."""
    known_amounts = instance.delivery if instance.model.random else np.maximum(instance.delivery, instance.pickup)
    further_amounts = [np.maximum(dimension.delivery, dimension.pickup) for dimension in instance.dimensions]
    amounts = np.transpose([known_amounts, *further_amounts])  # by customer and dimension

    types = instance.vehicle_types
    capacities = np.array(  # by type and dimension
        [[min(vehicle.capacity, vehicle.max_daily_load or np.inf), *vehicle.further] for vehicle in types]
    )
    loads_by_type = (amounts[:, None] / capacities).max(axis=2)

    cannot_come = instance.barred | np.array([not has_vehicles(vehicle) for vehicle in types])
    loads = np.where(cannot_come, np.inf, loads_by_type).min(axis=1)
    return np.where(np.isfinite(loads), np.maximum(loads, 1), 1)


def _ids_with_parts(repeated: Instance, ranks: Integers) -> tuple[str, ...]:
    """Return the ids of all places, given an instance that repeats an order's id for each of its parts."""
    ids = list(repeated.ids)
    for part in np.flatnonzero(ranks):
        ids[part] = f"{ids[part]}#{ranks[part] + 1}"
    if len(set(ids)) < len(ids):
        raise InputError("--split-large names the loads ID#2 and so on, but a place has such an id; rename it")
    return tuple(ids)


def _order_of_each_part(repeated: Instance, ids: tuple[str, ...]) -> tuple[str, ...]:
    """Return for each part the id of its order, or a blank where that is the part's own id."""
    order_ids = [repeated.order_id(part) for part in range(repeated.customer_count)]
    return tuple("" if order_id == ids[part] else order_id for part, order_id in enumerate(order_ids))


def _shared_out(repeated: Instance, shares: Floats, ranks: Integers) -> Orders:
    """Give each part its share of the amounts and of the skip cost, which `repeated` has in full for every part."""

    def share_of(amounts: Floats) -> Floats:
        # Thirteen digits drop the error of the division, so that a full load is a round number.
        return np.array([float(f"{amount:.13g}") for amount in amounts * shares])

    def pickup_share_of(amounts: Floats) -> Floats:
        if repeated.model.random:
            return np.where(ranks == 0, amounts, 0)
        return share_of(amounts)

    orders = repeated.orders
    return replace(
        orders,
        delivery=share_of(orders.delivery),
        pickup=pickup_share_of(orders.pickup),
        pickup_sd=None if orders.pickup_sd is None else pickup_share_of(orders.pickup_sd),
        observed=None if orders.observed is None else pickup_share_of(orders.observed),
        skip_cost=None if orders.skip_cost is None else share_of(orders.skip_cost),
        dimensions=tuple(
            Dimension(dimension.name, share_of(dimension.delivery), share_of(dimension.pickup))
            for dimension in orders.dimensions
        ),
    )
