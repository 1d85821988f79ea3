"""Laying the options of one command over those of a job file."""

from collections.abc import Mapping
from typing import Any

from ..text.cells import cell_text

SIZE_KEYS = ("height", "width", "length", "weight")
STREET_KEYS = ("roads", "profile", *SIZE_KEYS, "driving_side")
MATRIX_KEYS = ("distances", "distance_unit", "durations", "duration_unit", "missing_legs", "metric")
OWN_SPREAD_KEYS = ("pickup_cv", "day_effect")
RANDOM_PICKUP_KEYS = ("alpha", "chance", "dispersion", "spread", *OWN_SPREAD_KEYS)

# Each of these options says in another way what the job's keys beside it say, and so takes their place.
RIVALS = {
    "iterations": ("time_limit",),
    "time_limit": ("iterations",),
    "fleet": ("capacity", "vehicles"),
    "speed": ("durations", "duration_unit"),
    "durations": ("speed",),
    "distances": ("metric", *STREET_KEYS),
    "metric": ("distances", *STREET_KEYS),
    "roads": MATRIX_KEYS,
    "router": ("roads", "driving_side", *MATRIX_KEYS),
    "dispersion": ("spread", *OWN_SPREAD_KEYS),
    "pickup_cv": ("spread", "dispersion"),
    "day_effect": ("spread", "dispersion"),
}
# These options leave the job's keys beside them without sense only when they have this value.
RIVALS_OF_VALUES = {
    ("pickup", "known"): RANDOM_PICKUP_KEYS,
    ("spread", "common"): OWN_SPREAD_KEYS,
    ("spread", "own"): ("dispersion",),
    ("algorithm", "amavns"): ("objective", "workers"),
    ("algorithm", "default"): ("parameters",),
    ("profile", "car"): SIZE_KEYS,
    ("profile", "bicycle"): SIZE_KEYS,
}


def remaining_options(of_job: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the job's options without those that the given ones replace, or leave without sense."""
    displaced = set(given)
    for name, value in given.items():
        displaced.update(RIVALS.get(name, ()))
        if isinstance(value, str):
            displaced.update(RIVALS_OF_VALUES.get((name, _word(value)), ()))

    if not given.keys().isdisjoint(RANDOM_PICKUP_KEYS) and _word(of_job.get("pickup")) == "known":
        displaced.add("pickup")
    usual_algorithm = _word(of_job.get("algorithm", "default"))
    if _word(given.get("algorithm", usual_algorithm)) != usual_algorithm:
        displaced.add("iterations")  # One solver counts moves, and the other generations.
    return {name: value for name, value in of_job.items() if name not in displaced}


def with_lists_joined(of_job: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the given options, of which those that say several separate things have the job's other sayings too.

    A warning may advise one more --ignore or --column, and following it must not undo the job's own.
    """
    joined = dict(given)
    for name in joined.keys() & of_job.keys():
        if name in ("column", "where"):
            pairs = as_pairs(given[name])
            subjects = set(map(_subject, pairs))
            joined[name] = pairs + [pair for pair in of_job[name] if _subject(pair) not in subjects]
        elif name == "ignore":
            joined[name] = list(dict.fromkeys([*of_job[name], *as_texts(given[name])]))
        elif name == "parameters":
            joined[name] = {**of_job[name], **given[name]}
    return joined


def as_texts(value: Any) -> list[str]:
    """Return one value, or several, as a list of texts."""
    items = value if isinstance(value, list | tuple) else [value]
    return ["" if item is None else cell_text(item) for item in items]


def as_pairs(value: Any) -> list[str]:
    """Return the value of `column` or `where` as it would be typed, in texts of the form NAME=VALUE."""
    if isinstance(value, Mapping):
        return [f"{name}={text}" for name, texts in value.items() for text in as_texts(texts)]
    return as_texts(value)


def _subject(pair: str) -> str:
    name, _equals_sign, _value = pair.partition("=")
    return _word(name)


def _word(value: object) -> str:
    return str(value).strip().lower()
