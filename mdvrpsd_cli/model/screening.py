"""Proofs, found before any search, that an instance has no feasible plan."""

from collections.abc import Iterator

import numpy as np

from .distances import Floats, Integers
from .errors import InfeasibleError, figure
from .instance import TOLERANCE, Instance
from .options import Model
from .pickups import largest_alpha, need


def refuse_if_impossible(instance: Instance, model: Model) -> None:
    if instance.customer_count == 0:
        return
    if instance.fleet.sum() == 0:
        raise InfeasibleError("infeasible: no depot has a vehicle")
    reasons = [*_oversized(instance, model), *_out_of_reach(instance, model)] or [*_fleet(instance, model)]
    if reasons:
        raise InfeasibleError("infeasible: no plan can exist", reasons)


def _oversized(instance: Instance, model: Model) -> Iterator[str]:
    capacity = instance.capacity
    slack = TOLERANCE * capacity
    for customer in np.flatnonzero(instance.delivery > capacity + slack):
        yield (
            f"customer {instance.ids[customer]}: its delivery {figure(instance.delivery[customer])} "
            f"exceeds the capacity {figure(capacity)}"
        )
    room = np.floor(capacity + slack) if model.random else capacity
    needs = need(instance.pickup, model)
    for customer in np.flatnonzero(needs > room + slack):
        reason = (
            f"customer {instance.ids[customer]}: its pickup needs room {figure(needs[customer])}, "
            f"which exceeds the capacity {figure(capacity)}"
        )
        if model.random and model.alpha != "mean":
            reason += "; " + _alpha_advice(largest_alpha(capacity, instance.pickup[customer], model))
        yield reason


def _alpha_advice(alpha: float) -> str:
    if alpha < 1e-300:
        return "no α would fit"
    step = 10.0 ** (np.floor(np.log10(alpha)) - 3)
    return f"the largest α that would fit is {np.floor(alpha / step) * step:.4g}"


def _out_of_reach(instance: Instance, model: Model) -> Iterator[str]:
    if instance.max_duration is None:
        return
    starts = instance.depots[instance.fleet > 0]
    ends = instance.depots if model.return_rule == "nearest" else starts
    outward = instance.distances.table(starts, instance.customers).T
    back = instance.distances.table(instance.customers, ends)
    trips = (outward + back).min(axis=1) if model.return_rule == "home" else outward.min(axis=1) + back.min(axis=1)
    limit = instance.max_duration * (1 + TOLERANCE)
    shortcuts_possible = instance.distances.matrix is not None or instance.distances.metric in ("rounded", "truncated")
    if shortcuts_possible and np.any(trips * instance.pace + instance.service > limit):
        trips = _shortest(instance, outward.min(axis=1), True) + _shortest(instance, back.min(axis=1), False)
    durations = trips * instance.pace + instance.service
    for customer in np.flatnonzero(durations > limit):
        yield (
            f"customer {instance.ids[customer]}: the shortest route through it takes "
            f"{figure(durations[customer])}, over the duration limit {figure(instance.max_duration)}"
        )


def _shortest(instance: Instance, direct: Floats, outward: bool) -> Floats:
    """Dijkstra by way of other customers, whose service counts: without the triangle inequality it can be shorter."""
    lengths, waiting = direct.copy(), np.ones(len(direct), bool)
    everyone: Integers = instance.customers
    for _ in everyone:
        via = int(np.where(waiting, lengths, np.inf).argmin())
        waiting[via] = False
        legs = instance.distances.between(*((via, everyone) if outward else (everyone, via)))
        np.minimum(lengths, lengths[via] + instance.service[via] / instance.pace + legs, out=lengths)
    return lengths


def _fleet(instance: Instance, model: Model) -> Iterator[str]:
    count = int(instance.fleet.sum())
    total = count * instance.capacity
    quantities = {"deliveries": instance.delivery.sum()}
    # Below α = 0.5 or with a skewed distribution a quantile can lie under the mean, so only these are proofs.
    if not model.random or model.alpha == "mean":
        quantities["pickups"] = instance.pickup.sum()
    for what, amount in quantities.items():
        if amount > total * (1 + TOLERANCE):
            yield (
                f"{what} of {figure(amount)} exceed the fleet's {figure(total)} "
                f"({count} × {figure(instance.capacity)}); add vehicles or capacity"
            )
