"""Arguments and groups of options that several commands take. Their names are the Python interface's keywords."""

from dataclasses import dataclass, make_dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..formats.keywords import READ_OPTIONS, flag
from ..keywords import CLUSTER_OPTIONS, SEARCH_OPTIONS
from ..model import options
from ..model.options import MODEL_OPTIONS, PLANNING_OPTIONS


def _under(heading: str, metavar: str | None, help: str, *names: str, **more: Any) -> Any:
    return Option(*names, metavar=metavar, help=help, rich_help_panel=heading, **more)


reading, modelling, searching, simulating, running, output, amavns = (
    partial(_under, heading) for heading in ("Input", "Model", "Search", "Simulation", "Runs", "Output", "AMAVNS")
)

File = Annotated[str, Argument(metavar="FILE", help="An instance in any format, or a catalog or example name.")]
PlanFile = Annotated[Path, Argument(metavar="PLAN", help="A plan as .json, .csv, .xlsx or .sol.")]
Json = Annotated[bool, output(None, "Print only JSON.", "--json")]
Scenarios = Annotated[int | None, simulating("N", "Days to simulate. Default: 20,000, fewer if large.")]
Plot = Annotated[Path | None, output("F.png|svg|pdf", "Draw it.")]
Report = Annotated[Path | None, output("F.html", "Write a self-contained report with driver sheets.")]
StoreFolder = Annotated[Path, running("FOLDER", "The run store.")]
TablesFolder = Annotated[Path, output("FOLDER", "Each experiment's tables go in a folder under this.")]
From = Annotated[Path | None, reading("FOLDER", "Look here first for benchmark files.", "--from")]
InstanceOut = Annotated[Path | None, output("F", "Write it here, by extension. Default: YAML on stdout.")]

DEFAULT_STORE = Path("runs/store")
DEFAULT_TABLES = Path("runs/tables")


class Flags:
    def given(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if value is not None}

    def files(self, *others: Any) -> list[Any]:
        """Those that the command reads, so that no output replaces one."""
        values = [item for value in vars(self).values() for item in (value if isinstance(value, list) else [value])]
        return [*(value for value in values if isinstance(value, Path)), *others]


def _declared(option: options.Option, heading: Any) -> Any:
    """The annotation of its flag."""
    kind: Any = str if option.kind in (object, dict) else option.kind
    heading = modelling if option in MODEL_OPTIONS else heading
    help = option.help + " Repeatable." * (option.many and option.kind is not Path)
    declaration = heading(option.metavar, help, *option.flags or [flag(option.name)])
    return Annotated[(list[kind] if option.many else kind) | None, declaration]


def group(heading: Any, *members: options.Option) -> Any:
    """A parameter of this class stands for all of these flags."""
    # Among the options of reading, False too means "not given".
    own = [(one.name, _declared(one, heading), None if one in READ_OPTIONS else one.default) for one in members]
    return make_dataclass("Group", own, bases=(Flags,))


ModelFlags: Any = group(modelling, *PLANNING_OPTIONS)
ReadFlags: Any = group(reading, *READ_OPTIONS)
SearchFlags: Any = group(searching, *SEARCH_OPTIONS)
ClusterFlags: Any = group(running, *CLUSTER_OPTIONS)


@dataclass(frozen=True)
class AmavnsFlags(Flags):
    pop_size: Annotated[int | None, amavns("N", "Pop_size.")] = None
    max_gen: Annotated[int | None, amavns("N", "Max_gen.")] = None
    stop_num: Annotated[int | None, amavns("N", "Stop_num.")] = None
    min_gen: Annotated[int | None, amavns("N", "Min_gen.")] = None
    max_sn: Annotated[int | None, amavns("N", "Max_Sn.")] = None
    initial_sn: Annotated[int | None, amavns("N", "The first Sn.")] = None
    nearest_neighbour_share: Annotated[float | None, amavns("X", "Of the first population.")] = None
    keep_better_parent: Annotated[bool | None, amavns(None, "A worse child yields to its parent.")] = None
    adaptive_search: Annotated[bool | None, amavns(None, "Let Sn grow.")] = None
    adaptive_acceptance: Annotated[bool | None, amavns(None, "Accept worse neighbours.")] = None
    literal: Annotated[bool | None, amavns(None, "The paper's text, without our departures.", "--literal")] = None
