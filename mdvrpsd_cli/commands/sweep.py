from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

from ..notes import tell
from . import flags
from .exits import FAILED
from .flags import AmavnsFlags, ReadFlags
from .framework import DEFAULT_SWEEP

OWN = (
    "read_flags",
    "model_flags",
    "amavns_flags",
    "file",
    "out",
    "plot",
)  # the other parameters go to the interface as they are


def sweep(
    read_flags: ReadFlags,
    model_flags: flags.SweptFlags,
    amavns_flags: AmavnsFlags,
    file: Annotated[str, Argument(metavar="[FILE]", help="An instance. Default: the bundled example.")] = "example",
    alpha: Annotated[str, flags.modelling("[VALUES]", "0.5,0.7,0.9 or first:last:step.")] = DEFAULT_SWEEP,
    return_rule: Annotated[str, flags.modelling("RULES", "One or more, separated by commas.")] = "home,balanced",
    runs: Annotated[int, flags.running("N", "Seeds for each α and rule.")] = 3,
    seed: Annotated[int, flags.running("N", "The first seed.")] = 1,
    recourse: flags.Recourse = None,
    scenarios: flags.Scenarios = None,
    pickup: Annotated[str, flags.modelling("random", "A sweep reads the file's pickups as means.")] = "random",
    algorithm: flags.Algorithm = "default",
    time_limit: Annotated[float | None, flags.searching("S", "Seconds for each run.")] = None,
    iterations: Annotated[int | None, flags.searching("N", "For each run. Default: 1,000 a customer.")] = None,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
    store: Annotated[Path | None, flags.running("FOLDER", "Keep the runs here, to resume or reuse.")] = None,
    out: Annotated[Path | None, flags.output("F.csv", "Save the table.", "--out", "--csv")] = None,
    plot: flags.Plot = None,
) -> None:
    """Find the α that costs least.

    For each α and return rule, plan for distance as the paper does, and evaluate on common days.
    """
    options = (
        {name: value for name, value in locals().items() if name not in OWN} | read_flags.given() | model_flags.given()
    )

    from .. import api
    from ..report.progress import ProgressBar
    from ..report.terminal import say, show
    from .delivery import require_outputs

    require_outputs(read_flags.files(file), plot=plot, table=out)
    with ProgressBar("running") as bar:
        found = api.sweep(file, parameters=amavns_flags.given(), on_progress=bar.count, **options)
    if out:
        found.write(out)
    show(found.printable)
    say(*found.advice)
    if plot:
        found.plot(plot)
    if found.problems:
        tell("\n".join(found.problems[:5]))
        raise typer.Exit(FAILED)
