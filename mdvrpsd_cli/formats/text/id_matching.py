"""Finding an instance's ids in another file, where a spreadsheet may have changed their spelling."""

import re
import unicodedata
from collections import defaultdict
from typing import Any

from ...model.instance import Instance
from .sheets import cell_text
from .source import Source


class IdMatcher:
    """An id matches as typed. Failing that it matches despite case or leading zeros, if only one place does."""

    def __init__(self, instance: Instance, source: Source) -> None:
        self._instance, self._source = instance, source
        self._loosely: defaultdict[str, list[int]] = defaultdict(list)
        self._noted = False
        for place, name in enumerate(instance.ids):
            self._loosely[_loose(name)].append(place)

    def find(self, cell: Any) -> int | None:
        text = cell_text(cell)
        if text in self._instance.index:
            return self._instance.index[text]
        similar = self._loosely.get(_loose(text), [])
        if len(similar) != 1:
            return None
        if not self._noted:
            self._noted = True
            self._source.note(f"ids are matched despite spelling, as '{text}' is to '{self._instance.ids[similar[0]]}'")
        return similar[0]


def listing(ids: list[str], most: int = 8) -> str:
    return ", ".join(ids[:most]) + (f" and {len(ids) - most} more" if len(ids) > most else "")


def _loose(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold().strip().lstrip("'")
    whole = re.fullmatch(r"0*(\d+)([.,]0)?", text)
    return whole[1] if whole else text
