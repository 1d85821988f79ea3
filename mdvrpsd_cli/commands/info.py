from ..model.options import Model
from . import flags
from .flags import ReadFlags

SHOWN_PLACES = 12


def info(file: flags.File, read_flags: ReadFlags, as_json: flags.Json = False) -> None:
    """Show how a file was read."""
    from .. import api
    from ..report.tables import Table
    from ..report.terminal import say, show
    from .delivery import say_json

    facts = api.describe(file, **read_flags.given())
    if as_json:
        say_json(facts)
        return
    model, rows, _ = Model(**facts.pop("settings")), facts.pop("places"), facts.pop("notes")
    del facts["warnings"]
    facts["vehicles"] = ", ".join(
        f"{'no limit' if n is None else n} at {depot}" for depot, n in facts["vehicles"].items()
    )
    fleet, facts["dimensions"] = facts.pop("fleet"), ", ".join(facts["dimensions"]) or None
    for name, value in facts.items():
        if value is not None and value is not False:
            say(f"{name.replace('_', ' ')}: {format(value, '.10g') if isinstance(value, float) else value}")
    say(f"model: {model}", "")
    show(Table("fleet", "Fleet", fleet))
    shown = [
        {
            name: format(value, ".10g") if isinstance(value, float) else value
            for name, value in row.items()
            if name != "details"
        }
        for row in rows[: facts["depots"] + SHOWN_PLACES]
    ]
    show(Table("places", "Places" if len(shown) == len(rows) else "The first places (--json lists all)", shown))
