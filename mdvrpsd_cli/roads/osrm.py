"""OSRM's protocol for the questions that every router answers."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..model.job.distances import Floats
from .legs import straight_kilometres
from .routers import (
    BLOCK,
    FARTHEST_METRES,
    METRES_A_KILOMETRE,
    NO_ROAD,
    SECONDS_A_MINUTE,
    RefusedError,
    decode_polyline,
)

CLASSES_NOT_TO_STOP_ON = {"tunnel", "motorway", "ferry"}  # as OSRM's own profiles name them
MOST_CANDIDATES = 100  # pieces of road around a point; it is a server's default limit
ON_THE_SPOT_METRES = 1  # It allows for the rounding of coordinates.

# OSRM prefers connected roads unless all the points of a request are on one island. These two are at opposite ends of
# any map, so with them a point's road does not depend on the other points.
ENDS_OF_THE_MAP = np.array([[-179.0, -80.0], [179.0, 80.0]])


class Osrm:
    """The Router that speaks to an OSRM server. Such a server has one profile, whatever the request names."""

    knows_vehicles = False

    def __init__(self, get: Callable[[str], Any], name: str) -> None:
        self.name = name
        self._get = get

    def _ask(self, service: str, points: Floats, query: str) -> Any:
        coordinates = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        return self._get(f"{service}/v1/driving/{coordinates}?{query}")

    def _ask_on_the_spot(self, service: str, points: Floats, query: str) -> Any:
        radiuses = ";".join([str(ON_THE_SPOT_METRES)] * len(points))
        return self._ask(service, points, f"{query}&radiuses={radiuses}")

    def nearest_roads(self, points: Floats) -> Floats:
        return np.array([self._nearest_road(point) for point in points])

    def _nearest_road(self, point: Floats) -> tuple[float, float, float]:
        """Return a point's spot. A request cannot bar a class of road, so the nearest ones are tried in turn."""
        spot = self._connected_spot(point)
        if not self._may_stop_at(spot):
            nearby = self._ask("nearest", point[None], f"number={MOST_CANDIDATES}")["waypoints"]
            spots = (self._connected_spot(np.array(waypoint["location"], float)) for waypoint in nearby)
            spot = next(filter(self._may_stop_at, spots), np.array([]))
        if not spot.size:
            return NO_ROAD
        return spot[0], spot[1], straight_kilometres(point[None], spot[None]).item()

    def _connected_spot(self, point: Floats) -> Floats:
        """Return the nearest spot on a connected road, or on any road if no connected one is near."""
        query = f"sources=0&destinations=0&radiuses={FARTHEST_METRES};unlimited;unlimited"
        try:
            waypoint = self._ask("table", np.vstack([point, ENDS_OF_THE_MAP]), query)["sources"][0]
        except RefusedError as error:
            if not error.is_no_route:
                raise
            waypoint = self._ask("nearest", point[None], "number=1")["waypoints"][0]
        return np.array(waypoint["location"], float)

    def _may_stop_at(self, spot: Floats) -> bool:
        """Tell whether the road here is one to stop on. Only a route tells a road's classes, so this one stays put."""
        route = self._ask_on_the_spot("route", np.array([spot, spot]), "steps=true&overview=false")["routes"][0]
        start = route["legs"][0]["steps"][0]["intersections"][0]
        return CLASSES_NOT_TO_STOP_ON.isdisjoint(start.get("classes", ()))

    def has_independent_legs(self, point: Floats) -> bool:
        return True

    def block_shape(self, target_count: int) -> tuple[int, int]:
        return BLOCK, BLOCK

    def table(self, sources: Floats, targets: Floats) -> Floats:
        points = np.vstack([sources, targets])
        source_numbers = ";".join(map(str, range(len(sources))))
        target_numbers = ";".join(map(str, range(len(sources), len(points))))
        query = f"sources={source_numbers}&destinations={target_numbers}&annotations=distance,duration"
        answer = self._ask_on_the_spot("table", points, query)

        table = np.array([answer["distances"], answer["durations"]], float)
        return table / np.array([METRES_A_KILOMETRE, SECONDS_A_MINUTE])[:, None, None]

    def lines(self, points: Floats) -> list[Floats]:
        query = "steps=true&overview=false&geometries=polyline6&continue_straight=false"
        lines = []
        for leg in self._ask_on_the_spot("route", points, query)["routes"][0]["legs"]:
            lines.append(np.vstack([decode_polyline(step["geometry"]) for step in leg["steps"]]))
        return lines
