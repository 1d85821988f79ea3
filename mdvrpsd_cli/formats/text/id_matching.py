"""Finding an instance's places in another file, where a spreadsheet may have changed their spelling."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from .cells import cell_text
from .source import Source


class IdMatcher:
    """An id matches as typed; failing that despite case or leading zeros, or as a name, if only one place does."""

    def __init__(self, source: Source, ids: Sequence[str], names: Sequence[str] | None = None) -> None:
        self._source, self._ids = source, ids
        self._exactly = {name: place for place, name in enumerate(ids)}
        self._loosely, self._named = _grouped(ids), _grouped(names or ())
        self._noted = False

    def find(self, cell: Any, quietly: bool = False) -> int | None:
        text = cell_text(cell)
        if text in self._exactly:
            return self._exactly[text]
        similar = self._loosely.get(loose(text)) or self._named.get(loose(text), [])
        if len(similar) != 1:
            return None
        if not self._noted and not quietly:
            self._noted = True
            self._source.note(f"ids are matched despite spelling, as '{text}' is to '{self._ids[similar[0]]}'")
        return similar[0]


def _grouped(labels: Sequence[str]) -> dict[str, list[int]]:
    places: defaultdict[str, list[int]] = defaultdict(list)
    for place, label in enumerate(labels):
        places[loose(label)] += [place] if label else []
    return places


def loose(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold().strip().lstrip("'")
    whole = re.fullmatch(r"0*(\d+)([.,]0)?", text)
    return whole[1] if whole else text
