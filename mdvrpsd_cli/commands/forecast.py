from pathlib import Path
from typing import Annotated

from . import flags
from .flags import ReadFlags


def forecast(
    file: flags.File,
    read_flags: ReadFlags,
    out: Annotated[Path | None, flags.output("F", "Save the table as .csv, or the job as .yaml or .xlsx.")] = None,
    plot: Annotated[Path | None, flags.output("F.png|svg|pdf", "Draw its accuracy on past days.")] = None,
    as_json: flags.Json = False,
) -> None:
    """Forecast a day's pickups from --history."""
    from .. import api
    from ..report.forecasts import forecast_table
    from ..report.terminal import say, show
    from .delivery import require_outputs, say_json

    require_outputs(read_flags.files(file), out, plot=plot)
    found = api.forecast(file, **read_flags.given())
    if out:
        found.write(out)
    if plot:
        found.plot(plot)
    if as_json:
        say_json(found.as_dict())
    else:
        show(forecast_table(found.instance))
        say(*found.findings)
