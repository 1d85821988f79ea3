from typing import Any

from . import options
from .options import ReadFlags

SHOWN_PLACES = 12


def info(file: options.File, read_flags: ReadFlags, as_json: options.Json = False) -> None:
    """Show how a file was read."""
    from ..experiments.catalog import locate
    from ..formats.instances import detect_format
    from ..formats.places import place_rows
    from ..formats.plan_json import json_text
    from ..report.summaries import instance_facts
    from ..report.tables import Table
    from ..report.terminal import say, say_utf8, show

    instance = read_flags.instance(file)
    path = locate(file)
    facts: dict[str, Any] = {
        "format": detect_format(read_flags.reading.source(path)) if path.is_file() else None
    } | instance_facts(instance)
    rows = place_rows(instance)
    if as_json:
        extras = {"settings": instance.model.as_dict(), "notes": list(instance.notes), "places": rows}
        say_utf8(json_text({"format_version": 1} | facts | extras))
        return
    facts["vehicles"] = ", ".join(
        f"{'no limit' if n is None else n} at {depot}" for depot, n in facts["vehicles"].items()
    )
    for name, value in facts.items():
        if value is not None and value is not False:
            say(f"{name.replace('_', ' ')}: {format(value, '.10g') if isinstance(value, float) else value}")
    say(f"model: {instance.model}", "")
    shown = [
        {name: format(value, ".10g") if isinstance(value, float) else value for name, value in row.items()}
        for row in rows[: len(instance.vehicles) + SHOWN_PLACES]
    ]
    show(Table("places", "Places" if len(shown) == len(rows) else "The first places (--json lists all)", shown))
