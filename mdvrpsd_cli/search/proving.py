"""A plan together with a lower bound on every plan's cost."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ..model.errors import InfeasibleError
from ..model.instance import Instance
from ..model.options import Model
from ..model.plan import Plan, SearchRecord
from ..model.uncertainty import Uncertainty
from .budget import Progress, default_time_limit
from .settings import Settings
from .solve import find_plan
from .trouble import NoneFoundError

SEARCHING_SHARE = 0.1  # of the bound's time: the better the plan, the quicker the proof
OPTIMAL = 1e-7  # a plan so close to the bound meets it


def find_proven_plan(
    instance: Instance,
    model: Model,
    settings: Settings,
    initial: Plan | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    interrupt: threading.Event | None = None,
    seconds_spent: float = 0.0,
) -> Plan:
    """As `find_plan`, and then any `settings.bound` seconds for the bound."""
    found: Plan | NoneFoundError
    try:
        found = find_plan(instance, model, settings, initial, on_progress, interrupt, seconds_spent)
    except NoneFoundError as error:
        if not settings.bound:
            raise
        found = error
    if isinstance(found, Plan) and not settings.bound:
        return found
    is_searched = settings.algorithm.lower() == "default"
    return with_bound(instance, model, settings, found, on_progress, interrupt or threading.Event(), is_searched)


def with_bound(
    instance: Instance,
    model: Model,
    settings: Settings,
    found: Plan | NoneFoundError,
    on_progress: Callable[[Progress], None] | None,
    interrupt: threading.Event,
    is_searched: bool,
) -> Plan:
    """The plan, or a better one. Unless it `is_searched` by the default solver, that has a try first."""
    from ..bounds.bound import MOST_CUSTOMERS, lower_bound, warm_up  # only now, for the sake of start-up

    settings, plan = settings.resolved(instance, model), found if isinstance(found, Plan) else None
    total = seconds = settings.bound or 0.0
    is_expected = settings.objective == "expected" and not Uncertainty(instance, model).is_certain
    search = partial(find_plan, instance, model, interrupt=interrupt)
    planned = replace(settings, algorithm="default", parameters={}, objective="distance", iterations=None)
    plans = [plan] if plan else []
    if plan and (is_expected or not is_searched):
        seconds -= (spent := min(SEARCHING_SHARE * total, default_time_limit(instance.customer_count)))
        with suppress(NoneFoundError):
            other = search(replace(planned, time_limit=spent), plan)
            plans += [other] * (_unserved(instance, other) == _unserved(instance, plan))
    shortest = min(plans, key=lambda own: own.cost or 0.0, default=None)
    unserved = _unserved(instance, plan) if plan else []
    job = instance.only(np.setdiff1d(instance.customers, unserved)) if unserved else instance

    def report(elapsed: float, lower: float) -> None:
        if on_progress:
            on_progress(Progress(elapsed, 0, min(elapsed / seconds, 1.0), shortest.cost if shortest else None, lower))

    if instance.customer_count <= MOST_CUSTOMERS and not interrupt.is_set():
        warm_up()
    outcome = lower_bound(job, model, shortest, seconds, interrupt, report)
    if outcome.routes is not None:
        plans.append(find_plan(instance, model, replace(planned, time_limit=None, iterations=0), Plan(outcome.routes)))
    if not plans:
        assert isinstance(found, NoneFoundError)
        if outcome.lower == np.inf and not model.allow_skips:
            summary = found.summary.replace("no feasible plan found", "no plan exists (this is proven)", 1)
            raise InfeasibleError(summary, found.reasons)
        raise InfeasibleError(found.summary, [*found.reasons, "nor is it proven that there is none"])
    best = min(plans, key=lambda own: round((own.expected_cost if is_expected else own.cost) or 0.0, 7))
    remarks = [f"The bound ignores {', '.join(outcome.relaxed)}."] * bool(outcome.relaxed)
    remarks += ["It holds for plans that serve the same customers."] * bool(unserved)
    remarks += ["It is for the planned cost, without recourse."] * model.random
    remarks += [
        f"It is a weak one: a strong one needs more time, and at most {MOST_CUSTOMERS} customers."
    ] * outcome.is_weak
    record = (plan or best).search or SearchRecord(0.0, 0)
    return replace(
        best,
        settings=(plan.settings if plan else best.settings | settings.as_dict()) | {"bound": total},
        search=replace(record, interrupted=interrupt.is_set()),
        lower_bound=outcome.lower,
        proven_optimal=not is_expected and (best.cost or 0.0) <= outcome.lower * (1 + OPTIMAL),
        bound_remarks=tuple(remarks),
    )


def _unserved(instance: Instance, plan: Plan) -> list[int]:
    return [instance.index[name] for name in plan.left_out(instance) if instance.required[instance.index[name]]]
