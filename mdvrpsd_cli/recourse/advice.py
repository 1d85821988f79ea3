"""What the best policy would make of a plan."""

from ..model.instance import Instance
from ..model.options import Model
from ..model.plan import Plan
from .exact import recursion_for

MOST_CUSTOMERS = 600  # a larger plan is judged by a sample of its routes, to keep this quick


def cost_under_optimal(instance: Instance, model: Model, plan: Plan) -> float:
    sample, recursion = (
        plan.routes[:: -(-instance.customer_count // MOST_CUSTOMERS)],
        recursion_for(instance, model, "optimal"),
    )
    extra = sum(recursion.of(route).expected_extra for route in sample)
    return plan.costs(instance).total + extra * len(plan.routes) / len(sample)
