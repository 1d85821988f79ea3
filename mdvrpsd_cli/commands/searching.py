"""What `solve` and `replan` share: their options, the search with its progress, and its results."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..model.errors import InfeasibleError, InputError
from ..notes import tell
from . import flags
from .exits import INTERRUPTED, on_ctrl_c, stop
from .framework import USUAL

if TYPE_CHECKING:
    from ..api import Instance, Plan


Steady = Annotated[
    str | None,
    flags.searching("[COST]", "Move a stop only to fit, or to save COST. Default: a quarter of the cost a stop."),
]


def steadiness(typed: str | None) -> float | None:
    try:
        return typed is not None and (typed == USUAL or float(typed))
    except ValueError:
        raise InputError(f"--steady is '{typed}'; give what a move must save, such as 4.5, or nothing") from None


@dataclass(frozen=True)
class PlanOutputs:
    out: Annotated[
        list[Path] | None,
        flags.output("F", "Save the plan: .json, .csv, .xlsx, .geojson, .gpx, .res, .sol. Repeatable."),
    ] = None
    plot: flags.Plot = None
    report: flags.Report = None
    sheets: Annotated[Path | None, flags.output("F.html", "Write the drivers' sheets alone.")] = None
    convergence: Annotated[Path | None, flags.output("F.csv", "Save the best cost against time.")] = None
    as_json: flags.Json = False

    def require_writable(self, inputs: list[Any]) -> None:
        from .delivery import require_outputs

        require_outputs((), report=self.sheets)
        require_outputs(
            inputs, *self.out or [], self.sheets, plot=self.plot, report=self.report, table=self.convergence
        )

    def require_formats(self, instance: "Instance") -> None:
        from ..formats.plans.dispatch import require_plan_format

        for path in self.out or []:
            require_plan_format(path, instance)

    def deliver(self, plan: "Plan", standing: Any = None) -> None:
        from .. import api
        from ..formats.plans.plan_json import plan_document
        from .delivery import say_json

        instance = plan.planned_for
        assert instance is not None
        try:
            for path in self.out or []:
                api.write_plan(path, instance, plan)
        finally:  # a full disk must not cost the user the plan
            if self.as_json:
                say_json(plan_document(plan, instance))
            else:
                _show(instance, plan, standing)
        if self.convergence:
            api.write_convergence(self.convergence, plan)
        if plan.search and plan.search.interrupted:
            unmade = "; no plot, report or sheets were made" if self.plot or self.report or self.sheets else ""
            tell(f"interrupted: this is the best plan so far{unmade}")
            raise typer.Exit(INTERRUPTED)
        if self.plot:
            api.plot(instance, plan, self.plot)
        if self.report:
            api.write_report(self.report, instance, plan)
        if self.sheets:
            api.write_sheets(self.sheets, instance, plan)


def search(call: Callable[..., "Plan"], *files: Any, **options: Any) -> "Plan":
    """Once there is a plan, the first Ctrl-C lets the search wind up; a second stops it at once."""
    from ..report.progress import ProgressBar

    interrupt, bar = threading.Event(), ProgressBar("searching")

    def wind_up(frame: FrameType | None) -> None:
        if interrupt.is_set() or not bar.shown:
            stop(frame)
        interrupt.set()

    def show_progress(progress: Any) -> None:
        best = "no feasible plan yet" if progress.best_cost is None else f"best {progress.best_cost:.2f}"
        done = (
            f"{progress.iterations:,} iterations"
            if progress.lower_bound is None
            else f"bound {progress.lower_bound:.2f}"
        )
        bar.update(progress.share, f"{best}, {done}")

    with on_ctrl_c(wind_up), bar:
        try:
            return call(*files, on_progress=show_progress, interrupt=interrupt, **options)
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
    if plan.search and plan.search.iterations:
        tell(f"searched {plan.search.iterations:,} iterations in {plan.search.seconds:.2f} s")
