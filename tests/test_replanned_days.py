"""Whole days of seeded firms that mix every feature, replanned several times."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import mdvrpsd_cli as m

from .replanned_days import Ledger, document_of, firm, numbered_routes

SEEDS = range(20, 36)
SEARCH = {"iterations": 1200}
TIMES = (8 * 60 + 10, 10 * 60, 11 * 60 + 45, 13 * 60 + 30)
LOG_COLUMNS = ["route", "type", "id", "collected", "done_at", "status"]


def morning_of(seed):
    job, options = firm(seed)
    plan = m.solve(job, allow_skips=True, **options, iterations=8000 if "on_time" in options else 1200)
    # The plan is for the stops that it serves, so that a replan has to serve them all.
    job = job.only(np.array([job.index[name] for route in plan.routes for name in route.customers]))
    plan = replace(plan, skipped=(), settings=plan.settings | {"allow_skips": False})
    m.write_plan("plan.csv", job, plan)
    return job, document_of(job, plan)


def replanned(job, ledger, now, **options):
    """Replan the stored plan from the ledger's log, and return the new one's document, which has passed its check."""
    log = pd.DataFrame(ledger.log, columns=LOG_COLUMNS) if ledger.log else None
    plan = m.replan(job, "plan.json" if ledger.log else "plan.csv", log=log, at=now, **SEARCH, **options)
    m.write_plan("plan.csv", job, plan)
    document = document_of(job, plan)
    for name in ("plan.json", "plan.csv"):
        verdict = m.check(job, name)
        assert verdict.violations == ()
        assert verdict.cost == pytest.approx(plan.cost)
    return document


def cost_to_come(job, ledger, document, now):
    """Return what a plan has yet to cost, from the last place that each van has left."""
    van = job.vehicle_types[0]
    cost = 0.0
    for route in document["routes"]:
        activities = [activity for activity in route["activities"] if activity["kind"] != "break"]
        done_count = sum(ledger.leaving_time(activity) <= now for activity in activities)
        ahead = activities[max(done_count - 1, 0) :]
        places = [job.index[activity["id"]] for activity in ahead]
        cost += job.distances.between(places[:-1], places[1:]).sum()
        cost += van.hour_cost / 60 * (ahead[-1]["start"] - ledger.leaving_time(ahead[0]))
        cost += van.fixed_cost * (done_count == 0)
    return cost


def vans_of_stops(document):
    return {name: number for number, route in numbered_routes(document).items() for name in route["customers"]}


@pytest.mark.parametrize("seed", SEEDS)
def test_a_day_on_schedule_always_has_a_plan_and_none_dearer(seed):
    job, document = morning_of(seed)
    ledger = Ledger(job)
    for now in TIMES:
        ledger.drive(document, until=now, logs_calls=seed % 2)
        most = cost_to_come(job, ledger, document, now)
        vans = vans_of_stops(document)

        document = replanned(job, ledger, now)
        assert document["cost"] <= most + 1e-6
        assert vans_of_stops(document).items() <= vans.items()
        assert sorted(ledger.would_serve(document)) == sorted(job.ids[: job.customer_count])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_bad_day_always_has_a_plan_that_the_vans_can_drive(seed):
    job, document = morning_of(seed)
    generator = np.random.default_rng(seed)
    ledger = Ledger(job)
    broken = []
    cancelled = set()
    for now, trouble in zip(TIMES[1:], generator.permutation(["cancelled", "broken", "delay"]), strict=True):
        routes = numbered_routes(document)
        unlucky = int(generator.choice(list(routes) or [0]))
        # A van that hands goods over is not delayed, or its taker would leave without them.
        gives = any(van.get("hands_over") for van in document.get("standing", ()) if van["route"] == unlucky)
        ledger.drive(document, until=now, delayed=unlucky if trouble == "delay" and not gives else None)

        waiting = sorted(set(vans_of_stops(document)) - set(ledger.served))
        if trouble == "cancelled" and waiting:
            cancelled.add(name := str(generator.choice(waiting)))
            ledger.log.append({"id": name, "status": "cancelled"})
        if trouble == "broken" and routes:
            broken.append(unlucky)

        document = replanned(job, ledger, now, broken=broken, late_cost=0.5, allow_skips=True)
        stranded = set().union(*(ledger.aboard.get(number, ()) for number in broken)) - cancelled
        accounted = [*ledger.would_serve(document), *document["skipped"], *cancelled, *stranded]
        assert sorted(accounted) == sorted(job.ids[: job.customer_count])
        assert not set(broken) & set(numbered_routes(document))
