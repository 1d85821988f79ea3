"""Warnings for the routes that pass a limit which could not be kept, such as one that holds only at some hours."""

from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..model.errors import listing
from ..model.job.distances import Floats
from ..model.job.instance import Instance
from ..model.plan.evaluator import Activities
from ..model.plan.plan import Plan
from ..model.plan.route_rules import naming_faults
from .geometry import METRES_A_DEGREE, metres_to_segments
from .street_limits import Force
from .vehicle import Vehicle

if TYPE_CHECKING:
    from .survey import PlacedLimit

ON_THE_LINE_METRES = 0.25  # A route's points are the map's own, rounded to six decimals.
BOX_MARGIN_DEGREES = 1e-5
MOST_LIMITS_NAMED = 10  # for one route
MOST_CHARACTERS = 120  # that are shown of a street's name, or of a tag
VEHICLES_KEPT = 16


class _OpenLimits(NamedTuple):
    """The limits that concern one vehicle and yet do not bar it, with the corners of the box around each."""

    limits: "list[PlacedLimit]"
    lows: Floats
    highs: Floats


def passed_limits(instance: Instance, plan: Plan) -> Iterator[str]:
    """Yield a warning for each route that passes such limits. Only an extract shows them, and a server does not."""
    if not instance.distances.roads or not instance.distances.roads.extract:
        return
    from .extract import prepared  # That module needs the extra 'roads'.

    for number, route in plan.numbered:
        if naming_faults(instance, route):
            continue
        distances = Activities(instance, route).instance.distances
        open_limits = _open_limits(prepared(distances.roads.extract), distances.roads.vehicle)
        if not open_limits.limits:
            continue
        passed = [placed for leg in distances.lines(route.drawn_path(instance)) for placed in _on_leg(open_limits, leg)]
        if passed:
            yield (
                f"route {number} passes a limit that the plan could not heed: "
                f"{listing(_descriptions(passed), MOST_LIMITS_NAMED)}; check that the vehicle may drive there"
            )


@lru_cache(VEHICLES_KEPT)
def _open_limits(folder: Path, vehicle: Vehicle) -> _OpenLimits:
    from .extract import survey_in

    limits = [
        placed
        for placed in survey_in(folder).limits
        if placed.limit.force is not Force.FIRM and placed.limit.concerns(vehicle)
    ]
    lows = np.array([np.min(placed.points, axis=0) for placed in limits]) - BOX_MARGIN_DEGREES
    highs = np.array([np.max(placed.points, axis=0) for placed in limits]) + BOX_MARGIN_DEGREES
    return _OpenLimits(limits, lows, highs)


def _on_leg(open_limits: _OpenLimits, leg: Floats) -> "list[PlacedLimit]":
    """Return the limits that a leg passes, without those that its own stops exempt it from."""
    is_near = ((open_limits.highs >= leg.min(axis=0)) & (open_limits.lows <= leg.max(axis=0))).all(axis=1)
    near = [open_limits.limits[position] for position in np.flatnonzero(is_near)]
    passed = [placed for placed in near if _passes(leg, placed)]

    # A zone is many ways with the same limit, and a stop on any of them is reached over the others.
    exempt = {
        placed.limit.most
        for placed in passed
        if placed.limit.force is Force.EXCEPT_FOR_ACCESS
        and metres_to_segments(leg[[0, -1]], np.array(placed.points)).min() < ON_THE_LINE_METRES
    }
    return [placed for placed in passed if placed.limit.force is Force.UNKEPT or placed.limit.most not in exempt]


def _passes(leg: Floats, placed: "PlacedLimit") -> bool:
    """Tell whether the leg goes through the limit's node, or along its way in a direction in which it holds."""
    line = np.array(placed.points)
    if len(line) == 1:
        return bool((metres_to_segments(line, leg) < ON_THE_LINE_METRES).any())

    is_on_segment = metres_to_segments(leg, line) < ON_THE_LINE_METRES
    steps, segments = np.nonzero(is_on_segment[:-1] & is_on_segment[1:])
    moves = np.diff(leg, axis=0)[steps]
    is_a_move = np.linalg.norm(moves, axis=1) * METRES_A_DEGREE > 2 * ON_THE_LINE_METRES
    headings = (moves * np.diff(line, axis=0)[segments]).sum(axis=1)[is_a_move]
    return any(("forward" if heading > 0 else "backward") in placed.limit.directions for heading in headings)


def _descriptions(passed: "list[PlacedLimit]") -> list[str]:
    """Describe each limit once for each street, with the first way or node of OpenStreetMap that has it."""
    descriptions: dict[tuple[str, str], str] = {}
    for placed in passed:
        text = placed.limit.text
        street = placed.street[:MOST_CHARACTERS] or "an unnamed street"
        description = f"{text[:MOST_CHARACTERS]} on {street} ({'node' if placed.is_on_node else 'way'} {placed.id})"
        descriptions.setdefault((text, street), description)
    return list(descriptions.values())
