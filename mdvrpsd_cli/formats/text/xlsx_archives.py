"""Opening and saving an .xlsx file with openpyxl, but for two of its habits.

This uses the library's internals, hence the upper bound on its version. It is slow to import, so import this late.
"""

import io
import zipfile
from typing import Any

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse


def open_workbook(content: bytes, data_only: bool) -> Any:
    """Return a read-only workbook whose texts still have all their escapes."""
    reader = _ReaderThatKeepsEscapes(io.BytesIO(content), read_only=True, data_only=data_only)
    reader.read()
    return reader.wb


def saved_workbook(book: Any) -> bytes:
    """Return the file of a workbook that has only cells, without touching any disk."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        _WriterInMemory(book, archive).write_data()
    return content.getvalue()


class _ReaderThatKeepsEscapes(ExcelReader):
    """The library's own reader undoes one escape of shared texts, after which A_x0007_ looks like A and a bell."""

    def read_strings(self) -> None:
        part = self.package.find(SHARED_STRINGS)
        if part is None:
            return
        with self.archive.open(part.PartName[1:]) as markup:
            for _, node in iterparse(markup):
                if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                    self.shared_strings.append(Text.from_tree(node).content)
                    node.clear()


class _WriterInMemory(ExcelWriter):
    """The library's own writer puts each sheet in the temporary folder first, which may be full or closed to us."""

    def write_worksheet(self, worksheet: Any) -> None:
        writer = WorksheetWriter(worksheet, io.BytesIO())
        writer.write()
        self._archive.writestr(worksheet.path[1:], writer.read())
        self.manifest.append(worksheet)
