from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from ..model.errors import InputError
from ..model.options import POLICIES, parse_policy
from . import options
from .framework import OWN_DAY
from .options import ModelFlags, ReadFlags
from .outputs import PLOT_EXTENSIONS, REPORT_EXTENSIONS, plot_plan, require_extension

if TYPE_CHECKING:
    from ..recourse.replay import Replay
    from ..recourse.risk import Risk


def simulate(
    file: options.File,
    plan_file: options.PlanFile,
    model_flags: ModelFlags,
    read_flags: ReadFlags,
    recourse: Annotated[
        str | None, Option(metavar="NAME|all", help=f"{', '.join(POLICIES)}. Default: the plan's own, or reoptimise.")
    ] = None,
    scenarios: options.Scenarios = None,
    seed: options.Seed = 1,
    observed: Annotated[
        str | None, Option(metavar="[CSV]", help="Replay one real day: the instance's own, or a CSV of id and pickup.")
    ] = None,
    plot: options.Plot = None,
    report: options.Report = None,
    as_json: options.Json = False,
) -> None:
    """Price a plan's uncertainty over many days, or replay one."""
    from ..formats.files import require_writable
    from ..formats.pickup_records import read_observed_day
    from ..formats.plan_json import json_text
    from ..recourse.drivable import require_drivable
    from ..report import summaries
    from ..report.terminal import say, say_utf8, show, tell_notes
    from ..search.settings import require_seed
    from .signals import loading_compiled_code

    require_seed(seed)
    require_extension(plot, PLOT_EXTENSIONS)
    require_extension(report, REPORT_EXTENSIONS)
    require_writable([plot, report], read_flags.files(file, plan_file, observed))
    if observed and scenarios is not None and not report:
        raise InputError("--observed replays one day, so --scenarios has no use; drop one of them")
    instance = read_flags.instance(file)
    plan = read_flags.plan(plan_file, instance)
    model = read_flags.model(instance, plan).override(**model_flags.given())
    if not model.random and model_flags.pickup is None:
        tell_notes(["the instance's pickups are read as the means of random ones"])
        model = model.override(pickup="random")
    tell_notes(f"the plan fails the check: {found}" for found in require_drivable(instance, plan, model)[:5])
    own = parse_policy(plan.settings.get("recourse") or "reoptimise")
    policies = list(POLICIES) if str(recourse).lower() == "all" else [parse_policy(recourse or own)]
    source = None if observed in (None, OWN_DAY) else read_flags.reading.source(Path(str(observed)))
    day = read_observed_day(source, instance) if observed else None
    tell_notes(source.notes if source else ())

    with loading_compiled_code():
        from ..recourse.replay import replay
        from ..recourse.risk import assess
        from ..search.warm_up import warm_up_simulator

        warm_up_simulator()
    replays = [] if day is None else [replay(instance, model, plan, policy, day) for policy in policies]
    risks = list(assess(instance, model, plan, policies, scenarios, seed).values()) if report or not replays else []
    detailed = sorted(risks, key=lambda risk: risk.recourse != own)

    if as_json:
        common = {
            "format_version": 1,
            "distance": plan.total_distance(instance),
            "seed": seed,
            "settings": model.as_dict(),
        }
        say_utf8(json_text(common | _document(replays or risks)))
    else:
        for table in map(summaries.replay_table, replays):
            show(table)
        if not replays:
            show(summaries.risks_table(risks))
            show(summaries.risky_routes_table(plan, detailed[0]))
            show(summaries.risky_customers_table(instance, plan, detailed[0]))
        say(f"Model: {model}", f"Planned distance: {plan.total_distance(instance):.2f}")
    if plot:
        plot_plan(plot, instance, plan)
    if report:
        from ..report.html import write_report

        write_report(report, instance, model, plan, detailed, replays)


def _document(results: "list[Risk] | list[Replay]") -> dict[str, Any]:
    if len(results) == 1:
        return results[0].as_dict()
    return {"policies": {result.recourse: result.as_dict() for result in results}}
