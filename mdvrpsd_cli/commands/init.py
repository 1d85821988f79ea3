from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..folders import bundled_folder
from ..model.errors import InputError

EXTRAS = {"pickups.csv": "glass-pickups.csv", "roads.csv": "glass-roads.csv"}


def init(
    file: Annotated[Path, Argument(metavar="[FILE]", help=".csv, .xlsx or .yaml.")] = Path("stops.csv"),
    extras: Annotated[bool, Option("--extras", help="Also write pickups.csv and roads.csv beside it.")] = False,
    force: Annotated[bool, Option("--force", help="Replace files that exist.")] = False,
) -> None:
    """Write a filled-in example to edit."""
    from ..formats.conversion import format_for, write_instance
    from ..formats.files import read_bytes, require_writable, write_atomically
    from ..formats.instances import read_instance
    from ..report.terminal import say
    from .outputs import require_extension

    file = file / "stops.csv" if file.is_dir() else file
    require_extension(file, (".csv", ".xlsx", ".yaml", ".yml"))
    copies = {file.with_name(name): bundled for name, bundled in EXTRAS.items() if extras}
    require_writable([file, *copies])
    for path in (file, *copies):
        if path.exists() and not force:
            raise InputError(f"{path} exists; choose another name, or replace it with --force")
    examples = bundled_folder("instances")
    write_instance(read_instance(examples / "glass.csv"), file, format_for(file))
    for path, bundled in copies.items():
        write_atomically(path, read_bytes(examples / bundled))
    say(f"Wrote {', '.join(map(str, (file, *copies)))}. Edit it, then: mdvrpsd solve {file} --report report.html")
