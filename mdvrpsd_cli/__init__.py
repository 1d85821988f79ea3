"""Multi-depot vehicle routing with known deliveries and random pickups."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"
__all__ = [
    "Findings",
    "Forecast",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Plan",
    "Route",
    "Sweep",
    "best_known",
    "bound",
    "check",
    "derive",
    "describe",
    "fetch_benchmarks",
    "forecast",
    "generate",
    "list_benchmarks",
    "list_runs",
    "plot",
    "plot_backtest",
    "read",
    "read_plan",
    "replan",
    "run",
    "simulate",
    "solve",
    "sweep",
    "tables",
    "write_convergence",
    "write_example",
    "write_instance",
    "write_plan",
    "write_report",
    "write_sheets",
]

if TYPE_CHECKING:
    from .api import *


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `mdvrpsd --help` does not wait for NumPy.
    if name in __all__:
        return getattr(import_module(".api", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
