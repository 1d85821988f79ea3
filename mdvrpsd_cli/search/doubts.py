"""Warnings about a plan that is feasible, yet not what its user expects."""

from collections.abc import Iterator
from dataclasses import replace

from ..model.doubts.breaks import escaped_breaks
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.plan.checker import check_plan
from ..model.plan.plan import Plan
from ..roads.passed_limits import passed_limits

FEW_ITERATIONS_A_CUSTOMER = 5
FEW_GENERATIONS = 3
SLOW_READING_SHARE = 0.25  # Reading that takes more of the time limit than this is named as a cause.


def doubts_about_plan(instance: Instance, model: Model, plan: Plan, reading_seconds: float) -> Iterator[str]:
    """Yield a warning for too short a search, reliance on rounding, a long day with no break, or a street's limit."""
    yield from _too_little_search(instance, plan, reading_seconds)
    yield from _reliance_on_rounding(instance, model, plan)
    yield from escaped_breaks(instance, plan)
    yield from passed_limits(instance, plan)


def _too_little_search(instance: Instance, plan: Plan, reading_seconds: float) -> Iterator[str]:
    search = plan.search
    if search is None or search.interrupted or "time_limit" not in plan.settings:
        return
    if plan.steadiness and not search.iterations and not plan.steadiness["moves"]:
        return  # The initial plan still held, so no search was needed.
    if search.iterations >= _fewest_iterations(instance, plan):
        return

    time_limit = plan.settings["time_limit"]
    cause = ""
    if reading_seconds > SLOW_READING_SHARE * time_limit:
        cause = f", as reading took {reading_seconds:.1f} s"
    yield (
        f"the time limit of {time_limit:g} s left almost no search "
        f"({search.iterations:,} iterations{cause}), so the plan may be poor; raise --time-limit"
    )


def _fewest_iterations(instance: Instance, plan: Plan) -> int:
    """Return how many iterations count as a search. A user who asked for fewer is not warned."""
    settings = plan.settings
    counts_generations = settings["algorithm"] == "amavns"
    few = FEW_GENERATIONS if counts_generations else FEW_ITERATIONS_A_CUSTOMER * instance.customer_count
    most_iterations = settings.get("iterations", few)
    most_generations = settings.get("parameters", {}).get("max_gen", few)
    return min(few, most_iterations, most_generations)


def _reliance_on_rounding(instance: Instance, model: Model, plan: Plan) -> Iterator[str]:
    if instance.distances.metric != "rounded" or instance.distances.matrix is not None:
        return
    unrounded = replace(instance, distances=replace(instance.distances, metric="euclidean"))
    violations = check_plan(unrounded, plan, model).violations
    if violations:
        yield f"rounding matters here: without it {violations[0]}; --metric euclidean plans for that"
