"""Seeded firms with every feature, a day as their drivers live it, and a ledger that follows vans and goods.

The ledger shares nothing with the package but the job's figures, and reads only a plan's JSON.
"""

import copy
import json
import math
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

import mdvrpsd_cli as m

STOP_COUNT = 16
DELAY = 60.0
SLACK = 1e-6
ROUNDING = 1.0  # The log has whole minutes.


def hhmm(minutes):
    hour, minute = divmod(round(minutes), 60)
    return f"{hour:02}:{minute:02}"


def firm(seed):
    """Return a job that has about half of the features, drawn by the seed, and the options to solve it with."""
    generator = np.random.default_rng(seed)

    def by_chance(chance=0.5):
        return generator.random() < chance

    stops = [{"id": f"S{number}", "type": "customer", "service": 20} for number in range(STOP_COUNT)]
    has_windows = by_chance(0.7)
    has_volumes = by_chance(0.3)
    for stop in stops:
        stop["delivery"] = int(generator.integers(5, 30)) * by_chance(0.8)
        stop["pickup"] = int(generator.integers(5, 25))
        if has_volumes:
            stop["delivery_volume"] = int(generator.integers(1, 5))
        if has_windows and by_chance(0.7):
            opening = int(generator.integers(8, 14))
            stop["window"] = f"{opening}:00-{opening + 2}:00" + ("; 16:00-17:00" if by_chance(0.2) else "")
    others = [("W1", "depot"), ("W2", "depot")][: 1 + by_chance(0.7)] + [("TIP", "unloading")] * by_chance(0.3)
    stops += [{"id": name, "type": kind, "service": 10, "window": "07:00-19:00"} for name, kind in others]
    for stop in stops:
        stop["x"], stop["y"] = generator.uniform(100, 130, 2).round(1)

    van = {"vehicle": "van", "count": 4, "capacity": 110, "earliest": "07:30"}
    features = [
        {"fixed_cost": 30, "hour_cost": 20},
        {"max_duration": 480},
        {"max_trips": 3, "capacity": 70},
        {"break": 30, "break_earliest": "11:00", "break_latest": "13:00"},
        {"max_daily_load": 130},
        {"max_stops": 7},
        {"max_distance": 130},
    ]
    for feature in features:
        van |= feature if by_chance(0.45) else {}
    van |= {"capacity_volume": 16} if has_volumes else {}
    van |= {"end": "open"} if by_chance(0.15) and others[-1][1] == "depot" else {}

    # The ledger collects the means, for which an α of a half or less would not leave room.
    pickups = [{}, {"alpha": 0.8}, {"pickup_cv": 0.3, "day_effect": 0.2}, {"pickup_cv": 0.4, "alpha": 0.6}]
    options = dict(pickups[generator.integers(4)])
    if options:
        options["recourse"] = ("detour", "optimal", "reoptimise")[generator.integers(3)]
    if by_chance(0.2):
        options |= {"travel_cv": 0.1, "on_time": 0.8}
    options["return_rule"] = ("balanced", "home", "nearest")[generator.integers(3)]
    return m.read(pd.DataFrame(stops), fleet=[van], speed=25), options


def document_of(job, plan):
    m.write_plan("plan.json", job, plan)
    return json.loads(Path("plan.json").read_text())


def numbered_routes(document):
    return {route.get("number", position): route for position, route in enumerate(document["routes"], 1)}


class Ledger:
    """Where each van is, what it has aboard, and where all other goods are."""

    def __init__(self, job):
        self.job = job
        self.log = []
        self.served = []
        self.aboard = {}  # by route: the stops whose goods the van has
        self.pickups = {}
        self.totals = {}  # by route: what it has delivered and collected today
        self.left = {}  # by route: its last place, and when it left there
        self.put_down = {}  # by stop: the depot to which its goods were brought back, and when

    def leaving_time(self, activity):
        is_brief = activity["kind"] in ("start", "end")
        return activity["start"] + (0 if is_brief else self.job.services[self.job.index[activity["id"]]])

    def drive(self, document, until=math.inf, delayed=None, logs_calls=True):
        """Drive a plan up to a time, and log it. The `delayed` route loses an hour before its first stop."""
        events = []
        for number, route in numbered_routes(document).items():
            activities = [activity for activity in route["activities"] if activity["kind"] != "break"]
            if activities[-1]["id"] not in self.job.depot_ids:
                activities.pop()  # An open route's end is its last stop again.
            times = self._real_times(activities, DELAY * (number == delayed))
            is_out = "continues_from" in route
            for position, (arrival, leaving) in list(enumerate(times))[is_out:]:
                if leaving > until:
                    break
                # Goods are put down on arrival, and so before any van that leaves at that time.
                if activities[position]["kind"] in ("reload", "end"):
                    events.append((arrival - SLACK, number, position, False, activities))
                events.append((leaving, number, position, True, activities))

        for time, number, position, is_leaving, activities in sorted(events, key=lambda event: event[:4]):
            activity = activities[position]
            if not is_leaving:
                self.put_down |= dict.fromkeys(self.aboard.pop(number, ()), (activity["id"], time))
                continue
            self._do(number, activity, activities[position + 1 :], time)
            if activity["kind"] == "customer" or logs_calls:
                self._write_down(number, activity, time)

    def _real_times(self, activities, delay):
        """Return when the van reaches and leaves each place. Waiting makes up for a delay."""
        times = [(activities[0]["start"], activities[0]["start"])]
        lost = 0.0
        for before, activity in pairwise(activities):
            lost = max(lost - (before["start"] - before["arrival"]), 0.0)
            if activity["kind"] == "customer":
                lost += delay
                delay = 0.0
            arrival = activity["arrival"] + lost
            times.append((arrival, self.leaving_time(activity) + max(arrival - activity["start"], 0.0)))
        return times

    def _do(self, number, activity, later, leaving):
        job = self.job
        kind = activity["kind"]
        place = job.index[activity["id"]]
        if number in self.left:
            last_place, left_at = self.left[number]
            service = self.leaving_time(activity) - activity["start"]
            assert leaving - service >= left_at + job.travel_time(last_place, place) - ROUNDING, "it is in two places"
        self.left[number] = (place, leaving)

        if kind in ("unload", "end") or (kind == "reload" and not job.sites):
            self.pickups[number] = 0
        if kind in ("start", "reload"):
            self._load(number, activity["id"], later, leaving)
        if kind == "customer":
            self._serve(number, activity["id"])
        goods = [job.index[name] for name in self.aboard.get(number, ())]
        van = job.vehicle_types[0]
        assert self.pickups.get(number, 0) + job.delivery[goods].sum() <= van.capacity + SLACK, "it is overloaded"
        for dimension, capacity in zip(job.dimensions, van.further, strict=True):
            assert dimension.delivery[goods].sum() <= capacity + SLACK, "it is overloaded in volume"

    def _has_goods(self, name):
        place = self.job.index[name]
        return self.job.delivery[place] or any(dimension.delivery[place] for dimension in self.job.dimensions)

    def _load(self, number, depot, later, leaving):
        aboard = self.aboard.setdefault(number, set())
        for activity in later:
            if activity["kind"] == "reload":
                break
            name = activity["id"]
            if activity["kind"] == "customer" and self._has_goods(name):
                assert not any(name in goods for goods in self.aboard.values()), "another van has the goods"
                where, since = self.put_down.pop(name, (depot, 0))
                assert where == depot and since <= leaving + ROUNDING, "the goods are not at this depot yet"
                aboard.add(name)

    def _serve(self, number, name):
        job = self.job
        assert name in self.aboard.get(number, ()) or not self._has_goods(name), "it does not have the goods"
        self.aboard.get(number, set()).discard(name)
        self.served.append(name)
        place = job.index[name]
        self.pickups[number] = self.pickups.get(number, 0) + job.pickup[place]
        self.totals[number] = self.totals.get(number, 0) + np.array([job.delivery[place], job.pickup[place]])
        assert self.totals[number].max() <= (job.vehicle_types[0].max_daily_load or math.inf), "its day's load is over"

    def _write_down(self, number, activity, time):
        row = {"route": number, "type": activity["kind"], "id": activity["id"], "done_at": hhmm(time)}
        if activity["kind"] == "customer":
            row["collected"] = self.job.pickup[self.job.index[activity["id"]]]
        self.log.append(row)

    def would_serve(self, document):
        """Return who is served by the end of the day if this plan is driven, which must be possible."""
        future = copy.copy(self)
        for name, value in vars(self).items():
            setattr(future, name, value if name == "job" else copy.deepcopy(value))
        future.drive(document)
        return future.served
