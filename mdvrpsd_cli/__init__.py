"""Multi-depot vehicle routing with known deliveries and random pickups."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"
__all__ = [
    "InfeasibleError",
    "InputError",
    "Instance",
    "Plan",
    "Route",
    "check",
    "read",
    "read_plan",
    "simulate",
    "solve",
    "write_plan",
]

if TYPE_CHECKING:
    from .api import (
        InfeasibleError,
        InputError,
        Instance,
        Plan,
        Route,
        check,
        read,
        read_plan,
        simulate,
        solve,
        write_plan,
    )


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `mdvrpsd --help` does not wait for NumPy.
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
