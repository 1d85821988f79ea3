"""What the pickups so far say of the rest of the day."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...notes import tell_notes
from ..job.instance import Instance
from ..options import Model
from .uncertainty import Uncertainty

LEAST_VARIATION = 0.01  # No stop is taken to be steadier than this, or one reading would settle the day.
LEAST_FACTOR = 0.01


def updated_pickups(
    instance: Instance, model: Model, collected: Mapping[str, float]
) -> tuple[Model, dict[str, tuple[float, float]]]:
    """Return the model for the rest of the day, and each customer's mean and deviation if they have their own spread.

    The day's factor is updated by linear Bayes: each pickup over its mean is a reading of it, as exact as its stop is
    steady. Counted pickups have no such factor.
    """
    if not model.own_spread:
        return model, {}
    means = instance.pickup
    deviations = Uncertainty(instance, model).deviation
    customer_ids = instance.ids[: instance.customer_count]
    seen = [stop for stop, name in enumerate(customer_ids) if name in collected and means[stop]]
    readings = np.array([collected[customer_ids[stop]] for stop in seen]) / means[seen]

    variance = model.day_effect**2
    weights = variance / (1 + variance) / np.maximum(deviations[seen] / means[seen], LEAST_VARIATION) ** 2
    total_weight = 1 + weights.sum()
    factor = max(float((1 + weights @ readings) / total_weight), LEAST_FACTOR)
    effect = min(float(np.sqrt(variance / total_weight)) / factor, model.day_effect)
    if variance and seen:
        share = f"{100 * factor:.0f} % of their usual, give or take {100 * effect * factor:.0f}"
        tell_notes([f"today's pickups so far put the rest at {share}"])

    estimates = zip((factor * means).tolist(), (factor * deviations).tolist(), strict=True)
    return replace(model, day_effect=effect), dict(zip(customer_ids, estimates, strict=True))
