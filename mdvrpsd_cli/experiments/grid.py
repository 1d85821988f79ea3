"""The runs that a config stands for. All of them are validated before any starts."""

import hashlib
import json
import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import Any

from ..model.errors import InputError
from ..model.job.delays import with_delay_options
from ..model.job.instance import Instance
from ..model.limits import MAX_GRID_RUNS
from ..model.options import Model, parse_policy
from ..model.pickups.uncertainty import Uncertainty
from ..search.budget import default_time_limit
from ..search.settings import Settings
from .config import AlgorithmSpec, Config, EvaluationSpec, ModelSpec
from .outside_code import is_outside, outside_settings
from .snapshot import instance_checksum


@dataclass(frozen=True)
class Subject:
    """An instance of an experiment. `catalog_name` is set if it is a public benchmark, unchanged."""

    label: str
    instance: Instance
    catalog_name: str | None = None
    plot: bool = False

    @cached_property
    def checksum(self) -> str:
        return instance_checksum(self.instance)


@dataclass(frozen=True)
class Run:
    """One search with one seed, on one instance under one model, and the evaluation of its plan."""

    subject: Subject
    algorithm_label: str
    model: Model
    settings: Settings
    evaluation: EvaluationSpec | None
    folder: Path | None = None  # the config's, where an outside algorithm is run

    @cached_property
    def instance(self) -> Instance:
        """Return the subject's instance with the model's terms of lateness and overtime."""
        return with_delay_options(self.subject.instance, self.model)

    @property
    def identity(self) -> dict[str, Any]:
        """Return all that the result depends on. No label is part of it, so experiments can share runs."""
        return {
            "instance_checksum": self.subject.checksum,
            "model": self.model.as_dict(),
            "settings": self.settings.as_dict(),
            "evaluation": self.evaluation.model_dump() if self.evaluation else None,
        }

    @cached_property
    def key(self) -> str:
        """Return the name of this run in a store. Any change to how it is made orphans every stored run."""
        identity = json.dumps(self.identity, sort_keys=True)
        return hashlib.sha256(identity.encode()).hexdigest()[:32]

    def __str__(self) -> str:
        return f"{self.subject.label}, {self.algorithm_label}, {self.model}, seed {self.settings.seed}"


@dataclass(frozen=True)
class Experiment:
    """A config, with its instances read and its runs listed."""

    config: Config
    subjects: list[Subject]
    runs: list[Run]


def require_grid_size(config: Config) -> None:
    """Refuse a grid with too many runs, without listing them."""
    model_count = 0
    for spec in config.models:
        model_count += math.prod(len(values) for values in _listed_options(spec).values())

    size = len(config.instances) * len(config.algorithms) * model_count * len(config.seeds)
    if size > MAX_GRID_RUNS:
        raise InputError(f"{config.name}: a grid of {size:,} runs exceeds the limit of {MAX_GRID_RUNS:,}; split it")


def expand_grid(config: Config, subjects: list[Subject], folder: Path = Path()) -> Experiment:
    """List the config's runs on these instances. `folder` is where its outside algorithms are looked for."""
    _require_distinct("instance", [subject.label for subject in subjects], "give each its own 'label'")
    _require_distinct("algorithm", map(_label_of, config.algorithms), "give each its own 'label'")
    _require_distinct("seed", config.seeds, "list it once")
    evaluation = _checked_evaluation(config.evaluate) if config.evaluate else None

    runs = []
    for subject in subjects:
        runs += _runs_on(subject, config, evaluation, folder)
    if config.bound:
        runs += _bounding_runs(runs, config.bound)
    return Experiment(config, subjects, runs)


def _label_of(spec: AlgorithmSpec) -> str:
    return spec.label or spec.python or " ".join(spec.command or ()) or spec.algorithm


def _require_distinct(what: str, values: Iterable[Hashable], remedy: str) -> None:
    seen = set()
    for value in values:
        if value in seen:
            raise InputError(f"the {what} '{value}' appears twice; {remedy}")
        seen.add(value)


def _checked_evaluation(evaluation: EvaluationSpec) -> EvaluationSpec:
    """Return the evaluation with each policy once, under its usual name."""
    policies = list(dict.fromkeys(map(parse_policy, evaluation.recourse)))
    for dispersion in evaluation.dispersion:
        Model().override(dispersion=dispersion)  # This refuses a dispersion that is out of range.
    return evaluation.model_copy(update={"recourse": policies})


def _runs_on(subject: Subject, config: Config, evaluation: EvaluationSpec | None, folder: Path) -> list[Run]:
    """Return a run on this instance for each model, algorithm and seed."""
    instance = subject.instance
    if evaluation and evaluation.observed and instance.observed is None:
        raise InputError(f"{subject.label} has no observed day; drop 'observed' from 'evaluate'")

    runs = []
    for model in _distinct_models(config, instance):
        if evaluation and not model.random:
            raise InputError(
                f"'evaluate' needs random pickups, and {subject.label} has known ones; set 'pickup: random'"
            )
        Uncertainty(instance, model)  # This refuses a spread that is not given.

        for algorithm in config.algorithms:
            label = _label_of(algorithm)
            settings = _settings_for(algorithm, with_delay_options(instance, model), model, folder)
            for seed in config.seeds:
                runs.append(Run(subject, label, model, replace(settings, seed=seed), evaluation, folder.resolve()))
    return runs


def _listed_options(spec: ModelSpec) -> dict[str, list[Any]]:
    """Return the values that this entry of `models` lists, for the options that it names."""
    return {name: values for name, values in spec.model_dump().items() if values}


def _distinct_models(config: Config, instance: Instance) -> list[Model]:
    """Return the instance's model under each combination of the options that the config lists."""
    models = []
    for spec in config.models:
        listed = _listed_options(spec)
        for combination in product(*listed.values()):
            options = dict(zip(listed, combination, strict=True))
            models.append(instance.model.with_options(options))
    return list(dict.fromkeys(models))


def _settings_for(spec: AlgorithmSpec, instance: Instance, model: Model, folder: Path) -> Settings:
    if is_outside(spec):
        return outside_settings(spec, instance, model, folder)
    if spec.format:
        raise InputError("'format' is for a 'command'; drop it")
    options = spec.model_dump(exclude={"label"}, exclude_none=True)
    return Settings(**options).resolved(instance, model)


def _bounding_runs(runs: list[Run], seconds: float) -> list[Run]:
    """Return a run that proves a lower bound for each instance and model among these runs."""
    subjects = {(run.subject.label, run.model): run.subject for run in runs}
    bounding_runs = []
    for (_, model), subject in subjects.items():
        search_seconds = min(default_time_limit(subject.instance.customer_count), seconds)
        settings = Settings(objective="distance", time_limit=search_seconds, bound=seconds)
        bounding_runs.append(Run(subject, "bound", model, settings.resolved(subject.instance, model), None))
    return bounding_runs
