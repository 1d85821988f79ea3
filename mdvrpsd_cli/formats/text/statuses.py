"""The words by which a plan's table or a log says what became of a stop, in several languages."""

import unicodedata
from collections.abc import Collection
from typing import Any

from ...model.plan.groups import CANCELLED, CLOSED
from .cells import DASHES, cell_text
from .spellings import split_header
from .tables import SheetTable
from .units import plain_word
from .vocabulary import word_set

SERVED = "done"
WAITING = "waiting"

# All of these are written as `_without_accents` leaves them.
STATUS_TITLES = word_set(
    "status stopstatus deliverystatus orderstatus visitstatus estado statut stato durum статус 状态 狀態"
)
SPELLINGS_BY_STATUS = {
    SERVED: "done served delivered collected complete completed finished visited ok okay erledigt geliefert "
    "zugestellt fertig fait faite livre livree termine terminee hecho entregado entregada completado servido feito "
    "entregue concluido concluida fatto consegnato completato gedaan klaar geleverd afgeleverd выполнено доставлено "
    "完成 已完成 已送达 已送達 已配送",
    CANCELLED: "cancelled canceled cancel cancellation storniert storno abgesagt annule annulee cancelado cancelada "
    "anulado anulada annullato annullata geannuleerd отменен отменено отмена 取消 已取消",
    CLOSED: "closed shut shopclosed storeclosed geschlossen ferme fermee cerrado cerrada fechado fechada chiuso chiusa "
    "gesloten dicht закрыто закрыт 关门 關門 关闭 關閉 已关门 已关闭 未营业",
    WAITING: "waiting open pending planned scheduled todo offen geplant enattente afaire pendiente pendente inattesa "
    "gepland ожидает 待配送 未完成",
}
STATUS_BY_SPELLING = {word: status for status, words in SPELLINGS_BY_STATUS.items() for word in words.split()}
TICKS = ("✓", "✔", "✔️", "✅", "√")
STATUS_ADVICE = f"write {SERVED}, {CANCELLED} or {CLOSED}, or clear it"


def status_of(cell: Any) -> str | None:
    """Return SERVED, CANCELLED, CLOSED or WAITING, or "" for a blank, or None if the cell has no word that is known."""
    text = cell_text(cell)
    if text in ("", *DASHES):
        return ""
    return SERVED if text in TICKS else STATUS_BY_SPELLING.get(_without_accents(text))


def with_status_column(table: SheetTable) -> SheetTable:
    """Return the table with its column of statuses read, if it has one."""
    return with_titled_column(table, "status", STATUS_TITLES)


def with_titled_column(table: SheetTable, field: str, titles: Collection[str]) -> SheetTable:
    """Read as a field that the table lacks the first of its unread columns that has one of these titles.

    Such titles mean this only in a record of a day, so they are not among the spellings that every table knows.
    """
    if field in table.columns:
        return table
    for position, title in table.undecided_titles().items():
        words, unit = split_header(title)
        if _without_accents("".join(words)) in titles:
            return table.with_guessed_column(position, field, unit)
    return table


def _without_accents(text: str) -> str:
    return plain_word("".join(part for part in unicodedata.normalize("NFKD", text) if not unicodedata.combining(part)))
