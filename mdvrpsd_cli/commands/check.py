import math

import typer

from . import options
from .framework import FAILED
from .options import ModelFlags, ReadFlags


def check(
    file: options.File,
    plan_file: options.PlanFile,
    model_flags: ModelFlags,
    read_flags: ReadFlags,
    as_json: options.Json = False,
) -> None:
    """List every constraint that a plan violates.

    A model option that is not given is the plan's own, or else the instance's.
    """
    from ..formats.plan_json import json_text
    from ..model.checker import check_plan
    from ..report.terminal import say, say_utf8, tell_notes

    instance = read_flags.instance(file)
    plan = read_flags.plan(plan_file, instance)
    verdict = check_plan(instance, plan, read_flags.model(instance, plan).override(**model_flags.given()))
    if (
        plan.distance is not None
        and verdict.distance is not None
        and not math.isclose(plan.distance, verdict.distance, abs_tol=0.01)
    ):
        tell_notes(
            [f"the plan states the distance {plan.distance:.2f}, but its routes add up to {verdict.distance:.2f}"]
        )
    if as_json:
        document = {"format_version": 1, "feasible": verdict.feasible, "distance": verdict.distance}
        say_utf8(
            json_text(
                document
                | {"settings": verdict.model.as_dict(), "violations": [vars(found) for found in verdict.violations]}
            )
        )
    elif verdict.feasible:
        say(
            f"Model: {verdict.model}",
            f"The plan is feasible: distance {verdict.distance:.4f} in {len(plan.routes)} routes.",
        )
    else:
        say(f"Model: {verdict.model}", "The plan is not feasible:", *(f"  {found}" for found in verdict.violations))
    if not verdict.feasible:
        raise typer.Exit(FAILED)
