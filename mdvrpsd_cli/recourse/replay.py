"""One real day, replayed: what was driven, and why. The simulator traces the day, and its events are put in words."""

from dataclasses import asdict, dataclass, field
from typing import Any

from ..model.errors import InputError
from ..model.job.closed_legs import with_ways_round
from ..model.job.distances import Floats
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.pickups.uncertainty import Uncertainty
from ..model.plan.evaluator import Activities
from ..model.plan.plan import Plan
from .day import Event
from .policies import policy_named
from .rules import usable_rooms
from .simulator import Simulator

MOST_LOADS = 1000  # an observed pickup of more vehicle loads is taken for a mistake


@dataclass
class DrivenRoute:
    """A route as it was really driven, in `stage` 1 if it was planned and in stage 2 if not.

    `path` has every place driven to, in order, and `gave_up` is the first customer left unserved.
    """

    stage: int
    path: list[str]
    distance: float = 0.0
    served: list[str] = field(default_factory=list)
    gave_up: str | None = None
    events: list[str] = field(default_factory=list)
    vehicle: str | None = None
    late: dict[str, float] = field(default_factory=dict)  # minutes, by customer
    overtime: float = 0.0


@dataclass(frozen=True)
class Replay:
    """A plan driven through one observed day. `distance` and `planned_cost` are the plan's, and `cost` is the day's."""

    recourse: str
    distance: float
    cost: float
    routes: tuple[DrivenRoute, ...]
    second_stage: tuple[DrivenRoute, ...]
    model: Model = field(default=Model(), repr=False, compare=False)
    planned_cost: float = 0.0

    def as_dict(self) -> dict[str, Any]:
        """Return what `simulate --json` prints for the day."""
        # The one day is the only scenario, so its cost is also the expected one.
        document: dict[str, Any] = {"expected_cost": self.cost, **asdict(self)}
        del document["model"]
        document["routes"] = list(document["routes"])
        document["second_stage"] = list(document["second_stage"])
        return document


def replay(instance: Instance, model: Model, plan: Plan, policy: str, observed: Floats) -> Replay:
    """Drive the plan through a day on which each customer has the `observed` pickup."""
    require_collectable(instance, model, plan, policy, observed)
    instance = with_ways_round(instance)
    simulator = Simulator(instance, model, plan.routes, policy, traced=True)
    cost = float(simulator.drive(observed[None, :])[0])
    routes = _driven_routes(instance, plan, simulator)
    return Replay(
        recourse=policy,
        distance=plan.total_distance(instance),
        cost=cost,
        routes=tuple(route for route in routes if route.stage == 1),
        second_stage=tuple(route for route in routes if route.stage == 2),
        model=model,
        planned_cost=plan.costs(instance).total,
    )


def require_collectable(instance: Instance, model: Model, plan: Plan, policy: str, observed: Floats) -> None:
    """Refuse observed pickups that are absurdly large, or for which a driver would have to shuttle without end."""
    if observed.max(initial=0) > MOST_LOADS * instance.capacity:
        customer = instance.ids[int(observed.argmax())]
        raise InputError(f"customer {customer}'s observed pickup is over {MOST_LOADS:,} vehicle loads; check its unit")
    if policy_named(policy).has_second_stage:
        return
    for route in plan.routes:
        usable_rooms(Uncertainty(instance, model), Activities(instance, route), observed)


def _driven_routes(instance: Instance, plan: Plan, simulator: Simulator) -> list[DrivenRoute]:
    """Read the traced events as routes: first the planned ones in their order, then those of the second stage."""
    routes: list[DrivenRoute] = []
    for kind, place, amount in simulator.day.events[: simulator.day.run.event_count].tolist():
        event = Event(kind)
        name = instance.ids[place]
        if event is Event.START:
            vehicle = plan.routes[len(routes)].vehicle_type(instance)
            routes.append(DrivenRoute(stage=1, path=[name], vehicle=vehicle.name))
        elif event is Event.START_SECOND_ROUTE:
            vehicle = instance.vehicle_types[int(amount)]
            routes.append(DrivenRoute(stage=2, path=[name], vehicle=vehicle.name))
        elif event in (Event.LATE, Event.OVERTIME):
            _record_delay(routes[-1], event, name, amount * simulator.pace)
        elif event is Event.END:
            if not vehicle.is_open:
                routes[-1].path.append(name)
        else:
            _record_action(routes[-1], event, name, amount, has_sites=instance.sites > 0)

    for route in routes:
        path = [instance.index[name] for name in route.path]
        vehicle_type = instance.vehicle_types[instance.type_numbers[route.vehicle]]
        route.distance = float(instance.for_vehicle(vehicle_type).distances.between(path[:-1], path[1:]).sum())
    return routes


def _record_action(route: DrivenRoute, event: Event, place: str, amount: float, has_sites: bool) -> None:
    """Add something that the driver did to the route's path, and to its story if it was not planned."""
    unloading_place = place if has_sites else f"depot {place}"
    match event:
        case Event.SERVE:
            route.path.append(place)
            route.served.append(place)
        case Event.CALL | Event.PASS:
            route.path.append(place)
        case Event.UNLOAD:
            last_place = route.served[-1] if route.served else route.path[-1]
            route.path.append(place)
            route.events.append(f"unloaded {amount:.6g} at {unloading_place} after {last_place}")
        case Event.SHUTTLE:
            customer = route.served[-1]
            for _ in range(int(amount)):
                route.path += [place, customer]
            repeats = "" if amount == 1 else f", {amount:.0f} times"
            route.events.append(f"full at {customer}: to {unloading_place} and back{repeats}")
        case Event.LEAVE_REST:
            route.events.append(f"left {amount:.6g} at {place}")
        case Event.GIVE_UP_AT:
            route.path.append(place)
            route.gave_up = place
            route.events.append(f"gave up at {place} with {amount:.6g} aboard")
        case Event.GIVE_UP_BEFORE:
            route.gave_up = place
            route.events.append(f"gave up before {place} with {amount:.6g} aboard")


def _record_delay(route: DrivenRoute, event: Event, place: str, minutes: float) -> None:
    if event is Event.LATE:
        route.late[place] = minutes
        route.events.append(f"{minutes:.4g} late at {place}")
    else:
        route.overtime = minutes
        route.events.append(f"{minutes:.4g} of overtime")
