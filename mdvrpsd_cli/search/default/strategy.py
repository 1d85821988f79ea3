"""The default solver: build a first plan, measure the pace, and pick the strategy that the budget affords."""

import numpy as np

from ...compiled.problem import Problem
from ...model.instance import Instance
from ...model.options import Model
from ..budget import Budget
from ..engine.pricing import OFF, Pricing
from ..solution import Solution
from .annealer import COLD, HOT, Annealer, Task
from .crew import Crew
from .depot_assignment import conforming
from .evolution import Evolution, members_affordable
from .price_tables import for_another_thread
from .regions import cool_in_regions

PROBE_ITERATIONS = 2000
FEWEST_MEMBERS = 3
MOST_EVOLVED_CUSTOMERS = 1500
AMPLE = 8  # members affordable; with so many, a priced search can spare time to look for short plans
SCOUTING_SHARE, SCOUTED_PLANS, POLISHING_EFFORT = 0.4, 6, 60
WARM = 0.5  # enough to improve an initial plan, without forgetting it
TINY = 9  # with so few customers, more than `TINY_EFFORT` × n² iterations find nothing new
TINY_EFFORT = 1000


def default_search(
    instance: Instance,
    model: Model,
    problem: Problem,
    pricing: Pricing,
    budget: Budget,
    seed: int,
    workers: int,
    start: Solution | None,
) -> list[Solution]:
    """The best plans found, best first."""
    count = instance.customer_count
    if count <= TINY:
        budget.iterations = min(budget.iterations, TINY_EFFORT * count**2)
    scale = _typical_distance(instance, problem)
    annealers = [Annealer(problem, for_another_thread(pricing), scale, budget) for _ in range(workers)]
    crew = Crew(annealers, budget, np.random.default_rng(seed))
    (plan,) = crew.results([_construction(instance, model, problem, start)])
    crew.start_clock()
    probe = Task(plan, COLD, COLD, int(min(PROBE_ITERATIONS, budget.iterations // workers)))
    plan = min(plan, *crew.results([probe] * workers), key=lambda solution: solution.rank)
    members = members_affordable(crew.iterations_left, count)
    if count > MOST_EVOLVED_CUSTOMERS or members < FEWEST_MEMBERS:
        return [cool_in_regions(instance, crew, plan, HOT if start is None else WARM)]
    scouted = _short_plans(instance, model, crew, plan) if pricing.terms.method != OFF and members >= AMPLE else []
    return Evolution(instance, model.return_rule, crew).run([plan, *scouted])


def _short_plans(instance: Instance, model: Model, crew: Crew, plan: Solution) -> list[Solution]:
    """The shortest plans, then priced and polished.

    The least expected cost is often a shortest plan driven in just the right directions. A priced search
    seldom reaches it, as the plans around it cost more than safer, longer ones.
    """
    shortest = Evolution(instance, model.return_rule, crew, SCOUTING_SHARE, priced=False).run([plan])[:SCOUTED_PLANS]
    iterations = int(min(POLISHING_EFFORT * instance.customer_count, crew.iterations_left / 2 / SCOUTED_PLANS))
    return crew.results([Task(routes, 2 * COLD, COLD, iterations) for routes in shortest])


def _construction(instance: Instance, model: Model, problem: Problem, start: Solution | None) -> Task:
    """Greedy insertion, farthest from a depot first, of whoever the starting routes leave out."""
    routes = conforming(instance, model.return_rule, start or Solution.of([]))
    loose = routes.absent(instance.customer_count)
    order = np.argsort(-problem.places["depot_trip"][loose], kind="stable")
    return Task(routes, COLD, COLD, 0, loose[order], strict=True)


def _typical_distance(instance: Instance, problem: Problem) -> float:
    """The mean distance to a customer's five nearest: the unit of temperatures and penalties."""
    nearest = problem.neighbours[:, :5]
    everyone = instance.customers[:, None]
    apart = np.minimum(instance.distances.between(everyone, nearest), instance.distances.between(nearest, everyone))
    # Customers at one spot must not freeze the search, nor a few forbidden legs boil it.
    floor = float(np.median(problem.places["depot_trip"][: len(nearest)])) / (10 * np.sqrt(len(nearest)))
    typical = float(np.minimum(apart, 4 * np.quantile(apart, 0.75)).mean()) if apart.size else 0.0
    return max(typical, floor) or 1.0
