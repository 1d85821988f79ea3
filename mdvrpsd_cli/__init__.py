"""Multi-depot vehicle routing with known deliveries and random pickups.

The names in `__all__` are the public interface. Each is loaded on first use, so that `mdvrpsd --help` does not wait for
NumPy, nor `read` for Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.3.0"
__all__ = [
    "Backtest",
    "Base",
    "Basis",
    "BestKnown",
    "Breach",
    "Call",
    "ColumnReading",
    "Costs",
    "Dimension",
    "Distances",
    "Doubt",
    "DrivenRoute",
    "Edits",
    "Evidence",
    "Feature",
    "File",
    "Findings",
    "Forecast",
    "GenerateKeywords",
    "GridKeywords",
    "InfeasibleError",
    "InputError",
    "Instance",
    "JobKeywords",
    "Kind",
    "Model",
    "Network",
    "Number",
    "ObservedDay",
    "Orders",
    "Places",
    "Plan",
    "Price",
    "Progress",
    "Provenance",
    "ReadKeywords",
    "ReplanKeywords",
    "Replay",
    "Risk",
    "Rolling",
    "Route",
    "RunKeywords",
    "SearchRecord",
    "Sighting",
    "SimulateKeywords",
    "Simulated",
    "SolveKeywords",
    "SolvedPlan",
    "Start",
    "Status",
    "Sweep",
    "SweepKeywords",
    "Switch",
    "Table",
    "Tabular",
    "TimeOfDay",
    "Timing",
    "VehiclePool",
    "VehicleType",
    "Verdict",
    "Violation",
    "Whole",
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
    "start_job",
    "sweep",
    "tables",
    "write_convergence",
    "write_example",
    "write_instance",
    "write_job",
    "write_plan",
    "write_report",
    "write_sheets",
]

if TYPE_CHECKING:
    from .api import *
    from .api.simulation_types import *
else:
    # A checker must not see this function, or it would take any misspelt name for one that is loaded here.
    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        home = import_module(".api", __name__)
        if not hasattr(home, name):
            home = import_module(".api.simulation_types", __name__)
        return getattr(home, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
