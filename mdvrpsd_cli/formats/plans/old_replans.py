"""Brings a replan of version 3 up to date as it is read.

There, a vehicle that was out left its depot for a made-up customer, such as `C17 (route 3 is here)`, which was no
distance away. Its service lasted from the vehicle's `earliest` until the time of the replan, its pickup was the load
aboard, and it counted against the limits on stops and on the day's load.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from ...model.plan.standing import Vehicle
from .table_edits import StopRow

LAST_VERSION = 3  # that has such customers


def made_up_ids(standing: Iterable[Vehicle]) -> dict[str, str]:
    """Return the stop that each made-up customer stood for, by that customer's id."""
    return {f"{vehicle.stop} (route {vehicle.route} is here)": vehicle.stop for vehicle in standing if vehicle.stop}


def with_real_starts(standing: Iterable[Vehicle]) -> tuple[Vehicle, ...]:
    """Return the vehicles, of which each that is out stands at its last stop until the time of the replan."""
    return tuple(_with_real_start(vehicle) if vehicle.stop else vehicle for vehicle in standing)


def _with_real_start(vehicle: Vehicle) -> Vehicle:
    limits = dict(vehicle.limits)
    left_at = limits.pop("earliest", None)
    if "max_stops" in limits:
        limits["max_stops"] -= 1
    # What is left of the day's load has not yet been charged with the pickups that are aboard.
    return replace(vehicle, limits=limits, left_at=left_at, collected=sum(vehicle.aboard[:1]))


def entry_without_made_up(entry: Any, stop_by_made_up: dict[str, str]) -> Any:
    """Return a route of a JSON document without its made-up customer. One that is malformed is left to the reader."""
    if not isinstance(entry, dict) or not isinstance(entry.get("activities") or [], list):
        return entry
    activities = [
        activity
        for activity in entry.get("activities") or []
        if not isinstance(activity, dict) or str(activity.get("id")) not in stop_by_made_up
    ]
    cleaned = entry | {"activities": activities}
    if str(entry.get("end")) in stop_by_made_up:  # An open route ends at its last customer.
        cleaned["end"] = stop_by_made_up[entry["end"]]
    return cleaned


def rows_without_made_up(rows: Sequence[StopRow], stop_by_made_up: dict[str, str]) -> list[StopRow]:
    """Return a route's ordered rows without its made-up customer, whose time goes to the start if it has one."""
    start, *stops, end = rows
    times = [row.done_at for row in stops if row.id in stop_by_made_up and row.done_at is not None]
    return [
        replace(start, done_at=max(times, default=start.done_at)),
        *(row for row in stops if row.id not in stop_by_made_up),
        replace(end, id=stop_by_made_up.get(end.id, end.id)),
    ]
