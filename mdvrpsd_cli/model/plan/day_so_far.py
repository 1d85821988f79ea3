"""Where each vehicle stands, and how busy the day is, from a plan's table that was filled in as the day went."""

from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...notes import tell_notes, warn
from ..errors import InputError, figure
from ..job.instance import Instance
from ..options import Model
from ..pickups.uncertainty import Uncertainty
from .break_placing import LONGEST_WITHOUT_BREAK
from .evaluator import Activities, time_text
from .plan import Plan
from .route import Kind
from .standing import Vehicle, has_goods

FAR_OFF = 360.0  # minutes
LEAD = 5.0  # minutes by which a vehicle's clock is at least behind, which tells its first trip from its later ones


def served_stops(instance: Instance, plan: Plan) -> dict[str, float]:
    """With their pickups. One that has a time and no amount is taken to have had its usual."""
    served = dict(plan.collected or {})
    for number, route in plan.numbered:
        timed = (
            name
            for at, (kind, name) in enumerate(route.steps, 1)
            if kind is Kind.CUSTOMER and at in plan.done_at.get(number, ())
        )
        served = {name: float(instance.pickup[instance.index[name]]) for name in timed} | served
    return served | {name: float(instance.pickup[instance.index[name]]) for name in instance.positions}


def standing(instance: Instance, model: Model, plan: Plan, now: float, broken: Collection[int]) -> list[Vehicle]:
    earlier = {vehicle.name: vehicle for vehicle in plan.standing}
    served = served_stops(instance, plan)
    types = {kind.name or "vehicle": kind.name for kind in (instance.whole or instance).vehicle_types}
    unknown = set(broken) - {*plan.numbers, *(vehicle.route for vehicle in plan.standing)}
    if unknown:
        raise InputError(f"--broken is {next(iter(unknown))}, but the plan has no such route")
    vehicles = []
    for number, route in plan.numbered:
        day = Activities(instance, route)
        before = earlier.pop(name := day.vehicle.name or "vehicle", None) or Vehicle(
            number, types[name], route.start, route.start
        )
        progress = Progress(day, plan.done_at.get(number, {}), served, now)
        if progress.times:
            progress.warn_if_break_has_lapsed(number)
        vehicles.append(_moved_on(before, progress, served))
    vehicles += [_kept_waiting(vehicle, now) for vehicle in earlier.values()]
    vehicles = [replace(vehicle, broken=vehicle.broken or vehicle.route in broken) for vehicle in vehicles]
    vehicles = _balanced(vehicles) if model.return_rule == "balanced" else vehicles
    whole = instance.whole or instance
    return [
        _able_to_return(whole, model, vehicle, now) if vehicle.stop and not vehicle.broken else vehicle
        for vehicle in vehicles
    ]


class Progress:
    """How far one route has got. `times` say when each activity was left, and `done` are the stops among those."""

    def __init__(self, day: Activities, done_at: dict[int | str, float], served: dict[str, float], now: float) -> None:
        self.day = day
        self.now = now
        self.ids = [day.instance.ids[place] for place in day.path]
        self.done = [at for at in day.visits.tolist() if self.ids[at] in served]
        self.collected = np.array([served[name] if at in self.done else 0.0 for at, name in enumerate(self.ids)])
        self.times = times = {at: time for at, time in done_at.items() if isinstance(at, int)}
        self._require_plausible()
        for at in self.done:  # one with no time is as planned, but in order with the others
            earliest = max([float(day.times.leaving[at]), *(time for other, time in times.items() if other < at)])
            times.setdefault(at, min([now, earliest, *(time for other, time in times.items() if other > at)]))
        self.order = sorted(times, key=lambda at: (times[at], at))
        self.last = self.order[-1] if times else 0
        self.has_rested = "break" in done_at or (day.taken_break is not None and self.last >= day.taken_break.before)
        self.emptied = max([0, *day.emptyings[day.emptyings <= self.last]])
        self.loaded = max([0, *day.reloads[day.reloads <= self.last]])

    def warn_if_break_has_lapsed(self, number: int) -> None:
        """Warn if a long day was planned without its break, and it is now too late for one to be due."""
        day = self.day
        rule = day.break_rule
        if rule is None or self.has_rested or day.taken_break is not None or not day.instance.in_minutes:
            return
        is_long = day.duration > LONGEST_WITHOUT_BREAK
        if is_long and rule.latest <= self.now < day.start[-1]:
            cause = f"none is due after {clock(day.instance, rule.latest)}"
            remedy = f"tell its driver to take {figure(rule.duration)} minutes, which the plan's times leave out"
            warn(f"no break in over six hours on route {number}, as {cause}; {remedy}")

    def _require_plausible(self) -> None:
        instance = self.day.instance
        for at, time in self.times.items():
            told = f"{self.ids[at]} has a done_at of {clock(instance, time)}"
            if time > self.now:
                raise InputError(f"{told}, after --at; mend one of them")
            if instance.timed and abs(time - self.day.times.leaving[at]) > FAR_OFF:
                warn(f"{told}, but was planned for {clock(instance, self.day.start[at])}; check it")

    @property
    def unserved(self) -> list[int]:
        """Of the trip that it is on."""
        day = self.day
        end = min([len(day.path), *day.reloads[day.reloads > self.last]])
        return [at for at in day.visits.tolist() if self.loaded < at < end and at not in self.done]

    def aboard(self, before: Vehicle) -> list[float]:
        """Its position's pickup may include goods that it was to bring back, which are none of this."""
        day = self.day
        instance = day.instance
        since = [at for at in self.done if at > self.emptied]
        loads = [
            (self.collected, instance.delivery),
            *((day.along(dimension.pickup), dimension.delivery) for dimension in instance.dimensions),
        ]
        if self.emptied or instance.sites:
            return [float(pickups[since].sum()) for pickups, _ in loads]
        return [float(pickups[since].sum()) - brought_back(instance, before, goods) for pickups, goods in loads]

    def limits(self, is_out: bool, aboard: float) -> dict[str, float]:
        """What is left of the vehicle's. Each may make one more trip, as a second stage would."""
        day = self.day
        kind = day.vehicle
        first = self.order[0]
        last = self.last
        instance = day.instance
        calls = (at for at in range(last if is_out else len(day.path)) if day.kinds[at] is not Kind.CUSTOMER)
        path = day.path[sorted({*self.times, *calls})]
        left = self.times[first] - (day.times.leaving[first] - day.start[0] - day.waiting[: first + 1].sum())
        unloaded = self.collected.sum() - aboard if is_out else self.collected.sum()
        loaded = max(day.along(instance.delivery)[self.done].sum(), unloaded)
        trips = np.count_nonzero(day.reloads <= last) + 1
        limits = {
            "earliest": max(min(self.times[last], self.now - LEAD), 0) if is_out else max(self.back, self.now),
            "latest": min(kind.latest, left + (kind.max_duration or np.inf)),
            "max_trips": max(kind.max_trips - trips, 1) + is_out,
            "max_stops": (kind.max_stops or np.inf) - len(self.done) + is_out,
            "max_distance": (kind.max_distance or np.inf) - instance.distances.between(path[:-1], path[1:]).sum(),
            "max_daily_load": (kind.max_daily_load or np.inf) - loaded,
            "break_time": 0 if self.has_rested or self.now >= kind.break_latest else kind.break_time,
            "fixed_cost": 0,
        }
        if limits["max_stops"] < 1:  # a limit of 0 would be read as none
            limits |= {"max_stops": 1, "max_distance": 0}
        limits |= {name: max(limits[name], 1e-6) for name in ("latest", "max_distance", "max_daily_load")}
        return {name: (int if name == "max_stops" else float)(most) for name, most in limits.items() if most < np.inf}

    @property
    def back(self) -> float:
        """When it is at a depot, if it has no stop left."""
        day = self.day
        last = self.last
        way = day.driving_times[last:].sum() + day.services[last + 1 :].sum()
        return self.times[last] + float(way)


def _moved_on(before: Vehicle, progress: Progress, served: dict[str, float]) -> Vehicle:
    day = progress.day
    last = progress.last
    now = progress.now
    if not progress.times:
        return _kept_waiting(before, now)
    carries = [progress.ids[at] for at in progress.unserved if has_goods(day.instance, day.path[at])]
    carries += [name for name in before.carries if not progress.loaded and name not in (*served, *carries)]
    has_work = progress.unserved or carries or last < day.visits.max(initial=0) or day.vehicle.is_open
    is_out = day.kinds[last] is not Kind.END and bool(has_work or progress.back > now)
    depot = day.route.start if day.vehicle.is_open else day.route.end
    aboard = progress.aboard(before)
    moved = Vehicle(before.route, before.type, before.origin, depot, progress.limits(is_out, aboard[0]))
    stop = before.stop if progress.ids[last] == before.position else progress.ids[last]
    return replace(moved, stop=stop, aboard=tuple(aboard), carries=tuple(carries)) if is_out else moved


def _kept_waiting(vehicle: Vehicle, now: float) -> Vehicle:
    return replace(vehicle, limits=vehicle.limits | {"earliest": max(vehicle.limits.get("earliest", 0), now)})


def _balanced(vehicles: list[Vehicle]) -> list[Vehicle]:
    """Those that are out end where planned, unless another depot would then lack a vehicle."""
    moving = [vehicle for vehicle in vehicles if vehicle.stop and not vehicle.broken]
    owed = Counter((vehicle.type, vehicle.origin) for vehicle in vehicles if not vehicle.broken)
    owed.subtract((vehicle.type, vehicle.depot) for vehicle in vehicles if not vehicle.broken)
    ends = {}
    for vehicle in moving:
        lacking = [depot for (kind, depot), count in owed.items() if kind == vehicle.type and count > 0]
        if lacking and owed[vehicle.type, vehicle.depot] < 0:
            ends[vehicle.route] = lacking[0]
            owed.update({(vehicle.type, vehicle.depot): 1, (vehicle.type, lacking[0]): -1})
    return [replace(vehicle, depot=ends.get(vehicle.route, vehicle.depot)) for vehicle in vehicles]


def _able_to_return(whole: Instance, model: Model, vehicle: Vehicle, now: float) -> Vehicle:
    """Whatever its limits, a vehicle that is out must be able to hold its load, and to come home."""
    kind = next(kind for kind in whole.vehicle_types if kind.name == vehicle.type)
    here = whole.index[str(vehicle.stop)]
    home = whole.index[vehicle.depot]
    carried = [whole.index[name] for name in vehicle.carries]
    ways = [np.array([here, site, home]) for site in (whole.unloading_places if whole.sites else [here])]
    way = min(ways, key=lambda path: whole.distances.between(path[:-1], path[1:]).sum())
    minutes = whole.travel_time(way[:-1], way[1:]).sum() * whole.slowness(kind)
    if whole.sites:
        minutes += whole.services[way[1]]
    least = {
        "latest": now + (1 + 3 * model.travel_cv) * minutes + vehicle.limits["break_time"],
        "max_daily_load": vehicle.aboard[0],
    }
    least["max_distance"] = whole.distances.between(way[:-1], way[1:]).sum()
    closing = np.inf if kind.is_open else whole.hours([home])[1, 0]
    if min(vehicle.limits.get("latest", np.inf), closing) < least["latest"]:
        warn(f"route {vehicle.route} cannot be back within its hours, so it is sent straight home")
        vehicle = replace(vehicle, limits=vehicle.limits | {"latest": float(least["latest"])}, overdue=True)
    room = kind.capacity - whole.delivery[carried].sum()
    if vehicle.aboard[0] > room * 1.001:
        aboard = vehicle.aboard[0]
        cause = f"route {vehicle.route} has collected {figure(aboard, room)}, with room for {figure(room, aboard)}"
        warn(f"{cause}, so it is taken to be full; if it unloaded, add a row for that call")
    pickups = Uncertainty(replace(whole, pickup=np.ones(1), pickup_sd=np.zeros(1)), model) if model.own_spread else None
    margin = max(float(pickups.need(pickups.by_customer())[0]), 1.0) * 1.001 if pickups and model.day_effect else 1.0
    limits = vehicle.limits | {
        name: max(vehicle.limits[name], float(value)) for name, value in least.items() if name in vehicle.limits
    }
    return replace(
        vehicle, limits=limits, aboard=(max(min(vehicle.aboard[0], float(room) / margin), 0.0), *vehicle.aboard[1:])
    )


def updated_pickups(instance: Instance, model: Model, plan: Plan) -> tuple[Model, dict[str, tuple[float, float]]]:
    """The day's factor by linear Bayes: each pickup over its mean is a reading of it, as exact as it is steady."""
    if not model.random:
        return model, {}
    means = instance.pickup
    count = instance.customer_count
    deviations = Uncertainty(instance, model).deviation if model.own_spread else np.sqrt(model.dispersion * means)
    seen = {
        at: amount
        for name, amount in (plan.collected or {}).items()
        if (at := instance.index.get(name, count)) < count and means[at] and name not in instance.positions
    }
    stops = list(seen)
    variance = model.day_effect**2 if model.own_spread else 0.0
    weights = variance / (1 + variance) / np.maximum(deviations[stops] / means[stops], 0.01) ** 2
    factor = max(float((1 + weights @ (list(seen.values()) / means[stops])) / (1 + weights.sum())), 0.01)
    effect = min(float(np.sqrt(variance / (1 + weights.sum()))) / factor, model.day_effect)
    if variance and seen:
        told = f"{100 * factor:.0f} % of their usual, give or take {100 * effect * factor:.0f}"
        tell_notes([f"today's pickups so far put the rest at {told}"])
    pairs = zip((factor * means).tolist(), (factor * deviations).tolist(), strict=True)
    return replace(model, spread="own", pickup_cv=None, dispersion=1.0, day_effect=effect), dict(
        zip(instance.ids, pairs, strict=False)
    )


def clock(instance: Instance, minutes: float) -> str:
    return time_text(replace(instance, windows=instance.hours(range(len(instance.ids))).T), minutes)
