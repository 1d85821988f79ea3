from typing import Annotated

from typer import Option

from . import flags


def generate(
    customers: Annotated[int, Option(metavar="N")] = 50,
    depots: Annotated[int, Option(metavar="N")] = 3,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same instance.")] = 1,
    layout: Annotated[str, Option(metavar="scattered|concentrated", help="As Dethloff's SCA and CON.")] = "scattered",
    pickup: Annotated[str, Option(metavar="random|known|none")] = "random",
    stops_per_route: Annotated[
        float, Option(metavar="X", help="Sets the capacity to this many mean deliveries.")
    ] = 8.0,
    max_delivery: Annotated[int, Option(metavar="N", help="Deliveries are uniform from 1 to this.")] = 20,
    vehicles: Annotated[int | None, Option(metavar="N", help="A depot. Default: ample.")] = None,
    capacity: Annotated[float | None, Option(metavar="Q", help="Overrides --stops-per-route.")] = None,
    out: flags.InstanceOut = None,
) -> None:
    """Make a seeded random instance."""
    shape = {name: value for name, value in locals().items() if name != "out"}

    from .. import api
    from .delivery import deliver_instance

    deliver_instance(api.generate(**shape), out)
