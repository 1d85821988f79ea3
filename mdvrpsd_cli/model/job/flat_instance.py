"""The flat fields of an `Instance`, in their released order. `model/grouping.py` explains why they are listed here.

What each means is said in `Instance`, or in its group in `groups.py`. A new field goes at the end.
"""

import datetime
from dataclasses import dataclass, field
from typing import Any

from ..options import Model
from .columns import ColumnReading
from .distances import Distances, Floats
from .fleet import Dimension, VehicleType
from .groups import Window
from .networks import Network
from .starts import Start


@dataclass(frozen=True, eq=False)
class FlatInstance:
    """The constructor and the repr of an `Instance`, and its fields as the `dataclasses` module sees them."""

    name: str
    ids: tuple[str, ...]
    distances: Distances
    delivery: Floats
    pickup: Floats
    service: Floats
    vehicles: tuple[int | None, ...]
    capacity: float
    max_duration: float | None = None
    speed: float | None = None
    names: tuple[str, ...] | None = None
    observed: Floats | None = None
    model: Model = field(default_factory=Model)
    notes: tuple[str, ...] = ()
    file_order: tuple[int, ...] | None = None
    unit: str | None = None
    vehicle_order: tuple[int, ...] | None = None
    types: tuple[VehicleType, ...] = ()
    dimensions: tuple[Dimension, ...] = ()
    windows: Floats | None = None
    durations: Floats | None = None
    depot_service: Floats | None = None
    skip_cost: Floats | None = None
    clock: bool = False
    pickup_sd: Floats | None = None
    details: tuple[dict[str, str], ...] | None = None
    fitted_on: tuple[str, ...] = ()
    sites: int = 0
    gaps: tuple[tuple[Window, ...], ...] | None = None
    release: Floats | None = None
    needs: tuple[tuple[str, ...], ...] | None = None
    allowed: tuple[tuple[str, ...], ...] | None = None
    priority: Floats | None = None
    part_of: tuple[str, ...] | None = None
    outlook: Any = None
    whole: Any = field(default=None, repr=False)  # an Instance or None, as that class declares
    positions: tuple[str, ...] = ()
    columns: tuple[ColumnReading, ...] = field(default=(), repr=False)
    date: datetime.date | None = None
    starts: tuple[Start | None, ...] = field(default=(), repr=False)
    late_cost: Floats | None = None
    max_late: Floats | None = None
    delay_options: tuple[tuple[str, float], ...] = field(default=(), repr=False)
    networks: tuple[Network, ...] = field(default=(), repr=False)
