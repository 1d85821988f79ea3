"""What each driver's sheet shows, and how small its type must be to keep to one page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..model.errors import InfeasibleError, InputError, listing, suggestion
from ..model.job.distances import Floats
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.plan.checker import check_plan
from ..model.plan.evaluator import Activities
from ..model.plan.plan import Plan
from ..model.plan.standing import Vehicle
from ..notes import tell_notes
from ..recourse.punctuality import likely_arrivals, times_vary
from .changes import Changes
from .driver_rules import driver_rules, overflow_instruction
from .notices import (
    Notice,
    end_of_day,
    goods_aboard,
    halt_notices,
    replacement_line,
    route_changes,
    time_notices,
    whereabouts,
)
from .sheet_rows import SheetContent, SheetRow, sheet_rows
from .wording import amount, load_text, plural

MOST_DETAILS = 6  # of the user's own columns, unless they are chosen
MOST_FAULTS = 3

# These estimate a printed sheet's length, in lines of the usual type.
CHARACTERS_A_LINE = 50  # in the column of places; a load list has twice the width
LINES_A_ROW = 1.6
LINES_A_RULE = 1.8
LINES_A_WARNING = 2
LINES_A_PAGE = 37
LINES_A_DENSE_PAGE = 58


@dataclass(frozen=True)
class Sheet:
    """What `sheet.html` shows of one route. If the plan `fails` its check, `faults` has the first of this route's.

    A replan's sheet `replaces` another, with these `changes`. That of a vehicle that drives no further has no rows.
    """

    number: int
    title: str
    summary: str
    replaces: str | None
    changes: list[Notice]
    notices: list[Notice] = field(default_factory=list)
    rows: list[SheetRow] = field(default_factory=list)
    fails: bool = False
    faults: list[str] = field(default_factory=list)

    @property
    def size(self) -> str:
        """Return the class that gives a long sheet smaller type, so that it keeps to its page."""
        lines = sum(map(_printed_lines, self.rows))
        lines += sum(1 + len(notice.text) // (2 * CHARACTERS_A_LINE) for notice in self.changes + self.notices)
        if self.replaces:
            lines += LINES_A_WARNING
        if self.fails:
            lines += LINES_A_WARNING + len(self.faults)
        lines_without_remarks = lines - sum(len(row.remarks) for row in self.rows)
        if lines_without_remarks > LINES_A_DENSE_PAGE:
            return "denser"
        return "dense" if lines > LINES_A_PAGE else ""


def driver_sheets(changes: Changes, model: Model, policy: str, show: Sequence[str] | None) -> list[Sheet]:
    """Return a sheet for each driver under this policy. `show` chooses among the user's own columns."""
    instance = changes.instance
    plan = changes.plan
    content = SheetContent(
        detail_titles=_detail_titles(changes.job, show),
        rules=driver_rules(instance, model, plan, policy),
        likely_times=_likely_times(instance, model, plan, policy),
        pickups_are_random=model.random,
        changes=changes,
    )
    instruction = overflow_instruction(instance, policy) if model.random else ""
    violations = check_plan(instance, plan, model).violations

    sheets = []
    for position, number in enumerate(changes.routes, 1):
        faults = [str(violation) for violation in violations if violation.route == position][:MOST_FAULTS]
        sheets.append(replace(_route_sheet(number, content, instruction), fails=bool(violations), faults=faults))
    sheets += [_halted_sheet(changes, vehicle) for vehicle in changes.halted]
    return sorted(sheets, key=lambda sheet: sheet.number) if plan.standing else sheets


def _route_sheet(number: int, content: SheetContent, instruction: str) -> Sheet:
    changes = content.changes
    route = changes.routes[number]
    rows = sheet_rows(number, route, content)
    is_spare = bool(changes.plan.standing) and changes.vehicle_of(route) is None
    changed = route_changes(changes, number)
    if not changed and changes.knows_earlier_routes:
        changed = [Notice("No change", "The stops and their order are as before. Go by the times and calls below.")]

    summary = _summary(route)
    if route.route.customers:
        summary += f" {instruction}"
    return Sheet(
        number,
        _title(number, changes.vehicle_label(route), f"{rows[0].id} → {rows[-1].id}"),
        summary.strip(),
        replacement_line(changes, is_spare),
        changes=[*whereabouts(changes, route), *changed, *end_of_day(changes, route)],
        notices=list(time_notices(changes, route)),
        rows=rows,
    )


def _halted_sheet(changes: Changes, vehicle: Vehicle) -> Sheet:
    title = _title(vehicle.route, vehicle.type, "broken down" if vehicle.broken else "no stops left")
    summary = ""
    if vehicle.stop:
        summary = f"{_aboard_text(changes.job, goods_aboard(changes, vehicle), vehicle.aboard)}."
        summary += " Keep it aboard until the office says otherwise."
    return Sheet(vehicle.route, title, summary, replacement_line(changes, False), halt_notices(changes, vehicle))


def _title(number: int, vehicle: str | None, course: str) -> str:
    return " · ".join(filter(None, (f"Route {number}", vehicle, course)))


def _summary(route: Activities) -> str:
    """Say how long a route is, and what its vehicle begins with."""
    instance = route.instance
    count = len(route.stops)
    stops = f"{count or 'No'} {plural('stop', count)}"
    if count and len(route.reloads):
        stops += f" in {len(route.trips)} trips"
    unit = instance.distances.unit
    distance = f"{route.distance:.1f}{unit}" if unit else f"distance {route.distance:.1f}"

    load_unit = f" {instance.unit}" if instance.unit else ""
    load = f"Leave with {amount(route.to_deliver[0])}{load_unit} to deliver"
    if route.outset is not None and route.is_out:
        load = _aboard_text(instance, route.outset.goods, route.outset.pickups)
    return f"{stops}, {distance}. {load}; the vehicle holds {amount(route.vehicle.capacity)}{load_unit}."


def _aboard_text(instance: Instance, goods: Sequence[float], pickups: Sequence[float]) -> str:
    return f"Aboard: {load_text(instance, goods)} of goods and {load_text(instance, pickups)} of pickups"


def _detail_titles(instance: Instance, show: Sequence[str] | None) -> Sequence[str]:
    """Return which of the user's own columns to print: those asked for, which must exist, or else the first few."""
    titles = list(dict.fromkeys(title for details in instance.details or () for title in details))
    unknown = [title for title in show or () if title not in titles]
    if unknown:
        remedy = suggestion(unknown[0], titles) if titles else "it has no columns of your own"
        raise InputError(f"{instance.name} has no column '{unknown[0]}' to show; {remedy}")
    if show is None and len(titles) > MOST_DETAILS:
        tell_notes([f"the sheets leave out the columns {listing(titles[MOST_DETAILS:])}; choose with `sheets --show`"])
    return show or titles[:MOST_DETAILS]


def _likely_times(instance: Instance, model: Model, plan: Plan, policy: str) -> Floats | None:
    """Return when each customer can expect the driver under this policy, or None if that never varies or is unknown."""
    if not instance.timed or not times_vary(instance, model):
        return None
    try:
        return likely_arrivals(instance, model, replace(plan, settings=plan.settings | {"recourse": policy}))
    except InfeasibleError:  # an edited route may leave no room at all
        return None


def _printed_lines(row: SheetRow) -> float:
    """Estimate how many lines the row takes. The few characters added to each text are its separators."""
    lines = LINES_A_ROW
    for load in row.loads:
        lines += 1 + sum(len(goods) + 3 for goods in load.goods) / (2 * CHARACTERS_A_LINE)
    detail_lines = math.ceil(sum(len(title) + len(text) + 4 for title, text in row.details) / CHARACTERS_A_LINE)
    lines += max(detail_lines, len(row.remarks), len(row.hours) - 1, len(row.delivery) - 1)  # these stand side by side
    if row.rule:
        lines += LINES_A_RULE
    return lines
