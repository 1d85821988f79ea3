"""Plans as GeoJSON (RFC 7946): a line for each route and a point for each place."""

from typing import Any

from ...model.instance import Instance
from ...model.plan import Plan
from ..text.json_syntax import json_text
from ..versions import FORMAT_VERSIONS


def geojson_text(instance: Instance, plan: Plan) -> str:
    coordinates = instance.distances.coordinates
    assert coordinates is not None
    features, visits = [], dict[str, dict[str, int]]()
    for number, route in enumerate(plan.routes, 1):
        facts = {"route": number, "start": route.start, "end": route.end, "distance": route.distance(instance)}
        line = coordinates[route.path(instance)].tolist()
        features.append(_feature("LineString", line, facts | {"customers": list(route.customers)}))
        visits |= {customer: {"route": number, "stop": stop} for stop, customer in enumerate(route.customers, 1)}
    for place, name in enumerate(instance.ids):
        kind = "customer" if place < instance.customer_count else "depot"
        facts = {"id": name, "name": instance.name_of(place), "type": kind, **visits.get(name, {})}
        features.append(_feature("Point", coordinates[place].tolist(), facts))
    return json_text({"type": "FeatureCollection", "format_version": FORMAT_VERSIONS["plan"], "features": features})


def _feature(kind: str, coordinates: Any, properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties}
