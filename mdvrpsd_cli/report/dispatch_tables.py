"""The dispatcher's lists: the drivers to tell of a change, and the customers to ring."""

import re

from ..model.job.instance import Instance
from ..model.plan.evaluator import time_text
from .changes import Changes
from .notices import halt_notices, route_changes
from .tables import Row, Table
from .wording import duration_text, load_text, plural

MOST_OWN_COLUMNS = 2
PHONE_TITLE = re.compile(r"phone|\btel|mobil|handy|contact|电话", re.IGNORECASE)


def changes_table(changes: Changes) -> Table:
    """Return a row for each route that a replan has changed, with what its driver must be told."""
    notices = {}
    if changes.plan.standing:
        notices = {number: route_changes(changes, number) for number in changes.routes}
        notices |= {vehicle.route: halt_notices(changes, vehicle) for vehicle in changes.halted}
    rows = [
        {"route": number, "tell the driver": " ".join(f"{heading}: {text}" for heading, text in told)}
        for number, told in sorted(notices.items())
        if told
    ]
    return Table("changes", f"Changes from {time_text(changes.instance, changes.time or 0.0)}", rows)


def unchanged_lines(changes: Changes) -> list[str]:
    """Say how many routes of a replan keep their stops and their order."""
    if not changes.knows_earlier_routes:
        return []
    count = sum(not route_changes(changes, number) for number in changes.routes)
    total = len(changes.routes)
    line = f"Unchanged: the stops and their order on {count} of {total} {plural('route', total)}"
    return [f"{line}; times and depots may differ."] if count else []


def late_table(changes: Changes) -> Table:
    """Return a row for each stop that is planned to be late, with the soonest promise first."""
    instance = changes.instance
    titles = _contact_titles(instance)
    rows_by_closing = []
    for number, route in changes.routes.items():
        for visit, customer in zip(route.visits, route.stops, strict=True):
            minutes = float(route.minutes_late[visit])
            if not minutes:
                continue
            closing = float(route.latest[visit])
            row = _customer_row(instance, customer) | {
                "route": number,
                "window ends": time_text(instance, closing),
                "planned": time_text(instance, route.start[visit]),
                "late by": duration_text(instance, minutes),
                "cost": minutes * float(instance.late_prices[customer]),
            }
            rows_by_closing.append((closing, row | _own_columns(instance, customer, titles)))
    rows_by_closing.sort(key=lambda entry: entry[0])
    return Table("late", "Late: the customers to ring", [row for _, row in rows_by_closing])


def stranded_table(changes: Changes) -> Table:
    """Return a row for each customer whose goods are on a vehicle that has broken down."""
    job = changes.job
    titles = _contact_titles(job)
    rows = []
    for stop, vehicle in changes.stranded.items():
        if stop in job.index:
            customer = job.index[stop]
            goods = {"goods": load_text(job, changes.goods_for(stop, vehicle)), "on route": vehicle.route}
            rows.append(_customer_row(job, customer) | goods | _own_columns(job, customer, titles))
    return Table("stranded", "Stranded: their goods are on a broken vehicle", rows)


def _customer_row(instance: Instance, customer: int) -> Row:
    row: Row = {"customer": instance.ids[customer]}
    if instance.names:
        row["name"] = instance.name_of(customer)
    return row


def _contact_titles(instance: Instance) -> list[str]:
    """Choose the few of the user's own columns that there is room for, with any that look like a phone number first."""
    titles = dict.fromkeys(title for details in instance.details or () for title in details)
    return sorted(titles, key=lambda title: not PHONE_TITLE.search(title))[:MOST_OWN_COLUMNS]


def _own_columns(instance: Instance, customer: int, titles: list[str]) -> Row:
    details = instance.details[customer] if instance.details else {}
    # The space keeps a column of the user's apart from one of ours with the same title.
    return {f"{title} ": details.get(title, "") for title in titles}
