"""A table of results, in Markdown, CSV and LaTeX."""

import re
from dataclasses import dataclass
from numbers import Real
from typing import Any

from ..formats.text.sheets import csv_bytes
from .wording import one_line

LATEX = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\ a bracket or a star would be read as its argument
    "]": "{]}",
    "*": "{*}",
    "α": r"$\alpha$",
    "φ": r"$\varphi$",
    "≈": r"$\approx$",
    "×": r"$\times$",
}


@dataclass(frozen=True)
class Table:
    """Rows by heading. A heading that a row lacks is an empty cell."""

    name: str
    caption: str
    rows: list[dict[str, Any]]

    @property
    def headings(self) -> list[str]:
        return list(dict.fromkeys(heading for row in sorted(self.rows, key=len, reverse=True) for heading in row))

    @property
    def numeric(self) -> list[bool]:
        return [any(isinstance(row.get(heading), Real) for row in self.rows) for heading in self.headings]

    def cells(self) -> list[list[str]]:
        """Rounded, for reading."""
        headings = self.headings
        return [[_rounded(row.get(heading)) for heading in headings] for row in self.rows]

    def to_frame(self) -> Any:
        import pandas

        return pandas.DataFrame(self.rows, columns=self.headings)

    def csv(self) -> bytes:
        headings = self.headings
        return csv_bytes(
            [headings, *([row.get(heading) for heading in headings] for row in self.rows)], for_excel=False
        )

    def markdown(self) -> str:
        from tabulate import tabulate

        rows = [[markdown_text(cell) for cell in row] for row in self.cells()]
        alignment = ["right" if numeric else "left" for numeric in self.numeric]
        return str(tabulate(rows, self.headings, "pipe", disable_numparse=True, colalign=alignment))

    def latex(self) -> str:
        """A `tabular` that needs no package."""
        header, *body = (" & ".join(map(latex_text, row)) + r" \\" for row in (self.headings, *self.cells()))
        alignment = "".join("r" if numeric else "l" for numeric in self.numeric)
        lines = [f"% {self.caption}", rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *body]
        return "\n".join([*lines, r"\hline", r"\end{tabular}", ""])


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*_\[\]|$~&<>]", lambda found: "\\" + found[0], one_line(text))


def latex_text(text: str) -> str:
    return "".join(LATEX.get(sign, sign) for sign in one_line(text))


def _rounded(cell: Any) -> str:
    if isinstance(cell, float):
        return "" if cell != cell else f"{round(cell, 2) + 0.0:.2f}"
    return "" if cell is None else str(cell)
