"""The arrays that one search works in.

Routes are doubly linked lists of nodes. Node c is customer c; route r has a head node and a tail node
after the customers, which stand at its depots. Every change is journalled, so a rejected move is undone,
and a best plan is saved, in time proportional to what changed.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...compiled.decorators import Record, fields, inlined, record
from ...compiled.problem import MOST_DIMENSIONS, Problem

# The route of a customer that is in none: since it is not this search's or awaits insertion, or is left out at a price.
ABSENT, SKIPPED = 2**32 - 1, 2**32 - 2
NODE = fields(
    next="u4",
    previous="u4",
    route="u4",
    place="u4",
    leg="f8",  # the distance to `next`
    stamp="i8",  # the move that last journalled it
)
# In a whole day's job a node also has the calls on its leg, and its choice of window: see day/calls.py.
DAY_NODE = fields(next="u4", previous="u4", route="u4", place="u4", leg="f8", stamp="i8", calls="i8")
LOADS = 1 + MOST_DIMENSIONS
# Of a node's trip, or for pickups its stretch between two emptyings: "before" and "after" both include the node.
DAY_PROFILE = fields(
    length="f8",  # of its leg, by way of the calls
    pause="i4",  # where on its leg the break is, or −1
    next_call="i4",  # the next node with a call on its leg, or else the last customer
    **{f"{name}_{side}": "f8" for side in ("before", "after") for name in ("release", "variance")},
    **{f"{name}_{side}": f"{LOADS}f8" for side in ("before", "after") for name in ("deliveries", "pickups")},
)
PROFILE = fields(
    peak_before="f8",  # the greatest load from the depot up to and including this node
    spare_after="f8",  # the (mean) pickup that this node and all later ones can still take
)
# The route up to and including a node, and from it on, each as a segment: see constraints/windows.py.
TIMING = fields(
    **{f"{name}_{side}": "f8" for side in ("to", "from") for name in ("duration", "warp", "earliest", "latest")}
)
ROUTE = fields(
    distance="f8",
    delivery="f8",
    pickup="f8",
    variance="f8",
    planned="f8",  # see `planned_pickup`; as fresh as its profiles
    service="f8",
    overload="f8",
    recourse="f8",
    stamp="i8",
    size="i4",
    start="i4",  # a base; -1 while the slot is unused
    end="i4",
    cuts="i2",  # strings removed in this move
    stale="?",  # its nodes' profiles are out of date
    untimed="?",  # and their timings
    duration="f8",
    warp="f8",
    tardiness="f4",  # the time that it lacks to be punctual on enough days
    barred="f4",
    label="i8",  # of the initial plan's route that it goes on from, or 0
    further_overload="f8",
    deliveries=f"{MOST_DIMENSIONS}f8",
    pickups=f"{MOST_DIMENSIONS}f8",
)
DAY_ROUTE = fields(**{name: ROUTE[name] for name in ROUTE.names or ()}, reloads="i4", rests="?")
PENALTY = fields(
    weight="f8",  # the cost of a unit of excess
    unit="f8",  # a weight of ordinary size
    limit="f8",  # an excess that counts as large
    excess="f8",  # of the whole plan
    violators="i8",
    share="f8",  # of iterations that are to have one
    violated_age="i8",  # iterations with a violator, since the last review
)
BEST_NODE = fields(next="u4", place="u4", changed="?")
BEST_DAY_NODE = fields(next="u4", place="u4", calls="u4", changed="?")
STATUS = fields(
    random_state="u8",
    stamp="i8",
    open_routes="i8",
    open_routes_before="i8",
    saved_nodes="i8",
    saved_routes="i8",
    changed_nodes="i8",
    removed="i8",
    served="i8",
    seed_count="i8",
    cost="f8",  # without penalties
    review_age="i8",
    best_cost="f8",
    best_violation="f8",
    risk_weight="f8",
    gain="f8",  # of the penalties' steering
    mean_removed="f8",
    blink_rate="f8",  # the chance that an insertion overlooks a better position
    skip_weight="f8",  # of skip costs, as this move's insertions see them
    skip_change="f8",  # what this move has added to the skip costs
    exploring="?",  # this move tries calls that seem not to pay, at random places
    dropping="f8",  # the chance that a ruin takes out a call that it touches
    calls_before="i8",  # for the best insertion so far: on the leg to the customer,
    calls_after="i8",  # and on its own
)


class Leg(NamedTuple):
    """A typical one, from which penalties take their units. `rate` is the cost of a unit of distance."""

    length: float
    rate: float
    cost: float


class State(NamedTuple):
    status: Record
    penalties: NDArray[Any]  # by constraint
    nodes: NDArray[Any]
    profiles: NDArray[Any]
    timings: NDArray[Any]
    routes: NDArray[Any]
    slots: NDArray[np.uint32]  # route numbers, the open ones first
    departures: NDArray[np.int64]  # by base
    fleet: NDArray[np.int64]  # by base: this search's share
    saved_node_ids: NDArray[np.uint32]
    saved_nodes: NDArray[Any]
    saved_route_ids: NDArray[np.uint32]
    saved_routes: NDArray[Any]
    best: NDArray[Any]
    changed_nodes: NDArray[np.uint32]  # since `best` was saved
    removed: NDArray[np.uint32]
    seeds: NDArray[np.uint32]  # the customers that a ruin may start from
    scratch: NDArray[np.uint32]  # three sequences of customers
    sort_keys: NDArray[np.float64]
    days: NDArray[Any]  # by node
    segments: NDArray[np.float64]  # by node: see day/legs.py


def new_state(problem: Problem, constraints: int) -> State:
    customers = int(problem.facts.customers)
    # The spare slots are for routes that a move opens before it closes the ones it emptied.
    routes = min(customers, int(problem.bases["fleet"].sum())) + 64
    nodes = customers + 2 * routes
    day = bool(problem.facts.walks_days)
    node, route = (DAY_NODE, DAY_ROUTE) if day else (NODE, ROUTE)
    return State(
        status=record(STATUS),
        penalties=np.zeros(constraints, PENALTY),
        nodes=np.zeros(nodes, node),
        profiles=np.zeros(nodes, PROFILE),
        timings=np.zeros(nodes if problem.facts.timed and not day else 1, TIMING),
        routes=np.zeros(routes, route),
        slots=np.arange(routes, dtype=np.uint32),
        departures=np.zeros(customers + len(problem.bases), np.int64),
        fleet=np.zeros(customers + len(problem.bases), np.int64),
        saved_node_ids=np.zeros(nodes + 1, np.uint32),
        saved_nodes=np.zeros(nodes + 1, node),
        saved_route_ids=np.zeros(routes, np.uint32),
        saved_routes=np.zeros(routes, route),
        best=np.zeros(nodes, BEST_DAY_NODE if day else BEST_NODE),
        changed_nodes=np.zeros(nodes, np.uint32),
        removed=np.zeros(customers + 1, np.uint32),
        seeds=np.zeros(customers, np.uint32),
        scratch=np.zeros((3, customers), np.uint32),
        sort_keys=np.zeros(customers),
        days=np.zeros(nodes if day else 1, DAY_PROFILE),
        segments=np.zeros((nodes if day else 1, 4, 4)),
    )


@inlined
def head(problem: Problem, route: int) -> int:
    return problem.facts.customers + 2 * route


@inlined
def tail(problem: Problem, route: int) -> int:
    return problem.facts.customers + 2 * route + 1


@inlined
def save_node(state: State, node: int) -> None:
    status = state.status
    # Written whether new or not, and kept only if new: a branch here would be mispredicted half the time.
    state.saved_node_ids[status.saved_nodes] = node
    state.saved_nodes[status.saved_nodes] = state.nodes[node]
    status.saved_nodes += state.nodes[node].stamp != status.stamp
    state.nodes[node].stamp = status.stamp
