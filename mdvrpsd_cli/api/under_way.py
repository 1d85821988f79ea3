"""From a plan that was filled in as the day went, to the plan of going on with it, from which a replan starts."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..model.errors import listing
from ..model.job.delays import with_delay_options
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.pickups.uncertainty import Uncertainty
from ..model.pickups.updating import updated_pickups
from ..model.plan.checker import route_faults
from ..model.plan.day_so_far import situation, with_goods_returned
from ..model.plan.evaluator import Activities
from ..model.plan.groups import CANCELLED, CLOSED, Status, stops_that_are
from ..model.plan.homecoming import (
    way_home,
    with_load_that_fits,
    with_time_to_return,
    without_closed_site,
    without_futile_leg,
)
from ..model.plan.plan import Plan
from ..model.plan.progress import DayRecord
from ..model.plan.rest_of_day import can_be_tried_again
from ..model.plan.route import Route
from ..model.plan.standing import Vehicle
from ..model.plan.verdict import Breach
from ..notes import tell_notes, warn

ALPHA_STEP = 0.01


def plan_of_going_on(record: DayRecord, model: Model, broken: Collection[int]) -> tuple[Instance, Plan]:
    """Return the rest of the day as a job, and the plan in which each vehicle does what is left of its route."""
    job = with_delay_options(record.instance.whole or record.instance, model)
    state = situation(record, model, broken)
    statuses = _statuses(record, job)
    waiting = _still_to_serve(record, job, state.vehicles, statuses)
    _tell_of_unstarted(record, state.vehicles)
    _tell_of_estimated_legs(job, state.vehicles)
    vehicles = _with_all_served_recorded(record.plan.planned_for or job, state.vehicles, {*waiting, *statuses})

    pickups_known = record.plan.with_estimates(job) if record.plan.standing else record.instance
    model, estimates = updated_pickups(pickups_known, model, record.plan.collected or {})
    plan = Plan(
        (),
        settings=model.as_dict() | {"waiting": len(waiting), "start_time": record.now},
        skipped=tuple(waiting),
        locks={name: lock for name, lock in record.plan.locks.items() if name in waiting},
        standing=tuple(with_goods_returned(record.instance, vehicle, waiting) for vehicle in vehicles),
        statuses=statuses,
        estimates={name: estimates[name] for name in waiting} if estimates else {},
    )
    rest, plan = _with_every_vehicle_able_to_return(replace(job, model=model), plan, record.now)

    working = [vehicle for vehicle in plan.standing if not vehicle.broken and vehicle.route in state.routes_left]
    routes = [_going_on(rest, vehicle, state.routes_left[vehicle.route]) for vehicle in working]
    plan = replace(plan, routes=tuple(route for route in routes if route.customers or route.outset(rest)))
    if model.random and _pickups_are_as_planned(record):
        plan = _with_alpha_that_it_keeps(rest, model, plan)
    return rest, plan


def _statuses(record: DayRecord, job: Instance) -> dict[str, Status]:
    """Return the status of each stop that is not served and has one. A stop that the job has lost is cancelled."""
    planned = (name for route in record.plan.routes for name in route.customers)
    statuses = record.plan.statuses | {name: Status(CANCELLED) for name in planned if name not in job.index}
    return {
        name: Status(CLOSED, record.now) if status == Status(CLOSED) else status
        for name, status in statuses.items()
        if name not in record.served
    }


def _still_to_serve(
    record: DayRecord, job: Instance, vehicles: list[Vehicle], statuses: dict[str, Status]
) -> dict[str, None]:
    """Return, in the job's order, the customers who can still be served and want to be."""
    cancelled = set(stops_that_are(CANCELLED, statuses))
    settled = {
        *record.served,
        *cancelled,
        *_served_before_the_plan(record, job),
        *_stranded(record.plan, vehicles, cancelled),
        *_shut_for_the_day(job, statuses),
    }
    return dict.fromkeys(name for name in job.ids[: job.customer_count] if name not in settled)


def _served_before_the_plan(record: DayRecord, job: Instance) -> list[str]:
    """Return who was served before the plan was made. Any other customer that it lacks is a new order."""
    standing = record.plan.standing
    if any(vehicle.planned or vehicle.served for vehicle in standing):
        return [name for vehicle in standing for name in vehicle.served]
    # A replan by release 0.3.0 does not record that, so it can have no new orders.
    return [name for name in job.ids if not record.instance.is_customer(name)]


def _stranded(plan: Plan, vehicles: list[Vehicle], cancelled: set[str]) -> list[str]:
    """Return the stops whose goods are on broken vehicles, and warn of those that the plan did not know of."""
    known = {name for vehicle in plan.standing if vehicle.broken for name in vehicle.carries}
    stranded = [name for vehicle in vehicles if vehicle.broken for name in vehicle.carries if name not in cancelled]
    if newly_stranded := [name for name in stranded if name not in known]:
        cause = f"the goods for {listing(newly_stranded)} are on a vehicle that broke down"
        remedy = "once it is back at a depot, give it a row there with a done_at"
        warn(f"{cause}, so those stops are not planned; {remedy}")
    return stranded


def _shut_for_the_day(job: Instance, statuses: dict[str, Status]) -> list[str]:
    """Return the closed stops that cannot be tried again, and name them in a note."""
    closed = filter(job.is_customer, stops_that_are(CLOSED, statuses))
    shut = [name for name in closed if not can_be_tried_again(job, job.index[name], statuses[name])]
    if shut:
        tell_notes([f"it is too late in their hours to try these closed stops again: {listing(shut)}"])
    return shut


def _with_all_served_recorded(job: Instance, vehicles: list[Vehicle], unserved: set[str]) -> list[Vehicle]:
    """Credit the first vehicle with the stops served by none that is known, lest a later replan take them for new."""
    job = job.whole or job
    known = unserved.union(*((*vehicle.served, *vehicle.carries) for vehicle in vehicles))
    unrecorded = [name for name in job.ids[: job.customer_count] if name not in known]
    if not vehicles:
        return []
    first, *others = vehicles
    return [replace(first, served=(*first.served, *unrecorded)), *others]


def _tell_of_unstarted(record: DayRecord, vehicles: list[Vehicle]) -> None:
    """Name the routes that are taken not to have begun. If one should have, its driver may only be slow to report."""
    routes = dict(record.plan.numbered)
    overdue: list[str] = []
    not_due: list[str] = []
    for vehicle in vehicles:
        if vehicle.broken or vehicle.has_worked or not vehicle.planned:
            continue
        day = Activities(record.instance, routes[vehicle.route].keeping(record.instance.index))
        if record.instance.timed and day.start[0] < record.now:
            overdue.append(str(vehicle.route))
        else:
            not_due.append(str(vehicle.route))

    if not_due:
        tell_notes([f"these routes have not begun, so their vehicles are at their depots: {listing(not_due)}"])
    if overdue:
        cause = f"these routes should have begun, but nothing is done on them: {listing(overdue)}"
        remedy = "give a done_at to the start of any that has left"
        warn(f"{cause}. Their vehicles are taken to be at their depots; {remedy}")


def _tell_of_estimated_legs(job: Instance, vehicles: list[Vehicle]) -> None:
    seen = [str(vehicle.route) for vehicle in vehicles if vehicle.located and not vehicle.broken]
    if seen and job.distances.matrix is not None:
        note = "the first leg from a reported position is estimated by way of the nearest place, on these routes"
        tell_notes([f"{note}: {listing(seen)}"])


def _with_every_vehicle_able_to_return(job: Instance, plan: Plan, now: float) -> tuple[Instance, Plan]:
    """Ease what keeps a vehicle from coming home. Each step judges by the job that the one before has left."""
    easings = (
        lambda pickups, vehicle: with_load_that_fits(pickups.instance, vehicle),
        lambda pickups, vehicle: without_futile_leg(pickups, vehicle, now),
        lambda pickups, vehicle: without_closed_site(pickups.instance, vehicle),
        with_time_to_return,
    )
    rest = plan.own_instance(job)
    for eased in easings:
        pickups = Uncertainty(rest, job.model)
        standing = tuple(eased(pickups, vehicle) for vehicle in plan.standing)
        if standing != plan.standing:
            plan = replace(plan, standing=standing)
            rest = plan.own_instance(job)
    return rest, plan


def _going_on(rest: Instance, vehicle: Vehicle, route_left: Route) -> Route:
    """Return the vehicle's route through those of its stops that are still waiting."""
    waiting = {name for name in route_left.customers if rest.is_customer(name)}
    kept = route_left.keeping(waiting, vehicle.is_under_way)
    ends_anywhere = rest.model.return_rule == "nearest" and route_left.end in rest.depot_ids
    end = route_left.end if ends_anywhere else vehicle.depot
    route = Route(vehicle.depot, end, (), vehicle.name, departure=route_left.departure, number=vehicle.route)
    return way_home(rest, route, kept.steps)


def _pickups_are_as_planned(record: DayRecord) -> bool:
    """Tell whether no stop has had more than its usual pickup, as far as whole numbers can say that."""
    instance = record.instance
    known = ((instance.index[name], amount) for name, amount in record.served.items() if instance.is_customer(name))
    return all(amount <= np.ceil(instance.pickup[customer]) for customer, amount in known)


def _with_alpha_that_it_keeps(rest: Instance, model: Model, plan: Plan) -> Plan:
    """Return the plan under a lower α, if it needs one although its day has gone as planned.

    α was the chance as seen in the morning. Average pickups so far can leave less, which is no reason to
    change a route.
    """
    if isinstance(model.alpha, str):
        return plan

    def has_room(day: Activities, alpha: float) -> bool:
        faults = route_faults(day, Uncertainty(rest, replace(model, alpha=alpha)))
        return not any(fault.breach is Breach.LOAD for fault in faults)

    alpha = model.alpha
    for route in plan.routes:
        day = Activities(rest, route)
        if has_room(day, alpha) or not has_room(day, ALPHA_STEP) or any(day.brought_back):
            continue
        while not has_room(day, alpha):
            alpha = round(max(alpha - ALPHA_STEP, ALPHA_STEP), 6)
    if alpha == model.alpha:
        return plan
    tell_notes(
        [f"the pickups so far are as planned, and leave the routes as they are an α of {alpha:g}, which is kept"]
    )
    return replace(plan, settings=plan.settings | {"alpha": alpha})
