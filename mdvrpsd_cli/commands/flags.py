"""Arguments and groups of options that several commands take. Their names are the Python interface's keywords."""

from dataclasses import dataclass, field, make_dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeAlias

from typer import Argument, Option

from ..formats.keywords import READ_OPTIONS, flag
from ..model import options
from ..model.options import OPTION_NAMES, PLANNING_OPTIONS, POLICIES


def _under(heading: str, metavar: str | None, help: str, *names: str, **more: Any) -> Any:
    return Option(*names, metavar=metavar, help=help, rich_help_panel=heading, **more)


reading, modelling, searching, simulating, running, output, amavns = (
    partial(_under, heading) for heading in ("Input", "Model", "Search", "Simulation", "Runs", "Output", "AMAVNS")
)

File = Annotated[str, Argument(metavar="FILE", help="An instance in any format, or a catalog or example name.")]
PlanFile = Annotated[Path, Argument(metavar="PLAN", help="A plan as .json, .csv, .xlsx or .sol.")]
Json = Annotated[bool, output(None, "Print only JSON.", "--json")]
Algorithm = Annotated[str, searching("default|amavns", "Our solver, or the paper's.")]
Recourse = Annotated[str | None, modelling("NAME", f"{', '.join(POLICIES)}. Default: reoptimise.")]
Scenarios = Annotated[int | None, simulating("N", "Days to simulate. Default: 20,000, fewer if large.")]
Plot = Annotated[Path | None, output("F.png|svg|pdf", "Draw it.")]
Report = Annotated[Path | None, output("F.html", "Write a self-contained report with driver sheets.")]
Jobs = Annotated[int | None, running("N", "Runs at once. Default: one a core.", "--jobs", "--workers")]
Scheduler = Annotated[str | None, running("tcp://HOST:PORT", "Send the runs to this Dask cluster.")]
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


def declared(option: options.Option) -> Any:
    """The annotation of its flag."""
    kind: Any = str if option.kind in (object, dict) else option.kind
    heading = modelling if option.name in OPTION_NAMES else reading
    help = option.help + " Repeatable." * (option.many and option.kind is not Path)
    return Annotated[(list[kind] if option.many else kind) | None, heading(option.metavar, help, flag(option.name))]


def _group(name: str, members: tuple[options.Option, ...]) -> Any:
    return make_dataclass(name, [(own.name, declared(own), field(default=None)) for own in members], bases=(Flags,))


if TYPE_CHECKING:
    ModelFlags: TypeAlias = Any
    ReadFlags: TypeAlias = Any
    SweptFlags: TypeAlias = Any
else:
    SweptFlags = _group("SweptFlags", PLANNING_OPTIONS[3:])  # a sweep takes lists of the others

    ModelFlags, ReadFlags = _group("ModelFlags", PLANNING_OPTIONS), _group("ReadFlags", READ_OPTIONS)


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
