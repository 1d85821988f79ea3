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
    return int(min((iterations / customers / K["founder"]) ** .5, K["pop"]))


class Evolution:
    def __init__(self, instance: Instance, rule: str, crew: Crew) -> None:
        self.instance, self.rule, self.crew, self.generator = instance, rule, crew, crew.generator
        self.fleet = instance.fleet
        self.total = crew.iterations_left
        self.population = Population(max(founders_affordable(self.total, instance.customer_count), 2))

    def run(self, first: Solution) -> list[Solution]:
        self.population.offer(first, 0.0)
        for solution in self.crew.perform(self._tasks()):
            # Differences must be large at first, and may fade as the end nears.
            self.population.offer(solution, K["near"] * min(self.crew.iterations_left / self.total, 1) ** K["fade"])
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
        graft = self._graft(host, donor)
        grafted = np.zeros(count, bool)
        grafted[graft.stops] = True
        # A host route that loses most of its customers is dissolved.
        lost_share = (np.bincount(host.route_of_stop, grafted[host.stops]) / host.table[:, 2])[host.route_of_stop]
        rest = host.keeping(~grafted[host.stops] & (lost_share <= 0.5))
        # Where a depot now has too many routes the later ones go, so those that lost customers come last.
        hurt = np.zeros(count, bool)
        hurt[host.stops[lost_share > 0]] = True
        parts = [graft, rest.keeping(~hurt[rest.stops]), rest.keeping(hurt[rest.stops])]
        routes = conforming(self.instance, self.rule, Solution.joined(parts), self.fleet)
        loose = np.ones(count, bool)
        loose[routes.stops] = False
        focus = np.flatnonzero(loose | hurt).astype(np.uint32)
        iterations = self._affordable(K["child"] * len(focus) * (self.total / count / 3000) ** K["cgrow"])
        return Task(
            routes,
            K["warm"] * np.exp(K["mut"] * self.generator.uniform(-1, 1)),
            K["cold"],
            iterations,
            self._shuffled(np.flatnonzero(loose)),
            focus,
        )

    def _graft(self, host: Solution, donor: Solution) -> Solution:
        """Of some random groups of neighbouring donor routes, the one that most nearly covers whole host routes."""
        count, sizes = self.instance.customer_count, donor.table[:, 2].astype(np.intp)
        differing = differing_customers(host, donor)
        centres = self.generator.choice(np.flatnonzero(differing), K["tries"])
        away = self.instance.distances.table(centres, donor.stops)
        order = np.argsort(
            np.add.reduceat(away, donor.offsets, axis=1) / sizes + np.minimum.reduceat(away, donor.offsets, axis=1)
        )
        wanted = self.generator.uniform(
            min(K["lo"], 0.1 * count), min(max(K["hi"] * count, min(30, count / 2)), K["hi_n"]), (K["tries"], 1)
        )
        taken = np.empty(order.shape, bool)
        np.put_along_axis(taken, order, np.cumsum(sizes[order], axis=1) - sizes[order] < wanted, axis=1)
        grafted = np.empty((K["tries"], count), bool)
        for turn in range(K["refine"] + 1):
            grafted[:, donor.stops] = taken[:, donor.route_of_stop]
            lost = np.add.reduceat(grafted[:, host.stops], host.offsets, axis=1, dtype=np.intp)
            if turn < K["refine"]:
                gone = np.empty_like(grafted)
                gone[:, host.stops] = (2 * lost > host.table[:, 2])[:, host.route_of_stop]
                new = 2 * np.add.reduceat(gone[:, donor.stops], donor.offsets, axis=1, dtype=np.intp) > sizes
                taken = np.where(new.any(axis=1)[:, None], new, taken)
        misfit = np.minimum(lost, host.table[:, 2] - lost).sum(axis=1)
        news = (grafted & differing).sum(axis=1)
        return donor.only_routes(np.flatnonzero(taken[((misfit + 1) / (news + 1e-9) ** K["pw"]).argmin()]))

    def _affordable(self, iterations: float) -> int:
        return int(max(min(max(iterations, 200), self.crew.iterations_left), 1))

    def _shuffled(self, customers: np.ndarray) -> Numbers:
        return self.generator.permutation(customers).astype(np.uint32)
