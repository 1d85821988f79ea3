"""Working out which field a column's header means, how sure that is, and in which unit the column is.

A header is looked up whole, then without its unit, then without the words that only say whose value it is, and lastly
as an amount of some measure. The words themselves are in `vocabulary.py`.
"""

import re
import unicodedata
from collections.abc import Collection
from functools import cache
from typing import NamedTuple

from .units import NO_UNIT, UNITS, plain_word, unit_in
from .vocabulary import (
    AMOUNT_WORDS,
    LESSER_OWNER_WORDS,
    LIKELY_SPELLINGS,
    MEASURE_BY_WORD,
    OWNER_WORDS,
    SPELLINGS,
    VEHICLE_WORDS,
)

# Of two columns that could be one field, that with the lower rank wins. A sure spelling has EXACT_RANK plus its place
# in the field's list. From COMPOUND_RANK on, a meaning is a guess.
CHOSEN_RANK = -1  # The user named the column with --column.
EXACT_RANK = 0
COMPOUND_RANK = 100  # The header is such as store_id, or has a likely spelling.
LESSER_RANK = 200  # The header is such as order_id.
BARE_RANK = 300  # The header is such as Weight or Customer.

# These fields are loads. Their names may end in a measure, as delivery_volume does.
QUANTITIES = ("delivery", "pickup", "pickup_mean", "pickup_sd", "observed_pickup", "capacity")
FINAL_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]\s*$")
CAMEL_CASE_BOUNDARY = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
# A header that is only one of these words is the name, if no other column is.
BARE_NAME_WORDS = ("customer", "client", "store", "city")
# The unit of these fields may stand anywhere in the header, as in cost_per_mile_usd. It is of this measure.
MEASURE_BY_FIELD = {
    "distance_cost": "distance",
    "max_distance": "distance",
    "hour_cost": "time",
    "max_duration": "time",
    "late_cost": "time",
    "overtime_cost": "time",
}


class Meaning(NamedTuple):
    """What a header says of its column. The `field` of a load ends in its measure, if the header names one."""

    field: str
    rank: int
    unit: str = ""


class HeaderParts(NamedTuple):
    """A header's words in lower case, and its unit, or else the remark in its brackets, or else ""."""

    words: list[str]
    unit: str


class _CompoundRule(NamedTuple):
    """A header means what it spells without these `filler_words`, provided that this is one of the `fields`."""

    filler_words: frozenset[str]
    rank: int
    fields: tuple[str, ...] | None = None  # None allows any field.


# The first rule that fits wins.
COMPOUND_RULES = (
    _CompoundRule(OWNER_WORDS, COMPOUND_RANK),
    _CompoundRule(OWNER_WORDS | VEHICLE_WORDS, COMPOUND_RANK, ("capacity",)),
    _CompoundRule(OWNER_WORDS | LESSER_OWNER_WORDS, LESSER_RANK),
    _CompoundRule(
        OWNER_WORDS | LESSER_OWNER_WORDS | {"delivery"}, LESSER_RANK, ("id", "name", "x", "y", "lat", "lon", "location")
    ),
    _CompoundRule(
        OWNER_WORDS | {"delivery", "pickup", "service", "visit", "time"},
        COMPOUND_RANK,
        ("earliest", "latest", "window"),
    ),
    _CompoundRule(OWNER_WORDS | {"id", "no", "index", "name"}, COMPOUND_RANK, ("from", "to")),
)


def split_header(header: str) -> HeaderParts:
    """Split a header such as "DeliveryWeight (kg)" or "delivery_weight_kg" into its words and its unit."""
    text = unicodedata.normalize("NFKC", header).strip()
    brackets = FINAL_BRACKETS.search(text)
    if brackets:
        text = text[: brackets.start()]
    words = re.findall(r"[^\W_]+", CAMEL_CASE_BOUNDARY.sub(" ", text).casefold())

    if brackets:
        return HeaderParts(words, unit_in(brackets[1]))
    if words and (words[-1] in UNITS or words[-1] in NO_UNIT):
        return HeaderParts(words[:-1], words[-1])
    return HeaderParts(words, "")


def meaning_of(header: str, fields: Collection[str]) -> Meaning | None:
    """Return which of these fields the header means, or None if it means none of them."""
    if not any(map(str.isalpha, header)):
        return None
    known = _meanings_by_spelling(tuple(fields))
    words, unit = split_header(header)

    # A header that is only a unit, such as km, names what that unit measures.
    if not words and unit in UNITS and UNITS[unit].measure in fields:
        return Meaning(with_measure(UNITS[unit].measure, unit), COMPOUND_RANK, unit)
    meaning = known.get(plain_word(header)) or _meaning_of_words(words, known)
    if meaning is None:
        return _meaning_as_load(words, unit, known)
    return Meaning(with_measure(meaning.field, unit), meaning.rank, unit_of_title(header, meaning.field))


def unit_of_title(header: str, field: str) -> str:
    """Return the unit that a header names for this field, or else the remark in its brackets, or else ""."""
    words, unit = split_header(header)
    if unit in UNITS or field not in MEASURE_BY_FIELD:
        return unit
    units = (word for word in words if len(word) > 1 and word in UNITS)
    return next((word for word in units if UNITS[word].measure == MEASURE_BY_FIELD[field]), unit)


def with_measure(field: str, unit: str) -> str:
    """Return the name of a load with the measure of its unit, such as delivery_weight. Other fields keep theirs."""
    if field in QUANTITIES and unit in UNITS:
        return f"{field}_{UNITS[unit].measure}"
    return field


def split_measure(field: str) -> tuple[str, str]:
    """Split a name such as delivery_volume into its base field and its measure, which is "" if it names none."""
    base = base_field(field)
    return base, field[len(base) + 1 :]


def base_field(field: str) -> str:
    """Return the field's name without its measure, so that delivery_volume gives delivery."""
    if field in SPELLINGS:
        return field
    # The longest wins, as pickup_mean_weight is a pickup_mean and not a pickup.
    bases = [quantity for quantity in QUANTITIES if field.startswith(f"{quantity}_")]
    return max(bases, key=len, default=field)


def field_measure(field: str) -> str:
    """Return the measure in which the field's name ends, such as volume, or "" if it names none."""
    _, measure = split_measure(field)
    return measure


@cache
def _meanings_by_spelling(fields: tuple[str, ...]) -> dict[str, Meaning]:
    """Return what each spelling means. A sure spelling beats a likely one, and then the earlier field wins."""
    meanings = {}
    for field in reversed(fields):
        for spelling in LIKELY_SPELLINGS.get(field, "").split():
            meanings[spelling] = Meaning(field, COMPOUND_RANK)
    for field in reversed(fields):
        for rank, spelling in enumerate(SPELLINGS.get(field, "").split(), EXACT_RANK):
            meanings[spelling] = Meaning(field, rank)
    return meanings


def _meaning_of_words(words: list[str], known: dict[str, Meaning]) -> Meaning | None:
    """Look up the words as one spelling, and then as a compound such as store_id, DeliveryLat or truck_max_capacity."""
    if meaning := known.get("".join(words)):
        return meaning
    for rule in COMPOUND_RULES:
        meaning = known.get("".join(word for word in words if word not in rule.filler_words))
        if meaning and (rule.fields is None or meaning.field in rule.fields):
            return Meaning(meaning.field, rule.rank)
    if "name" in known and len(words) == 1 and words[0] in BARE_NAME_WORDS:
        return Meaning("name", BARE_RANK)
    return None


def _meaning_as_load(words: list[str], unit: str, known: dict[str, Meaning]) -> Meaning | None:
    """Read a header such as delivery_volume, capacity_seats, or a bare Weight."""
    measure = _named_measure(words, unit)
    fillers = MEASURE_BY_WORD.keys() | OWNER_WORDS | LESSER_OWNER_WORDS
    other_words = [word for word in words if word not in fillers]
    says_something = bool(other_words or measure or unit)
    if says_something and "".join(other_words) in AMOUNT_WORDS and measure not in ("distance", "time"):
        return _bare_delivery(other_words, measure, unit) if "delivery" in known else None
    return _load_with_measure(other_words, measure, unit, known)


def _named_measure(words: list[str], unit: str) -> str:
    """Return the measure that one of the words names, or else that of the unit, or else ""."""
    for word in words:
        if word in MEASURE_BY_WORD:
            return MEASURE_BY_WORD[word]
    return UNITS[unit].measure if unit in UNITS else ""


def _bare_delivery(amount_words: list[str], measure: str, unit: str) -> Meaning | None:
    """Read a header that names only an amount as the delivery. An unknown remark in brackets alone names none."""
    if measure:
        return Meaning(f"delivery_{measure}", BARE_RANK, unit)
    if amount_words or unit in NO_UNIT:
        return Meaning("delivery", BARE_RANK, unit)
    return None


def _load_with_measure(words: list[str], measure: str, unit: str, known: dict[str, Meaning]) -> Meaning | None:
    """Read the words as a load. If no measure is known, the last word is one, as in capacity_seats."""
    if not measure and len(words) > 1:
        *words, measure = words
    is_a_maximum = words in (["max"], ["maximum"]) and "capacity" in known
    load = known["capacity"] if is_a_maximum else _meaning_of_words(words, known)
    if load is None or load.field not in QUANTITIES or not measure:
        return None
    field = load.field if measure in AMOUNT_WORDS else f"{load.field}_{measure}"
    return Meaning(field, COMPOUND_RANK, unit)
