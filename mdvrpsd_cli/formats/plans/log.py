"""Reads the office's log of a day, which fills in a plan without touching its file:

    id,collected,done_at,status
    A,12,09:40,
    B,,10:05,closed
    C,,,cancelled

One log serves all day, so for a replan it also has rows that the replan knows already. This file sorts the rows.
`logged_stops.py` settles what became of each stop, and `logged_routes.py` puts the times into the routes.
"""

from dataclasses import replace
from difflib import get_close_matches
from itertools import islice

from ...model.errors import InputError, listing
from ...model.job.instance import Instance
from ...model.plan.groups import CANCELLED
from ...model.plan.plan import Plan
from ...model.plan.route import Kind
from ..fields.locations import LOCATION_FIELDS
from ..fields.typed import Cells, Rows
from ..text.cells import cell_text
from ..text.headers import require_table
from ..text.id_matching import IdMatcher
from ..text.positions import position_in
from ..text.sheets import open_sheets
from ..text.source import Source
from ..text.spellings import meaning_of
from ..text.statuses import SERVED, WAITING, with_status_column, with_titled_column
from ..text.tables import SheetTable, table_numbers
from ..text.units import plain_word
from ..text.vocabulary import word_set
from .filled_in import FILLED_IN_FIELDS, Outcome, ProgressReader, with_outcomes
from .late_news import require_no_moved_visit, warn_of_corrected_amounts, warn_of_revived_stop
from .logged_routes import LoggedRoutes
from .logged_stops import Entry, LoggedStops
from .sightings import is_a_sighting, read_sightings, route_number

MAX_LOG_ROWS = 100_000
LOG_FIELDS = ("id", *FILLED_IN_FIELDS, "route", "type", "part", "date", *LOCATION_FIELDS)
# A log has no planned figures, so these looser titles can only mean what happened.
OTHER_TITLES = {
    "done_at": word_set(
        "time donetime timedone left leftat timeleft completedat finishedat departed departedat "
        "uhrzeit zeit heure hora ora tijd время 时间 時間 完成时间"
    ),
    "collected": word_set(
        "pickedup actualpickup observedpickup amountcollected collectedamount qtycollected collectedqty abgeholt "
        "eingesammelt collecte recogido coletado ritirato opgehaald собрано 实际取货量 实际集货量 实际回收量"
    ),
}
BREAK_WORDS = word_set("break lunch pause pausa descanso pauze перерыв 休息")
ACTIVITY_WORDS = (Kind.START, Kind.END, Kind.RELOAD, Kind.UNLOAD)


def read_log(source: Source, instance: Instance, plan: Plan, now: float | None) -> Plan:
    """Return the plan with what the log says has happened, none of which may be after `now`.

    `instance` is the plan's own. A call that the log has and the plan lacks is put into its route.
    """
    table = _log_table(source)
    reader = ProgressReader(table, instance, table_numbers([table], ("collected", "done_at")), now)
    stops = LoggedStops(reader, plan)
    routes = LoggedRoutes(reader, plan)
    matcher = IdMatcher(source, stops.known_ids, stops.known_names)

    cancelled_earlier = {stop for stop, status in plan.statuses.items() if plan.standing and status.word == CANCELLED}
    sighting_records: Rows = []
    visits: list[Entry] = []
    calls: list[Entry] = []
    for line, (where, cells) in enumerate(_records(table)):
        if "date" in cells:
            reader.require_same_day(where, cell_text(cells["date"]).removesuffix(" 00:00:00"))
        if is_a_sighting(cells):
            sighting_records.append((where, cells))
            continue
        if cells.keys().isdisjoint(FILLED_IN_FIELDS) and "id" not in cells:
            continue
        place_id, kind = _subject(where, cells, matcher, stops)
        is_a_visit = kind == Kind.CUSTOMER
        outcome = reader.outcome(where, cells) if is_a_visit else _call_outcome(reader, where, cells)
        if outcome.status != WAITING:
            entry = Entry(place_id, kind, route_number(where, cells, routes.numbers_by_label), line, outcome)
            (visits if is_a_visit else calls).append(entry)
        elif "status" in cells and place_id in cancelled_earlier:
            warn_of_revived_stop(reader, place_id)

    require_no_moved_visit(reader, plan, visits)
    warn_of_corrected_amounts(reader, plan, visits)
    settled = stops.settled(visits)
    routes.add_visits(list(settled.values()))
    routes.add_calls(calls)
    plan = with_outcomes(routes.filled_in(), reader, {stop: entry.outcome for stop, entry in settled.items()})
    sightings = read_sightings(reader, sighting_records, routes.numbers_by_label)
    news = {
        number: sighting
        for number, sighting in sightings.items()
        if routes.is_news(number, sighting.time) and sighting.time >= plan.sightings.get(number, sighting).time
    }
    return replace(plan, sightings=plan.sightings | news)


def _log_table(source: Source) -> SheetTable:
    table = require_table(source, open_sheets(source), LOG_FIELDS, ("id",), ("route", "done_at"))
    table = with_status_column(table)
    for field, titles in OTHER_TITLES.items():
        table = with_titled_column(table, field, titles)
    if "done_at" not in table.columns and _dates_have_times(table):
        table = table.renamed({"date": "done_at"})
    if table.columns.keys().isdisjoint(FILLED_IN_FIELDS):
        raise InputError(f"{source.path}: a log needs a column collected, done_at or status; add or rename one")

    pickups = [title for title in table.unread_titles().values() if meaning_of(title, ("pickup",))]
    if pickups and "collected" not in table.columns:
        source.warn(f"'{pickups[0]}' is not read, as it may be what was planned; if it is not, call it collected")
    # Any log has a status, so its usual title is no guess.
    has_usual_title = "status" in table.columns and plain_word(table.title("status")) == "status"
    table.renamed({"status": None} if has_usual_title else {}).note_guesses()
    if unread := list(table.unread_titles().values()):
        source.note(f"ignored columns: {listing(unread, 30)}")
    return table


def _dates_have_times(table: SheetTable) -> bool:
    cells = table.sample(table.columns["date"]) if "date" in table.columns else []
    return any(":" in cell_text(cell).removesuffix(" 00:00:00") for cell in cells)


def _records(table: SheetTable) -> Rows:
    records = list(islice(table.records(), MAX_LOG_ROWS + 1))
    if len(records) > MAX_LOG_ROWS:
        raise InputError(f"{table.source.path}: a log may have up to {MAX_LOG_ROWS:,} rows; keep only today's")
    return records


def _subject(where: str, cells: Cells, matcher: IdMatcher, stops: LoggedStops) -> tuple[str, Kind | None]:
    """Return the id that a row is about, and its kind of activity, which a depot's or a site's row may leave open."""
    type_word = plain_word(cells.get("type", ""))
    if type_word in BREAK_WORDS:
        return "", Kind.BREAK
    if "id" not in cells:
        raise InputError(f"{where}: this row has no id; fill it in, or for a position give its route and coordinates")

    cell = cells.get("part", cells["id"])
    index = matcher.find(cell)
    if index is None and plain_word(cell) in BREAK_WORDS:
        return "", Kind.BREAK
    if index is None:
        nearest = get_close_matches(cell_text(cell), stops.known_ids, n=1)
        remedy = f"did you mean '{nearest[0]}'?" if nearest else "mend it, or remove the row"
        raise InputError(f"{where}: neither the job nor the plan has the id '{cell_text(cell)}'; {remedy}")

    place_id = stops.known_ids[index]
    if not stops.is_customer(place_id):
        return place_id, Kind(type_word) if type_word in ACTIVITY_WORDS else None
    # A vehicle under way starts from a customer, and an open route ends at one.
    return place_id, Kind(type_word) if type_word in (Kind.START, Kind.END) else Kind.CUSTOMER


def _call_outcome(reader: ProgressReader, where: str, cells: Cells) -> Outcome:
    time = reader.call_time(where, cells)
    if cell_text(cells.get("collected", "")).strip("0.,-–—"):
        source = reader.table.source
        source.warn(f"{position_in(source, where)}: collected is not read, as this row is no customer's; clear it")
    return Outcome(where, WAITING if time is None else SERVED, time=time)
