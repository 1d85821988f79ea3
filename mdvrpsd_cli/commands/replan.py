"""`mdvrpsd replan` plans the rest of a day from a plan's table that has been filled in."""

from pathlib import Path
from typing import Annotated

from . import flags
from .flags import ModelFlags, ReadFlags, SearchFlags
from .searching import PlanOutputs, Steady, parse_steady, search_with_progress


def replan(
    file: flags.File,
    plan_file: flags.PlanFile,
    model_flags: ModelFlags,
    read_flags: ReadFlags,
    search_flags: SearchFlags,
    outputs: PlanOutputs,
    at: Annotated[str | None, flags.modelling("HH:MM", "The time now.", "--at", "--from")] = None,
    broken: Annotated[list[int] | None, flags.modelling("ROUTE", "Its vehicle has broken down. Repeatable.")] = None,
    log: Annotated[Path | None, flags.modelling("FILE", "What has happened: id, collected, done_at, status.")] = None,
    steady: Steady = None,
) -> None:
    """Plan the stops that are still waiting.

    PLAN is the plan's table, with `collected` filled in for the stops served; with `done_at` too, each vehicle goes on
    from where it is. With --log, PLAN may be any plan's file, as it was written. Its rules hold unless overridden.
    """
    from .. import api

    outputs.require_writable(read_flags.input_files(file, plan_file, log))
    options = model_flags.keywords() | read_flags.keywords() | search_flags.keywords()
    options |= {"at": at, "broken": broken, "log": log, "steady": parse_steady(steady)}
    plan = search_with_progress(api.replan, file, plan_file, on_read=outputs.require_formats, **options)
    outputs.deliver(plan)
