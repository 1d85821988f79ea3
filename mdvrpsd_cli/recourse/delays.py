"""What an unplanned call does to the rest of a route's planned times."""

from ..model.job.instance import Instance


def delays_have_prices(instance: Instance) -> bool:
    """Tell whether some stop may be late, or some vehicle work overtime, at a price."""
    return False
