"""The strategy for the rest of a day: one whole plan is cooled again and again, and is never let break a constraint.

Goods that change vehicles tie routes to each other, so a plan cannot be cut into regions or grafted. And as stops may
be left out, it starts feasible, so that whenever time runs out there is something to give the drivers.
"""

from itertools import cycle

import numpy as np

from ..budget import Budget
from ..solution import Solution
from .job import Job, typical_distance
from .strategy import WARM, crew_for, most_useful_iterations
from .task import COLD, HOT, Task

PROBE_ITERATIONS = 300  # Each thread first runs so many, to measure the pace.
ITERATIONS_A_CUSTOMER = 300  # A cooling has at most so many.
HEATS = (WARM, HOT)  # The coolings begin at these temperatures in turn.
FROZEN = COLD / 30  # They end at this, as a large plan beats its best only once nearly all its routes have settled.
LEAST_EFFORT_FOR_HEAT = 30  # With fewer iterations a customer a plan would not recover from heat, and is kept cold.


def search_onwards(job: Job, budget: Budget, start: Solution) -> Solution:
    """Return the best plan found from this one, into which any customers that it lacks are first inserted."""
    count = job.instance.customer_count
    crew = crew_for(job, budget, typical_distance(job))
    budget.iterations = min(budget.iterations, budget.iterations_spent + most_useful_iterations(count, False))

    loose = start.absent(count)
    dearest_to_skip_first = np.argsort(-job.problem.extras["skip_cost"][loose], kind="stable")
    (best,) = crew.results([Task(start, COLD, COLD, iterations=0, loose=loose[dearest_to_skip_first], hard=True)])

    def cooled(heat: float, iterations: float) -> Solution:
        task = Task(best, heat, FROZEN, max(int(iterations), 1), hard=True)
        return min(best, *crew.results([task] * crew.size), key=Solution.rank)

    crew.start_clock()
    if not crew.finished:
        best = cooled(COLD, min(PROBE_ITERATIONS, budget.iterations_left / crew.size))
    for heat in cycle(HEATS):
        if crew.finished:
            break
        iterations = min(ITERATIONS_A_CUSTOMER * count, crew.iterations_left / crew.size)
        best = cooled(heat if iterations >= LEAST_EFFORT_FOR_HEAT * count else COLD, iterations)
    return best
