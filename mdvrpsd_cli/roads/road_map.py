"""One map for one vehicle, whichever router has it.

A server's limits are not known beforehand, so a request that it refuses as too large is halved until it is answered.
"""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..model.errors import InputError
from ..model.job.distances import Floats, Integers
from ..notes import LOGGER
from .leg_cache import load_legs, save_legs
from .routers import MOST_WAYPOINTS, RefusedError, Router
from .server import served_router, without_password
from .vehicle import Vehicle

if TYPE_CHECKING:
    from .extract import Street

DEGREE_DECIMALS = 6  # Points that agree to so many, about 10 cm, are one place.
LEG_DECIMALS = 4  # of kilometres and minutes
SECONDS_BETWEEN_PROGRESS_LINES = 3
LONGEST_MESSAGE = 300  # characters that are shown of a router's error
ROUTERS_KEPT_OPEN = 4


@dataclass(frozen=True)
class RoadMap:
    """The streets of an OpenStreetMap `extract`, or of the server at an `address`, as one vehicle may drive them."""

    vehicle: Vehicle
    extract: Path | None = None
    address: str = field(default="", repr=False)  # It may hold a password.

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
            raise InputError(f"{self}: the router says '{message}'; check its map and its limits") from None
        except (AttributeError, KeyError, TypeError, ValueError, IndexError):
            raise InputError(f"{self}: its answer is neither Valhalla's nor OSRM's; check the address") from None

    def away(self, points: Floats) -> Floats:
        """Return each point's kilometres from a road, which are infinite if none is near."""
        with self._router() as router:
            return _distances_to_road(router, points)

    def matrices(self, points: Floats) -> Floats:
        """Return the matrix of kilometres stacked on that of minutes. Only legs that the cache lacks are asked for."""
        with self._router() as router:
            places, place_of_point = np.unique(points.round(DEGREE_DECIMALS), axis=0, return_inverse=True)
            known = load_legs(router.name, places)
            legs = known.legs[:, : len(places), : len(places)]  # It is a view, so filling it fills `known`.
            is_lacking = np.isnan(legs[0])
            if is_lacking.any():
                try:
                    _fill_legs(router, places, legs, is_lacking)
                finally:  # What Ctrl-C or a dying server cuts short is kept.
                    save_legs(router.name, known)

        legs = legs.astype(float).round(LEG_DECIMALS)
        legs[:, np.eye(len(places), dtype=bool)] = 0
        order = place_of_point.ravel()
        return legs[:, order[:, None], order]

    def lines(self, points: Floats) -> list[Floats]:
        """Return the way from each point to the next, as the points that it passes."""
        with self._router() as router:
            return _lines(router, points.round(DEGREE_DECIMALS))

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


def _distances_to_road(router: Router, points: Floats) -> Floats:
    """Ask for the points' distances to a road. One that has none may spoil a request, and is found by halving too."""
    if len(points) <= MOST_WAYPOINTS:
        try:
            return router.distances_to_road(points).reshape(len(points))
        except RefusedError as error:
            if len(points) == 1 and error.is_no_route:
                return np.array([np.inf])
            if len(points) == 1 or not (error.is_too_large or error.is_no_route):
                raise
    return np.concatenate([_distances_to_road(router, half) for half in np.array_split(points, 2)])


def _lines(router: Router, points: Floats) -> list[Floats]:
    """Ask for the ways from each point to the next. A closed leg, as an edited plan may have, gets a straight line."""
    if len(points) <= MOST_WAYPOINTS:
        try:
            return router.lines(points)
        except RefusedError as error:
            if not (error.is_too_large or error.is_no_route):
                raise
            if len(points) == 2:
                return [points]
    middle = len(points) // 2
    return _lines(router, points[: middle + 1]) + _lines(router, points[middle:])


def _table(router: Router, sources: Floats, targets: Floats) -> Floats:
    """Ask for the legs from the sources to the targets, halving the longer side if they are too many."""
    shape = (2, len(sources), len(targets))
    try:
        return router.table(sources, targets).reshape(shape)
    except RefusedError as error:
        if error.is_no_route:
            return np.full(shape, np.inf)
        if not error.is_too_large or len(sources) == len(targets) == 1:
            raise

    if len(sources) >= len(targets):
        return np.concatenate([_table(router, half, targets) for half in np.array_split(sources, 2)], axis=1)
    return np.concatenate([_table(router, sources, half) for half in np.array_split(targets, 2)], axis=2)


def _fill_legs(router: Router, places: Floats, legs: Floats, is_lacking: NDArray[np.bool_]) -> None:
    """Ask for the lacking legs and write them into `legs`, telling of the progress if it takes long."""
    filled_count = 0
    last_told = time.monotonic()
    for sources, targets in _blocks_to_ask_for(router, is_lacking):
        legs[:, sources[:, None], targets] = _table(router, places[sources], places[targets])
        filled_count += len(sources) * len(targets)
        if time.monotonic() - last_told > SECONDS_BETWEEN_PROGRESS_LINES:
            LOGGER.warning("road distances: %.0f %%", 100 * filled_count / is_lacking.sum())
            last_told = time.monotonic()


def _blocks_to_ask_for(router: Router, is_lacking: NDArray[np.bool_]) -> Iterator[tuple[Integers, Integers]]:
    """Yield the rows and the columns of each request. Rows that lack the same columns are asked for together."""
    rows_by_pattern: defaultdict[bytes, list[int]] = defaultdict(list)
    for row in np.flatnonzero(is_lacking.any(axis=1)).tolist():
        rows_by_pattern[is_lacking[row].tobytes()].append(row)

    for rows in rows_by_pattern.values():
        columns = np.flatnonzero(is_lacking[rows[0]])
        height, width = router.block_shape(len(rows), len(columns))
        for top in range(0, len(rows), height):
            for left in range(0, len(columns), width):
                yield np.array(rows[top : top + height]), columns[left : left + width]
