"""The `mdvrpsd` command."""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from .. import __version__
from . import (
    bound,
    catalog,
    check,
    convert,
    derive,
    forecast,
    generate,
    info,
    init,
    replan,
    run,
    sheets,
    simulate,
    solve,
    sweep,
    tables,
)
from .exits import Stdout
from .framework import Command, with_option_groups

app = typer.Typer(
    help="Multi-depot vehicle routing with known deliveries and random pickups.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for module in (
    solve,
    check,
    bound,
    simulate,
    forecast,
    sheets,
    replan,
    sweep,
    init,
    info,
    convert,
    generate,
    derive,
    run,
    tables,
):
    command = getattr(module, module.__name__.rpartition(".")[2])
    app.command(cls=Command)(with_option_groups(command))

instances = typer.Typer(
    help="List or fetch the public benchmark instances.", no_args_is_help=True, rich_markup_mode=None
)
instances.command("list", cls=Command)(catalog.list_instances)
instances.command("fetch", cls=Command)(catalog.fetch)
app.add_typer(instances, name="instances")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"mdvrpsd {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    pass


def main() -> None:
    # No job here gains from BLAS threads, and idle ones spin on the cores that searches need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.stdout = Stdout(sys.stdout)
    # Imports make a great many objects and little garbage; collecting it would slow start-up and exit.
    gc.set_threshold(200_000)
    try:
        app(prog_name="mdvrpsd")
    finally:
        sys.stdout.flush()
        gc.freeze()
