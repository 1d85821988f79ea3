"""The routes from which the search for the rest of a day begins."""

from dataclasses import replace

from ...model.job.instance import Instance
from ...model.pickups.uncertainty import Uncertainty
from ...model.plan.homecoming import can_serve_next_stop, empty_route, way_home
from ...model.plan.plan import Plan
from ...model.plan.route import Kind, Route
from ..initial_plan import drivable_start
from .candidates import Candidate


def complete_routes(rest: Instance, initial: Plan) -> list[Route]:
    """Return the initial plan's routes with each stop once, and a way home for each vehicle that lacks one."""
    routes = []
    seen: set[str] = set()
    for number, route in drivable_start(rest, initial).numbered:
        if not seen.isdisjoint(route.customers):
            route = route.keeping(set(route.customers) - seen, route.is_under_way(rest))
        seen.update(route.customers)
        routes.append(replace(route, number=number))

    driven = {route.vehicle for route in routes}
    lacking = [vehicle for vehicle in initial.standing if not vehicle.broken and vehicle.name not in driven]
    return routes + [way_home(rest, empty_route(vehicle)) for vehicle in lacking]


def with_next_stops_first(candidate: Candidate) -> Candidate:
    """Return the candidate in which each vehicle that can serve the stop that it is driving to does so first."""
    rest = candidate.rest
    pickups = Uncertainty(rest, candidate.model)
    serving_already = routes_serving_next(candidate)
    next_stops = {
        number: rest.ids[outset.towards]
        for number, route in candidate.plan.numbered
        if number not in serving_already and (outset := route.outset(rest)) and can_serve_next_stop(pickups, route)
    }
    if not next_stops:
        return candidate

    routes = []
    for number, route in candidate.plan.numbered:
        steps = [(kind, name) for kind, name in route.steps if name not in next_stops.values()]
        if number in next_stops:
            steps.insert(0, (Kind.CUSTOMER, next_stops[number]))
        routes.append(route if steps == route.steps else way_home(rest, route, steps))
    return candidate.with_routes(routes)


def routes_serving_next(candidate: Candidate) -> set[int]:
    """Return the numbers of the routes that begin by serving the stop that their vehicles are driving to."""
    rest = candidate.rest
    serving = set()
    for number, route in candidate.plan.numbered:
        outset = route.outset(rest)
        if outset is None or outset.towards == outset.place:
            continue
        if route.steps[:1] == [(Kind.CUSTOMER, rest.ids[outset.towards])]:
            serving.add(number)
    return serving
