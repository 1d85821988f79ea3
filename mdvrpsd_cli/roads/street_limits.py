"""What OpenStreetMap's tags on a street, or on a point of one, forbid to which vehicles."""

import re
from collections.abc import Iterator, Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple

from .vehicle import Vehicle

Tags = Mapping[str, str]

# These keys limit a size. A vehicle has one weight here, which stands for its rating too.
SIZE_OF_KEY = {
    "maxheight": "height",
    "maxwidth": "width",
    "maxlength": "length",
    "maxweight": "weight",
    "maxweightrating": "weight",
    "maxgcweight": "weight",
    "maxgcweightrating": "weight",
    "maxaxleload": "weight",
    "maxbogieweight": "weight",
}
AXLE_KEYS = ("maxaxleload", "maxbogieweight")  # The load on an axle is unknown, but is no more than the weight.
DIRECTIONS = ("forward", "backward")
# A key with any other part, such as maxweight:bus or maxheight:signed, sets no limit for us.
KEY_PARTS = {"physical", "legal", "hgv", "goods", "motorcar", "motor_vehicle", "vehicle", "lanes", "conditional"}
NO_LIMIT = ("none", "no", "default", "unsigned", "no_sign", "no_indications", "unrestricted")

# These keys open or close a street, each to the profiles beside it.
PROFILES_OF_KEY = {
    "access": ("car", "truck", "bicycle"),
    "vehicle": ("car", "truck", "bicycle"),
    "motor_vehicle": ("car", "truck"),
    "motorcar": ("car", "truck"),
    "goods": ("car", "truck"),
    "hgv": ("truck",),
    "bicycle": ("bicycle",),
}

METRES = {"": 1, "m": 1, "cm": 0.01, "ft": 0.3048, "feet": 0.3048, "'": 0.3048, "in": 0.0254, '"': 0.0254}
TONNES = {"": 1, "t": 1, "tonnes": 1, "kg": 0.001, "st": 0.90718474, "lt": 1.0160469, "lbs": 0.00045359237}
TONNES |= {"lb": TONNES["lbs"], "ton": TONNES["st"], "tons": TONNES["st"]}  # Signs in the USA say "tons".
LARGEST_LIMIT = 1000  # metres or tonnes
AMOUNT = re.compile(r"(\d+(?:\.\d+)?) ?([a-z]*|'|\")(?: ?(\d+(?:\.\d+)?) ?(?:in|\"))?")
RULE = re.compile(r"([^@;]+)@((?:\([^)]*\)|[^;])+)")  # as in "no @ (22:00-06:00)"
SIZE_CONDITION = re.compile(r"(height|width|length|weight)(?:rating)? *>(=?) *(\d[\d.,]*(?: ?(?:t|st|lbs|kg|m|ft)\b)?)")
ACCESS_WORDS = re.compile("destination|delivery")


class Force(StrEnum):
    """How far routes can be made to keep a limit."""

    FIRM = "firm"
    EXCEPT_FOR_ACCESS = "except for access"  # It does not hold for a vehicle that has a stop there.
    UNKEPT = "unkept"  # It depends on something unknown, such as the hour, or cannot be read.


class Limit(NamedTuple):
    """One limit of a way or a node. It concerns a vehicle of one of its `profiles` whose `size` is over `most`.

    Without a size, it concerns every vehicle of those profiles.
    """

    text: str
    force: Force
    size: str | None = None
    most: float = 0
    profiles: Sequence[str] = ("car", "truck")
    directions: Sequence[str] = DIRECTIONS

    def concerns(self, vehicle: Vehicle) -> bool:
        if ("truck" if vehicle.is_lorry else vehicle.profile) not in self.profiles:
            return False
        return self.size is None or round(vehicle.sizes.get(self.size, 0), 2) > self.most


def is_size_key(key: str) -> bool:
    return key.partition(":")[0] in SIZE_OF_KEY


def limits_of_way(tags: Tags) -> Iterator[Limit]:
    for key in tags:
        subject, *parts = key.split(":")
        if not KEY_PARTS.union(DIRECTIONS).issuperset(parts):
            continue
        if subject in SIZE_OF_KEY:
            limits = _size_limits(tags, key)
        elif subject in PROFILES_OF_KEY and "conditional" in parts and "lanes" not in parts:
            limits = _conditional_closures(tags, key)
        else:
            continue
        directions = [direction for direction in DIRECTIONS if direction in parts] or DIRECTIONS
        profiles = PROFILES_OF_KEY.get("hgv" if "hgv" in parts else subject, PROFILES_OF_KEY["motor_vehicle"])
        yield from (limit._replace(directions=directions, profiles=profiles) for limit in limits)


def limits_of_node(tags: Tags) -> Iterator[Limit]:
    """Yield a node's limits. Only one that bars the way in both directions can be kept, by closing the node."""
    # A sign may face one way or tell of a limit ahead, and an entrance may be drawn on the street that passes it.
    is_beside_the_way = "barrier" not in tags and ("traffic_sign" in tags or "amenity" in tags)
    for limit in limits_of_way(tags):
        is_kept = limit.force is Force.FIRM and limit.directions == DIRECTIONS and not is_beside_the_way
        yield limit if is_kept else limit._replace(force=Force.UNKEPT, directions=DIRECTIONS)
    if tags.get("barrier") == "height_restrictor" and not any(key.startswith("maxheight") for key in tags):
        yield Limit("barrier=height_restrictor, of unknown height", Force.UNKEPT, "height")


def _size_limits(tags: Tags, key: str) -> Iterator[Limit]:
    subject, *parts = key.split(":")
    size = SIZE_OF_KEY[subject]
    text = f"{key}={tags[key]}"
    values = [value for value, _condition in _rules(tags[key])] if "conditional" in parts else [tags[key]]
    amounts = [_amount(value, size) for value in re.split("[;|]", ";".join(values)) if _is_a_limit(value)]
    if not amounts:
        return

    most = min(amounts)
    if not most or subject in AXLE_KEYS or "conditional" in parts or "lanes" in parts:
        yield Limit(text, Force.UNKEPT, size, most)
    elif exemption := _exemption_for_access(tags, key):
        yield Limit(f"{text} with {exemption}", Force.EXCEPT_FOR_ACCESS, size, most)
        if re.search(r"\d", exemption):  # It is only for some hours, or up to some greater size.
            yield Limit(f"{text} with {exemption}", Force.UNKEPT, size, most)
    else:
        yield Limit(text, Force.FIRM, size, most)


def _is_a_limit(value: str) -> bool:
    return value.strip().lower() not in ("", *NO_LIMIT)


def _exemption_for_access(tags: Tags, key: str) -> str | None:
    """Return the tag that lifts this key's limit for vehicles that have a stop in the street, if there is one."""
    conditional = tags.get(f"{key}:conditional", "")
    if any(not _is_a_limit(value) and ACCESS_WORDS.search(condition) for value, condition in _rules(conditional)):
        return f"{key}:conditional={conditional}"
    for purpose in ("destination", "delivery"):
        if tags.get(f"{key}:{purpose}") in NO_LIMIT:
            return f"{key}:{purpose}=none"
    return None


def _conditional_closures(tags: Tags, key: str) -> Iterator[Limit]:
    """Yield the limits in a tag such as hgv:conditional, which closes a street at times, or opens a closed one."""
    text = f"{key}={tags[key]}"
    is_otherwise_closed = tags.get(key.removesuffix(":conditional")) == "no" or tags.get("highway") == "pedestrian"
    for value, condition in _rules(tags[key]):
        if value not in ("no", "destination", "delivery"):
            if is_otherwise_closed:
                yield Limit(text, Force.UNKEPT)
        elif match := SIZE_CONDITION.search(condition):
            size, or_equal, amount = match.groups()
            most = _amount(amount, size)
            force = Force.FIRM if value == "no" else Force.EXCEPT_FOR_ACCESS
            if not most or match[0] != condition or is_otherwise_closed:
                force = Force.UNKEPT
            yield Limit(text, force, size, round(most - 0.01, 2) if most and or_equal else most)
        else:
            yield Limit(text, Force.UNKEPT)


def _rules(conditional: str) -> list[tuple[str, str]]:
    """Return each value of a conditional tag, with its condition."""
    return [(value.strip(), condition.strip("() ")) for value, condition in RULE.findall(conditional)]


def _amount(text: str, size: str) -> float:
    """Return the metres or tonnes in a value such as 3,5 or 12'6" or 10 st. It is 0 if the value cannot be read."""
    plain = text.strip().lower().replace("''", '"').translate(str.maketrans("’′”″", "''\"\""))
    plain = re.sub(r",(?=\d{3} ?(lb|kg))", "", plain).replace(",", ".")
    units = TONNES if size == "weight" else METRES
    match = AMOUNT.fullmatch(plain)
    if not match or match[2] not in units:
        return 0
    number, unit, inches = match.groups()
    amount = float(number) * units[unit] + float(inches or 0) * METRES["in"]
    return round(amount, 2) if amount <= LARGEST_LIMIT else 0
