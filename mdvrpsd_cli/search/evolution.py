"""The strategy for an ample budget: anneal several plans, then graft regions of one onto another and anneal the seam.

The graft is a geographic form of selective route exchange (Nagata and Kobayashi, 2010).
"""

from collections.abc import Iterator

import numpy as np

from ..model.instance import Instance
from .annealer import Task
from .crew import Crew
from .depot_assignment import conforming
from .knobs import K
from .population import Population, differing_customers
from .solution import Numbers, Solution


def founders_affordable(iterations: float, customers: int) -> int:
    return int(min(K["init"] * iterations / (K["founder"] * customers), K["pop"]))


class Evolution:
    def __init__(self, instance: Instance, rule: str, crew: Crew) -> None:
        self.instance, self.rule, self.crew, self.generator = instance, rule, crew, crew.generator
        self.fleet = instance.fleet
        self.total = crew.iterations_left
        self.population = Population(max(founders_affordable(self.total, instance.customer_count), 2))

    def run(self, first: Solution) -> list[Solution]:
        self.population.offer(first, 0.0)
        pool = []
        marks = list(np.linspace(.65, .07, K["sp"]))
        for solution in self.crew.perform(self._tasks()):
            # Differences must be large at first, and may fade as the end nears.
            self.population.offer(solution, K["near"] * min(self.crew.iterations_left / self.total, 1))
            if marks:
                pool.append(solution)
                if self.crew.iterations_left / self.total < marks[0]:
                    marks.pop(0)
                    import spx
                    if s := spx.sp(self.instance, self.rule, pool, self.population.members[0], self.crew.budget):
                        for s in self.crew.perform(iter([Task(s, .1, K["cold"], 10 * len(s.stops))])):
                            self.population.offer(s, K["near"] * min(self.crew.iterations_left / self.total, 1))
        return self.population.members

    def _tasks(self) -> Iterator[Task]:
        born = 0
        while not self.crew.finished:
            born += 1
            alone = len(self.population.members) < 2
            yield self._founder() if born <= self.population.size or alone else self._child()

    def _founder(self) -> Task:
        iterations = self._affordable(K["init"] * self.total / self.population.size)
        return Task(Solution.of([]), K["hot"], K["cold0"], iterations, self._shuffled(self.instance.customers))

    def _child(self) -> Task:
        count = self.instance.customer_count
        host, donor = self.population.parents(self.generator)
        graft = self._routes_near(donor, self.generator.choice(np.flatnonzero(differing_customers(host, donor))))
        grafted = np.zeros(count, bool)
        grafted[graft.stops] = True
        # A host route that loses most of its customers is dissolved.
        lost_share = (np.bincount(host.route_of_stop, grafted[host.stops]) / host.table[:, 2])[host.route_of_stop]
        rest = host.keeping(~grafted[host.stops] & (lost_share <= 0.5))
        routes = conforming(self.instance, self.rule, Solution.joined([graft, rest]), self.fleet)
        loose = np.ones(count, bool)
        loose[routes.stops] = False
        seam = loose.copy()
        seam[host.stops[lost_share > 0]] = True
        focus = np.flatnonzero(seam).astype(np.uint32)
        iterations = self._affordable(K["child"] * len(focus) * (self.total / count / 3000) ** K["cgrow"])
        return Task(routes, K["warm"] * np.exp(K["mut"] * self.generator.uniform(-1, 1)), K["cold"], iterations, self._shuffled(np.flatnonzero(loose)), focus)

    def _routes_near(self, plan: Solution, centre: int) -> Solution:
        away = self.instance.distances.between(centre, plan.stops)
        order = np.argsort(np.add.reduceat(away, plan.offsets) / plan.table[:, 2] + np.minimum.reduceat(away, plan.offsets))
        count = self.instance.customer_count
        wanted = self.generator.uniform(min(K["lo"], .1 * count), min(max(K["hi"] * count, min(30, count / 2)), K["hi_n"]))
        return plan.only_routes(order[: 1 + np.searchsorted(np.cumsum(plan.table[order, 2]), wanted)])

    def _affordable(self, iterations: float) -> int:
        return int(max(min(max(iterations, 200), self.crew.iterations_left), 1))

    def _shuffled(self, customers: np.ndarray) -> Numbers:
        return self.generator.permutation(customers).astype(np.uint32)
