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
from ..model.plan.route import Kind
from ..model.plan.standing import has_goods
from .wording import amount, duration_text

MAP_LINK = "https://www.openstreetmap.org/?mlat={lat:.6f}&mlon={lon:.6f}#map=17/{lat:.6f}/{lon:.6f}"
NAVIGATION = "https://www.google.com/maps/dir/?api=1&destination={lat:.6f},{lon:.6f}"  # both kinds of phone open it
LEAST_ROUNDED_PICKUP = 10  # from here on, a random pickup's decimals would only feign knowledge
LEAST_SHOWN_WAIT = 0.5
LEAST_LIKELY_SPAN = 1  # a likely time of arrival that varies less is not worth a remark


class LoadList(NamedTuple):
    """What to load for a trip, in the order of loading."""

    heading: str
    goods: list[str]


@dataclass
class SheetRow:
    """What `sheet.html` shows of one activity. Only a customer's row is not `at_depot`, and only it has amounts."""

    label: str | int
    id: str = ""
    name: str = ""
    at_depot: bool = True
    time: str | None = None
    remarks: list[str] = field(default_factory=list)  # on the time
    hours: list[str] = field(default_factory=list)  # the windows
    details: list[tuple[str, str]] = field(default_factory=list)  # a title and a text for each
    links: dict[str, str] = field(default_factory=dict)
    rule: str | None = None
    delivery: list[str] = field(default_factory=list)  # the main amount, and then any further dimensions
    pickup: list[str] = field(default_factory=list)
    load: LoadList | None = None


class SheetContent(NamedTuple):
    """What the sheets of one plan show beyond the routes themselves."""

    rules: dict[str, str]  # by customer
    detail_titles: Sequence[str]  # of the user's own columns
    likely_times: Floats | None  # by customer, the first and the last
    pickups_are_random: bool


def sheet_rows(route: Activities, content: SheetContent) -> list[SheetRow]:
    """Return the rows of a route's sheet. That of a vehicle under way begins where the vehicle is."""
    instance = route.instance
    is_under_way = route.route.is_under_way(instance)
    outset = 1 if is_under_way else 0
    rows = [_row(route, activity, content) for activity in range(len(route.path))]

    if content.likely_times is not None:
        for visit, (first, last) in zip(route.visits, content.likely_times[route.stops], strict=True):
            if last - first >= LEAST_LIKELY_SPAN:
                rows[visit].remarks.append(f"likely {time_text(instance, first)}–{time_text(instance, last)}")

    loadings = [outset, *route.reloads]
    for trip, (loading, stops) in enumerate(zip(loadings, route.trips, strict=True), 1):
        rows[loading].load = _load_list(instance, _load_heading(trip, len(loadings), is_under_way), stops)

    if route.taken_break is not None:
        rows.insert(route.taken_break.before, _break_row(instance, route.taken_break))
    return rows[outset:]


def _row(route: Activities, activity: int, content: SheetContent) -> SheetRow:
    instance = route.instance
    place = int(route.path[activity])
    kind = route.kinds[activity]
    is_where_vehicle_is = instance.ids[place] in instance.positions
    row = SheetRow(
        label="now" if is_where_vehicle_is else kind,
        id=instance.order_id(place),
        name=instance.name_of(place),
        details=_details(instance, place, content.detail_titles),
        links=_links(instance, place),
    )
    if instance.tells_time:
        times = route.times.leaving if is_where_vehicle_is else route.start
        row.time = time_of_row(instance, times[activity])
    if kind is Kind.CUSTOMER and not is_where_vehicle_is:
        _fill_in_customer(row, route, activity, content)
    return row


def _fill_in_customer(row: SheetRow, route: Activities, activity: int, content: SheetContent) -> None:
    """Add to a row what only a customer has: a number, a rule, amounts, needs and hours."""
    instance = route.instance
    customer = int(route.path[activity])
    stops_before = int(np.searchsorted(route.visits, activity))
    row.label = stops_before if route.route.is_under_way(instance) else stops_before + 1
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


def _load_heading(trip: int, trip_count: int, is_under_way: bool) -> str:
    if is_under_way and trip == 1:
        return "Aboard"
    return f"Trip {trip}: load" if trip_count > 1 else "Load"


def _load_list(instance: Instance, heading: str, stops: Integers) -> LoadList | None:
    """List a trip's goods with the last stop's first, since those go in first. Return None if it has no goods."""
    goods = [
        f"{instance.order_id(stop)}: {', '.join(_amounts(instance, 'delivery', stop))}"
        for stop in stops[::-1]
        if has_goods(instance, stop)
    ]
    if not goods:
        return None
    total = amount(instance.delivery[stops].sum())
    return LoadList(f"{heading} {total} {instance.unit or ''}".strip(), goods)


def _break_row(instance: Instance, taken: TakenBreak) -> SheetRow:
    unit = " minutes" if instance.in_minutes else ""
    return SheetRow(
        label=Kind.BREAK,
        name=f"{amount(taken.duration)}{unit}",
        time=time_text(instance, taken.start),
        remarks=[f"begin by {time_text(instance, taken.latest_start)}"],
    )
