"""The flat fields of a `Plan`, in their released order. `model/grouping.py` explains why they are listed here.

What each means is said in `Plan`, or in its group in `groups.py`. A new field goes at the end.
"""

from dataclasses import dataclass, field
from typing import Any

from .groups import SearchRecord, Sighting, Status
from .route import Route
from .standing import Vehicle


@dataclass(frozen=True)
class FlatPlan:
    """The constructor, the equality and the repr of a `Plan`, and its fields as the `dataclasses` module sees them."""

    routes: tuple[Route, ...]
    distance: float | None = None
    expected_cost: float | None = None
    expected_cost_interval: tuple[float, float] | None = None
    instance: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    search: SearchRecord | None = field(default=None, compare=False)
    cost: float | None = None
    skipped: tuple[str, ...] = ()
    estimates: dict[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    fitted_on: tuple[str, ...] = field(default=(), repr=False)
    changes: tuple[str, ...] = field(default=(), repr=False, compare=False)
    collected: dict[str, float] | None = field(default=None, repr=False, compare=False)
    warnings: tuple[str, ...] = field(default=(), repr=False, compare=False)
    punctuality: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    lower_bound: float | None = field(default=None, repr=False, compare=False)
    proven_optimal: bool = field(default=False, repr=False, compare=False)
    bound_remarks: tuple[str, ...] = field(default=(), repr=False, compare=False)
    locks: dict[str, str] = field(default_factory=dict, repr=False, compare=False)
    done_at: dict[int, dict[int | str, float]] = field(default_factory=dict, repr=False, compare=False)
    standing: tuple[Vehicle, ...] = field(default=(), repr=False, compare=False)
    steadiness: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    statuses: dict[str, Status] = field(default_factory=dict, repr=False, compare=False)
    goods: dict[str, tuple[float, ...]] = field(default_factory=dict, repr=False, compare=False)
    sightings: dict[int, Sighting] = field(default_factory=dict, repr=False, compare=False)
