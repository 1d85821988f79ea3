"""From a row of fields for each place to an instance. Spreadsheets and our YAML share these rules."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.distances import Distances, Floats
from ...model.errors import InputError, figure
from ...model.instance import Instance
from ...model.limits import require_places
from ...model.options import Model
from ..text.numbers import NumberReader
from ..text.source import Source

CUSTOMER_FIELDS = ("delivery", "pickup", "pickup_mean", "service", "observed_pickup")
DEPOT_FIELDS = ("vehicles", "capacity")
LOCATION_FIELDS = ("x", "y", "lat", "lon")
SHARED_FIELDS = ("id", "name", *LOCATION_FIELDS)
GOODS = ("delivery", "pickup", "pickup_mean", "observed_pickup")


@dataclass(frozen=True)
class Place:
    """`cells` has only the fields that are filled in."""

    where: str
    is_depot: bool
    cells: dict[str, Any]


def build_instance(
    source: Source, places: list[Place], numbers: NumberReader, capacity: float | None, has_matrix: bool
) -> Instance:
    """A `capacity` given here overrides the depots'. With a matrix, a place without coordinates gets NaN."""
    require_places(len(places), str(source.path))
    customers = [place for place in places if not place.is_depot]
    depots = [place for place in places if place.is_depot]
    if not depots:
        raise InputError(f"{source.path}: there is no depot; add at least one")
    _require_distinct_ids(places)
    _require_own_fields(source, places, numbers)

    def column(name: str) -> Floats:
        return np.array([numbers.amount(place.cells.get(name, 0), place.where, name) for place in customers], float)

    random = _has_random_pickups(customers)
    ordered = customers + depots
    names = tuple(str(place.cells.get("name", "")) for place in ordered)
    return Instance(
        name=source.path.stem,
        ids=tuple(str(place.cells["id"]) for place in ordered),
        distances=_locations(ordered, numbers, has_matrix),
        delivery=column("delivery"),
        pickup=column("pickup_mean" if random else "pickup"),
        service=column("service"),
        vehicles=tuple(
            numbers.count(depot.cells["vehicles"], depot.where, "vehicles") if "vehicles" in depot.cells else None
            for depot in depots
        ),
        capacity=_capacity(source, depots, numbers, capacity),
        names=names if any(names) else None,
        observed=column("observed_pickup") if _has_observed_day(customers) else None,
        model=Model(pickup="random" if random else "known"),
        file_order=tuple(np.argsort(np.argsort([place.is_depot for place in places], kind="stable")).tolist()),
    )


def place_rows(instance: Instance) -> list[dict[str, Any]]:
    """The inverse of `build_instance`: depots first, each with its `type` and its filled fields."""
    rows, count, distances = [], instance.customer_count, instance.distances
    for place in (*instance.depots, *instance.customers):
        row: dict[str, Any] = {"id": instance.ids[place], "type": "customer" if place < count else "depot"}
        row["name"] = instance.name_of(place) or None
        row |= distances.location(place)
        if place < count:
            row["delivery"] = instance.delivery[place]
            row["pickup_mean" if instance.model.random else "pickup"] = instance.pickup[place]
            row["service"] = instance.service[place] if instance.service.any() else None
            row["observed_pickup"] = None if instance.observed is None else instance.observed[place]
        else:
            row["vehicles"] = instance.vehicles[place - count]
        rows.append({name: value for name, value in row.items() if value is not None})
    return rows


def _require_distinct_ids(places: list[Place]) -> None:
    first: dict[str, Place] = {}
    for place in places:
        if "id" not in place.cells:
            raise InputError(f"{place.where}: the id is missing; give every place one")
        if (earlier := first.setdefault(str(place.cells["id"]), place)) is not place:
            raise InputError(f"{place.where}: id {place.cells['id']} repeats {earlier.where}; ids must differ")


def _require_own_fields(source: Source, places: list[Place], numbers: NumberReader) -> None:
    filled_down = len({place.cells.get("vehicles") for place in places}) == 1
    for place in places:
        for name in CUSTOMER_FIELDS if place.is_depot else DEPOT_FIELDS:
            if name in place.cells and numbers.amount(place.cells[name], place.where, name) > 0:
                if name == "vehicles" and filled_down:
                    continue
                if name in ("service", "capacity"):
                    source.note(f"{name} on {'depot' if place.is_depot else 'customer'} rows is ignored")
                    continue
                kind = "depot" if place.is_depot else "customer"
                raise InputError(f"{place.where}: {kind} {place.cells['id']} has {name}; clear it, or change the type")


def _has_random_pickups(customers: list[Place]) -> bool:
    known, random = ([place for place in customers if name in place.cells] for name in ("pickup", "pickup_mean"))
    if known and random:
        raise InputError(
            f"{known[0].where}: both pickup (known) and pickup_mean (random) are in use; leave one out, as with "
            "--column pickup=, or use --column observed_pickup=HEADER if it is one real day"
        )
    return bool(random)


def _has_observed_day(customers: list[Place]) -> bool:
    lacking = [place for place in customers if "observed_pickup" not in place.cells]
    if 0 < len(lacking) < len(customers):
        raise InputError(f"{lacking[0].where}: observed_pickup is missing; give it for every customer or for none")
    return len(lacking) < len(customers)


def _locations(places: list[Place], numbers: NumberReader, has_matrix: bool) -> Distances:
    used = {name for place in places for name in LOCATION_FIELDS if name in place.cells}
    if not used:
        return Distances()
    geographic = bool(used & {"lat", "lon"})
    axes = ("lon", "lat") if geographic else ("x", "y")
    if used - set(axes):
        raise InputError(f"{places[0].where}: both x, y and lat, lon are in use; keep one pair")
    coordinates = np.array(
        [
            [numbers.signed(place.cells.get(axis, ""), place.where, axis, geographic) for axis in axes]
            if used & place.cells.keys() or not has_matrix
            else [np.nan, np.nan]
            for place in places
        ]
    )
    for place, (lon, lat) in zip(places, coordinates if geographic else [], strict=False):
        if abs(lat) > 90:
            raise InputError(
                f"{place.where}: the latitude {figure(lat)} is beyond ±90; are lat and lon swapped? See --column"
            )
        if abs(lon) > 180:
            raise InputError(f"{place.where}: the longitude {figure(lon)} is beyond ±180; give decimal degrees")
    return Distances("great-circle" if geographic else "euclidean", coordinates)


def _capacity(source: Source, depots: list[Place], numbers: NumberReader, given: float | None) -> float:
    stated = [
        (numbers.positive(depot.cells["capacity"], depot.where, "capacity"), depot.where)
        for depot in depots
        if "capacity" in depot.cells
    ]
    if given is not None:
        if any(capacity != given for capacity, _ in stated):
            source.note(f"the capacity {figure(given)} overrides the depots' own")
        return given
    if not stated:
        raise InputError(f"{source.path}: no vehicle capacity; give --capacity, or a capacity in the file")
    for capacity, where in stated:
        if capacity != stated[0][0]:
            raise InputError(
                f"{where}: mixed capacities ({figure(stated[0][0])} and {figure(capacity)}) are not supported; "
                "give every depot the same, or override them with --capacity"
            )
    return stated[0][0]
