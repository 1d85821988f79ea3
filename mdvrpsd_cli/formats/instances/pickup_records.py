"""Pickups that really happened: a history over many days, or one observed day."""

from dataclasses import replace

import numpy as np

from ...model.distances import Floats
from ...model.errors import InputError, listing
from ...model.estimation import estimate_pickups
from ...model.instance import Instance
from ..text.cells import cell_text
from ..text.headers import require_table, table_numbers
from ..text.id_matching import IdMatcher
from ..text.memory import Grid, plain_cell
from ..text.sheets import open_sheets
from ..text.source import Source
from .measures import Converter, settled


def with_history(source: Source, instance: Instance) -> Instance:
    """The instance with random pickups, their means and their dispersion estimated from the history."""
    if source.grid is not None:
        source.grid = _a_row_a_visit(source, source.grid, instance)
    customers, amounts = _records(source, instance, dated=True)
    if not customers:
        raise InputError(f"{source.path}: no record is of a customer of the instance; check the ids")
    estimate = estimate_pickups(np.array(customers), np.array(amounts), instance.customer_count)
    seen = ~np.isnan(estimate.means)
    average = float(estimate.means[seen].mean())
    source.note(
        f"{len(amounts)} pickups at {seen.sum()} customers; their means range from "
        f"{estimate.means[seen].min():.3g} to {estimate.means[seen].max():.3g} and average {average:.3g}"
    )
    for without, what in (
        (~seen & (instance.pickup > 0), "keep the instance's own pickup as their mean"),
        (~seen & (instance.pickup == 0), f"get the average, {average:.3g}"),
    ):
        if without.any():
            source.note(
                f"customers with no history {what}: {listing([instance.ids[c] for c in np.flatnonzero(without)])}"
            )
    dispersion = instance.model.dispersion
    if estimate.dispersion is None:
        source.note("no customer has two records, so the dispersion cannot be estimated")
    elif estimate.overdispersed:
        dispersion = estimate.dispersion
        source.note(
            f"warning: the dispersion (variance over mean) is {dispersion:.2f}, so Poisson understates the risk; "
            "it is used unless --dispersion says otherwise"
        )
    else:
        dispersion = 1.0
        source.note(f"the dispersion is {estimate.dispersion:.2f}, not clearly above 1, so Poisson is used")
    means = np.where(seen, estimate.means, np.where(instance.pickup > 0, instance.pickup, average))
    return replace(instance, pickup=means, model=instance.model.override(dispersion=dispersion))


def read_observed_day(source: Source | None, instance: Instance) -> Floats:
    """The day in the file, or with no file the instance's own."""
    if source is None:
        if instance.observed is None:
            raise InputError(f"{instance.name} has no observed pickups; give --observed a CSV of id and pickup")
        return instance.observed
    customers, amounts = _records(source, instance, dated=False)
    day = np.full(instance.customer_count, np.nan)
    day[customers] = amounts
    if missing := [instance.ids[customer] for customer in np.flatnonzero(np.isnan(day))]:
        raise InputError(f"{source.path}: no pickup for {listing(missing)}; add a row, with 0 if there was none")
    return day


def _a_row_a_visit(source: Source, grid: Grid, instance: Instance) -> Grid:
    """A table in memory may also have a column a customer, or a row a customer; a missing value is no visit."""
    ids, rows, header = instance.ids[: instance.customer_count], grid.body, grid.header
    if header is not None:
        matcher = IdMatcher(source, instance.ids)
        named = [at for at, title in enumerate(header) if matcher.find(title, quietly=True) is not None]
        if 2 * len(named) < len(header):
            return grid
        cells = [(header[at], day, row[at]) for day, row in enumerate(rows) for at in named]
    elif len(rows[0]) == 3 and (isinstance(rows[0][0], str) or len(ids) not in (3, len(rows))):
        return grid._replace(header=["id", "date", "pickup"])
    elif {len(row) for row in rows} == {len(ids)}:
        source.note("it has no ids, so it is read as a row a day and a column a customer, in the customers' order")
        cells = [(name, day, cell) for day, row in enumerate(rows) for name, cell in zip(ids, row, strict=True)]
    elif len(rows) == len(ids):
        source.note("it has no ids, so it is read as a row a customer, in the customers' order, and a column a day")
        cells = [(name, day, cell) for name, row in zip(ids, rows, strict=True) for day, cell in enumerate(row)]
    else:
        raise InputError(f"{source.path}: expected a column for each of the {len(ids)} customers, or id, date, pickup")
    visits = [visit for visit in cells if plain_cell(visit[2]) != ""]
    return Grid(["id", "date", "pickup"], visits, [f"for {name} on day {day}" for name, day, _ in visits])


def _records(source: Source, instance: Instance, dated: bool) -> tuple[list[int], list[float]]:
    """Dates only tell visits apart, so their format does not matter."""
    fields = ("id", "date", "pickup", "observed_pickup")
    sheets = open_sheets(source)
    needed = [("id", "date", "pickup")] if dated else [("id", "pickup"), ("id", "observed_pickup")]
    (table,) = settled([require_table(source, sheets, fields, *needed)])
    amount = "pickup" if dated or "observed_pickup" not in table.columns else "observed_pickup"
    table.report_columns()
    numbers, matcher = table_numbers([table], (amount,)), IdMatcher(source, instance.ids, instance.names)
    converter = Converter([table], [amount], instance.unit)
    if converter.unit and not instance.unit:
        source.note(f"its pickups are in {converter.unit.symbol}, which is taken to be the capacity's unit too")
    if amount not in table.columns:
        raise InputError(f"{source.path}: no column of pickups; name it with --column pickup=HEADER")
    customers, amounts, strangers, first_seen = [], [], dict[str, None](), dict[tuple[int, str], str]()
    for where, cells in table.records():
        for name in ("id", "date") if dated else ("id",):
            if name not in cells:
                raise InputError(f"{where}: the {name} is missing; fill it in, or remove the row")
        customer = matcher.find(cells["id"])
        if customer is None or customer >= instance.customer_count:
            strangers[cell_text(cells["id"])] = None
            continue
        visit = customer, cell_text(cells["date"]) if dated else ""
        if first_seen.setdefault(visit, where) != where:
            raise InputError(
                f"{where}: customer {instance.ids[customer]} has a pickup for this day in {first_seen[visit]}; "
                "add them up in one row"
            )
        customers.append(customer)
        amounts.append(
            numbers.amount(converter.read(table, amount, cells.get(amount, ""), numbers, where), where, "the pickup")
        )
    if strangers:
        source.note(f"ignored ids that are not customers of the instance: {listing(list(strangers))}")
    return customers, amounts
