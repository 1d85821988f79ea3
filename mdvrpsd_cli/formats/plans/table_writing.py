"""Writes a plan as a table with a row for each stop, which a planner may edit, fill in and hand back.

    route  stop  type      id  ...  collected  done_at  status  lock  planned_as       settings
    1      0     start     W                                          route 1, stop 0  return_rule=home; ...
    1      1     customer  A                                          route 1, stop 1
    1      2     end       W                                          route 1, stop 2
                 left out  B

`collected`, `done_at`, `status` and `lock` are there to be filled in. `planned_as` shows afterwards which rows were
moved. The table of a plan for a certain day also has that `date` in every row, by which a history knows it.
"""

from collections.abc import Mapping
from typing import Any

from ...model.job.instance import Instance
from ...model.plan.plan import Plan
from ..fields.typed import Cells
from .goods import carried_but_left_out, goods_cells
from .recorded import plan_version
from .table_edits import PlannedAs
from .table_records import RECORD_TYPE, settings_cell, standing_cells

NO_DATE = "none"  # A plan that was forecast from undated records has this for its date.


def plan_rows(instance: Instance, plan: Plan, rules: Mapping[str, str]) -> list[list[Any]]:
    """Return the table's header and its rows. `rules` has what a driver is to do at each customer, by id."""
    settings = settings_cell(instance, plan)
    standing = standing_cells(plan)
    rows = plan.rows(instance) + _left_out_rows(instance, plan)
    while len(rows) < max(len(standing), 1):
        rows.append({"stop": None, "type": RECORD_TYPE, "id": None})

    version = plan_version(plan, instance)
    day = plan.settings.get("date", NO_DATE)
    for row in rows:
        row["format_version"] = version
        row |= _cells_for_planner(row, plan, rules)
        # Each route has the settings, so that they are kept whichever routes are deleted.
        row["settings"] = settings if row["type"] == "start" or row is rows[0] else None
        if day != NO_DATE:
            row["date"] = str(day)
    for row, cell in zip(rows, standing, strict=False):
        row["standing"] = cell

    header = list(dict.fromkeys(["route", *(name for row in rows for name in row)]))
    return [header, *([row.get(name) for name in header] for row in rows)]


def _left_out_rows(instance: Instance, plan: Plan) -> list[Cells]:
    """Return a row for each customer on no route, with its goods if a vehicle has those."""
    carried = set(carried_but_left_out(instance, plan))
    rows = []
    for customer in plan.left_out(instance):
        place = instance.index[customer]
        row: Cells = {"type": "left out", "id": customer, "name": instance.name_of(place)}
        rows.append(row | goods_cells(instance, place) if customer in carried else row)
    return rows


def _cells_for_planner(row: Cells, plan: Plan, rules: Mapping[str, str]) -> Cells:
    """Return the cells that follow a row's figures. Every row has the same keys, in the order of the columns."""
    lock = None
    rule = None
    if row["type"] == "customer":
        customer = row.get("part") or row["id"]
        lock = plan.locks.get(customer)
        rule = rules.get(customer)

    cells: Cells = {"collected": None, "done_at": None, "status": None, "lock": lock}
    if rules:
        cells["rule"] = rule
    is_numbered = row.get("stop") is not None
    cells["planned_as"] = str(PlannedAs(row["route"], row["stop"])) if is_numbered else None
    return cells
