"""The recursion that suits a model."""

from ..model.instance import Instance
from ..model.options import Model
from .counted_recursion import CountedRecursion
from .recursion import Recursion
from .spread_recursion import SpreadRecursion


def recursion_for(instance: Instance, model: Model, policy: str) -> Recursion:
    return (SpreadRecursion if model.own_spread else CountedRecursion)(instance, model, policy)
