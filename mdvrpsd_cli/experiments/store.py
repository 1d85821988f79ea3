"""The run store: a folder of JSON files, each written whole or not at all.

It has three shelves, each a folder: `runs` by their keys, `instances` by their checksums, and `experiments` by their
names. A run's file is named after everything that its result depends on, so a stale run is never found. As no file is
ever changed in place, a kill or a second command cannot corrupt the store.
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Literal

from ..formats.text.files import make_folder, write_atomically
from ..formats.versions import require_version, version_for
from ..model.errors import InputError, suggestion
from ..model.options import TIME_OPTIONS, Model
from ..search.settings import Settings
from .config import Config, EvaluationSpec
from .fingerprint import code_fingerprint
from .grid import Experiment, Run, Subject
from .outside_code import OUTSIDE_ALGORITHMS
from .snapshot import instance_from_snapshot, snapshot

Record = dict[str, Any]  # the content of one of the store's files, or a part of it
Shelf = Literal["runs", "instances", "experiments"]

STATUSES = ("done", "infeasible", "failed")


def is_from_other_code(record: Record | None) -> bool:
    """Tell whether a run's record holds a result that other code than this made."""
    return record is not None and record.get("status") != "failed" and record.get("code") != code_fingerprint()


class Store:
    """The runs and experiments that are kept in one folder.

    With `fresh` it shows no run that was there before, and with `same_code` none that other code made.
    """

    def __init__(self, folder: Path, fresh: bool = False, same_code: bool = False) -> None:
        self.folder = folder
        self._fresh = fresh
        self._same_code = same_code
        self._saved_keys: set[str] = set()

    def record(self, run: Run) -> Record | None:
        """Return the run's record, or None if it is absent, damaged or not shown. The run is then performed again."""
        record = self._read("runs", run.key)
        if not record or record.get("status") not in STATUSES:
            return None
        if self._fresh and run.key not in self._saved_keys:
            return None
        if self._same_code and is_from_other_code(record):
            return None
        return record

    def is_finished(self, run: Run) -> bool:
        """Tell whether the run has a result. Finding no feasible plan is one, and failing is not."""
        record = self.record(run)
        return record is not None and record["status"] != "failed"

    def save_run(self, run: Run, outcome: Record) -> None:
        """Keep the run's outcome, unless another command has finished the run meanwhile."""
        if self.is_finished(run):
            return
        self._saved_keys.add(run.key)
        record = {"instance": run.subject.label, "seed": run.settings.seed} | run.identity | outcome
        self._write("runs", run.key, record, _format_version([run.subject], [run]))

    def save_experiment(self, experiment: Experiment) -> None:
        """Keep all that its tables need, so that they can be rebuilt with no config and no instance file."""
        for subject in experiment.subjects:
            instance_record = {"instance": snapshot(subject.instance)}
            self._write("instances", subject.checksum, instance_record, _format_version([subject]))

        record = {
            "config": experiment.config.model_dump(exclude_none=True),
            "instances": [_subject_entry(subject) for subject in experiment.subjects],
            "runs": [_run_entry(run) for run in experiment.runs],
        }
        version = _format_version(experiment.subjects, experiment.runs)
        self._write("experiments", experiment.config.name, record, version)

    def experiment_names(self) -> list[str]:
        return sorted(path.stem for path in (self.folder / "experiments").glob("*.json"))

    def load_experiment(self, name: str) -> Experiment:
        """Rebuild a stored experiment, with its instances and its runs."""
        names = self.experiment_names()
        if name not in names:
            remedy = suggestion(name, names) if names else "run it first"
            raise InputError(f"{self.folder}: no experiment '{name}' is stored; {remedy}")

        try:
            record = self._read("experiments", name) or {}
            subjects = {entry["label"]: self._load_subject(entry) for entry in record["instances"]}
            runs = [_run_from_entry(entry, subjects) for entry in record["runs"]]
            return Experiment(Config(**record["config"]), list(subjects.values()), runs)
        except InputError:  # It is a ValueError too, but says more, as of a store from a later release.
            raise
        except (KeyError, TypeError, ValueError):
            raise InputError(
                f"{self.folder}: the record of '{name}' is damaged; run its config again to mend it"
            ) from None

    def _load_subject(self, entry: Record) -> Subject:
        record = self._read("instances", entry["checksum"]) or {}
        instance = instance_from_snapshot(record["instance"], entry["label"])
        subject = Subject(entry["label"], instance, entry["catalog_name"], entry["plot"])
        if subject.checksum != entry["checksum"]:
            raise ValueError("the stored instance does not match its checksum")
        return subject

    def _read(self, shelf: Shelf, name: str) -> Record | None:
        """Return a file's record, or None if the file is absent or damaged."""
        path = self.folder / shelf / f"{name}.json"
        try:
            record = json.loads(path.read_bytes())
        except (OSError, ValueError):
            return None
        if not isinstance(record, dict):
            return None
        require_version("run store", record.get("format_version"), str(path))
        return record

    def _write(self, shelf: Shelf, name: str, record: Record, version: int) -> None:
        make_folder(self.folder / shelf)
        versioned = {"format_version": version} | record
        write_atomically(self.folder / shelf / f"{name}.json", json.dumps(versioned) + "\n")


def _subject_entry(subject: Subject) -> Record:
    return {
        "label": subject.label,
        "checksum": subject.checksum,
        "catalog_name": subject.catalog_name,
        "plot": subject.plot,
    }


def _run_entry(run: Run) -> Record:
    return {"instance": run.subject.label, "algorithm": run.algorithm_label} | run.identity


def _run_from_entry(entry: Record, subjects: dict[str, Subject]) -> Run:
    return Run(
        subjects[entry["instance"]],
        entry["algorithm"],
        Model(**entry["model"]),
        Settings(**entry["settings"]),
        EvaluationSpec(**entry["evaluation"]) if entry["evaluation"] else None,
    )


def _format_version(subjects: Sequence[Subject], runs: Sequence[Run] = ()) -> int:
    """Return the oldest version of the store's format that holds all of these, so that older releases can read it."""
    versions = [_version_of_options(run) for run in runs]
    models_need_version_2 = any(run.model.allow_skips or run.model.own_spread for run in runs)
    for subject in subjects:
        instance = subject.instance
        stored_fields = [field for field in instance.used_fields if field.is_planned_with]
        versions.append(version_for(instance, stored_fields, instance.dimensions, models_need_version_2))
    return max(versions)


def _version_of_options(run: Run) -> int:
    if run.model.delay_options:
        return 4
    uses_time_options = not run.model.as_dict().keys().isdisjoint([*TIME_OPTIONS, "timely_rules"])
    return 3 if run.settings.algorithm in OUTSIDE_ALGORITHMS or run.settings.bound or uses_time_options else 1
