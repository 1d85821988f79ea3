"""Days that are under way, and a plain simulator for them that knows nothing of the product's routes or tables."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from mdvrpsd_cli import Plan, Route
from mdvrpsd_cli.model.job.fleet import VehicleType
from mdvrpsd_cli.model.plan.route import Kind
from mdvrpsd_cli.model.plan.standing import Vehicle

from .builders import make

NOW = 100.0
CAPACITY = 20
STOPS_A_VAN = 6  # of which the first is served and the second cancelled


def under_way(job, vehicles, routes, now=NOW):
    """Return a plan for the rest of the job's day. Each route is its stops, with a depot's id for a reload."""
    driven = []
    for vehicle, ids in zip(vehicles, routes, strict=False):
        steps = [(Kind.RELOAD if name in job.depot_ids else Kind.CUSTOMER, name) for name in ids]
        driven.append(Route.through(vehicle.depot, vehicle.depot, steps, vehicle.name))
    waiting = sum(len(route.customers) for route in driven)
    return Plan(tuple(driven), settings={"waiting": waiting, "start_time": now}, standing=tuple(vehicles))


def miles(job, *ids):
    points = [job.distances.coordinates[job.index[name]] for name in ids]
    return sum(map(math.dist, points, points[1:]))


def random_day(seed, **terms):
    """Return a job and a plan in which two vans are out. Each heads for its next stop, a cancelled one, or none."""
    generator = np.random.default_rng(seed)
    count = 2 * STOPS_A_VAN
    openings = generator.uniform(60, 200, count)
    job = make(
        generator.integers(0, 3, count),
        generator.integers(0, 7, count),
        capacity=CAPACITY,
        vehicles=(2, 0),
        points=generator.uniform(0, 40, (count + 2, 2)),
        service=generator.integers(0, 9, count),
        windows=np.vstack([np.column_stack([openings, openings + 60]), [[0, 2000]] * 2]),
    )
    job = job.with_types([VehicleType("van", CAPACITY, (2, 0), max_trips=3, latest=260, **terms)])

    vehicles = []
    routes = []
    for number in (1, 2):
        served, cancelled, *waiting = job.ids[(number - 1) * STOPS_A_VAN : number * STOPS_A_VAN]
        route = waiting.copy()
        if generator.random() < 0.4:
            route.insert(generator.integers(0, 4), "D0")
        towards = [route[0], waiting[1], cancelled, served][generator.integers(0, 4)]
        left_at = NOW - generator.uniform(0, 15)
        vehicle = Vehicle(number, "van", "D0", "D0", {"latest": 260}, served, (float(generator.integers(0, 10)),))
        vehicles.append(
            replace(
                vehicle,
                carries=tuple(waiting),
                returns={cancelled: (float(generator.integers(0, 3)),)},
                left_at=left_at,
                towards=towards,
                arrival=left_at + miles(job, served, towards),
            )
        )
        routes.append(route)
    return job, under_way(job, vehicles, routes)


@dataclass
class Drive:
    """What one van did. A unit of distance takes a minute."""

    path: list[str]
    clock: float
    late: dict[str, float] = field(default_factory=dict)
    left: list[str] = field(default_factory=list)  # to the second stage

    def go(self, job, place):
        self.clock += miles(job, self.path[-1], place)
        self.path.append(place)


def drive_van(job, vehicle, route, policy, pickups):
    """Drive one van's planned route under any policy but `optimal`, with α at the mean."""
    ids = [*(name for _, name in route.steps), route.end]
    drive = Drive([vehicle.stop], vehicle.left_at)
    if vehicle.towards not in (ids[0], vehicle.stop):
        drive.go(job, vehicle.towards)
    if vehicle.towards != ids[0]:
        drive.clock = max(drive.clock, NOW)

    aboard = vehicle.aboard[0]
    goods = sum(job.delivery[job.index[name]] for name in vehicle.carries) + sum(*vehicle.returns.values())
    has_given_up = False
    for position, name in enumerate(ids):
        if name in job.depot_ids:
            drive.go(job, name)
            goods = sum(job.delivery[job.index[later]] for later in ids[position:] if later not in job.depot_ids)
            aboard = 0
            has_given_up = False
            continue

        place = job.index[name]
        room = CAPACITY - goods + job.delivery[place]
        is_tight = room - aboard < job.pickup[place] and (position > 0 or name != vehicle.towards)
        has_given_up |= policy == "reoptimise" and is_tight
        if not has_given_up:
            if policy == "preventive" and is_tight and aboard:
                drive.go(job, min(job.depot_ids, key=lambda depot: miles(job, drive.path[-1], depot, name)))
                aboard = 0
            drive.go(job, name)
            has_given_up = policy == "reoptimise" and aboard + pickups[name] > room
        if has_given_up:
            drive.left.append(name)
            continue

        opening, closing = job.windows[place]
        if drive.clock > closing:
            drive.late[name] = drive.clock - closing
        drive.clock = max(drive.clock, opening) + job.service[place]
        goods -= job.delivery[place]
        aboard += pickups[name]
        if policy == "split" and aboard > room:
            drive.left.append(name)
            aboard = room
        while aboard > room:
            drive.go(job, min(job.depot_ids, key=lambda depot: miles(job, name, depot)))
            drive.go(job, name)
            aboard -= room
    return drive
