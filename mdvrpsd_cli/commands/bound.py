from pathlib import Path
from typing import Annotated

from typer import Argument

from ..model.limits import BOUND_SECONDS
from . import flags
from .flags import ModelFlags, ReadFlags
from .searching import PlanOutputs, search


def bound(
    file: flags.File,
    model_flags: ModelFlags,
    read_flags: ReadFlags,
    outputs: PlanOutputs,
    plan_file: Annotated[Path | None, Argument(metavar="[PLAN]", help="The plan to judge. Default: find one.")] = None,
    time_limit: Annotated[float, flags.searching("S", "Seconds in all.")] = BOUND_SECONDS,
) -> None:
    """Prove how far a plan can be from the best."""
    from .. import api

    outputs.require_writable(read_flags.files(file, plan_file))
    options = model_flags.given() | read_flags.given() | {"time_limit": time_limit}
    outputs.deliver(search(api.bound, file, plan_file, on_read=outputs.require_formats, **options))
