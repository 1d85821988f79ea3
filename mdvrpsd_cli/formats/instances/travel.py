"""An instance's distances and travel times, from its own file, from others and from the options."""

from dataclasses import replace

import numpy as np

from ...model import plausibility
from ...model.closed_legs import unreachable
from ...model.errors import InputError, OptionsNeededError, listing
from ...model.instance import Instance
from ...model.limits import require_places
from ..matrices.road_matrix import RoadMatrices
from ..text.source import Source
from ..text.units import UNITS
from .options import Reading


def with_travel(source: Source, instance: Instance, reading: Reading) -> Instance:
    distances = instance.distances
    if reading.metric:
        if distances.geographic or distances.matrix is not None or reading.distances is not None:
            raise InputError(f"{source.path}: --metric is for distances from x and y, and these are not; drop it")
        instance = replace(instance, distances=replace(distances, metric=reading.metric))
    roads, times = (
        None if given is None else RoadMatrices(source.sibling(given, name), instance, reading.missing_legs)
        for name, given in (("distances", reading.distances), ("durations", reading.durations))
    )
    # A file with both gives both.
    roads = roads or (times if times and times.has_both() and distances.matrix is None else None)
    times = times or (roads if roads and roads.has_both() and reading.speed is None else None)
    if times:
        instance = _with_durations(times, instance, reading)
    elif reading.duration_unit:
        raise InputError(f"{source.path}: --duration-unit describes a matrix; add --durations")
    if roads:
        matrix, in_km = roads.read("distance", reading.distance_unit)
        instance = replace(instance, distances=replace(instance.distances, matrix=matrix, in_km=in_km))
        for warning in plausibility.at_odds_with_coordinates(instance, in_km):
            roads.source.note(warning)
    else:
        instance = _with_own_distances(source, instance, reading)
    instance = _closed_alike(source, instance)
    _require_reachable(named.source if (named := roads or times) else source, instance)
    return _with_every_location(source, instance)


def _with_durations(times: RoadMatrices, instance: Instance, reading: Reading) -> Instance:
    if reading.speed is not None:
        raise InputError("--speed and --durations both give travel times; drop one")
    durations, unit_is_known = times.read("duration", reading.duration_unit)
    instance = replace(instance, durations=durations, speed=None)
    for warning in () if unit_is_known else plausibility.implausible_speed(instance):
        times.source.note(warning)
    return instance


def _with_own_distances(source: Source, instance: Instance, reading: Reading) -> Instance:
    distances = instance.distances
    if distances.matrix is None and (distances.coordinates is None or np.isnan(distances.coordinates).any()):
        if instance.durations is None:
            raise InputError(
                f"{source.path}: the places have no location; add x and y, or lat and lon, or give --distances"
            )
        source.note("there are no distances, so the minutes of driving stand for them")
        return replace(instance, distances=replace(distances, matrix=instance.durations.copy()))
    needs_a_matrix = reading.distance_unit and distances.matrix is None and distances.geographic
    if needs_a_matrix or (reading.missing_legs and reading.durations is None):
        raise InputError(f"{source.path}: --distance-unit and --missing-legs describe a matrix; add --distances")
    if reading.distance_unit and not distances.in_km:
        size, own = UNITS[reading.distance_unit].size, "coordinates" if distances.matrix is None else "matrix"
        instance = replace(instance, distances=replace(distances, in_km=True, **{own: getattr(distances, own) * size}))
        source.note(f"its {own}, in {reading.distance_unit}, now give distances in km")
    for warning in () if reading.metric else plausibility.erased_by_rounding(instance):
        source.note(warning)
    return instance


def _closed_alike(source: Source, instance: Instance) -> Instance:
    """A leg that either matrix closes is closed in both."""
    distances, durations = instance.distances, instance.durations
    if durations is None or not (distances.has_closed_legs or durations.max() == np.inf):
        return instance
    require_places(len(durations), str(source.path), matrix=True)
    matrix = distances.table(np.arange(len(durations)), np.arange(len(durations)))
    closed = np.isinf(matrix) | np.isinf(durations)
    matrix[closed] = np.inf
    return replace(instance, distances=replace(distances, matrix=matrix), durations=np.where(closed, np.inf, durations))


def _require_reachable(source: Source, instance: Instance) -> None:
    if not instance.distances.has_closed_legs:
        return
    for places, trouble in zip(unreachable(instance), ("cannot be reached from", "cannot be left for"), strict=True):
        if required := [
            instance.ids[place] for place in places if instance.skip_cost is None or instance.skip_cost[place] == np.inf
        ]:
            raise InputError(
                f"{source.path}: {listing(required)} {trouble} any depot, as the legs are closed; "
                "check the location, or give a skip_cost"
            )


def _with_every_location(source: Source, instance: Instance) -> Instance:
    """A place that only the matrix knows is drawn among its nearest."""
    distances = instance.distances
    if distances.coordinates is None or not np.isnan(distances.coordinates).any():
        return instance
    coordinates, lacking = distances.coordinates.copy(), np.isnan(distances.coordinates).any(axis=1)
    located = np.flatnonzero(~lacking)
    for place in np.flatnonzero(lacking):
        coordinates[place] = coordinates[located[np.argsort(distances.between(place, located))[:3]]].mean(axis=0)
    named = listing([instance.ids[place] for place in np.flatnonzero(lacking)])
    source.note(f"no coordinates for {named}; maps show such a place among its nearest")
    return replace(instance, distances=replace(distances, coordinates=coordinates))


def check_time_units(source: Source, instance: Instance, from_spreadsheet: bool) -> None:
    """Without a speed or durations, time is in units of distance. That is right for benchmarks, and wrong for km."""
    if not instance.tells_time or instance.speed is not None or instance.durations is not None:
        return
    what = "time windows need" if instance.timed else "a duration limit or a cost an hour needs"
    if instance.distances.unit or (
        from_spreadsheet and instance.service.any() and instance.max_duration and not instance.timed
    ):
        cause = f"{source.path}: {what} travel times; give --durations, or a --speed in km/h"
        raise OptionsNeededError(cause, "--speed", "40")
    if from_spreadsheet:
        source.note("there is no --speed, so a unit of distance takes a minute")
