from pathlib import Path
from typing import Annotated

from . import flags
from .flags import AmavnsFlags, ModelFlags, ReadFlags, SearchFlags
from .searching import PlanOutputs, Steady, search, steadiness


def solve(
    file: flags.File,
    model_flags: ModelFlags,
    read_flags: ReadFlags,
    search_flags: SearchFlags,
    amavns_flags: AmavnsFlags,
    outputs: PlanOutputs,
    initial: Annotated[Path | None, flags.searching("PLAN", "Start from this plan.")] = None,
    steady: Steady = None,
    bound: Annotated[float | None, flags.searching("[S]", "Then seek a lower bound, for 60 seconds or S.")] = None,
) -> None:
    """Plan the routes."""
    from .. import api

    outputs.require_writable(read_flags.files(file))
    options = (
        model_flags.given() | read_flags.given() | search_flags.given() | {"bound": bound, "steady": steadiness(steady)}
    )
    plan = search(
        api.solve, file, initial=initial, parameters=amavns_flags.given(), on_read=outputs.require_formats, **options
    )
    outputs.deliver(plan, None if outputs.as_json else api.best_known(file, plan, **read_flags.given()))
