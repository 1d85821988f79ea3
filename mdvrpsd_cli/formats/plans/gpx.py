"""Writes a plan as GPX 1.1, the XML that navigation devices load.

Each route is an `<rte>` with an `<rtept>` for each stop to navigate to. If the streets are known, it is also a `<trk>`
that follows them.
"""

import re
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from ... import __version__
from ...model.job.distances import CREDIT
from ...model.job.instance import Instance
from ...model.plan.plan import Plan
from ...model.plan.route import Route
from ...notes import printable

NAMESPACE = "http://www.topografix.com/GPX/1/1"
NOT_IN_XML = re.compile("[\ufffe\uffff]")


def gpx_text(instance: Instance, plan: Plan) -> bytes:
    follows_streets = bool(instance.distances.roads)
    root = Element("gpx", version="1.1", creator=f"mdvrpsd {__version__}", xmlns=NAMESPACE)
    _add_element(root, "metadata", name=instance.name, desc=CREDIT if follows_streets else None)
    # The schema wants all routes before any track.
    for number, route in plan.numbered:
        _add_stops(root, instance, number, route)
    if follows_streets:
        for number, route in plan.numbered:
            _add_track(root, instance, number, route)
    indent(root)
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True))


def _add_stops(root: Element, instance: Instance, number: int, route: Route) -> None:
    element = _add_element(root, "rte", name=f"Route {number}", desc=route.vehicle, number=number)
    path = route.drawn_path(instance)
    if route.is_open(instance) and path[-1] == path[-2]:  # Its end only repeats its last stop.
        path = path[:-1]
    for place in path:
        location = instance.distances.location(place)
        if location:
            _add_element(element, "rtept", location, name=instance.order_id(place), desc=instance.name_of(place))


def _add_track(root: Element, instance: Instance, number: int, route: Route) -> None:
    track = _add_element(root, "trk", name=f"Route {number}", number=number)
    segment = _add_element(track, "trkseg")
    for lon, lat in route.distances(instance).line(route.drawn_path(instance)):
        _add_element(segment, "trkpt", {"lat": lat, "lon": lon})


def _add_element(
    parent: Element, tag: str, location: dict[str, float] | None = None, **children: str | int | None
) -> Element:
    """Add an element with any lat and lon as its attributes, and a child for each keyword that is not blank."""
    attributes = {axis: f"{degrees:.6f}" for axis, degrees in (location or {}).items()}
    element = SubElement(parent, tag, attributes)
    for child_tag, text in children.items():
        if text:
            SubElement(element, child_tag).text = NOT_IN_XML.sub("", printable(text))
    return element
