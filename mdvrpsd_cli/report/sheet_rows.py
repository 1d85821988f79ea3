"""The rows of a driver's sheet: one for each stop, call and break of a route."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..model.job.distances import Floats, Integers
from ..model.job.instance import Instance
from ..model.plan.break_placing import TakenBreak
from ..model.plan.evaluator import Activities, time_text
from ..model.plan.groups import CLOSED
from ..model.plan.route import Kind
from ..model.plan.standing import goods_of, has_goods
from .changes import Changes, Parcel
from .wording import amount, duration_text, load_text

MAP_LINK = "https://www.openstreetmap.org/?mlat={lat:.6f}&mlon={lon:.6f}#map=17/{lat:.6f}/{lon:.6f}"
NAVIGATION = "https://www.google.com/maps/dir/?api=1&destination={lat:.6f},{lon:.6f}"  # both kinds of phone open it
LEAST_ROUNDED_PICKUP = 10  # from here on, a random pickup's decimals would only feign knowledge
LEAST_SHOWN_WAIT = 0.5
LEAST_LIKELY_SPAN = 1  # a likely time of arrival that varies less is not worth a remark


class LoadList(NamedTuple):
    """Some goods that are loaded or left at a place. A trip's are in the order of loading."""

    heading: str
    goods: list[str]
    order: str = ""


@dataclass
class SheetRow:
    """What `sheet.html` shows of one activity. Only a customer's row is not `at_depot`, and only it has amounts."""

    label: str | int
    id: str = ""
    name: str = ""
    at_depot: bool = True
    time: str | None = None
    remarks: list[str] = field(default_factory=list)  # on the time
    lateness: str | None = None
    hours: list[str] = field(default_factory=list)  # the windows
    details: list[tuple[str, str]] = field(default_factory=list)  # a title and a text for each
    links: dict[str, str] = field(default_factory=dict)
    rule: str | None = None
    delivery: list[str] = field(default_factory=list)  # the main amount, and then any further dimensions
    pickup: list[str] = field(default_factory=list)
    pickups_aboard: str = ""  # where it is known beforehand
    loads: list[LoadList] = field(default_factory=list)


class SheetContent(NamedTuple):
    """What the sheets of one plan show beyond the routes themselves."""

    rules: dict[str, str]  # by customer
    detail_titles: Sequence[str]  # of the user's own columns
    likely_times: Floats | None  # by customer, the first and the last
    pickups_are_random: bool
    changes: Changes


def sheet_rows(number: int, route: Activities, content: SheetContent) -> list[SheetRow]:
    """Return the rows of a route's sheet. That of a vehicle under way begins where the vehicle is."""
    instance = route.instance
    rows = [_row(route, activity, content) for activity in range(len(route.path))]

    if content.likely_times is not None:
        for visit, (first, last) in zip(route.visits, content.likely_times[route.stops], strict=True):
            if last - first >= LEAST_LIKELY_SPAN:
                rows[visit].remarks.append(f"likely {time_text(instance, first)}–{time_text(instance, last)}")

    if route.is_out:
        _fill_in_outset(rows, number, route, content.changes)
    loadings = [0, *route.reloads]
    for trip, (loading, stops) in enumerate(zip(loadings, route.trips, strict=True), 1):
        if loading or not route.is_out:
            heading = f"Trip {trip}: load" if len(loadings) > 1 else "Load"
            rows[loading].loads += _load_lists(heading, stops, number, content.changes)

    if route.taken_break is not None:
        rows.insert(route.taken_break.before, _break_row(instance, route.taken_break))
    return rows


def _row(route: Activities, activity: int, content: SheetContent) -> SheetRow:
    instance = route.instance
    place = int(route.path[activity])
    kind = route.kinds[activity]
    row = SheetRow(
        label=kind,
        id=content.changes.short_name(instance.ids[place]),
        name=instance.name_of(place),
        details=_details(instance, place, content.detail_titles),
        links=_links(instance, place),
    )
    if instance.tells_time:
        row.time = time_of_row(instance, route.start[activity])
    if kind is Kind.CUSTOMER:
        _fill_in_customer(row, route, activity, content)
    return row


def _fill_in_customer(row: SheetRow, route: Activities, activity: int, content: SheetContent) -> None:
    """Add to a row what only a customer has: a number, a rule, amounts, needs and hours."""
    instance = route.instance
    customer = int(route.path[activity])
    row.label = int(np.searchsorted(route.visits, activity)) + 1
    row.at_depot = False
    row.rule = content.rules.get(instance.ids[customer])

    row.delivery = _amounts(instance, "delivery", customer)
    row.pickup = _amounts(instance, "pickup", customer)
    if content.pickups_are_random and instance.pickup[customer] >= LEAST_ROUNDED_PICKUP:
        row.pickup[0] = amount(round(instance.pickup[customer]))

    if instance.needs and instance.needs[customer]:
        row.details.insert(0, ("needs", ", ".join(instance.needs[customer])))
    if instance.tells_time:
        row.hours = _hours(instance, customer)
        if route.waiting[activity] >= LEAST_SHOWN_WAIT:
            row.remarks.append(f"wait {duration_text(instance, route.waiting[activity])}")
        if route.minutes_late[activity]:
            row.lateness = f"{duration_text(instance, route.minutes_late[activity])} late"
    if content.changes.has_status(instance.ids[customer], CLOSED):
        row.remarks.append("second try")


def _fill_in_outset(rows: list[SheetRow], number: int, route: Activities, changes: Changes) -> None:
    """Add what a vehicle that is out has aboard to the first row, and what it leaves to that of its next depot."""
    first = rows[0]
    vehicle = changes.vehicle_of(route)
    first.label = "from" if vehicle and vehicle.located else "left"
    first.pickups_aboard = amount(route.pickups_at_start)
    first.loads = _load_lists("To deliver", route.trips[0], number, changes)

    parcels = changes.brought_back_by(number)
    first.loads += _parcel_lists("To bring back", parcels, changes)
    to_leave = [parcel for parcel in parcels if parcel.depot and parcel.taker != number]
    next_depot = route.reloads[0] if len(route.reloads) else -1
    rows[next_depot].loads += _parcel_lists("Leave here", to_leave, changes)


def _details(instance: Instance, place: int, titles: Sequence[str]) -> list[tuple[str, str]]:
    details = instance.details[place] if instance.details else {}
    return [(title, details[title]) for title in titles if title in details]


def _links(instance: Instance, place: int) -> dict[str, str]:
    location = instance.distances.location(place)
    if "lat" not in location:
        return {}
    return {"map": MAP_LINK.format(**location), "navigate": NAVIGATION.format(**location)}


def time_of_row(instance: Instance, minutes: float) -> str:
    """Write a time as a time of day if the job has those, and else as the time since leaving."""
    if instance.timed:
        return time_text(instance, minutes)
    if not instance.in_minutes:
        return amount(minutes)
    hours, rest = divmod(round(minutes), 60)
    return f"+{hours}:{rest:02}"


def _amounts(instance: Instance, direction: str, customer: int) -> list[str]:
    """Write the customer's "delivery" or "pickup": the main amount, and then each further one that is not nil."""
    amounts = [amount(getattr(instance, direction)[customer])]
    for dimension in instance.dimensions:
        size = getattr(dimension, direction)[customer]
        if size:
            amounts.append(f"{amount(size)} {dimension.name}")
    return amounts


def _hours(instance: Instance, customer: int) -> list[str]:
    hours = []
    for opening, closing in instance.windows_of(customer):
        closes = closing < math.inf
        if opening and closes:
            hours.append(f"{time_text(instance, opening)}–{time_text(instance, closing)}")
        elif opening:
            hours.append(f"from {time_text(instance, opening)}")
        elif closes:
            hours.append(f"by {time_text(instance, closing)}")
    return hours


def _load_lists(heading: str, stops: Integers, number: int, changes: Changes) -> list[LoadList]:
    """List a trip's goods with the last stop's first, since those go in first. There is no list if it has none."""
    instance = changes.instance
    with_goods = [stop for stop in stops[::-1] if has_goods(instance, stop)]
    if not with_goods:
        return []
    goods = []
    for stop in with_goods:
        text = f"{instance.order_id(stop)}: {', '.join(_amounts(instance, 'delivery', stop))}"
        parcel = changes.parcels.get(instance.ids[stop])
        if parcel:
            text += " (aboard already)" if parcel.carrier == number else f" (from route {parcel.carrier})"
        goods.append(text)
    total = np.sum([goods_of(instance, stop) for stop in with_goods], axis=0)
    return [LoadList(f"{heading} {load_text(instance, total)}", goods, ", last stop first")]


def _parcel_lists(heading: str, parcels: list[Parcel], changes: Changes) -> list[LoadList]:
    """List goods that go back to a depot, and say whom each is for. There is no list if there are none."""
    if not parcels:
        return []
    goods = []
    for parcel in parcels:
        purpose = changes.fate(parcel.stop) if parcel.taker is None else f"for route {parcel.taker}"
        if parcel.taker == parcel.carrier:
            purpose = "for a later trip"
        goods.append(f"{changes.short_name(parcel.stop)}: {load_text(changes.job, parcel.amounts)} ({purpose})")
    total = np.sum([parcel.amounts for parcel in parcels], axis=0)
    return [LoadList(f"{heading} {load_text(changes.job, total)}", goods)]


def _break_row(instance: Instance, taken: TakenBreak) -> SheetRow:
    unit = " minutes" if instance.in_minutes else ""
    return SheetRow(
        label=Kind.BREAK,
        name=f"{amount(taken.duration)}{unit}",
        time=time_text(instance, taken.start),
        remarks=[f"begin by {time_text(instance, taken.latest_start)}"],
    )
