"""Other people's algorithms as a config names them: a Python function, a command, or PyVRP.

This module checks such an entry and takes a fingerprint of its code. Nothing here runs or imports that code.
"""

import ast
import hashlib
import re
import shutil
import sys
from importlib.machinery import PathFinder
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from ..formats import writing
from ..model.errors import InputError
from ..model.job.fields import Feature
from ..model.job.instance import Instance
from ..model.options import Model
from ..search.budget import default_time_limit
from ..search.settings import Settings
from .config import AlgorithmSpec

USER_ALGORITHMS = ("python", "command")  # These run code that the config names, so the user must allow them.
OUTSIDE_ALGORITHMS = (*USER_ALGORITHMS, "pyvrp")
FEATURES_GIVEN_TO_PYVRP = {
    Feature.WINDOWS,
    Feature.DURATIONS,
    Feature.TYPES,
    Feature.COSTS,
    Feature.OPTIONAL,
    Feature.TRIPS,
    Feature.RELEASES,
    Feature.ACCESS,
}

MOST_FILES = 5000  # of one algorithm's code
TOO_LONG_FOR_A_PATH = 200  # characters in an argument of a command
SECONDS_WITHOUT_A_LIMIT = 3600  # beyond our own default, for a run whose budget is in iterations


def is_outside(spec: AlgorithmSpec) -> bool:
    return bool(spec.python or spec.command or spec.algorithm == "pyvrp")


def outside_settings(spec: AlgorithmSpec, instance: Instance, model: Model, folder: Path) -> Settings:
    """Return the settings of an outside algorithm, whose code is looked for from the config's `folder`.

    Their `parameters` say what is run, and hold a fingerprint of its code, so that a change to it makes new runs.
    """
    algorithm = _checked_algorithm(spec)
    asked = Settings(recourse=spec.recourse, time_limit=spec.time_limit, iterations=spec.iterations)
    resolved = asked.resolved(instance, model)

    parameters: dict[str, Any]
    if algorithm == "pyvrp":
        _require_pyvrp_can_solve(instance, model)
        parameters = {"python": f"{__package__}.pyvrp_adapter:solve", "code": _pyvrp_version()}
    elif algorithm == "python":
        assert spec.python is not None
        parameters = {"python": spec.python, "code": _fingerprint(_files_of_function(spec.python, folder))}
    else:
        assert spec.command is not None
        parameters = {
            "command": spec.command,
            "format": _checked_format(spec.format or "yaml", instance),
            "code": _fingerprint(_files_of_command(spec.command, folder)),
        }
    return Settings(
        algorithm=algorithm,
        recourse=resolved.recourse,
        time_limit=resolved.time_limit,
        iterations=resolved.iterations,
        parameters=parameters,
    )


def seconds_allowed(settings: Settings, instance: Instance) -> float:
    """Return the time after which an outside algorithm is stopped. Even one with a budget of iterations must end."""
    if not settings.time_limit:
        return SECONDS_WITHOUT_A_LIMIT + default_time_limit(instance.customer_count)
    # It may overrun by a tenth, and has a little more for starting and for reading the instance.
    return 1.1 * settings.time_limit + 2 + instance.customer_count / 200


def program_path(name: str, folder: Path) -> str:
    """Return a program's path from this folder, or its bare name, which is looked for on the PATH."""
    return name if Path(name).name == name else str(folder.resolve() / name)


def _checked_algorithm(spec: AlgorithmSpec) -> str:
    """Return which of OUTSIDE_ALGORITHMS the entry is, and refuse the keys that do not go with that."""
    if spec.python:
        algorithm = "python"
    elif spec.command:
        algorithm = "command"
    else:
        algorithm = "pyvrp"

    if (spec.python and spec.command) or spec.algorithm not in ("default", algorithm):
        raise InputError("an algorithm has more than one of 'algorithm', 'python' and 'command'; keep one")
    if spec.objective or spec.parameters.model_dump(exclude_none=True) or (spec.format and algorithm != "command"):
        raise InputError(f"'objective', 'parameters' and 'format' are not for a {algorithm} algorithm; drop them")
    return algorithm


def _require_pyvrp_can_solve(instance: Instance, model: Model) -> None:
    """Refuse a job with anything that the adapter does not pass on, as PyVRP would then solve another problem."""
    is_used = {
        "random pickups": model.random,
        "allow_skips": model.allow_skips,
        "on_time": bool(model.on_time),
        "costs an hour": any(vehicle_type.hour_cost for vehicle_type in instance.vehicle_types),
        "closed legs": instance.distances.has_closed_legs,
        f"the return rule {model.return_rule}": model.return_rule != "home" and len(instance.depots) > 1,
    }
    withheld = [str(feature) for feature in instance.extensions if feature not in FEATURES_GIVEN_TO_PYVRP]
    withheld += [name for name in is_used if is_used[name]]
    if withheld:
        raise InputError(f"{instance.name}: pyvrp is not given {' or '.join(withheld)}; change the model, or drop it")


def _pyvrp_version() -> str:
    try:
        return version("pyvrp")
    except PackageNotFoundError:
        raise InputError("PyVRP is not installed; run: pip install 'mdvrpsd[pyvrp]'") from None


def _checked_format(name: str, instance: Instance) -> str:
    """Return the format of this name, unless it would lose part of an instance that has extensions."""
    format_name = writing.format_for(Path("instance"), name)
    losses = writing.losses(instance, format_name)
    if losses and instance.extensions:
        raise InputError(f"{instance.name}: the format {format_name} loses {'; '.join(losses)}; choose yaml")
    return format_name


def _files_of_function(target: str, folder: Path) -> set[Path]:
    """Return the files of a function's whole package or module, and what those import from beside the config."""
    if not re.fullmatch(r"\w+(\.\w+)*:\w+", target):
        raise InputError(f"python is '{target}'; write it as package.module:function")
    top_module = re.split("[.:]", target)[0]
    files = _files_of_module(top_module, [str(folder), *sys.path])
    if not files:
        raise InputError(f"there is no module '{top_module}'; put it beside the config, or install it")
    return _with_local_imports(files, folder)


def _files_of_command(command: list[str], folder: Path) -> set[Path]:
    """Return a command's program, those of its arguments that are files, and what they import from this folder."""
    name, *arguments = command
    program = shutil.which(program_path(name, folder))
    if program is None:
        raise InputError(f"there is no program '{name}'; give its path from the config's folder, as ./{name}")

    paths = [folder / argument for argument in arguments if len(argument) < TOO_LONG_FOR_A_PATH]
    files = {Path(program)} | {path for path in paths if path.is_file()}
    return _with_local_imports(files, folder)


def _files_of_module(name: str, search_path: list[str]) -> set[Path]:
    """Return the code files of a top-level module or package, or none if it is not on the search path."""
    PathFinder.invalidate_caches()
    module = PathFinder.find_spec(name, search_path)
    if module is None:
        return set()

    files = {Path(module.origin)} if module.origin else set()
    for package_folder in module.submodule_search_locations or ():
        files.update(file for file in Path(package_folder).rglob("*") if file.suffix in (".py", ".so", ".pyd"))
    return files


def _with_local_imports(files: set[Path], folder: Path) -> set[Path]:
    """Return these files, and all that they import from this folder, directly or by way of others."""
    known = set(files)
    unread = list(files)
    while unread and len(known) <= MOST_FILES:
        for name in _modules_imported_by(unread.pop()):
            new_files = _files_of_module(name, [str(folder)]) - known
            known |= new_files
            unread.extend(new_files)
    return known


def _modules_imported_by(file: Path) -> set[str]:
    """Return the top-level names that a Python file imports. Any other file imports none."""
    if file.suffix != ".py":
        return set()
    try:
        tree = ast.parse(file.read_bytes())
    except (SyntaxError, ValueError):  # The run will tell of it.
        return set()

    names: set[str] = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            names.add(node.module)
    return {name.partition(".")[0] for name in names}


def _fingerprint(files: set[Path]) -> str:
    """Return a hash of the files' contents that does not depend on their names or on where they lie."""
    if len(files) > MOST_FILES:
        raise InputError(f"an algorithm's code has over {MOST_FILES:,} files; give it a folder of its own")
    digests = sorted(hashlib.sha256(file.read_bytes()).digest() for file in files)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]
