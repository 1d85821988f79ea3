"""Writes an instance as our YAML, with a line for each place, vehicle type or row of a matrix."""

from typing import Any

import numpy as np

from ...model.job.distances import Floats
from ...model.job.fields import PLANAR_METRICS
from ...model.job.instance import Instance
from ...model.options import Model
from ..fields.fleet import fleet_rows
from ..fields.places import place_rows
from ..fields.typed import Cells
from ..text.numbers import shortest_text
from ..text.yaml_syntax import quoted_scalar
from ..versions import version_for
from .reading import MODEL_OPTIONS


def yaml_text(instance: Instance) -> str:
    lines = [f"{key}: {_flow_text(value)}" for key, value in _settings(instance).items()]

    rows_by_role: dict[str, list[Cells]] = {"depot": [], "unloading": [], "customer": []}
    for row in place_rows(instance):
        role = row.pop("type")
        rows_by_role[role].append(row)
    lines += _list_lines("depots", rows_by_role["depot"])
    if instance.sites:
        lines += _list_lines("unloading", rows_by_role["unloading"])
    lines += _list_lines("customers", rows_by_role["customer"])
    if instance.types:
        lines += _list_lines("fleet", fleet_rows(instance))

    lines += _network_lines(instance) if instance.networks else _matrices_lines(instance)
    return "\n".join(lines) + "\n"


def _matrices_lines(instance: Instance) -> list[str]:
    lines = []
    if instance.distances.matrix is not None:
        lines += _matrix_lines("distances", instance.ids, instance.distances.matrix)
    if instance.durations is not None:
        lines += _matrix_lines("durations", instance.ids, instance.durations)
    return lines


def _network_lines(instance: Instance) -> list[str]:
    lines = ["networks:"]
    for number, view in enumerate(instance.by_network):
        names = [str(vehicle_type.name) for vehicle_type in instance.types if vehicle_type.network == number]
        lines.append(f"  - vehicles: [{', '.join(map(quoted_scalar, names))}]")
        lines += [f"    {line}" for line in _matrices_lines(view)]
    return lines


def _settings(instance: Instance) -> dict[str, Any]:
    """Return the single values at the top of the file. Those that a reader would assume are left out."""
    metric = instance.distances.metric
    is_fitted = instance.model.own_spread and instance.fitted_on
    settings = {
        "format_version": _format_version(instance),
        "name": instance.name,
        "capacity": None if instance.types else instance.capacity,
        "max_duration": instance.max_duration,
        "speed": instance.speed,
        "metric": metric if metric in PLANAR_METRICS and metric != "euclidean" else None,
        **_model_options(instance),
        "fitted_on": " ".join(instance.fitted_on) if is_fitted else None,
    }
    return {key: value for key, value in settings.items() if value is not None}


def _format_version(instance: Instance) -> int:
    distances = instance.distances
    signs_of_version_2 = (
        instance.dimensions,
        instance.model.own_spread,
        distances.has_closed_legs,
        distances.metric == "truncated",
    )
    return version_for(instance, instance.used_fields, *signs_of_version_2)


def _model_options(instance: Instance) -> dict[str, Any]:
    model = instance.model
    defaults = Model()
    options = model.as_dict()
    written = {key: options[key] for key in MODEL_OPTIONS if key in options and options[key] != getattr(defaults, key)}
    if instance.pickup_sd is not None and model.counted:
        # Without this, a reader would take the deviations to be in force.
        written["dispersion"] = model.dispersion
    return written


def _list_lines(key: str, rows: list[Cells]) -> list[str]:
    if not rows:
        return [f"{key}: []"]
    lines = [f"{key}:"]
    for row in rows:
        pairs = ", ".join(f"{name}: {_flow_text(value)}" for name, value in row.items())
        lines.append(f"  - {{{pairs}}}")
    return lines


def _matrix_lines(key: str, ids: tuple[str, ...], matrix: Floats) -> list[str]:
    rows = [f"    - [{', '.join(map(_flow_text, row))}]" for row in matrix]
    return [f"{key}:", f"  ids: [{', '.join(map(quoted_scalar, ids))}]", "  rows:", *rows]


def _flow_text(value: dict[str, str] | str | float) -> str:
    """Return a value as YAML on one line. Infinity, as of a closed leg, is null."""
    if isinstance(value, dict):
        pairs = ", ".join(f"{quoted_scalar(title)}: {quoted_scalar(text)}" for title, text in value.items())
        return f"{{{pairs}}}"
    if isinstance(value, str):
        return quoted_scalar(value)
    return "null" if value == np.inf else shortest_text(value)
