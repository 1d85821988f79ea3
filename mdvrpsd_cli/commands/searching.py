"""What `solve`, `replan` and `bound` share: the search with its progress bar, and the outputs of its plan."""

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
from .exits import INTERRUPTED, on_ctrl_c, stop_at_once
from .remarks import tell_remarks
from .words import USUAL_STEADINESS

if TYPE_CHECKING:
    from ..api import BestKnown, Instance, Progress, SolvedPlan


Steady = Annotated[
    str | None,
    flags.searching("[COST]", "Move a stop only to fit, or to save COST. Default: a quarter of the cost a stop."),
]


def parse_steady(typed: str | None) -> bool | float:
    """Return the keyword `steady` for what was typed: False without the flag, True for a bare one, or else its cost."""
    if typed is None:
        return False
    if typed == USUAL_STEADINESS:
        return True
    try:
        return float(typed)
    except ValueError:
        raise InputError(f"--steady is '{typed}'; give what a move must save, such as 4.5, or nothing") from None


@dataclass(frozen=True)
class PlanOutputs:
    """These flags say what is to be made of a command's plan."""

    out: Annotated[
        list[Path] | None,
        flags.output("F", "Save the plan: .json, .csv, .xlsx, .geojson, .gpx, .res, .sol. Repeatable."),
    ] = None
    plot: flags.Plot = None
    report: flags.Report = None
    sheets: Annotated[Path | None, flags.output("F.html", "Write the drivers' sheets alone.")] = None
    convergence: Annotated[Path | None, flags.output("F.csv", "Save the best cost against time.")] = None
    as_json: flags.Json = False

    @property
    def plan_files(self) -> list[Path]:
        return self.out or []

    def require_writable(self, inputs: list[str | Path | None]) -> None:
        """Raise InputError if one of the files could not be saved, or would replace one of the inputs."""
        from .delivery import require_outputs

        require_outputs((), report=self.sheets)  # The sheets need the same extension as a report.
        require_outputs(
            inputs, *self.plan_files, self.sheets, plot=self.plot, report=self.report, table=self.convergence
        )

    def require_formats(self, instance: "Instance") -> None:
        """Raise InputError if a plan for this instance could not be written in one of the formats asked for."""
        from ..formats.plans.dispatch import require_plan_format

        for path in self.plan_files:
            require_plan_format(path, instance)

    def deliver(self, plan: "SolvedPlan", best_known: "BestKnown | None" = None) -> None:
        """Save and print the plan. After Ctrl-C, the outputs that are slow to make are left out."""
        from .. import api
        from ..formats.plans.json_writing import plan_document
        from .delivery import say_json

        instance = plan.planned_for
        try:
            for path in self.plan_files:
                api.write_plan(path, instance, plan)
        finally:  # A full disk must not cost the user the plan.
            if self.as_json:
                say_json(plan_document(plan, instance))
            else:
                _show_plan(plan, best_known)
        if self.convergence:
            api.write_convergence(self.convergence, plan)

        if _was_interrupted(plan):
            left_out = "; no plot, report or sheets were made" if self.plot or self.report or self.sheets else ""
            tell_remarks()
            tell(f"interrupted: this is the best plan so far{left_out}")
            raise typer.Exit(INTERRUPTED)

        if self.plot:
            api.plot(instance, plan, self.plot)
        if self.report:
            api.write_report(self.report, instance, plan)
        if self.sheets:
            api.write_sheets(self.sheets, instance, plan)


def search_with_progress(call: Callable[..., "SolvedPlan"], *files: str | Path | None, **options: Any) -> "SolvedPlan":
    """Make a call that searches, and show its progress.

    Once there is a plan, the first Ctrl-C lets the search wind up, and a second stops it at once.
    """
    from ..report.progress import ProgressBar

    interrupt = threading.Event()
    bar = ProgressBar("searching")

    def wind_up(frame: FrameType | None) -> None:
        if interrupt.is_set() or not bar.shown:
            stop_at_once(frame)
        interrupt.set()

    def show_progress(progress: "Progress") -> None:
        bar.update(progress.share, _progress_text(progress))

    with on_ctrl_c(wind_up), bar:
        try:
            return call(*files, on_progress=show_progress, interrupt=interrupt, **options)
        except InfeasibleError:
            if interrupt.is_set():  # A search that was cut short says nothing of whether a plan exists.
                raise KeyboardInterrupt from None
            raise


def _progress_text(progress: "Progress") -> str:
    best = "no feasible plan yet" if progress.best_cost is None else f"best {progress.best_cost:.2f}"
    if progress.lower_bound is None:
        return f"{best}, {progress.iterations:,} iterations"
    return f"{best}, bound {progress.lower_bound:.2f}"


def _was_interrupted(plan: "SolvedPlan") -> bool:
    return plan.search is not None and plan.search.interrupted


def _show_plan(plan: "SolvedPlan", best_known: "BestKnown | None") -> None:
    from ..api.simulating import cost_under_optimal
    from ..report.changes import Changes
    from ..report.dispatch_tables import unchanged_lines
    from ..report.plan_tables import plan_tables
    from ..report.summaries import advice_line, cost_lines
    from ..report.terminal import say, show

    instance = plan.planned_for
    model = plan.model(instance)
    changes = Changes(instance, plan)
    for table in plan_tables(changes, model):
        show(table)
    say(*unchanged_lines(changes), *cost_lines(instance, model, plan))

    optimal_cost = None if _was_interrupted(plan) else cost_under_optimal(plan)
    if optimal_cost is not None:
        say(advice_line(plan, optimal_cost))
    if best_known:
        say(_gap_line(best_known))
    if plan.search and plan.search.iterations:
        tell(f"searched {plan.search.iterations:,} iterations in {plan.search.seconds:.2f} s")


def _gap_line(best_known: "BestKnown") -> str:
    line = f"Gap to the best known {best_known.published} for {best_known.name}: {best_known.gap:.2f} %"
    if best_known.scale != 1:
        line += f" ({best_known.cost:.2f} in published units)"
    return line
