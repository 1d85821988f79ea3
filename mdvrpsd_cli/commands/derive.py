from typing import Annotated

from typer import Option

from . import options
from .options import ReadFlags
from .outputs import deliver_instance


def derive(
    file: options.File,
    read_flags: ReadFlags,
    pickup_mean: Annotated[
        float | None,
        Option(metavar="M", help="Make pickups random with this mean; the split ones become the observed day."),
    ] = None,
    out: options.InstanceOut = None,
) -> None:
    """Split a Cordeau file's demands into deliveries and pickups, as the paper does."""
    from ..formats.files import require_writable
    from ..model import synthesis

    require_writable([out], read_flags.files(file))
    deliver_instance(synthesis.derive(read_flags.instance(file), pickup_mean), out)
