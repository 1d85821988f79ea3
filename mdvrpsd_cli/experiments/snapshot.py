"""An instance as JSON values: what a run store keeps of it, and what its checksum covers."""

import hashlib
import json
from typing import Any

import numpy as np

from ..model.distances import Distances
from ..model.instance import Instance

ARRAYS = ("delivery", "pickup", "service", "observed")
SCALARS = ("capacity", "max_duration", "speed")


def snapshot(instance: Instance) -> dict[str, Any]:
    """Names and default options are left out: no result depends on them."""
    distances = instance.distances
    numbers = {name: getattr(instance, name) for name in (*ARRAYS, *SCALARS)}
    numbers |= {"coordinates": distances.coordinates, "matrix": distances.matrix}
    document = {name: None if value is None else np.asarray(value, float).tolist() for name, value in numbers.items()}
    return document | {"ids": list(instance.ids), "vehicles": list(instance.vehicles), "metric": distances.metric}


def restored(document: dict[str, Any], name: str) -> Instance:
    def array(key: str) -> Any:
        return None if document[key] is None else np.array(document[key], float)

    return Instance(
        name=name,
        ids=tuple(document["ids"]),
        distances=Distances(document["metric"], array("coordinates"), array("matrix")),
        vehicles=tuple(document["vehicles"]),
        **{key: array(key) for key in ARRAYS},
        **{key: document[key] for key in SCALARS},
    )


def instance_checksum(instance: Instance) -> str:
    return hashlib.sha256(json.dumps(snapshot(instance), sort_keys=True).encode()).hexdigest()
