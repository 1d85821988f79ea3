from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument

from ..keywords import SEARCH_OPTIONS
from ..model.options import PLANNING_OPTIONS
from ..notes import tell
from . import flags
from .exits import FAILED
from .flags import AmavnsFlags, ReadFlags
from .framework import DEFAULT_SWEEP

SweptModel: Any = flags.group(flags.modelling, *PLANNING_OPTIONS[3:])  # a sweep takes lists of the others
SweptSearch: Any = flags.group(flags.searching, *SEARCH_OPTIONS[:4])


def sweep(
    read_flags: ReadFlags,
    model_flags: SweptModel,
    search_flags: SweptSearch,
    cluster: flags.ClusterFlags,
    amavns_flags: AmavnsFlags,
    file: Annotated[str, Argument(metavar="[FILE]", help="An instance. Default: the bundled example.")] = "example",
    alpha: Annotated[str, flags.modelling("[VALUES]", "0.5,0.7,0.9 or first:last:step.")] = DEFAULT_SWEEP,
    return_rule: Annotated[str, flags.modelling("RULES", "One or more, separated by commas.")] = "home,balanced",
    runs: Annotated[int, flags.running("N", "Seeds for each α and rule.")] = 3,
    seed: Annotated[int, flags.running("N", "The first seed.")] = 1,
    scenarios: flags.Scenarios = None,
    pickup: Annotated[str, flags.modelling("random", "A sweep reads the file's pickups as means.")] = "random",
    store: Annotated[Path | None, flags.running("FOLDER", "Keep the runs here, to resume or reuse.")] = None,
    out: Annotated[Path | None, flags.output("F.csv", "Save the table.", "--out", "--csv")] = None,
    plot: flags.Plot = None,
) -> None:
    """Find the α that costs least.

    For each α and return rule, plan for distance as the paper does, and evaluate on common days.
    """
    from .. import api
    from ..report.progress import ProgressBar
    from ..report.terminal import say, show
    from .delivery import require_outputs

    options = read_flags.given() | model_flags.given() | search_flags.given() | cluster.given()
    options |= {"alpha": alpha, "return_rule": return_rule, "runs": runs, "seed": seed, "scenarios": scenarios}
    options |= {"pickup": pickup, "store": store}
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
