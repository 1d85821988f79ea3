"""One run of an outside algorithm, in a process of its own.

The two processes talk through files in a scratch folder. Only the algorithm's routes are believed: they are checked,
and every figure is computed again.
"""

import os
import pickle
import sys
import tempfile
import threading
import time
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from ..formats import writing
from ..formats.plans.dispatch import read_plan_file
from ..formats.plans.json_writing import plan_document
from ..formats.text.json_syntax import json_text
from ..formats.text.source import Source
from ..model.errors import InputError
from ..model.job.instance import Instance
from ..model.plan.checker import check_plan
from ..model.plan.groups import SearchRecord
from ..model.plan.plan import Plan
from ..recourse.punctuality import punctuality, punctuality_violations
from ..recourse.risk import assess
from .grid import Run
from .outside_code import program_path, seconds_allowed
from .processes import Program

START_UP_SECONDS = 120  # for a function's imports, which are not on its clock
ORPHAN_SECONDS = 5  # past its time, after which a function that nobody has stopped ends itself
SHOWN_BYTES = 400  # of the last line that a failed algorithm wrote

# These files lie in the scratch folder.
RUN_FILE = "run"  # the pickled run, for a function
STARTED_FILE = "started"  # It appears when a function's clock starts.
PLAN_FILE = "plan"
SECONDS_FILE = "seconds"  # the time that a function took
LOG_FILE = "log"


class Budget(NamedTuple):
    """What an outside function may spend. Either limit may be None."""

    seconds: float | None
    iterations: int | None


class OutsideError(Exception):
    """An outside algorithm failed, overran, or gave no feasible plan."""


def outside_plan(run: Run) -> Plan:
    """Run the outside algorithm, and return its routes as a checked plan with our own figures."""
    instance = run.instance
    allowed = seconds_allowed(run.settings, instance)
    with tempfile.TemporaryDirectory(prefix="mdvrpsd-", ignore_cleanup_errors=True) as scratch_name:
        scratch = Path(scratch_name)
        if "python" in run.settings.parameters:
            _execute(_prepare_function(run, scratch), run.folder, scratch, allowed, START_UP_SECONDS)
            plan = _read_routes(scratch, instance)
            seconds = float((scratch / SECONDS_FILE).read_text())
        else:
            seconds = _execute(_prepare_command(run, scratch), run.folder, scratch, allowed)
            plan = _read_routes(scratch, instance)
    return _checked_and_priced(plan, run, seconds)


def _read_routes(scratch: Path, instance: Instance) -> Plan:
    """Return a plan with the routes that the algorithm wrote, and none of its claims."""
    file = scratch / PLAN_FILE
    if not file.is_file():
        raise OutsideError("it wrote no plan")
    try:
        return Plan(read_plan_file(Source(file), instance).routes, instance=instance.name)
    except InputError as error:
        cause = str(error).replace(f"{scratch}{os.sep}", "")
        raise OutsideError(f"its plan cannot be read: {cause}") from None


def _checked_and_priced(plan: Plan, run: Run, seconds: float) -> Plan:
    """Return the plan with its distance and costs, or raise OutsideError if it is not feasible."""
    instance = run.instance
    model = run.model
    verdict = check_plan(instance, plan, model)
    plan = replace(plan, settings=model.as_dict() | run.settings.as_dict())

    if verdict.feasible and model.on_time:
        violations = list(punctuality_violations(model, punctuality(instance, model, plan)))
    else:
        violations = list(verdict.violations)
    if violations:
        raise OutsideError(f"its plan is not feasible: {violations[0]}")

    expected_cost = verdict.cost
    if model.random:
        risks = assess(instance, model, plan, [plan.policy], None, run.settings.seed)
        expected_cost = risks[plan.policy].expected_cost
    return replace(
        plan,
        distance=verdict.distance,
        cost=verdict.cost,
        expected_cost=expected_cost,
        skipped=plan.left_out(instance),
        search=SearchRecord(seconds, 0),
    )


def _prepare_function(run: Run, scratch: Path) -> list[str]:
    """Write the run to the scratch folder, and return the command that calls its Python function."""
    (scratch / RUN_FILE).write_bytes(pickle.dumps(run))
    statements = [
        "import sys",
        f"sys.path[1:] = {sys.path!r}",  # Wherever this package was found, the other process finds it too.
        f"from {__name__} import call_function",
        f"call_function({str(scratch)!r})",
    ]
    return [sys.executable, "-B", "-c", "; ".join(statements)]


def call_function(scratch_name: str) -> None:
    """Call the function of the run in this scratch folder, and write its plan there. The other process runs this."""
    scratch = Path(scratch_name)
    run: Run = pickle.loads((scratch / RUN_FILE).read_bytes())
    instance = run.instance
    settings = run.settings
    module_name, function_name = settings.parameters["python"].split(":")
    algorithm = getattr(import_module(module_name), function_name)

    # The process that watches this one may itself be killed.
    last_resort = threading.Timer(seconds_allowed(settings, instance) + ORPHAN_SECONDS, os._exit, [1])
    last_resort.daemon = True
    last_resort.start()

    (scratch / STARTED_FILE).touch()
    budget = Budget(settings.time_limit, settings.iterations)
    started = time.perf_counter()
    plan = algorithm(replace(instance, name="instance", model=run.model), run.model, settings.seed, budget)
    (scratch / SECONDS_FILE).write_text(str(time.perf_counter() - started))

    if not isinstance(plan, Plan):
        sys.exit(f"{function_name} returned {type(plan).__name__}, not a Plan")
    routes_alone = Plan(tuple(plan.routes))
    (scratch / PLAN_FILE).write_text(json_text(plan_document(routes_alone)), encoding="utf-8")


def _prepare_command(run: Run, scratch: Path) -> list[str]:
    """Write the instance to the scratch folder, and return the run's command with its placeholders filled in."""
    settings = run.settings
    format_name = settings.parameters["format"]
    extension = "vrp" if format_name in ("vrplib", "lkh") else format_name
    instance_file = scratch / f"instance.{extension}"
    writing.write_instance(replace(run.instance, model=run.model), instance_file, format_name)

    words = list(settings.parameters["command"])
    # Windows would look for ./solver in our own folder, and not in the one in which it is to run.
    words[0] = program_path(words[0], run.folder or Path())
    if not any("{plan}" in word for word in words):
        words += ["{instance}", "{plan}"]
    values = {
        "{instance}": instance_file,
        "{plan}": scratch / PLAN_FILE,
        "{seed}": settings.seed,
        "{time_limit}": settings.time_limit or "",
        "{iterations}": settings.iterations or "",
    }
    for placeholder, value in values.items():
        words = [word.replace(placeholder, str(value)) for word in words]
    return words


def _execute(command: list[str], folder: Path | None, scratch: Path, allowed: float, start_up: float = 0) -> float:
    """Run the command in this folder, and return the seconds that it took.

    Raises OutsideError if it fails, or if it takes more than the seconds `allowed` and those for its `start_up`.
    """
    log = scratch / LOG_FILE
    started = time.perf_counter()
    program = Program(command, folder, log)
    try:
        program.wait(start_up, until=(scratch / STARTED_FILE).exists)
        exit_code = program.wait(allowed)
        seconds = time.perf_counter() - started
    finally:
        program.kill()

    if exit_code is None:
        raise OutsideError(f"it overran, and was stopped after {allowed:.3g} s")
    if exit_code:
        ending = f"signal {-exit_code}" if exit_code < 0 else f"code {exit_code}"
        raise OutsideError(f"it ended with {ending}: {_last_line(log)}")
    return seconds


def _last_line(log: Path) -> str:
    with log.open("rb") as output:
        output.seek(max(log.stat().st_size - SHOWN_BYTES, 0))
        tail = output.read().decode(errors="replace")
    return tail.strip().split("\n")[-1]
