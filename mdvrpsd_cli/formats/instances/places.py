"""From a row of fields for each place to an instance. Spreadsheets and our YAML share these rules."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.distances import Distances, Floats
from ...model.errors import InputError, figure
from ...model.fleet import Dimension, VehicleType
from ...model.instance import Instance
from ...model.limits import MAX_DIMENSIONS, MAX_VARIATION, require_places
from ...model.options import Model
from ..text.numbers import NumberReader
from ..text.source import Source
from ..text.spellings import split_measure
from .fleets import FleetRows, require_few_types, with_fleet
from .hours import WINDOW_FIELDS, hours_fields, read_hours
from .measures import further_measures

CUSTOMER_FIELDS = ("delivery", "pickup", "pickup_mean", "pickup_sd", "service", "observed_pickup", "skip_cost")
DEPOT_FIELDS = ("vehicles", "capacity")
LOCATION_FIELDS = ("x", "y", "lat", "lon")
SHARED_FIELDS = ("id", "name", *LOCATION_FIELDS, *WINDOW_FIELDS)
GOODS = ("delivery", "pickup", "pickup_mean", "observed_pickup", "pickup_sd")


@dataclass(frozen=True)
class Place:
    """`cells` has only the fields that are filled in."""

    where: str
    is_depot: bool
    cells: dict[str, Any]


def build_instance(
    source: Source,
    places: list[Place],
    numbers: NumberReader,
    capacity: float | None,
    has_matrix: bool,
    fleet: FleetRows | None = None,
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
        read = numbers.price if name == "skip_cost" else numbers.amount
        return np.array([read(place.cells.get(name, 0), place.where, name) for place in customers], float)

    means = column("pickup_mean" if (random := _has_random_pickups(customers)) else "pickup")
    deviations = _deviations(source, customers, means, column("pickup_sd"))
    ordered = customers + depots
    names = tuple(str(place.cells.get("name", "")) for place in ordered)
    windows, clock = read_hours([(place.where, place.cells) for place in ordered], numbers)
    calls = np.array([numbers.amount(depot.cells.get("service", 0), depot.where, "service") for depot in depots])
    optional = np.array(["skip_cost" in place.cells for place in customers], bool)
    measures = further_measures(name for place in customers for name in place.cells)
    if len(measures) > MAX_DIMENSIONS:
        raise InputError(
            f"{source.path}: {', '.join(measures)} are over the limit of {MAX_DIMENSIONS} further dimensions; "
            f"leave one out, as with --column capacity_{measures[-1]}="
        )
    instance = Instance(
        name=source.path.stem,
        ids=tuple(str(place.cells["id"]) for place in ordered),
        distances=_locations(ordered, numbers, has_matrix),
        delivery=column("delivery"),
        pickup=means,
        pickup_sd=deviations,
        service=column("service"),
        vehicles=tuple(
            numbers.count(depot.cells["vehicles"], depot.where, "vehicles") if "vehicles" in depot.cells else None
            for depot in depots
        ),
        capacity=np.inf,
        names=names if any(names) else None,
        observed=column("observed_pickup") if _has_observed_day(customers) else None,
        model=Model(pickup="random" if random else "known").override(spread=None if deviations is None else "own"),
        file_order=tuple(np.argsort(np.argsort([place.is_depot for place in places], kind="stable")).tolist()),
        dimensions=tuple(Dimension(name, column(f"delivery_{name}"), column(f"pickup_{name}")) for name in measures),
        windows=windows if windows[:, 0].any() or np.isfinite(windows[:, 1]).any() else None,
        depot_service=calls if calls.any() else None,
        skip_cost=np.where(optional, column("skip_cost"), np.inf) if optional.any() else None,
        clock=clock,
        details=details if any(details := tuple(place.cells.get("details", {}) for place in ordered)) else None,
    )
    if fleet is None:
        return instance.with_types(_types_by_capacity(source, instance, depots, numbers, capacity))
    if any(name in depot.cells for depot in depots for name in DEPOT_FIELDS):
        source.note("the fleet is given apart, so the depots' own vehicles and capacity are ignored")
    return with_fleet(source, instance, fleet, numbers, capacity)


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
            row["pickup_sd"] = (
                instance.pickup_sd[place] if instance.pickup_sd is not None and instance.model.random else None
            )
            row["service"] = instance.service[place] if instance.service.any() else None
            row["observed_pickup"] = None if instance.observed is None else instance.observed[place]
            row["skip_cost"] = (
                None if instance.skip_cost is None or instance.skip_cost[place] == np.inf else instance.skip_cost[place]
            )
            for more in instance.dimensions:
                row |= {f"delivery_{more.name}": more.delivery[place], f"pickup_{more.name}": more.pickup[place]}
        else:
            row["vehicles"] = None if instance.types else instance.vehicles[place - count]
            row["service"] = None if instance.depot_service is None else instance.depot_service[place - count]
        if instance.windows is not None:
            row |= hours_fields(instance.windows[place, 0], instance.windows[place, 1], instance.clock)
        row["details"] = (instance.details and instance.details[place]) or None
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
        for name in place.cells:
            base = split_measure(name)[0]
            foreign = base in ((*GOODS, "skip_cost") if place.is_depot else DEPOT_FIELDS)
            if foreign and numbers.amount(place.cells[name], place.where, name) > 0:
                if name == "vehicles" and filled_down:
                    continue
                if base == "capacity":
                    source.note(f"{name} on customer rows is ignored")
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


def _deviations(source: Source, customers: list[Place], means: Floats, given: Floats) -> Floats | None:
    """A blank gets the others' ratio of deviation to mean."""
    filled = np.array(["pickup_sd" in place.cells for place in customers], bool)
    if not filled.any():
        return None
    for at in np.flatnonzero(given > MAX_VARIATION * means)[:1]:
        raise InputError(
            f"{customers[at].where}: pickup_sd is {figure(given[at])}, over the limit of {MAX_VARIATION} times "
            f"the mean pickup, {figure(means[at])}; check both"
        )
    ratio, blank = given.sum() / (means[filled].sum() or 1.0), np.flatnonzero(~filled & (means > 0))
    if len(blank):
        source.note(
            f"pickup_sd is blank for {len(blank)} customers (first: {customers[blank[0]].cells['id']}), "
            f"who get the others' {100 * ratio:.0f} % of the mean; write 0 for a pickup that is known"
        )
    return np.where(filled, given, ratio * means)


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


def _types_by_capacity(
    source: Source, instance: Instance, depots: list[Place], numbers: NumberReader, given: float | None
) -> list[VehicleType]:
    """A type for each capacity that the depots' rows have. A blank is the others', if they agree."""
    sizes = []
    for name in ("capacity", *(f"capacity_{dimension.name}" for dimension in instance.dimensions)):
        stated = [
            numbers.positive(depot.cells[name], depot.where, name) if name in depot.cells else None for depot in depots
        ]
        distinct = {size for size in stated if size is not None}
        if name == "capacity" and given is not None:
            if distinct - {given}:
                source.note(f"the capacity {figure(given)} overrides the depots' own")
            stated, distinct = [given] * len(depots), {given}
        if not distinct:
            raise InputError(
                f"{source.path}: no vehicle {name}; give {'--capacity, or ' * (name == 'capacity')}a {name} in the file"
            )
        if len(distinct) > 1 and None in stated:
            raise InputError(
                f"{depots[stated.index(None)].where}: {name} is missing, and the other depots' differ; fill it in"
            )
        sizes.append([size or max(distinct) for size in stated])
    by_depot = list(zip(*sizes, strict=True))
    kinds = list(dict.fromkeys(by_depot))
    require_few_types(len(kinds), instance, str(source.path))
    return [
        VehicleType(
            name=f"capacity {'/'.join(map(figure, kind))}" if len(kinds) > 1 else None,
            capacity=kind[0],
            counts=tuple(count if own == kind else 0 for own, count in zip(by_depot, instance.vehicles, strict=True)),
            further=kind[1:],
        )
        for kind in kinds
    ]
