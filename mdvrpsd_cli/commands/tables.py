from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

from ..model.errors import InputError
from . import options
from .framework import FAILED


def tables(
    names: Annotated[
        list[str] | None, Argument(metavar="[NAME|CONFIG]...", help="Default: every stored experiment.")
    ] = None,
    store: options.StoreFolder = options.DEFAULT_STORE,
    out: options.TablesFolder = options.DEFAULT_TABLES,
) -> None:
    """Rebuild tables from the run store, checking each plan again.

    An experiment is tabulated as it was last run.
    """
    from ..experiments.config import read_config
    from ..experiments.store import Store
    from ..formats.source import Source
    from .grids import report_tables

    stored = Store(store)
    wanted = [read_config(Source(Path(name))).name if Path(name).is_file() else name for name in names or []]
    if not wanted and not stored.experiment_names():
        raise InputError(f"{store}: no experiment is stored here; use `mdvrpsd run` first, or name the --store")
    if not report_tables([stored.load_experiment(name) for name in wanted or stored.experiment_names()], stored, out):
        raise typer.Exit(FAILED)
