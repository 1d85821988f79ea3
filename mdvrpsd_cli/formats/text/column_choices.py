"""`--column FIELD=HEADER`: the user's word on what a header means."""

from collections.abc import Collection, Mapping
from typing import Any

from ...model.errors import InputError, suggestion
from .spellings import BRACKETS, LIKELY, SPELLINGS, split_header, split_measure
from .units import plain_word

FIELDS = tuple(SPELLINGS | LIKELY)
MOST_CHOICES = 100


class ColumnChoices:
    """One job's choices. An empty header says that no column is that field, and a number counts columns from 1."""

    def __init__(self, given: Any = None, ignored: Collection[str] = ()) -> None:
        self.ignored = ignored
        self.pairs = [_checked(*pair) for pair in _pairs(given)]
        self._used: set[tuple[str, str]] = set()
        self._headers_seen: dict[str, None] = {}
        for flag, count in (("--column", len(self.pairs)), ("--ignore", len(ignored))):
            if count > MOST_CHOICES:
                raise InputError(f"{flag} is given {count} times, over the limit of {MOST_CHOICES}")

    def ignored_in(self, header: list[str]) -> set[int | None]:
        return {_position(title, header) for title in self.ignored}

    def rules_out(self, field: str) -> bool:
        return any(not title and name in (field, split_measure(field)[0]) for name, title in self.pairs)

    def within(self, header: list[str], fields: Collection[str]) -> dict[str, int | None]:
        """The position of each chosen field that this header has."""
        found: dict[str, int | None] = {}
        for name, title in self.pairs:
            at = _position(title, header)
            if split_measure(name)[0] in fields and (at is not None or not title):
                found.setdefault(name, at)
        return found

    def unit(self, name: str, header: list[str], at: int) -> str:
        titles = [title for field, title in self.pairs if field == name and _position(title, header) == at]
        return split_header(titles[0])[1] or split_header(header[at])[1]

    def mark_used(self, header: list[str], fields: Collection[str]) -> None:
        self._headers_seen |= dict.fromkeys(filter(None, header))
        chosen = self.within(header, fields)
        self._used |= {("", title) for title in self.ignored if _position(title, header) is not None}
        self._used |= {(name, title) for name, title in self.pairs if chosen.get(name, -1) == _position(title, header)}

    def unused(self) -> list[str]:
        def remedy(title: str) -> str:
            return suggestion(title, self._headers_seen or ["none"])

        return [
            f"--column {name}={title}: no table that can have {name} has such a column; {remedy(title)}"
            if name
            else f"--ignore {title}: no table has such a column; {remedy(title)}"
            for name, title in (*self.pairs, *(("", title) for title in self.ignored))
            if title and (name, title) not in self._used
        ]


def _pairs(given: Any) -> list[tuple[Any, Any]]:
    if isinstance(given, Mapping):
        listed = {name: titles if isinstance(titles, list | tuple) else [titles] for name, titles in given.items()}
        return [(name, title) for name, titles in listed.items() for title in titles]
    texts = given if isinstance(given, list | tuple) else [] if given is None else [given]
    for text in texts:
        if "=" not in str(text):
            raise InputError(f"--column {text}: write FIELD=HEADER, as in --column delivery=Weight")
    return [(str(text).split("=")[0], str(text).split("=", 1)[1]) for text in texts]


def _checked(name: Any, title: Any) -> tuple[str, str]:
    field = str(name).strip().lower().replace("-", "_")
    field = next((known for known, words in SPELLINGS.items() if field not in FIELDS and field in words.split()), field)
    if split_measure(field)[0] not in FIELDS:
        swapped = f"did you mean {title}={name}?" if title in FIELDS else suggestion(field, FIELDS)
        raise InputError(f"--column {name}={title}: '{name}' is no field; {swapped}")
    return field, "" if title is None else str(title).strip()


def _position(title: str, header: list[str]) -> int | None:
    """The title may leave out the header's unit, or add one that the header lacks."""
    for spelled in (str, plain_word, lambda text: "".join(split_header(text)[0])):
        wanted = str(title) if spelled is str else plain_word(title)
        if wanted and wanted in (cells := [spelled(cell) for cell in header]):
            return cells.index(wanted)
    if (brackets := BRACKETS.search(title)) and brackets.start():
        return _position(title[: brackets.start()].strip(), header)
    return int(title) - 1 if title.isdecimal() and len(title) < 6 and 0 < int(title) <= len(header) else None
