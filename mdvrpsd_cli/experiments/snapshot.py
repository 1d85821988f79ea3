"""An instance as JSON values: what a run store keeps of it, and what its checksum covers.

The checksum is part of every run's key. So a field that is newer than the first format is in a snapshot only if the
instance uses it, and older instances keep their checksums.
"""

import hashlib
import json
from dataclasses import fields
from typing import Any

import numpy as np

from ..model.job.distances import Distances, Floats
from ..model.job.fields import GAPS, INSTANCE_FIELDS, VEHICLE_FIELDS, WORDS
from ..model.job.fleet import Dimension, VehicleType
from ..model.job.instance import Instance
from ..model.job.networks import Network

Snapshot = dict[str, Any]

STORED_FIELDS = [field for field in INSTANCE_FIELDS if field.is_planned_with]
SCALARS = ("capacity", "max_duration", "speed")


def instance_checksum(instance: Instance) -> str:
    text = json.dumps(snapshot(instance), sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def snapshot(instance: Instance) -> Snapshot:
    """Return the instance as JSON values. Its names and default options are left out: no result depends on them."""
    document: Snapshot = {}
    for field in STORED_FIELDS:
        if field.version == 1 or field in instance.used_fields:
            document[field.attribute] = _as_json(getattr(instance, field.attribute))
    for name in SCALARS:
        document[name] = _as_json(getattr(instance, name))
    document["coordinates"] = _as_json(instance.distances.coordinates)
    document["matrix"] = _as_json(instance.distances.matrix)

    if instance.sites:
        document["sites"] = instance.sites
    if instance.networks:
        document["networks"] = [
            [_as_json(network.distances.matrix), _as_json(network.durations)] for network in instance.networks
        ]
    if instance.types:
        document["types"] = _types_as_json(instance)
    if instance.dimensions:
        document["dimensions"] = [
            [dimension.name, dimension.delivery.tolist(), dimension.pickup.tolist()]
            for dimension in instance.dimensions
        ]

    document["ids"] = list(instance.ids)
    document["vehicles"] = list(instance.vehicles)
    document["metric"] = instance.distances.metric
    return document


def _as_json(value: Any) -> Any:
    """Return a number or an array as floats, so that 5 and 5.0 have one checksum. Tuples stay as they are."""
    if value is None or isinstance(value, tuple):
        return value
    return np.asarray(value, float).tolist()


def _types_as_json(instance: Instance) -> list[dict[str, Any]]:
    # Vehicle types came with version 2 of the format, so the fields of that version are always there.
    unused = {field.attribute for field in VEHICLE_FIELDS if field.version > 2 and field not in instance.used_fields}
    if not instance.networks:
        unused.add("network")
    names = [attribute.name for attribute in fields(VehicleType) if attribute.name not in unused]
    return [{name: getattr(vehicle_type, name) for name in names} for vehicle_type in instance.types]


def instance_from_snapshot(document: Snapshot, name: str) -> Instance:
    """Rebuild an instance from its snapshot, and give it this name."""
    values = {scalar: document[scalar] for scalar in SCALARS}
    for field in STORED_FIELDS:
        stored = document.get(field.attribute)
        values[field.attribute] = _as_tuples(stored) if field.quantity in (WORDS, GAPS) else _as_array(stored)

    coordinates = _as_array(document.get("coordinates"))
    matrix = _as_array(document.get("matrix"))
    dimensions = tuple(
        Dimension(dimension_name, np.array(delivery), np.array(pickup))
        for dimension_name, delivery, pickup in document.get("dimensions", ())
    )
    networks = tuple(
        Network(Distances(document["metric"], coordinates, _as_array(distances)), _as_array(durations))
        for distances, durations in document.get("networks", ())
    )
    return Instance(
        name=name,
        ids=tuple(document["ids"]),
        distances=Distances(document["metric"], coordinates, matrix),
        vehicles=tuple(document["vehicles"]),
        types=tuple(map(_type_from_json, document.get("types", ()))),
        dimensions=dimensions,
        networks=networks,
        sites=document.get("sites", 0),
        **values,
    )


def _type_from_json(entry: dict[str, Any]) -> VehicleType:
    return VehicleType(**{name: _as_tuples(value) for name, value in entry.items()})


def _as_array(value: Any) -> Floats | None:
    return None if value is None else np.array(value, float)


def _as_tuples(value: Any) -> Any:
    """Return the value with its lists, at every depth, as the tuples that they were before JSON."""
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value
