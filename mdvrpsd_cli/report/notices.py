"""What a driver must know beyond the list of stops. Sheets, report and terminal say it in the same words."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from ..model.job.breaks import Break
from ..model.plan.evaluator import Activities, time_text
from ..model.plan.groups import CLOSED
from ..model.plan.standing import Vehicle
from .changes import Changes, Parcel
from .wording import duration_text, load_text, plural

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


class Notice(NamedTuple):
    """A sentence or two under a heading of a word or two."""

    heading: str
    text: str


def replacement_line(changes: Changes, is_spare: bool) -> str | None:
    """Say that a replan's sheet takes the place of the earlier one, and from when."""
    if not changes.is_replan:
        return None
    from_when = "" if changes.time is None else f" from {time_text(changes.instance, changes.time)}"
    if is_spare:
        return f"This is a new route{from_when}, for a spare vehicle."
    if not changes.plan.standing:
        return f"This sheet replaces the earlier one{from_when}. It has only stops that were still waiting."
    return f"This sheet replaces the earlier one{from_when}."


def route_changes(changes: Changes, number: int) -> list[Notice]:
    """Return how a route differs from what its driver had. There is nothing if its stops and their order are kept."""
    route = changes.routes[number]
    vehicle = changes.vehicle_of(route)
    return [
        *(_skipped_stops(changes, vehicle, route.route.customers) if vehicle else ()),
        *_new_stops(changes, route, vehicle),
        *_changed_order(changes, route, vehicle),
        *_second_tries(changes, route),
        *_goods_to_bring_back(changes, number),
        *_goods_to_take_over(changes, number),
    ]


def halt_notices(changes: Changes, vehicle: Vehicle) -> list[Notice]:
    """Return what to tell of a vehicle that has broken down, or has lost all its stops."""
    depot = changes.full_name(vehicle.waits_at or vehicle.depot)
    if not vehicle.broken:
        return [Notice("No stops left", f"Stay at {depot}."), *_skipped_stops(changes, vehicle, ())]

    notices = [Notice("Broken down", "Drive to no further stop.")]
    if vehicle.stop:
        notices.append(Notice("Last stop", f"{changes.full_name(vehicle.stop)}."))
    else:
        notices.append(Notice("Where", f"It is taken to be at {depot}, where others can load its goods."))
    if vehicle.carries:
        goods = ", ".join(_goods_text(changes, stop, changes.goods_for(stop, vehicle)) for stop in vehicle.carries)
        notices.append(Notice("Stranded", f"{goods}. No other route can deliver that."))
    return [*notices, *_skipped_stops(changes, vehicle, vehicle.carries)]


def whereabouts(changes: Changes, route: Activities) -> list[Notice]:
    """Say where a vehicle that is out is taken to be, and where it is heading."""
    vehicle = changes.vehicle_of(route)
    outset = route.outset
    if vehicle is None or outset is None or not outset.is_out:
        return []
    instance = route.instance
    last_place = changes.full_name(str(vehicle.stop))
    if vehicle.located:
        text = f"You have left {last_place}, and go on from your reported position."
    elif outset.towards == outset.place:
        text = f"You are at {last_place}."
    else:
        text = f"You left {last_place} at {time_text(instance, outset.time)}."

    following = changes.full_name(instance.ids[route.path[1]])
    if route.vehicle.is_open and not route.route.steps:
        text += " Your day ends here."
    elif outset.towards == route.path[1] and outset.arrival <= (changes.time or 0.0):
        text += f" By now you should be at {following}."
    elif outset.towards in route.path[:2]:
        text += f" Drive on to {following}."
    else:
        passed = changes.full_name(instance.ids[outset.towards])
        text += f" You were heading for {passed}; do not stop there now, but drive to {following}."
    return [Notice("Now", text)]


def end_of_day(changes: Changes, route: Activities) -> list[Notice]:
    """Name the depot to end at, if it is another than the earlier plan had."""
    vehicle = changes.vehicle_of(route)
    if vehicle is None or route.vehicle.is_open or vehicle.planned_end in (None, route.route.end):
        return []
    earlier = changes.full_name(str(vehicle.planned_end))
    return [Notice("End", f"End the day at {changes.full_name(route.route.end)}, and not at {earlier}.")]


def time_notices(changes: Changes, route: Activities) -> Iterator[Notice]:
    """Yield the route's planned lateness and overtime, and the rule for its break if that may apply."""
    instance = route.instance
    late = [
        f"{_numbered(changes, stop, route)} by {duration_text(instance, minutes)}"
        for stop, minutes in zip(route.route.customers, route.minutes_late[route.visits], strict=True)
        if minutes
    ]
    if late:
        yield Notice("Late", f"{', '.join(late)}.")
    if route.overtime:
        yield Notice("Overtime", f"{duration_text(instance, route.overtime)}.")

    rule = route.break_rule
    # A day that is planned to end before the break is due may yet run late.
    if rule is not None and (route.taken_break is not None or route.start[0] <= rule.latest):
        yield Notice("Break", _break_text(route, rule))


def _break_text(route: Activities, rule: Break) -> str:
    instance = route.instance
    earliest = time_text(instance, rule.earliest)
    latest = time_text(instance, rule.latest)
    when = f"at {latest}" if earliest == latest else f"between {earliest} and {latest}"
    terms = f"{duration_text(instance, rule.duration)}, to begin {when}"
    if route.taken_break is None:
        return f"None is planned. If you will be out at {latest}, take {terms}."
    return f"Take {terms}."


# Stops


def _skipped_stops(changes: Changes, vehicle: Vehicle, kept: tuple[str, ...]) -> Iterator[Notice]:
    dropped = [stop for stop in dict.fromkeys([*vehicle.planned, *vehicle.carries]) if stop not in kept]
    for fate, stops in _grouped(dropped, changes.fate).items():
        yield Notice("Skip", f"{', '.join(map(changes.full_name, stops))} ({fate}).")

    # A vehicle at a depot counts as empty, yet it may be loaded already, or be back with the goods of a closed shop.
    goods = [
        _goods_text(changes, stop, amounts) for stop in dropped if any(amounts := changes.goods_for(stop, vehicle))
    ]
    if goods and vehicle.stop is None and not vehicle.broken:
        depot = changes.full_name(vehicle.waits_at or vehicle.depot)
        yield Notice("Unload", f"If still aboard, leave at {depot}: {', '.join(goods)}.")


def _new_stops(changes: Changes, route: Activities, vehicle: Vehicle | None) -> Iterator[Notice]:
    if not changes.knows_earlier_routes:
        return
    had = vehicle.planned if vehicle else ()
    added = [stop for stop in route.route.customers if stop not in had]
    for earlier_route, stops in _grouped(added, changes.earlier_route_of.get).items():
        origin = "" if earlier_route is None else f", from route {earlier_route}"
        named = ", ".join(_numbered(changes, stop, route) for stop in stops)
        if vehicle is None:  # All of a spare vehicle's stops are new, and its sheet lists them.
            named = f"{len(stops)} {plural('stop', len(stops))}"
        yield Notice("New", f"{named}{origin}.")


def _changed_order(changes: Changes, route: Activities, vehicle: Vehicle | None) -> Iterator[Notice]:
    if vehicle is None:
        return
    customers = route.route.customers
    new_order = [stop for stop in customers if stop in vehicle.planned]
    if new_order != [stop for stop in vehicle.planned if stop in customers]:
        yield Notice("Order", "The stops are in a new order.")

    moves = changes.plan.steadiness.get("moves", ())
    moved = [move for move in moves if "to_trip" in move and move["id"] in customers]
    if moved:
        texts = [f"{_numbered(changes, move['id'], route)} is now on trip {move['to_trip']}" for move in moved]
        yield Notice("Trips", f"{', '.join(texts)}.")


def _second_tries(changes: Changes, route: Activities) -> Iterator[Notice]:
    for stop in route.route.customers:
        if changes.has_status(stop, CLOSED):
            time = changes.plan.statuses[stop].time
            when = "" if time is None else f" at {time_text(changes.instance, time)}"
            yield Notice("Try again", f"{_numbered(changes, stop, route)}, which was closed{when}.")


def _numbered(changes: Changes, stop: str, route: Activities) -> str:
    return f"{changes.full_name(stop)} (stop {route.route.customers.index(stop) + 1})"


# Goods


def goods_aboard(changes: Changes, vehicle: Vehicle) -> tuple[float, ...]:
    """Return all the goods that a vehicle has, in each load."""
    nothing = (0.0,) * (1 + len(changes.job.dimensions))
    goods = [changes.goods_for(stop, vehicle) for stop in dict.fromkeys([*vehicle.carries, *vehicle.returns])]
    return tuple(np.sum([nothing, *goods], axis=0).tolist())


def _goods_to_bring_back(changes: Changes, number: int) -> Iterator[Notice]:
    for taker, parcels in _grouped(changes.brought_back_by(number), lambda parcel: parcel.taker).items():
        goods = _parcels_text(changes, parcels)
        depot = parcels[0].depot
        if depot is None:
            yield Notice("Keep aboard", f"{goods}. The route ends at no depot, so ask the office where to leave that.")
        elif taker == number:
            yield Notice("Keep aboard", f"{goods}, to deliver after the call at {changes.full_name(depot)}.")
        elif taker is None:
            yield Notice("Bring back", f"{goods}. Leave that at {changes.full_name(depot)}; nobody delivers it today.")
        else:
            where = f"{changes.full_name(depot)} by {_ready_time(changes, parcels[0])}"
            yield Notice("Bring back", f"{goods}. Leave that at {where}, for route {taker}.")


def _goods_to_take_over(changes: Changes, number: int) -> Iterator[Notice]:
    for carrier, parcels in _grouped(changes.taken_over_by(number), lambda parcel: parcel.carrier).items():
        first = parcels[0]
        if first.depot is not None:  # Otherwise the plan fails its check, which the sheet says.
            where = f"{changes.full_name(first.depot)} by {_ready_time(changes, first)}"
            goods = _parcels_text(changes, parcels)
            yield Notice("Take over", f"{goods}. Route {carrier} brings that to {where}; load it there.")


def _ready_time(changes: Changes, parcel: Parcel) -> str:
    return time_text(changes.instance, parcel.ready_at or 0.0)


def _parcels_text(changes: Changes, parcels: list[Parcel]) -> str:
    return ", ".join(_goods_text(changes, parcel.stop, parcel.amounts) for parcel in parcels)


def _goods_text(changes: Changes, stop: str, amounts: tuple[float, ...]) -> str:
    load = load_text(changes.job, amounts)
    name = changes.full_name(stop)
    return f"{load} for {name}" if changes.job.unit else f"goods for {name} ({load})"


def _grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups
