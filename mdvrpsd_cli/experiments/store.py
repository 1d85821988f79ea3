"""The run store: a folder of JSON files, each written whole or not at all.

A run's file is named after everything its result depends on, so a stale run is never found. As no file is
ever changed in place, a kill or a second command cannot corrupt the store.
"""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..formats.text.files import make_folder, write_atomically
from ..formats.versions import require_version, version_for
from ..model.errors import InputError, suggestion
from ..model.options import TIME_OPTIONS, Model
from ..search.settings import Settings
from .config import Config, EvaluationSpec
from .fingerprint import code_fingerprint
from .grid import Experiment, Run, Subject
from .outside_code import OUTSIDE
from .snapshot import restored, snapshot

Stored = dict[str, Any]


def _version(subjects: Sequence[Subject], runs: Sequence[Run] = ()) -> int:
    newer = [run.model.allow_skips or run.model.own_spread for run in runs]
    if any(
        run.settings.algorithm in OUTSIDE
        or run.settings.bound
        or run.model.as_dict().keys() & {*TIME_OPTIONS, "timely_rules"}
        for run in runs
    ):
        return 3
    return max(
        version_for(job, (own for own in job.used_fields if own.is_planned_with), job.dimensions, *newer)
        for job in (subject.instance for subject in subjects)
    )


def is_from_other_code(record: Stored | None) -> bool:
    return record is not None and record.get("status") != "failed" and record.get("code") != code_fingerprint()


class Store:
    """With `fresh` it shows no run that was there before, and with `same_code` none that other code made."""

    def __init__(self, folder: Path, fresh: bool = False, same_code: bool = False) -> None:
        self.folder, self._fresh, self._same_code = folder, fresh, same_code
        self._saved: set[str] = set()

    def record(self, run: Run) -> Stored | None:
        """None if it was never stored or its file is damaged; either way it is run again."""
        found = self._read("runs", run.key)
        if not found or (self._fresh and run.key not in self._saved) or (self._same_code and is_from_other_code(found)):
            return None
        return found if found.get("status") in ("done", "infeasible", "failed") else None

    def is_finished(self, run: Run) -> bool:
        record = self.record(run)
        return record is not None and record["status"] != "failed"

    def save_run(self, run: Run, outcome: Stored) -> None:
        if not self.is_finished(run):
            self._saved.add(run.key)
            self._write(
                "runs",
                run.key,
                {"instance": run.subject.label, "seed": run.settings.seed} | run.identity | outcome,
                _version([run.subject], [run]),
            )

    def save_experiment(self, experiment: Experiment) -> None:
        """Keep all that its tables need, so that they can be rebuilt with no config and no instance file."""
        for subject in experiment.subjects:
            self._write("instances", subject.checksum, {"instance": snapshot(subject.instance)}, _version([subject]))
        kept = ("label", "checksum", "catalog_name", "plot")
        subjects = [{name: getattr(subject, name) for name in kept} for subject in experiment.subjects]
        runs = [
            {"instance": run.subject.label, "algorithm": run.algorithm_label} | run.identity for run in experiment.runs
        ]
        self._write(
            "experiments",
            experiment.config.name,
            {"config": experiment.config.model_dump(exclude_none=True), "instances": subjects, "runs": runs},
            _version(experiment.subjects, experiment.runs),
        )

    def experiment_names(self) -> list[str]:
        return sorted(path.stem for path in (self.folder / "experiments").glob("*.json"))

    def load_experiment(self, name: str) -> Experiment:
        if name not in (names := self.experiment_names()):
            remedy = suggestion(name, names) if names else "run it first"
            raise InputError(f"{self.folder}: no experiment '{name}' is stored; {remedy}")
        try:
            document = self._read("experiments", name) or {}
            subjects = {entry["label"]: self._subject(entry) for entry in document["instances"]}
            runs = [
                Run(
                    subjects[run["instance"]],
                    run["algorithm"],
                    Model(**run["model"]),
                    Settings(**run["settings"]),
                    run["evaluation"] and EvaluationSpec(**run["evaluation"]),
                )
                for run in document["runs"]
            ]
            return Experiment(Config(**document["config"]), list(subjects.values()), runs)
        except InputError:
            raise
        except (KeyError, TypeError, ValueError):
            raise InputError(
                f"{self.folder}: the record of '{name}' is damaged; run its config again to mend it"
            ) from None

    def _subject(self, entry: Stored) -> Subject:
        instance = restored((self._read("instances", entry["checksum"]) or {})["instance"], entry["label"])
        subject = Subject(entry["label"], instance, entry["catalog_name"], entry["plot"])
        if subject.checksum != entry["checksum"]:
            raise ValueError
        return subject

    def _read(self, kind: str, name: str) -> Stored | None:
        path = self.folder / kind / f"{name}.json"
        try:
            document = json.loads(path.read_bytes())
        except (OSError, ValueError):
            return None
        if not isinstance(document, dict):
            return None
        require_version("run store", document.get("format_version"), str(path))
        return document

    def _write(self, kind: str, name: str, document: Stored, version: int) -> None:
        make_folder(self.folder / kind)
        versioned = {"format_version": version} | document
        write_atomically(self.folder / kind / f"{name}.json", json.dumps(versioned) + "\n")
