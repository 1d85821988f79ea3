from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from . import flags


def run(
    configs: Annotated[list[Path], Argument(metavar="CONFIG...", help="YAML configs, or names of bundled ones.")],
    store: flags.StoreFolder = flags.DEFAULT_STORE,
    out: flags.TablesFolder = flags.DEFAULT_TABLES,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
    benchmarks: flags.From = None,
    fresh: Annotated[bool, flags.running(None, "Do every run again.", "--fresh")] = False,
    same_code: Annotated[bool, flags.running(None, "Do again the runs that other code made.", "--same-code")] = False,
    dry_run: Annotated[bool, flags.running(None, "List the runs, and do none.", "--dry-run")] = False,
    quick: Annotated[bool, flags.running(None, "Two seeds and tiny budgets, to test a set-up.", "--quick")] = False,
    demo: Annotated[
        bool, flags.running(None, "Replace the public benchmarks by generated instances.", "--demo")
    ] = False,
    encoding: Annotated[str | None, flags.reading("NAME", "The configs' encoding, if not Unicode.")] = None,
) -> None:
    """Run experiments and write their tables. Run it again to resume."""
    from .. import api
    from ..report.progress import ProgressBar
    from ..report.terminal import say
    from .delivery import deliver_findings

    shared: dict[str, Any] = {
        "store": store,
        "benchmarks": benchmarks,
        "quick": quick,
        "demo": demo,
        "encoding": encoding,
        "fresh": fresh,
        "same_code": same_code,
    }
    if dry_run:
        runs = api.list_runs(*configs, **shared)
        say(*(f"{one['experiment']}: {one['run']}{' (stored)' * one['stored']}" for one in runs), f"{len(runs):,} runs")
        return
    with ProgressBar("running") as bar:
        findings = api.run(*configs, out=out, jobs=jobs, scheduler=scheduler, on_progress=bar.count, **shared)
    deliver_findings(findings)
