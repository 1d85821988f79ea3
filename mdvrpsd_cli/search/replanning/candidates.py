"""Candidate plans for the rest of a day, and how any routes are cut down to ones that the drivers can do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from ...model.job.instance import Instance
from ...model.options import Model
from ...model.pickups.uncertainty import Uncertainty
from ...model.plan.carried_goods import first_depot_visit
from ...model.plan.checker import check_plan, route_faults
from ...model.plan.evaluator import Activities
from ...model.plan.homecoming import way_home
from ...model.plan.plan import Plan
from ...model.plan.rest_of_day import with_releases
from ...model.plan.route import Kind, Route
from ...model.plan.standing import Vehicle, has_goods
from ...model.plan.verdict import Verdict


@dataclass(frozen=True)
class Candidate:
    """A plan with the job that it is for, which depends on it: goods are released when the plan brings them back."""

    rest: Instance
    model: Model
    plan: Plan

    def with_routes(self, routes: Sequence[Route]) -> "Candidate":
        """Return the candidate that has these routes, each with its vehicle's number, and the handovers they imply."""
        numbered = _numbered(routes, self.plan.standing)
        route_of_stop = {name: route for route in numbered for name in route.customers}
        route_of_vehicle = {route.vehicle: route for route in numbered}

        without_handovers = [replace(vehicle, brings_back=(), hands_over=None) for vehicle in self.plan.standing]
        rest = with_releases(self.rest, without_handovers)
        standing = tuple(
            _with_handover(rest, vehicle, route_of_vehicle.get(vehicle.name), route_of_stop)
            for vehicle in without_handovers
        )
        plan = replace(self.plan, routes=numbered, standing=standing)
        return Candidate(with_releases(rest, standing), self.model, replace(plan, skipped=plan.left_out(rest)))

    @cached_property
    def verdict(self) -> Verdict:
        """Return what the checker says of its routes, whoever they leave out."""
        return check_plan(self.rest, self.plan, replace(self.model, allow_skips=True))

    @cached_property
    def missed(self) -> list[str]:
        """Return the customers that it leaves out, though they are not optional."""
        return [name for name in self.plan.skipped if self.rest.required[self.rest.index[name]]]

    def drivable(self) -> "Candidate":
        """Return the candidate with each faulty route cut short. If that does not do, no goods change vehicles."""
        if self.verdict.feasible:
            return self
        shortened = self._with_faulty_routes_cut()
        if shortened.verdict.feasible:
            return shortened
        without_handovers = shortened.with_routes([shortened._only_own_goods(route) for route in shortened.plan.routes])
        return without_handovers._with_faulty_routes_cut()

    def _with_faulty_routes_cut(self) -> "Candidate":
        pickups = Uncertainty(self.rest, self.model)
        faulty = {violation.route for violation in self.verdict.violations}
        routes = [
            _feasible_beginning(pickups, route) if position in faulty else route
            for position, route in enumerate(self.plan.routes, 1)
        ]
        return self.with_routes(routes)

    def _only_own_goods(self, route: Route) -> Route:
        """Return the route without the stops whose goods a vehicle has to bring back, or are not aboard at all."""
        rest = self.rest
        unsure = {name for vehicle in self.plan.standing for name in vehicle.brings_back}
        day = Activities(rest, route)
        if day.outset is not None and day.is_out:
            not_carried = set(day.trips[0].tolist()) - set(day.outset.carries)
            unsure |= {rest.ids[stop] for stop in not_carried if has_goods(rest, stop)}
        return route.keeping(set(route.customers) - unsure, is_under_way=day.is_out)


def with_spare_numbers(routes: Sequence[Route], earlier: Plan) -> list[Route]:
    """Give each spare vehicle's route the number of the earlier plan's route from its base that is most like it."""
    own_names = {vehicle.name for vehicle in earlier.standing}
    unclaimed = [route for route in earlier.routes if route.vehicle not in own_names]
    numbered = []
    for route in routes:
        same_base = [old for old in unclaimed if (old.vehicle, old.start) == (route.vehicle, route.start)]
        if same_base:
            likest = max(same_base, key=lambda old: len(set(old.customers).intersection(route.customers)))
            unclaimed.remove(likest)
            route = replace(route, number=likest.number)
        numbered.append(route)
    return numbered


def _numbered(routes: Sequence[Route], vehicles: Sequence[Vehicle]) -> tuple[Route, ...]:
    """Number and sort the routes that are driven. That of a spare vehicle keeps its number, or else gets a new one."""
    number_of = {vehicle.name: vehicle.route for vehicle in vehicles}
    must_drive = {vehicle.name for vehicle in vehicles if vehicle.stop or vehicle.waits_at}
    new_numbers = count(max([*number_of.values(), *(route.number or 0 for route in routes)]) + 1)
    numbered = [
        replace(route, number=number_of.get(str(route.vehicle)) or route.number or next(new_numbers))
        for route in routes
        if route.customers or route.vehicle in must_drive
    ]
    return tuple(sorted(numbered, key=lambda route: route.number or 0))


def _with_handover(rest: Instance, vehicle: Vehicle, route: Route | None, route_of_stop: dict[str, Route]) -> Vehicle:
    """Return the vehicle with the goods that its route brings back, and where and when others may take them."""
    if route is None or not vehicle.carries:
        return replace(vehicle, leaves_goods_at=None)
    day = Activities(rest, route)
    delivered = route.customers[: len(day.trips[0])]
    brings_back = tuple(name for name in vehicle.carries if name not in delivered)

    visit = first_depot_visit(day) if brings_back else None
    if visit is None:
        return replace(vehicle, brings_back=brings_back, leaves_goods_at=None)
    others_take_some = any(route_of_stop.get(name, route) is not route for name in brings_back)
    hands_over = visit.time if others_take_some else None
    return replace(vehicle, brings_back=brings_back, leaves_goods_at=visit.depot, hands_over=hands_over)


def _feasible_beginning(pickups: Uncertainty, route: Route) -> Route:
    """Return a long beginning of the route that breaks no constraint, found by bisection, and then its way home."""
    rest = pickups.instance
    steps = route.steps
    visits = [position for position, (kind, _) in enumerate(steps, 1) if kind is Kind.CUSTOMER]
    route = replace(route, departure=None)

    best = way_home(rest, route)
    feasible_count = 0
    faulty_count = len(visits) + 1
    while faulty_count - feasible_count > 1:
        middle = (feasible_count + faulty_count) // 2
        beginning = way_home(rest, route, steps[: visits[middle - 1]])
        if route_faults(Activities(rest, beginning), pickups):
            faulty_count = middle
        else:
            feasible_count = middle
            best = beginning
    return best
