"""Planning the rest of a day while vehicles are out.

The search does not know that goods stay aboard through a reload, nor when a vehicle could hand them over. So where a
plan leaves some aboard, those are fixed as brought back, and it is sought again.
"""

from collections.abc import Collection
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from ..model.doubts.reasons import reasons_left_out
from ..model.doubts.screening import SKIPPING
from ..model.doubts.warnings import warnings_so_far
from ..model.errors import InfeasibleError, InputError, listing
from ..model.job.instance import Instance
from ..model.limits import require_places
from ..model.options import Model
from ..model.plan.day_so_far import served_stops, standing, updated_pickups
from ..model.plan.evaluator import Activities
from ..model.plan.plan import Plan
from ..model.plan.route import Kind, Route
from ..model.plan.standing import Vehicle
from ..notes import tell_notes, warn
from ..search.settings import Settings
from .planning import as_solved, solve
from .types import SolvedPlan

FIRST_SHARE = 0.5  # The first round has this share of the budget, and each further one half of what is left.
LEAST_SHARE = 0.125
HANDING_ROUNDS = 4  # After so many rounds each vehicle keeps its goods, which ends the rounds.


def plan_under_way(
    instance: Instance,
    model: Model,
    plan: Plan,
    remainder: Plan,
    now: float,
    broken: Collection[int],
    search: dict[str, Any],
) -> SolvedPlan:
    """Plan on from where each vehicle is. `remainder` is the plan without the stops that are served."""
    for name in ("bound", "initial"):
        if search.get(name):
            raise InputError(f"a replan with done_at takes no {name}; drop it")
    job = instance.whole or instance
    require_places(len(job.ids), "a replan with done_at", matrix=True)

    vehicles = standing(instance, model, plan, now, broken)
    model, estimates = updated_pickups(instance, model, plan)
    waiting = _still_to_serve(instance, plan, vehicles)
    start = Plan(
        _routes_going_on(remainder, vehicles, set(waiting)),
        settings=model.override(allow_skips=True).as_dict() | {"waiting": len(waiting), "start_time": now},
        skipped=tuple(waiting),
        locks=remainder.locks,
        standing=tuple(vehicles),
        estimates={customer: estimates[customer] for customer in waiting} if estimates else {},
    )

    budget = Settings(time_limit=search.get("time_limit"), iterations=search.get("iterations"))
    budget = budget.resolved(instance, Model())
    new_plan = _solve_in_rounds(replace(job, model=model), start, budget, search)
    rest = new_plan.own_instance(job)
    _require_all_served(rest, model, new_plan)

    # The plan records the whole budget, not its last round's share, and allows skips only if the user did.
    settings = dict(new_plan.settings)
    if budget.time_limit:
        settings["time_limit"] = budget.time_limit
    if budget.iterations:
        settings["iterations"] = budget.iterations
    if not model.allow_skips:
        del settings["allow_skips"]
    return as_solved(replace(new_plan, settings=settings, warnings=warnings_so_far()), rest)


def _require_all_served(rest: Instance, model: Model, plan: Plan) -> None:
    """Raise InfeasibleError if the plan skips a customer who may not be skipped, or leaves a vehicle where it is."""
    missed = [customer for customer in plan.skipped if rest.required[rest.index[customer]]]
    strands_a_vehicle = not set(missed).isdisjoint(rest.positions)
    if strands_a_vehicle or (missed and not model.allow_skips):
        reasons = reasons_left_out(rest, model, plan, missed)
        lines = [f"customer {customer}: {reason}" for customer, reason in reasons.items()]
        raise InfeasibleError(f"no plan was found that serves all who are waiting. {SKIPPING}", lines)


def _still_to_serve(instance: Instance, plan: Plan, vehicles: list[Vehicle]) -> list[str]:
    """Return the customers who are neither served nor waiting for goods on a broken vehicle."""
    stranded = [customer for vehicle in vehicles if vehicle.broken for customer in vehicle.carries]
    if stranded:
        cause = f"the goods for {listing(stranded)} are on a vehicle that broke down, so those stops are not planned"
        warn(f"{cause}; if it is back at a depot, give its end row a done_at")

    working = [vehicle for vehicle in vehicles if not vehicle.broken]
    unstarted = [str(vehicle.route) for vehicle in working if vehicle.limits.keys() <= {"earliest"}]
    if unstarted:
        tell_notes([f"nothing is done on route {listing(unstarted)}, so its vehicle is taken to be at its depot"])

    settled = {*served_stops(instance, plan), *stranded}
    return [customer for customer in instance.ids[: instance.customer_count] if customer not in settled]


def _routes_going_on(remainder: Plan, vehicles: list[Vehicle], waiting: set[str]) -> tuple[Route, ...]:
    """Return the routes to start the search from: each working vehicle's position, and then what it has left."""
    earlier_routes = dict(remainder.numbered)
    routes = []
    for vehicle in vehicles:
        if vehicle.broken:
            continue
        steps = [(Kind.CUSTOMER, vehicle.position)] if vehicle.stop else []
        if vehicle.route in earlier_routes:
            steps += earlier_routes[vehicle.route].keeping(waiting).steps
        if steps:
            route = Route.through(vehicle.depot, vehicle.depot, steps, vehicle.name)
            routes.append(replace(route, number=vehicle.route))
    return tuple(routes)


def _solve_in_rounds(job: Instance, start: Plan, budget: Settings, search: dict[str, Any]) -> Plan:
    """Solve again and again, until a plan changes nothing in what the vehicles bring back and hand over."""
    for round_number in count():
        share = (1 - FIRST_SHARE) / 2**round_number if round_number else FIRST_SHARE
        part = budget.part(max(share, LEAST_SHARE))
        rest = start.own_instance(job)
        search |= {"initial": start, "time_limit": part.time_limit, "iterations": part.iterations}
        plan = solve(rest, **search)

        is_last = round_number >= HANDING_ROUNDS or bool(plan.search and plan.search.interrupted)
        vehicles = tuple(_with_goods_fixed(vehicle, rest, plan, not is_last) for vehicle in start.standing)
        if vehicles == start.standing:
            break
        keeps_to_the_first_routes = plan.steadiness or plan.locks
        start = replace(start, standing=vehicles, routes=start.routes if keeps_to_the_first_routes else plan.routes)
    return plan


def _with_goods_fixed(vehicle: Vehicle, rest: Instance, plan: Plan, may_hand_over: bool) -> Vehicle:
    """Return the vehicle with what this plan has it bring back, and the time from which others could take that."""
    route = next((route for route in plan.routes if vehicle.position in route.customers), None)
    if route is None:
        return vehicle

    day = Activities(rest, route)
    first_trip = route.customers[: len(day.trips[0])]
    aboard = [customer for customer in vehicle.carries if customer in rest.index]
    held = [customer for customer in aboard if customer in vehicle.brings_back or customer not in first_trip]
    back_at = first_return_to_a_depot(day)

    hands_over = vehicle.hands_over
    if _needs_new_handover(vehicle, held, back_at, route, plan):
        hands_over = float(np.ceil(back_at)) if may_hand_over and back_at < np.inf else None
    return replace(vehicle, brings_back=tuple(held), hands_over=hands_over)


def _needs_new_handover(vehicle: Vehicle, held: list[str], back_at: float, route: Route, plan: Plan) -> bool:
    """Tell whether goods go undelivered for want of a handover, or are taken by others before the vehicle is back."""
    if vehicle.hands_over is None:
        return any(customer in plan.skipped for customer in held)
    others_deliver = any(customer not in (*route.customers, *plan.skipped) for customer in held)
    return others_deliver and back_at > vehicle.hands_over
