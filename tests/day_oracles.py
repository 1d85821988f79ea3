"""Independent truth for a whole day: every order, every call, every window and every place for the break."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from mdvrpsd_cli.model.job.distances import Distances
from mdvrpsd_cli.model.job.fleet import Dimension, VehicleType

from .builders import make
from .fleet_oracles import cheapest_partition, time_table
from .oracles import distance_table, length, need


def day_instance(seed, customers):
    """Each feature is present now and then. More customers get fewer places to call at, to keep enumeration quick."""
    generator = np.random.default_rng([seed, 2])

    def sometimes(value, otherwise=None, chance=0.35):
        return value if generator.random() < chance else otherwise

    depots = int(generator.integers(1, 3 if customers < 6 else 2))
    sites = sometimes(int(generator.integers(1, 3 if customers < 5 else 2)), 0, 0.4)
    size = customers + depots + sites
    types = [
        VehicleType(
            name=f"type{number}",
            capacity=float(generator.integers(11, 19)),
            counts=tuple(int(generator.integers(depot == 0, 3)) for depot in range(depots)),
            fixed_cost=sometimes(float(generator.integers(20, 150)), 0.0, 0.7),
            hour_cost=sometimes(generator.uniform(5, 60), 0.0),
            max_duration=sometimes(generator.uniform(280, 450), chance=0.25),
            max_distance=sometimes(generator.uniform(180, 300), chance=0.15),
            latest=sometimes(480.0, math.inf, 0.2),
            max_stops=sometimes(3, chance=0.15),
            max_trips=sometimes((2, 3, math.inf)[generator.integers(3)], 1, 0.75 if customers < 5 or not sites else 0),
            max_daily_load=sometimes(float(generator.integers(15, 30)), chance=0.2),
            speed=sometimes(generator.uniform(45, 90), chance=0.25),
            end=sometimes("open", chance=0.25 * (not sites)),
            has=sometimes(("lift",), (), 0.5) if number else ("lift",),
            **sometimes({"break_time": 30.0, "break_earliest": 110.0, "break_latest": 150.0}, {}, 0.45),
        )
        for number in range(generator.integers(1, 3))
    ]
    opening = np.append(generator.uniform(0, 150, customers), generator.uniform(0, 40, size - customers)).round()
    closing = (
        opening
        + np.append(generator.uniform(120, 350, customers), generator.uniform(400, 700, size - customers)).round()
    )
    windows = sometimes(np.column_stack([opening, closing]), chance=0.6)
    gaps = tuple(sometimes(((first + 25, first + 95),), (), 0.5) for first in opening[:customers].tolist())
    matrix = generator.uniform(20, 70, (size, size)) * (1 - np.eye(size))
    volume = sometimes((Dimension("volume", *generator.integers(0, 5, (2, customers)).astype(float)),), (), 0.2)
    plain = make(
        generator.integers(0, 9, customers) * sometimes(0, 1, 0.15),
        generator.integers(0, 8, customers) * sometimes(0, 1, 0.25 * (not sites)),
        capacity=1,
        vehicles=[1] * (size - customers),
        service=generator.integers(0, 20, customers),
    )
    return replace(
        plain,
        sites=sites,
        speed=60.0,
        distances=Distances(
            sometimes("manhattan", "euclidean", 0.2), generator.uniform(0, 70, (size, 2)), sometimes(matrix, chance=0.2)
        ),
        windows=windows,
        gaps=sometimes(gaps) if windows is not None else None,
        release=sometimes(generator.choice([0.0, 0.0, 60.0, 140.0], customers)),
        needs=sometimes(tuple(sometimes(("lift",), ()) for _ in range(customers))),
        allowed=sometimes(tuple(sometimes((types[-1].name,), (), 0.2) for _ in range(customers)), chance=0.2),
        depot_service=generator.integers(0, 20, size - customers).astype(float),
        skip_cost=sometimes(generator.choice([np.inf, 40, 120, 250], customers), chance=0.2),
        dimensions=volume,
    ).with_types([replace(kind, further=(7.0,) * len(volume)) for kind in types])


def is_site(instance, place):
    return place >= len(instance.ids) - instance.sites


def is_depot(instance, place):
    return place >= instance.customer_count and not is_site(instance, place)


def to_deliver(instance, amounts, steps, after):
    """What is aboard on leaving that step, for the stops up to the next reload."""
    total = 0.0
    for place in steps[after + 1 :]:
        if is_depot(instance, place):
            break
        total += amounts[place] if place < instance.customer_count else 0
    return total


def loads_fit(instance, steps, kind, model):
    """`steps` are the places between the start and the end. Returns also whether pickups are left aboard."""
    loads = [(instance.delivery, instance.pickup, kind.capacity)]
    loads += [
        (dimension.delivery, dimension.pickup, limit)
        for dimension, limit in zip(instance.dimensions, kind.further, strict=True)
    ]
    loaded = False
    for number, (delivery, pickup, capacity) in enumerate(loads):
        aboard = 0.0
        for at, place in enumerate((None, *steps), -1):
            if place is not None and place < instance.customer_count:
                aboard += pickup[place]
            elif place is not None and (is_site(instance, place) or not instance.sites):
                aboard = 0.0
            if (aboard if number else need(aboard, model)) + to_deliver(instance, delivery, steps, at) > capacity:
                return False, False
        loaded |= aboard > 0
    return True, loaded


def day_events(instance, times, path, kind):
    """Each is (the drive to it, its windows, its service). A reload has a second, for leaving."""

    def hours(place):
        return (0, math.inf) if instance.windows is None else tuple(instance.windows[place])

    def release(after):
        return 0 if instance.release is None else max(0, _latest_release(instance, path[after + 1 : -1]))

    count = instance.customer_count
    factor = 60 / kind.speed if kind.speed else 1
    events = []
    for at, place in enumerate(path):
        (opening, closing) = hours(place)
        drive = factor * times[path[at - 1]][place] if at else 0
        if at == 0:
            events.append((0, [(max(opening, kind.earliest, release(0)), min(closing, kind.latest))], 0))
        elif at == len(path) - 1:
            events.append((drive, [(0, kind.latest) if kind.end else (opening, min(closing, kind.latest))], 0))
        elif place < count:
            edges = [
                opening,
                *(edge for gap in (instance.gaps[place] if instance.gaps else ()) for edge in gap),
                closing,
            ]
            events.append((drive, list(zip(edges[::2], edges[1::2], strict=True)), instance.service[place]))
        else:
            events.append((drive, [(opening, closing)], instance.depot_service[place - count]))
            events += [] if is_site(instance, place) else [(0, [(release(at), closing)], 0)]
    return events


def _latest_release(instance, places):
    latest = 0
    for place in places:
        if is_depot(instance, place):
            break
        latest = max(latest, instance.release[place] if place < instance.customer_count else 0)
    return latest


def least_duration(instance, times, path, kind):
    """None if the route cannot be on time."""
    events = day_events(instance, times, path, kind)
    least = math.inf
    pauses = ["over", "not begun", *range(1, len(events))] if kind.break_time else [None]
    for windows, pause in product(product(*(choices for _, choices, _ in events)), pauses):

        def end_if_leaving(clock, windows=windows, pause=pause):
            for at, ((drive, _, service), (opening, closing)) in enumerate(zip(events, windows, strict=True)):
                if at == pause and clock > kind.break_latest + 1e-9:
                    return None
                clock = max(clock + drive, kind.break_earliest) + kind.break_time if at == pause else clock + drive
                if (clock := max(clock, opening)) > closing + 1e-9:
                    return None
                clock += service
            return None if pause == "over" and clock > kind.break_latest + 1e-9 else clock

        early = max(windows[0][0], kind.break_latest if pause == "not begun" else 0)
        if (soonest := end_if_leaving(early)) is not None:
            late = soonest
            for _ in range(42):
                end = end_if_leaving(middle := (early + late) / 2)
                early, late = (middle, late) if end is not None and end <= soonest + 1e-10 else (early, middle)
            least = min(least, soonest - early)
    return least if least <= (kind.max_duration or 1e300) else None


def _days(instance, kind, model, start):
    """Every sequence of customers and calls whose loads fit."""
    count = instance.customer_count
    sites = [place for place in range(len(instance.ids)) if is_site(instance, place)]
    depots = ([start] if model.return_rule == "home" else instance.depots.tolist()) if kind.max_trips > 1 else []
    calls = [(), *zip([*depots, *sites]), *product(sites, depots), *product(depots, sites)]
    mine = [
        stop
        for stop in range(count)
        if set(instance.needs[stop] if instance.needs else ()) <= set(kind.has)
        and kind.name in ((instance.allowed and instance.allowed[stop]) or (kind.name,))
    ]

    def extended(steps):
        stops = [place for place in steps if place < count]
        total = max(instance.delivery[stops].sum(), instance.pickup[stops].sum())
        if len(stops) > (kind.max_stops or count) or total > (kind.max_daily_load or math.inf):
            return
        fits, loaded = loads_fit(instance, steps, kind, model)
        if fits and sum(is_depot(instance, place) for place in steps) < kind.max_trips:
            yield from [(*steps, site) for site in sites] if sites and loaded else [steps]
            for call, stop in product(calls, set(mine) - set(stops)):
                yield from extended((*steps, *call, stop))

    for stop in mine:
        yield from extended((stop,))


def _least_cost_of_hours(instance, times, path, kind):
    duration = least_duration(instance, times, path, kind)
    return None if duration is None else kind.hour_cost * duration / 60


def day_optimum(instance, model, cost_of_time=_least_cost_of_hours):
    table = distance_table(instance)
    times = time_table(instance)
    count = instance.customer_count
    routes = {}
    for (number, kind), start in product(enumerate(instance.vehicle_types), instance.depots.tolist()):
        ends = [start] if model.return_rule == "home" or kind.end else instance.depots.tolist()
        days = product(_days(instance, kind, model, start), ends) if kind.counts[start - count] else ()
        paths = [((start, *steps, steps[-1] if kind.end else end), end) for steps, end in days]
        for driven, path, end in sorted((length(table, path), path, end) for path, end in paths):
            known = routes.setdefault(frozenset(place for place in path if place < count), {})
            cost = kind.fixed_cost + kind.distance_cost * driven
            best = known.get((number, start, end), math.inf)
            if cost + kind.hour_cost * driven / 90 < best and driven <= (kind.max_distance or math.inf):
                time_cost = cost_of_time(instance, times, path, kind)
                if time_cost is not None:
                    known[number, start, end] = min(best, cost + time_cost)
    return cheapest_partition(instance, model, routes)


def driven_day(instance, plan, day):
    """The cost of a day under `detour`, with the plan's calls made as planned."""
    table = distance_table(instance)
    times = time_table(instance)
    count = instance.customer_count
    places = [place for place in range(count, len(instance.ids)) if is_site(instance, place) or not instance.sites]
    cost = sum(instance.skip_cost[instance.index[name]] for name in plan.skipped)
    for route in plan.routes:
        path = route.path(instance).tolist()
        kind = route.vehicle_type(instance)
        aboard = 0.0
        steps = path[1:-1]
        factor = (instance.speed / kind.speed if kind.speed else 1) * 60 / instance.speed
        minutes = least_duration(instance, (np.array(times) * 60 / instance.speed).tolist(), path, kind)
        cost += kind.fixed_cost + kind.distance_cost * length(table, path) + kind.hour_cost * minutes / 60
        for at, place in enumerate(steps):
            if place >= count:
                aboard *= place not in places
                continue
            room = kind.capacity - to_deliver(instance, instance.delivery, steps, at)
            aboard = aboard + day[place]
            if instance.sites and at + 1 < len(steps) and is_depot(instance, steps[at + 1]):
                room = kind.capacity - to_deliver(instance, instance.delivery, steps, at + 1)
            while aboard > room > 0:
                site = min(places, key=lambda site: length(table, (place, site, place)))
                away = factor * length(times, (place, site, place)) + instance.services[site]
                cost += kind.distance_cost * length(table, (place, site, place)) + kind.hour_cost * away / 60
                aboard -= room
    return cost
