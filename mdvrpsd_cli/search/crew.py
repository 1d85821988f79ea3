"""The threads that anneal, and the pace at which they spend the budget."""

import math
import queue
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from types import TracebackType

import numpy as np

from .annealer import Annealer, Penalties, Task
from .budget import Budget
from .solution import Solution


class Crew:
    """Results are taken in the order that tasks were given, so that threads do not make a search unrepeatable."""

    def __init__(self, annealers: list[Annealer], budget: Budget, generator: np.random.Generator) -> None:
        self.size, self.budget, self.generator = len(annealers), budget, generator
        self._idle: queue.SimpleQueue[Annealer] = queue.SimpleQueue()
        for annealer in annealers:
            self._idle.put(annealer)
        self._threads = ThreadPoolExecutor(self.size) if self.size > 1 else None
        self._penalties = Penalties()
        self._assigned = 0
        self._started = budget.elapsed

    def __enter__(self) -> "Crew":
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        if error is not None:
            self.budget.interrupt.set()
        if self._threads:
            self._threads.shutdown()

    @property
    def iterations_left(self) -> float:
        """Exact under an iteration budget, unless the time limit will clearly end it first; else at the pace so far."""
        budget = self.budget
        counted = budget.iterations - self._assigned
        if budget.seconds == math.inf or budget.seconds_left == 0:
            return counted if budget.seconds_left else 0
        timed = budget.seconds_left * max(budget.spent, 1) / max(budget.elapsed - self._started, 1e-6)
        return counted if counted < 3 * timed or budget.spent == 0 else timed

    @property
    def finished(self) -> bool:
        return self._assigned >= self.budget.iterations or self.budget.seconds_left == 0

    def start_clock(self) -> None:
        """Leave what came before out of the pace."""
        self._started = self.budget.elapsed

    def perform(self, tasks: Iterator[Task]) -> Iterator[Solution]:
        """`tasks` is read only as threads are about to need work, so it may depend on the results so far."""
        pending: deque[Future[tuple[Solution, Penalties]]] = deque()
        for task in tasks:
            self._assigned += task.iterations
            job = task, int(self.generator.integers(2**63)), self._penalties
            if self._threads is None:
                yield self._taken(self._run(*job))
                continue
            pending.append(self._threads.submit(self._run, *job))
            if len(pending) > 2 * self.size:
                yield self._taken(pending.popleft().result())
        while pending:
            yield self._taken(pending.popleft().result())

    def _taken(self, result: tuple[Solution, Penalties]) -> Solution:
        solution, self._penalties = result
        return solution

    def _run(self, task: Task, seed: int, penalties: Penalties) -> tuple[Solution, Penalties]:
        annealer = self._idle.get()
        try:
            return annealer.run(task, seed, penalties)
        finally:
            self._idle.put(annealer)
