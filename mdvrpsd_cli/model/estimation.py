"""Estimating the pickups' distribution from past visits."""

from dataclasses import dataclass

import numpy as np

from .distances import Floats, Integers

SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class PickupEstimate:
    """A mean is NaN for a customer never visited. `overdispersed`: too much spread to be Poisson by chance."""

    means: Floats
    dispersion: float | None
    overdispersed: bool


def estimate_pickups(customers: Integers, amounts: Floats, count: int) -> PickupEstimate:
    """Sample means, and Pearson's χ² over its degrees of freedom as the common dispersion."""
    from scipy.special import chdtrc

    visits = np.bincount(customers, minlength=count)
    means = np.where(visits > 0, np.bincount(customers, amounts, count) / np.maximum(visits, 1), np.nan)
    freedom = int((visits[means > 0] - 1).sum())
    if freedom == 0:
        return PickupEstimate(means, None, False)
    informative = means[customers] > 0
    expected = means[customers][informative]
    pearson = float(((amounts[informative] - expected) ** 2 / expected).sum())
    return PickupEstimate(means, pearson / freedom, bool(chdtrc(freedom, pearson) < SIGNIFICANCE))
