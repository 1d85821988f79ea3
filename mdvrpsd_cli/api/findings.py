"""What experiments and sweeps return."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from ..formats.text.files import require_extension, write_atomically
from ..report.tables import Table
from .inputs import File
from .outputs import PLOT_EXTENSIONS

if TYPE_CHECKING:
    import pandas

    from ..experiments.results import Results


@dataclass(frozen=True)
class Findings:
    """An experiment's results. `printable` has its tables as they were written to `folder`."""

    title: str
    folder: Path
    printable: list[Table] = field(repr=False)
    _results: "Results" = field(repr=False)

    @property
    def tables(self) -> dict[str, "pandas.DataFrame"]:
        """By name, such as "summary"."""
        return {table.name: table.to_frame() for table in self.printable}

    @property
    def runs(self) -> "pandas.DataFrame":
        """A row for each run and policy, with its `plan`."""
        return self._results.frame

    @property
    def problems(self) -> list[str]:
        """The runs that have no checked plan, and why."""
        return self._results.problems


@dataclass(frozen=True)
class Sweep:
    """`recommended` has the cheapest α for each return rule, and `advice` says how clear that is."""

    recommended: dict[str, float | str]
    advice: list[str]
    printable: Table = field(repr=False)
    _results: "Results" = field(repr=False)

    @property
    def table(self) -> "pandas.DataFrame":
        """A row for each return rule and α."""
        return self.printable.to_frame()

    @property
    def runs(self) -> "pandas.DataFrame":
        """A row for each run, with its `plan`."""
        return self._results.frame

    @property
    def problems(self) -> list[str]:
        """The runs that failed; or all, if no α has a feasible plan."""
        results = self._results
        sound = len(results.done) and results.frame["status"].isin(["done", "infeasible"]).all()
        return [] if sound else results.problems

    def write(self, path: File) -> None:
        """Save the table. `path` is a .csv file."""
        require_extension(Path(path), (".csv",))
        write_atomically(Path(path), self.printable.csv())

    def plot(self, path: File) -> None:
        """Draw the costs against α. `path` ends in .png, .svg or .pdf."""
        from ..experiments.publishing import draw_alpha_curves

        require_extension(Path(path), PLOT_EXTENSIONS)
        if len(self._results.done):
            draw_alpha_curves(self._results, Path(path))
