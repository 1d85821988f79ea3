"""The pickups aboard along a route, by their moments, on the days with a depot call so far and on those without.

Where loads stay level, each stop has its own chance to fail. So the days that fail are taken out at each stop, and
what is aboard on the others is again taken as gamma.
"""

import math
from typing import NamedTuple

from ...compiled.decorators import inlined, kernel

SURE_DEVIATIONS = 4.5


class Days(NamedTuple):
    share: float  # of all days
    mean: float
    variance: float
    factor: float  # the mean of the day's factor: the days that are left are the quieter ones
    factor_variance: float
    covariance: float  # of the factor and the pickups aboard


@inlined
def collecting(days: Days, pickup: float, own_variance: float) -> Days:
    """The same days, with one more pickup aboard."""
    share, mean, variance, factor, factor_variance, covariance = days
    variance += own_variance + pickup * (2 * covariance + pickup * factor_variance)
    return Days(share, mean + factor * pickup, variance, factor, factor_variance, covariance + pickup * factor_variance)


@inlined
def surely_within(days: Days, room: float) -> bool:
    return days.mean <= 0 or (room >= days.mean and (room - days.mean) ** 2 >= SURE_DEVIATIONS**2 * days.variance)


@kernel
def within(days: Days, room: float) -> Days:
    """Those of the days on which what is aboard fits the room."""
    share, mean, variance, factor, factor_variance, covariance = days
    if surely_within(days, room):
        return days
    # The square root of a gamma variable is nearly normal.
    score = (math.sqrt(max(room, 0.0) * mean) - mean + variance / (8 * mean)) * math.sqrt(2 / (variance + 1e-300))
    if score < -2.5 or room <= 0:
        return Days(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    kept = 1 - 0.5 * math.erfc(score)
    # A gamma variable's moments below a bound follow from its density there. The clips guard the far tails.
    shift = min(math.exp(-score * score) * math.sqrt(variance * room / (2 * math.pi * mean)) / kept, 0.9 * mean)
    left = min(max(1 - shift * (room - mean + shift) / variance - shift / mean, 0.05), 1.0)
    slope = covariance / variance
    return Days(
        share * kept,
        mean - shift,
        variance * left,
        factor - slope * shift,
        factor_variance - slope * covariance * (1 - left),
        covariance * left,
    )


@kernel
def after_calls(called: Days, before: Days, kept: Days, room: float) -> Days:
    """The days with a call, joined by those of `before` that were not `kept`.

    These go on with what did not fit the room; with an infinite room they have unloaded, and go on empty.
    """
    left = before.share - kept.share
    if left < 1e-9:
        return called
    one, other = before.share / left, kept.share / left
    factor, mean = one * before.factor - other * kept.factor, one * before.mean - other * kept.mean
    mean = max(mean - room, 0.0)
    # What passes a far bound is about exponential.
    variance, factor_variance = min(mean * mean, before.variance), 0.7 * before.factor_variance
    share = called.share + left
    old, new, apart, busier = called.share / share, left / share, mean - called.mean, factor - called.factor
    return Days(
        share,
        called.mean + new * apart,
        old * called.variance + new * variance + old * new * apart * apart,
        called.factor + new * busier,
        old * called.factor_variance + new * factor_variance + old * new * busier * busier,
        old * called.covariance + old * new * apart * busier,
    )
