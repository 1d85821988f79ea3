"""Reads what is filled in as the day goes, in a plan's table and in a log alike: times, pickups and statuses."""

import re
from collections.abc import Mapping
from dataclasses import replace
from math import inf
from typing import Any, NamedTuple

from ...model.errors import InputError, listing
from ...model.job.instance import Instance
from ...model.plan.groups import CANCELLED, CLOSED, Status
from ...model.plan.plan import Plan
from ..fields.converters import Converter
from ..fields.typed import Cells
from ..text.cells import DASHES, cell_text
from ..text.notation import clock_minutes, time_cell
from ..text.numbers import NumberReader
from ..text.positions import position_in
from ..text.statuses import SERVED, STATUS_ADVICE, WAITING, status_of
from ..text.tables import SheetTable
from ..text.units import UNITS

FILLED_IN_FIELDS = ("collected", "done_at", "status")
UNSERVED = (CANCELLED, CLOSED)
TIMESTAMP = re.compile(r"(?P<day>\d{1,4}[-./]\d\d?[-./]\d{1,4})[ T](?P<time>.+)")
WHOLE_NUMBER = re.compile(r"^(\d+)[.,]0+$")  # In a column that has blanks, pandas writes 1 as 1.0.
HOURS_A_DAY = 24

# By a route's number: when each activity was done, by its position in the route or as "break".
DoneTimes = dict[int, dict[int | str, float]]


class Outcome(NamedTuple):
    """What one row says of a stop. Its `status` is SERVED, CANCELLED, CLOSED or WAITING."""

    where: str
    status: str
    collected: float | None = None
    time: float | None = None


class ProgressReader:
    """A reader of the cells that are filled in, in one table. No time in them may be after `now`, if that is given."""

    def __init__(self, table: SheetTable, job: Instance, numbers: NumberReader, now: float | None) -> None:
        self.table = table
        self.job = job
        self.numbers = numbers
        self.now = now
        self._first_day: tuple[str, str] | None = None  # where a row first names a day, and that day
        self._converter = Converter([table], ["collected"], job.unit if job.unit in UNITS else None)

    def time(self, where: str, cells: Cells, name: str) -> float | None:
        """Return the minutes in this column, or None for a blank. Of a timestamp, only the time of day counts."""
        cell = cells.get(name, "")
        if cell in ("", *DASHES):
            return None
        minutes = clock_minutes(cell)
        timestamp = TIMESTAMP.fullmatch(cell_text(cell))
        if minutes is None and timestamp:
            self.require_same_day(where, timestamp["day"])
            minutes = clock_minutes(timestamp["time"])
        if minutes is not None:
            return minutes

        try:
            minutes = self.numbers.amount(cell, where, name)
        except InputError:
            raise InputError(f"{where}: {name} is '{cell_text(cell)}', which is no time; write it like 10:15") from None
        if name == "done_at" and self.job.in_minutes and minutes <= HOURS_A_DAY:
            raise InputError(f"{where}: done_at is {cell}, which may be hours or minutes; write it like 10:15")
        return minutes

    def require_same_day(self, where: str, day: str) -> None:
        """Refuse a row whose date is not that of the earlier rows, since its time would pass for one of that day."""
        self._first_day = self._first_day or (where, day)
        first_where, first_day = self._first_day
        if _date_parts(day) != _date_parts(first_day):
            cause = f"this row is of {day}, but {position_in(self.table.source, first_where)} is of {first_day}"
            raise InputError(f"{where}: {cause}; keep one day's rows, and write a time after midnight like 24:30")

    def done_at(self, where: str, cells: Cells) -> float | None:
        """Return when the vehicle left this row's place, or None for a blank."""
        minutes = self.time(where, cells, "done_at")
        if minutes is None or self.now is None or minutes <= self.now:
            return minutes
        if minutes < self.now + 1 and self.job.in_minutes:  # A time with seconds may be within the minute of --at.
            return self.now
        cause = f"done_at is {self.clock(minutes)}, which is after --at {self.clock(self.now)}"
        raise InputError(f"{where}: {cause}; mend one of them")

    def clock(self, minutes: float) -> str:
        """Return a time as a message shows it."""
        return str(time_cell(int(minutes), clock=True)) if self.job.in_minutes else cell_text(float(minutes))

    def outcome(self, where: str, cells: Cells) -> Outcome:
        """Return what a customer's row says. Without a status, a pickup or a time shows that it was served."""
        status = self._status(where, cells)
        collected = self._collected(where, cells)
        time = self.done_at(where, cells)
        if not status:
            status = WAITING if collected is None and time is None else SERVED
        if status == SERVED:
            return Outcome(where, status, collected, time)

        written = cell_text(cells.get("status", ""))
        if collected:
            raise InputError(
                f"{where}: the status is '{written}', but {cell_text(collected)} was collected; clear one of them"
            )
        if status == WAITING and time is not None:
            raise InputError(f"{where}: the status is '{written}', but it has a done_at; clear one of them")
        return Outcome(where, status, None, time)

    def call_time(self, where: str, cells: Cells) -> float | None:
        """Return the time in a row that is no customer's, of which nothing else can be said."""
        status = self._status(where, cells)
        time = self.done_at(where, cells)
        if status in UNSERVED:
            raise InputError(f"{where}: only a customer can be {status}, and this row is none; clear its status")
        if status == SERVED and time is None:
            source = self.table.source
            source.note(f"{position_in(source, where)} has no done_at, so it counts as done only if a later stop is")
        return time

    def _status(self, where: str, cells: Cells) -> str:
        status = status_of(cells.get("status", ""))
        if status is None:
            raise InputError(f"{where}: the status '{cell_text(cells['status'])}' is not known; {STATUS_ADVICE}")
        return status

    def _collected(self, where: str, cells: Cells) -> float | None:
        cell = cells.get("collected", "")
        if cell in ("", *DASHES):
            return None
        converted = self._converter.read(self.table, "collected", cell, self.numbers, where)
        return float(self.numbers.amount(converted, where, "collected"))


def _date_parts(day: str) -> list[str]:
    """Return a date's numbers, in a form that does not depend on their order or on the century."""
    return sorted(part[-2:].zfill(2) for part in re.findall(r"\d+", day)[:3])


def replan_time(plan: Plan) -> float:
    """Return the time up to which a plan has taken in the day. For a replan that has no time, that is any."""
    return float(plan.settings.get("start_time", inf)) if "waiting" in plan.settings else -inf


def route_label(cell: Any) -> str:
    return WHOLE_NUMBER.sub(r"\1", cell_text(cell))


def _planned_pickup(job: Instance, customer: str) -> float:
    place = job.index.get(customer, job.customer_count)
    return float(job.pickup[place]) if place < job.customer_count else 0.0


def with_outcomes(plan: Plan, reader: ProgressReader, outcomes: Mapping[str, Outcome]) -> Plan:
    """Return the plan with the pickups and the statuses of these stops. Their times are for the caller to place."""
    routed = {customer for route in plan.routes for customer in route.customers}
    collected = dict(plan.collected or {})
    statuses = dict(plan.statuses)
    unmeasured = []
    for customer, outcome in outcomes.items():
        if outcome.status in UNSERVED:
            statuses[customer] = Status(outcome.status, outcome.time)
        if outcome.status != SERVED:
            continue
        statuses.pop(customer, None)  # It was closed at an earlier try.
        if outcome.collected is not None:
            collected[customer] = outcome.collected
        elif outcome.time is None or customer not in routed:  # Nothing else would show that it was served.
            collected[customer] = _planned_pickup(reader.job, customer)
            unmeasured.append(customer)

    if assumed := [customer for customer in unmeasured if collected[customer]]:
        reader.table.source.note(
            f"these have nothing under collected, so are taken to be as planned: {listing(assumed)}"
        )
    return replace(plan, collected=collected, statuses=statuses)
