"""Writing files and drawing pictures. Every file is written whole or not at all."""

import filecmp
import os
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from ..folders import bundled_folder
from ..formats import writing
from ..formats.matrices.road_matrix import road_matrix_rows
from ..formats.plans import dispatch
from ..formats.reading import read_instance
from ..formats.text.files import read_bytes, require_extension, require_writable, write_atomically
from ..formats.text.sheets import csv_bytes
from ..model.errors import InputError
from ..model.job.instance import Instance
from ..model.limits import require_places
from ..model.options import Model, parse_policy
from ..model.pickups.uncertainty import Uncertainty
from ..model.plan.checker import check_plan
from ..model.plan.plan import Plan
from ..notes import Doubt, tell_notes
from .inputs import as_instance, as_plan, day_of, planned_job
from .job_files import taking_job_files
from .keyword_types import JobKeywords, ReadKeywords
from .signatures import collecting_warnings
from .simulating import MOST_VIOLATIONS_TOLD, simulate
from .types import File, Simulated, Switch, Tabular

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .simulation_types import Backtest, Replay, Risk

PLOT_EXTENSIONS = (".png", ".svg", ".pdf")
REPORT_EXTENSIONS = (".html", ".htm")
# Each of the example's extras is a copy, under the first name, of the bundled file with the second.
EXAMPLE_EXTRAS = {"pickups.csv": "glass-pickups.csv", "roads.csv": "glass-roads.csv"}


@taking_job_files
@collecting_warnings
def write_plan(path: File, instance: Instance | Tabular, plan: Plan | Tabular, **reading: Unpack[ReadKeywords]) -> None:
    """Save a plan in the format that the path's extension names.

    Args:
        path: A .json, .csv, .xlsx, .geojson, .gpx, .res or .sol file.
        instance: What it is a plan for: an instance, or anything that `read` takes.
        plan: A plan, or anything that `read_plan` takes.
        **reading: Any keyword of `read`.
    """
    from ..report.driver_rules import driver_rules

    instance = as_instance(instance, {**reading, **day_of(plan, instance, reading)})
    plan = as_plan(plan, instance, reading)
    instance = plan.own_instance(instance)
    # The rules take time to work out, and only some formats hold them.
    rules_on_demand = partial(driver_rules, instance, plan.model(instance), plan, plan.policy)
    dispatch.write_plan(Path(path), instance, plan, rules_on_demand)


@taking_job_files
@collecting_warnings
def write_instance(
    path: File,
    instance: Instance | Tabular,
    *,
    to: str | None = None,
    distances_out: File | None = None,
    **options: Unpack[JobKeywords],
) -> list[str]:
    """Save an instance, and return what its format cannot hold.

    Args:
        path: Its extension names the format: .yaml, .csv, .xlsx, .vrp or .cordeau.
        instance: An instance, or anything that `read` takes.
        to: "yaml", "csv", "xlsx", "vrplib" (PyVRP's dialect), "lkh" or "cordeau", whatever the extension.
        distances_out: A CSV file that gets the distances as a square.
        **options: Any keyword of `read`, and `solve`'s model options, which are stored as its defaults.
    """
    file_format = writing.format_for(Path(path), to)
    distances_path = Path(distances_out) if distances_out else None
    require_extension(distances_path, (".csv",))

    instance = with_model_as_default(instance, options)
    if distances_path:
        write_distances(distances_path, instance)
    writing.write_instance(instance, Path(path), file_format)
    return writing.losses(instance, file_format)


def with_model_as_default(instance: Instance | Tabular, options: Mapping[str, Any]) -> Instance:
    """Read an instance, and make the model's options among these its defaults."""
    job = planned_job(instance, Plan(()), options)
    Uncertainty(job.instance, job.model)  # This refuses a model that needs a spread which is not given.
    return replace(job.instance, model=job.model)


def write_distances(path: Path, instance: Instance) -> None:
    """Save the distances between all places as a square in a CSV file."""
    require_places(len(instance.ids), str(path), matrix=True)
    if instance.networks:
        raise InputError(
            f"{path}: each type of vehicle has distances of its own; choose one with --profile and its sizes"
        )
    write_atomically(path, csv_bytes(road_matrix_rows(instance)))


def write_example(path: File = "stops.csv", *, extras: Switch = False, force: Switch = False) -> list[Path]:
    """Write a filled-in example to edit, and return the files written.

    Args:
        path: A .csv, .xlsx or .yaml file, or a folder.
        extras: Also write a history and road distances beside it.
        force: Replace files that exist. A copy of each is kept, with .bak at the end of its name.
    """
    file = Path(path, "stops.csv") if Path(path).is_dir() else Path(path)
    require_extension(file, (".csv", ".xlsx", ".yaml", ".yml"))
    copies = {}
    if extras:
        copies = {file.with_name(name): bundled_name for name, bundled_name in EXAMPLE_EXTRAS.items()}

    targets = [file, *copies]
    require_writable(targets)
    for target in targets:
        if target.exists() and not force:
            raise InputError(f"{target} exists; choose another name, or replace it with --force")

    examples = bundled_folder("instances")
    with _keeping_a_copy(file):
        write_instance(file, read_instance(examples / "glass.csv"))
    for target, bundled_name in copies.items():
        with _keeping_a_copy(target):
            write_atomically(target, read_bytes(examples / bundled_name))
    return targets


@contextmanager
def _keeping_a_copy(path: Path) -> Iterator[None]:
    """Keep a copy of a file that the block changes, since it may be the user's own table."""
    if not path.is_file():
        yield
        return

    names = chain([f"{path.name}.bak"], (f"{path.name}.{number}.bak" for number in count(2)))
    copy = next(candidate for candidate in map(path.with_name, names) if not os.path.lexists(candidate))
    try:
        shutil.copy2(path, copy)
    except OSError as error:
        raise InputError(f"{path}: no copy of it can be kept ({error.strerror}); choose another name") from None
    try:
        yield
    finally:
        if filecmp.cmp(path, copy, shallow=False):
            copy.unlink()
        else:
            tell_notes([Doubt(f"it is now the example; what it held is kept as {copy}", path.name, is_mild=True)])


def write_convergence(path: File, plan: Plan) -> None:
    """Save the search's best cost against time.

    Args:
        path: A .csv file.
        plan: From `solve`.
    """
    require_extension(Path(path), (".csv",))
    improvements = plan.search.convergence if plan.search else ()
    write_atomically(Path(path), csv_bytes([("seconds", "iterations", "best_cost"), *improvements]))


@taking_job_files
@collecting_warnings
def plot(
    instance: Instance | Tabular,
    plan: Plan | Tabular,
    path: File | None = None,
    *,
    ax: "Axes | None" = None,
    **reading: Unpack[JobKeywords],
) -> "Axes":
    """Draw the routes, and return the Matplotlib axes.

    Args:
        instance: An instance, or anything that `read` takes.
        plan: A plan, or anything that `read_plan` takes.
        path: Save the picture as .png, .svg or .pdf.
        ax: Draw on these axes. With neither this nor a path, pyplot makes a new figure.
        **reading: Any keyword of `read`.
    """
    from ..report import figures

    require_extension(Path(path) if path else None, PLOT_EXTENSIONS)
    instance, plan, _model = planned_job(instance, plan, reading)
    plan.require_places_of(instance)
    title = f"{instance.name}: {len(plan.routes)} routes, distance {plan.total_distance(instance):.2f}"

    if path:
        saved_axes = figures.draw_plans(Path(path), instance, [(title, plan)])
        if ax is None:
            return saved_axes
    return figures.draw_plan(ax, instance, plan, title)


def plot_backtest(path: File, backtest: "Backtest") -> None:
    """Draw each past day's cost, and each route's failures, beside what was promised.

    Args:
        path: A .png, .svg or .pdf file.
        backtest: What `simulate(backtest=...)` returned.
    """
    from ..report.backtests import draw_backtest

    require_extension(Path(path), PLOT_EXTENSIONS)
    draw_backtest(Path(path), backtest)


@taking_job_files
@collecting_warnings
def write_sheets(
    path: File,
    instance: Instance | Tabular,
    plan: Plan | Tabular,
    *,
    recourse: str | None = None,
    show: Sequence[str] | None = None,
    **options: Unpack[JobKeywords],
) -> None:
    """Write the drivers' sheets alone, to print a page a route.

    Args:
        path: An .html file.
        instance: An instance, or anything that `read` takes.
        plan: A plan, or anything that `read_plan` takes.
        recourse: The policy whose rules drivers get; by default the plan's own.
        show: The headers of your own columns to print, such as ["address"]; by default the first six.
        **options: Any keyword of `read`, and `check`'s model options.
    """
    from ..report import html

    require_extension(Path(path), REPORT_EXTENSIONS)
    instance, plan, model = planned_job(instance, plan, options)
    plan.require_places_of(instance)
    violations = check_plan(instance, plan, model).violations
    tell_notes(Doubt(f"the plan fails the check: {violation}") for violation in violations[:MOST_VIOLATIONS_TOLD])

    policy = parse_policy(recourse or plan.policy)
    headers = [show] if isinstance(show, str) else show
    html.write_sheets(Path(path), instance, model, plan, policy, headers)


@taking_job_files
@collecting_warnings
def write_report(
    path: File,
    instance: Instance | Tabular,
    plan: Plan | Tabular,
    simulated: Simulated | Sequence[Simulated] | None = None,
    **options: Unpack[JobKeywords],
) -> None:
    """Write one offline page with the map, the risks and the drivers' sheets.

    Args:
        path: An .html file.
        instance: An instance, or anything that `read` takes.
        plan: A plan, or anything that `read_plan` takes.
        simulated: What `simulate` returned, or a list of such results. With random pickups the default is the
            plan's own policy.
        **options: Any keyword of `read`, and `check`'s model options.
    """
    from ..report import html

    require_extension(Path(path), REPORT_EXTENSIONS)
    instance, plan, model = planned_job(instance, plan, options)
    plan.require_places_of(instance)
    if simulated is None and model.random:
        simulated = _risk_as_solved(instance, plan, model)

    results = _flattened(simulated)
    risks, replays, backtests = _by_type(results)
    risks.sort(key=lambda risk: risk.recourse != plan.policy)  # The plan's own policy comes first.
    if results:
        model = results[0].model
    if replays and not risks:
        risks = [simulate(instance, plan, recourse=replays[0].recourse, **model.as_dict())]
    html.write_report(Path(path), instance, model, plan, risks, replays, backtests)


def _risk_as_solved(instance: Instance, plan: Plan, model: Model) -> "Risk":
    """Simulate a plan under its own policy and seed. One that is straight from `solve` keeps the figures it gave."""
    risk = simulate(instance, plan, seed=plan.settings.get("seed", 1), **model.as_dict())
    is_straight_from_solve = plan.search and plan.planned_for is instance and model == plan.model(instance)
    return risk.with_figures_of(plan) if is_straight_from_solve else risk


def _flattened(simulated: object) -> list[Any]:
    """Return the single results in one result, a dict of them by policy, or a list of either."""
    if not simulated:
        return []
    items = simulated if isinstance(simulated, list) else [simulated]
    results: list[Any] = []
    for item in items:
        results.extend(item.values() if isinstance(item, dict) else [item])
    return results


def _by_type(results: list[Any]) -> tuple[list["Risk"], list["Replay"], list["Backtest"]]:
    """Sort results into risks, replays and backtests. What a backtest promised counts among the risks."""
    from ..recourse.backtest import Backtest
    from ..recourse.replay import Replay
    from ..recourse.risk import Risk

    risks: list[Risk] = []
    replays: list[Replay] = []
    backtests: list[Backtest] = []
    for result in results:
        if isinstance(result, Risk):
            risks.append(result)
        elif isinstance(result, Replay):
            replays.append(result)
        elif isinstance(result, Backtest):
            backtests.append(result)
            risks.append(result.promised)
        else:
            raise InputError("`simulated` is not what `simulate` returned; pass that, or leave it out")
    return risks, replays, backtests
