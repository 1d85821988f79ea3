"""Packs a plan's settings and where its day stands into cells of its table, and unpacks them.

A planner may sort the rows or delete some, so neither depends on the row that it is in.
"""

import json
from typing import Any, NamedTuple

from ...model.errors import InputError
from ...model.job.instance import Instance
from ...model.options import OPTION_NAMES
from ...model.plan.groups import Status
from ...model.plan.plan import Plan
from ...model.plan.standing import Vehicle
from ...model.values import plain_value
from ..fields.typed import Rows
from ..text.cells import cell_text
from . import old_replans
from .recorded import checked_settings, checked_standing, checked_statuses, standing_document, statuses_document

KEPT_SETTINGS = (*OPTION_NAMES, "recourse", "waiting", "start_time", "date", "date_chosen")
CELL_LENGTH = 30_000  # A workbook's cell holds little more.
RECORD_TYPE = "settings"  # A row of this type is no stop. It only holds these cells, where there are too few others.


class Standing(NamedTuple):
    """What a table records of the day so far. `made_up` has an old replan's made-up customers, with their stops."""

    vehicles: tuple[Vehicle, ...]
    statuses: dict[str, Status]
    made_up: dict[str, str]


def settings_cell(instance: Instance, plan: Plan) -> str:
    """Return the settings that the plan is to be judged by, as in "return_rule=home; alpha=0.05"."""
    model = plan.model(instance)
    settings = plan.settings | model.as_dict()
    if model.random:
        settings["recourse"] = plan.policy
    return "; ".join(f"{name}={settings[name]}" for name in KEPT_SETTINGS if settings.get(name) is not None)


def read_settings(records: Rows) -> dict[str, Any]:
    """Return the settings in a table's rows, which must be the same in every row that has any."""
    where_by_text = {cell_text(cells["settings"]): where for where, cells in records if "settings" in cells}
    if not where_by_text:
        return {}
    text, *other_texts = where_by_text
    where = where_by_text[text]
    if other_texts:
        other_where = where_by_text[other_texts[0]]
        raise InputError(f"{other_where}: the settings differ from those in {where}; make them equal, or clear one")

    settings = {}
    for part in map(str.strip, text.split(";")):
        if not part:
            continue
        name, _, value = part.partition("=")
        if name not in KEPT_SETTINGS or not value:
            raise InputError(f"{where}: '{name}' is no setting; write name=value, of {', '.join(KEPT_SETTINGS)}")
        settings[name] = _setting_value(value)
    return checked_settings(settings, where)


def _setting_value(text: str) -> float | bool | str:
    try:
        return float(text)
    except ValueError:
        return {"true": True, "false": False}.get(text.lower(), text)


def standing_cells(plan: Plan) -> list[str]:
    """Return the standing's JSON cut into numbered cells, as in "part 0001: {...}." A whole day's plan has none.

    The full stop keeps a space at the end of a part from being trimmed. The statuses that are known already go here,
    since their column is for what happens next, and a closed shop may yet be served.
    """
    if not plan.standing and not plan.statuses:
        return []
    document = {"vehicles": standing_document(plan), "statuses": statuses_document(plan)}
    text = json.dumps(document, separators=(",", ":"), default=plain_value)
    pieces = [text[start : start + CELL_LENGTH] for start in range(0, len(text), CELL_LENGTH)]
    return [f"part {number:04}: {piece}." for number, piece in enumerate(pieces, 1)]


def read_standing(records: Rows, where: str) -> Standing:
    """Return what `standing_cells` wrote. A user's own column of that name gives nothing."""
    parts = sorted({cell_text(cells["standing"]) for _, cells in records if "standing" in cells})
    if not any(part.startswith("part 0") for part in parts):
        return Standing((), {}, {})
    text = ""
    for part in parts:
        _, _, piece_and_full_stop = part.partition(": ")
        text += piece_and_full_stop[:-1]
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        document = "damaged"  # The check refuses this with the message for any other damage.
    if isinstance(document, dict):
        vehicles = checked_standing(document.get("vehicles", "damaged"), where)
        return Standing(vehicles, checked_statuses(document.get("statuses"), where), {})

    # Up to version 3, the cells had only the list of vehicles.
    vehicles = checked_standing(document, where)
    return Standing(old_replans.with_real_starts(vehicles), {}, old_replans.made_up_ids(vehicles))
