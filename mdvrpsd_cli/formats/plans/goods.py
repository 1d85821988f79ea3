"""Writes and reads what a plan has to deliver to each stop.

Amounts normally come from the job. But a stop that is deleted from the job may still have its goods on a vehicle, and
then only the plan knows how much that is.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from ...model.errors import InputError
from ...model.job.instance import Instance
from ...model.plan.plan import Plan
from ...model.plan.standing import goods_of
from ..fields.converters import Converter
from ..text.spellings import base_field
from ..text.tables import SheetTable, table_numbers
from ..text.units import UNITS
from .recorded import is_amount

Goods = dict[str, tuple[float, ...]]  # By a stop's id: its delivery in the main load, and then in each further one.


def goods_cells(instance: Instance, customer: int) -> dict[str, float]:
    """Return a customer's deliveries under the names that JSON and tables both have for them."""
    return dict(zip(_load_names(instance), goods_of(instance, customer), strict=True))


def carried_but_left_out(instance: Instance, plan: Plan) -> list[str]:
    """Return the customers who are on no route, though a vehicle has their goods."""
    carried = {customer for vehicle in plan.standing for customer in vehicle.carries}
    return [customer for customer in plan.left_out(instance) if customer in carried]


def is_gone(instance: Instance, customer: str) -> bool:
    """Tell whether the job no longer has this id."""
    return customer not in (instance.whole or instance).index


def goods_in_json(entries: Iterable[Mapping[str, Any]], instance: Instance | None, where: str) -> Goods:
    """Return the goods of the stops that are gone. Without the job that cannot be told, so all are returned."""
    goods = {}
    for entry in entries:
        customer = str(entry.get("part") or entry.get("id"))
        if "delivery" not in entry or (instance and not is_gone(instance, customer)):
            continue
        written_names = [name for name in entry if name.startswith("delivery")]
        names = _load_names(instance) if instance else sorted(written_names, key=lambda name: name != "delivery")
        amounts = [entry.get(name.lower(), 0.0) for name in names]
        if not all(map(is_amount, amounts)):
            raise InputError(f'{where}: the "delivery" of {customer} must be a number, zero or more; mend or remove it')
        goods[customer] = tuple(map(float, amounts))
    return goods


def goods_in_table(table: SheetTable, instance: Instance, gone_by_row: Mapping[str, str]) -> Goods:
    """Return the goods of the stops that are gone, in the job's units. Their ids are given by their rows' places."""
    _, *further = _load_names(instance)
    spare = [name for name in table.columns if base_field(name) == "delivery" and name not in further]
    main = _main_column(spare, instance)
    if main is None:
        return {}

    numbers = table_numbers([table], ("delivery",))
    converter = Converter([table], [main], instance.unit if instance.unit in UNITS else None)
    goods = {}
    for where, cells in table.records():
        if where in gone_by_row and main in cells:
            amounts = [converter.read(table, main, cells[main], numbers, where)]
            amounts += [cells.get(name, 0.0) for name in further]
            goods[gone_by_row[where]] = tuple(float(numbers.amount(cell, where, "delivery")) for cell in amounts)
    return goods


def _main_column(names: list[str], instance: Instance) -> str | None:
    """Choose the column of the main load among those of deliveries, whose names may end in a measure."""
    measure = UNITS[instance.unit].measure if instance.unit in UNITS else ""
    fitting = [name for name in ("delivery", f"delivery_{measure}") if name in names]
    if not fitting and not measure and len(names) == 1:
        return names[0]
    return next(iter(fitting), None)


def _load_names(instance: Instance) -> list[str]:
    return ["delivery", *(f"delivery_{dimension.name}" for dimension in instance.dimensions)]
