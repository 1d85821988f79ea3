from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from ..formats.keywords import TEXT_OPTIONS
from ..model.errors import InputError
from ..model.options import POLICIES
from . import flags
from .flags import ModelFlags, ReadFlags
from .framework import OWN_DAY


def simulate(
    file: flags.File,
    model_flags: ModelFlags,
    read_flags: ReadFlags,
    plan_file: Annotated[Path | None, Argument(metavar="PLAN", help="A plan; --rolling needs none.")] = None,
    recourse: Annotated[
        str | None, flags.simulating("NAME|all", f"{', '.join(POLICIES)}. Default: the plan's own, or reoptimise.")
    ] = None,
    scenarios: flags.Scenarios = None,
    seed: Annotated[int, flags.simulating("N", "The seed of the days.")] = 1,
    observed: Annotated[
        str | None, flags.simulating("[CSV]", "Replay one real day: the instance's own, or a CSV of id and pickup.")
    ] = None,
    backtest: Annotated[
        list[Path] | None, flags.simulating("HISTORY...", "Drive the plan through real past days, beside its promise.")
    ] = None,
    rolling: Annotated[
        bool, flags.simulating(None, "Plan each of 100 days of --backtest anew, from the year before it.", "--rolling")
    ] = False,
    plot: flags.Plot = None,
    report: flags.Report = None,
    as_json: flags.Json = False,
) -> None:
    """Price a plan's uncertainty over many days, or replay one."""
    from .. import api
    from ..api.inputs import planned_job
    from .delivery import require_outputs

    require_outputs(read_flags.files(file, plan_file, observed, *backtest or []), plot=plot, report=report)
    if observed and scenarios is not None and not report:
        raise InputError("--observed replays one day, so --scenarios has no use; drop one of them")
    if rolling or plan_file is None:
        if report or observed:
            raise InputError("--report and --observed need one plan; name it, and drop --rolling")
        given = read_flags.given() | model_flags.given() | {"recourse": recourse, "scenarios": scenarios, "seed": seed}
        _tell_rolling(api.simulate(file, plan_file, rolling=rolling, backtest=backtest, **given), plot, as_json)
        return
    instance, plan, model = planned_job(file, plan_file, read_flags.given() | model_flags.given())
    options = model.as_dict() | {own.name: getattr(read_flags, own.name) for own in TEXT_OPTIONS}
    options |= {"pickup": model_flags.pickup, "recourse": recourse, "scenarios": scenarios, "seed": seed}
    found: Any = api.simulate(
        instance, plan, observed=observed and (observed == OWN_DAY or Path(observed)), backtest=backtest, **options
    )
    results = list(found.values()) if isinstance(found, dict) else [found]
    model, shown = results[0].model, min(results, key=lambda result: result.recourse != plan.policy)
    if as_json:
        _say_results(results, plan.total_distance(instance), seed)
    else:
        _show_results(instance, plan, results, shown if backtest else None)
    if plot and backtest:
        api.plot_backtest(plot, shown)
    elif plot:
        api.plot(instance, plan, plot)
    if report:
        results += [api.simulate(instance, plan, **options | model.as_dict())] if observed else []
        api.write_report(report, instance, plan, results)


def _say_results(results: list[Any], distance: float, seed: int) -> None:
    from .delivery import say_json

    documents = {result.recourse: result.as_dict() for result in results}
    common = {"distance": distance, "seed": seed, "settings": results[0].model.as_dict()}
    say_json(common | ({"policies": documents} if len(results) > 1 else results[0].as_dict()))


def _show_results(instance: Any, plan: Any, results: list[Any], backtest: Any) -> None:
    from ..report.backtests import backtest_tables, backtest_verdict
    from ..report.risk_tables import simulation_tables
    from ..report.summaries import money_lines
    from ..report.terminal import say, show

    for table in backtest_tables(results, backtest) if backtest else simulation_tables(instance, plan, results):
        show(table)
    distance = plan.total_distance(instance)
    say(f"Model: {results[0].model}", f"Planned distance: {distance:.2f}", *money_lines(instance, plan))
    say(*backtest_verdict(backtest) if backtest else ())


def _tell_rolling(trial: Any, plot: Path | None, as_json: bool) -> None:
    from ..report.forecasts import draw_rolling, rolling_table
    from ..report.terminal import show
    from .delivery import say_json

    if as_json:
        say_json(trial.as_dict())
    else:
        show(rolling_table(trial))
    if plot:
        draw_rolling(plot, trial)
