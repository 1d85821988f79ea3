"""An instance's pickups as its history tells them, with what was found in plain words."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model.errors import listing
from ...model.estimation import PickupEstimate, SpreadEstimate, estimate_pickups, estimate_spreads
from ...model.limits import MAX_DISPERSION
from ..draft import Draft
from ..text.source import Source
from .days import read_history

FEW_VISITS, PRIOR_VISITS = 10, 3


def add_estimates(sources: Sequence[Source], draft: Draft, spread: str | None) -> None:
    """Unless `spread` says which, each customer gets its own, but an instance that has a dispersion keeps to that."""
    history, source = read_history(sources, draft), sources[0]
    visited = ~np.isnan(history.amounts)
    estimate = estimate_pickups(np.nonzero(visited)[1], history.amounts[visited], draft.customer_count)
    seen = visited.any(axis=0)
    average = float(estimate.means[seen].mean())
    source.note(
        f"{visited.sum()} pickups at {seen.sum()} customers on {len(history.days)} days; their means range from "
        f"{estimate.means[seen].min():.4g} to {estimate.means[seen].max():.4g} and average {average:.4g}"
    )
    for without, what in (
        (~seen & (draft.pickup > 0), "keep the instance's own pickup as their mean"),
        (~seen & (draft.pickup == 0), f"get the average, {average:.4g}"),
    ):
        if without.any():
            source.note(f"customers with no history {what}: {listing([draft.ids[c] for c in np.flatnonzero(without)])}")
    model, keeps_its_own = draft.model, ~seen & (draft.pickup > 0)
    is_common = str(spread).lower() == "common" or (spread is None and model.counted and model.dispersion != 1)
    dispersion = (estimate.dispersion if estimate.overdispersed else 1.0) if estimate.dispersion is not None else None
    draft.model = replace(model, pickup="random", dispersion=min(dispersion or model.dispersion, MAX_DISPERSION))
    # A mean in the sheet is prior knowledge, which one visit only partly outweighs.
    visits = visited.sum(axis=0)
    prior = PRIOR_VISITS * ((draft.pickup > 0) & (visits == 1))
    means = estimate.means + (draft.pickup - estimate.means) * prior / np.maximum(prior + visits, 1)
    draft.pickup = np.where(seen, means, np.where(keeps_its_own, draft.pickup, average))
    draft.fitted_on, spreads = history.fingerprints, estimate_spreads(history.amounts, draft.pickup)
    if spreads is None:
        source.note("no customer has two records, so the spread cannot be estimated")
    elif is_common:
        _tell_dispersion(source, estimate)
        draft.model = replace(draft.model, spread="common")
    else:
        _tell_spreads(source, draft, spreads, visited.sum(axis=0))
        found = spreads.variations * draft.pickup
        draft.pickup_sd = found if draft.pickup_sd is None else np.where(keeps_its_own, draft.pickup_sd, found)
        draft.model = replace(draft.model, spread="own", pickup_cv=None, day_effect=spreads.day_effect)


def _tell_dispersion(source: Source, estimate: PickupEstimate) -> None:
    if estimate.overdispersed:
        source.warn(
            f"the dispersion (variance over mean) is {estimate.dispersion:.2f}, so Poisson understates the "
            f"risk; "
            "it is used unless --dispersion says otherwise"
        )
    else:
        source.note(f"the dispersion is {estimate.dispersion:.2f}, not clearly above 1, so Poisson is used")


def _tell_spreads(source: Source, draft: Draft, spreads: SpreadEstimate, visits: np.ndarray) -> None:
    known = np.flatnonzero((visits > 0) & (draft.pickup > 0))
    ranked = known[np.argsort(spreads.variations[known], kind="stable")]
    least, typical, most = (f"{100 * spreads.variations[ranked[at]]:.0f} %" for at in (0, len(ranked) // 2, -1))
    source.note(
        f"a typical customer's pickup varies by {typical} of its mean (standard deviation): the steadiest, "
        f"{draft.ids[ranked[0]]}, by {least}, and the most erratic, {draft.ids[ranked[-1]]}, by {most}"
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
