"""Reads a plan from its table, which `table_writing.py` shows, with whatever a planner has edited or filled in.

A table made by hand needs only the columns `route` and `id`. It has a depot's row at either end of each route, or
else none at all, and then `bare_lists.py` completes it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from ...model.errors import listing
from ...model.job.instance import Instance
from ...model.plan.groups import Sighting
from ...model.plan.plan import Plan
from ...model.plan.route import Kind, Route, route_numbers
from ...model.plan.standing import Vehicle
from ..fields.locations import LOCATION_FIELDS
from ..fields.typed import Cells, Rows
from ..text.headers import require_table
from ..text.id_matching import IdMatcher
from ..text.numbers import NumberReader
from ..text.sheets import open_sheets
from ..text.source import Source
from ..text.statuses import status_of, with_status_column
from ..text.tables import SheetTable, table_numbers
from ..text.units import plain_word
from ..versions import require_version
from .bare_lists import based_routes, is_bare, with_end_rows
from .edited_figures import warn_of_edited_figures
from .filled_in import FILLED_IN_FIELDS, DoneTimes, Outcome, ProgressReader, route_label, with_outcomes
from .goods import Goods, goods_in_table, is_gone
from .old_replans import rows_without_made_up
from .recorded import checked_estimates, start_keys, vehicles_by_name
from .sightings import POSITION, is_a_sighting, read_sightings
from .table_edits import StopRow, edited_routes
from .table_records import RECORD_TYPE, Standing, read_settings, read_standing
from .table_rows import RowReader

ESTIMATE_FIELDS = ("pickup_mean", "pickup_sd")
NUMBER_FIELDS = ("stop", "distance_so_far", "collected", *ESTIMATE_FIELDS)
TABLE_FIELDS = (
    "route",
    "type",
    "id",
    "part",
    "name",
    "vehicle",
    *NUMBER_FIELDS,
    "leaves_at",
    "planned_as",
    "done_at",
    "status",
    "lock",
    "standing",
    "settings",
    "format_version",
)

LONGEST_ROUTE_NUMBER = 9  # In digits.

Customers = list[tuple[StopRow, Cells]]


def read_plan_table(source: Source, instance: Instance, job_has_changed: bool, options: Mapping[str, Any]) -> Plan:
    """Return the plan in this table. Unless the `job_has_changed`, figures that differ from its own draw a warning."""
    table = _plan_table(source, TABLE_FIELDS)
    numbers = table_numbers([table], (*NUMBER_FIELDS, "leaves_at", "done_at"))
    records = list(table.records())
    for where, cells in records:
        _require_known_version(where, cells, numbers)

    standing = read_standing(records, str(source.path))
    plan = _plan_without_routes(source, instance, records, standing)
    # The rows of a plan for the rest of a day name vehicles and places that only that plan's own instance has.
    job = plan.own_instance(instance) if plan.standing else instance
    progress = ProgressReader(table, job, numbers, options.get("at"))
    reader = RowReader(source, job, numbers, IdMatcher(source, job.ids), progress)

    sighting_table, sighting_records = _sighting_rows(table, records)
    sighting_places = {where for where, _ in sighting_records}
    stop_records = [(where, cells) for where, cells in records if _is_a_stop(cells) and where not in sighting_places]
    rows = _with_reloads(job, [reader.stop_row(where, cells) for where, cells in stop_records])

    lacks_depots = is_bare(rows)
    whole_rows = with_end_rows(job, rows, _named_depots(reader, rows)) if lacks_depots else rows
    rows_by_route, changes = edited_routes(source, whole_rows)
    rows_by_route = {label: rows_without_made_up(rows, standing.made_up) for label, rows in rows_by_route.items()}
    vehicles = vehicles_by_name(plan)
    routes = tuple(_route(label, route_rows, vehicles) for label, route_rows in rows_by_route.items())
    if lacks_depots:
        model = plan.model(job).with_options(plan.overridable(dict(options)))
        routes = based_routes(source, job, model, dict(zip(rows_by_route, routes, strict=True)))

    numbers_by_label = dict(zip(rows_by_route, route_numbers(routes), strict=True))
    customers = _customers(progress, rows, stop_records, standing)
    plan = replace(
        plan,
        routes=routes,
        changes=tuple(changes),
        locks=_locks(rows_by_route.values()),
        done_at=_done_times(progress, rows_by_route, numbers_by_label, records),
        sightings=_sightings(progress, sighting_table, sighting_records, numbers_by_label),
        goods=_goods(source, instance, customers),
    )
    plan = _with_customers_figures(plan, instance, source, customers, numbers)
    if not job_has_changed:
        warn_of_edited_figures(table, instance, plan)
    if table.columns.keys().isdisjoint(FILLED_IN_FIELDS):
        return plan
    return with_outcomes(plan, progress, _outcomes(progress, customers))


def _plan_table(source: Source, fields: tuple[str, ...]) -> SheetTable:
    table = require_table(source, open_sheets(source), fields, ("route", "id"), ("vehicle", "id"))
    table = _without_foreign_statuses(with_status_column(table))
    return table if "route" in table.columns else table.renamed({"vehicle": "route"})


def _without_foreign_statuses(table: SheetTable) -> SheetTable:
    """Leave unread the statuses of a list that is no record of a day, if they are all in words of its own."""
    if "status" not in table.columns or not table.columns.keys().isdisjoint(("collected", "done_at")):
        return table
    cells = table.sample(table.columns["status"])
    if not cells or any(map(status_of, cells)):
        return table
    table.source.note(f"'{table.title('status')}' is not read, as it never says done, cancelled or closed")
    return table.renamed({"status": None})


def _require_known_version(where: str, cells: Cells, numbers: NumberReader) -> None:
    if "format_version" in cells:
        require_version("plan", str(numbers.count(cells["format_version"], where, "format_version")), where)


def _named_depots(reader: RowReader, rows: list[StopRow]) -> list[str | None]:
    """Return the depot that each stop's row names. In any table but a bare list, such a column is not read."""
    cells_by_row = dict(_plan_table(reader.source, (*TABLE_FIELDS, "depot")).records())
    return [reader.depot(row.where, cells_by_row[row.where]) for row in rows]


def table_settings(source: Source) -> dict[str, Any]:
    """Return only the settings of a plan's table, for which no instance is needed."""
    table = require_table(source, open_sheets(source), TABLE_FIELDS, ("id", "settings"))
    return read_settings(list(table.records()))


def _plan_without_routes(source: Source, instance: Instance, records: Rows, standing: Standing) -> Plan:
    """Return a plan with the table's settings and standing, which as yet leaves everybody out."""
    settings = read_settings(records)
    if not settings:
        assumed = f"{instance.model}, under reoptimise" if instance.model.random else f"{instance.model}"
        source.note(f"this table does not keep its settings, so unless options say otherwise it has {assumed}")
    return Plan((), settings=settings, standing=standing.vehicles, statuses=standing.statuses, skipped=instance.ids)


def _type_word(cells: Cells) -> str:
    return plain_word(cells.get("type", ""))


def _is_a_stop(cells: Cells) -> bool:
    return _type_word(cells) not in (Kind.BREAK, RECORD_TYPE, POSITION)


def _with_reloads(job: Instance, rows: list[StopRow]) -> list[StopRow]:
    """Make a reload of each depot's row that is neither its route's first nor its last, nor typed as one of those."""
    if all(vehicle_type.max_trips == 1 for vehicle_type in job.types):
        return rows
    termini_by_route: dict[str | None, list[StopRow]] = {}
    for row in rows:
        if row.is_terminus:
            termini_by_route.setdefault(row.route, []).append(row)

    reloads = set()
    for termini in termini_by_route.values():
        reloads |= {row for row in termini[1:-1] if row.type_word not in ("start", "end")}
    return [replace(row, is_terminus=False, call=Kind.RELOAD) if row in reloads else row for row in rows]


def _route(label: str, rows: list[StopRow], vehicles: Mapping[str | None, Vehicle]) -> Route:
    """Return the route of these ordered rows. It keeps its label as its number, if that is one."""
    start, *stops, end = rows
    steps = [(row.call or Kind.CUSTOMER, row.id) for row in stops]
    is_a_number = label.isdecimal() and len(label) <= LONGEST_ROUTE_NUMBER and int(label) > 0
    vehicle = vehicles.get(start.vehicle)
    # The first row of a vehicle under way has where it was last seen, and its depot is in its standing.
    depot = vehicle.depot if vehicle and start.id == start_keys(vehicle).get("position") else start.id
    route = Route.through(depot, end.id, steps, start.vehicle)
    return replace(route, departure=start.leaves_at, number=int(label) if is_a_number else None)


def _locks(routes: Iterable[list[StopRow]]) -> dict[str, str]:
    """Return the lock on each customer that has one. A lock on any other row is for all of its route."""
    locks = {}
    for rows in routes:
        is_wholly_locked = any(row.lock for row in rows if not row.is_customer)
        for row in rows:
            lock = "all" if is_wholly_locked else row.lock
            if row.is_customer and lock:
                locks[row.id] = lock
    return locks


def _done_times(
    reader: ProgressReader, rows_by_route: dict[str, list[StopRow]], numbers_by_label: dict[str, int], records: Rows
) -> DoneTimes:
    """Return the times in the column done_at, for those routes that have any."""
    by_label: dict[str, dict[int | str, float]] = {}
    for label, rows in rows_by_route.items():
        by_label[label] = {position: row.done_at for position, row in enumerate(rows) if row.done_at is not None}
    for where, cells in records:
        minutes = reader.call_time(where, cells) if _type_word(cells) == Kind.BREAK else None
        label = route_label(cells.get("route", ""))
        if minutes is not None and label in by_label:
            by_label[label]["break"] = minutes
    return {numbers_by_label[label]: times for label, times in by_label.items() if times}


def _sighting_rows(table: SheetTable, records: Rows) -> tuple[SheetTable, Rows]:
    """Return the rows that say where a vehicle was seen, in a table whose coordinates are read only for those."""
    doubtful = {
        where for where, cells in records if _type_word(cells) == POSITION or (_is_a_stop(cells) and "id" not in cells)
    }
    if not doubtful:
        return table, []
    located = _plan_table(table.source, (*TABLE_FIELDS, *LOCATION_FIELDS))
    return located, [(where, cells) for where, cells in located.records() if where in doubtful and is_a_sighting(cells)]


def _sightings(
    reader: ProgressReader, table: SheetTable, records: Rows, numbers_by_label: dict[str, int]
) -> dict[int, Sighting]:
    return read_sightings(ProgressReader(table, reader.job, reader.numbers, reader.now), records, numbers_by_label)


def _customers(reader: ProgressReader, rows: list[StopRow], records: Rows, standing: Standing) -> Customers:
    """Return the customers' rows with their cells, once no other row is found to have a status that only they can."""
    customers = []
    for row, (where, cells) in zip(rows, records, strict=True):
        if not row.is_customer:
            reader.call_time(where, cells)
        elif row.id not in standing.made_up:
            customers.append((row, cells))
    return customers


def _outcomes(reader: ProgressReader, customers: Customers) -> dict[str, Outcome]:
    return {row.id: reader.outcome(row.where, cells) for row, cells in customers}


def _goods(source: Source, instance: Instance, customers: Customers) -> Goods:
    """Return the goods of the stops that the job no longer has. Only for those are a table's deliveries read."""
    gone_by_row = {row.where: row.id for row, _ in customers if is_gone(instance, row.id)}
    if not gone_by_row:
        return {}
    return goods_in_table(_plan_table(source, (*TABLE_FIELDS, "delivery")), instance, gone_by_row)


def _with_customers_figures(
    plan: Plan, instance: Instance, source: Source, customers: Customers, numbers: NumberReader
) -> Plan:
    """Return the plan with what its customers' rows say of the plan itself: who is left out, and any estimates."""
    # The table's means and deviations are the plan's own only where the job or the settings do not give them.
    spread_is_known = instance.pickup_sd is not None or "pickup_cv" in plan.settings
    estimates = _estimates(customers, numbers) if plan.standing or not spread_is_known else {}
    return replace(
        plan,
        skipped=_skipped(source, plan, instance, [row.id for row, _ in customers]),
        estimates=checked_estimates(estimates, str(source.path)),
    )


def _skipped(source: Source, plan: Plan, instance: Instance, listed: list[str]) -> tuple[str, ...]:
    """Return those of the listed customers who are on no route, but are still in the job."""
    visited = {customer for route in plan.routes for customer in route.customers}
    left_out = [customer for customer in listed if customer not in visited]
    if gone := [customer for customer in left_out if customer not in instance.index]:
        source.note(f"these are on no route, and no longer in the job: {listing(gone)}")
    return tuple(customer for customer in left_out if customer in instance.index)


def _estimates(customers: Customers, numbers: NumberReader) -> dict[str, list[float]]:
    return {
        row.id: [numbers.amount(cells[name], row.where, name) for name in ESTIMATE_FIELDS]
        for row, cells in customers
        if all(name in cells for name in ESTIMATE_FIELDS)
    }
