"""Arguments and groups of options that several commands take."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..model.options import POLICIES

if TYPE_CHECKING:
    from ..formats.instances import Reading
    from ..model.instance import Instance
    from ..model.options import Model
    from ..model.plan import Plan

RULES = "home|balanced|nearest"

File = Annotated[str, Argument(metavar="FILE", help="An instance in any format, or a catalog or example name.")]
PlanFile = Annotated[Path, Argument(metavar="PLAN", help="A plan as .json, .csv or .xlsx.")]
Json = Annotated[bool, Option("--json", help="Print only JSON.")]
Seed = Annotated[int, Option(metavar="N", help="The seed of all randomness.")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Seconds, not counting start-up. Default: by size.")]
Iterations = Annotated[int | None, Option(metavar="N", help="A repeatable budget (for AMAVNS, generations).")]
Algorithm = Annotated[str, Option(metavar="default|amavns", help="Our solver, or the paper's.")]
Recourse = Annotated[str | None, Option(metavar="NAME", help=f"{', '.join(POLICIES)}. Default: reoptimise.")]
Scenarios = Annotated[int | None, Option(metavar="N", help="Days to simulate. Default: 20,000, fewer if large.")]
Chance = Annotated[str | None, Option(metavar="exact|normal", help="The exact quantile, or the paper's normal form.")]
Dispersion = Annotated[float | None, Option(metavar="PHI", help="A pickup's variance over its mean; 1 is Poisson.")]
Plot = Annotated[Path | None, Option(metavar="F.png|svg|pdf", help="Draw it.")]
Report = Annotated[Path | None, Option(metavar="F.html", help="Write a self-contained report with driver sheets.")]
Jobs = Annotated[int | None, Option("--jobs", "--workers", metavar="N", help="Runs at once. Default: one a core.")]
Scheduler = Annotated[str | None, Option(metavar="tcp://HOST:PORT", help="Send the runs to this Dask cluster.")]
StoreFolder = Annotated[Path, Option(metavar="FOLDER", help="The run store.")]
TablesFolder = Annotated[Path, Option(metavar="FOLDER", help="Each experiment's tables go in a folder under this.")]
From = Annotated[Path | None, Option("--from", metavar="FOLDER", help="Look here first for benchmark files.")]
InstanceOut = Annotated[Path | None, Option(metavar="F", help="Write it here, by extension. Default: YAML on stdout.")]

DEFAULT_STORE = Path("runs/store")
DEFAULT_TABLES = Path("runs/tables")


@dataclass(frozen=True)
class ModelFlags:
    return_rule: Annotated[
        str | None, Option(metavar=RULES, help="Where routes end. Default: home for Cordeau and VRPLIB, else balanced.")
    ] = None
    pickup: Annotated[str | None, Option(metavar="known|random", help="random reads the file's pickups as means.")] = (
        None
    )
    alpha: Annotated[str | None, Option(metavar="A|mean", help="The least chance that a stop fits. Default: 0.7.")] = (
        None
    )
    chance: Chance = None
    dispersion: Dispersion = None

    def given(self) -> dict[str, Any]:
        return asdict(self)


@dataclass(frozen=True)
class ReadFlags:
    capacity: Annotated[float | None, Option(metavar="Q", help="A vehicle's capacity.")] = None
    distances: Annotated[Path | None, Option(metavar="CSV", help="Road distances: a square, or from/to/distance.")] = (
        None
    )
    history: Annotated[Path | None, Option(metavar="CSV", help="Past pickups (id, date, pickup) to estimate from.")] = (
        None
    )
    max_duration: Annotated[float | None, Option(metavar="MINUTES", help="The longest route, service included.")] = None
    speed: Annotated[float | None, Option(metavar="KM/H", help="Turns distance into minutes.")] = None
    encoding: Annotated[str | None, Option(metavar="NAME", help="For text that is not Unicode: cp1252, gbk…")] = None
    decimal: Annotated[str | None, Option(metavar="point|comma", help="Settles numbers such as 1,234.")] = None

    @property
    def reading(self) -> "Reading":
        from ..formats.instances import Reading

        return Reading(**asdict(self))

    @property
    def changes_the_instance(self) -> bool:
        return any((self.capacity, self.distances, self.history, self.max_duration, self.speed))

    def files(self, *others: Path | str | None) -> list[Path | str | None]:
        return [self.distances, self.history, *others]

    def instance(self, file: str) -> "Instance":
        from ..experiments.catalog import locate
        from ..formats.instances import read_instance
        from ..report.terminal import tell_notes

        instance = read_instance(locate(file), self.reading)
        tell_notes(instance.notes)
        return instance

    def plan(self, file: Path, instance: "Instance") -> "Plan":
        from ..formats.plans import read_plan_file
        from ..report.terminal import tell_notes

        source = self.reading.source(file)
        plan = read_plan_file(source, instance)
        tell_notes(source.notes)
        return plan

    def model(self, instance: "Instance", plan: "Plan") -> "Model":
        """The plan's own options, except that a history given now knows the pickups better."""
        model = plan.model(instance)
        return model.override(dispersion=instance.model.dispersion) if self.history else model


@dataclass(frozen=True)
class AmavnsFlags:
    pop_size: Annotated[int | None, Option(metavar="N", help="AMAVNS: Pop_size.")] = None
    max_gen: Annotated[int | None, Option(metavar="N", help="AMAVNS: Max_gen.")] = None
    stop_num: Annotated[int | None, Option(metavar="N", help="AMAVNS: Stop_num.")] = None
    min_gen: Annotated[int | None, Option(metavar="N", help="AMAVNS: Min_gen.")] = None
    max_sn: Annotated[int | None, Option(metavar="N", help="AMAVNS: Max_Sn.")] = None
    initial_sn: Annotated[int | None, Option(metavar="N", help="AMAVNS: the first Sn.")] = None
    nearest_neighbour_share: Annotated[float | None, Option(metavar="X", help="AMAVNS: of the first population.")] = (
        None
    )
    keep_better_parent: Annotated[bool | None, Option(help="AMAVNS: a worse child yields to its parent.")] = None
    adaptive_search: Annotated[bool | None, Option(help="AMAVNS: let Sn grow.")] = None
    adaptive_acceptance: Annotated[bool | None, Option(help="AMAVNS: accept worse neighbours.")] = None

    def given(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}
