"""Printing: results to stdout, everything else to stderr, and never as markup."""

import sys

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from ..notes import printable
from .tables import Table
from .wording import one_line


def say(*lines: str) -> None:
    for line in lines:
        print(printable(line))


def say_utf8(text: str) -> None:
    """JSON and YAML are UTF-8, whatever the terminal's encoding."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())


def show(table: Table) -> None:
    """Folded to fit a terminal where it can be; a row a line otherwise, so that it can be searched."""
    if not table.rows:
        return
    headings, cells = table.headings, [[one_line(cell) for cell in row] for row in table.cells()]
    console = Console(highlight=False)
    if not sys.stdout.isatty() or len(cells) > 200 or console.width < 8 * len(headings):
        _show_plainly(table, [headings, *cells])
        return
    drawn = RichTable(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for position, (heading, numeric) in enumerate(zip(headings, table.numeric, strict=True)):
        longest_word = max(len(word) for row in (headings, *cells) for word in (*row[position].split(), ""))
        drawn.add_column(
            Text(heading), justify="right" if numeric else "left", overflow="fold", min_width=min(longest_word, 12)
        )
    for row in cells:
        drawn.add_row(*map(Text, row))
    console.print(Text(table.caption, style="bold"), drawn, "", crop=False, sep="\n")


def _show_plainly(table: Table, rows: list[list[str]]) -> None:
    from rich.cells import cell_len

    widths, numeric = [max(map(cell_len, column)) for column in zip(*rows, strict=True)], table.numeric

    def padded(cell: str, column: int) -> str:
        gap = " " * (widths[column] - cell_len(cell))
        return gap + cell if numeric[column] else cell + gap

    say(table.caption, *("  ".join(padded(cell, at) for at, cell in enumerate(row)).rstrip() for row in rows), "")
