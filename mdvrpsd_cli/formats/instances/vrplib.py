"""LKH-3, VRPLIB and PyVRP instances: what the headers and sections mean."""

import re
from collections import Counter

import numpy as np

from ...model.distances import PLANAR_METRICS, Distances, Floats
from ...model.errors import InputError
from ...model.instance import Instance
from ...model.limits import require_places
from ...model.options import Model
from ..text.source import Source
from .vrplib_syntax import Keyword, VrplibFile, known_id

TYPES = ("VRPSPD", "VRPSDP", "VRPMPD", "MVRPB", "CVRP", "ACVRP", "DCVRP", "VRP", "MDVRP", "MDVRPSPD")
WINDOW_TYPES = ("VRPTW", "CVRPTW", "VRPSPDTW", "VRPMPDTW", "MDVRPTW", "HFVRP")  # refused only where they bind
METRIC_NAMES = {"EUC_2D": "rounded", "EXACT_2D": "euclidean", "CEIL_2D": "ceiling"}
HARMLESS = ("COMMENT", "EDGE_WEIGHT_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE")
OPEN_WINDOW = 10_000_000  # LKH-3's files write this for "no deadline", whatever their scale


def read_vrplib(source: Source) -> Instance:
    document = VrplibFile(source)
    if (kind := document.take("TYPE")) and kind.value.upper() not in TYPES + WINDOW_TYPES:
        raise InputError(f"{kind.where}: TYPE {kind.value} is not supported; use one of {', '.join(TYPES)}")
    name, ids = document.take("NAME"), _ids(document)
    depots = _depots(document, ids)
    customers = [place for place in ids if place not in depots]
    row_of = {place: row for row, place in enumerate(ids)}
    order = np.array([row_of[place] for place in customers + depots])
    distances = _distances(document, ids, order)
    quantities = _quantities(document, ids, set(depots))
    for place in depots:
        if quantities["delivery"][row_of[place]] or quantities["pickup"][row_of[place]]:
            raise InputError(f"{source.path}: depot {place} has a demand; set it to 0, or mend DEPOT_SECTION")
    delivery, pickup, service = (quantities[key][order[: len(customers)]] for key in ("delivery", "pickup", "service"))
    vehicles, vehicle_order = _vehicles(document, depots)
    instance = Instance(
        name=name.value if name and name.value else source.path.stem,
        ids=tuple(customers + depots),
        distances=distances,
        delivery=delivery,
        pickup=pickup,
        service=service,
        capacity=_capacity(document),
        vehicles=vehicles,
        vehicle_order=vehicle_order,
        names=tuple(document.names.get(place, "") for place in customers + depots) if document.names else None,
        max_duration=_max_duration(document, bool(service.any())),
        model=Model(return_rule="home"),
        file_order=tuple(np.argsort(order).tolist()),
    )
    _refuse_binding_windows(source, instance, quantities["earliest"][order], quantities["latest"][order])
    _account_for_the_rest(document)
    return instance


def _ids(document: VrplibFile) -> list[str]:
    """1..DIMENSION, unless the rows number the nodes otherwise."""
    dimension = document.require("DIMENSION")
    size = document.numbers.count(dimension.value, dimension.where, "DIMENSION")
    require_places(size, dimension.where, matrix="EDGE_WEIGHT_SECTION" in document.entries)
    if size == 0:
        raise InputError(f"{dimension.where}: DIMENSION is 0; an instance needs at least a depot")
    for name in ("NODE_COORD_SECTION", "PICKUP_AND_DELIVERY_SECTION", "DEMAND_SECTION", "LINEHAUL_SECTION"):
        found = {text.split()[0] for _, text in document.entries[name].rows} if name in document.entries else set()
        if len(found) == size and all(word.isascii() and word.isdigit() and len(word) < 18 for word in found):
            return sorted(found, key=lambda word: (int(word), word))
    return [str(place + 1) for place in range(size)]


def _listed_ids(document: VrplibFile, section: Keyword, ids: list[str]) -> list[str]:
    words, known = section.words(), dict.fromkeys(ids, 0)
    listed = [known_id(word, known, document.source.at(line)) for line, word in words if word != "-1"]
    if len(set(listed)) < len(listed):
        raise InputError(f"{section.where}: {section.name} lists a node twice; keep one")
    return listed


def _depots(document: VrplibFile, ids: list[str]) -> list[str]:
    section = document.take("DEPOT_SECTION")
    if section is None:
        document.source.note(f"there is no DEPOT_SECTION, so node {ids[0]} is the depot")
        return ids[:1]
    if not (listed := set(_listed_ids(document, section, ids))):
        raise InputError(f"{section.where}: DEPOT_SECTION is empty; list the depots' ids")
    return [place for place in ids if place in listed]


def _distances(document: VrplibFile, ids: list[str], order: np.ndarray) -> Distances:
    kind = document.require("EDGE_WEIGHT_TYPE")
    name = kind.value.upper()
    drawn = document.take("DISPLAY_DATA_SECTION")
    if name == "EXPLICIT":
        located = document.take("NODE_COORD_SECTION") or drawn
        coordinates = document.table(located, ids, ("x", "y"), set())[order] if located else None
        return Distances("euclidean", coordinates, document.matrix(len(ids))[np.ix_(order, order)])
    if name not in METRIC_NAMES:
        raise InputError(
            f"{kind.where}: EDGE_WEIGHT_TYPE {kind.value} is not supported; use {', '.join(METRIC_NAMES)} or EXPLICIT"
        )
    scale = document.take("SCALE")
    if scale and name != "EXACT_2D" and document.numbers.positive(scale.value, scale.where, "SCALE") != 1:
        raise InputError(f"{scale.where}: SCALE with {name} is not supported; use EXACT_2D, or scale the coordinates")
    comment = document.entries.get("COMMENT")
    stated = re.search(rf"--metric ({'|'.join(PLANAR_METRICS)})", comment.value) if comment else None
    return Distances(
        stated[1] if stated else METRIC_NAMES[name],
        document.table(document.require("NODE_COORD_SECTION"), ids, ("x", "y"), set())[order],
    )


def _quantities(document: VrplibFile, ids: list[str], depots: set[str]) -> dict[str, Floats]:
    """By node: delivery, pickup, service, earliest and latest."""
    found: dict[str, Floats] = {}

    def add(section: Keyword | None, *columns: str) -> None:
        if section is None:
            return
        for column, values in zip(columns, document.table(section, ids, columns, depots).T, strict=True):
            if column in found and found[column].any() and values.any() and not np.array_equal(found[column], values):
                raise InputError(f"{section.where}: {section.name} contradicts another section's {column}; keep one")
            found[column] = np.maximum(found.get(column, values), values)

    combined = document.take("PICKUP_AND_DELIVERY_SECTION")
    add(combined, "demand", "earliest", "latest", "service", "pickup", "delivery")
    if combined and found["demand"].any():
        if not found["pickup"].any() and not found["delivery"].any():
            raise InputError(f"{combined.where}: only the demand column is filled; move it to the last, the delivery")
        document.source.note("the demand column of PICKUP_AND_DELIVERY_SECTION is unused, as in LKH-3")
    add(document.take("DEMAND_SECTION", "LINEHAUL_SECTION"), "delivery")
    backhauls = document.take("BACKHAUL_SECTION")
    if (
        backhauls
        and "delivery" in found
        and [word for _, word in backhauls.words()][-1:] == ["-1"]
        and (len(backhauls.rows) < len(ids) - len(depots) or all(len(text.split()) == 1 for _, text in backhauls.rows))
    ):
        # LKH-3 lists the nodes whose demand is a pickup.
        collected = np.isin(ids, _listed_ids(document, backhauls, ids))
        found["pickup"], found["delivery"] = found["delivery"] * collected, found["delivery"] * ~collected
    else:
        add(backhauls, "pickup")
    if not found:
        raise InputError(f"{document.source.path}: no quantities; add DEMAND_SECTION or PICKUP_AND_DELIVERY_SECTION")
    add(document.take("SERVICE_TIME_SECTION"), "service")
    add(document.take("TIME_WINDOW_SECTION"), "earliest", "latest")
    if common := document.take("SERVICE_TIME"):
        service = document.numbers.amount(common.value, common.where, "SERVICE_TIME")
        found["service"] = np.where(found.get("service", 0) > 0, found.get("service", 0), np.full(len(ids), service))
    return {key: np.zeros(len(ids)) for key in ("delivery", "pickup", "service", "earliest", "latest")} | found


def _same_for_all(document: VrplibFile, name: str, what: str) -> tuple[float, str] | None:
    """A vehicle attribute, from its header or its section of `vehicle value` rows."""
    if (entry := document.take(name, f"{name}_SECTION")) is None:
        return None
    cells = [(document.source.at(line), text.split()[-1]) for line, text in entry.rows] or [(entry.where, entry.value)]
    values = {document.numbers.amount(cell, where, name) for where, cell in cells}
    if len(values) > 1:
        raise InputError(f"{entry.where}: mixed {what} are not supported; give every vehicle the same")
    return values.pop(), entry.where


def _capacity(document: VrplibFile) -> float:
    if (found := _same_for_all(document, "CAPACITY", "capacities")) is None:
        raise InputError(f"{document.source.path}: CAPACITY is missing; add it")
    return document.numbers.positive(*found, "CAPACITY")


def _max_duration(document: VrplibFile, has_service: bool) -> float | None:
    limits = [_same_for_all(document, name, "route limits") for name in ("DISTANCE", "VEHICLES_MAX_DURATION")]
    travel = _same_for_all(document, "VEHICLES_MAX_DISTANCE", "route limits")
    if travel and has_service:
        raise InputError(f"{travel[1]}: a limit on distance beside service times is not supported; use DISTANCE")
    return min((limit[0] for limit in (*limits, travel) if limit and limit[0] > 0), default=None)


def _vehicles(document: VrplibFile, depots: list[str]) -> tuple[tuple[int | None, ...], tuple[int, ...] | None]:
    """Those of each depot, and the depot of each if the file numbers them."""
    header, section = document.take("VEHICLES"), document.take("VEHICLES_DEPOT_SECTION")
    total = document.numbers.count(header.value, header.where, "VEHICLES") if header else None
    if section:
        homes: dict[str, str] = {}
        for line, text in section.rows:
            where, words = document.source.at(line), text.split()
            if len(words) != 2 or words[0] in homes or words[1] not in depots:
                raise InputError(f"{where}: expected a new vehicle's number and a depot's id, found '{text[:40]}'")
            homes[words[0]] = words[1]
        if total not in (None, len(homes)):
            raise InputError(f"{section.where}: expected {total} vehicles, found {len(homes)}; mend VEHICLES")
        counts = Counter(homes.values())
        return tuple(counts[depot] for depot in depots), tuple(map(depots.index, homes.values()))
    if total is None:
        if len(depots) > 1:
            document.source.note("VEHICLES is absent, so the fleet is shared freely: no depot has a limit")
        return (None,) * len(depots), None
    shares = tuple(total // len(depots) + (turn < total % len(depots)) for turn in range(len(depots)))
    if len(depots) > 1:
        listed = ", ".join(f"{share} at depot {depot}" for depot, share in zip(depots, shares, strict=True))
        document.source.note(f"there is no VEHICLES_DEPOT_SECTION, so the fleet is shared evenly: {listed}")
    return shares, None


def _refuse_binding_windows(source: Source, instance: Instance, earliest: Floats, latest: Floats) -> None:
    if not earliest.any() and not latest.any():
        return
    distances = instance.distances
    if distances.matrix is not None:
        longest_route = distances.matrix.max(axis=1).sum()
    else:
        longest_route = len(instance.ids) * (np.hypot(*np.ptp(distances.points[:, :2], axis=0)) + 1)
    horizon = min(longest_route + instance.service.sum(), instance.max_duration or np.inf, OPEN_WINDOW)
    stated = (latest > 0) | (np.arange(len(latest)) < instance.customer_count)
    for place in np.flatnonzero((earliest > 0) | (stated & (latest < horizon)))[:1]:
        raise InputError(
            f"{source.path}: node {instance.ids[place]} has the time window {earliest[place]:g} to "
            f"{latest[place]:g}, and binding time windows are not supported; remove them"
        )


def _account_for_the_rest(document: VrplibFile) -> None:
    for name, entry in document.entries.items():
        if name.endswith("_SECTION") or name.startswith("VEHICLES_"):
            raise InputError(f"{entry.where}: {name} is not supported here; remove it")
        if name not in HARMLESS:
            document.source.note(f"the header {name} is ignored")
