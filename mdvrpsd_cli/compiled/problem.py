"""An instance as compiled code sees it: its records, its distances and its load constraint. `prepare.py` fills it in.

Places are numbered as in the instance: the customers, then the depots, then the unloading sites. A base is one vehicle
type at one depot. The bases of the first type have their depots' numbers, and those of the other types follow.

Times are converted to units of distance, so that without windows a route's duration is a plain sum.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.job.distances import EARTH_RADIUS_KM, Floats
from ..model.job.fields import DISTANCE, METRICS, MINUTES, VEHICLE_FIELDS
from ..model.limits import MAX_DIMENSIONS
from ..model.options import RETURN_RULES
from .decorators import DAY, RICH, Record, fields, inlined

# These are the values of `facts.return_rule`.
HOME = RETURN_RULES.index("home")
BALANCED = RETURN_RULES.index("balanced")
NEAREST = RETURN_RULES.index("nearest")

# These are the values of `facts.metric`.
EUCLIDEAN = METRICS.index("euclidean")
ROUNDED = METRICS.index("rounded")
CEILING = METRICS.index("ceiling")
GREAT_CIRCLE = METRICS.index("great-circle")
TRUNCATED = METRICS.index("truncated")
MANHATTAN = METRICS.index("manhattan")
MATRIX = len(METRICS)  # Distances are looked up in `Problem.matrix`.

MOST_DIMENSIONS = 1 + MAX_DIMENSIONS  # A limit on a route's stops is held as one more dimension of load.
SCORE_STEPS = 4096  # `Problem.scores` divides the range from 0 to 1 into so many steps.

# What the paper's problem needs to know of a place. All but the coordinates are 0 for one that is no customer.
PLACE = fields(
    x="f8",
    y="f8",
    z="f8",  # Geographic places are points on the unit sphere; for others this is 0.
    delivery="f8",
    pickup="f8",  # its mean, if it is random
    service="f8",
    depot_trip="f8",  # the distance to the nearest depot and back
    variance="f8",  # of its own pickup, times 1 + C², where C is the day effect
)

# What a customer has beyond the paper's problem.
EXTRA = fields(
    earliest="f8",  # for its service to start
    latest="f8",
    skip_cost="f8",  # It is infinite if the customer must be served.
    trip_time="f8",  # to where it can unload and back, with the call there
    deliveries=f"{MOST_DIMENSIONS}f8",  # in each further dimension, in units of that dimension's mean load
    pickups=f"{MOST_DIMENSIONS}f8",
)

# What any place, be it a customer, a depot or a site, has for a whole day's job. Other jobs have only the first three.
STOP = fields(
    earliest="f8",
    latest="f8",
    service="f8",
    release="f8",  # No trip that serves this customer leaves before then.
    late_cost="f8",  # of a unit of time past its window's end
    max_late="f8",  # It is 0 where the window is hard.
    first_window="i4",  # its first row in `Problem.windows`
    windows="i4",  # how many rows it has there
    to_depot="f8",  # the distance to the nearest
    from_depot="f8",
    to_site="f8",  # the distance to the nearest place to unload at
    from_site="f8",
    trip="f8",  # the distance to where it can unload, and back
    # The rest are for the rest of a day: see search/engine/day/starts.py.
    carrier="i4",  # the start node of the vehicle that has its goods, or −1
    next_carried="i4",  # A start node begins a list of the other customers whose goods it has, which ends with −1.
    has_goods="?",
    is_start="?",
)

# A base has each of these limits on a route's time or distance under its field's name, and infinite if there is none.
ROUTE_LIMITS = [field for field in VEHICLE_FIELDS if field.default is None and field.quantity in (MINUTES, DISTANCE)]
BASE = fields(
    **{limit.name: "f8" for limit in ROUTE_LIMITS},
    number="i8",  # its index in `Problem.bases`
    kind="i8",  # the number of its vehicle type
    depot="i8",  # the number of its place
    capacity="f8",
    pickup_capacity="f8",  # the most (mean) pickup that an otherwise empty vehicle may plan for
    fixed_cost="f8",
    distance_cost="f8",  # of a unit of distance
    time_cost="f8",  # of a unit of time
    earliest="f8",  # by the depot's hours and the shift together
    latest="f8",
    fleet="i8",  # how many vehicles it has
    limits=f"{MOST_DIMENSIONS}f8",  # its capacity in each further dimension, in the units of EXTRA
    max_trips="f8",
    max_daily_load="f8",
    break_time="f8",  # how long the break lasts
    break_earliest="f8",  # for the break to begin
    break_latest="f8",
    shift_latest="f8",  # by the shift alone, which is all that binds the end of an open route
    overtime_cost="f8",  # of a unit of time; `max_overtime` is 0 where none is allowed
    last_return="f8",  # `latest`, with all the overtime that is allowed
    longest_duration="f8",  # `max_duration`, likewise
    slowness="f8",  # its travel times over the instance's
    first_row="i8",  # of its own matrices, which lie under the job's in `Problem.matrix` and `Problem.durations`
    is_open="?",  # Its routes end at their last stops.
    # The rest are for the rest of a day, in which a base may be one vehicle: see search/engine/day/starts.py.
    is_out="?",  # It leaves its start node at `earliest`, and no later.
    must_unload="?",  # It has pickups aboard that it may not take home.
    start_node="i4",  # or −1
    first_loading="i4",  # the depot at which its first trip is loaded, or −1 if it is out
    delivered="f8",  # what counts against `max_daily_load` already, as for the next
    collected="f8",
    goods_aboard=f"{1 + MOST_DIMENSIONS}f8",  # in the main load, and then in the units of EXTRA
    pickups_aboard=f"{1 + MOST_DIMENSIONS}f8",
)

# Where an initial plan had a customer.
FORMER = fields(
    label="i4",  # of its route: 0 for none, and negative if no other stop may join that route
    base="i4",  # at which that route started
    previous="i4",  # the customer before it, or −1 if it was the first
    position="i4",  # that it is locked in, counted from 1, or else 0
    moving_cost="f8",  # of its being on any other route
)

# The numbers and switches that hold for the whole problem.
FACTS = fields(
    customers="i8",  # how many there are, as for the next three
    depots="i8",
    type_count="i8",
    dimensions="i8",  # of load, beyond the first
    return_rule="i8",
    metric="i8",
    capacity="f8",  # of the largest vehicle
    pickup_capacity="f8",  # the most (mean) pickup that it may plan for, if otherwise empty
    max_duration="f8",  # the longest that any base allows
    room_step="f8",  # the units of room that an entry of `Problem.most_mean` stands for
    guide_scale="f8",  # the entries of `Problem.need_guide` to a unit of mean pickup
    toll="f8",  # what a closed leg costs the search on top of the way round it
    least_distance_cost="f8",  # of any base
    least_fixed_cost="f8",
    counts_stops="?",  # The last dimension of load is the number of stops.
    rich="?",  # The job goes beyond the paper's problem, and needs the code under `if RICH`.
    timed="?",  # A route's duration is more than its distance and services tell.
    optional="?",  # Some customers may be left out, at a price.
    mixed_dimensions="?",  # Some further dimension has both deliveries and pickups.
    counted="?",  # Pickups are random whole numbers.
    spread="?",  # Pickups are random, and each has its own spread.
    day_variance="f8",  # C², the variance of the factor that all of a day's pickups share
    least_room="f8",  # Recourse takes a vehicle to have at least so much, or a detour would never end.
    tie="f8",  # what a vehicle costs the search, so that of two equal plans it keeps the one with fewer
    mixed_loads="?",  # The load can peak in mid-route, as with both deliveries and pickups.
    triangular="?",  # An insertion never shortens a route.
    is_whole_day="?",
    walks_days="?",  # The search needs the code under `if DAY`, which limits on access alone do not.
    access="?",  # Some vehicle types may not serve some customers: see `Problem.barred`.
    sites="i8",  # how many unloading sites there are
    reloads="?",  # Some vehicle may make several trips.
    releases="?",  # Customers have release times.
    allows_delays="?",  # The job has terms for lateness or overtime: see search/engine/day/delays.py.
    least_delay_cost="f8",  # of a unit of time, among the stops and the vehicles that may be delayed
    has_networks="?",  # Vehicle types have matrices of their own.
    has_starts="?",  # Some vehicles begin at start nodes.
    # The rest are for a plan that is to stay steady.
    reordering_cost="f8",  # of each stop that follows another than it did
    lock_cost="f8",  # of a broken lock
    locks_positions="?",  # Some stop is locked in its position.
)


class Problem(NamedTuple):
    """All that compiled code reads of a job. An array that the job has no use for is empty."""

    facts: Record
    places: NDArray[Any]  # a PLACE for each place
    matrix: Floats  # the distances, unless they are worked out from coordinates; see `row_of` too
    neighbours: NDArray[np.uint32]  # each customer's nearest customers
    near_depots: NDArray[np.uint32]  # each customer's depots, nearest first
    most_mean: Floats  # by whole room: the greatest mean pickup that meets the chance constraint
    need_guide: NDArray[np.uint32]  # by mean pickup: where to start looking in `most_mean`
    scores: Floats  # by deviation / (mean + deviation): how many deviations past its mean a sum needs room for
    bases: NDArray[Any]  # a BASE for each base: see `base_at`
    extras: NDArray[Any]  # an EXTRA for each customer
    durations: Floats  # the travel times, unless they are the distances
    unloading: NDArray[np.int64]  # the places where a vehicle may empty its pickups
    stops: NDArray[Any]  # a STOP for each place
    windows: Floats  # a row (earliest, latest) for each window of each customer
    barred: NDArray[np.bool_]  # by customer and vehicle type: whether it may not come
    former: NDArray[Any] = np.zeros(0, FORMER)  # a FORMER for each customer, if a plan is to stay steady


@inlined
def distance(problem: Problem, origin: int, destination: int) -> float:
    """Return the length of a leg, with the toll if it is closed."""
    metric = problem.facts.metric
    if metric == MATRIX:
        return problem.matrix[origin, destination]

    here = problem.places[origin]
    there = problem.places[destination]
    dx = here.x - there.x
    dy = here.y - there.y
    dz = here.z - there.z
    straight = math.sqrt(dx * dx + dy * dy + dz * dz)
    if metric == EUCLIDEAN:
        return straight
    if metric == ROUNDED:
        return np.floor(straight + 0.5)
    if metric == CEILING:
        return np.ceil(straight)
    if metric == TRUNCATED:
        return np.floor(10 * straight + 1e-9) / 10
    if metric == MANHATTAN:
        return abs(dx) + abs(dy)
    # The metric is GREAT_CIRCLE, and the straight line is a chord of the unit sphere.
    return 2 * EARTH_RADIUS_KM * math.asin(min(straight / 2, 1.0))


@inlined
def way_round(problem: Problem, origin: int, destination: int) -> float:
    """Return the length of a leg for a vehicle that is off its plan, and so may go round a closed leg."""
    length = distance(problem, origin, destination)
    return length - problem.facts.toll if length >= problem.facts.toll else length


@inlined
def travel_time(problem: Problem, origin: int, destination: int, length: float) -> float:
    """Return the time of a leg whose length is already known, before any vehicle's slowness."""
    return problem.durations[origin, destination] if len(problem.durations) else length


@inlined
def base_at(problem: Problem, base: int) -> Record:
    """Return the record of the base with this number."""
    return problem.bases[base - problem.facts.customers]


@inlined
def row_of(problem: Problem, base: int, origin: int) -> int:
    """Return what to pass as a leg's origin, to have its length or time as a vehicle of this base drives it.

    The origin's own number gives the least of any vehicle. Only a whole day's job has matrices for each type.
    """
    if DAY and problem.facts.has_networks:
        return origin + base_at(problem, base).first_row
    return origin


@inlined
def base_of(problem: Problem, vehicle_type: int, depot: int) -> int:
    """Return the number of the base that is this vehicle type at this depot."""
    return depot + vehicle_type * problem.facts.depots


@inlined
def depot_of(problem: Problem, base: int) -> int:
    """Return the place at which a base stands. In the paper's problem there is one type, so it is the same number."""
    if RICH:
        return base_at(problem, base).depot
    return base


@inlined
def same_type_at(problem: Problem, depot: int, base: int) -> int:
    """Return the base at this depot for the vehicle type of that base."""
    if RICH:
        return base_of(problem, base_at(problem, base).kind, depot)
    return depot


@inlined
def running_cost(problem: Problem, base: int, length: float, time: float) -> float:
    """Return what so much distance and time cost a vehicle of this base."""
    if RICH:
        vehicle = base_at(problem, base)
        return vehicle.distance_cost * length + vehicle.time_cost * time
    return length


@inlined
def planned_pickup(problem: Problem, mean: float, variance: float) -> float:
    """Return what stands for a sum of pickups in the load constraint.

    That is its mean, unless pickups have their own spread. Then it is the room that the sum needs, and `variance` is
    the sum of its places' variances.
    """
    if not problem.facts.spread:
        return mean
    deviation = math.sqrt(max(variance, 0.0) + problem.facts.day_variance * mean * mean)
    position = SCORE_STEPS * deviation / (abs(mean) + deviation + 1e-300)
    entry = np.uint32(position)
    entry_score = problem.scores[entry]
    score = entry_score + (position - entry) * (problem.scores[entry + 1] - entry_score)
    return mean + deviation * score


@inlined
def whole_room(problem: Problem, room: float) -> float:
    """Return the part of this room that pickups can use, which for counted ones is a whole number."""
    return float(math.floor(room)) if problem.facts.counted else room


@inlined
def pickup_allowed(problem: Problem, room: float) -> float:
    """Return the greatest planned pickup for which this room is enough."""
    if not problem.facts.counted or room < 0:
        return room
    return problem.most_mean[np.uint32(room / problem.facts.room_step)]


@inlined
def room_needed(problem: Problem, pickup: float) -> float:
    """Return the least room that is enough for this planned pickup. It is the inverse of `pickup_allowed`."""
    facts = problem.facts
    if not facts.counted:
        return pickup
    if pickup > facts.pickup_capacity:
        # Past the table's end it goes on growing, so that a greater overload counts for more.
        return facts.capacity + pickup - facts.pickup_capacity
    entry = np.int64(problem.need_guide[np.uint32(pickup * facts.guide_scale)])
    while problem.most_mean[entry] < pickup:
        entry += 1
    return entry * facts.room_step
