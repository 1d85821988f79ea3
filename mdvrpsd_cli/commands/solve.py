import threading
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..model.errors import InfeasibleError
from ..notes import tell
from . import flags
from .exits import INTERRUPTED, on_ctrl_c, stop
from .flags import AmavnsFlags, ModelFlags, ReadFlags

if TYPE_CHECKING:
    from ..api import Instance, Plan


def solve(
    file: flags.File,
    model_flags: ModelFlags,
    read_flags: ReadFlags,
    amavns_flags: AmavnsFlags,
    time_limit: Annotated[
        float | None, flags.searching("S", "Seconds, not counting start-up. Default: by size.")
    ] = None,
    iterations: Annotated[int | None, flags.searching("N", "A repeatable budget (for AMAVNS, generations).")] = None,
    seed: Annotated[int, flags.searching("N", "The seed of all randomness.")] = 1,
    workers: Annotated[int, flags.searching("N", "Cores to use on this one instance.")] = 1,
    algorithm: flags.Algorithm = "default",
    objective: Annotated[
        str | None, flags.searching("distance|expected", "What to minimise. Default with random pickups: expected.")
    ] = None,
    recourse: flags.Recourse = None,
    initial: Annotated[Path | None, flags.searching("PLAN", "Start from this plan.")] = None,
    out: Annotated[
        list[Path] | None, flags.output("F", "Save the plan: .json, .csv, .xlsx, .geojson, .res, .sol. Repeatable.")
    ] = None,
    plot: flags.Plot = None,
    report: flags.Report = None,
    convergence: Annotated[Path | None, flags.output("F.csv", "Save the best cost against time.")] = None,
    as_json: flags.Json = False,
) -> None:
    """Plan the routes."""
    from .. import api
    from ..formats.plans.dispatch import require_plan_format
    from ..formats.plans.plan_json import plan_document
    from .delivery import require_outputs, say_json

    require_outputs(read_flags.files(file), *out or [], plot=plot, report=report, table=convergence)

    def require_formats(instance: "Instance") -> None:
        for path in out or []:
            require_plan_format(path, instance)

    options = model_flags.given() | read_flags.given() | {"parameters": amavns_flags.given(), "initial": initial}
    options |= {"algorithm": algorithm, "objective": objective, "recourse": recourse, "workers": workers}
    plan = _search(file, time_limit=time_limit, iterations=iterations, seed=seed, on_read=require_formats, **options)
    instance = plan.planned_for
    assert instance is not None
    try:
        for path in out or []:
            api.write_plan(path, instance, plan)
    finally:  # a full disk must not cost the user the plan
        if as_json:
            say_json(plan_document(plan, instance))
        else:
            _show(instance, plan, api.best_known(file, plan, **read_flags.given()))
    if convergence:
        api.write_convergence(convergence, plan)
    if plan.search and plan.search.interrupted:
        tell("interrupted: this is the best plan so far" + ("; no plot or report was made" if plot or report else ""))
        raise typer.Exit(INTERRUPTED)
    if plot:
        api.plot(instance, plan, plot)
    if report:
        api.write_report(report, instance, plan)


def _search(file: str, **options: Any) -> "Plan":
    """Once there is a plan, the first Ctrl-C lets the search wind up; a second stops it at once."""
    from .. import api
    from ..report.progress import ProgressBar

    interrupt, bar = threading.Event(), ProgressBar("searching")

    def wind_up(frame: FrameType | None) -> None:
        if interrupt.is_set() or not bar.shown:
            stop(frame)
        interrupt.set()

    def show_progress(progress: Any) -> None:
        best = "no feasible plan yet" if progress.best_cost is None else f"best {progress.best_cost:.2f}"
        bar.update(progress.share, f"{best}, {progress.iterations:,} iterations")

    with on_ctrl_c(wind_up), bar:
        try:
            return api.solve(file, on_progress=show_progress, interrupt=interrupt, **options)
        except InfeasibleError:
            if interrupt.is_set():
                raise KeyboardInterrupt from None
            raise


def _show(instance: "Instance", plan: "Plan", standing: Any) -> None:
    from ..api.planning import cost_under_optimal
    from ..report.summaries import advice_line, cost_lines, plan_tables
    from ..report.terminal import say, show

    model = plan.model(instance)
    for table in plan_tables(instance, model, plan):
        show(table)
    say(*cost_lines(instance, model, plan))
    if model.random and plan.policy != "optimal" and plan.routes and not (plan.search and plan.search.interrupted):
        say(advice_line(plan, cost_under_optimal(plan)))
    if standing:
        scaled = f" ({standing.cost:.2f} in published units)" if standing.scale != 1 else ""
        say(f"Gap to the best known {standing.published} for {standing.name}: {standing.gap:.2f} %{scaled}")
    if plan.search:
        tell(f"searched {plan.search.iterations:,} iterations in {plan.search.seconds:.2f} s")
