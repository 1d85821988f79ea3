"""Kicks that add, move or remove a call, and that move whole trips."""

import numpy as np
from numpy.typing import NDArray

from ...compiled.decorators import inlined, kernel
from ...compiled.problem import Problem
from ...compiled.randomness import below, uniform
from .day.calls import LEG_MASK, kind_of, placed, possible_kinds, set_calls
from .day.measure import measure_day
from .edits import read_route, save_route, write_route
from .state import State

Indices = NDArray[np.uint32]
CALL_SHARE = 0.5  # the rest move trips


@kernel
def kick_day(problem: Problem, state: State, seed: int) -> None:
    if uniform(state.status) < CALL_SHARE:
        _change_calls(problem, state, seed)
    else:
        _move_trip(problem, state, seed)


@kernel
def _change_calls(problem: Problem, state: State, seed: int) -> None:
    """Take out the next or the last call, put one after the seed, or both."""
    nodes, status, number = state.nodes, state.status, int(state.nodes[seed].route)
    base, draw, forwards, node = state.routes[number].start, uniform(status), uniform(status) < 0.5, seed
    kind = possible_kinds(problem, base) & 1 + below(status, 3) or possible_kinds(problem, base)
    save_route(state, number)
    while draw < 0.8 and node < problem.facts.customers:
        if nodes[node].calls & LEG_MASK and nodes[node].next < problem.facts.customers:
            kind = kind_of(nodes[node].calls)
            set_calls(state, node, 0)
            break
        node = int(nodes[node].next if forwards else nodes[node].previous)
    if draw > 0.2:
        set_calls(state, seed, placed(problem, state, base, seed, kind, nodes[nodes[seed].next].place, 0.0))
    measure_day(problem, state, number)


@inlined
def _trip_around(state: State, stops: Indices, size: int, position: int) -> tuple[int, int]:
    """From after one call to the next, as positions first and one past the last."""
    first, last = position, position
    while first > 0 and not state.nodes[stops[first - 1]].calls & LEG_MASK:
        first -= 1
    while last < size - 1 and not state.nodes[stops[last]].calls & LEG_MASK:
        last += 1
    return first, last + 1


@inlined
def _append(target: Indices, size: int, source: Indices, first: int, last: int) -> int:
    for position in range(first, last):
        target[size + position - first] = source[position]
    return size + last - first


@kernel
def _move_trip(problem: Problem, state: State, seed: int) -> None:
    """The seed's trip goes before or after another trip of any route, or the two change places."""
    status = state.status
    one = int(state.nodes[seed].route)
    a = state.scratch[0]
    b = state.scratch[1]
    made = state.scratch[2]
    other = int(state.slots[below(status, status.open_routes)])
    size_a, size_b, position = read_route(problem, state, one, a), read_route(problem, state, other, b), 0
    if size_b == 0:
        return
    while a[position] != seed:
        position += 1
    i, j = _trip_around(state, a, size_a, position)
    k, m = _trip_around(state, b, size_b, below(status, size_b))
    if one == other and i == k:
        return
    draw = below(status, 4)
    k, m = m if draw == 0 else k, k if draw == 1 else m
    for last in (int(a[size_a - 1]), int(b[size_b - 1])):  # a last trip may be last no longer
        base = state.routes[other if last == a[size_a - 1] else one].start
        set_calls(state, last, placed(problem, state, base, last, possible_kinds(problem, base), last, 0.0))
    if one == other:
        i, j, k, m = (i, j, k, m) if j <= k else (k, m, i, j)
        size = _append(made, _append(made, 0, a, 0, i), a, k, m)
        size = _append(made, _append(made, _append(made, size, a, j, k), a, i, j), a, m, size_a)
        write_route(problem, state, one, made, size)
        return
    size = _append(made, _append(made, _append(made, 0, a, 0, i), b, k, m), a, j, size_a)
    write_route(problem, state, one, made, size)
    size = _append(made, _append(made, _append(made, 0, b, 0, k), a, i, j), b, m, size_b)
    write_route(problem, state, other, made, size)
