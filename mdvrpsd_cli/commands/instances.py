from typing import Annotated

from typer import Argument

from . import options

Names = Annotated[list[str] | None, Argument(metavar="[NAME]...", help="Instances, or cordeau, dethloff or poisson.")]


def list_instances(names: Names = None, folder: options.From = None, as_json: options.Json = False) -> None:
    """Show the catalog, and where each file is on this machine."""
    from ..experiments.catalog import catalog, entries_named, find
    from ..formats.plan_json import json_text
    from ..report.tables import Table
    from ..report.terminal import say_utf8, show

    found = {entry: find(entry, folder) for entry in entries_named(names or catalog())}
    if as_json:
        rows = [
            vars(entry) | {"best_known": entry.best_known, "path": path and str(path)} for entry, path in found.items()
        ]
        say_utf8(json_text({"format_version": 1, "instances": rows}))
        return
    rows = [
        {"name": entry.name, "set": entry.collection, "best known": entry.published, "file": str(path or "missing")}
        for entry, path in found.items()
    ]
    show(Table("catalog", "Benchmark instances", rows))


def fetch(names: Names = None, folder: options.From = None) -> None:
    """Put verified copies in the user's cache, downloading those not found.

    With no name: all that are at hand or have a public address.
    """
    from ..experiments.catalog import MissingBenchmarksError, catalog, entries_named, find, keep_in_cache, obtain
    from ..report.terminal import say, tell_notes

    entries = (
        entries_named(names) if names else [entry for entry in catalog().values() if entry.url or find(entry, folder)]
    )
    if not names and len(entries) < len(catalog()):
        tell_notes([f"{len(catalog()) - len(entries)} instances have no public address; supply them with --from"])
    missing = None
    try:
        obtain(entries, folder)
    except MissingBenchmarksError as error:
        missing = error
    for entry in entries:
        if path := find(entry, folder):
            say(f"{entry.name}: {keep_in_cache(entry, path)}")
    if missing:
        raise missing
