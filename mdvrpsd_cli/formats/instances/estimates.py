"""An instance's pickups as its history tells them, with what was found in plain words."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model.errors import listing
from ...model.estimation import PickupEstimate, SpreadEstimate, estimate_pickups, estimate_spreads
from ...model.instance import Instance
from ...model.limits import MAX_DISPERSION
from ..text.source import Source
from .pickup_records import read_history

FEW_VISITS = 10


def with_history(sources: Sequence[Source], instance: Instance, spread: str | None) -> Instance:
    """Unless `spread` says which, each customer gets its own, but an instance that has a dispersion keeps to that."""
    history, source = read_history(sources, instance), sources[0]
    visited = ~np.isnan(history.amounts)
    estimate = estimate_pickups(np.nonzero(visited)[1], history.amounts[visited], instance.customer_count)
    seen = visited.any(axis=0)
    average = float(estimate.means[seen].mean())
    source.note(
        f"{visited.sum()} pickups at {seen.sum()} customers on {len(history.days)} days; their means range from "
        f"{estimate.means[seen].min():.4g} to {estimate.means[seen].max():.4g} and average {average:.4g}"
    )
    for without, what in (
        (~seen & (instance.pickup > 0), "keep the instance's own pickup as their mean"),
        (~seen & (instance.pickup == 0), f"get the average, {average:.4g}"),
    ):
        if without.any():
            source.note(
                f"customers with no history {what}: {listing([instance.ids[c] for c in np.flatnonzero(without)])}"
            )
    means = np.where(seen, estimate.means, np.where(instance.pickup > 0, instance.pickup, average))
    is_common = str(spread).lower() == "common" or (
        spread is None and instance.model.counted and instance.model.dispersion != 1
    )
    dispersion = (estimate.dispersion if estimate.overdispersed else 1.0) if estimate.dispersion is not None else None
    model = replace(
        instance.model, pickup="random", dispersion=min(dispersion or instance.model.dispersion, MAX_DISPERSION)
    )
    fitted = replace(instance, pickup=means, model=model, fitted_on=history.fingerprints)
    spreads = estimate_spreads(history.amounts, means)
    if spreads is None:
        source.note("no customer has two records, so the spread cannot be estimated")
        return fitted
    if is_common:
        _tell_dispersion(source, estimate)
        return replace(fitted, model=replace(model, spread="common"))
    _tell_spreads(source, fitted, spreads, visited.sum(axis=0))
    deviations = spreads.variations * means
    if instance.pickup_sd is not None:
        deviations = np.where(~seen & (instance.pickup > 0), instance.pickup_sd, deviations)
    return replace(
        fitted, pickup_sd=deviations, model=replace(model, spread="own", pickup_cv=None, day_effect=spreads.day_effect)
    )


def _tell_dispersion(source: Source, estimate: PickupEstimate) -> None:
    if estimate.overdispersed:
        source.note(
            f"warning: the dispersion (variance over mean) is {estimate.dispersion:.2f}, so Poisson understates the "
            f"risk; "
            "it is used unless --dispersion says otherwise"
        )
    else:
        source.note(f"the dispersion is {estimate.dispersion:.2f}, not clearly above 1, so Poisson is used")


def _tell_spreads(source: Source, instance: Instance, spreads: SpreadEstimate, visits: np.ndarray) -> None:
    known = np.flatnonzero((visits > 0) & (instance.pickup > 0))
    ranked = known[np.argsort(spreads.variations[known], kind="stable")]
    least, typical, most = (f"{100 * spreads.variations[ranked[at]]:.0f} %" for at in (0, len(ranked) // 2, -1))
    source.note(
        f"a typical customer's pickup varies by {typical} of its mean (standard deviation): the steadiest, "
        f"{instance.ids[ranked[0]]}, by {least}, and the most erratic, {instance.ids[ranked[-1]]}, by {most}"
    )
    if spreads.day_effect:
        source.note(
            f"busy days are busy for everyone: whole days vary by {100 * spreads.day_effect:.0f} % (day effect "
            f"{spreads.day_effect:.2f})"
        )
    else:
        source.note("there is no sign that busy days are busy for everyone (day effect 0)")
    if few := int((visits[known] < FEW_VISITS).sum()):
        source.note(
            f"{few} customers have under {FEW_VISITS} visits, so their spread leans on the others', and is uncertain"
        )
