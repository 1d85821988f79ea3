"""Output files that several commands write, checked before the work begins."""

from pathlib import Path
from typing import TYPE_CHECKING

from ..model.errors import InputError

if TYPE_CHECKING:
    from ..model.instance import Instance
    from ..model.plan import Plan

PLOT_EXTENSIONS = (".png", ".svg", ".pdf")
REPORT_EXTENSIONS = (".html", ".htm")


def require_extension(path: Path | None, extensions: tuple[str, ...]) -> None:
    if path is not None and path.suffix.lower() not in extensions:
        raise InputError(f"{path}: unknown kind of file for this option; end its name in {' or '.join(extensions)}")


def plot_plan(path: Path, instance: "Instance", plan: "Plan") -> None:
    from ..report.figures import draw_plans

    title = f"{instance.name}: {len(plan.routes)} routes, distance {plan.total_distance(instance):.2f}"
    draw_plans(path, instance, [(title, plan)])


def deliver_instance(instance: "Instance", out: Path | None, kind: str | None = None) -> None:
    """Write it, saying what its format loses; with no path, print it as YAML."""
    from ..formats.conversion import format_for, losses, write_instance
    from ..formats.yaml_instance import yaml_text
    from ..report.terminal import say_utf8, tell

    if out is None:
        say_utf8(yaml_text(instance))
        return
    kind = format_for(out, kind)
    write_instance(instance, out, kind)
    tell(f"wrote {out}")
    for loss in losses(instance, kind):
        tell(f"lost in {kind}: {loss}")
