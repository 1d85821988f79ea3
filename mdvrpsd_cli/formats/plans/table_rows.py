"""Reads one row of a plan's table against the job: which place it is, what kind of activity, and its cells."""

from dataclasses import dataclass

from ...model.errors import InputError, listing
from ...model.job.instance import Instance
from ...model.plan.route import Kind
from ..fields.typed import Cells
from ..text.cells import cell_text
from ..text.id_matching import IdMatcher, loose_spelling
from ..text.numbers import NumberReader
from ..text.positions import position_in
from ..text.source import Source
from ..text.units import plain_word
from .filled_in import ProgressReader, route_label
from .table_edits import PlannedAs, StopRow

# What people write for each lock, and for none, once spaces and punctuation are gone: "10" is 1.0, and "00" is 0.0.
LOCK_WORDS = {
    "route": ("route", "vehicle", "x", "y", "yes", "true", "1", "10", "locked"),
    "position": ("position", "stop"),
    "all": ("all", "whole", "wholeroute"),
}
NO_LOCK_WORDS = ("no", "n", "false", "0", "00")


@dataclass(frozen=True)
class RowReader:
    """Reads the cells of one table's rows against its job."""

    source: Source
    job: Instance
    numbers: NumberReader
    matcher: IdMatcher
    progress: ProgressReader

    def stop_row(self, where: str, cells: Cells) -> StopRow:
        """Return a row that is no break. An id that the job lacks is kept, for the checker to name."""
        if "id" not in cells:
            raise InputError(f"{where}: a stop needs its id; fill it in, or remove the row")

        written_id = cells.get("part", cells["id"])
        place = self.matcher.find(written_id)
        role = None if place is None else self.job.role_of(place)
        type_word = plain_word(cells.get("type", ""))
        # A vehicle under way may start from a place of any kind.
        is_real_start = type_word == Kind.START and bool(self.job.starts)
        call = None if is_real_start else _call_of(role, type_word)
        return StopRow(
            where=where,
            id=cell_text(written_id) if place is None else self.job.ids[place],
            route=route_label(cells["route"]) if "route" in cells else None,
            type_word=type_word,
            call=call,
            is_terminus=is_real_start or (call is None and self._is_terminus(role, type_word)),
            leaves_at=self.progress.time(where, cells, "leaves_at"),
            done_at=self.progress.done_at(where, cells),
            number=self.numbers.signed(cells["stop"], where, "stop") if "stop" in cells else None,
            distance_so_far=self._distance_so_far(where, cells),
            vehicle=self._type_name(cell_text(cells["vehicle"])) if "vehicle" in cells else None,
            planned=PlannedAs.parse(str(cells.get("planned_as"))),
            lock=self._lock(where, cell_text(cells["lock"])) if "lock" in cells else None,
        )

    def depot(self, where: str, cells: Cells) -> str | None:
        """Return the id of the depot in the column `depot`, or None for a blank."""
        if "depot" not in cells:
            return None
        place = self.matcher.find(cells["depot"])
        if place is None or self.job.role_of(place) != "depot":
            depots = listing(self.job.depot_ids)
            raise InputError(f"{where}: '{cell_text(cells['depot'])}' is no depot; write one of {depots}, or clear it")
        return self.job.ids[place]

    def _is_terminus(self, role: str | None, type_word: str) -> bool:
        """Return whether a row that is no call begins or ends its route. An open route ends at a customer."""
        if role == "depot":
            return True
        if role is None:
            return type_word in ("start", "end")
        return type_word == "end" and any(vehicle_type.is_open for vehicle_type in self.job.types)

    def _distance_so_far(self, where: str, cells: Cells) -> float | None:
        if cells.get("distance_so_far") is None:
            return None
        # Only the order of these matters, so either reading of 1,234 will do, as it does for an angle.
        return self.numbers.signed(cells["distance_so_far"], where, "distance_so_far", angle=True)

    def _type_name(self, written: str) -> str:
        """Return the name of the one vehicle type that is spelled much like this, or else the name as written."""
        names = [vehicle_type.name for vehicle_type in self.job.types if vehicle_type.name]
        similar = [name for name in names if loose_spelling(name) == loose_spelling(written)]
        return similar[0] if len(similar) == 1 else written

    def _lock(self, where: str, written: str) -> str | None:
        word = plain_word(written)
        for lock, words in LOCK_WORDS.items():
            if word in words:
                return lock
        if word not in NO_LOCK_WORDS:
            position = position_in(self.source, where)
            self.source.warn(f"{position}: the lock '{written}' is not heeded; write one of {', '.join(LOCK_WORDS)}")
        return None


def _call_of(role: str | None, type_word: str) -> Kind | None:
    """Return the kind of call that a row is, from its place's role and its type, or None if it is no call."""
    if role == "unloading" or type_word == Kind.UNLOAD:
        return Kind.UNLOAD
    return Kind.RELOAD if type_word == Kind.RELOAD else None
