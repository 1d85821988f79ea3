"""Why a plan leaves a customer out.

Either it is proved that no vehicle can serve the customer, or it is tried in a few likely positions, and the checker
says what is in the way.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..errors import figure
from ..job.distances import Integers
from ..job.instance import Instance
from ..options import Model
from ..pickups.uncertainty import Uncertainty
from ..plan.evaluator import Activities, time_text
from ..plan.groups import CLOSED
from ..plan.plan import Plan
from ..plan.rest_of_day import RETRY_MINUTES, can_be_tried_again
from ..plan.route import Kind, Route
from ..plan.route_rules import Fault, load_faults, other_faults
from ..plan.standing import has_goods
from ..plan.verdict import CONSTRAINTS
from .unservable import unservable_customers

MOST_TRIED = 60  # Only so many customers are tried, as each takes some dozen checks of a route.
NEAR_ROUTES = 4
NEAR_POSITIONS = 3
MOST_OBSTACLES = 2  # that one reason names


class _Trial(NamedTuple):
    """Some ways to serve a customer with one route, and what a message calls that route."""

    label: str
    routes: list[Route]


def reasons_left_out(
    instance: Instance, model: Model, plan: Plan, names: Sequence[str] | None = None
) -> dict[str, str]:
    """Return a reason for each of these customers, by id. They are by default all that the plan leaves out."""
    if names is None:
        names = plan.left_out(instance)
    if not names:
        return {}

    settled = {name: reason for name in names if (reason := _settled_reason(instance, plan, name))}
    customers = np.array([instance.index[name] for name in names if name not in settled], np.int64)
    proofs = unservable_customers(instance, model, customers)
    trials = _Trials(instance, model, plan)

    reasons = {}
    for turn, customer in enumerate(customers.tolist()):
        reason = proofs.get(customer)
        if reason is None:
            reason = _reason_text(instance, customer, trials.obstacles(customer) if turn < MOST_TRIED else [])
        reasons[instance.ids[customer]] = ", and ".join([*_circumstances(instance, plan, trials, customer), reason])
    return {name: settled.get(name) or reasons[name] for name in names}


def _settled_reason(instance: Instance, plan: Plan, name: str) -> str | None:
    """Return the reason for a stop that no route could serve whatever its times, or None for any other."""
    for vehicle in plan.standing:
        if vehicle.broken and name in vehicle.carries:
            return f"its goods are on the vehicle of route {vehicle.route}, which has broken down"

    status = plan.statuses.get(name)
    job = instance.whole or instance
    if status and status.word == CLOSED and not can_be_tried_again(job, job.index[name], status):
        return f"{_closed_text(instance, status.time)}, and its hours end within {RETRY_MINUTES} minutes of that"
    return None


def _closed_text(instance: Instance, time: float | None) -> str:
    return "it was closed" if time is None else f"it was closed at {time_text(instance, time)}"


def _circumstances(instance: Instance, plan: Plan, trials: "_Trials", customer: int) -> Iterator[str]:
    """Yield what the day so far has done to a customer."""
    status = plan.statuses.get(instance.ids[customer])
    if status and status.word == CLOSED:
        yield _closed_text(instance, status.time)
    if customer in trials.carrier_of:
        yield f"its goods are on the vehicle of route {trials.carrier_of[customer]}"


def _reason_text(instance: Instance, customer: int, obstacles: list[str]) -> str:
    in_the_way = f"the nearest routes have no place for it: {'; '.join(obstacles)}"
    if instance.skip_cost is None or instance.required[customer]:
        return in_the_way if obstacles else "no vehicle was found with room and time left for it"
    too_dear = f"serving it would cost more than its skip_cost of {figure(instance.skip_cost[customer])}"
    return f"{too_dear} ({in_the_way})" if obstacles else too_dear


def route_faults(instance: Instance, pickups: Uncertainty, route: Route) -> list[Fault]:
    """Return the constraints that a route breaks on its own. This is much quicker than checking a plan of it."""
    day = Activities(instance, route)
    needs = pickups.need(pickups.so_far(*day.stretches)).tolist()
    faults = [*load_faults(day, pickups.model, needs), *other_faults(day, pickups.model)]
    return [fault for fault in faults if fault.breach in CONSTRAINTS]


class _Trials:
    """Attempts to add a customer to a plan, in a few likely positions."""

    def __init__(self, instance: Instance, model: Model, plan: Plan) -> None:
        self.instance = instance
        self.plan = plan
        self.pickups = Uncertainty(instance, model)
        self.carrier_of = {customer: start.route for start in instance.starts if start for customer in start.carries}

    def obstacles(self, customer: int) -> list[str]:
        """Describe the first fault of the least bad insertion in the first routes. There is none if it fits in any."""
        obstacles = []
        for trial in self._trials(customer):
            faults = min((route_faults(self.instance, self.pickups, route) for route in trial.routes), key=len)
            if not faults:
                return []
            obstacles.append(f"with it, {trial.label}{faults[0].text}")
        return obstacles[:MOST_OBSTACLES]

    @cached_property
    def _paths(self) -> list[Integers]:
        return [route.path(self.instance) for route in self.plan.routes]

    def _trials(self, customer: int) -> Iterator[_Trial]:
        """Yield the route that has the customer's goods, or else a route of its own and the nearest routes."""
        instance = self.instance
        plan = self.plan
        if customer in self.carrier_of:
            outsets = [route.outset(instance) for route in plan.routes]
            positions = [position for position, outset in enumerate(outsets) if outset and customer in outset.carries]
        else:
            new_routes = _routes_of_its_own(instance, plan, customer)
            if new_routes:
                yield _Trial("a route of its own", new_routes)
            nearness = [instance.distances.between(path, customer).min() for path in self._paths]
            positions = np.argsort(nearness, kind="stable")[:NEAR_ROUTES].tolist()

        for position in positions:
            route = plan.routes[position]
            outset = route.outset(instance)
            number = plan.numbers[position] if outset is None else outset.route
            yield _Trial(f"route {number}", _insertions(instance, route, customer))


def _routes_of_its_own(instance: Instance, plan: Plan, customer: int) -> list[Route]:
    """Return a route to the customer alone from each of the nearest bases with a free vehicle, barred types last."""
    distances = instance.distances
    in_use = Counter(route.bases(instance)[0] for route in plan.routes)  # by the base that a route starts from
    free_bases = [base for number, base in enumerate(instance.bases) if instance.base_fleet[number] > in_use[number]]
    free_bases.sort(
        key=lambda base: (instance.barred[customer, base.kind], float(distances.between(base.start, customer)))
    )

    steps = [(Kind.CUSTOMER, instance.ids[customer])]
    if instance.sites:
        sites = instance.unloading_places
        nearest_site = sites[distances.between(customer, sites).argmin()]
        steps.append((Kind.UNLOAD, instance.ids[nearest_site]))

    routes = []
    for base in free_bases[:NEAR_ROUTES]:
        home = instance.ids[base.start]
        routes.append(Route.through(home, home, steps, instance.vehicle_types[base.kind].name))
    return routes


def _insertions(instance: Instance, route: Route, customer: int) -> list[Route]:
    """Return the route with the customer in each of the few positions where it adds least distance."""
    distances = instance.distances
    path = route.path(instance)
    by_way_of_customer = distances.between(path[:-1], customer) + distances.between(customer, path[1:])
    direct = np.nan_to_num(distances.between(path[:-1], path[1:]))  # A closed leg becomes a huge finite one.

    # A vehicle that is out must fetch any goods that it lacks, so until its first reload they need one of their own.
    outset = route.outset(instance)
    lacks_goods = outset and outset.is_out and has_goods(instance, customer) and customer not in outset.carries
    kinds = [kind for kind, _ in route.steps]
    first_reload = kinds.index(Kind.RELOAD) if Kind.RELOAD in kinds else len(kinds)

    routes = []
    for position in np.argsort(by_way_of_customer - direct, kind="stable")[:NEAR_POSITIONS]:
        steps = route.steps
        steps.insert(position, (Kind.CUSTOMER, instance.ids[customer]))
        if lacks_goods and position <= first_reload:
            steps.insert(position, (Kind.RELOAD, route.start))
        routes.append(Route.through(route.start, route.end, steps, route.vehicle))
    return routes
