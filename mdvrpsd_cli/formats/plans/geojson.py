"""Writes a plan as GeoJSON (RFC 7946), for maps.

It is a FeatureCollection with a LineString for each route, and then a Point for each place. Their properties say which
route is which, and on which route and at which stop each customer is. The line of a vehicle under way begins
where that was last seen.
"""

import math
from itertools import pairwise
from typing import Any

from ...model.job.distances import CREDIT
from ...model.job.instance import Instance
from ...model.plan.plan import Plan
from ...model.plan.route import Route
from ...model.plan.standing import Vehicle
from ..text.json_syntax import json_text
from .recorded import plan_version, start_keys, vehicles_by_name

Line = list[list[float]]  # Each of its points is [lon, lat].
JsonObject = dict[str, Any]


def geojson_text(instance: Instance, plan: Plan) -> str:
    vehicles = vehicles_by_name(plan)
    routes = [_route_feature(instance, number, route, vehicles.get(route.vehicle)) for number, route in plan.numbered]
    document = {
        "type": "FeatureCollection",
        "format_version": plan_version(plan, instance),
        "features": routes + _place_features(instance, plan),
    }
    if instance.distances.roads:
        document["attribution"] = CREDIT
    return json_text(document)


def _route_feature(instance: Instance, number: int, route: Route, vehicle: Vehicle | None) -> JsonObject:
    properties: JsonObject = {
        "route": number,
        "start": route.start,
        "end": route.end,
        "distance": route.distance(instance),
    }
    if route.vehicle:
        properties["vehicle"] = route.vehicle
    properties |= start_keys(vehicle)
    if route.calls:
        properties["calls"] = [call._asdict() for call in route.calls]
    properties["customers"] = list(route.customers)
    return _feature(_line_geometry(route.distances(instance).line(route.drawn_path(instance))), properties)


def _line_geometry(line: Line) -> JsonObject | None:
    """Return the geometry of a line, or None if too few of its places have coordinates to draw it."""
    if len(line) < 2:
        return None
    parts = _cut_at_the_date_line(line)
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def _cut_at_the_date_line(line: Line) -> list[Line]:
    """Cut the line as RFC 7946, section 3.1.9 asks. Otherwise a map draws the leg the long way round the world."""
    parts = [line[:1]]
    for (lon, lat), (next_lon, next_lat) in pairwise(line):
        if abs(next_lon - lon) > 180:
            edge = math.copysign(180, lon)
            short_way = next_lon + 2 * edge - lon  # It is 0 for a leg along the date line itself.
            crossing_lat = lat + (next_lat - lat) * (edge - lon) / (short_way or 1)
            parts[-1].append([edge, crossing_lat])
            parts.append([[-edge, crossing_lat]])
        parts[-1].append([next_lon, next_lat])
    return parts


def _place_features(instance: Instance, plan: Plan) -> list[JsonObject]:
    coordinates = instance.distances.coordinates
    assert coordinates is not None
    located = instance.distances.located
    visits = {
        customer: {"route": number, "stop": stop}
        for number, route in plan.numbered
        for stop, customer in enumerate(route.customers, 1)
    }

    features = []
    for place, place_id in enumerate(instance.ids):
        properties = {"id": place_id, "name": instance.name_of(place), "type": instance.role_of(place)}
        geometry = {"type": "Point", "coordinates": coordinates[place].tolist()} if located[place] else None
        features.append(_feature(geometry, properties | visits.get(place_id, {})))
    return features


def _feature(geometry: JsonObject | None, properties: JsonObject) -> JsonObject:
    return {"type": "Feature", "geometry": geometry, "properties": properties}
