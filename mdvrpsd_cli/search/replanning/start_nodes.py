"""The rest of a day as the engine sees it, with a start node for each vehicle that does not simply leave its depot.

`engine/day/starts.py` has the rules. A vehicle that can serve the stop that it is driving to has that stop for its
start node. Any other gets a bare node at the place where it can first turn. Bare nodes follow the customers.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...compiled.prepare import LEEWAY, typical_pace
from ...compiled.problem import Problem
from ...model.errors import InputError
from ...model.job.fields import FIELDS, Of
from ...model.job.fleet import Dimension, VehicleType
from ...model.job.instance import Instance
from ...model.job.starts import Start
from ...model.job.subsets import subset_fields
from ...model.plan.evaluator import Activities
from ...model.plan.route import Route
from ..call_codes import code_of_leg, encode_calls
from ..engine.day.calls import PLACE_MASK
from ..engine.records import NO_NODE, NOWHERE
from ..solution import Solution

BREAK_GRACE = 1.0  # A break that is taken on the leg under way may begin up to so many minutes after that leg's end.


class StartNodes:
    """Translates between the rest of a day and the job that the engine searches, which is `instance`.

    `serving_next` has the numbers of the routes whose vehicles serve the stop that they are driving to.
    """

    def __init__(self, rest: Instance, serving_next: set[int]) -> None:
        other_places = len(rest.ids) - rest.customer_count
        if other_places > PLACE_MASK:  # The engine's code for a call has no room for more.
            raise InputError(
                f"the vehicles are at too many places: with the depots and sites they are {other_places:,}, and a "
                f"replan may have {PLACE_MASK:,}; replan a part of the fleet at a time"
            )
        self.rest = rest
        self.starts = {kind: start for kind, start in enumerate(rest.starts) if start and start.must_drive}
        self.bare = {kind: start for kind, start in self.starts.items() if start.route not in serving_next}

        self.node_of_type = {kind: start.towards for kind, start in self.starts.items()}
        self.node_of_type |= {kind: node for node, kind in enumerate(self.bare, rest.customer_count)}
        self.instance = self._searched_job()

    # The job

    def _searched_job(self) -> Instance:
        rest = self.rest
        count = rest.customer_count
        bare_count = len(self.bare)
        bare_nodes = range(count, count + bare_count)

        # The bare nodes take what belongs to a place from the place where they are, and are blank as customers.
        fields = subset_fields(rest, rest.customers, [start.towards for start in self.bare.values()], before=count)
        for field in FIELDS:
            if field.of is Of.CUSTOMER and fields[field.attribute] is not None:
                fields[field.attribute] = _extended(fields[field.attribute], [field.default] * bare_count)
        fields["dimensions"] = tuple(
            Dimension(load.name, np.pad(load.delivery, (0, bare_count)), np.pad(load.pickup, (0, bare_count)))
            for load in rest.dimensions
        )

        ids = list(fields["ids"])
        for node, start in zip(bare_nodes, self.bare.values(), strict=True):
            ids[node] = f"\0{start.route}"  # No file can have such an id.
            if start.is_out:
                fields["windows"][node] = (0.0, np.inf)
        fields["ids"] = tuple(ids)

        # The engine works out for itself when goods are back.
        carried = [customer for start in self.starts.values() for customer in start.carries]
        fields["release"][carried] = 0.0
        types = [self._searched_type(kind, own_type) for kind, own_type in enumerate(rest.vehicle_types)]
        return replace(rest, **fields).with_types(types)

    def _searched_type(self, kind: int, own_type: VehicleType) -> VehicleType:
        """Return a vehicle's type with the limits that hold from its start node on."""
        start = self.starts.get(kind)
        if start is None:
            return own_type
        changes: dict[str, Any] = {}
        if kind in self.bare and own_type.max_stops is not None:
            changes["max_stops"] = own_type.max_stops + 1
        if own_type.max_distance is not None:
            under_way = float(self.rest.for_vehicle(own_type).distances.between(start.place, start.towards))
            changes["max_distance"] = max(own_type.max_distance - under_way, 1e-9)
        if start.is_out and own_type.break_time:
            changes["break_latest"] = max(own_type.break_latest, self._setting_out(kind) + BREAK_GRACE)
        return replace(own_type, **changes)

    def _setting_out(self, kind: int) -> float:
        """Return when this type's vehicle is at its start node."""
        start = self.starts[kind]
        if start.is_out:
            return start.free_at if kind in self.bare else start.arrival
        opening, _ = self.rest.hours([start.place])[:, 0]
        return max(self.rest.vehicle_types[kind].earliest, float(opening))

    def with_starts(self, problem: Problem) -> Problem:
        """Return the problem that was prepared from `instance`, with the start nodes and the goods aboard marked."""
        facts = np.array([problem.facts])[0]  # This copies the record.
        facts.has_starts = True
        facts.mixed_loads = True

        bases = problem.bases.copy()
        bases["start_node"] = NO_NODE
        bases["first_loading"] = bases["depot"]
        stops = problem.stops.copy()
        stops["carrier"] = stops["next_carried"] = NO_NODE
        deliveries = [self.rest.delivery, *(dimension.delivery for dimension in self.rest.dimensions)]
        stops["has_goods"][: self.rest.customer_count] = np.any(deliveries, axis=0)

        pace = typical_pace(self.instance)
        for kind, start in self.starts.items():
            node = self.node_of_type[kind]
            stops["is_start"][node] = True
            stops["carrier"][list(start.carries)] = node
            others = [customer for customer in start.carries if customer != node]
            stops["next_carried"][[node, *others]] = [*others, NO_NODE]

            for base in np.flatnonzero(bases["kind"] == kind):
                self._mark_base(bases[base], kind, start)
                bases["earliest"][base] = self._setting_out(kind) / pace
        return problem._replace(facts=facts, bases=bases, stops=stops)

    def _mark_base(self, base: Any, kind: int, start: Start) -> None:
        base["start_node"] = self.node_of_type[kind]
        base["is_out"] = start.is_out
        base["must_unload"] = any(start.pickups) and not start.keeps_pickups
        base["first_loading"] = NOWHERE if start.is_out else start.place + len(self.bare)

        # The engine has a unit of its own for each further load, which shows in the capacity.
        capacities = np.multiply(self.rest.vehicle_types[kind].further, LEEWAY)
        engine_limits = base["limits"][: len(capacities)]
        scales = np.append(1.0, np.divide(engine_limits, capacities, np.ones(len(capacities)), where=capacities > 0))
        base["goods_aboard"][: len(scales)] = scales * start.goods
        base["pickups_aboard"][: len(scales)] = scales * start.pickups

    def former(self, former: NDArray[Any], routes: Sequence[Route]) -> NDArray[Any]:
        """Return where these routes have each node, given the same for the customers alone."""
        former = np.append(former, np.zeros(len(self.bare), former.dtype))
        former["base"] += len(self.bare)
        for label, route in enumerate(routes, 1):
            kind = route.type_number(self.rest)
            if kind not in self.bare:
                continue
            node = self.node_of_type[kind]
            stops = route.stops(self.rest)
            start_base, _ = route.bases(self.rest)
            former["label"][node] = former["label"][stops[0]] if len(stops) else label
            former["base"][node] = self.instance.customer_count + start_base
            former["previous"][node] = NO_NODE
            former["previous"][stops[:1]] = node
            former["position"][stops] += former["position"][stops] > 0
        return former

    # Plans

    def solution(self, rest: Instance, routes: Sequence[Route]) -> Solution:
        """Return routes for the engine. Each whose vehicle is to serve its next stop must begin with that."""
        first_base = self.instance.customer_count
        rows = []
        codes = []
        for route in routes:
            day = Activities(rest, route)
            nodes = day.stops.tolist()
            kind = route.type_number(rest)
            if kind in self.bare:
                nodes.insert(0, self.node_of_type[kind])
                codes.append(code_of_leg(day, 0))
            codes += encode_calls(day)
            start_base, end_base = route.bases(rest)
            rows.append((first_base + start_base, first_base + end_base, nodes))
        return replace(Solution.of(rows), calls=np.array(codes, np.uint32))

    def routes(self, solution: Solution, return_rule: str) -> list[Route]:
        """Return the engine's routes without their bare nodes."""
        routes = []
        for route in solution.routes(self.instance, return_rule):
            steps = [(kind, name) for kind, name in route.steps if name in self.rest.index]
            end = route.end if route.end in self.rest.index else route.start  # An open route may end at its bare node.
            routes.append(Route.through(route.start, end, steps, route.vehicle))
        return routes


def _extended(values: Any, further: list[Any]) -> Any:
    """Return a tuple or an array with these values at its end."""
    return (*values, *further) if isinstance(values, tuple) else np.append(values, further)
