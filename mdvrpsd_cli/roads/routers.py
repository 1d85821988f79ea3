"""The questions that every router answers, and Valhalla's protocol for them. OSRM's is in `osrm`."""

from collections import Counter
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from ..model.job.distances import Floats
from .legs import straight_kilometres
from .vehicle import Vehicle

BLOCK = 50  # So many sources, and as many targets, are within both servers' default limits.
MOST_WAYPOINTS = 20  # in one request for a route, or for the nearest roads
MOST_FAILURES = 5  # to find a route from or to one place, after which it is given up
FARTHEST_METRES = 500  # between a place and the road that stands for it
LEAST_REACH = 50  # A road is connected if it leads to so many junctions, and as many lead to it.

# Valhalla's codes are numbers, and OSRM's are words.
VALHALLA_NO_PATH = "442"
TOO_LARGE_CODES = {"150", "TooBig"}
NO_ROUTE_CODES = {"170", "171", VALHALLA_NO_PATH, "NoRoute", "NoSegment", "NoTable"}

# Valhalla gives a motorway's slip road the class of the road that it joins, so slip roads are named too.
ROADS_TO_STOP_ON = {"exclude_tunnel": True, "exclude_ferry": True, "exclude_ramp": True, "max_road_class": "trunk"}
EXACT_ALGORITHM = "timedistancematrix"
SMALLEST_COSTMATRIX = 6  # For fewer sources or targets of a bicycle, a server's default is the exact algorithm.

METRES_A_KILOMETRE = 1000
SECONDS_A_MINUTE = 60
NO_ROAD = (np.nan, np.nan, np.inf)
ABSENT_LEG = {"distance": None, "time": None}

AskValhalla = Callable[[str, dict[str, Any]], Any]  # It takes an action's name and a request, and returns the answer.


class RefusedError(Exception):
    """The router has answered, but with an error of its own."""

    def __init__(self, code: str, message: object) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = str(message)

    @property
    def is_too_large(self) -> bool:
        return self.code in TOO_LARGE_CODES

    @property
    def is_no_route(self) -> bool:
        return self.code in NO_ROUTE_CODES

    # Embedded, Valhalla gives no code, so its words must tell these three.
    @property
    def found_no_leg(self) -> bool:
        return "No path could be found" in self.message

    @property
    def is_unconnected(self) -> bool:
        return "unconnected regions" in self.message

    @property
    def is_too_far(self) -> bool:
        return "exceeds the max distance" in self.message


class Router(Protocol):
    """One map for one vehicle. Each question is one request or a few, which the router may refuse as too large.

    Only `nearest_roads` chooses among roads. The other questions take the points that it gave and do not move them, so
    the distance from a road, the legs and the lines are all about the same spot.
    """

    name: str  # It tells this map and vehicle from all others, for the cache.
    knows_vehicles: bool

    def nearest_roads(self, points: Floats) -> Floats:
        """Return for each point the longitude, latitude and kilometres of the spot at which to stop, or NO_ROAD.

        That is on the nearest connected road within FARTHEST_METRES, or else on the nearest road of all.
        """

    def has_independent_legs(self, point: Floats) -> bool:
        """Tell whether a leg is the same whatever else is asked for with it. The point is any that is on a road."""

    def block_shape(self, target_count: int) -> tuple[int, int]:
        """Return how many sources and how many targets to ask for at once, when so many targets are wanted."""

    def table(self, sources: Floats, targets: Floats) -> Floats:
        """Return the matrix of kilometres stacked on that of minutes. Both are NaN where there is no way."""

    def lines(self, points: Floats) -> list[Floats]:
        """Return the way from each point to the next, as the points that it passes."""


class Valhalla:
    """The Router that speaks to Valhalla, whether that is embedded or on a server."""

    knows_vehicles = True

    def __init__(self, ask: AskValhalla, vehicle: Vehicle, map_name: str, is_embedded: bool) -> None:
        self.name = f"{map_name} {vehicle!r}"
        self._send = ask
        self._is_embedded = is_embedded
        self._vehicle_options = vehicle.costing()

    def _ask(self, action: str, **request: Any) -> Any:
        return self._send(action, self._vehicle_options | request)

    def nearest_roads(self, points: Floats) -> Floats:
        answer = self._ask("locate", locations=_locations(points, LEAST_REACH), verbose=True)
        return np.array([_best_spot(point, found["edges"] or []) for point, found in zip(points, answer, strict=True)])

    def has_independent_legs(self, point: Floats) -> bool:
        if self._is_embedded:
            return True
        repeated = np.tile(point, (SMALLEST_COSTMATRIX, 1))
        try:
            return bool(self._matrix(repeated, repeated).get("algorithm") == EXACT_ALGORITHM)
        except RefusedError:
            return False

    def block_shape(self, target_count: int) -> tuple[int, int]:
        side = min(BLOCK, target_count)
        return side, target_count if self._is_embedded else side

    def table(self, sources: Floats, targets: Floats) -> Floats:
        # With more sources than targets, timedistancematrix searches backwards and finds other legs, which in Valhalla
        # 3.5 err by kilometres. So targets are repeated until there are enough.
        target_count = max(len(sources), len(targets))
        try:
            answer = self._matrix(sources, targets[np.arange(target_count) % len(targets)])
        except RefusedError as error:
            if not error.found_no_leg:
                raise
            answer = {"sources_to_targets": [[ABSENT_LEG] * len(targets)] * len(sources)}

        rows = [row[: len(targets)] for row in answer["sources_to_targets"]]
        legs = np.array([[(leg["distance"], leg["time"]) for leg in row] for row in rows], float)
        table = np.moveaxis(legs, 2, 0)
        if not self._is_embedded:
            self._add_missed_legs(table, sources, targets, may_give_up=answer.get("algorithm") == "costmatrix")
        table[1] /= SECONDS_A_MINUTE
        return table

    def _matrix(self, sources: Floats, targets: Floats) -> Any:
        return self._ask(
            "sources_to_targets", sources=_locations(sources), targets=_locations(targets), units="kilometers"
        )

    def _add_missed_legs(self, table: Floats, sources: Floats, targets: Floats, may_give_up: bool) -> None:
        """Ask for absent legs as routes, since a server's matrix misses some that `route` finds.

        Giving up on a place makes its legs depend on the other places, which those of costmatrix do anyway.
        """
        failures_from: Counter[int] = Counter()
        failures_to: Counter[int] = Counter()
        for source, target in np.argwhere(np.isnan(table).all(axis=0)).tolist():
            if may_give_up and max(failures_from[source], failures_to[target]) >= MOST_FAILURES:
                continue
            try:
                summary = self._trip(_locations(np.array([sources[source], targets[target]])))["summary"]
            except RefusedError as error:
                if not error.is_no_route:
                    raise
                failures_from[source] += 1
                failures_to[target] += 1
            else:
                table[:, source, target] = summary["length"], summary["time"]

    def _trip(self, locations: list[dict[str, Any]]) -> Any:
        # A route would leave out minor roads far from its ends, as the exact matrix does not. Valhalla grants this
        # only within its max_distance_disable_hierarchy_culling.
        options = self._vehicle_options["costing_options"]
        unpruned = {costing: values | {"disable_hierarchy_pruning": True} for costing, values in options.items()}
        return self._ask("route", locations=locations, directions_type="none", costing_options=unpruned)["trip"]

    def lines(self, points: Floats) -> list[Floats]:
        locations = _locations(points)
        legs = zip(locations[:-1], self._arrivals(locations[1:]), strict=True)
        return [decode_polyline(self._trip([origin, arrival])["legs"][0]["shape"]) for origin, arrival in legs]

    def _arrivals(self, locations: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Return the locations as the ends of routes that agree with the matrix.

        At a junction with a road that is not for stopping, such as a tunnel's mouth, the matrix may arrive by that
        road. A route may do so only without the filter.
        """
        unfiltered: list[dict[str, Any]] = [location | {"search_filter": {}} for location in locations]
        choices = zip(locations, self._ways_at(locations), unfiltered, self._ways_at(unfiltered), strict=True)
        return [free if ways < all_ways else location for location, ways, free, all_ways in choices]

    def _ways_at(self, locations: list[dict[str, Any]]) -> list[set[int]]:
        answer = self._ask("locate", locations=locations)
        return [{edge["way_id"] for edge in found["edges"] or ()} for found in answer]


def _locations(points: Floats, least_reach: int = 0) -> list[dict[str, Any]]:
    """Return the points as a request has them. With a reach, Valhalla adds a connected road, however far off."""
    options = {"search_filter": ROADS_TO_STOP_ON, "minimum_reachability": least_reach, "radius": 0}
    return [{"lon": lon, "lat": lat} | options for lon, lat in points.tolist()]


def _best_spot(point: Floats, edges: list[dict[str, Any]]) -> tuple[float, float, float]:
    """Choose among the roads that Valhalla found for a point, as `Router.nearest_roads` describes."""
    if not edges:
        return NO_ROAD
    spots = np.array([(edge["correlated_lon"], edge["correlated_lat"]) for edge in edges], float)
    kilometres = straight_kilometres(point[None], spots)[0]
    reaches = np.array([min(edge["inbound_reach"], edge["outbound_reach"]) for edge in edges])
    is_preferred = (reaches >= LEAST_REACH) & (METRES_A_KILOMETRE * kilometres <= FARTHEST_METRES)
    best = np.lexsort((kilometres, ~is_preferred))[0]
    return spots[best, 0], spots[best, 1], kilometres[best]


def decode_polyline(polyline: str) -> Floats:
    """Return the points of a line in Google's encoded polyline format, at six decimals.

    The text holds the change in latitude and then in longitude from each point to the next. Each change is cut into
    chunks of five bits, the lowest first. A sixth bit says that another chunk follows, and adding 63 makes a character.
    """
    chunks = np.frombuffer(polyline.encode(), np.uint8).astype(np.int64) - 63
    is_last_chunk = chunks < 0b100000
    starts = np.flatnonzero(np.append(True, is_last_chunk[:-1]))
    chunk_counts = np.diff(starts, append=len(chunks))
    positions_in_number = np.arange(len(chunks)) - np.repeat(starts, chunk_counts)
    numbers = np.add.reduceat((chunks & 0b11111) << (5 * positions_in_number), starts)

    # The lowest bit is the sign, and a negative number has its other bits inverted.
    changes = (numbers >> 1) ^ -(numbers & 1)
    lat_lon = np.cumsum(changes.reshape(-1, 2), axis=0)
    return lat_lon[:, ::-1] / 1e6
