"""The threads that anneal, and the pace at which they spend the budget."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from ..budget import Budget
from ..solution import Solution
from .annealer import FIRST_PENALTIES, Annealer, Penalties, Task


class Crew:
    """Tasks are made, and their results taken, in one fixed order, so threads do not make a search unrepeatable."""

    def __init__(self, annealers: list[Annealer], budget: Budget, generator: np.random.Generator) -> None:
        self.annealers, self.size, self.budget, self.generator = annealers, len(annealers), budget, generator
        self._most_untaken = 3 * self.size - 2
        self._turn = threading.Condition()
        self._results: dict[int, tuple[Solution, Penalties]] = {}
        self._made = self._taken = 0
        self._assigned = self._spent_before = budget.spent
        self._failed = False
        self._penalties = FIRST_PENALTIES
        self._started = budget.elapsed

    @property
    def iterations_left(self) -> float:
        """Exact under an iteration budget, unless the time limit will clearly end it first; else at the pace so far."""
        budget = self.budget
        counted = budget.iterations - self._assigned
        if budget.seconds == math.inf or budget.seconds_left == 0:
            return counted if budget.seconds_left else 0
        timed = (
            budget.seconds_left * max(budget.spent - self._spent_before, 1) / max(budget.elapsed - self._started, 1e-6)
        )
        return counted if counted < 3 * timed else timed

    @property
    def finished(self) -> bool:
        return self._assigned >= self.budget.iterations or self.budget.seconds_left == 0

    def start_clock(self) -> None:
        """Leave what came before out of the pace."""
        self._started = self.budget.elapsed

    def results(self, tasks: list[Task]) -> list[Solution]:
        solutions: list[Solution] = []
        self.perform(tasks, solutions.append)
        return solutions

    def perform(self, tasks: Iterable[Task], take: Callable[[Solution], None]) -> None:
        """`tasks` is read only as threads need work, so it may depend on the results taken so far.

        The threads make their own tasks: one more to direct them would have no core, and hold them up.
        """
        waiting = iter(tasks)

        def work(annealer: Annealer) -> None:
            try:
                while job := self._next_job(waiting, take):
                    result = annealer.run(*job[1:])
                    with self._turn:
                        self._results[job[0]] = result
                        self._turn.notify_all()
            except BaseException:
                with self._turn:
                    self._failed = True
                    self.budget.interrupt.set()
                    self._turn.notify_all()
                raise

        with ThreadPoolExecutor(self.size) as threads:
            helpers = [threads.submit(work, annealer) for annealer in self.annealers[1:]]
            work(self.annealers[0])
            for helper in helpers:
                helper.result()
        while self._taken < self._made:
            self._take_next(take)

    def _next_job(
        self, tasks: Iterator[Task], take: Callable[[Solution], None]
    ) -> tuple[int, Task, int, Penalties] | None:
        with self._turn:
            while self._made - self._taken >= self._most_untaken and not self._failed:
                if self._taken in self._results:
                    self._take_next(take)
                    self._turn.notify_all()
                else:
                    self._turn.wait()
            if self._failed or (task := next(tasks, None)) is None:
                return None
            self._made, self._assigned = self._made + 1, self._assigned + task.iterations
            return self._made - 1, task, int(self.generator.integers(2**63)), self._penalties

    def _take_next(self, take: Callable[[Solution], None]) -> None:
        solution, self._penalties = self._results.pop(self._taken)
        self._taken += 1
        take(solution)
