"""Variable neighbourhood search on each individual (section 2.5)."""

import numpy as np
from numpy.typing import NDArray

from ...compiled import entry, inlined, kernel
from ...model.distances import Floats
from ..engine.problem import Problem
from .decoding import Chromosome, Decoder, decode
from .neighbourhoods import NEIGHBOURHOODS, perturb

GENES_A_CALL = 2_000_000  # some 30 ms of decoding, after which Python may look at the clock and Ctrl-C


@entry
def search_neighbourhoods(
    problem: Problem,
    decoder: Decoder,
    population: NDArray[np.uint32],
    costs: Floats,
    tries: int,
    max_cycles: int,
    threshold: float,
) -> bool:
    """Improve the individuals in place, going on from where the last call paused. Returns whether all are done."""
    status = decoder.status
    status.genes_decoded = 0
    while status.individual < len(population) and status.genes_decoded < GENES_A_CALL:
        individual = status.individual
        if status.cycles == 0:
            _copy(population[individual], decoder.walker)
            status.walker_cost = costs[individual]
        improved, costs[individual] = _cycle(
            problem, decoder, population[individual], costs[individual], tries, threshold
        )
        status.cycles += 1
        if not improved or status.cycles == max_cycles:
            status.individual, status.cycles = individual + 1, 0
    return bool(status.individual == len(population))


@kernel
def _cycle(
    problem: Problem, decoder: Decoder, best: Chromosome, least: float, tries: int, threshold: float
) -> tuple[bool, float]:
    """Go through the neighbourhoods until one improves the walker. Returns whether one did, and the least cost.

    The walker may step to a neighbour that costs up to `threshold` times the individual, which stays the best seen.
    """
    status, neighbour = decoder.status, decoder.neighbour
    for neighbourhood in range(NEIGHBOURHOODS):
        for _ in range(tries):
            _copy(decoder.walker, neighbour)
            perturb(neighbour, neighbourhood, status)
            cost = decode(problem, decoder, neighbour, threshold * least)
            status.genes_decoded += len(neighbour)
            if cost <= threshold * least:
                improved = cost < status.walker_cost * (1 - 1e-12)
                _copy(neighbour, decoder.walker)
                status.walker_cost = cost
                if cost < least:
                    least = cost
                    _copy(neighbour, best)
                if improved:
                    return True, least
    return False, least


@inlined
def _copy(source: Chromosome, target: Chromosome) -> None:
    for position in range(len(source)):
        target[position] = source[position]
