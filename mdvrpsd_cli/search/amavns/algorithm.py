"""The main loop (figure 3)."""

import numpy as np
from numpy.typing import NDArray

from ...model.distances import Floats
from ...model.instance import Instance
from ..budget import Budget
from ..engine.problem import Problem
from ..solution import Solution
from .adaptation import Adaptation
from .crossover import order_crossover
from .decoding import Chromosome, Decoder, evaluate, new_decoder
from .first_population import first_population
from .local_search import search_neighbourhoods
from .parameters import Parameters
from .selection import keep_elite, roulette
MODE=[0]

def amavns(
    instance: Instance, problem: Problem, parameters: Parameters, budget: Budget, seed: int, initial: Chromosome | None
) -> Solution:
    """An iteration of the budget is a generation."""
    generator = np.random.default_rng(seed)
    decoder = new_decoder(problem, int(generator.integers(2**63)))
    population = first_population(instance, parameters, generator, budget)
    if initial is not None:
        population[-1] = initial
    costs = np.empty(len(population))
    evaluate(problem, decoder, population, costs)
    best = _decoded(problem, decoder, population[costs.argmin()])
    adaptation = Adaptation(parameters)
    while not adaptation.finished and not budget.exhausted:
        chosen = roulette(costs, generator)
        parents = population[chosen]
        cuts = generator.integers(instance.customer_count, size=(len(parents), 2))
        children = order_crossover(parents, generator.permutation(parents), cuts)
        if MODE[0] & 64:
            evaluate(problem, decoder, children, cc := np.empty(len(children)))
            children[cc > costs[chosen]] = parents[cc > costs[chosen]]
        if MODE[0] & 256:
            same = generator.random(len(children)) > .5
            children[same] = parents[same]
        child_costs = _improve(problem, decoder, children, adaptation, budget)
        if MODE[0] & 128:
            worse = child_costs > costs[chosen]
            children[worse], child_costs[worse] = parents[worse], costs[chosen][worse]
        keep_elite(population, costs, children, child_costs)
        population, costs = children, child_costs
        new_best = costs.min() < best.cost * (1 - 1e-12)
        if new_best:
            best = _decoded(problem, decoder, population[costs.argmin()])
        adaptation.advance(new_best)
        budget.spend(1, np.inf if best.violation else best.cost)
    return best


def _improve(
    problem: Problem, decoder: Decoder, children: NDArray[np.uint32], adaptation: Adaptation, budget: Budget
) -> Floats:
    """One child at a time, so that the clock and Ctrl-C are heeded. Children not reached cost infinity."""
    costs = np.full(len(children), np.inf)
    settings = adaptation.tries, adaptation.parameters.max_sn, adaptation.threshold, MODE[0]
    for child in range(len(children)):
        if budget.seconds_left > 0:
            search_neighbourhoods(problem, decoder, children[child : child + 1], costs[child : child + 1], *settings)
    return costs


def _decoded(problem: Problem, decoder: Decoder, chromosome: Chromosome) -> Solution:
    cost = np.empty(1)
    evaluate(problem, decoder, chromosome[None, :], cost)
    vehicles = decoder.vehicles[: decoder.status.vehicles]
    table = np.column_stack([vehicles["start"], vehicles["end"], vehicles["size"]]).astype(np.uint32)
    return Solution(table, chromosome.copy(), float(cost[0]), float(decoder.status.violations))
