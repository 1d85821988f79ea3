"""The four neighbourhoods (section 2.5, figure 7), each a random change to a permutation."""

from ...compiled.decorators import Record, inlined
from ...compiled.randomness import below
from .decoding import Chromosome

INSERT, SWAP, TWO_INSERT, TWO_OPT = range(4)
NEIGHBOURHOODS = 4


@inlined
def perturb(genes: Chromosome, neighbourhood: int, random: Record) -> None:
    width = 2 if neighbourhood == TWO_INSERT else 1
    if len(genes) <= width:
        return
    i = below(random, len(genes) - width + 1)
    j = below(random, len(genes) - width)
    j += width * (j >= i)
    if neighbourhood == SWAP:
        genes[i], genes[j] = genes[j], genes[i]
    elif neighbourhood == TWO_OPT:
        _reverse(genes, min(i, j) + 1, max(i, j))
    else:
        _move_after(genes, i, width, j)


@inlined
def _move_after(genes: Chromosome, first: int, width: int, target: int) -> None:
    head, tail = genes[first], genes[first + width - 1]
    if target > first:
        for position in range(first, target - width + 1):
            genes[position] = genes[position + width]
        genes[target - width + 1], genes[target] = head, tail
    else:
        for position in range(first - 1, target, -1):
            genes[position + width] = genes[position]
        genes[target + 1], genes[target + width] = head, tail


@inlined
def _reverse(genes: Chromosome, first: int, last: int) -> None:
    for offset in range((last - first + 1) // 2):
        genes[first + offset], genes[last - offset] = genes[last - offset], genes[first + offset]
