import math

import typer

from . import flags
from .exits import FAILED
from .flags import ModelFlags, ReadFlags


def check(
    file: flags.File,
    plan_file: flags.PlanFile,
    model_flags: ModelFlags,
    read_flags: ReadFlags,
    as_json: flags.Json = False,
) -> None:
    """List every constraint that a plan violates.

    A model option that is not given is the plan's own, or else the instance's.
    """
    from .. import api
    from ..api.inputs import planned_job
    from ..notes import tell_notes
    from ..report.summaries import money_lines
    from ..report.terminal import say
    from .delivery import say_json

    instance, plan, model = planned_job(file, plan_file, read_flags.given() | model_flags.given())
    verdict = api.check(instance, plan, **model.as_dict())
    if (
        plan.distance is not None
        and verdict.distance is not None
        and not math.isclose(plan.distance, verdict.distance, abs_tol=0.01)
    ):
        tell_notes(
            [f"the plan states the distance {plan.distance:.2f}, but its routes add up to {verdict.distance:.2f}"]
        )
    if plan.changes and not as_json:
        say("Changed since it was written:", *(f"  {change}" for change in plan.changes))
    if as_json:
        document = {
            "feasible": verdict.feasible,
            "distance": verdict.distance,
            "cost": verdict.cost,
            "skipped": list(plan.left_out(instance)),
            "changes": list(plan.changes),
            "settings": verdict.model.as_dict(),
        }
        say_json(
            document | {"violations": [{"kind": found.kind, "message": found.message} for found in verdict.violations]}
        )
    elif verdict.feasible:
        say(
            f"Model: {verdict.model}",
            f"The plan is feasible: distance {verdict.distance:.4f} in {len(plan.routes)} routes.",
            *money_lines(instance, plan, digits=4),
        )
    else:
        say(f"Model: {verdict.model}", "The plan is not feasible:", *(f"  {found}" for found in verdict.violations))
    if not verdict.feasible:
        raise typer.Exit(FAILED)
