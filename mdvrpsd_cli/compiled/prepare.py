"""From an instance and a model to the arrays that compiled code works on. `problem.py` says what each field means.

Throughout, `pace` is the time of a unit of distance, by which times are divided. Upper limits get a little leeway.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..model.job.distances import Floats, Integers
from ..model.job.fields import METRICS, MINUTES, Feature
from ..model.job.instance import TOLERANCE, Instance
from ..model.options import RETURN_RULES, Model
from ..model.pickups.uncertainty import Uncertainty
from .chance_table import most_mean_table, score_table
from .decorators import Record, record
from .neighbours import nearest_customers
from .problem import BASE, EXTRA, FACTS, MATRIX, PLACE, ROUTE_LIMITS, STOP, Problem

# Up to here a table of distances fits the processor's cache and beats computing them.
TABULATED_PLACES = 600
TABULATED_GEOGRAPHIC_PLACES = 1500
# This is half the checker's tolerance, so that rounding never lets through what the checker refuses.
LEEWAY = 1 + TOLERANCE / 2
TIE_SHARE = 1e-8  # To break ties, a vehicle costs the search this share of a typical trip.
MOST_PACE_SAMPLES = 100  # The pace is measured on the legs between so many places.

Records = NDArray[np.void]


class LoadTables(NamedTuple):
    """The load constraint in the form in which `Problem` and its facts hold it, under the same names."""

    capacity: float
    most_mean: Floats
    room_step: float
    need_guide: NDArray[np.uint32]
    guide_scale: float


class FurtherLoad(NamedTuple):
    """One further dimension of load: the customers' amounts, and each vehicle type's capacity."""

    delivery: Floats
    pickup: Floats
    capacities: Sequence[float]


def prepare(instance: Instance, model: Model, with_neighbours: bool = True, toll: float = np.inf) -> Problem:
    """Restate a job for compiled code. `toll` is what the instance's closed legs have on top of the way round them."""
    pace = typical_pace(instance)
    uncertainty = Uncertainty(instance, model)
    depot_trips = _round_trips(instance, instance.depots, toll)
    unloading_trips = _round_trips(instance, instance.unloading_places, toll) if instance.sites else depot_trips
    load_tables = _load_tables(instance, model)
    matrix = _matrix(instance)

    bases = _bases(instance, model, load_tables, pace)
    extras = _extras(instance, unloading_trips, pace)
    further_loads = _further_loads(instance)
    _add_further_loads(further_loads, bases, extras)

    facts = _facts_of_instance(instance, model)
    _add_facts_of_loads(facts, instance, model, uncertainty, load_tables)
    _add_facts_of_bases(facts, bases, depot_trips)
    facts.dimensions = len(further_loads)
    facts.metric = MATRIX if matrix.size else METRICS.index(instance.distances.metric)
    facts.toll = toll
    facts.least_delay_cost = _least_delay_cost(instance) * pace

    neighbours = nearest_customers(instance, pace) if with_neighbours else np.zeros((0, 0))
    near_depots = instance.depots[depot_trips.argsort(axis=1, kind="stable")]
    problem = Problem(
        facts=facts,
        places=_places(instance, model, uncertainty, depot_trips, pace),
        matrix=matrix,
        neighbours=np.ascontiguousarray(neighbours, np.uint32),
        near_depots=np.ascontiguousarray(near_depots, np.uint32),
        most_mean=load_tables.most_mean,
        need_guide=load_tables.need_guide,
        scores=score_table(model) if facts.spread else np.zeros(0),
        bases=bases,
        extras=extras,
        durations=_durations(instance, pace),
        unloading=instance.unloading_places.astype(np.int64),
        stops=_stops(instance, pace),
        windows=np.zeros((0, 2)),
        barred=np.zeros((0, 0), bool),
    )
    return _with_whole_day(problem, instance, unloading_trips, pace) if instance.whole_day else problem


def typical_pace(instance: Instance) -> float:
    """Return the time of a unit of distance, which is compiled code's unit of time.

    With a matrix of durations it is the median over a sample of the legs.
    """
    if instance.durations is None:
        return instance.pace
    place_count = len(instance.ids)
    sample = np.arange(0, place_count, math.ceil(place_count / MOST_PACE_SAMPLES))
    lengths = instance.distances.table(sample, sample)
    times = instance.durations[np.ix_(sample, sample)]
    usable = (lengths > 0) & (times > 0)
    return float(np.median(times[usable] / lengths[usable])) if usable.any() else 1.0


def _round_trips(instance: Instance, places: Integers, toll: float) -> Floats:
    """Return the distance from each customer to each of these places and back, without any tolls."""
    outward = instance.distances.table(instance.customers, places)
    back = instance.distances.table(places, instance.customers).T
    return (outward + back) % toll


def _matrix(instance: Instance) -> Floats:
    """Return the table of all distances, or an empty one if they are better worked out as they are needed."""
    distances = instance.distances
    if instance.networks:
        return np.vstack([np.asarray(view.distances.matrix) for view in (instance, *instance.by_network)])
    if distances.matrix is not None:
        return np.require(distances.matrix, float, ("C_CONTIGUOUS", "WRITEABLE"))
    most_places = TABULATED_GEOGRAPHIC_PLACES if distances.geographic else TABULATED_PLACES
    if len(instance.ids) > most_places:
        return np.zeros((0, 0))
    everywhere = np.arange(len(instance.ids))
    return distances.table(everywhere, everywhere)


def _durations(instance: Instance, pace: float) -> Floats:
    """Return the table of all travel times, or an empty one if they are the distances."""
    if instance.durations is None:
        return np.zeros((0, 0))
    if instance.networks:
        return np.vstack([np.asarray(view.durations) for view in (instance, *instance.by_network)]) / pace
    return np.ascontiguousarray(instance.durations / pace)


def _load_tables(instance: Instance, model: Model) -> LoadTables:
    capacity = instance.capacity * LEEWAY
    if model.counted:
        most_mean, room_step = most_mean_table(capacity, model)
    else:
        most_mean = np.array([capacity])
        room_step = 1.0

    # The guide has two evenly spaced means for each entry of the table. Each is taken a little low, so that the
    # look-up never starts past the entry that it seeks.
    guide_steps = 2 * len(most_mean)
    guide_scale = guide_steps / max(most_mean[-1], 1e-9)
    guide_means = (np.arange(guide_steps + 2) - 1e-6) / guide_scale
    need_guide = np.minimum(np.searchsorted(most_mean, guide_means), len(most_mean) - 1).astype(np.uint32)
    return LoadTables(capacity, most_mean, room_step, need_guide, guide_scale)


def _facts_of_instance(instance: Instance, model: Model) -> Record:
    """Return a record of facts with the job's sizes, and with the features that it has."""
    return record(
        FACTS,
        customers=instance.customer_count,
        depots=len(instance.vehicles),
        type_count=len(instance.vehicle_types),
        sites=instance.sites,
        return_rule=RETURN_RULES.index(model.return_rule),
        rich=bool(instance.extensions or model.on_time),
        timed=instance.timed or instance.whole_day,
        optional=instance.skip_cost is not None,
        counts_stops=Feature.STOPS in instance.extensions,
        mixed_dimensions=any(load.delivery.any() and load.pickup.any() for load in instance.dimensions),
        triangular=instance.distances.matrix is None and instance.durations is None,
        is_whole_day=instance.whole_day,
        walks_days=instance.needs_day_search,
        access=Feature.ACCESS in instance.extensions,
        reloads=Feature.TRIPS in instance.extensions,
        releases=instance.release is not None,
        has_networks=bool(instance.networks),
        allows_delays=instance.allows_delays,
    )


def _least_delay_cost(instance: Instance) -> float:
    """Return the lowest price of a minute of lateness or overtime, which is infinite if none is allowed."""
    prices = [vehicle.overtime_cost for vehicle in instance.vehicle_types if vehicle.allowed_overtime]
    return float(np.min(np.append(instance.late_prices[instance.allowed_lateness > 0], prices), initial=np.inf))


def _add_facts_of_loads(
    facts: Record, instance: Instance, model: Model, uncertainty: Uncertainty, tables: LoadTables
) -> None:
    facts.capacity = tables.capacity
    facts.pickup_capacity = tables.most_mean[-1]
    facts.room_step = tables.room_step
    facts.guide_scale = tables.guide_scale
    facts.counted = model.counted
    facts.least_room = 1.0 if model.counted else TOLERANCE * tables.capacity

    has_spread = model.own_spread and not uncertainty.is_certain
    facts.spread = has_spread
    facts.day_variance = model.day_effect**2 if has_spread else 0.0
    # An erratic pickup can lower a quantile, so with spreads too the need can peak in mid-route.
    facts.mixed_loads = (instance.delivery.any() or has_spread) and instance.pickup.any()


def _add_facts_of_bases(facts: Record, bases: Records, depot_trips: Floats) -> None:
    facts.max_duration = bases["max_duration"].max()
    facts.least_distance_cost = bases["distance_cost"].min()
    facts.least_fixed_cost = bases["fixed_cost"].min()
    typical_trip = float(np.median(depot_trips)) if depot_trips.size else 0.0
    facts.tie = TIE_SHARE * (typical_trip or 1.0) * (bases["distance_cost"].max() or 1.0)


def _places(instance: Instance, model: Model, uncertainty: Uncertainty, depot_trips: Floats, pace: float) -> Records:
    places = np.zeros(len(instance.ids), PLACE)
    if instance.distances.matrix is None:
        places["x"], places["y"], places["z"] = instance.distances.points.T

    customers = places[: instance.customer_count]
    customers["delivery"] = instance.delivery
    customers["pickup"] = instance.pickup
    customers["service"] = instance.service / pace
    customers["depot_trip"] = depot_trips.min(axis=1)
    customers["variance"] = (1 + model.day_effect**2) * uncertainty.deviation**2
    return places


def _bases(instance: Instance, model: Model, load_tables: LoadTables, pace: float) -> Records:
    """Return the bases, with all but their capacities in further dimensions."""
    bases = np.zeros(len(instance.bases), BASE)
    bases["number"] = range(len(bases))
    bases["kind"] = [base.kind for base in instance.bases]
    bases["depot"] = [base.start for base in instance.bases]
    bases["fleet"] = instance.base_fleet

    def by_base(attribute: str) -> Floats:
        """Return an attribute of each base's vehicle type. A limit that is not set is infinite."""
        values = [getattr(vehicle_type, attribute) for vehicle_type in instance.vehicle_types]
        return np.array([np.inf if value is None else value for value in values], float)[bases["kind"]]

    for limit in ROUTE_LIMITS:
        unit = pace if limit.quantity is MINUTES else 1
        bases[limit.name] = by_base(limit.attribute) * LEEWAY / unit
    bases["max_trips"] = by_base("max_trips")
    bases["is_open"] = by_base("is_open")
    if instance.networks:
        bases["first_row"] = (1 + by_base("network")) * len(instance.ids)

    bases["capacity"] = by_base("capacity") * LEEWAY
    bases["max_daily_load"] = by_base("max_daily_load") * LEEWAY
    for number, start in enumerate(instance.starts):
        if start is not None:
            is_own = bases["kind"] == number
            bases["delivered"][is_own] = np.minimum(start.delivered, bases["max_daily_load"][is_own])
            bases["collected"][is_own] = np.minimum(start.collected, bases["max_daily_load"][is_own])
    if model.counted:
        entries = (bases["capacity"] / load_tables.room_step).astype(np.intp)
        bases["pickup_capacity"] = load_tables.most_mean[entries]
    else:
        bases["pickup_capacity"] = bases["capacity"]

    bases["fixed_cost"] = by_base("fixed_cost")
    bases["distance_cost"] = by_base("distance_cost")
    bases["time_cost"] = by_base("hour_cost") / 60 * pace

    opening, closing = instance.hours(bases["depot"])
    bases["earliest"] = np.maximum(opening, by_base("earliest")) / pace
    bases["latest"] = np.minimum(closing, by_base("latest")) * LEEWAY / pace
    bases["shift_latest"] = by_base("latest") * LEEWAY / pace
    bases["max_overtime"] = by_base("allowed_overtime") * LEEWAY / pace
    bases["overtime_cost"] = by_base("overtime_cost") * pace
    bases["last_return"] = np.minimum(closing * LEEWAY / pace, bases["shift_latest"] + bases["max_overtime"])
    bases["longest_duration"] = bases["max_duration"] + bases["max_overtime"]
    bases["break_time"] = by_base("break_time") / pace
    bases["break_earliest"] = by_base("break_earliest") / pace
    bases["break_latest"] = by_base("break_latest") * LEEWAY / pace
    slowness_of_type = np.array([instance.slowness(vehicle_type) for vehicle_type in instance.vehicle_types])
    bases["slowness"] = slowness_of_type[bases["kind"]]
    return bases


def _extras(instance: Instance, unloading_trips: Floats, pace: float) -> Records:
    """Return the customers' extras, with all but their loads in further dimensions."""
    customers = instance.customers
    extras = np.zeros(instance.customer_count, EXTRA)
    earliest, latest = instance.hours(customers)
    extras["earliest"] = earliest / pace
    extras["latest"] = latest * LEEWAY / pace
    extras["skip_cost"] = np.inf if instance.skip_cost is None else instance.skip_cost

    unload_at = instance.unloading_places[unloading_trips.argmin(axis=1)]
    there_and_back = instance.travel_time(customers, unload_at) + instance.travel_time(unload_at, customers)
    extras["trip_time"] = (there_and_back + instance.services[unload_at]) / pace
    return extras


def _further_loads(instance: Instance) -> list[FurtherLoad]:
    """Return the instance's further dimensions and, if any type limits its stops, one in which each customer is 1."""
    vehicle_types = instance.vehicle_types
    loads = []
    for number, dimension in enumerate(instance.dimensions):
        capacities = [vehicle_type.further[number] for vehicle_type in vehicle_types]
        loads.append(FurtherLoad(dimension.delivery, dimension.pickup, capacities))

    if any(vehicle_type.max_stops is not None for vehicle_type in vehicle_types):
        count = instance.customer_count
        most_stops = [count if vehicle.max_stops is None else vehicle.max_stops for vehicle in vehicle_types]
        loads.append(FurtherLoad(np.ones(count), np.zeros(count), most_stops))
    return loads


def _add_further_loads(loads: list[FurtherLoad], bases: Records, extras: Records) -> None:
    """Write each dimension in units of its mean load, so that overloads in different ones can be added up."""
    for number, load in enumerate(loads):
        total = np.maximum(load.delivery, load.pickup).sum()
        unit = total / len(extras) if total else 1.0
        extras["deliveries"][:, number] = load.delivery / unit
        extras["pickups"][:, number] = load.pickup / unit
        bases["limits"][:, number] = np.array(load.capacities)[bases["kind"]] * LEEWAY / unit


def _stops(instance: Instance, pace: float) -> Records:
    """Return every place's hours and service, without what only a whole day's job needs."""
    everywhere = np.arange(len(instance.ids))
    stops = np.zeros(len(everywhere), STOP)
    stops["earliest"], stops["latest"] = instance.hours(everywhere) * _window_scale(pace)[:, None]
    stops["service"] = instance.services / pace
    return stops


def _window_scale(pace: float) -> Floats:
    """Return the factors that convert the opening and the closing of a window."""
    return np.array([1, LEEWAY]) / pace


def _with_whole_day(problem: Problem, instance: Instance, unloading_trips: Floats, pace: float) -> Problem:
    """Add the customers' windows, releases and terms of lateness, who may serve them, and the distances to calls."""
    count = instance.customer_count
    stops = problem.stops.copy()
    windows_by_customer = [instance.windows_of(customer) for customer in range(count)]
    stops["windows"][:count] = [len(windows) for windows in windows_by_customer]
    stops["first_window"] = np.cumsum(stops["windows"]) - stops["windows"]
    all_windows = [window for windows in windows_by_customer for window in windows]
    window_table = np.reshape(all_windows, (-1, 2)) * _window_scale(pace)
    if instance.release is not None:
        stops["release"][:count] = instance.release / pace
    stops["late_cost"][:count] = instance.late_prices * pace
    stops["max_late"][:count] = instance.allowed_lateness / pace

    everywhere = np.arange(len(instance.ids))
    table = instance.distances.table
    stops["to_depot"] = table(everywhere, instance.depots).min(axis=1)
    stops["from_depot"] = table(instance.depots, everywhere).min(axis=0)
    stops["to_site"] = table(everywhere, instance.unloading_places).min(axis=1)
    stops["from_site"] = table(instance.unloading_places, everywhere).min(axis=0)
    stops["trip"][:count] = unloading_trips.min(axis=1)
    return problem._replace(stops=stops, windows=window_table, barred=instance.barred)
