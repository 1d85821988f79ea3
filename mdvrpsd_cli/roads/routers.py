"""The protocols of Valhalla and OSRM, each behind the same four questions."""

from collections import Counter
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from ..model.job.distances import Distances, Floats
from .vehicle import Vehicle

BLOCK = 50  # So many sources, and as many targets, are within both servers' default limits.
MOST_WAYPOINTS = 20  # in one request for a route, or for the nearest roads
MOST_FAILURES = 5  # to find a route from or to one place, after which it is given up

# Valhalla's codes are numbers, and OSRM's are words.
VALHALLA_NO_PATH = "442"
TOO_LARGE_CODES = {"150", "TooBig"}
NO_ROUTE_CODES = {"170", "171", VALHALLA_NO_PATH, "NoRoute", "NoSegment", "NoTable"}

METRES_A_KILOMETRE = 1000
SECONDS_A_MINUTE = 60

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


class Router(Protocol):
    """One map for one vehicle. Each question is one request or a few, which the router may refuse as too large."""

    name: str  # It tells this map and vehicle from all others, for the cache.

    def block_shape(self, source_count: int, target_count: int) -> tuple[int, int]:
        """Return how many sources and how many targets to ask for at once, when so many are wanted in all."""

    def table(self, sources: Floats, targets: Floats) -> Floats:
        """Return the matrix of kilometres stacked on that of minutes. Both are infinite where there is no way."""

    def distances_to_road(self, points: Floats) -> Floats:
        """Return each point's kilometres from the road that stands for it, which are infinite if there is none."""

    def lines(self, points: Floats) -> list[Floats]:
        """Return the way from each point to the next, as the points that it passes."""


class Valhalla:
    """The Router that speaks to Valhalla, whether that is embedded or on a server."""

    def __init__(self, ask: AskValhalla, vehicle: Vehicle, map_name: str, is_embedded: bool) -> None:
        self.name = f"{map_name} {vehicle!r}"
        self._send = ask
        self._is_embedded = is_embedded
        self._vehicle_options = vehicle.costing()

    def _ask(self, action: str, **request: Any) -> Any:
        return self._send(action, self._vehicle_options | request)

    def block_shape(self, source_count: int, target_count: int) -> tuple[int, int]:
        if self._is_embedded:
            height = BLOCK if target_count >= BLOCK else source_count
            return height, target_count
        side = min(BLOCK, target_count)
        return side, side

    def table(self, sources: Floats, targets: Floats) -> Floats:
        # With more sources than targets, Valhalla 3.5's timedistancematrix errs by kilometres. A server may use that
        # algorithm, so its blocks are square, and targets are repeated until there are enough.
        asked_targets = targets
        if not self._is_embedded and len(sources) > len(targets):
            asked_targets = targets[np.arange(len(sources)) % len(targets)]
        answer = self._ask(
            "sources_to_targets", sources=_locations(sources), targets=_locations(asked_targets), units="kilometers"
        )

        rows = [row[: len(targets)] for row in answer["sources_to_targets"]]
        legs = np.array([[(leg["distance"], leg["time"]) for leg in row] for row in rows], float)
        table = np.moveaxis(legs, 2, 0)
        self._add_missed_legs(table, sources, targets)
        return _in_kilometres_and_minutes(table, units_a_kilometre=1)

    def _add_missed_legs(self, table: Floats, sources: Floats, targets: Floats) -> None:
        """Ask for each absent leg as a route, since costmatrix misses some legs that `route` finds."""
        failures_from: Counter[int] = Counter()
        failures_to: Counter[int] = Counter()
        for source, target in np.argwhere(np.isnan(table[0])).tolist():
            if max(failures_from[source], failures_to[target]) >= MOST_FAILURES:
                continue
            try:
                summary = self._trip(np.array([sources[source], targets[target]]))["summary"]
            except RefusedError:
                failures_from[source] += 1
                failures_to[target] += 1
            else:
                table[:, source, target] = summary["length"], summary["time"]

    def _trip(self, points: Floats) -> Any:
        return self._ask("route", locations=_locations(points), directions_type="none")["trip"]

    def distances_to_road(self, points: Floats) -> Floats:
        on_road = []
        for location in self._ask("locate", locations=_locations(points)):
            edge = location["edges"][0] if location["edges"] else {}
            on_road.append((edge.get("correlated_lon"), edge.get("correlated_lat")))

        both = Distances("great-circle", np.vstack([points, np.array(on_road, float)]))
        positions = np.arange(len(points))
        return np.nan_to_num(both.between(positions, positions + len(points)), nan=np.inf)

    def lines(self, points: Floats) -> list[Floats]:
        return [_decode_polyline(leg["shape"]) for leg in self._trip(points)["legs"]]


class Osrm:
    """The Router that speaks to an OSRM server. Such a server has one profile, whatever the request names."""

    def __init__(self, get: Callable[[str], Any], name: str) -> None:
        self.name = name
        self._get = get

    def _ask(self, service: str, points: Floats, query: str) -> Any:
        coordinates = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        return self._get(f"{service}/v1/driving/{coordinates}?{query}")

    def block_shape(self, source_count: int, target_count: int) -> tuple[int, int]:
        return BLOCK, BLOCK

    def table(self, sources: Floats, targets: Floats) -> Floats:
        points = np.vstack([sources, targets])
        source_numbers = ";".join(map(str, range(len(sources))))
        target_numbers = ";".join(map(str, range(len(sources), len(points))))
        query = f"sources={source_numbers}&destinations={target_numbers}&annotations=distance,duration"
        answer = self._ask("table", points, query)

        table = np.array([answer["distances"], answer["durations"]], float)
        return _in_kilometres_and_minutes(table, METRES_A_KILOMETRE)

    def distances_to_road(self, points: Floats) -> Floats:
        # A table tells how far it moved each of its sources. It needs two points at least, so the first is repeated
        # at the end, and serves as the only destination.
        answer = self._ask("table", np.vstack([points, points[:1]]), f"destinations={len(points)}")
        metres = [source["distance"] for source in answer["sources"][:-1]]
        return np.array(metres, float) / METRES_A_KILOMETRE

    def lines(self, points: Floats) -> list[Floats]:
        query = "steps=true&overview=false&geometries=polyline6&continue_straight=false"
        lines = []
        for leg in self._ask("route", points, query)["routes"][0]["legs"]:
            lines.append(np.vstack([_decode_polyline(step["geometry"]) for step in leg["steps"]]))
        return lines


def _locations(points: Floats) -> list[dict[str, float]]:
    return [{"lon": lon, "lat": lat} for lon, lat in points.tolist()]


def _in_kilometres_and_minutes(table: Floats, units_a_kilometre: float) -> Floats:
    """Convert a router's distances and seconds. An absent leg becomes infinite, and a negative one zero."""
    divisors = np.array([units_a_kilometre, SECONDS_A_MINUTE])
    return np.nan_to_num(table, nan=np.inf).clip(0) / divisors[:, None, None]


def _decode_polyline(polyline: str) -> Floats:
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
