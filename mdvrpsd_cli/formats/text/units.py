"""Units, as headers and cells name them."""

import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """`size` is in kilograms, litres, kilometres or minutes. Counted things are each a `measure` of their own."""

    measure: str
    size: float
    symbol: str


_SPELLINGS = {
    "weight": {
        "g gram grams gramm 克": 1e-3,
        "kg kgs kilo kilos kilogram kilograms 千克 公斤 кг": 1,
        "t tonne tonnes tonnen ton tons mt 吨 噸 т": 1e3,
        "lb lbs pound pounds": 0.45359237,
        "oz ounces": 0.028349523125,
    },
    "volume": {
        "ml cm3": 1e-3,
        "l ltr litre litres liter liters dm3 升": 1,
        "hl": 100,
        "m3 cbm cubicmetres cubicmeters 立方米 方": 1e3,
        "ft3 cuft cft cubicfeet": 28.316846592,
        "yd3": 764.554857984,
        "gal gallon gallons": 3.785411784,
    },
    "distance": {
        "cm": 1e-5,
        "m metre metres meter meters metros 米": 1e-3,
        "km kms kilometre kilometres kilometer kilometers 公里 千米": 1,
        "mi mile miles": 1.609344,
        "ft feet": 3.048e-4,
    },
    "time": {
        "s sec secs second seconds 秒": 1 / 60,
        "min mins minute minutes minuten minutos 分钟 分": 1,
        "h hr hrs hour hours std stunden 小时": 60,
    },
}
COUNTED = "pallet crate box parcel case carton bag keg cage container bin bottle"
UNITS = {
    word: Unit(measure, size, words.split()[0])
    for measure, units in _SPELLINGS.items()
    for words, size in units.items()
    for word in words.split()
}
for _one in COUNTED.split():
    _many = _one + ("es" if _one == "box" else "s")
    UNITS[_one] = UNITS[_many] = Unit(_many, 1, _many)
NO_UNIT = ("", "pcs", "pieces", "unit", "units", "items", "qty", "deg", "degrees", "°")
# A ton and a gallon differ by country, so whoever converts one says which it took.
DOUBTFUL = {"ton": "metric tonnes", "tons": "metric tonnes", "gal": "US gallons", "gallon": "US gallons"}
DOUBTFUL["gallons"] = DOUBTFUL["gal"]
WITH_UNIT = re.compile(r"(.*\d)\s*([^\W\d_]+3?)\.?")


def plain_word(cell: object) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", str(cell)).casefold())


def unit_in(remark: str) -> str:
    """The unit in a header's brackets, as in "in kg" or "kg/day"; failing that, the remark itself."""
    words = [plain_word(remark), *map(plain_word, re.split(r"[\s/,;]+", remark))]
    return next((word for word in words if word in UNITS), words[0])


class Measured(float):
    """A number whose unit is known: from its cell's format, or since it was converted."""

    unit: str

    @classmethod
    def of(cls, value: float, unit: str) -> "Measured":
        measured = cls(value)
        measured.unit = unit
        return measured


def split_cell(cell: object) -> tuple[object, str]:
    """ "2.5 t" gives its number and its unit; any other cell has none."""
    if isinstance(cell, Measured):
        return float(cell), cell.unit
    found = WITH_UNIT.fullmatch(unicodedata.normalize("NFKC", cell)) if isinstance(cell, str) else None
    return (found[1], found[2].casefold()) if found and found[2].casefold() in UNITS else (cell, "")


def converted(value: float, source: Unit, target: Unit) -> float:
    """Twelve digits keep 0.9 t from becoming 900.0000000000001 kg."""
    return value if source == target else float(f"{value * source.size / target.size:.12g}")
