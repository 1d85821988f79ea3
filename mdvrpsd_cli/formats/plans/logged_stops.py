"""Settles what became of each stop, from a log that may have several rows for one, and rows that are no news."""

import re
from math import isclose
from typing import NamedTuple

from ...model.errors import InputError, listing
from ...model.job.instance import Instance
from ...model.plan.groups import CANCELLED, CLOSED, stops_that_are
from ...model.plan.plan import Plan
from ...model.plan.route import Kind
from ..text.positions import position_in
from ..text.statuses import SERVED
from .filled_in import Outcome, ProgressReader, replan_time

FURTHER_LOAD = re.compile(r"(?P<order>.+)#\d+")
IN_THE_PLAN = "the plan"  # This stands where a row's place would, for what the plan's own file says.
BEFORE_THE_LOG = -1


class Entry(NamedTuple):
    """One row of a log. `line` is its rank among the rows, and `route` is None unless the row names one."""

    id: str
    kind: Kind | None
    route: int | None
    line: int
    outcome: Outcome


class _Visit(NamedTuple):
    """Where a plan has a customer: at this position among a route's activities, and in the route of this number."""

    position: int
    route: int


class LoggedStops:
    """The stops that a log may speak of: those of the plan, and those of the whole job that it is for."""

    def __init__(self, reader: ProgressReader, plan: Plan) -> None:
        job = reader.job
        self._reader = reader
        self._source = reader.table.source
        self._plan = plan
        self._visits = {
            stop: _Visit(position, number)
            for number, route in plan.numbered
            for position, (kind, stop) in enumerate(route.steps, 1)
            if kind is Kind.CUSTOMER
        }
        self._waiting = {*job.ids[: job.customer_count], *self._visits, *plan.skipped, *plan.goods}
        self._waiting.update(_unplanned_orders(job, plan))
        self._replanned_at = replan_time(plan)

        attached = plan.planned_for
        self._whole = job.whole or (attached and (attached.whole or attached)) or job
        recorded = [stop for vehicle in plan.standing for stop in (*vehicle.served, *vehicle.carries, *vehicle.returns)]
        ids = (*self._whole.ids, *job.ids, *sorted(self._waiting), *plan.statuses, *recorded)
        self.known_ids = list(dict.fromkeys(ids))
        self.known_names = self._whole.names

    def is_customer(self, place_id: str) -> bool:
        """Tell whether a known id is a customer's, which it is also if the job has lost it."""
        job = self._whole if place_id in self._whole.index else self._reader.job
        return place_id not in job.index or job.role_of(job.index[place_id]) == "customer"

    def settled(self, entries: list[Entry]) -> dict[str, Entry]:
        """Return one entry for each stop of which the log has news."""
        by_stop: dict[str, list[Entry]] = {}
        for entry in self._by_load(entries):
            by_stop.setdefault(entry.id, []).append(entry)

        settled = {}
        for stop, stop_entries in by_stop.items():
            # Rows that are no news can still contradict each other.
            all_told = self._combined([*self._already_known(stop), *stop_entries])
            news = [entry for entry in stop_entries if self._is_news(entry)]
            if news and (stop in self._waiting or all_told.outcome.status == CANCELLED):
                settled[stop] = self._combined([*self._already_known(stop), *news])
            elif news:
                self._warn_if_after_the_replan(all_told)
        return settled

    def _is_news(self, entry: Entry) -> bool:
        """Tell whether a row is other than one from which the plan has the stop's status."""
        known = self._plan.statuses.get(entry.id)
        outcome = entry.outcome
        if known is None or outcome.status == SERVED:
            return True
        if outcome.status == CANCELLED and known.word != CANCELLED:
            return True
        known_until = self._replanned_at if known.time is None else known.time
        return outcome.time is not None and outcome.time > known_until

    def _warn_if_after_the_replan(self, entry: Entry) -> None:
        where, _, _, time = entry.outcome
        if time is not None and time > self._replanned_at:
            cause = f"{entry.id} is not in this replan, which was made before its done_at, so the row is not heeded"
            self._source.warn(f"{position_in(self._source, where)}: {cause}; check its id and its time")

    def _already_known(self, stop: str) -> list[Entry]:
        """Return what the plan itself says of a stop, if anything, as an entry."""
        visit = self._visits.get(stop)
        time = self._plan.done_at.get(visit.route, {}).get(visit.position) if visit else None
        collected = (self._plan.collected or {}).get(stop)
        if stop in self._plan.statuses:
            status = self._plan.statuses[stop].word
        elif time is not None or collected is not None:
            status = SERVED
        else:
            return []
        return [Entry(stop, Kind.CUSTOMER, None, BEFORE_THE_LOG, Outcome(IN_THE_PLAN, status, collected, time))]

    # Several rows of one stop

    def _combined(self, entries: list[Entry]) -> Entry:
        """Return the one entry that says what all of these do. A closed shop may be served or cancelled later."""
        served = [entry for entry in entries if entry.outcome.status == SERVED]
        unserved = [entry for entry in entries if entry.outcome.status != SERVED]
        if not served:
            last_try = max(unserved, key=lambda entry: (entry.outcome.time or 0.0, entry.line))
            is_cancelled = any(entry.outcome.status == CANCELLED for entry in unserved)
            return last_try._replace(outcome=last_try.outcome._replace(status=CANCELLED if is_cancelled else CLOSED))

        visit = served[0]
        for entry in served[1:]:
            visit = self._merged(visit, entry)
        for entry in unserved:
            if entry.outcome.status == CANCELLED:
                raise self._contradiction(visit, entry, "is both served and cancelled")
            if _is_later(entry, visit):
                raise self._contradiction(visit, entry, "is closed after it was served")
        return visit

    def _merged(self, first: Entry, second: Entry) -> Entry:
        """Return one entry for two that say a stop was served, where either may lack what the other has."""

        def agreed(what: str, value: float | None, other: float | None) -> float | None:
            if value is not None and other is not None and not isclose(value, other):
                raise self._contradiction(first, second, f"has two different {what}")
            return other if value is None else value

        collected = agreed("amounts collected", first.outcome.collected, second.outcome.collected)
        time = agreed("times", first.outcome.time, second.outcome.time)
        agreed("routes", first.route, second.route)
        outcome = second.outcome._replace(collected=collected, time=time)
        return second._replace(route=second.route or first.route, outcome=outcome)

    def _contradiction(self, entry: Entry, other: Entry, cause: str) -> InputError:
        earlier, later = sorted((entry, other), key=lambda candidate: candidate.line)
        elsewhere = position_in(self._source, earlier.outcome.where)
        return InputError(f"{later.outcome.where}: {entry.id} {cause}, here and in {elsewhere}; mend or remove one")

    # Orders that are split into loads

    def _by_load(self, entries: list[Entry]) -> list[Entry]:
        """Return the entries with each that names a split order given to one of its loads, or to all if cancelled."""
        if "part" in self._reader.table.columns:  # Then a row without one is of the load that has the order's id.
            return entries
        loads_by_order: dict[str, list[str]] = {}
        for stop in self.known_ids:
            loads_by_order.setdefault(self._order_of(stop), []).append(stop)

        of_loads = []
        by_order: dict[str, list[Entry]] = {}
        for entry in entries:
            if len(loads_by_order.get(entry.id, ())) > 1:
                by_order.setdefault(entry.id, []).append(entry)
            else:
                of_loads.append(entry)

        named = {entry.id for entry in of_loads if entry.outcome.status == SERVED}
        for order, order_entries in by_order.items():
            of_loads += self._shared_out(order_entries, [load for load in loads_by_order[order] if load not in named])
        return sorted(of_loads, key=lambda entry: entry.line)

    def _order_of(self, stop: str) -> str:
        if stop in self._whole.index:
            return self._whole.order_id(self._whole.index[stop])
        further_load = FURTHER_LOAD.fullmatch(stop)
        return further_load["order"] if further_load else stop

    def _shared_out(self, entries: list[Entry], loads: list[str]) -> list[Entry]:
        """Give one order's rows to its loads in the order of the plan, after any that were served before a replan."""
        unplanned = _Visit(len(self._visits), 0)
        waiting = sorted(self._waiting.intersection(loads), key=lambda load: (self._visits.get(load, unplanned), load))
        served_earlier = sum(load not in self._waiting and load not in self._plan.statuses for load in loads)

        shared = []
        for entry in _tries_in_order(entries):
            is_served = entry.outcome.status == SERVED
            is_earlier = (entry.outcome.time or 0.0) <= self._replanned_at
            if is_earlier and served_earlier:
                served_earlier -= is_served
                continue
            load = self._next_load(entry, waiting)
            shared.append(entry._replace(id=load))
            if is_served:
                waiting.remove(load)
        for entry in entries:
            if entry.outcome.status == CANCELLED:
                shared += self._cancelled_loads(entry, waiting)
        return shared

    def _cancelled_loads(self, entry: Entry, waiting: list[str]) -> list[Entry]:
        """Return an entry for each load that is left. A time says that a vehicle came, which it did with only one."""
        unvisited = entry._replace(route=None, outcome=entry.outcome._replace(time=None))
        visited = self._next_load(entry, waiting) if waiting and entry.outcome.time is not None else None
        return [(entry if load == visited else unvisited)._replace(id=load) for load in waiting]

    def _next_load(self, entry: Entry, waiting: list[str]) -> str:
        where = entry.outcome.where
        route_of = {load: self._visits[load].route for load in waiting if load in self._visits}
        loads = [load for load in waiting if entry.route is None or route_of.get(load, entry.route) == entry.route]
        if not loads:
            on_route = "" if entry.route is None else f" on route {entry.route}"
            raise InputError(f"{where}: {entry.id} has no load left{on_route}; give it one row for each load")

        routes = sorted({route_of[load] for load in loads if load in route_of})
        if len(routes) > 1:
            cause = f"{entry.id} has loads on the routes {listing(list(map(str, routes)))}"
            taken = f"this is taken to be that of route {route_of[loads[0]]}"
            self._source.warn(f"{position_in(self._source, where)}: {cause}, and {taken}; say which in a column route")
        return loads[0]


def _unplanned_orders(job: Instance, plan: Plan) -> set[str]:
    """Return the whole job's customers that were neither served nor cancelled before a replan, if it records that."""
    if job.whole is None or not any(vehicle.planned or vehicle.served for vehicle in plan.standing):
        return set()
    served = {stop for vehicle in plan.standing for stop in vehicle.served}
    cancelled = set(stops_that_are(CANCELLED, plan.statuses))
    return set(job.whole.ids[: job.whole.customer_count]) - served - cancelled


def _tries_in_order(entries: list[Entry]) -> list[Entry]:
    """Return the entries that are no cancellations: by their times if all have one, and else by their rows."""
    tries = [entry for entry in entries if entry.outcome.status != CANCELLED]
    if any(entry.outcome.time is None for entry in tries):
        return tries
    return sorted(tries, key=lambda entry: entry.outcome.time or 0.0)


def _is_later(entry: Entry, other: Entry) -> bool:
    """Tell whether one entry comes after another: by their times if both have one, and else by their rows."""
    if entry.outcome.time is None or other.outcome.time is None:
        return entry.line > other.line
    return entry.outcome.time > other.outcome.time
