from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..model.errors import InputError
from . import options
from .options import ModelFlags, ReadFlags
from .outputs import deliver_instance, require_extension


def convert(
    file: options.File,
    model_flags: ModelFlags,
    read_flags: ReadFlags,
    target: Annotated[Path | None, Argument(metavar="[OUT]", help=".yaml, .csv, .xlsx, .vrp or .cordeau.")] = None,
    out: options.InstanceOut = None,
    to: Annotated[
        str | None, Option(metavar="FORMAT", help="yaml, csv, xlsx, vrplib or cordeau, whatever the name.")
    ] = None,
    distances_out: Annotated[Path | None, Option(metavar="F.csv", help="Also save the distances as a square.")] = None,
) -> None:
    """Write an instance in another format, and say what that loses."""
    from ..formats.files import require_writable, write_atomically
    from ..formats.road_matrix import road_matrix_rows
    from ..formats.sheets import csv_bytes
    from ..model.limits import require_places

    if (target and out) or (to and not (target or out)):
        raise InputError("name one file to write, as in `mdvrpsd convert stops.csv stops.yaml`")
    require_extension(distances_out, (".csv",))
    require_writable([target or out, distances_out], read_flags.files(file))
    instance = read_flags.instance(file)
    if distances_out:
        require_places(len(instance.ids), str(distances_out), matrix=True)
    deliver_instance(replace(instance, model=instance.model.override(**model_flags.given())), target or out, to)
    if distances_out:
        write_atomically(distances_out, csv_bytes(road_matrix_rows(instance)))
