"""Arguments and groups of options that several commands take. Their names are the Python interface's keywords."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from ..model.options import POLICIES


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
Chance = Annotated[str | None, modelling("exact|normal", "The exact quantile, or the paper's normal form.")]
Dispersion = Annotated[float | None, modelling("PHI", "A pickup's variance over its mean; 1 is Poisson.")]
AllowSkips = Annotated[bool | None, modelling(None, "Serve as many as can be, and list the rest.", "--allow-skips")]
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


@dataclass(frozen=True)
class ModelFlags(Flags):
    return_rule: Annotated[
        str | None,
        modelling("home|balanced|nearest", "Where routes end. Default: home for Cordeau and VRPLIB, else balanced."),
    ] = None
    pickup: Annotated[str | None, modelling("known|random", "random reads the file's pickups as means.")] = None
    alpha: Annotated[str | None, modelling("A|mean", "The least chance that a stop fits. Default: 0.7.")] = None
    chance: Chance = None
    dispersion: Dispersion = None
    allow_skips: AllowSkips = None


@dataclass(frozen=True)
class ReadFlags(Flags):
    column: Annotated[list[str] | None, reading("FIELD=HEADER", "Say what a column is, in any table. Repeatable.")] = (
        None
    )
    depot: Annotated[list[str] | None, reading("ID|LAT,LON|X,Y", "A depot. Repeatable.")] = None
    depots: Annotated[Path | None, reading("FILE", "A table of the depots.")] = None
    vehicles: Annotated[int | None, reading("N", "The fleet of each depot.")] = None
    capacity: Annotated[float | None, reading("Q", "A vehicle's capacity.")] = None
    fleet: Annotated[Path | None, reading("FILE", "Vehicle types: vehicle, depot, count, capacity, costs, shift.")] = (
        None
    )
    fixed_cost: Annotated[float | None, reading("COST", "Of each vehicle that leaves.")] = None
    merge_orders: Annotated[bool | None, reading(None, "Add up the rows that repeat an id.", "--merge-orders")] = None
    default_delivery: Annotated[float | None, reading("Q", "The delivery where a row gives none.")] = None
    distances: Annotated[
        Path | None, reading("FILE", "Road distances: a square, from/to rows, or a router's JSON.")
    ] = None
    distance_unit: Annotated[str | None, reading("m|km|mi", "What the matrix is in.")] = None
    durations: Annotated[Path | None, reading("FILE", "Travel times, in any form that --distances takes.")] = None
    duration_unit: Annotated[str | None, reading("s|min|h", "What they are in. Default: min.")] = None
    missing_legs: Annotated[str | None, reading("closed|mirrored", "What an absent from/to row means.")] = None
    metric: Annotated[str | None, reading("NAME", "Of x and y: euclidean, rounded, ceiling, or truncated to 0.1.")] = (
        None
    )
    history: Annotated[
        list[Path] | None, reading("FILE...", "Past pickups to estimate from: a row a visit, or a column a date.")
    ] = None
    spread: Annotated[str | None, modelling("own|common", "A deviation for each customer, or one dispersion.")] = None
    pickup_cv: Annotated[float | None, modelling("X", "Each pickup's standard deviation over its mean.")] = None
    day_effect: Annotated[float | None, modelling("C", "How much whole days vary, such as 0.2.")] = None
    max_duration: Annotated[float | None, reading("MINUTES", "The longest route, service included.")] = None
    speed: Annotated[float | None, reading("KM/H", "Turns distance into minutes.")] = None
    encoding: Annotated[str | None, reading("NAME", "For text that is not Unicode: cp1252, gbk…")] = None
    decimal: Annotated[str | None, reading("point|comma", "Settles numbers such as 1,234.")] = None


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
