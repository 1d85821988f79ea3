"""The arrays that one search works in.

Routes are doubly linked lists of nodes. Node c is customer c. Each route also has a head node and a tail node, which
are numbered after the customers and stand at its depots. Every change is journalled, so a rejected move is undone,
and a best plan is saved, in time proportional to what changed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled.decorators import Record, inlined, record
from ...compiled.problem import Problem
from .records import (
    BEST_DAY_NODE,
    BEST_NODE,
    CALLS,
    DAY_NODE,
    DAY_PROFILE,
    DAY_ROUTE,
    DAY_STEP,
    LOAD_PROFILE,
    NODE,
    NOWHERE,
    PENALTY,
    RICH_ROUTE,
    ROUTE,
    STATUS,
    TIMING,
)

Indices = NDArray[np.uint32]

SPARE_ROUTES = 64  # A move opens routes before it closes the ones that it has emptied.
SEGMENTS_A_NODE = 4  # See day/timetable.py.
NUMBERS_A_SEGMENT = 4
STEPS_A_NODE = 4  # See day/day_steps.py.


class TypicalLeg(NamedTuple):
    """A leg of ordinary size, from which the penalties take their units."""

    length: float
    rate: float  # the cost of a unit of distance
    cost: float


class State(NamedTuple):
    """All that a search changes. Lists have room for the most that they can hold, and `status` has their lengths."""

    status: Record
    penalties: NDArray[Any]  # by constraint

    # The plan:
    nodes: NDArray[Any]
    routes: NDArray[Any]
    route_ids: Indices  # all of them, the open ones first
    departures: NDArray[np.int64]  # by base: how many open routes start there
    fleet: NDArray[np.int64]  # by base: this search's share of the vehicles

    # Tables by node, from which an insertion is judged without walking its route. They are not journalled.
    load_profiles: NDArray[Any]
    timings: NDArray[Any]
    day_profiles: NDArray[Any]
    day_segments: NDArray[np.float64]

    # The journal, which has what this move has touched as it was before the move:
    saved_node_ids: Indices
    saved_nodes: NDArray[Any]
    saved_route_ids: Indices
    saved_routes: NDArray[Any]

    # The best plan, and the nodes that have changed since it was saved:
    best_nodes: NDArray[Any]
    changed_nodes: Indices

    # What a move works with:
    seeds: Indices  # the customers that a ruin may start from
    removed: Indices  # the customers that await insertion
    chosen_before: Record  # for the best insertion into a day so far: the calls on the leg to the customer
    chosen_after: Record  # and those on its own leg, with its window
    day_steps: NDArray[Any]  # one day laid out, where delays have a price
    scratch_stops: Indices  # three rows, each with room for all customers
    scratch_numbers: NDArray[np.float64]  # one such row


def new_state(problem: Problem, constraints: int) -> State:
    """Allocate the state for a problem with so many soft constraints. `load_plan` then gives it a plan."""
    customers = int(problem.facts.customers)
    route_count = min(customers, int(problem.bases["fleet"].sum())) + SPARE_ROUTES
    node_count = customers + 2 * route_count
    base_numbers = customers + len(problem.bases)  # Bases are numbered after the customers.
    is_day = bool(problem.facts.walks_days)
    if is_day:
        node_layout = DAY_NODE
        route_layout = DAY_ROUTE
    else:
        node_layout = NODE
        route_layout = RICH_ROUTE if problem.facts.rich else ROUTE

    # A table that the job does not use has a single row.
    timed_nodes = node_count if problem.facts.timed and not is_day else 1
    day_nodes = node_count if is_day else 1

    nodes = np.zeros(node_count, node_layout)
    if is_day:
        nodes["site"] = nodes["depot"] = NOWHERE

    return State(
        status=record(STATUS),
        penalties=np.zeros(constraints, PENALTY),
        nodes=nodes,
        routes=np.zeros(route_count, route_layout),
        route_ids=np.arange(route_count, dtype=np.uint32),
        departures=np.zeros(base_numbers, np.int64),
        fleet=np.zeros(base_numbers, np.int64),
        load_profiles=np.zeros(node_count, LOAD_PROFILE),
        timings=np.zeros(timed_nodes, TIMING),
        day_profiles=np.zeros(day_nodes, DAY_PROFILE),
        day_segments=np.zeros((day_nodes, SEGMENTS_A_NODE, NUMBERS_A_SEGMENT)),
        saved_node_ids=np.zeros(node_count + 1, np.uint32),  # `save_node` writes one past the end of the list.
        saved_nodes=np.zeros(node_count + 1, node_layout),
        saved_route_ids=np.zeros(route_count, np.uint32),
        saved_routes=np.zeros(route_count, route_layout),
        best_nodes=np.zeros(node_count, BEST_DAY_NODE if is_day else BEST_NODE),
        changed_nodes=np.zeros(node_count, np.uint32),
        seeds=np.zeros(customers, np.uint32),
        removed=np.zeros(customers + 1, np.uint32),
        chosen_before=record(CALLS, site=NOWHERE, depot=NOWHERE),
        chosen_after=record(CALLS, site=NOWHERE, depot=NOWHERE),
        day_steps=np.zeros(STEPS_A_NODE * (customers + 2) if problem.facts.allows_delays else 1, DAY_STEP),
        scratch_stops=np.zeros((3, customers), np.uint32),
        scratch_numbers=np.zeros(customers),
    )


@inlined
def head_of(problem: Problem, route_id: int) -> int:
    """Return the node at which the route starts."""
    return problem.facts.customers + 2 * route_id


@inlined
def tail_of(problem: Problem, route_id: int) -> int:
    """Return the node at which the route ends."""
    return problem.facts.customers + 2 * route_id + 1


@inlined
def is_customer(problem: Problem, node: int) -> bool:
    """Tell a customer's node from a head or a tail."""
    return node < problem.facts.customers


@inlined
def has_free_vehicle(state: State, base: int) -> bool:
    return state.departures[base] < state.fleet[base]


@inlined
def nth_open_route(state: State, position: int) -> int:
    """Return the id of the open route at this position, counting round and round them."""
    return int(state.route_ids[position % state.status.open_routes])


@inlined
def save_node(state: State, node: int) -> None:
    """Journal the node before it is changed, unless this move has done so already."""
    status = state.status
    # It is written whether new or not, and kept only if new: a branch here would be mispredicted half the time.
    state.saved_node_ids[status.saved_node_count] = node
    state.saved_nodes[status.saved_node_count] = state.nodes[node]
    is_new = state.nodes[node].stamp != status.stamp
    status.saved_node_count += is_new
    state.nodes[node].stamp = status.stamp
