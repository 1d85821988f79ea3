"""What each driver's sheet shows, and how small its type must be to keep to one page."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..model.errors import InfeasibleError, InputError, listing, suggestion
from ..model.job.distances import Floats
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.plan.checker import check_plan
from ..model.plan.evaluator import Activities, time_text
from ..model.plan.plan import Plan
from ..notes import tell_notes
from ..recourse.punctuality import likely_arrivals, times_vary
from .driver_rules import driver_rules, overflow_instruction
from .sheet_rows import SheetContent, SheetRow, sheet_rows
from .wording import duration_text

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
    """What `sheet.html` shows of one route. If the plan `fails` its check, `faults` has the first of this route's."""

    number: int
    route: Activities
    rows: list[SheetRow]
    size: str  # a class of the style sheet
    fails: bool
    faults: list[str]
    instruction: str | None
    break_rule: str | None


def driver_sheets(
    instance: Instance, model: Model, plan: Plan, routes: list[Activities], policy: str, show: Sequence[str] | None
) -> list[Sheet]:
    """Return a sheet for each of the plan's routes under this policy. `show` chooses among the user's own columns."""
    content = SheetContent(
        detail_titles=_detail_titles(instance, show),
        rules=driver_rules(instance, model, plan, policy),
        likely_times=_likely_times(instance, model, plan, policy),
        pickups_are_random=model.random,
    )
    instruction = overflow_instruction(instance, policy) if model.random else None
    violations = check_plan(instance, plan, model).violations
    fails = bool(violations)

    sheets = []
    for position, (number, route) in enumerate(zip(plan.numbers, routes, strict=True), 1):
        rows = sheet_rows(route, content)
        faults = [str(violation) for violation in violations if violation.route == position][:MOST_FAULTS]
        size = _type_size(rows, fails, faults)
        sheets.append(Sheet(number, route, rows, size, fails, faults, instruction, _break_rule(route)))
    return sheets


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


def _break_rule(route: Activities) -> str | None:
    """State the rule for the break if it may apply, as it does to a route that has none planned but runs late."""
    rule = route.break_rule
    if rule is None or (route.taken_break is None and route.start[0] > rule.latest):
        return None
    instance = route.instance
    latest = time_text(instance, rule.latest)
    when = (
        f"between {time_text(instance, rule.earliest)} and {latest}" if rule.earliest < rule.latest else f"at {latest}"
    )
    terms = f"{duration_text(instance, rule.duration)}, to begin {when}"
    if route.taken_break is None:
        return f"None is planned. If you will be out at {latest}, take {terms}."
    return f"Take {terms}."


def _type_size(rows: list[SheetRow], fails: bool, faults: list[str]) -> str:
    """Return the class that gives a long sheet smaller type, so that it keeps to its page."""
    lines = sum(map(_printed_lines, rows))
    if fails:
        lines = lines + LINES_A_WARNING + len(faults)
    lines_without_remarks = lines - sum(len(row.remarks) for row in rows)
    if lines_without_remarks > LINES_A_DENSE_PAGE:
        return "denser"
    return "dense" if lines > LINES_A_PAGE else ""


def _printed_lines(row: SheetRow) -> float:
    """Estimate how many lines the row takes. The few characters added to each text are its separators."""
    lines = LINES_A_ROW
    if row.load:
        lines += 1 + sum(len(goods) + 3 for goods in row.load.goods) / (2 * CHARACTERS_A_LINE)
    detail_lines = math.ceil(sum(len(title) + len(text) + 4 for title, text in row.details) / CHARACTERS_A_LINE)
    lines += max(detail_lines, len(row.remarks), len(row.hours) - 1, len(row.delivery) - 1)  # these stand side by side
    if row.rule:
        lines += LINES_A_RULE
    return lines
