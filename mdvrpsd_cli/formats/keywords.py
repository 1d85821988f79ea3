"""The options of reading an instance.

Each is declared once, and its flag, its Python keyword and its key in a config follow from that. After a change here,
run `make reference`, which also writes the keywords' types. This module imports no NumPy, because `--help` reads it.
"""

from pathlib import Path

from ..model.job.fields import COUNT, DISTANCE, LOAD, MINUTES, MONEY, PLANAR_METRICS, VEHICLE_FIELDS, Field
from ..model.limits import MAX_HEIGHT, MAX_LENGTH, MAX_NUMBER, MAX_WEIGHT, MAX_WIDTH
from ..model.options import MODEL_OPTIONS, SPREAD_OPTIONS, Option

SMALLEST_POSITIVE = 5e-324  # A span includes its ends, so one that excludes zero begins at the next float.
ABOVE_ZERO = (SMALLEST_POSITIVE, MAX_NUMBER)
ZERO_OR_MORE = (0, MAX_NUMBER)
MAX_VEHICLES = 10**9
METAVARS = {LOAD: "Q", MONEY: "COST", MINUTES: "MINUTES", DISTANCE: "KM", COUNT: "N"}
TIME_FORMATS = ("minutes", "hhmm", "seconds", "epoch", "hours", "days")


def flag(name: str) -> str:
    """Return a keyword's flag, such as `--time-limit` for `time_limit` and `--break` for `break_`."""
    return f"--{name.rstrip('_').replace('_', '-')}"


def _vehicle_option(field: Field) -> Option:
    """Return the option that sets this field for every vehicle."""
    if field.words:
        usual_word, _value = field.words[0]
        return Option(field.name, object, f"N|{usual_word}", field.flag)
    span = ABOVE_ZERO if field.positive else ZERO_OR_MORE
    return Option(field.name, float, METAVARS[field.quantity], field.flag, span=span)


# These hold for every table of a job: its places, fleet, matrices, history and plan.
TEXT_OPTIONS = (
    Option("column", dict, "FIELD=HEADER", "Say what a column is, in any table.", many=True),
    Option("ignore", str, "COLUMN", "Plan without this column, and give no warning of it.", many=True),
    Option("strict", bool, None, "Make any warning an error.", default=False),
    Option("encoding", str, "NAME", "For text that is not Unicode: cp1252, gbk…"),
    Option("decimal", str, "point|comma", "Settles numbers such as 1,234.", words=("point", "comma", ".", ",")),
)

# These say how a spreadsheet's rows become places.
SHEET_OPTIONS = (
    Option("depot", str, "ID|LAT,LON|X,Y", "A depot: a row's id, an id in the matrix, or a location.", many=True),
    Option("depots", Path, "FILE", "A table of the depots."),
    Option("orders", Path, "FILE", "A table of orders, to join with the places by their ids."),
    Option("sheet", str, "NAME", "The sheet of a workbook to plan.", many=True),
    Option("where", dict, "COLUMN=VALUE", "Plan only the rows that have this value.", many=True),
    Option(
        "time_format", str, "|".join(TIME_FORMATS), "What plain numbers in windows and shifts are.", words=TIME_FORMATS
    ),
    Option("merge_orders", bool, None, "Add up the rows that repeat an id.", default=False),
    Option("default_delivery", float, "Q", "The delivery where a row gives none.", span=ABOVE_ZERO),
)

VEHICLE_OPTIONS = tuple(_vehicle_option(field) for field in VEHICLE_FIELDS if field.flag)

# These take the distances and travel times from a street map.
ROAD_OPTIONS = (
    Option("roads", Path, "FILE.osm.pbf", "Plan on the streets of this OpenStreetMap extract."),
    Option("router", object, "URL", "Or ask your own Valhalla or OSRM server, which gets the coordinates."),
    Option(
        "profile",
        str,
        "car|truck|bicycle",
        "Whose streets. Default: car, or truck over 3.5 t.",
        words=("car", "truck", "bicycle"),
    ),
    Option("height", float, "M", "A vehicle's, in metres.", span=(SMALLEST_POSITIVE, MAX_HEIGHT)),
    Option("width", float, "M", "A vehicle's, in metres.", span=(SMALLEST_POSITIVE, MAX_WIDTH)),
    Option("length", float, "M", "A vehicle's, in metres.", span=(SMALLEST_POSITIVE, MAX_LENGTH)),
    Option("weight", float, "T", "A vehicle's when full, in tonnes.", span=(SMALLEST_POSITIVE, MAX_WEIGHT)),
    Option("driving_side", str, "left|right", "The side of the road. Default: the map's.", words=("left", "right")),
)

# These are all the keywords of `read`, in the order in which the help lists them.
READ_OPTIONS = (
    *SHEET_OPTIONS,
    Option("vehicles", int, "N", "The fleet of each depot.", span=(0, MAX_VEHICLES)),
    *VEHICLE_OPTIONS,
    Option("break_", str, "MIN@FROM-TO", "One break a day, such as 45@11:30-13:30, in which it must begin."),
    Option(
        "split_large", bool, None, "Split an order that no vehicle holds into full loads and a rest.", default=False
    ),
    Option("fleet", Path, "FILE", "A table of vehicle types: vehicle, depot, count, capacity, costs, shift."),
    *ROAD_OPTIONS,
    Option("distances", Path, "FILE", "Road distances: a square, from/to rows, or a router's JSON."),
    Option("distance_unit", str, "m|km|mi", "What the matrix, or else x and y, are in.", words=("m", "km", "mi")),
    Option("durations", Path, "FILE", "Travel times, in any form that distances take."),
    Option("duration_unit", str, "s|min|h", "What they are in. Default: min.", words=("s", "min", "h")),
    Option("missing_legs", str, "closed|mirrored", "What an absent from/to row means.", words=("closed", "mirrored")),
    Option("metric", str, "NAME", f"Of x and y: {', '.join(PLANAR_METRICS)}.", words=PLANAR_METRICS),
    Option("speed", float, "KM/H", "Turns distance into minutes.", span=ABOVE_ZERO),
    Option("history", Path, "FILE...", "Past pickups: files, a folder or a pattern.", many=True),
    Option(
        "date",
        object,
        "DAY",
        "The day to plan, such as 2027-01-12, tomorrow or monday: its orders, hours and forecast.",
    ),
    Option("estimate", str, "forecast|mean", "mean takes plain means of the records.", words=("forecast", "mean")),
    *(option for option in MODEL_OPTIONS if option.name in SPREAD_OPTIONS),
    *TEXT_OPTIONS,
)
READ_NAMES = tuple(option.name for option in READ_OPTIONS)
