"""The groups of which a `Plan` is composed, beside its routes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

CANCELLED = "cancelled"
CLOSED = "closed"


class Status(NamedTuple):
    """Why a stop was not served: its `word` is CANCELLED or CLOSED. `time` is when a vehicle left it, if one came."""

    word: str
    time: float | None = None


def stops_that_are(word: str, statuses: Mapping[str, Status]) -> list[str]:
    """Return the ids of the stops whose status has this word, in the order of `statuses`."""
    return [name for name, status in statuses.items() if status.word == word]


class Sighting(NamedTuple):
    """Where a vehicle was seen, as (x, y) or (lon, lat), and when."""

    coordinates: tuple[float, float]
    time: float


@dataclass(frozen=True)
class Price:
    """What a plan costs. A figure is None until it has been worked out."""

    distance: float | None = None
    cost: float | None = None  # of a day that goes as planned
    expected_cost: float | None = None  # with the recourse that random pickups cause
    expected_cost_interval: tuple[float, float] | None = None  # a 95 % interval, if the expected cost was simulated


@dataclass(frozen=True)
class Basis:
    """What a plan was made from, so that it can be judged on the same terms."""

    instance: str | None = None  # the job's name
    settings: dict[str, Any] = field(default_factory=dict)  # the options of the model and of the search
    estimates: dict[str, tuple[float, float]] = field(default_factory=dict)  # each pickup's mean and deviation, by id
    fitted_on: tuple[str, ...] = ()  # a fingerprint of each past day that those were estimated from
    warnings: tuple[str, ...] = ()  # the doubts that arose while it was made


@dataclass(frozen=True)
class SearchRecord:
    """How a search went. `convergence` has (seconds, iterations, best cost) for its improvements."""

    seconds: float
    iterations: int
    convergence: tuple[tuple[float, int, float], ...] = ()
    interrupted: bool = False


@dataclass(frozen=True)
class Evidence:
    """What a search found out about its plan, and what it proved.

    `punctuality` has the simulated chances of lateness and overtime, where times matter and days differ. `steadiness`
    says what moved since an initial plan, and what it costs to move no more. No plan's cost is below the `lower_bound`,
    if one was asked for, and `bound_remarks` say what that leaves out.
    """

    search: SearchRecord | None = None
    punctuality: dict[str, Any] = field(default_factory=dict)
    steadiness: dict[str, Any] = field(default_factory=dict)
    lower_bound: float | None = None
    proven_optimal: bool = False
    bound_remarks: tuple[str, ...] = ()


@dataclass(frozen=True)
class Edits:
    """What a dispatcher changed or filled in, in a plan's table.

    `changes` describe the edits to the routes. `locks` hold stops, by id, on their "route", in their "position", or
    with "all" of their route. `collected` has the pickups that were filled in, by id, and `done_at` has the times, by
    route number and then by the activity's position or "break"; a vehicle that broke down earlier has "end". `statuses`
    has the stops that were cancelled or closed, and `goods` the deliveries in each load of those that the job no longer
    has, both by id. `sightings` are by route number.
    """

    changes: tuple[str, ...] = ()
    locks: dict[str, str] = field(default_factory=dict)
    collected: dict[str, float] | None = None
    done_at: dict[int, dict[int | str, float]] = field(default_factory=dict)
    statuses: dict[str, Status] = field(default_factory=dict)
    goods: dict[str, tuple[float, ...]] = field(default_factory=dict)
    sightings: dict[int, Sighting] = field(default_factory=dict)
