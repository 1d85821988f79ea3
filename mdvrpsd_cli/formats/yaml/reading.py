"""Reads our YAML as a draft. Every value arrives as text, and is typed by the same rules as a spreadsheet's cells."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...model.errors import InputError, choice, listing
from ...model.job.distances import Floats
from ...model.job.fields import DEPOT, PLANAR_METRICS, VEHICLE_FIELDS, columns
from ...model.job.networks import Network, network_fields, require_networks
from ...model.limits import MAX_DETAILS, require_places
from ..draft import Draft
from ..fields.depot_vehicles import add_vehicles
from ..fields.fleet import FLEET_FIELDS
from ..fields.places import CUSTOMER_FIELDS, DEPOT_FIELDS, SHARED_FIELDS, Place, draft_of_places
from ..fields.typed import Cells, Rows, field_value
from ..matrices.legs import close_sentinels, leg_values
from ..text.numbers import NumberReader
from ..text.source import Source
from ..text.spellings import split_measure
from ..text.yaml_syntax import Scalar, YamlMapping, YamlSequence, key_name, known_keys, load_yaml
from ..versions import require_version

# The keys at the top of a file.
MODEL_OPTIONS = ("return_rule", "alpha", "chance", "dispersion", "pickup_cv", "day_effect", "spread")
NUMERIC_OPTIONS = ("dispersion", "pickup_cv", "day_effect")
FIELDS_FOR_ALL_VEHICLES = {field.name: field for field in VEHICLE_FIELDS if field.flag}
SETTINGS = ("format_version", "name", *FIELDS_FOR_ALL_VEHICLES, "speed", "metric", "fitted_on", *MODEL_OPTIONS)
TOP_KEYS = (*SETTINGS, "depots", "unloading", "customers", "fleet", "distances", "durations", "networks")
NETWORK_KEYS = ("vehicles", "distances", "durations")

# The keys of the items of each list of places.
PLACE_KEYS = {
    "depots": (*SHARED_FIELDS, *DEPOT_FIELDS, *columns(DEPOT)),
    "customers": (*SHARED_FIELDS, *CUSTOMER_FIELDS, "details"),
    "unloading": (*SHARED_FIELDS, *columns(DEPOT)),
}
MEASURED_KEYS = ("delivery", "pickup", "capacity")  # A suffix on one of these names a further dimension.
LIST_KEYS = ("needs", "has", "allowed", "window")  # The value of one of these may be a list.
TEXT_KEYS = ("id", "name", "details", "part_of")  # These say nothing of the file's decimal mark.

TELLING_KEY = re.compile(r"(?im)(^|[{,])[^\S\n]*[\"']?(format_version|customers|depots)[\"']?[^\S\n]*:(\s|[\[\d])")

Node = Scalar | YamlSequence | YamlMapping
Settings = dict[str, Scalar]


def looks_like_yaml(text: str) -> bool:
    """Return whether the text has one of our keys, in block style or in the flow style of JSON."""
    return TELLING_KEY.search(text) is not None


def read_yaml_instance(source: Source, capacity: float | None) -> Draft:
    """Return the file as a draft. A `capacity` given here overrides the file's."""
    document = load_yaml(source)
    if "routes" in document:
        raise InputError(f"{source.path}: this is a plan; name the instance first and the plan second")
    require_version("instance", document.get(Scalar("format_version")), str(source.path))
    top = known_keys(source, document, TOP_KEYS, "an instance")
    settings = _filled_scalars(source, {key: top[key] for key in SETTINGS if key in top})

    places = _read_places(source, top, "depots") + _read_places(source, top, "customers")
    if "unloading" in top:
        places += _read_places(source, top, "unloading")
    numbers = NumberReader(partial(_numeric_cells, places), source.decimal)
    draft = draft_of_places(source, places, numbers, has_matrix="distances" in top or "networks" in top)

    for_all = _values_for_all_vehicles(source, settings, numbers)
    if "fleet" in top:
        fleet = [(where, for_all | cells) for where, cells in _read_rows(source, top["fleet"], "fleet", FLEET_FIELDS)]
        add_vehicles(source, draft, places, fleet, numbers, capacity)
    else:
        capacity_for_all = for_all.pop("capacity", None)
        add_vehicles(source, draft, places, None, numbers, capacity or capacity_for_all)
        draft.types = [replace(vehicle_type, **for_all) for vehicle_type in draft.types]

    if "distances" in top:
        matrix = _read_matrix(source, top["distances"], draft.ids, numbers, "distances")
        draft.distances = replace(draft.distances, matrix=matrix)
    if "durations" in top:
        draft.durations = _read_matrix(source, top["durations"], draft.ids, numbers, "durations")
    if "networks" in top:
        _add_networks(source, draft, top, numbers)
    _add_settings(source, draft, settings, numbers)
    _add_model_options(source, draft, settings, numbers)
    return draft


def _add_networks(source: Source, draft: Draft, top: dict[str, Node], numbers: NumberReader) -> None:
    """Give each vehicle type the matrices of the entry that lists it."""
    entries = top["networks"]
    where = source.at(entries.line)
    if "distances" in top or "durations" in top or "fleet" not in top or not isinstance(entries, YamlSequence):
        raise InputError(f"{where}: networks is a list that goes with a fleet, in place of distances and durations")
    require_networks(len(entries), len(draft.ids))

    listed: list[tuple[str, Network]] = []
    for entry in entries:
        parts = known_keys(source, entry, NETWORK_KEYS, "a network") if isinstance(entry, YamlMapping) else {}
        if "distances" not in parts or not isinstance(parts.get("vehicles"), YamlSequence):
            raise InputError(f"{source.at(entry.line)}: a network needs a list of vehicles, and distances")
        matrix = _read_matrix(source, parts["distances"], draft.ids, numbers, "distances")
        has_times = "durations" in parts
        durations = _read_matrix(source, parts["durations"], draft.ids, numbers, "durations") if has_times else None
        network = Network(replace(draft.distances, matrix=matrix), durations)
        listed += [(str(name), network) for name in parts["vehicles"]]

    type_names = [str(vehicle_type.name) for vehicle_type in draft.types]
    if sorted(name for name, _ in listed) != sorted(type_names):
        raise InputError(f"{where}: the networks must list each vehicle type once: {listing(type_names)}")
    if len({network.durations is None for _, network in listed}) > 1:
        raise InputError(f"{where}: only some networks have durations; give them to all, or to none")
    network_of = dict(listed)
    vars(draft).update(network_fields(draft.types, [network_of[name] for name in type_names]))


def _numeric_cells(places: list[Place]) -> Iterator[Any]:
    return (cell for place in places for key, cell in place.cells.items() if key not in TEXT_KEYS)


def _values_for_all_vehicles(source: Source, settings: Settings, numbers: NumberReader) -> dict[str, Any]:
    return {
        key: field_value(field, settings[key], source.at(settings[key].line), numbers)
        for key, field in FIELDS_FOR_ALL_VEHICLES.items()
        if key in settings
    }


def _add_settings(source: Source, draft: Draft, settings: Settings, numbers: NumberReader) -> None:
    draft.name = str(settings.get("name", draft.name))
    draft.fitted_on = tuple(settings.get("fitted_on", "").split())
    if "speed" in settings:
        draft.speed = numbers.positive(settings["speed"], source.at(settings["speed"].line), "speed")
    if "metric" in settings:
        valid = ("great-circle",) if draft.distances.geographic else PLANAR_METRICS
        try:
            metric = choice("metric for these coordinates", _with_decimal_point(settings["metric"]), valid)
        except InputError as error:
            raise InputError(f"{source.at(settings['metric'].line)}: {error}") from None
        draft.distances = replace(draft.distances, metric=metric)


def _add_model_options(source: Source, draft: Draft, settings: Settings, numbers: NumberReader) -> None:
    """Apply the options one by one, so that an error names its line."""
    # The figures so far are passed again with each option, since together they decide the kind of spread.
    figures: dict[str, Any] = {}
    for key in MODEL_OPTIONS:
        if key not in settings:
            continue
        where = source.at(settings[key].line)
        if key in NUMERIC_OPTIONS:
            figures[key] = numbers.amount(settings[key], where, key)
            options = figures
        else:
            options = figures | {key: _with_decimal_point(settings[key])}
        try:
            draft.model = draft.model.with_options(options)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None


def _with_decimal_point(value: Scalar) -> str:
    return str(value).replace(",", ".")


def _read_places(source: Source, top: dict[str, Node], key: str) -> list[Place]:
    if key not in top:
        raise InputError(f"{source.path}: the key '{key}' is missing; add it, with a list")
    return [
        Place(where, is_depot=key != "customers", cells=cells, is_site=key == "unloading")
        for where, cells in _read_rows(source, top[key], key, PLACE_KEYS[key])
    ]


def _read_rows(source: Source, node: Node, key: str, fields: tuple[str, ...]) -> Rows:
    """Return the list under this top key as rows, whose items may have these fields."""
    return [(source.at(item.line), _read_item(source, item, key, fields)) for item in _items(source, node, key)]


def _read_item(source: Source, item: Node, key: str, fields: tuple[str, ...]) -> Cells:
    values = known_keys(source, item, (*fields, *_keys_of_dimensions(item, fields)), f"an item of {key}")
    details = values.pop("details", None)
    for name in LIST_KEYS:
        if name in values:
            values[name] = _joined_if_a_list(values[name])
    cells: Cells = _filled_scalars(source, values)

    if details is not None:
        if not isinstance(details, YamlMapping) or len(details) > MAX_DETAILS:
            raise InputError(f"{source.at(item.line)}: details must be up to {MAX_DETAILS} pairs, as {{phone: '123'}}")
        cells["details"] = {str(title): str(text) for title, text in _filled_scalars(source, details).items()}
    return cells


def _keys_of_dimensions(item: Node, fields: tuple[str, ...]) -> list[str]:
    """Return the item's keys that put a measure after one of its list's fields, as delivery_volume does."""
    if not isinstance(item, YamlMapping):
        return []
    keys = []
    for name in map(key_name, item):
        if name not in fields:
            quantity, _ = split_measure(name)
            if quantity in MEASURED_KEYS and quantity in fields:
                keys.append(name)
    return keys


def _joined_if_a_list(node: Node) -> Node:
    """Return a list of single values as one, as a spreadsheet's cell would hold them."""
    if not isinstance(node, YamlSequence) or not all(isinstance(value, Scalar) for value in node):
        return node
    joined = Scalar("; ".join(node))
    joined.line = node.line
    joined.quoted = True
    return joined


def _filled_scalars(source: Source, values: dict[Any, Node]) -> dict[str, Scalar]:
    """Return those of these values that are not blank or null, all of which must be single. An id may be "null"."""
    scalars = {}
    for key, value in values.items():
        if not isinstance(value, Scalar):
            raise InputError(f"{source.at(value.line)}: {key} must be a single value")
        if value and (key == "id" or not value.is_null):
            scalars[key] = value
    return scalars


def _items(source: Source, node: Any, what: str) -> list[Any]:
    """Return the items of a node that must be a list. A key with nothing after it has none."""
    if isinstance(node, Scalar) and node.is_null:
        return []
    if not isinstance(node, YamlSequence):
        raise InputError(f"{source.at(node.line)}: {what} must be a list; begin each item with '- '")
    return node


def _read_matrix(source: Source, node: Node, place_ids: tuple[str, ...], numbers: NumberReader, key: str) -> Floats:
    """Return the matrix under this top key in the order of `place_ids`, whatever order its own `ids` have."""
    parts = known_keys(source, node, ("ids", "rows"), key)
    where = source.at(node.line)
    size = len(place_ids)
    require_places(size, where, matrix=True)
    if "ids" not in parts or "rows" not in parts:
        raise InputError(f"{where}: {key} need 'ids' and 'rows'")

    ids = [str(place_id) for place_id in _items(source, parts["ids"], "ids")]
    rows = _items(source, parts["rows"], "rows")
    _require_every_place_once(ids, place_ids, where)
    for entries in (parts["rows"], *rows):
        count = len(_items(source, entries, "a row"))
        if count != size:
            raise InputError(f"{source.at(entries.line)}: expected {size} entries, one for each id, found {count}")

    place_by_id = {place_id: place for place, place_id in enumerate(place_ids)}
    order = [place_by_id[place_id] for place_id in ids]
    leg_name = f"a {key.removesuffix('s')}"
    matrix = np.empty((size, size))
    matrix[np.ix_(order, order)] = [
        leg_values(list(map(str, row)), numbers, partial(_where_in_row, source, row), leg_name) for row in rows
    ]
    close_sentinels(matrix, likely_too=False)
    np.fill_diagonal(matrix, 0)
    return matrix


def _require_every_place_once(ids: list[str], place_ids: tuple[str, ...], where: str) -> None:
    if sorted(ids) != sorted(place_ids):
        unmatched = set(ids) ^ set(place_ids)
        hint = f"; check {min(unmatched)}" if unmatched else ""
        raise InputError(f"{where}: 'ids' must list every place once{hint}")


def _where_in_row(source: Source, row: YamlSequence, position: int) -> str:
    return source.at(row[position].line)
