"""Independent truth for lateness and overtime. All times are whole minutes, so every departure can be tried."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from mdvrpsd_cli.model.job.distances import Distances

from .day_oracles import day_events, day_instance, day_optimum

DEPARTURES = np.arange(300.0)  # Nothing opens later.


def late_instance(seed, customers):
    """Return a whole day's job in whole minutes, with windows, shifts and durations so tight that delays often pay."""
    generator = np.random.default_rng([seed, 4])
    job = day_instance(seed, customers)
    if job.sites and customers > 3:  # Calls at sites make too many routes to try.
        return late_instance(seed, 3)

    def one_of(*values):
        return values[generator.integers(len(values))]

    types = [
        replace(
            kind,
            speed=kind.speed and 30.0,
            hour_cost=one_of(0.0, kind.hour_cost, 90.0),
            max_duration=one_of(None, None, float(generator.integers(90, 260))),
            latest=one_of(math.inf, float(generator.integers(150, 330))),
            overtime_cost=one_of(0.0, 0.3, 2.0),
            max_overtime=one_of(None, None, 45.0, 120.0),
        )
        for kind in job.vehicle_types
    ]
    windows = job.hours(range(len(job.ids))).T.copy()
    opening = generator.integers(0, 170, customers).astype(float)
    has_gap = generator.random(customers) < one_of(0.0, 0.5)
    windows[:customers] = np.column_stack([opening, opening + generator.integers(0, 40, customers) + 90 * has_gap])
    gaps = tuple(
        ((first + 10, first + 85),) if has else () for first, has in zip(opening.tolist(), has_gap, strict=True)
    )

    matrix = job.distances.matrix
    return replace(
        job,
        distances=Distances(
            "manhattan", (job.distances.coordinates * 0.7).round(), matrix if matrix is None else matrix.round()
        ),
        windows=windows,
        gaps=gaps if has_gap.any() else None,
        late_cost=generator.choice([0.0, 0.1, 0.5, 1.0, 1.0, 4.0], customers),
        max_late=one_of(None, generator.choice([0.0, 30.0, 90.0, math.inf, math.inf], customers)),
    ).with_types(types)


def _allowed(price, most):
    if most is not None and most < math.inf:
        return most
    return math.inf if price else 0.0


def _terms_of_events(instance, path):
    """Return the price and the most of each event's lateness. A reload has two events."""
    terms = []
    for at, place in enumerate(path):
        is_inside = 0 < at < len(path) - 1
        if is_inside and place < instance.customer_count:
            price = instance.late_cost[place]
            terms.append((price, _allowed(price, None if instance.max_late is None else instance.max_late[place])))
        else:
            terms += [(0.0, 0.0)] * (2 if is_inside and place in instance.depots else 1)
    return terms


def least_cost_of_time(instance, times, path, kind, departures=DEPARTURES):
    """Return the least that the hours, the lateness and the overtime of a route cost, or None if it breaks a limit."""
    most_overtime = _allowed(kind.overtime_cost, kind.max_overtime)
    events = day_events(instance, times, path, replace(kind, latest=kind.latest + most_overtime))
    terms = _terms_of_events(instance, path)
    pauses = [None, *range(1, len(events))] if kind.break_time else [None]

    least = math.inf
    for windows, pause in product(product(*(choices for _, choices, _ in events)), pauses):
        clock = departures
        cost = np.zeros(len(departures))
        holds = departures >= windows[0][0]
        for at, ((drive, _, service), (opening, closing), (price, most)) in enumerate(
            zip(events, windows, terms, strict=True)
        ):
            if at == pause:
                holds &= clock <= kind.break_latest
                clock = np.maximum(clock + drive, kind.break_earliest) + kind.break_time
            else:
                clock = clock + drive
            clock = np.maximum(clock, opening)
            holds &= clock <= closing + most
            cost += price * np.maximum(clock - closing, 0)
            clock = clock + service
        if kind.break_time and pause is None:
            holds &= (clock <= kind.break_latest) | (departures >= kind.break_latest)

        duration = clock - departures
        overtime = np.maximum(np.maximum(clock - kind.latest, duration - (kind.max_duration or math.inf)), 0)
        cost += kind.hour_cost * duration / 60 + kind.overtime_cost * overtime
        least = min(least, cost[holds & (overtime <= most_overtime)].min(initial=math.inf))
    return least if least < math.inf else None


def late_optimum(instance, model):
    return day_optimum(instance, model, least_cost_of_time)
