"""Expected costs without simulation: a policy's recursion, and what the best policy would make of a plan."""

from ..model.job.instance import Instance
from ..model.options import Model
from ..model.plan.plan import Plan
from .delays import delays_have_prices
from .policies import OPTIMAL, policy_named
from .recursion import Recursion

MOST_CUSTOMERS = 600  # a larger plan is judged by a sample of its routes, to keep this quick


def recursion_for(instance: Instance, model: Model, policy: str) -> Recursion:
    """Return the recursion that prices routes under the policy of this name, which must have one."""
    recursions = policy_named(policy).recursions
    assert recursions is not None, f"{policy} is priced only by simulation"
    return recursions.suited_to(instance, model)


def is_priced_exactly(instance: Instance, policy: str) -> bool:
    """Tell whether a recursion gives the policy's expected cost. None has a clock, to price lateness and overtime."""
    return policy_named(policy).has_recursion and not delays_have_prices(instance)


def cost_under_optimal(instance: Instance, model: Model, plan: Plan) -> float:
    """Return the plan's expected cost if its drivers unloaded wherever that pays."""
    stride = -(-instance.customer_count // MOST_CUSTOMERS)
    sample = plan.routes[::stride]
    recursion = recursion_for(instance, model, OPTIMAL.name)
    extra = sum(recursion.of(route).expected_extra for route in sample)
    return plan.costs(instance).total + extra * len(plan.routes) / len(sample)
