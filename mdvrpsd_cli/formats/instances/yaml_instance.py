"""Our own instance format, which can say all that the model can."""

import re
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...model.distances import PLANAR_METRICS, Floats
from ...model.errors import InputError, choice
from ...model.instance import Instance
from ...model.limits import MAX_DETAILS, require_places
from ...model.options import Model
from ..matrices.legs import close_sentinels, leg_values
from ..text.notation import clock_minutes
from ..text.numbers import NumberReader, shortest
from ..text.source import Source
from ..text.spellings import split_measure
from ..text.yaml_syntax import Scalar, YamlMapping, YamlSequence, key_name, known_keys, load_yaml, quoted
from ..versions import require_version
from .fleets import FLEET_FIELDS, FleetRows, fleet_rows
from .places import CUSTOMER_FIELDS, DEPOT_FIELDS, SHARED_FIELDS, Place, build_instance, place_rows

OPTIONS = ("return_rule", "alpha", "chance", "dispersion", "pickup_cv", "day_effect", "spread")
MEASURED = ("delivery", "pickup", "capacity")  # a suffix on one of these names a further dimension
SETTINGS = (
    "format_version",
    "name",
    "capacity",
    "max_duration",
    "speed",
    "fixed_cost",
    "metric",
    "fitted_on",
    *OPTIONS,
)


def looks_like_yaml(text: str) -> bool:
    return (
        re.search(r"(?im)(^|[{,])[^\S\n]*[\"']?(format_version|customers|depots)[\"']?[^\S\n]*:(\s|[\[\d])", text)
        is not None
    )


def read_yaml_instance(source: Source, capacity: float | None) -> Instance:
    document = load_yaml(source)
    if "routes" in document:
        raise InputError(f"{source.path}: this is a plan; name the instance first and the plan second")
    require_version("instance", document.get(Scalar("format_version")), str(source.path))
    top = known_keys(
        source, document, (*SETTINGS, "depots", "customers", "fleet", "distances", "durations"), "an instance"
    )
    settings = _scalars(source, {key: top[key] for key in SETTINGS if key in top})
    places = [*_places(source, top, "depots"), *_places(source, top, "customers")]
    numbers = NumberReader(
        lambda: (cell for place in places for key, cell in place.cells.items() if key not in ("id", "name", "details")),
        source.decimal,
    )

    def positive(key: str) -> float | None:
        return numbers.positive(settings[key], source.at(settings[key].line), key) if key in settings else None

    fleet = _rows(source, top["fleet"], "fleet", FLEET_FIELDS) if "fleet" in top else None
    for _, cells in fleet or ():
        cells |= {
            key: settings[key]
            for key in ("capacity", "max_duration", "fixed_cost")
            if key in settings and key not in cells
        }
    instance = build_instance(
        source, places, numbers, capacity or (None if fleet else positive("capacity")), has_matrix=False, fleet=fleet
    )
    distances, model, figures = instance.distances, instance.model, dict[str, float]()
    if "distances" in top:
        distances = replace(distances, matrix=_matrix(source, top["distances"], instance, numbers))
    for key in ("metric", *OPTIONS):
        if key not in settings:
            continue
        value: Any = str(settings[key]).replace(",", ".")
        if key in ("dispersion", "pickup_cv", "day_effect"):
            value = figures[key] = numbers.amount(settings[key], source.at(settings[key].line), key)
        try:
            if key == "metric":
                valid = ("great-circle",) if distances.geographic else PLANAR_METRICS
                distances = replace(distances, metric=choice("metric for these coordinates", value, valid))
            else:
                options: dict[str, Any] = figures | {key: value}
                model = model.override(**options)
        except InputError as error:
            raise InputError(f"{source.at(settings[key].line)}: {error}") from None
    if fleet is None:
        fixed_cost = numbers.amount(settings.get("fixed_cost", 0), str(source.path), "fixed_cost")
        limits: dict[str, Any] = {"max_duration": positive("max_duration"), "fixed_cost": fixed_cost}
        instance = instance.with_types([replace(kind, **limits) for kind in instance.vehicle_types])
    return replace(
        instance,
        name=str(settings.get("name", instance.name)),
        distances=distances,
        durations=_matrix(source, top["durations"], instance, numbers) if "durations" in top else None,
        speed=positive("speed"),
        model=model,
        fitted_on=tuple(str(settings.get("fitted_on", "")).split()),
    )


def _scalars(source: Source, values: dict[Any, Any]) -> dict[str, Scalar]:
    for key, value in values.items():
        if not isinstance(value, Scalar):
            raise InputError(f"{source.at(value.line)}: {key} must be a single value")
    return {key: value for key, value in values.items() if value and (key == "id" or not value.is_null)}


def _listed(source: Source, node: Any, what: str) -> list[Any]:
    if isinstance(node, Scalar) and node.is_null:
        return []
    if not isinstance(node, YamlSequence):
        raise InputError(f"{source.at(node.line)}: {what} must be a list; begin each item with '- '")
    return node


def _places(source: Source, top: dict[str, Any], key: str) -> list[Place]:
    if key not in top:
        raise InputError(f"{source.path}: the key '{key}' is missing; add it, with a list")
    fields = (*SHARED_FIELDS, "details") + ((*DEPOT_FIELDS, "service") if key == "depots" else CUSTOMER_FIELDS)
    return [Place(where, key == "depots", cells) for where, cells in _rows(source, top[key], key, fields)]


def _rows(source: Source, node: Any, key: str, fields: tuple[str, ...]) -> FleetRows:
    rows: FleetRows = []
    for item in _listed(source, node, key):
        own = map(key_name, item) if isinstance(item, YamlMapping) else ()
        further = [name for name in own if name not in fields and split_measure(name)[0] in set(fields) & set(MEASURED)]
        given = known_keys(source, item, (*fields, *further), f"an item of {key}")
        details = given.pop("details", None)
        cells: dict[str, Any] = _scalars(source, given)
        if details is not None:
            if not isinstance(details, YamlMapping) or len(details) > MAX_DETAILS:
                raise InputError(
                    f"{source.at(item.line)}: details must be up to {MAX_DETAILS} pairs, as {{phone: '123'}}"
                )
            cells["details"] = {str(title): str(text) for title, text in _scalars(source, details).items()}
        if (minutes := clock_minutes(cells.get("service"))) is not None:
            cells["service"] = minutes
        rows.append((source.at(item.line), cells))
    return rows


def _matrix(source: Source, node: Any, instance: Instance, numbers: NumberReader) -> Floats:
    parts, where, size = known_keys(source, node, ("ids", "rows"), "distances"), source.at(node.line), len(instance.ids)
    require_places(size, where, matrix=True)
    if len(parts) < 2:
        raise InputError(f"{where}: distances need 'ids' and 'rows'")
    ids, rows = [str(place) for place in _listed(source, parts["ids"], "ids")], _listed(source, parts["rows"], "rows")
    if sorted(ids) != sorted(instance.ids):
        odd = sorted(set(ids) ^ set(instance.ids))
        raise InputError(f"{where}: 'ids' must list every place once" + (f"; check {odd[0]}" if odd else ""))
    for listed in (rows, *rows):
        if len(_listed(source, listed, "a row")) != size:
            line = getattr(listed, "line", node.line)
            raise InputError(f"{source.at(line)}: expected {size} entries, one for each id, found {len(listed)}")
    order = [instance.index[place] for place in ids]
    matrix = np.empty((size, size))
    matrix[np.ix_(order, order)] = [
        leg_values(list(map(str, row)), numbers, partial(_line_of, source, row), "a distance") for row in rows
    ]
    close_sentinels(matrix, likely_too=False)
    np.fill_diagonal(matrix, 0)
    return matrix


def _line_of(source: Source, row: Any, at: int) -> str:
    return source.at(row[at].line)


def yaml_text(instance: Instance) -> str:
    settings: dict[str, Any] = {"format_version": 2 if _needs_version_2(instance) else 1, "name": instance.name}
    settings |= {
        "capacity": None if instance.types else instance.capacity,
        "max_duration": instance.max_duration,
        "speed": instance.speed,
    }
    if instance.distances.metric in PLANAR_METRICS[1:]:
        settings["metric"] = instance.distances.metric
    options = instance.model.as_dict()
    settings |= {key: options[key] for key in OPTIONS if key in options and options[key] != getattr(Model(), key)}
    if instance.pickup_sd is not None and instance.model.counted:
        settings["dispersion"] = instance.model.dispersion
    settings["fitted_on"] = " ".join(instance.fitted_on) if instance.model.own_spread and instance.fitted_on else None
    lines = [f"{key}: {_value(value)}" for key, value in settings.items() if value is not None]
    places = place_rows(instance)
    lists = {f"{kind}s": [row for row in places if row["type"] == kind] for kind in ("depot", "customer")}
    for key, rows in (lists | ({"fleet": fleet_rows(instance)} if instance.types else {})).items():
        items = [", ".join(f"{name}: {_value(value)}" for name, value in row.items() if name != "type") for row in rows]
        lines += [f"{key}:" + ("" if items else " []"), *(f"  - {{{item}}}" for item in items)]
    for key, matrix in (("distances", instance.distances.matrix), ("durations", instance.durations)):
        if matrix is not None:
            lines += [f"{key}:", f"  ids: [{', '.join(map(quoted, instance.ids))}]", "  rows:"]
            lines += [f"    - [{', '.join(map(_value, row))}]" for row in matrix]
    return "\n".join(lines) + "\n"


def _needs_version_2(instance: Instance) -> bool:
    distances = instance.distances
    return (
        bool(instance.extensions)
        or instance.model.own_spread
        or instance.details is not None
        or instance.pickup_sd is not None
        or instance.depot_service is not None
        or distances.has_closed_legs
        or distances.metric == "truncated"
    )


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{quoted(title)}: {quoted(text)}" for title, text in value.items()) + "}"
    return quoted(value) if isinstance(value, str) else "null" if value == np.inf else shortest(value)
