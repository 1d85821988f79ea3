from typing import Annotated

from . import flags
from .flags import ModelFlags, ReadFlags, SearchFlags
from .searching import PlanOutputs, search


def replan(
    file: flags.File,
    plan_file: flags.PlanFile,
    model_flags: ModelFlags,
    read_flags: ReadFlags,
    search_flags: SearchFlags,
    outputs: PlanOutputs,
    at: Annotated[str | None, flags.modelling("HH:MM", "When vehicles may leave again.", "--at", "--from")] = None,
) -> None:
    """Plan the stops that are still waiting.

    PLAN is the plan's table, with `collected` filled in for the stops served. Its rules hold unless overridden.
    """
    from .. import api

    outputs.require_writable(read_flags.files(file, plan_file))
    options = model_flags.given() | read_flags.given() | search_flags.given()
    outputs.deliver(search(api.replan, file, plan_file, at=at, on_read=outputs.require_formats, **options))
