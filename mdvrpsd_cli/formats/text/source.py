"""An input, and the one place where its bytes become text."""

import codecs
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from ...model.errors import InputError
from ...model.limits import MAX_FILE_BYTES
from ...notes import Doubt
from .column_choices import ColumnChoices
from .files import read_bytes
from .memory import Grid, as_grid
from .notation import Timekeeping
from .other_formats import refuse_known_binary

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
BINARY = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
BINARY_SIGNS = [chr(code) for code in range(32) if BINARY.match(chr(code))]
WESTERN_SIGNS = "\xa0€£°§²³µ·«»‘’‚“”„–—…´®©™ºª½¼¾×¿¡•"


@dataclass
class Source:
    """`encoding` and `decimal` settle what a file leaves ambiguous. Readers add what they assumed to `notes`."""

    path: Path
    encoding: str | None = None
    decimal: str | None = None
    notes: list[str] = field(default_factory=list)
    grid: Grid | None = None
    choices: ColumnChoices = field(default_factory=ColumnChoices)
    times: Timekeeping = field(default_factory=Timekeeping)
    most_bytes: int = MAX_FILE_BYTES

    @classmethod
    def of(cls, given: Any, name: str, encoding: str | None = None, decimal: str | None = None) -> "Source":
        """A file, or a table in memory that messages call by this name."""
        if isinstance(given, str | PathLike):
            return cls(Path(given), encoding, decimal)
        return cls(Path(name), encoding, decimal, grid=as_grid(given, name))

    def sibling(self, given: Any, name: str) -> "Source":
        """Another input of the same job."""
        other = Source.of(given, name, self.encoding, self.decimal)
        return replace(other, notes=self.notes, choices=self.choices, times=self.times)

    def at(self, line: int) -> str:
        """In memory, rows are numbered from 1 below the header, and go by their own labels."""
        if self.grid is None:
            return f"{self.path}, line {line}"
        return f"{self.path}, row {self.grid.labels[line - 1]}" if line else f"{self.path}, the columns"

    def note(self, message: str) -> None:
        if (text := f"{self.path.name}: {message}") not in self.notes:
            self.notes.append(text)

    def warn(self, message: str) -> None:
        if (doubt := Doubt(message, self.path.name)) not in self.notes:
            self.notes.append(doubt)

    @cached_property
    def content(self) -> bytes:
        return read_bytes(self.path, self.most_bytes)

    @cached_property
    def workbook_kind(self) -> str | None:
        """xlsx, xls or ods."""
        if self.grid is not None or not self.content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return None
        refuse_known_binary(self.path, self.content)
        if not self.content.startswith(b"PK"):
            return "xls"
        return "ods" if b"opendocument.spreadsheet" in self.content[:200] or b"content.xml" in self.content else "xlsx"

    @cached_property
    def text(self) -> str:
        """Decoded, with Unix line ends and no byte-order marks."""
        refuse_known_binary(self.path, self.content)
        encoding = self._encoding()
        try:
            text = self.content.decode(encoding)
        except LookupError:
            raise InputError(f"unknown encoding '{encoding}'; try utf-8, cp1252 or gbk") from None
        except UnicodeError as error:
            line = self.content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{self.at(line)}: not valid {encoding}; name its encoding with --encoding") from None
        text = text.replace("\ufeff", "").rstrip("\x1a\x00")
        if "\r" in text:
            text = re.sub(r"\r+\n|\r", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n").replace("\r", "\n")
        if text[:1000].lstrip().startswith("```"):  # copied from a page with its code fence
            text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
        # Looking for each sign alone is many times faster than the pattern.
        if any(sign in text for sign in BINARY_SIGNS) and (found := BINARY.search(text)):
            raise self._binary(text.count("\n", 0, found.start()) + 1)
        if not text or text.isspace():
            raise InputError(f"{self.path}: the file is empty")
        return text

    def _encoding(self) -> str:
        content = self.content
        for mark, encoding in MARKS:
            if content.startswith(mark):
                return encoding
        even, odd = content[:4000:2], content[1:4000:2]
        if not self.encoding and max(even.count(0), odd.count(0)) > len(even) / 4 + 4 * min(
            even.count(0), odd.count(0)
        ):
            return "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
        if b"\x00" not in content.rstrip(b"\x00") and (content.isascii() or _decoded(content, "utf-8") is not None):
            return "utf-8"
        return self.encoding or self._code_page()

    def _code_page(self) -> str:
        content = self.content
        if found := BINARY.search(content.decode("latin-1")):
            raise self._binary(content.count(b"\n", 0, found.start()) + 1)
        western, chinese = _decoded(content, "cp1252"), _decoded(content, "gb18030")
        looks_western = western is not None and _looks_western(western)
        looks_chinese = chinese is not None and _looks_chinese(chinese)
        if looks_western != looks_chinese:
            self.note(f"read as {'Windows-1252' if looks_western else 'GBK'}; if names look wrong, give --encoding")
            return "cp1252" if looks_western else "gb18030"
        first = next(position for position, byte in enumerate(content) if byte > 127 or byte == 0)
        line = content.count(b"\n", 0, first) + 1
        raise InputError(
            f"{self.at(line)}: the text is not UTF-8 and its encoding is ambiguous; "
            "name it with --encoding (such as cp1252, gbk or shift_jis), or save the file as UTF-8"
        )

    def _binary(self, line: int) -> InputError:
        return InputError(f"{self.at(line)}: binary data, not text; give a text file or an .xlsx workbook")


def _decoded(content: bytes, encoding: str) -> str | None:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError:
        return None


def _looks_western(text: str) -> bool:
    """Accented letters come in short runs inside plain words, and capitals do not follow small letters."""
    for found in re.finditer(r"[^\x00-\x7f]+", text):
        run = found[0]
        before = text[max(found.start() - 1, 0) : found.start()]
        after = text[found.end() : found.end() + 1]
        letters = [sign for sign in run if sign not in WESTERN_SIGNS]
        if len(letters) > 3 or not all(letter.isalpha() for letter in letters):
            return False
        if len(run) > 1 and letters and not (before.isalpha() or after.isalpha()):
            return False
        if any(
            a.islower() and b.isupper() and not b.isascii()
            for a, b in zip(before + run, run[not before :], strict=False)
        ):
            return False
    return True


def _looks_chinese(text: str) -> bool:
    """Most characters are everyday ones (GB 2312's first level) and outside Latin words, and it is not Korean."""
    foreign = re.findall(r"[^\x00-\x7f]", text)
    rows = "".join(foreign).encode("gb2312", "ignore")[::2]
    everyday = sum(row <= 0xA3 or 0xB0 <= row <= 0xD7 for row in rows)
    inside_words = re.findall(r"(?<=[A-Za-z])[^\x00-\x7f](?=[a-z])|(?<=[a-z]{2})[^\x00-\x7f](?![^\x00-\x7f])", text)
    # Korean's code page uses the same bytes, but only the rows up to C8, and Korean has spaces between words.
    could_be_korean = max(rows, default=0) <= 0xC8 and re.search(r"[^\x00-\x7f] [^\x00-\x7f]", text)
    return everyday - len(inside_words) >= 0.7 * len(foreign) and not could_be_korean
