"""One map for one vehicle, whichever router has it.

A server's limits are not known beforehand, so a request that it refuses as too large is halved until it is answered.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..model.errors import InputError
from ..model.job.distances import Booleans, Floats
from .leg_tables import legs_among
from .legs import ImpossibleLegError
from .routers import FARTHEST_METRES, METRES_A_KILOMETRE, MOST_WAYPOINTS, NO_ROAD, RefusedError, Router
from .server import served_router, without_password
from .vehicle import Vehicle

if TYPE_CHECKING:
    from .extract import Street

DEGREE_DECIMALS = 6  # Points that agree to so many, about 10 cm, are one place.
LEG_DECIMALS = 4  # of kilometres and minutes
LONGEST_MESSAGE = 300  # characters that are shown of a router's error
ROUTERS_KEPT_OPEN = 4
FARTHEST_KM = FARTHEST_METRES / METRES_A_KILOMETRE


@dataclass(frozen=True)
class RoadMap:
    """The streets of an OpenStreetMap `extract`, or of the server at an `address`, as one vehicle may drive them."""

    vehicle: Vehicle
    extract: Path | None = None
    address: str = field(default="", repr=False)  # It may hold a password.
    # Each point that was asked about has its row of `Router.nearest_roads` here.
    _roads_found: dict[tuple[float, ...], Floats] = field(default_factory=dict, repr=False, compare=False)

    def __str__(self) -> str:
        return str(self.extract or without_password(self.address))

    @contextmanager
    def _router(self) -> Iterator[Router]:
        """Open the router, and turn its refusals and misshapen answers within the block into InputErrors."""
        try:
            if self.extract:
                from .extract import prepared

                yield _embedded_router(prepared(self.extract), self.vehicle)
            else:
                yield _served_router(self.address, self.vehicle)
        except InputError:  # It is a ValueError too.
            raise
        except RefusedError as error:
            message = error.message[:LONGEST_MESSAGE]
            raise InputError(f"{self}: the router says '{message}'; {self._remedy(error)}") from None
        except ImpossibleLegError as error:
            raise InputError(f"{self}: {error}; check the router's map and profile") from None
        except (AttributeError, KeyError, TypeError, ValueError, IndexError):
            if self.extract:  # The embedded router's answers are known, so this is a fault of ours.
                raise
            raise InputError(f"{self}: its answer is neither Valhalla's nor OSRM's; check the address") from None

    def _remedy(self, error: RefusedError) -> str:
        if not error.is_too_far:
            return "check its map and its limits"
        if self.extract:
            return "two places are farther apart than that in a straight line, so split the job"
        setting = f"service_limits.{self.vehicle.costing()['costing']}.max_matrix_distance"
        return f"two places are too far apart for it, so raise {setting} in its config, or use --roads"

    def knows_vehicles(self) -> bool:
        """Tell whether the router minds the vehicle's profile and sizes."""
        with self._router() as router:
            return router.knows_vehicles

    def away(self, points: Floats) -> Floats:
        """Return each point's kilometres from the road that stands for it, which are infinite if there is none."""
        return self._nearest_roads(points)[:, 2]

    def _nearest_roads(self, points: Floats) -> Floats:
        places = [tuple(point) for point in points.round(DEGREE_DECIMALS).tolist()]
        new_places = sorted(set(places).difference(self._roads_found))
        if new_places:
            with self._router() as router:
                roads = _nearest_roads(router, np.array(new_places))
            self._roads_found.update(zip(new_places, roads, strict=True))
        return np.array([self._roads_found[place] for place in places]).reshape(-1, 3)

    def _spots(self, points: Floats) -> tuple[Floats, Booleans]:
        """Return where the vehicle stops for each point, and whether that is near enough to serve it."""
        roads = self._nearest_roads(points)
        return roads[:, :2].round(DEGREE_DECIMALS), roads[:, 2] <= FARTHEST_KM

    def matrices(self, points: Floats) -> Floats:
        """Return the matrix of kilometres stacked on that of minutes. A point far from any road has no open leg."""
        spots, is_near = self._spots(points)
        places, place_of_spot = np.unique(spots[is_near], axis=0, return_inverse=True)
        # A further place, whose legs are all closed, stands for the points that are far from any road.
        legs = np.full((2, len(places) + 1, len(places) + 1), np.inf)
        if len(places):
            with self._router() as router:
                legs[:, :-1, :-1] = legs_among(router, places)
        legs.round(LEG_DECIMALS, out=legs)

        order = np.full(len(points), len(places))
        order[is_near] = place_of_spot.ravel()
        matrices = legs[:, order[:, None], order]
        matrices[:, np.eye(len(points), dtype=bool)] = 0
        return matrices

    def lines(self, points: Floats) -> list[Floats]:
        """Return the way from each point to the next, as the points that it passes."""
        spots, is_near = self._spots(points)
        with self._router() as router:
            return _lines(router, np.where(is_near[:, None], spots, points), is_near)

    def streets(self, low: Floats, high: Floats) -> "list[Street]":
        """Return the streets to draw in the box between these two corners. A server gives none."""
        if not self.extract:
            return []
        from .extract import prepared, streets_in_box

        return streets_in_box(prepared(self.extract), low, high)


_served_router = lru_cache(ROUTERS_KEPT_OPEN)(served_router)


@lru_cache(ROUTERS_KEPT_OPEN)
def _embedded_router(folder: Path, vehicle: Vehicle) -> Router:
    from .extract import embedded_router  # That module needs the extra 'roads', and a server does not.

    return embedded_router(folder, vehicle)


def _nearest_roads(router: Router, points: Floats) -> Floats:
    """Ask for the points' roads. A point that has none may spoil a request, and is found by halving too."""
    if len(points) <= MOST_WAYPOINTS:
        try:
            return router.nearest_roads(points).reshape(len(points), 3)
        except RefusedError as error:
            if len(points) == 1 and error.is_no_route:
                return np.array([NO_ROAD])
            if len(points) == 1 or not (error.is_too_large or error.is_no_route):
                raise
    return np.concatenate([_nearest_roads(router, half) for half in np.array_split(points, 2)])


def _lines(router: Router, points: Floats, is_on_road: Booleans) -> list[Floats]:
    """Ask for the ways from each point to the next. A closed leg, as an edited plan may have, gets a straight line."""
    if len(points) < 2:
        return []
    if len(points) <= MOST_WAYPOINTS and is_on_road.all():
        try:
            return router.lines(points)
        except RefusedError as error:
            if not (error.is_too_large or error.is_no_route):
                raise
    if len(points) == 2:
        return [points]
    middle = len(points) // 2
    first_lines = _lines(router, points[: middle + 1], is_on_road[: middle + 1])
    return first_lines + _lines(router, points[middle:], is_on_road[middle:])
