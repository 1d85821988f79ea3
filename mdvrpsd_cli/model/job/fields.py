"""Every field of a place, a customer or a vehicle, declared once.

Columns, the YAML schema, subsets, merges, the run store, format versions and vehicles' flags follow from `FIELDS`.
This module imports no NumPy, because `--help` reads it.
"""

import math
from dataclasses import KW_ONLY, dataclass
from enum import Enum, Flag, StrEnum, auto
from typing import Any

METRICS = ("euclidean", "rounded", "ceiling", "great-circle", "truncated", "manhattan")
PLANAR_METRICS = tuple(metric for metric in METRICS if metric != "great-circle")

# The formats of instance files, and the sets of them that can hold a field.
FORMATS = ("yaml", "csv", "xlsx", "vrplib", "lkh", "cordeau")
SHEETS = ("yaml", "csv", "xlsx")
SHEETS_AND_VRPLIB = (*SHEETS, "vrplib")
FLEET_SHEETS = ("yaml", "xlsx")  # A CSV file has no second table for the fleet.
FLEET_SHEETS_AND_VRPLIB = (*FLEET_SHEETS, "vrplib")


class Of(Flag):
    """The things that have a value of a field."""

    CUSTOMER = auto()
    DEPOT = auto()
    VEHICLE = auto()
    LEG = auto()
    PLACE = CUSTOMER | DEPOT


class Quantity(Enum):
    """What a field measures, which decides how a cell is read and which unit it is brought to."""

    LABEL = auto()
    DETAILS = auto()  # texts by the titles of the user's own columns
    LOAD = auto()
    MINUTES = auto()  # a duration
    CLOCK = auto()  # a time of day
    HOURS = auto()  # a pair of times, earliest and latest
    MONEY = auto()
    DISTANCE = auto()
    COUNT = auto()
    WORDS = auto()
    GAPS = auto()  # the spans between several windows
    SPEED = auto()


class Merge(Enum):
    """How the values of several orders combine when they become one visit."""

    FIRST = auto()  # the first that is not blank
    SUM = auto()
    ROOT_SUM_OF_SQUARES = auto()
    LARGEST = auto()
    SAME = auto()  # Orders that differ in such a field never become one visit.
    JOINED = auto()  # all distinct texts
    UNION = auto()  # all distinct words


class Feature(StrEnum):
    """What an instance may have beyond the paper's problem. Messages list these values, in this order."""

    WINDOWS = "time windows"
    DURATIONS = "a matrix of durations"
    TYPES = "vehicle types"
    COSTS = "costs of vehicles"
    SHIFTS = "shifts"
    STOPS = "a limit on stops"
    LENGTH = "a limit on distance"
    DIMENSIONS = "further dimensions of load"
    OPTIONAL = "optional customers"
    TRIPS = "several trips"
    RELEASES = "release times"
    SITES = "unloading sites"
    BREAKS = "breaks"
    DAILY_LOAD = "a limit on the day's load"
    SPEEDS = "speeds of vehicles"
    OPEN = "open routes"
    ACCESS = "limits on who may go where"
    SEVERAL_WINDOWS = "several windows"
    LATENESS = "lateness"
    OVERTIME = "overtime"
    NETWORKS = "matrices for each type of vehicle"


# Any of these makes an instance a whole day's job, which has a search of its own.
WHOLE_DAY = frozenset(
    {
        Feature.TRIPS,
        Feature.RELEASES,
        Feature.SITES,
        Feature.BREAKS,
        Feature.DAILY_LOAD,
        Feature.SPEEDS,
        Feature.OPEN,
        Feature.ACCESS,
        Feature.SEVERAL_WINDOWS,
        Feature.LATENESS,
        Feature.OVERTIME,
        Feature.NETWORKS,
    }
)
# With any of these, it matters when a vehicle is where, and not only how long it drives and serves.
TIMED = frozenset(
    {Feature.WINDOWS, Feature.DURATIONS, Feature.SHIFTS, Feature.RELEASES, Feature.BREAKS, Feature.SEVERAL_WINDOWS}
)

# Short names, for the table below and for the code that asks about a field.
CUSTOMER = Of.CUSTOMER
DEPOT = Of.DEPOT
PLACE = Of.PLACE
VEHICLE = Of.VEHICLE
LEG = Of.LEG

LABEL = Quantity.LABEL
DETAILS = Quantity.DETAILS
LOAD = Quantity.LOAD
MINUTES = Quantity.MINUTES
CLOCK = Quantity.CLOCK
HOURS = Quantity.HOURS
MONEY = Quantity.MONEY
DISTANCE = Quantity.DISTANCE
COUNT = Quantity.COUNT
WORDS = Quantity.WORDS
GAPS = Quantity.GAPS
SPEED = Quantity.SPEED


@dataclass(frozen=True)
class Field:
    """One thing that can be said of a place, a leg or a vehicle. `name` is its column and its YAML key."""

    name: str
    of: Of
    quantity: Quantity
    _: KW_ONLY
    default: Any = 0.0
    merge: Merge = Merge.SUM
    formats: tuple[str, ...] = FORMATS  # those that can hold it
    attribute: str = ""  # what holds it in an Instance or a VehicleType; by default, its name
    called: str = ""  # what a message calls it when a format loses it
    feature: Feature | None = None  # what an instance has if it uses this field
    version: int = 1  # the first version of the stored formats that has it; its feature may imply a later one
    always: bool = False  # whether an instance has it even where nobody gives it
    positive: bool = False  # whether zero is refused, as well as a negative number or one past MAX_NUMBER
    section: str = ""  # its section in PyVRP's files
    flag: str = ""  # the help of an option that sets it for every vehicle
    spellings: str = ""  # other headers, where the readers' table of spellings has none
    words: tuple[tuple[str, Any], ...] = ()  # words that stand for values; the first for a value is the one written

    def __post_init__(self) -> None:
        object.__setattr__(self, "attribute", self.attribute or self.name)
        object.__setattr__(self, "version", max(self.version, _first_version_with(self.feature)))

    @property
    def columns(self) -> tuple[str, ...]:
        """Return its columns in a table. Gaps have none, as they are written with the windows."""
        if self.quantity is HOURS:
            return ("earliest", "latest")
        if self.quantity is GAPS:
            return ()
        return (self.name,)

    @property
    def is_planned_with(self) -> bool:
        """Tell whether a plan can depend on it, as it cannot on a mere label."""
        return self.quantity not in (LABEL, DETAILS) or self.feature is not None


def _first_version_with(feature: Feature | None) -> int:
    """Return the earliest version of the stored formats that can have a field of this feature."""
    if feature is None:
        return 1
    return 3 if feature in WHOLE_DAY else 2


# These are in English, Spanish, Portuguese, Italian, French and German.
_WORDS_BY_PRIORITY = {
    4: "urgent urgente dringend",
    3: "high alta alto haute haut élevée elevee hoch",
    2: "medium normal media medio média médio normale moyenne moyen mittel",
    1: "low baja bajo baixa baixo bassa basso basse bas faible niedrig gering",
}
PRIORITY_WORDS = tuple((word, priority) for priority, words in _WORDS_BY_PRIORITY.items() for word in words.split())
TRIP_WORDS = (("any", math.inf), ("unlimited", math.inf), ("inf", math.inf))
END_WORDS = (("open", "open"), ("closed", None), ("depot", None), ("home", None), ("return", None))

# Files have their columns and keys in this order.
# fmt: off
FIELDS = (
    # Places and legs
    Field("name", PLACE, LABEL,
          attribute="names", default="", merge=Merge.FIRST, formats=SHEETS, called="the names"),
    Field("delivery", CUSTOMER, LOAD,
          always=True),
    Field("pickup", CUSTOMER, LOAD,
          always=True, formats=(*SHEETS_AND_VRPLIB, "lkh"), called="the pickups"),
    Field("pickup_sd", CUSTOMER, LOAD,
          merge=Merge.ROOT_SUM_OF_SQUARES, formats=SHEETS, version=2, called="the pickups' deviations"),
    Field("service", CUSTOMER, MINUTES,
          always=True, merge=Merge.LARGEST),
    Field("observed_pickup", CUSTOMER, LOAD,
          attribute="observed", formats=SHEETS, called="the observed day"),
    Field("skip_cost", CUSTOMER, MONEY,
          default=math.inf, feature=Feature.OPTIONAL, formats=SHEETS_AND_VRPLIB),
    Field("service", DEPOT, MINUTES,
          attribute="depot_service", formats=SHEETS, version=2, called="the times of depot calls"),
    Field("window", PLACE, HOURS,
          attribute="windows", default=(0.0, math.inf), merge=Merge.SAME, feature=Feature.WINDOWS),
    Field("gaps", CUSTOMER, GAPS,
          default=(), merge=Merge.SAME, feature=Feature.SEVERAL_WINDOWS, formats=SHEETS),
    Field("late_cost", CUSTOMER, MONEY,
          merge=Merge.LARGEST, feature=Feature.LATENESS, formats=SHEETS, version=4,
          spellings="latenesscost latepenalty latenesspenalty latecostperminute latecostpermin latecostperhour"),
    Field("max_late", CUSTOMER, MINUTES,
          default=math.inf, merge=Merge.SAME, feature=Feature.LATENESS, formats=SHEETS, version=4,
          spellings="maxlateness maximumlateness"),
    Field("release", CUSTOMER, CLOCK,
          merge=Merge.LARGEST, feature=Feature.RELEASES, formats=SHEETS_AND_VRPLIB,
          spellings="releasetime released goodsready"),
    Field("needs", CUSTOMER, WORDS,
          default=(), merge=Merge.UNION, feature=Feature.ACCESS, formats=SHEETS, called="the words of needs and has",
          spellings="requires requirements skills skill requiredskills requiredskill"),
    Field("allowed", CUSTOMER, WORDS,
          default=(), merge=Merge.SAME, feature=Feature.ACCESS, formats=SHEETS_AND_VRPLIB,
          spellings="allowedvehicles allowedtypes allowedvehicletypes"),
    Field("priority", CUSTOMER, COUNT,
          merge=Merge.LARGEST, formats=SHEETS, version=3, called="the priorities", words=PRIORITY_WORDS),
    Field("part_of", CUSTOMER, LABEL,
          default="", merge=Merge.FIRST, formats=SHEETS, version=3, called="which loads are parts of one order"),
    Field("details", PLACE, DETAILS,
          default={}, merge=Merge.JOINED, formats=SHEETS, version=2, called="your own columns"),
    Field("duration", LEG, MINUTES,
          attribute="durations", feature=Feature.DURATIONS, formats=("yaml",)),

    # Vehicles
    Field("vehicle", VEHICLE, LABEL,
          attribute="name", default=None, feature=Feature.TYPES, formats=FLEET_SHEETS_AND_VRPLIB),
    Field("capacity", VEHICLE, LOAD,
          always=True, default=None, positive=True, section="CAPACITY",
          flag="What a vehicle holds, in the unit of the quantities."),
    Field("fixed_cost", VEHICLE, MONEY,
          feature=Feature.COSTS, formats=FLEET_SHEETS_AND_VRPLIB, section="VEHICLES_FIXED_COST",
          flag="What each vehicle that leaves costs."),
    Field("distance_cost", VEHICLE, MONEY,
          default=1.0, feature=Feature.COSTS, formats=FLEET_SHEETS_AND_VRPLIB, section="VEHICLES_UNIT_DISTANCE_COST"),
    Field("hour_cost", VEHICLE, MONEY,
          feature=Feature.COSTS, formats=FLEET_SHEETS, called="costs an hour"),
    Field("max_duration", VEHICLE, MINUTES,
          default=None, positive=True, section="VEHICLES_MAX_DURATION",
          flag="The longest route in minutes, service included."),
    Field("max_distance", VEHICLE, DISTANCE,
          default=None, positive=True, feature=Feature.LENGTH, formats=FLEET_SHEETS_AND_VRPLIB, version=3,
          section="VEHICLES_MAX_DISTANCE", flag="The longest route, in km or units of distance.",
          spellings="maxdist maxkm maxroutelength maxroutedistance maxmileage range"),
    Field("max_stops", VEHICLE, COUNT,
          default=None, positive=True, feature=Feature.STOPS, formats=FLEET_SHEETS),
    Field("earliest", VEHICLE, CLOCK,
          feature=Feature.SHIFTS, formats=FLEET_SHEETS),
    Field("latest", VEHICLE, CLOCK,
          default=math.inf, feature=Feature.SHIFTS, formats=FLEET_SHEETS),
    Field("max_trips", VEHICLE, COUNT,
          default=1, positive=True, feature=Feature.TRIPS, formats=FLEET_SHEETS_AND_VRPLIB, words=TRIP_WORDS,
          flag="Trips a vehicle may make, reloading between them. Default: 1.", spellings="maximumtrips tripsperday"),
    Field("break", VEHICLE, MINUTES,
          attribute="break_time", feature=Feature.BREAKS, formats=FLEET_SHEETS,
          spellings="breakduration breaklength breakminutes"),
    Field("break_earliest", VEHICLE, CLOCK,
          feature=Feature.BREAKS, formats=FLEET_SHEETS, spellings="breakfrom"),
    Field("break_latest", VEHICLE, CLOCK,
          default=math.inf, feature=Feature.BREAKS, formats=FLEET_SHEETS, spellings="breakby"),
    Field("max_daily_load", VEHICLE, LOAD,
          default=None, positive=True, feature=Feature.DAILY_LOAD, formats=FLEET_SHEETS,
          spellings="dailyload dailycapacity dailylimit"),
    Field("speed", VEHICLE, SPEED,
          default=None, positive=True, feature=Feature.SPEEDS, formats=FLEET_SHEETS,
          spellings="avgspeed averagespeed speedkmh speedkmph avgspeedkmh avgspeedkmph"),
    Field("end", VEHICLE, LABEL,
          default=None, feature=Feature.OPEN, formats=FLEET_SHEETS, words=END_WORDS),
    Field("has", VEHICLE, WORDS,
          default=(), formats=FLEET_SHEETS, version=3, called="the words of needs and has",
          spellings="equipment skills features"),
    Field("overtime_cost", VEHICLE, MONEY,
          feature=Feature.OVERTIME, formats=FLEET_SHEETS, version=4,
          spellings="overtimecostperminute overtimecostpermin overtimecostperhour"),
    Field("max_overtime", VEHICLE, MINUTES,
          default=None, feature=Feature.OVERTIME, formats=FLEET_SHEETS, version=4, spellings="maximumovertime"),
)
# fmt: on

PLACE_FIELDS = tuple(field for field in FIELDS if field.of & PLACE)
VEHICLE_FIELDS = tuple(field for field in FIELDS if field.of is VEHICLE)
INSTANCE_FIELDS = tuple(field for field in FIELDS if field.of is not VEHICLE)


def columns(of: Of, *quantities: Quantity) -> tuple[str, ...]:
    """Return the columns of these owners' fields, each once. If quantities are named, only their fields count."""
    names: list[str] = []
    for field in FIELDS:
        if field.of & of and (not quantities or field.quantity in quantities):
            names += field.columns
    return tuple(dict.fromkeys(names))
