"""The tables with which the search prices a route's expected recourse."""

import numpy as np

from ...compiled.decorators import record
from ...model import pickups
from ...model.distances import Floats
from ...model.instance import Instance
from ...model.options import Model
from ...model.uncertainty import Uncertainty
from ..engine.pricing import MOMENTS, OFF, PICKUP, PRICE, RECURSION, TERMS, VALUES_A_PASS, Pricing

TAIL = 1e-6
# The recursion takes about capacity × values steps a stop. Past this pricing by moments takes over.
MOST_RECURSION_STEPS = 40_000
# A second stage serves the stops given up far less efficiently than their planned route would have.
REROUTING = 1.0
OVERFLOW_ENTRIES = 1024
PRICE_ENTRIES = 2**16


def make_pricing(instance: Instance, model: Model, policy: str | None) -> Pricing:
    """Pricing for a policy, or for its exact stand-in; with None, the search minimises distance."""
    table = np.zeros(instance.customer_count, PICKUP)
    off = Pricing(record(TERMS, method=OFF), table, np.zeros(0), np.zeros((1, 1)), np.zeros(1, PRICE), np.zeros((2, 1)))
    uncertainty = Uncertainty(instance, model)
    if policy is None or not instance.pickup.any():
        return off
    table["key"] = np.random.default_rng(0).integers(2**63, size=len(table))
    table["margin"] = _margins(uncertainty, policy)
    means = np.linspace(0, 2 * instance.capacity, OVERFLOW_ENTRIES)
    pricing = off._replace(
        terms=record(
            TERMS,
            method=MOMENTS,
            optimal=policy == "optimal",
            rerouting=REROUTING if policy == "reoptimise" else 0.0,
            dispersion=model.dispersion,
            overflow_scale=1 / means[1],
        ),
        overflow=1
        - uncertainty.chance_within([[kind.capacity] for kind in instance.vehicle_types], uncertainty.typical(means)),
        prices=np.zeros(PRICE_ENTRIES, PRICE),
    )
    if model.own_spread:
        return pricing
    low, high = (bound.astype(np.int64) for bound in pickups.support(instance.pickup, model.dispersion, TAIL))
    values = -(-(high - low + 1) // VALUES_A_PASS) * VALUES_A_PASS
    high = low + values - 1
    if instance.capacity * values.mean() > MOST_RECURSION_STEPS:
        return pricing
    table["low"], table["values"], table["offset"] = low, values, np.cumsum(values) - values
    masses = [pickups.masses(*row, model.dispersion) for row in zip(low, high, instance.pickup, strict=True)]
    pricing.terms.method = RECURSION
    return pricing._replace(
        masses=np.concatenate(masses), values=np.zeros((2, int(instance.capacity) + high.max() + 3))
    )


def for_another_thread(pricing: Pricing) -> Pricing:
    return pricing._replace(prices=pricing.prices.copy(), values=pricing.values.copy())


def _margins(uncertainty: Uncertainty, policy: str) -> Floats:
    """`reoptimise` stands in as `preventive` with its own look-ahead test, and `split` as `detour`."""
    if policy == "reoptimise":
        return uncertainty.margins()
    return uncertainty.instance.pickup * (policy == "preventive")
