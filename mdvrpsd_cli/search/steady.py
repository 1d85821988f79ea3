"""An initial plan as the search holds on to it: its locks, a price on each move, and its routes' numbers.

The engine knows each of the initial plan's routes by a label, and charges for a stop that is on a route with another
label. A lock is such a charge that nothing can outweigh.
"""

import itertools
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..compiled.problem import FORMER, Problem
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.plan.checker import check_plan
from ..model.plan.plan import Plan
from ..model.plan.route import Kind, Route
from ..model.plan.verdict import CONSTRAINTS, Verdict
from ..notes import warn
from ..recourse.punctuality import punctuality, punctuality_violations, times_vary
from .solution import Solution
from .stand_in import dearest_plan

USUAL_SHARE = 0.25  # Unless told otherwise, a move must save this share of the plan's cost a stop.
REORDERING_SHARE = 0.05  # A stop that follows another than it did pays this share of a move's cost.
FIRM_SHARE = 0.1  # A move from a firm route costs this share of a lock, which is more than any route costs.
DEAREST_OVER_USUAL = 30  # A plan whose cost is unknown is taken to be so many times cheaper than `dearest_plan`.

# A stop that leaves its route pays for so many locks: leaving breaks a lock on its position too.
LOCKS_BROKEN_BY_MOVING = {None: 0, "route": 1, "position": 2, "all": 2}
POSITION_LOCKS = ("position", "all")


class Steadiness:
    """What a search must know to stay near an initial plan.

    `initial` must be drivable, with only the instance's customers, and with a number on each route. `move_cost` is what
    a stop's move must save: True for the usual, or None if only locks hold. If the plan `may_stand` and has nothing
    wrong with it, it `stands`, and is the result without any search. A stop leaves one of the `firm_routes` only if
    that serves more stops. `verdict` is the initial plan's, if it has been checked already.
    """

    def __init__(
        self,
        instance: Instance,
        model: Model,
        initial: Plan,
        move_cost: float | None,
        may_stand: bool,
        verdict: Verdict | None = None,
        firm_routes: Collection[int] = (),
    ) -> None:
        self.instance = instance
        self.model = model
        self.initial = initial
        # A stop that is on several routes belongs to the first.
        self.route_of = {name: number for number, route in reversed(initial.numbered) for name in route.customers}

        if verdict is None:
            verdict = check_plan(instance, initial, model)
        self.stands = may_stand and self._needs_no_change(verdict)
        self.move_cost = self._usual_move_cost(verdict) if move_cost is True else float(move_cost or 0)
        self.locks = self._locks()
        self.lock_cost = dearest_plan(instance)
        self.firm_routes = firm_routes

    def _needs_no_change(self, verdict: Verdict) -> bool:
        """Return whether the initial plan is feasible, lacks no new stop, and is as punctual as was asked."""
        if not verdict.feasible:
            return False
        if not set(self.initial.left_out(self.instance)) <= set(self.initial.skipped):
            return False
        if self.model.on_time and times_vary(self.instance, self.model):
            chances = punctuality(self.instance, self.model, self.initial)
            return not any(punctuality_violations(self.model, chances))
        return True

    def _usual_move_cost(self, verdict: Verdict) -> float:
        """Return a share of what the initial plan's routes cost for each stop, rounded to two figures."""
        if verdict.cost is None:
            routes_cost = dearest_plan(self.instance) / DEAREST_OVER_USUAL
        else:
            costs = self.initial.costs(self.instance)
            routes_cost = sum((costs.fixed, costs.distance, costs.hours))
        move_cost = USUAL_SHARE * routes_cost / max(len(self.route_of), 1)
        return float(f"{move_cost:.2g}")

    def _locks(self) -> dict[str, str]:
        """Return the lock of each locked stop. A lock on "all" spreads to every stop of its route."""
        locks = {name: lock for name, lock in self.initial.locks.items() if name in self.route_of}
        locked_routes = {self.route_of[name] for name, lock in locks.items() if lock == "all"}
        return locks | {name: "all" for name, number in self.route_of.items() if number in locked_routes}

    @cached_property
    def former(self) -> NDArray[Any]:
        """Return where the initial plan had each customer, as compiled code reads it in `Problem.former`."""
        count = self.instance.customer_count
        former = np.zeros(count, FORMER)
        for label, (number, route) in enumerate(self.initial.numbered, 1):
            move_cost = FIRM_SHARE * self.lock_cost if number in self.firm_routes else self.move_cost
            stops = route.stops(self.instance)
            locks = [self.locks.get(name) for name in route.customers]
            former["label"][stops] = -label if "all" in locks else label
            former["base"][stops] = self._start_base(route)
            former["previous"][stops] = np.append(-1, stops)[:-1]
            former["position"][stops] = [
                position if lock in POSITION_LOCKS else 0 for position, lock in enumerate(locks, 1)
            ]
            former["moving_cost"][stops] = [move_cost + self.lock_cost * LOCKS_BROKEN_BY_MOVING[lock] for lock in locks]
        return former

    def priced(self, problem: Problem, former: NDArray[Any] | None = None) -> Problem:
        """Return a copy of the problem in which it costs something to differ from the initial plan.

        A problem that has further nodes than the customers needs a `former` of its own.
        """
        former = self.former if former is None else former
        facts = np.array([problem.facts])[0]  # This copies the record.
        facts.rich = True
        facts.locks_positions = former["position"].any()
        facts.reordering_cost = REORDERING_SHARE * self.move_cost
        facts.lock_cost = self.lock_cost

        extras = problem.extras.copy()
        extras["skip_cost"] += former["moving_cost"]  # Leaving a stop out moves it too.
        return problem._replace(facts=facts, extras=extras, former=former)

    def numbered(self, routes: tuple[Route, ...]) -> tuple[Route, ...]:
        """Give each route the number of the one that it goes on from, or else a new number, and sort them by it.

        A route that is locked whole keeps its calls and its departure too, where it can.
        """
        unused_end = 0  # Labels do not depend on where routes end.
        solution = Solution.of(
            (self._start_base(route), unused_end, route.stops(self.instance).tolist()) for route in routes
        )
        new_numbers = itertools.count(max(self.initial.numbers, default=0) + 1)

        numbered = []
        for route, label in zip(routes, solution.labels(self.former).tolist(), strict=True):
            if label == 0:
                numbered.append(replace(route, number=next(new_numbers)))
                continue
            old_route = self.initial.routes[abs(label) - 1]
            is_locked_whole = label < 0
            if is_locked_whole and self._can_stand_for(old_route, route):
                numbered.append(old_route)
            else:
                numbered.append(replace(route, number=old_route.number))
        return tuple(sorted(numbered, key=lambda route: route.number or 0))

    def moves(self, plan: Plan, earlier_routes: Mapping[str, int] = {}) -> list[dict[str, Any]]:
        """List the stops whose route or trip has changed. "from" is None for a new stop, and "to" for one left out.

        `earlier_routes` has the routes of stops that the initial plan lacks, though they are not new.
        """
        new_route_of = {name: number for number, route in plan.numbered for name in route.customers}
        old_trips = _trip_numbers(self.initial)
        new_trips = _trip_numbers(plan)
        moves = []
        for name in self.instance.ids[: self.instance.customer_count]:
            old_number = self.route_of.get(name, earlier_routes.get(name))
            move = {"id": name, "from": old_number, "to": new_route_of.get(name)}
            if move["from"] != move["to"]:
                moves.append(move)
            elif name in old_trips and old_trips[name] != new_trips[name]:
                moves.append(move | {"from_trip": old_trips[name], "to_trip": new_trips[name]})
        return moves

    def warn_of_broken_locks(self, plan: Plan) -> None:
        """Name in a warning each lock that the plan does not keep."""
        broken_locks = "; ".join(self._broken_locks(plan))
        if broken_locks:
            warn(f"no plan was found that keeps these locks, so they were given up: {broken_locks}")

    def _broken_locks(self, plan: Plan) -> Iterator[str]:
        old_routes = dict(self.initial.numbered)
        new_routes = dict(plan.numbered)
        for name, lock in self.locks.items():
            number = self.route_of[name]
            old_stops = old_routes[number].customers
            new_stops = new_routes[number].customers if number in new_routes else ()
            if lock == "all":
                # Every stop of the route has this lock, and the first speaks for them all.
                if name == old_stops[0] and new_stops != old_stops:
                    yield f"all of route {number}"
            elif lock == "position":
                position = old_stops.index(name)
                if name not in new_stops or new_stops.index(name) != position:
                    yield f"{name} on route {number} as stop {position + 1}"
            elif name not in new_stops:
                yield f"{name} on route {number}"

    def _start_base(self, route: Route) -> int:
        start, _ = route.bases(self.instance)
        return self.instance.customer_count + start

    def _can_stand_for(self, old_route: Route, route: Route) -> bool:
        """Return whether the old route has the same stops and end as the search's, and still breaks no constraint."""
        if old_route.customers != route.customers or old_route.end != route.end:
            return False
        violations = check_plan(self.instance, Plan((old_route,)), self.model).violations
        return not any(violation.kind in CONSTRAINTS for violation in violations)


def _trip_numbers(plan: Plan) -> dict[str, int]:
    """Return for each of a plan's stops which trip of its route it is on, counted from 1."""
    trips = {}
    for route in plan.routes:
        trip = 1
        for kind, name in route.steps:
            if kind is Kind.CUSTOMER:
                trips[name] = trip
            elif kind is Kind.RELOAD:
                trip += 1
    return trips
