"""The order for one annealing run, which is the unit of work that the strategies hand out."""

from dataclasses import dataclass

from ...model.job.distances import Integers
from ..solution import Indices, Solution

# Temperatures are in typical costs of a leg. A whole cooling goes from the first of these to the second.
HOT = 3.0
COLD = 0.06


@dataclass(frozen=True)
class Task:
    """An order to add the loose customers to some routes, and then to anneal them from `hot` to `cold`.

    Attributes:
        routes: A whole plan, or only a region of one.
        loose: The customers to insert, in this order. By default they are all that the routes lack.
        focus: The customers at which ruins start. By default they start anywhere.
        fleet: The vehicles at each base that a region may use. By default it may use all.
        drifting: The result is the best plan of the run's second half, so that a later run can go on from it.
        strict: The loose customers go where they violate least, whatever the distance.
        priced: The cost includes expected recourse, if the job prices that at all.
        thrift: In the run's first half, each vehicle costs so many typical legs more.
        hard: The penalties stay so high that no move is accepted which violates more.
        firm: The penalty for overloads never falls.
    """

    routes: Solution
    hot: float
    cold: float
    iterations: int
    loose: Indices | None = None
    focus: Indices | None = None
    fleet: Integers | None = None
    drifting: bool = False
    strict: bool = False
    priced: bool = True
    thrift: float = 0.0
    firm: bool = False
    hard: bool = False
