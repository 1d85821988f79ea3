import tempfile
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from ..model.errors import InputError
from . import options
from .framework import DEFAULT_SWEEP, FAILED
from .options import AmavnsFlags, ReadFlags
from .outputs import PLOT_EXTENSIONS, require_extension

EXAMPLE = "example"
ITERATIONS_A_CUSTOMER = 1000


def sweep(
    read_flags: ReadFlags,
    amavns_flags: AmavnsFlags,
    file: Annotated[str, Argument(metavar="[FILE]", help="An instance. Default: the bundled example.")] = EXAMPLE,
    alpha: Annotated[str, Option(metavar="[VALUES]", help="0.5,0.7,0.9 or first:last:step.")] = DEFAULT_SWEEP,
    return_rule: Annotated[str, Option(metavar="RULES", help="One or more, separated by commas.")] = "home,balanced",
    runs: Annotated[int, Option(metavar="N", min=1, max=10_000, help="Seeds for each α and rule.")] = 3,
    seed: Annotated[int, Option(metavar="N", min=0, help="The first seed.")] = 1,
    recourse: options.Recourse = None,
    scenarios: options.Scenarios = None,
    pickup: Annotated[str, Option(metavar="random", help="A sweep reads the file's pickups as means.")] = "random",
    chance: options.Chance = None,
    dispersion: options.Dispersion = None,
    algorithm: options.Algorithm = "default",
    time_limit: Annotated[float | None, Option(metavar="S", help="Seconds for each run.")] = None,
    iterations: Annotated[int | None, Option(metavar="N", help="For each run. Default: 1,000 a customer.")] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    store: Annotated[Path | None, Option(metavar="FOLDER", help="Keep the runs here, to resume or reuse.")] = None,
    out: Annotated[Path | None, Option("--out", "--csv", metavar="F.csv", help="Save the table.")] = None,
    plot: options.Plot = None,
) -> None:
    """Find the α that costs least.

    For each α and return rule, plan for distance as the paper does, and evaluate on common days.
    """
    from ..experiments.config import AlgorithmSpec, AmavnsSpec, Config, EvaluationSpec, InstanceSpec, ModelSpec
    from ..experiments.grid import Subject, expand, require_grid_size
    from ..experiments.results import collect
    from ..experiments.store import Store
    from ..experiments.sweep import parse_alphas, recommendations, sweep_table
    from ..formats.files import require_writable, write_atomically
    from ..model.limits import MAX_SCENARIOS
    from ..recourse.risk import default_scenarios
    from ..report.terminal import say, show, tell
    from .grids import perform_with_progress

    require_extension(plot, PLOT_EXTENSIONS)
    require_extension(out, (".csv",))
    require_writable([out, plot], read_flags.files(file))
    instance = read_flags.instance(file)
    days = default_scenarios(instance) if scenarios is None else scenarios
    if not 100 <= days <= MAX_SCENARIOS:
        raise InputError(f"scenarios is {days}; give from 100 to {MAX_SCENARIOS:,}")
    if algorithm == "default" and time_limit is None and iterations is None:
        iterations = ITERATIONS_A_CUSTOMER * instance.customer_count
    lists: dict[str, Any] = {"return_rule": return_rule.split(","), "pickup": [pickup], "alpha": parse_alphas(alpha)}
    lists |= {name: [value] for name, value in (("chance", chance), ("dispersion", dispersion)) if value is not None}
    policy = recourse or "reoptimise"
    search: dict[str, Any] = {"algorithm": algorithm, "objective": "distance", "recourse": policy}
    search |= {"time_limit": time_limit, "iterations": iterations}
    # The values are checked with the grid, in the words that `solve` uses.
    config = Config(
        name="sweep",
        instances=[InstanceSpec(file=file)],
        algorithms=[
            AlgorithmSpec.model_construct(**search, parameters=AmavnsSpec.model_construct(**amavns_flags.given()))
        ],
        models=[ModelSpec.model_construct(**lists)],
        seeds=list(range(seed, seed + runs)),
        evaluate=EvaluationSpec(recourse=[policy], scenarios=days, seed=seed),
        compare=["alpha"],
    )
    require_grid_size(config)
    experiment = expand(config, [Subject(instance.name, instance)])
    with tempfile.TemporaryDirectory() as scratch:
        stored = Store(store or Path(scratch))
        perform_with_progress([experiment], stored, jobs, scheduler)
        results = collect(experiment, stored)

    table = sweep_table(results)
    show(table)
    say(f"Totals are expected costs under {policy}, on {days:,} common days.", *recommendations(results))
    if out:
        write_atomically(out, table.csv())
    if plot and len(results.done):
        from ..experiments.publishing import draw_alpha_curves

        draw_alpha_curves(results, plot)
    if results.done.empty or not results.frame["status"].isin(["done", "infeasible"]).all():
        tell("\n".join(results.problems[:5]))
        raise typer.Exit(FAILED)
