"""Rows of a log that tell of the time before a replan, and say something else than that replan went by.

A replan keeps where things stood, and not how they came about, so it cannot take such news in. The plan before it can.
"""

from math import isclose

from ...model.errors import InputError, figure
from ...model.plan.plan import Plan
from ...model.plan.progress import ROUNDING, clock
from ..text.statuses import SERVED
from .filled_in import ProgressReader, replan_time
from .logged_stops import Entry

REMEDY = "replan from the plan before this one, with this log"


def require_no_moved_visit(reader: ProgressReader, plan: Plan, visits: list[Entry]) -> None:
    """Refuse a visit that was made before the replan, which did not know of it and took the stop off its route."""
    earlier_route = {stop: vehicle.route for vehicle in plan.standing for stop in vehicle.planned}
    route_now = {stop: number for number, route in plan.numbered for stop in route.customers}
    numbers = set(plan.numbers)
    replanned_at = replan_time(plan)
    for entry in visits:
        where, status, _, time = entry.outcome
        number = earlier_route.get(entry.id)
        if number is None or status != SERVED or time is None or time >= replanned_at - ROUNDING:
            continue
        if route_now.get(entry.id, number) != number or number not in numbers:
            when = clock(reader.job, replanned_at)
            cause = f"{entry.id} was served before the replan of {when}, which took it off route {number}"
            raise InputError(f"{where}: {cause}; {REMEDY}")


def warn_of_corrected_amounts(reader: ProgressReader, plan: Plan, visits: list[Entry]) -> None:
    """Warn of each vehicle for whose earlier stops the log has other pickups than the replan took aboard."""
    amounts = {entry.id: entry.outcome.collected for entry in visits if entry.outcome.status == SERVED}
    for vehicle in plan.standing:
        logged = [amounts.get(stop) for stop in vehicle.served]
        if not logged or None in logged or vehicle.stop is None:
            continue
        total = sum(filter(None, logged))
        if not isclose(total, vehicle.collected, rel_tol=1e-6):
            reader.table.source.warn(
                f"route {vehicle.route} had collected {figure(total, vehicle.collected)} by the last replan, which "
                f"went by {figure(vehicle.collected, total)} and still does; {REMEDY}"
            )


def warn_of_revived_stop(reader: ProgressReader, stop: str) -> None:
    """Warn of a stop that the log says is waiting, though the replan has dropped it as cancelled."""
    reader.table.source.warn(f"{stop} is waiting again, but the last replan has it as cancelled; {REMEDY}")
