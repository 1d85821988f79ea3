"""Numbers that a caller passes, as Python's own: a NumPy scalar cannot be written to JSON."""

from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from .errors import InputError


def plain(value: Any) -> Any:
    """A narrow float keeps the digits that it shows, so that float32(0.9) is 0.9."""
    if hasattr(value, "dtype") and getattr(value, "ndim", None) == 0:
        if value.dtype.kind in "mM":  # in nanoseconds, `item` would give a bare number
            return value.astype(f"{value.dtype.kind}8[us]").item()
        return float(str(value)) if value.dtype.kind == "f" else value.item()
    return float(value) if isinstance(value, Decimal) else value


def number(name: str, value: Any) -> Any:
    """None stays None."""
    value = plain(value)
    if value is not None and (isinstance(value, bool) or not isinstance(value, Real)):
        raise InputError(f"{name} is {value!r:.40}; give a number")
    return value


def whole(name: str, value: Any) -> Any:
    value = number(name, value)
    if value is not None and not (isinstance(value, Integral) or float(value).is_integer()):
        raise InputError(f"{name} is {value}; give a whole number")
    return value if value is None else int(value)


def checked_seed(seed: Any) -> int:
    if (seed := whole("the seed", seed)) is None or seed < 0:
        raise InputError(f"the seed is {seed}; give zero or more")
    return int(seed)
