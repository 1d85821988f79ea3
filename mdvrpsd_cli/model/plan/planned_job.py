"""Rebuilding the job that a plan was made for, from the instance's file and what the plan records.

A plan may rest on pickups that were estimated from a history, and may serve only what was still waiting.
"""

from collections.abc import Container
from dataclasses import replace

import numpy as np

from ..job.instance import Instance
from .groups import Basis


def leaving_from(instance: Instance, minutes: float | None) -> Instance:
    """Return the instance with no vehicle leaving before this time. None changes nothing."""
    if minutes is None or all(vehicle.earliest >= minutes for vehicle in instance.vehicle_types):
        return instance
    types = [
        replace(vehicle, earliest=max(vehicle.earliest, minutes), latest=max(vehicle.latest, minutes))
        for vehicle in instance.vehicle_types
    ]
    return instance.with_types(types)


def with_estimated_pickups(instance: Instance, basis: Basis) -> Instance:
    """Return the instance with a plan's estimates. A customer that has none varies as a typical one does."""
    variations = [deviation / mean for mean, deviation in basis.estimates.values() if mean]
    typical_variation = float(np.median(variations)) if variations else 0.0

    estimates = []
    for customer_id, usual in zip(instance.ids, instance.pickup, strict=False):
        # Release 0.2.0 wrote the ids in lower case when it saved a plan that it had read.
        estimate = basis.estimates.get(customer_id) or basis.estimates.get(customer_id.strip().lower())
        estimates.append(estimate or (usual, typical_variation * usual))

    means, deviations = np.array(estimates, float).reshape(-1, 2).T.copy()
    return replace(instance, pickup=means, pickup_sd=deviations, fitted_on=basis.fitted_on)


def waiting_job(instance: Instance, waiting_ids: Container[str], start_time: float | None) -> Instance:
    """Return the job of serving the waiting customers from this time on, with every vehicle at its depot."""
    waiting = [customer for customer in instance.customers if instance.ids[customer] in waiting_ids]
    if len(waiting) < instance.customer_count:
        instance = instance.only(np.array(waiting, np.int64))
    return leaving_from(instance, start_time)
