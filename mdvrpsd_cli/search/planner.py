"""The way into the solvers: a plain search, one that holds on to an initial plan, or one followed by a bound."""

import threading
from functools import partial

from ..model.errors import InputError
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.plan.plan import Plan
from .bounding import with_bound
from .budget import ProgressListener
from .changing import changed_plan
from .replanning.search import plan_rest_of_day
from .settings import Settings
from .solve import find_plan
from .trouble import NoneFoundError


def plan_as_asked(
    instance: Instance,
    model: Model,
    settings: Settings,
    initial: Plan | None = None,
    on_progress: ProgressListener | None = None,
    interrupt: threading.Event | None = None,
    seconds_spent: float = 0.0,
) -> Plan:
    """Find a plan as `find_plan` does, but heed also `settings.steady`, the initial plan's locks and `settings.bound`.

    An initial plan for the rest of a day says where the vehicles are. The bound's seconds come on top of the search's.
    """
    if initial is not None and initial.standing:
        stop = interrupt or threading.Event()
        return plan_rest_of_day(instance, model, settings, initial, on_progress, stop, seconds_spent)
    if instance.starts:
        raise InputError("this job is the rest of a day; give the replan that it belongs to as the initial plan")

    search = partial(
        find_plan, instance, model, on_progress=on_progress, interrupt=interrupt, seconds_spent=seconds_spent
    )
    if initial is not None and (settings.steady is not None or initial.locks):
        return changed_plan(instance, model, settings, initial, search)
    if not settings.bound:
        return search(settings, initial)

    result: Plan | NoneFoundError
    try:
        result = search(settings, initial)
    except NoneFoundError as failure:
        result = failure  # The bound may yet find a plan, or prove that there is none.
    by_default_solver = settings.algorithm.lower() == "default"
    return with_bound(instance, model, settings, result, on_progress, interrupt or threading.Event(), by_default_solver)
