"""A whole matrix, put together from the cache and from as many requests as the router needs."""

import hashlib
import time
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ..model.job.distances import Booleans, Floats, Integers
from ..notes import LOGGER
from .leg_cache import load_legs, save_legs
from .legs import checked_legs
from .routers import RefusedError, Router

SECONDS_BETWEEN_PROGRESS_LINES = 3


def legs_among(router: Router, places: Floats) -> Floats:
    """Return the legs among these distinct places on roads. Only those that the cache lacks are asked for."""
    is_shared = router.has_independent_legs(places[0])
    # Legs that depend on the other places are kept for just these places, and only when they are complete.
    name = router.name if is_shared else f"{router.name} {hashlib.sha256(places.tobytes()).hexdigest()}"
    known = load_legs(name, places)
    legs = known.legs[:, : len(places), : len(places)]  # It is a view, so filling it fills `known`.
    is_lacking = np.isnan(legs[0])
    if is_lacking.any():
        try:
            _fill_legs(router, places, legs, is_lacking)
        finally:  # What Ctrl-C or a dying server cuts short is kept.
            if is_shared or not np.isnan(legs).any():
                save_legs(name, known)
    legs[:, np.eye(len(places), dtype=bool)] = 0
    return legs


def _table(router: Router, sources: Floats, targets: Floats) -> Floats:
    """Ask for the legs from the sources to the targets, halving the longer side if they are refused together."""
    shape = (2, len(sources), len(targets))
    if not (len(sources) and len(targets)):
        return np.empty(shape)
    try:
        return checked_legs(router.table(sources, targets).reshape(shape), sources, targets)
    except RefusedError as error:
        is_one_leg = len(sources) == len(targets) == 1
        if error.is_no_route and is_one_leg:
            return np.full(shape, np.inf)
        if is_one_leg or not (error.is_too_large or error.is_no_route):
            raise
        if error.is_unconnected and (table := _table_by_region(router, sources, targets)) is not None:
            return table
    return _table_in_halves(router, sources, targets)


def _table_in_halves(router: Router, sources: Floats, targets: Floats) -> Floats:
    if len(sources) >= len(targets):
        return np.concatenate([_table(router, half, targets) for half in np.array_split(sources, 2)], axis=1)
    return np.concatenate([_table(router, sources, half) for half in np.array_split(targets, 2)], axis=2)


def _table_by_region(router: Router, sources: Floats, targets: Floats) -> Floats | None:
    """Ask apart for the legs in the first source's region and for the others, or return None if there are no others.

    Valhalla refuses all of a request whose places are in regions with no road between them. Halving alone would then
    ask for each leg between the regions.
    """
    source_is_within = _are_in_region(router, sources[0], sources)
    target_is_within = _are_in_region(router, sources[0], targets)
    if not source_is_within[0] or (source_is_within.all() and target_is_within.all()):
        return None
    table = np.full((2, len(sources), len(targets)), np.inf)
    for is_within in (True, False):
        rows = np.flatnonzero(source_is_within == is_within)
        columns = np.flatnonzero(target_is_within == is_within)
        table[:, rows[:, None], columns] = _table(router, sources[rows], targets[columns])
    return table


def _are_in_region(router: Router, origin: Floats, points: Floats) -> Booleans:
    try:
        router.table(origin[None], points)
    except RefusedError as error:
        if not error.is_no_route:
            raise
        if len(points) == 1:
            return np.array([False])
        return np.concatenate([_are_in_region(router, origin, half) for half in np.array_split(points, 2)])
    return np.full(len(points), True)


def _fill_legs(router: Router, places: Floats, legs: Floats, is_lacking: Booleans) -> None:
    """Ask for the lacking legs and write them into `legs`, telling of the progress if it takes long."""
    filled_count = 0
    last_told = time.monotonic()
    for sources, targets in _blocks_to_ask_for(router, is_lacking):
        legs[:, sources[:, None], targets] = _table(router, places[sources], places[targets])
        filled_count += len(sources) * len(targets)
        if time.monotonic() - last_told > SECONDS_BETWEEN_PROGRESS_LINES:
            LOGGER.warning("road distances: %.0f %%", 100 * filled_count / is_lacking.sum())
            last_told = time.monotonic()


def _blocks_to_ask_for(router: Router, is_lacking: Booleans) -> Iterator[tuple[Integers, Integers]]:
    """Yield the rows and the columns of each request. Rows that lack the same columns are asked for together."""
    rows_by_pattern: defaultdict[bytes, list[int]] = defaultdict(list)
    for row in np.flatnonzero(is_lacking.any(axis=1)).tolist():
        rows_by_pattern[is_lacking[row].tobytes()].append(row)

    for rows in rows_by_pattern.values():
        columns = np.flatnonzero(is_lacking[rows[0]])
        height, width = router.block_shape(len(columns))
        for top in range(0, len(rows), height):
            for left in range(0, len(columns), width):
                yield np.array(rows[top : top + height]), columns[left : left + width]
