"""From configs to experiments, with their instances read and their benchmark files found."""

import json
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..catalog.benchmarks import MissingBenchmarksError, obtain
from ..formats.text.source import Source
from ..model.errors import InputError
from ..model.values import plain
from ..notes import tell_notes
from . import variations
from .config import config_path, read_config
from .grid import Experiment, benchmarks_needed, expand, load_subject, require_grid_size


def load_experiments(
    given: Iterable[Any], benchmarks: Path | None, quick: bool, demo: bool, encoding: str | None
) -> list[Experiment]:
    """Each is a file, the name of a bundled config, or a dict."""
    configs = []
    for source in {source.path: source for source in _sources(given, encoding)}.values():
        config = read_config(source)
        tell_notes(source.notes)
        require_grid_size(config)
        config = variations.demo(config) if demo else config
        configs.append((source.path, variations.quick(config) if quick else config))
    if len({config.name.casefold() for _, config in configs}) < len(configs):
        raise InputError("two of the configs have the same 'name', and would share their tables; rename one")
    needed = {benchmark: None for path, config in configs for benchmark in benchmarks_needed(config, path.parent)}
    try:
        obtain(list(needed), benchmarks := Path(benchmarks) if benchmarks else None)
    except MissingBenchmarksError as error:
        raise InputError(
            f"{error}\nWithout them, `make demo-tables` (or --demo) runs on generated instances."
        ) from None
    experiments = []
    for path, config in configs:
        try:
            subjects = [load_subject(spec, path.parent, benchmarks) for spec in config.instances]
            experiments.append(expand(config, subjects, path.parent))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        tell_notes(note for subject in subjects for note in subject.instance.notes)
    return experiments


def _sources(given: Iterable[Any], encoding: str | None) -> Iterable[Source]:
    for number, config in enumerate(given, 1):
        if isinstance(config, Mapping):
            source = Source(Path(f"config-{number}"))
            source.content = json.dumps(config, ensure_ascii=False, indent=1, default=_as_json).encode()
            yield source
        else:
            yield Source(config_path(Path(config)), encoding)


def _as_json(value: Any) -> Any:
    if hasattr(value, "columns"):
        raise InputError("a config names files, not tables; save this one with `write_instance`, or use `sweep`")
    if isinstance(value, range) or getattr(value, "ndim", 0) > 0:
        return list(value)
    return plain(value) if hasattr(value, "dtype") else str(value)
