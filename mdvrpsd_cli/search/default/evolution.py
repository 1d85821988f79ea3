"""The strategy for an ample budget: anneal several plans, then graft parts of one onto another and anneal the seam."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...model.instance import Instance
from ..solution import Solution
from .annealer import COLD, HOT, Task
from .crew import Crew
from .grafting import grafted
from .population import Population
from .savings import SAVINGS_HEAT

# Effort is iterations a customer. As it grows, the population and each run both grow with its square root.
EFFORT_UNIT = 50
EASY_CUSTOMERS, HARDEST = 250, 3  # past this size, or with windows, each run needs up to so many times more
MOST_MEMBERS = 30
FOUNDERS_SHARE = 0.3  # of the budget
SAVINGS_SHARE = 0.5
CHILD_EFFORT = 2.0  # for each customer at the seam, and for each member the effort affords
# Where some vehicles are barred, a route seldom empties by itself, as few others may take its stops.
THRIFT = 8.0
FEWEST_ITERATIONS = 200
CHILD_HEAT = (0.11, 0.8)  # cool children keep their parents' details, and warm ones find new ones
FIRST_DIFFERENCE = 0.2  # the share of legs in which members must differ; it fades to none


def members_affordable(iterations: float, instance: Instance) -> float:
    count = instance.customer_count
    hardness = np.clip(count / EASY_CUSTOMERS * (HARDEST if instance.timed else 1), 1, HARDEST)
    return math.sqrt(iterations / count / EFFORT_UNIT / hardness)


class Evolution:
    """It spends `share` of what is left of the budget. Unless `priced`, it minimises distance alone.

    Founders start from the `outlines`, or else some from a savings plan and the rest from nothing.
    """

    def __init__(
        self,
        instance: Instance,
        rule: str,
        crew: Crew,
        share: float = 1.0,
        priced: bool = True,
        outlines: Sequence[Solution] = (),
        saved: Solution | None = None,
    ) -> None:
        self.instance, self.rule, self.crew, self.generator = instance, rule, crew, crew.generator
        self.priced, self.outlines, self.saved = priced, outlines, saved
        available = max(crew.iterations_left, 1)
        self.total, self.reserved = share * available, (1 - share) * available
        self.breadth = members_affordable(self.total, instance)
        self.population = Population(int(np.clip(self.breadth, 2, MOST_MEMBERS)), instance.customer_count)

    def run(self, starts: list[Solution]) -> list[Solution]:
        for start in starts:
            self.population.offer(start, 0.0)
        self.crew.perform(self._tasks(), self._admit)
        return self.population.members

    @property
    def _iterations_left(self) -> float:
        return self.crew.iterations_left - self.reserved

    def _admit(self, solution: Solution) -> None:
        self.population.offer(solution, FIRST_DIFFERENCE * min(max(self._iterations_left / self.total, 0), 1))

    def _tasks(self) -> Iterator[Task]:
        born = 0
        while not self.crew.finished and self._iterations_left > 0:
            born += 1
            members = self.population.members
            can_breed = len(members) > 1 and all(len(member.stops) for member in members)
            yield self._child() if born > self.population.size and can_breed else self._founder()

    def _founder(self) -> Task:
        iterations = self._affordable(FOUNDERS_SHARE * self.total / self.population.size)
        if self.outlines:
            outline = self.outlines[int(len(self.outlines) * self.generator.random() ** 2)]
            return Task(outline, HOT, 2 * COLD, iterations, priced=self.priced)
        if self.saved is not None and self.generator.random() < SAVINGS_SHARE:
            return Task(self.saved, SAVINGS_HEAT, 2 * COLD, iterations, priced=self.priced)
        everyone = self.generator.permutation(self.instance.customers).astype(np.uint32)
        thrift = THRIFT * self.instance.barred.any()
        return Task(Solution.of([]), HOT, 2 * COLD, iterations, everyone, priced=self.priced, thrift=thrift)

    def _child(self) -> Task:
        child = grafted(self.instance, self.rule, *self.population.parents(self.generator), self.generator)
        heat = math.exp(self.generator.uniform(*np.log(CHILD_HEAT)))
        iterations = self._affordable(CHILD_EFFORT * self.breadth * len(child.seam))
        loose = self.generator.permutation(child.loose)
        return Task(child.routes, heat, COLD, iterations, loose, child.seam, priced=self.priced)

    def _affordable(self, iterations: float) -> int:
        return int(max(min(max(iterations, FEWEST_ITERATIONS), self._iterations_left), 1))
