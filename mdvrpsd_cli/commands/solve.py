import time
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Option

from . import options
from .framework import INTERRUPTED
from .options import AmavnsFlags, ModelFlags, ReadFlags
from .outputs import PLOT_EXTENSIONS, REPORT_EXTENSIONS, plot_plan, require_extension

if TYPE_CHECKING:
    from ..model.instance import Instance
    from ..model.options import Model
    from ..model.plan import Plan
    from ..search.settings import Settings


def solve(
    file: options.File,
    model_flags: ModelFlags,
    read_flags: ReadFlags,
    amavns_flags: AmavnsFlags,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: options.Seed = 1,
    workers: Annotated[int, Option(metavar="N", help="Cores to use on this one instance.")] = 1,
    algorithm: options.Algorithm = "default",
    objective: Annotated[
        str | None, Option(metavar="distance|expected", help="What to minimise. Default with random pickups: expected.")
    ] = None,
    recourse: options.Recourse = None,
    initial: Annotated[Path | None, Option(metavar="PLAN", help="Start from this plan.")] = None,
    out: Annotated[
        list[Path] | None,
        Option(metavar="F", help="Save the plan: .json, .csv, .xlsx, .geojson, .res, .sol. Repeatable."),
    ] = None,
    plot: options.Plot = None,
    report: options.Report = None,
    convergence: Annotated[Path | None, Option(metavar="F.csv", help="Save the best cost against time.")] = None,
    as_json: options.Json = False,
) -> None:
    """Plan the routes."""
    from ..formats.files import require_writable, write_atomically
    from ..formats.plan_json import json_text, plan_document
    from ..formats.plans import require_plan_format, write_plan
    from ..formats.sheets import csv_bytes
    from ..report.terminal import say_utf8, tell
    from ..search.settings import Settings

    require_extension(plot, PLOT_EXTENSIONS)
    require_extension(report, REPORT_EXTENSIONS)
    require_extension(convergence, (".csv",))
    require_writable([*(out or []), plot, report, convergence], read_flags.files(file))
    import_module("..formats.instances", __package__)  # importing is start-up; only reading counts as time spent
    started = time.perf_counter()
    instance = read_flags.instance(file)
    start = read_flags.plan(initial, instance) if initial else None
    reading_seconds = time.perf_counter() - started
    model = instance.model.override(**model_flags.given())
    settings = Settings(algorithm, objective, recourse, time_limit, iterations, seed, workers, amavns_flags.given())
    settings = settings.resolved(instance, model)
    for path in out or []:
        require_plan_format(path, instance)

    plan = _search(instance, model, settings, start, reading_seconds)
    try:
        for path in out or []:
            write_plan(path, instance, plan)
    finally:  # a full disk must not cost the user the plan
        if as_json:
            say_utf8(json_text(plan_document(plan)))
        else:
            _show(instance, model, plan, None if read_flags.changes_the_instance else file)
    if convergence:
        steps = plan.search.convergence if plan.search else ()
        write_atomically(convergence, csv_bytes([("seconds", "iterations", "best_cost"), *steps]))
    if plan.search and plan.search.interrupted:
        tell("interrupted: this is the best plan so far" + ("; no plot or report was made" if plot or report else ""))
        raise typer.Exit(INTERRUPTED)
    if plot:
        plot_plan(plot, instance, plan)
    if report:
        _write_report(report, instance, model, settings, plan)


def _search(instance: "Instance", model: "Model", settings: "Settings", start: "Plan | None", spent: float) -> "Plan":
    from ..model.errors import InfeasibleError
    from ..model.screening import refuse_if_impossible
    from ..report.progress import progress_bar
    from ..search.budget import Progress
    from .signals import ctrl_c_as_event, loading_compiled_code

    refuse_if_impossible(instance, model)  # at once, even before a first compilation
    with loading_compiled_code():
        from ..search.solve import find_plan, warm_up

        warm_up(instance, settings)
    with ctrl_c_as_event() as interrupt, progress_bar("searching") as update:

        def show_progress(progress: Progress) -> None:
            best = "no feasible plan yet" if progress.best_cost is None else f"best {progress.best_cost:.2f}"
            update(progress.share, f"{best}, {progress.iterations:,} iterations")

        try:
            return find_plan(instance, model, settings, start, show_progress, interrupt, spent)
        except InfeasibleError:
            if interrupt.is_set():
                raise KeyboardInterrupt from None
            raise


def _show(instance: "Instance", model: "Model", plan: "Plan", unchanged_file: str | None) -> None:
    from ..experiments.catalog import entry_for_file, locate
    from ..model.itinerary import itinerary
    from ..recourse.exact import Recursion
    from ..report import summaries
    from ..report.terminal import say, show, tell

    show(summaries.routes_table(instance, model, [itinerary(instance, route, model) for route in plan.routes]))
    if plan.settings.get("recourse") == "optimal":
        show(summaries.rules_table(plan, Recursion(instance, model.dispersion, "optimal")))
    show(summaries.depots_table(instance, plan))
    say(*summaries.cost_lines(instance, model, plan))
    entry = entry_for_file(locate(unchanged_file)) if unchanged_file else None
    if entry and (cost := entry.comparable_cost(plan, model)) is not None:
        scaled = f" ({cost:.2f} in published units)" if entry.scale != 1 else ""
        say(f"Gap to the best known {entry.published} for {entry.name}: {entry.gap(cost):.2f} %{scaled}")
    if plan.search:
        tell(f"searched {plan.search.iterations:,} iterations in {plan.search.seconds:.2f} s")


def _write_report(path: Path, instance: "Instance", model: "Model", settings: "Settings", plan: "Plan") -> None:
    from ..recourse.risk import assess
    from ..report.html import write_report

    risks = (
        list(assess(instance, model, plan, [settings.recourse], None, settings.seed).values())
        if settings.recourse
        else []
    )
    write_report(path, instance, model, plan, risks)
