"""What the HTML report's map shows: routes trip by trip, and the stops that its search can find."""

import math
from collections.abc import Iterable
from itertools import cycle, pairwise
from typing import Any, NamedTuple

import numpy as np

from ..model.job.distances import CREDIT, Floats
from ..model.job.instance import Instance
from ..model.plan.evaluator import Activities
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
    points = positions(instance)
    # The rest of a day lacks the places of a breakdown, so their points follow its own.
    if any(vehicle.broken for vehicle in plan.standing):
        points = np.vstack([points, positions(changes.job)[_places_of_breakdowns(changes)]])
    drawn, height = charts.fitted_map(drawing(instance, plan, points))
    points, further_points = np.split(drawn.points, [len(instance.ids)])
    is_small = instance.customer_count <= MOST_FOR_A_SMALL_MAP

    def marked(places: Iterable[int], remark: str) -> list[MapPlace]:
        return [_place(instance, place, points[place], remark) for place in places]

    return {
        "points": points,
        "map_height": height,
        "small": is_small,
        "streets": {"minor": charts.street_path(drawn, main=False), "main": charts.street_path(drawn, main=True)},
        "credit": CREDIT if instance.distances.roads else None,
        "routes": _routes(changes, points, drawn.legs, most_arrows=4 if is_small else 3),
        "unserved": marked((instance.index[customer] for customer in plan.left_out(instance)), "left out"),
        "depots": marked(instance.depots, "depot"),
        "sites": marked(instance.unloading_places if instance.sites else (), "unloading site"),
        **_breakdown_variables(changes, further_points),
    }


def _routes(changes: Changes, points: Floats, legs: list[list[Floats]], most_arrows: int) -> list[MapRoute]:
    colours = route_colours(changes.instance, changes.plan, points)
    map_routes = []
    for (number, route), route_legs, colour in zip(changes.routes.items(), legs, colours, strict=True):
        trips = _trips(number, route, points, route_legs, colour, most_arrows)
        origin = changes.short_name(changes.instance.ids[route.path[0]])
        map_routes.append(MapRoute(number, route, origin, colour, points[route.path], trips))
    return map_routes


def _place(instance: Instance, place: int, point: Floats, remark: str) -> MapPlace:
    details = " · ".join(instance.details[place].values()) if instance.details else ""
    text = " ".join(filter(None, (instance.ids[place], instance.name_of(place), details)))
    return MapPlace(instance.ids[place], point, text, remark)


def _places_of_breakdowns(changes: Changes) -> list[int]:
    """Return the whole job's places at which a broken vehicle last stopped, or whose goods it has."""
    last_stops = [vehicle.stop for vehicle in changes.plan.standing if vehicle.broken]
    index = changes.job.index
    return [index[stop] for stop in (*changes.stranded, *last_stops) if stop in index]


def _breakdown_variables(changes: Changes, points: Floats) -> dict[str, list[MapPlace]]:
    """Return the marks of stranded stops and broken vehicles, given a point for each of `_places_of_breakdowns`."""
    job = changes.job
    point_of = {job.ids[place]: point for place, point in zip(_places_of_breakdowns(changes), points, strict=True)}
    stranded = []
    for stop, vehicle in changes.stranded.items():
        if stop in point_of:
            remark = f"stranded, as route {vehicle.route} broke down with its goods"
            stranded.append(_place(job, job.index[stop], point_of[stop], remark))

    breakdowns = []
    for vehicle in changes.plan.standing:
        if vehicle.broken and vehicle.stop in point_of:
            remark = f"broken down after {changes.full_name(vehicle.stop)}"
            name = f"Route {vehicle.route}"
            breakdowns.append(MapPlace(name.lower(), point_of[vehicle.stop], name, remark))
    return {"stranded": stranded, "breakdowns": breakdowns}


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
