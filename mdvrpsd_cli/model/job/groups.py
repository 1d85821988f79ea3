"""The groups of which an `Instance` is composed. A field that is None was not given, and constrains nothing.

Places are numbered customers first, then depots, then unloading sites. A value "by customer" or "by place" has an entry
for each, in that order.
"""

import datetime
from dataclasses import dataclass
from typing import Any

from .columns import ColumnReading
from .distances import Floats
from .fleet import Dimension

Window = tuple[float, float]  # the earliest time and the latest


@dataclass(frozen=True, eq=False)
class Places:
    """Which places there are, and what people call them."""

    ids: tuple[str, ...]  # by place
    names: tuple[str, ...] | None = None  # by place
    details: tuple[dict[str, str], ...] | None = None  # by place: the user's own columns, such as an address
    sites: int = 0  # how many of the last places are unloading sites


@dataclass(frozen=True, eq=False)
class Orders:
    """What the customers ask for, and on which terms. All is by customer."""

    delivery: Floats
    pickup: Floats  # the means, if the model says that pickups are random
    pickup_sd: Floats | None = None  # the standard deviations of random pickups
    observed: Floats | None = None  # the pickups of one real day
    dimensions: tuple[Dimension, ...] = ()  # amounts in further dimensions, such as volume
    skip_cost: Floats | None = None  # the price of leaving a customer out, infinite for one that must be served
    priority: Floats | None = None  # if not all can be served, the higher go first
    needs: tuple[tuple[str, ...], ...] | None = None  # the equipment that a vehicle must have
    allowed: tuple[tuple[str, ...], ...] | None = None  # the names of the types that may come; none means all
    part_of: tuple[str, ...] | None = None  # for a further load of an order that was split, that order's id


@dataclass(frozen=True, eq=False)
class Timing:
    """How long things take, and when they may happen.

    With a `speed` or `durations`, times are minutes. With neither, they are in units of distance.
    """

    service: Floats  # by customer
    depot_service: Floats | None = None  # by depot, and then by unloading site: the time of a call in mid-route
    windows: Floats | None = None  # by place: a row of the earliest time and the latest
    gaps: tuple[tuple[Window, ...], ...] | None = None  # by customer: the spans between its several windows
    release: Floats | None = None  # by customer: when its goods may leave a depot
    speed: float | None = None  # in distance an hour
    durations: Floats | None = None  # a matrix of travel times, which overrides the speed
    late_cost: Floats | None = None  # by customer: the price of a minute past its window's end, or 0 for none
    max_late: Floats | None = None  # by customer: the most minutes past it, or infinity if that is not given


@dataclass(frozen=True, eq=False)
class Provenance:
    """How the job's file was laid out, and where its estimates of the pickups come from."""

    file_order: tuple[int, ...] | None = None  # the places as their file lists them, if not as they are numbered
    vehicle_order: tuple[int, ...] | None = None  # each vehicle's base, if the file numbers its vehicles
    unit: str | None = None  # of the quantities, if a header named it
    clock: bool = False  # whether times were given as times of day
    fitted_on: tuple[str, ...] = ()  # a fingerprint of each past day that the pickups were estimated from
    outlook: Any = None  # the forecast that the pickups come from: an Outlook, which is a type of a higher layer
    columns: tuple[ColumnReading, ...] = ()  # what became of each column of its tables
    date: datetime.date | None = None  # the day that it is for, if one was chosen
    delay_options: tuple[tuple[str, float], ...] = ()  # those that `delays.py` has written into the job, by name
