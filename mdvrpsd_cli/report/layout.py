"""Where places, routes and streets go on a flat picture, and the routes' colours. Plots and the report share it."""

from typing import NamedTuple

import numpy as np

from ..model.job.closed_legs import with_ways_round
from ..model.job.distances import Distances, Floats
from ..model.job.instance import Instance
from ..model.plan.plan import Plan
from ..model.plan.route import Route

PALETTE = ("#1f6fb2", "#d9590b", "#23873a", "#c42f5c", "#6f4bb8", "#8a5a2b", "#0b8f9c", "#b08900", "#d45fc0", "#53616f")
MOST_LANDMARKS = 400
LOCATING_NEIGHBOURS = 3  # a place without coordinates is put amid this many of its nearest
STREETS_MARGIN = 0.2  # streets are shown this share of the plan's extent beyond it
DEPOT_LEG_PREFERENCE = 1000  # in the choice of legs that get arrows, those at a depot count this many times over


class Street(NamedTuple):
    """A street of the background, as a line of points."""

    is_main: bool
    line: Floats


class Drawing(NamedTuple):
    """A plan on a flat picture: a point for each place, a line for each leg of each route, and the streets around."""

    points: Floats
    legs: list[list[Floats]]
    streets: list[Street]

    @property
    def all_points(self) -> Floats:
        """Return every point that the picture must show: the places and the legs, but not the streets."""
        return np.vstack([self.points, *(leg for route_legs in self.legs for leg in route_legs)])


class Strokes(NamedTuple):
    """A route as three lines, which are drawn in different styles."""

    way_out: Floats
    among_stops: Floats
    way_back: Floats


class Arrow(NamedTuple):
    """An arrow on a leg, with a direction of length 1."""

    middle: Floats
    direction: Floats


def positions(instance: Instance) -> Floats:
    """Return a point for each place. Those without coordinates are placed by their distances.

    The rest of a day has each place where the whole job has it.
    """
    job = instance.whole or instance
    places = [job.index.get(place_id, -1) for place_id in instance.ids]
    if instance.distances.coordinates is None:
        return _inferred_positions(with_ways_round(job))[places]

    job_coordinates = _all_coordinates(job.distances)
    # A vehicle's reported position is no place of the job, but always has coordinates.
    is_located = instance.distances.located[:, None]
    coordinates = np.where(is_located, instance.distances.coordinates, job_coordinates[places])
    return _projected(coordinates, job_coordinates) if job.distances.geographic else coordinates


def _all_coordinates(distances: Distances) -> Floats:
    coordinates = np.array(distances.coordinates)
    located = np.flatnonzero(distances.located)
    for place in np.flatnonzero(~distances.located):
        nearest = located[np.argsort(distances.between(place, located))[:LOCATING_NEIGHBOURS]]
        coordinates[place] = coordinates[nearest].mean(axis=0)
    return coordinates


def _projected(points: Floats, places: Floats) -> Floats:
    """Flatten (longitude, latitude) points, so that shapes are true at the mean latitude of the places."""
    longitudes, latitudes = points.T
    straddles_date_line = np.ptp(places[:, 0] % 360) < np.ptp(places[:, 0]) - 1e-6
    if straddles_date_line:
        longitudes = longitudes % 360
    return np.column_stack([longitudes * np.cos(np.radians(places[:, 1].mean())), latitudes])


def _inferred_positions(instance: Instance) -> Floats:
    """Find points in the plane whose distances are close to the instance's.

    This is landmark multidimensional scaling (de Silva and Tenenbaum, 2004): classical scaling places a sample, and all
    places are triangulated from it.
    """
    places = np.arange(len(instance.ids))
    stride = -(-len(places) // MOST_LANDMARKS)
    landmarks = places[::stride]
    shorter_way = np.minimum(instance.distances.table(places, landmarks), instance.distances.table(landmarks, places).T)

    # Squared distances, centred by column and then by row, are inner products.
    squares = shorter_way**2 - (shorter_way[landmarks] ** 2).mean(axis=0)
    inner_products = -(squares[landmarks] - squares[landmarks].mean(axis=1, keepdims=True)) / 2
    values, vectors = np.linalg.eigh(inner_products)

    points = np.zeros((len(places), 2))
    for axis in range(min(2, len(values))):
        rank = -1 - axis  # the eigenvalues rise
        if values[rank] > 1e-9 * values[-1]:
            points[:, axis] = -squares @ vectors[:, rank] / (2 * np.sqrt(values[rank]))
    return points


def drawing(instance: Instance, plan: Plan, points: Floats) -> Drawing:
    """Lay the plan out among these `positions`: along the roads if there is a road map, and else in straight lines."""
    distances = instance.distances
    places = (instance.whole or instance).distances.coordinates
    paths = [route.drawn_path(instance) for route in plan.routes]
    if distances.roads is None or places is None:
        straight_legs = [[points[path[leg : leg + 2]] for leg in range(len(path) - 1)] for path in paths]
        return Drawing(points, list(map(_one_line_a_leg, plan.routes, straight_legs)), [])

    road_legs = [
        _one_line_a_leg(route, route.distances(instance).lines(path))
        for route, path in zip(plan.routes, paths, strict=True)
    ]
    shown = Drawing(places, road_legs, []).all_points
    margin = STREETS_MARGIN * np.ptp(shown, axis=0).max() + 1e-3
    streets = distances.roads.streets(shown.min(axis=0) - margin, shown.max(axis=0) + margin)
    return Drawing(
        points,
        [[_projected(leg, places) for leg in route_legs] for route_legs in road_legs],
        [Street(is_main, _projected(line, places)) for is_main, line in streets],
    )


def _one_line_a_leg(route: Route, lines: list[Floats]) -> list[Floats]:
    """Join the two lines of a first leg that goes by way of the place to which the vehicle was heading."""
    if len(lines) == len(route.steps) + 1:
        return lines
    return [np.vstack([lines[0], lines[1][1:]]), *lines[2:]]


def strokes(legs: list[Floats]) -> Strokes:
    """Join a route's legs into its three strokes."""
    first_stop = legs[0][-1:]
    # Each leg begins with the point at which the one before it ended.
    among_stops = np.vstack([first_stop, *(leg[1:] for leg in legs[1:-1])])
    way_out = legs[0] if len(legs) > 1 else first_stop  # A vehicle that only drives home has a single leg.
    return Strokes(way_out, among_stops, legs[-1])


def route_colours(instance: Instance, plan: Plan, points: Floats) -> list[str]:
    """Give each route the colour whose nearest use so far is farthest away, so that neighbours differ."""
    centres = np.array([points[route.path(instance)].mean(axis=0) for route in plan.routes])
    nearest_use = np.full((len(PALETTE), len(centres)), np.inf)  # by colour and route
    colours = []
    for index, centre in enumerate(centres):
        choice = int(nearest_use[:, index].argmax())
        distances = np.hypot(*(centres - centre).T)
        nearest_use[choice] = np.minimum(nearest_use[choice], distances)
        colours.append(PALETTE[choice])
    return colours


def arrows(legs: list[Floats], most: int) -> list[Arrow]:
    """Return at most so many arrows for a route: on the two legs at the depots, and on the longest of the others."""
    straights = [_longest_straight(leg) for leg in legs]
    vectors = np.array([end - start for start, end in straights])
    lengths = np.hypot(*vectors.T)
    weights = np.ones(len(legs))
    weights[[0, -1]] = DEPOT_LEG_PREFERENCE
    chosen = np.argsort(-lengths * weights)[:most]
    return [Arrow(straights[leg].mean(axis=0), vectors[leg] / lengths[leg]) for leg in chosen if lengths[leg] > 0]


def _longest_straight(line: Floats) -> Floats:
    """Return the two ends of the line's longest segment. A single point is both."""
    if len(line) == 1:
        return line[[0, 0]]
    start = np.hypot(*np.diff(line, axis=0).T).argmax()
    return line[start : start + 2]
