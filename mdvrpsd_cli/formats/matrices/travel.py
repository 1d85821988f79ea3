"""Settling an instance's distances and travel times, from its own file, from other files and from the options."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...model.doubts import plausibility
from ...model.errors import InputError, OptionsNeededError, listing
from ...model.job.closed_legs import unreachable
from ...model.job.distances import Floats
from ...model.job.instance import Instance
from ...model.job.networks import Network, with_least_legs
from ...model.limits import require_places
from ..draft import Draft
from ..options import Reading
from ..text.source import Source
from ..text.units import UNITS
from .road_matrix import MatrixFile


def add_travel(source: Source, draft: Draft, reading: Reading) -> None:
    """Give the draft its distances, and its durations or its speed.

    Options and further files override what the instance's own file says.
    """
    if reading.metric:
        _set_metric(source, draft, reading)
    if reading.speed:
        draft.speed = reading.speed
        draft.durations = None

    is_on_streets = bool(reading.roads or reading.router)
    if is_on_streets:
        from .streets import add_streets

        add_streets(source, draft, reading)
    elif any(build.options for build in draft.builds):
        source.note("the vehicles' profiles and sizes count only with --roads or --router")

    distances_file, durations_file = _matrix_files(source, draft, reading)
    if durations_file:
        _add_durations(durations_file, draft, reading)
    if distances_file:
        _add_distances(distances_file, draft, reading)
    elif not is_on_streets:
        _use_own_distances(source, draft, reading)

    _close_legs_in_both(source, draft)
    matrix_file = distances_file or durations_file
    draft.doubt(source, partial(_require_reachable, matrix_file.source if matrix_file else source))
    _tell_of_unlocated_places(source, draft)


def _set_metric(source: Source, draft: Draft, reading: Reading) -> None:
    if draft.distances.geographic or draft.distances.matrix is not None or reading.distances is not None:
        raise InputError(f"{source.path}: --metric is for distances from x and y, and these are not; drop it")
    draft.distances = replace(draft.distances, metric=reading.metric)


def _matrix_files(source: Source, draft: Draft, reading: Reading) -> tuple[MatrixFile | None, MatrixFile | None]:
    """Return the file of the distances and that of the durations. One with both gives both, if nothing else does."""

    def opened(table: Any, name: str) -> MatrixFile | None:
        return None if table is None else MatrixFile(source.sibling(table, name), draft, reading.missing_legs)

    distances_file = opened(reading.distances, "distances")
    durations_file = opened(reading.durations, "durations")
    if durations_file and reading.speed is not None:
        raise InputError("--speed and --durations both give travel times; drop one")

    files = [file for file in (distances_file, durations_file) if file]
    if len(files) == 1 and files[0].has_both_fields():
        if draft.distances.matrix is None:
            distances_file = files[0]
        if reading.speed is None:
            durations_file = files[0]

    if reading.duration_unit and not durations_file:
        raise InputError(f"{source.path}: --duration-unit describes a matrix; add --durations")
    return distances_file, durations_file


def _add_durations(file: MatrixFile, draft: Draft, reading: Reading) -> None:
    draft.durations, unit_is_known = file.read("duration", reading.duration_unit)
    draft.speed = None
    if draft.networks:
        vars(draft).update(with_least_legs([_retimed(network, draft.durations) for network in draft.networks]))
    if not unit_is_known:
        draft.doubt(file.source, plausibility.implausible_speed)


def _retimed(network: Network, durations: Floats) -> Network:
    """Return the network with these durations, and with each leg closed that either of them closes."""
    assert network.distances.matrix is not None
    is_closed = np.isinf(network.distances.matrix) | np.isinf(durations)
    return Network(network.distances, durations).changed(lambda matrix: np.where(is_closed, np.inf, matrix))


def _add_distances(file: MatrixFile, draft: Draft, reading: Reading) -> None:
    matrix, unit_is_known = file.read("distance", reading.distance_unit)
    draft.distances = replace(draft.distances, matrix=matrix, in_km=unit_is_known, roads=None)
    draft.doubt(file.source, partial(plausibility.at_odds_with_coordinates, unit_is_known=unit_is_known))


def _use_own_distances(source: Source, draft: Draft, reading: Reading) -> None:
    """Make do with the coordinates or the matrix that the instance's own file has."""
    distances = draft.distances
    has_all_coordinates = distances.coordinates is not None and not np.isnan(distances.coordinates).any()
    if distances.matrix is None and not has_all_coordinates:
        _use_durations_as_distances(source, draft)
        return

    is_on_great_circles = distances.matrix is None and distances.geographic
    _refuse_options_for_a_matrix(source, reading, is_on_great_circles)
    if reading.distance_unit and not distances.in_km:
        _convert_own_distances(source, draft, reading.distance_unit)

    if not reading.metric:
        draft.doubt(source, plausibility.erased_by_rounding)
    if is_on_great_circles and draft.durations is None and draft.windows is not None:
        source.note(
            "straight lines understate travel, so arrivals will be later than planned; --roads plans on streets"
        )


def _refuse_options_for_a_matrix(source: Source, reading: Reading, is_on_great_circles: bool) -> None:
    """Refuse the options that have nothing to describe when no file of distances is given."""
    unit_is_idle = reading.distance_unit and is_on_great_circles
    missing_legs_is_idle = reading.missing_legs and reading.durations is None
    if unit_is_idle or missing_legs_is_idle:
        raise InputError(f"{source.path}: --distance-unit and --missing-legs describe a matrix; add --distances")


def _use_durations_as_distances(source: Source, draft: Draft) -> None:
    if draft.durations is None:
        raise InputError(
            f"{source.path}: the places have no location; add x and y, or lat and lon, or give --distances"
        )
    source.note("there are no distances, so the minutes of driving stand for them")
    draft.distances = replace(draft.distances, matrix=draft.durations.copy())


def _convert_own_distances(source: Source, draft: Draft, unit: str) -> None:
    """Scale the file's matrix, or its coordinates if it has none, from this unit to kilometres."""
    distances = draft.distances
    kilometres = UNITS[unit].size
    if distances.matrix is None:
        draft.distances = replace(distances, coordinates=distances.coordinates * kilometres, in_km=True)
        source.note(f"its coordinates, in {unit}, now give distances in km")
    else:
        draft.distances = replace(distances, matrix=distances.matrix * kilometres, in_km=True)
        source.note(f"its matrix, in {unit}, now gives distances in km")


def _close_legs_in_both(source: Source, draft: Draft) -> None:
    """Close in both the distances and the durations each leg that either of them closes."""
    distances = draft.distances
    durations = draft.durations
    if durations is None or not (distances.has_closed_legs or durations.max() == np.inf):
        return

    # Distances from coordinates need a matrix for that.
    require_places(len(durations), str(source.path), matrix=True)
    places = np.arange(len(durations))
    matrix = distances.table(places, places)
    is_closed = np.isinf(matrix) | np.isinf(durations)
    matrix[is_closed] = np.inf
    draft.distances = replace(distances, matrix=matrix)
    draft.durations = np.where(is_closed, np.inf, durations)


def _tell_of_unlocated_places(source: Source, draft: Draft) -> None:
    if draft.distances.coordinates is None:
        return
    unlocated = [draft.ids[place] for place in np.flatnonzero(~draft.distances.located)]
    if unlocated:
        source.note(f"no coordinates for {listing(unlocated)}; maps show such a place among its nearest")


def _require_reachable(source: Source, instance: Instance) -> tuple[()]:
    """Refuse an instance whose closed legs cut off a place that may not be skipped.

    It runs among the checks of the finished instance, which return their warnings, and it has none.
    """
    if not instance.distances.has_closed_legs:
        return ()
    without_way_in, without_way_out = unreachable(instance)
    for places, trouble in ((without_way_in, "cannot be reached from"), (without_way_out, "cannot be left for")):
        required = [place for place in places if place >= instance.customer_count or instance.required[place]]
        if required:
            ids = listing([instance.ids[place] for place in required])
            raise InputError(
                f"{source.path}: {ids} {trouble} any depot, as the legs are closed; "
                "check the location, or give a skip_cost"
            )
    return ()


def check_time_units(source: Source, from_spreadsheet: bool, instance: Instance) -> tuple[()]:
    """Refuse an instance in which time matters, if nothing says how long its real distances take.

    Without a speed or durations, time is in units of distance. That is right for benchmarks, and wrong for kilometres.
    It runs among the checks of the finished instance, which return their warnings, and it has none.
    """
    if not instance.tells_time or instance.speed is not None or instance.durations is not None:
        return ()

    # A planner's sheet with service times and a limit on a route's duration surely means minutes.
    means_minutes = from_spreadsheet and instance.service.any() and instance.max_duration and not instance.timed
    if instance.distances.unit or means_minutes:
        what_needs = "time windows need" if instance.timed else "a duration limit or a cost an hour needs"
        cause = f"{source.path}: {what_needs} travel times; give --roads, --durations, or a --speed in km/h"
        raise OptionsNeededError(cause, "--speed", "40")
    if from_spreadsheet:
        source.note("there is no --speed, so a unit of distance takes a minute")
    return ()
