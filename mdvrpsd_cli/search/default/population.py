"""A few good plans that differ from each other."""

import numpy as np
from numpy.typing import NDArray

from ..solution import Solution


class Population:
    """`members` are sorted, best first."""

    def __init__(self, size: int, customers: int) -> None:
        self.size, self.customers = size, customers
        self.members: list[Solution] = []

    def offer(self, solution: Solution, least_difference: float) -> None:
        """Of plans that differ in no more than this share of their legs, only the best is kept."""
        if len(self.members) >= self.size and solution.rank >= self.members[-1].rank:
            return
        distinct = []
        for member in self.members:
            if differing_customers(solution, member, self.customers).mean() > least_difference:
                distinct.append(member)
            elif member.rank <= solution.rank:
                return
        self.members = sorted([*distinct, solution], key=lambda member: member.rank)[: self.size]

    def parents(self, generator: np.random.Generator) -> tuple[Solution, Solution]:
        """The winner of a binary tournament, and any other member if there is one."""
        count = len(self.members)
        first, rival, offset = (generator.random(3) * (count, count, count - 1)).astype(int)
        return self.members[min(first, rival)], self.members[(min(first, rival) + 1 + offset) % count]


def differing_customers(one: Solution, other: Solution, customers: int) -> NDArray[np.bool_]:
    """Those whose next place in one plan is not beside them in the other."""
    (following, _), (other_following, other_preceding) = one.adjacent(customers), other.adjacent(customers)
    return (following != other_following) & (following != other_preceding)
