"""What the HTML report's map shows: routes trip by trip, and the stops that its search can find."""

import math
from itertools import cycle, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..model.job.distances import CREDIT, Floats
from ..model.job.instance import Instance
from ..model.plan.evaluator import Activities
from ..model.plan.standing import Vehicle
from . import charts
from .changes import Changes
from .layout import PALETTE, Arrow, Strokes, arrows, drawing, positions, route_colours, strokes
from .sheet_rows import time_of_row

MOST_FOR_A_SMALL_MAP = 120  # customers; a larger map shows names only when it is zoomed in


class MapArrow(NamedTuple):
    """An arrow in the map's units, turned by an angle in degrees. The template unpacks it in this order."""

    x: float
    y: float
    angle: int


class MapPlace(NamedTuple):
    """A place as the map draws it. The search looks in its `text`, and answers with that and its `remark`."""

    id: str
    point: Floats
    text: str
    remark: str
    number: int | None = None  # on its route's sheet


class MapTrip(NamedTuple):
    """The part of a route from one call to the next. It has its `colour` only while the route is picked."""

    label: str
    colour: str
    strokes: Strokes
    arrows: list[MapArrow]
    stops: list[MapPlace]


class MapRoute(NamedTuple):
    """A route as the map draws it. Its `places` are the points of its path, of which the middle one gets its label."""

    number: int
    activities: Activities
    origin: str
    colour: str
    places: Floats
    trips: list[MapTrip]


def map_variables(changes: Changes) -> dict[str, Any]:
    """Return the variables of `map.html`."""
    instance = changes.instance
    plan = changes.plan
    job = changes.job
    # The rest of a day lacks the places of a breakdown, so their points follow its own.
    stranded = [job.index[stop] for stop in changes.stranded if stop in job.index]
    broken = [vehicle for vehicle in plan.standing if vehicle.broken and vehicle.stop]
    further_places = [*stranded, *(job.index[str(vehicle.stop)] for vehicle in broken)]
    all_points = positions(instance)
    if further_places:
        all_points = np.vstack([all_points, positions(job)[further_places]])
    drawn, height = charts.fitted_map(drawing(instance, plan, all_points))
    points, stranded_points, broken_points = np.split(drawn.points, np.cumsum([len(instance.ids), len(stranded)]))

    is_small = instance.customer_count <= MOST_FOR_A_SMALL_MAP
    colours = route_colours(instance, plan, points)
    map_routes = []
    for (number, route), legs, colour in zip(changes.routes.items(), drawn.legs, colours, strict=True):
        trips = _trips(number, route, points, legs, colour, most_arrows=4 if is_small else 3)
        origin = changes.short_name(instance.ids[route.path[0]])
        map_routes.append(MapRoute(number, route, origin, colour, points[route.path], trips))

    left_out = [instance.index[customer] for customer in plan.left_out(instance)]
    sites = instance.unloading_places.tolist() if instance.sites else []
    return {
        "points": points,
        "map_height": height,
        "small": is_small,
        "streets": {"minor": charts.street_path(drawn, main=False), "main": charts.street_path(drawn, main=True)},
        "credit": CREDIT if instance.distances.roads else None,
        "routes": map_routes,
        "unserved": [_place(instance, place, points[place], "left out") for place in left_out],
        "stranded": [_stranded(changes, place, point) for place, point in zip(stranded, stranded_points, strict=True)],
        "breakdowns": [
            _breakdown(changes, vehicle, point) for vehicle, point in zip(broken, broken_points, strict=True)
        ],
        "depots": [_place(instance, place, points[place], "depot") for place in instance.depots],
        "sites": [_place(instance, place, points[place], "unloading site") for place in sites],
    }


def _place(instance: Instance, place: int, point: Floats, remark: str) -> MapPlace:
    details = " · ".join(instance.details[place].values()) if instance.details else ""
    text = " ".join(filter(None, (instance.ids[place], instance.name_of(place), details)))
    return MapPlace(instance.ids[place], point, text, remark)


def _stranded(changes: Changes, place: int, point: Floats) -> MapPlace:
    vehicle = changes.stranded[changes.job.ids[place]]
    return _place(changes.job, place, point, f"stranded, as route {vehicle.route} broke down with its goods")


def _breakdown(changes: Changes, vehicle: Vehicle, point: Floats) -> MapPlace:
    remark = f"broken down after {changes.full_name(str(vehicle.stop))}"
    return MapPlace(f"route {vehicle.route}", point, f"Route {vehicle.route}", remark)


def _trips(
    number: int, route: Activities, points: Floats, legs: list[Floats], colour: str, most_arrows: int
) -> list[MapTrip]:
    """Cut a route at each reload or unloading between two of its stops."""
    visits = route.visits.tolist()
    cuts = [later - 1 for earlier, later in pairwise(visits) if later > earlier + 1]
    stops = {visit: _stop(number, route, points, stop) for stop, visit in enumerate(visits, 1)}
    colours = cycle([colour, *(other for other in PALETTE if other != colour)])
    are_trips_of_the_sheet = len(cuts) == len(route.reloads)

    trips = []
    for trip, (first, last) in enumerate(pairwise([0, *cuts, len(legs)]), 1):
        trip_stops = [stops[visit] for visit in range(first, last) if visit in stops]
        label = _stop_numbers(trip_stops)
        if are_trips_of_the_sheet:
            label = f"trip {trip}: {label}"
        trip_arrows = [_map_arrow(arrow) for arrow in arrows(legs[first:last], most_arrows)]
        trips.append(MapTrip(label, next(colours), strokes(legs[first:last]), trip_arrows, trip_stops))
    return trips


def _stop(route_number: int, route: Activities, points: Floats, stop_number: int) -> MapPlace:
    instance = route.instance
    visit = route.visits[stop_number - 1]
    place = int(route.path[visit])
    when = f"at {time_of_row(instance, route.start[visit])}, " if instance.tells_time else ""
    remark = f"{when}stop {stop_number} of route {route_number}"
    return _place(instance, place, points[place], remark)._replace(number=stop_number)


def _stop_numbers(stops: list[MapPlace]) -> str:
    if len(stops) > 1:
        return f"stops {stops[0].number}–{stops[-1].number}"
    return f"stop {stops[0].number}" if stops else "no stops"


def _map_arrow(arrow: Arrow) -> MapArrow:
    x, y = arrow.middle.round(2)
    dx, dy = arrow.direction
    return MapArrow(x, y, round(math.degrees(math.atan2(dy, dx))))
