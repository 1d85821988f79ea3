"""Every field of a place, a customer or a vehicle, declared once.

Columns, the YAML schema, subsets, merges, the run store, format versions and vehicles' flags follow from this table.
It imports no NumPy, because `--help` reads it.
"""

import math
from dataclasses import dataclass
from enum import Enum, Flag, StrEnum, auto
from typing import Any

METRICS = ("euclidean", "rounded", "ceiling", "great-circle", "truncated")
PLANAR_METRICS = tuple(metric for metric in METRICS if metric != "great-circle")

FORMATS = ("yaml", "csv", "xlsx", "vrplib", "lkh", "cordeau")
SHEETS, WITH_A_FLEET = ("yaml", "csv", "xlsx"), ("yaml", "xlsx")


class Of(Flag):
    CUSTOMER, DEPOT, VEHICLE, LEG = auto(), auto(), auto(), auto()
    PLACE = CUSTOMER | DEPOT


class Quantity(Enum):
    """It decides how a cell is read and which unit it is brought to. HOURS are a pair, earliest and latest."""

    LABEL, DETAILS, LOAD, MINUTES, CLOCK, HOURS, MONEY, DISTANCE, COUNT = range(9)


class Merge(Enum):
    """How two orders become one visit. Those that differ in a field that must be the SAME never do."""

    FIRST, SUM, ROOT_SUM_OF_SQUARES, LARGEST, SAME, JOINED = range(6)


class Feature(StrEnum):
    """What an instance may have beyond the paper's problem. The values are only for messages."""

    WINDOWS = "time windows"
    DURATIONS = "a matrix of durations"
    TYPES = "vehicle types"
    COSTS = "costs of vehicles"
    SHIFTS = "shifts"
    STOPS = "a limit on stops"
    LENGTH = "a limit on distance"
    DIMENSIONS = "further dimensions of load"
    OPTIONAL = "optional customers"


@dataclass(frozen=True)
class Field:
    """`name` is its column and its YAML key, and `attribute` holds it in an Instance or a VehicleType."""

    name: str
    of: Of
    quantity: Quantity
    default: Any = 0.0
    merge: Merge = Merge.SUM
    formats: tuple[str, ...] = FORMATS
    attribute: str = ""
    called: str = ""  # where a message says that it is lost
    feature: Feature | None = None
    version: int = 1  # of the stored formats, from which on they have it
    always: bool = False  # an instance has it even where nobody gives it
    positive: bool = False  # besides which no number may be negative or pass MAX_NUMBER
    section: str = ""  # in PyVRP's files
    flag: str = ""  # the help of an option that sets it for every vehicle
    spellings: str = ""  # other headers, where `formats/text/spellings.py` has none

    def __post_init__(self) -> None:
        vars(self).update(attribute=self.attribute or self.name, version=max(self.version, 2 if self.feature else 1))

    @property
    def columns(self) -> tuple[str, ...]:
        return ("earliest", "latest") if self.quantity is HOURS else (self.name,)

    @property
    def is_planned_with(self) -> bool:
        return self.quantity not in (LABEL, DETAILS) or self.feature is not None


CUSTOMER, DEPOT, PLACE, VEHICLE, LEG = Of.CUSTOMER, Of.DEPOT, Of.PLACE, Of.VEHICLE, Of.LEG
LABEL, DETAILS, LOAD, MINUTES, CLOCK, HOURS, MONEY, DISTANCE, COUNT = Quantity
FIRST, SUM, ROOT_SUM_OF_SQUARES, LARGEST, SAME, JOINED = Merge

# fmt: off
FIELDS = (
    Field("name", PLACE, LABEL, "", FIRST, SHEETS, "names", called="the names"),
    Field("delivery", CUSTOMER, LOAD, always=True),
    Field("pickup", CUSTOMER, LOAD, formats=(*SHEETS, "vrplib", "lkh"), called="the pickups", always=True),
    Field("pickup_sd", CUSTOMER, LOAD, 0.0, ROOT_SUM_OF_SQUARES, SHEETS, called="the pickups' deviations", version=2),
    Field("service", CUSTOMER, MINUTES, merge=LARGEST, always=True),
    Field("observed_pickup", CUSTOMER, LOAD, formats=SHEETS, attribute="observed", called="the observed day"),
    Field("skip_cost", CUSTOMER, MONEY, math.inf, formats=(*SHEETS, "vrplib"), feature=Feature.OPTIONAL),
    Field("service", DEPOT, MINUTES, formats=SHEETS, attribute="depot_service", called="the times of depot calls",
          version=2),
    Field("window", PLACE, HOURS, (0.0, math.inf), SAME, attribute="windows", feature=Feature.WINDOWS),
    Field("details", PLACE, DETAILS, {}, JOINED, SHEETS, called="your own columns", version=2),
    Field("duration", LEG, MINUTES, formats=("yaml",), attribute="durations", feature=Feature.DURATIONS),

    Field("vehicle", VEHICLE, LABEL, None, formats=(*WITH_A_FLEET, "vrplib"), attribute="name", feature=Feature.TYPES),
    Field("capacity", VEHICLE, LOAD, None, positive=True, always=True, section="CAPACITY",
          flag="What a vehicle holds, in the unit of the quantities."),
    Field("fixed_cost", VEHICLE, MONEY, formats=(*WITH_A_FLEET, "vrplib"), feature=Feature.COSTS,
          section="VEHICLES_FIXED_COST", flag="What each vehicle that leaves costs."),
    Field("distance_cost", VEHICLE, MONEY, 1.0, formats=(*WITH_A_FLEET, "vrplib"), feature=Feature.COSTS,
          section="VEHICLES_UNIT_DISTANCE_COST"),
    Field("hour_cost", VEHICLE, MONEY, formats=WITH_A_FLEET, called="costs an hour", feature=Feature.COSTS),
    Field("max_duration", VEHICLE, MINUTES, None, positive=True, section="VEHICLES_MAX_DURATION",
          flag="The longest route in minutes, service included."),
    Field("max_distance", VEHICLE, DISTANCE, None, formats=(*WITH_A_FLEET, "vrplib"), feature=Feature.LENGTH, version=3,
          positive=True, section="VEHICLES_MAX_DISTANCE", flag="The longest route, in km or units of distance.",
          spellings="maxdist maxkm maxroutelength maxroutedistance maxmileage range"),
    Field("max_stops", VEHICLE, COUNT, None, formats=WITH_A_FLEET, feature=Feature.STOPS, positive=True),
    Field("earliest", VEHICLE, CLOCK, formats=WITH_A_FLEET, feature=Feature.SHIFTS),
    Field("latest", VEHICLE, CLOCK, math.inf, formats=WITH_A_FLEET, feature=Feature.SHIFTS),
)
# fmt: on

PLACE_FIELDS = tuple(field for field in FIELDS if field.of & PLACE)
VEHICLE_FIELDS = tuple(field for field in FIELDS if field.of is VEHICLE)
INSTANCE_FIELDS = tuple(field for field in FIELDS if field.of is not VEHICLE)


def columns(of: Of, *quantities: Quantity) -> tuple[str, ...]:
    """The columns of these owners' fields that hold any of these quantities, or any at all."""
    chosen = (field for field in FIELDS if field.of & of and field.quantity in (quantities or Quantity))
    return tuple({name: None for field in chosen for name in field.columns})
