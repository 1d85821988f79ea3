"""Variable neighbourhood search on each individual (section 2.5)."""

import numpy as np
from numpy.typing import NDArray

from ...compiled import entry, inlined
from ...model.distances import Floats
from ..engine.problem import Problem
from .decoding import Chromosome, Decoder, decode
from .neighbourhoods import NEIGHBOURHOODS, perturb


@entry
def search_neighbourhoods(
    problem: Problem,
    decoder: Decoder,
    population: NDArray[np.uint32],
    costs: Floats,
    tries: int,
    max_cycles: int,
    threshold: float,
    mode: int,
) -> None:
    for individual in range(len(population)):
        best = population[individual]
        walker, neighbour = decoder.walker, decoder.neighbour
        _copy(best, walker)
        cost = least = decode(problem, decoder, walker, np.inf)
        for _ in range(max_cycles):
            improved = False
            for neighbourhood in range(NEIGHBOURHOODS):
                for _ in range(tries):
                    _copy(walker, neighbour)
                    perturb(neighbour, neighbourhood, decoder.status)
                    acceptable = threshold * (least if mode & 1 else cost)
                    new_cost = decode(problem, decoder, neighbour, acceptable)
                    if new_cost <= acceptable:
                        improved = new_cost < (least if mode & 2 else cost) * (1 - 1e-12) or (mode & 16) > 0 and threshold > 1
                        _copy(neighbour, walker)
                        cost = new_cost
                        if cost < least:
                            least = cost
                            _copy(walker, best)
                        if improved:
                            break
                if improved and not mode & 4:
                    break
            if not improved and not mode & 8:
                break
        costs[individual] = least
        if mode & 32:
            _copy(walker, best)
            costs[individual] = cost


@inlined
def _copy(source: Chromosome, target: Chromosome) -> None:
    for position in range(len(source)):
        target[position] = source[position]
