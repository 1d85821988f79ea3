"""An instance as JSON values: what a run store keeps of it, and what its checksum covers."""

import hashlib
import json
from dataclasses import asdict
from typing import Any

import numpy as np

from ..model.distances import Distances
from ..model.fleet import Dimension, VehicleType
from ..model.instance import Instance

ARRAYS = ("delivery", "pickup", "service", "observed")
NEWER_ARRAYS = ("windows", "durations", "depot_service", "skip_cost", "pickup_sd")
SCALARS = ("capacity", "max_duration", "speed")


def snapshot(instance: Instance) -> dict[str, Any]:
    """Names and default options are left out: no result depends on them."""
    distances = instance.distances
    numbers = {name: getattr(instance, name) for name in (*ARRAYS, *SCALARS)}
    numbers |= {"coordinates": distances.coordinates, "matrix": distances.matrix}
    document = {name: None if value is None else np.asarray(value, float).tolist() for name, value in numbers.items()}
    # What is new is there only if it is used, so that older instances keep their checksums.
    document |= {name: getattr(instance, name).tolist() for name in NEWER_ARRAYS if getattr(instance, name) is not None}
    document |= {"types": list(map(asdict, instance.types))} if instance.types else {}
    if instance.dimensions:
        document["dimensions"] = [
            [more.name, more.delivery.tolist(), more.pickup.tolist()] for more in instance.dimensions
        ]
    return document | {"ids": list(instance.ids), "vehicles": list(instance.vehicles), "metric": distances.metric}


def restored(document: dict[str, Any], name: str) -> Instance:
    def array(key: str) -> Any:
        return None if document.get(key) is None else np.array(document[key], float)

    return Instance(
        name=name,
        ids=tuple(document["ids"]),
        distances=Distances(document["metric"], array("coordinates"), array("matrix")),
        vehicles=tuple(document["vehicles"]),
        types=tuple(
            VehicleType(**kind | {name: tuple(kind[name]) for name in ("counts", "further")})
            for kind in document.get("types", ())
        ),
        dimensions=tuple(
            Dimension(name, np.array(delivery), np.array(pickup))
            for name, delivery, pickup in document.get("dimensions", ())
        ),
        **{key: array(key) for key in ARRAYS + NEWER_ARRAYS},
        **{key: document[key] for key in SCALARS},
    )


def instance_checksum(instance: Instance) -> str:
    return hashlib.sha256(json.dumps(snapshot(instance), sort_keys=True).encode()).hexdigest()
