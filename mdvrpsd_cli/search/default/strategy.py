"""One level of the default solver: build a first plan, measure the pace, and pick a strategy.

If the budget affords a population, it is evolved (`evolution.py`). Otherwise one plan is cooled once (`regions.py`).
"""

import math

import numpy as np

from ...model.job.instance import Instance
from ..budget import Budget
from ..engine.pricing.tables import OFF
from ..solution import Solution
from .annealer import Annealer
from .crew import Crew
from .depot_assignment import fit_to_fleet
from .evolution import Evolution, breeding_for, members_affordable
from .job import Job
from .price_tables import for_another_thread, pricing_for
from .regions import cool_in_regions
from .savings import SAVINGS_HEAT, can_start_by_savings, savings_plan
from .strips import strips_plan, suits_strips
from .task import COLD, HOT, Task

PROBE_ITERATIONS = 2000  # Each thread runs so many to measure the pace.
WARM = 0.5  # This temperature is enough to improve an initial plan, without forgetting it.

# More iterations than such a factor times n² find nothing new in a tiny job, or in one of merged orders.
TINY_CUSTOMERS = 9
TINY_FACTOR = 1000
COARSE_FACTOR = 150

MOST_EVOLVED_CUSTOMERS = 1500

# A plain job with more customers than this, and so many vehicles for each route, is kept firm: see `cool_in_regions`.
FIRM_CUSTOMERS = 500
FIRM_VEHICLES_A_ROUTE = 1.1
FIRM_CUSTOMERS_A_MEMBER = 25  # To beat a firm cooling, a population needs a member for every so many customers.

SAVINGS_CUSTOMERS_A_DEPOT = 200  # With fewer, founders from nothing are as good, and differ more.
LEAST_SAVINGS_EFFORT = 2  # With fewer iterations a customer, there is no time to mend a savings plan.

# A priced search that affords so many members can spare a share of its time to scout for short plans.
AMPLE_MEMBERS = 8
SCOUTING_SHARE = 0.4
SCOUTED_PLANS = 6
POLISHING_EFFORT = 60  # iterations a customer, for each of those plans


def search_level(
    job: Job,
    budget: Budget,
    starts: list[Solution],
    scale: float,
    *,
    keep_outlines: bool = False,
    is_coarse: bool = False,
    starts_are_rivals: bool = False,
) -> list[Solution]:
    """Search a job, and return the best plans found, best first.

    Args:
        starts: Plans to start from, which need not be whole or feasible. The first leads. There may be none.
        scale: The typical distance, which is the unit of temperatures and penalties.
        keep_outlines: The starts' outlines are kept, and only details are sought.
        is_coarse: The job's customers are merged orders.
        starts_are_rivals: The best start leads, and some founders descend from the first.
    """
    instance = job.instance
    crew = crew_for(job, budget, scale)
    useful_iterations = most_useful_iterations(instance.customer_count, is_coarse)
    budget.iterations = min(budget.iterations, budget.iterations_spent + useful_iterations)

    plans = crew.results([_completion(job, start) for start in starts or [Solution.empty()]])
    ancestor = None
    if starts_are_rivals:
        ancestor = plans[0]
        plans.sort(key=Solution.rank)
    leader = _probe_pace(crew, plans[0])
    plans[0] = leader

    members = members_affordable(crew.iterations_left, instance)
    firm = _is_firm(job, leader)
    heat = _starting_heat(job, improves_a_start=bool(starts) and not keep_outlines)
    if _is_best_cooled_once(instance, members, firm):
        constructed = None if starts else _constructed_plan(job, crew)
        return [_cool_once(instance, crew, leader, constructed, heat, firm)]

    if not starts and instance.customer_count > SAVINGS_CUSTOMERS_A_DEPOT * len(instance.depots):
        ancestor = _constructed_plan(job, crew)
    if keep_outlines:
        return Evolution(job, crew, outlines=plans, outline_heat=min(2 * heat, HOT)).run([leader])
    if _can_scout(job, crew, members):
        plans += _scout_short_plans(job, crew, leader)
    return Evolution(job, crew, ancestor=ancestor).run(plans)


def crew_for(job: Job, budget: Budget, scale: float) -> Crew:
    """Return the threads that are to anneal this job."""
    pricing = pricing_for(job)
    annealers = [Annealer(job.problem, for_another_thread(pricing), scale, budget) for _ in range(job.workers)]
    return Crew(annealers, budget, np.random.default_rng(job.seed))


def most_useful_iterations(customers: int, is_coarse: bool) -> float:
    """Return the iterations past which nothing new is found in a job of this size."""
    if customers <= TINY_CUSTOMERS:
        return TINY_FACTOR * customers**2
    if is_coarse:
        return COARSE_FACTOR * customers**2
    return math.inf


def _completion(job: Job, start: Solution) -> Task:
    """Return the task of inserting whoever the routes leave out, greedily, and the farthest from a depot first."""
    routes = fit_to_fleet(job.instance, job.model.return_rule, start)
    loose = routes.absent(job.instance.customer_count)
    farthest_first = np.argsort(-job.problem.places["depot_trip"][loose], kind="stable")
    return Task(routes, COLD, COLD, iterations=0, loose=loose[farthest_first], strict=True)


def _probe_pace(crew: Crew, plan: Solution) -> Solution:
    """Anneal the plan briefly on every thread, so that the crew learns its pace, and return the best outcome."""
    crew.start_clock()
    total_iterations = int(min(PROBE_ITERATIONS * crew.size, crew.budget.iterations_left))
    probes = [Task(plan, COLD, COLD, total_iterations // crew.size)] * crew.size
    return min(plan, *crew.results(probes), key=Solution.rank)


def _is_firm(job: Job, plan: Solution) -> bool:
    """Return whether the job is large and plain, and has vehicles to spare."""
    if job.instance.customer_count <= FIRM_CUSTOMERS or not can_start_by_savings(job.problem):
        return False
    return job.instance.base_fleet.sum() >= FIRM_VEHICLES_A_ROUTE * plan.route_count


def _starting_heat(job: Job, improves_a_start: bool) -> float:
    pays_for_changes = job.problem.facts.reordering_cost != 0
    return WARM if improves_a_start or pays_for_changes else HOT


def _is_best_cooled_once(instance: Instance, members: float, firm: bool) -> bool:
    """Return whether one long cooling will beat a population of so many members."""
    if instance.customer_count > MOST_EVOLVED_CUSTOMERS:
        return True
    if firm:
        return members < instance.customer_count / FIRM_CUSTOMERS_A_MEMBER
    return members < breeding_for(instance).fewest_members


def _constructed_plan(job: Job, crew: Crew) -> Solution | None:
    """Return a plan made of strips or by savings, or None if neither suits the job, or there is no time to mend it."""
    if not can_start_by_savings(job.problem):
        return None
    if crew.iterations_left <= LEAST_SAVINGS_EFFORT * job.instance.customer_count:
        return None
    construct = strips_plan if suits_strips(job.instance) else savings_plan
    return crew.results([_completion(job, construct(job.instance, job.problem))])[0]


def _cool_once(
    instance: Instance, crew: Crew, plan: Solution, constructed: Solution | None, heat: float, firm: bool
) -> Solution:
    """Cool the plan, or instead the constructed one if that is cheaper or has the better shapes of strips."""
    if constructed is not None and (constructed.cost < plan.cost or suits_strips(instance)):
        cooled = cool_in_regions(instance, crew, constructed, SAVINGS_HEAT, firm)
    else:
        cooled = cool_in_regions(instance, crew, plan, heat, firm)
    return min(plan, cooled, key=Solution.rank)


def _can_scout(job: Job, crew: Crew, members: float) -> bool:
    is_priced = crew.annealers[0].full_pricing.terms.method != OFF
    return is_priced and members >= AMPLE_MEMBERS and not job.model.on_time


def _scout_short_plans(job: Job, crew: Crew, plan: Solution) -> list[Solution]:
    """Evolve the shortest plans, heedless of recourse, and return them priced and polished.

    The least expected cost is often a shortest plan driven in just the right directions. A priced search
    seldom reaches it, as the plans around it cost more than safer, longer ones.
    """
    shortest = Evolution(job, crew, share=SCOUTING_SHARE, priced=False).run([plan])[:SCOUTED_PLANS]
    most_iterations = crew.iterations_left / 2 / SCOUTED_PLANS
    iterations = int(min(POLISHING_EFFORT * job.instance.customer_count, most_iterations))
    return crew.results([Task(routes, 2 * COLD, COLD, iterations) for routes in shortest])
