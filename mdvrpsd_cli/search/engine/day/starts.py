"""Vehicles that begin elsewhere than at their bases, and the goods that they have aboard.

Such a vehicle's route begins with its *start node*, which no move may take from there: the stop that it is driving to,
or else a bare node at its place. Until its first reload it has its goods aboard, delivered or not, and can deliver no
others. What is left it puts down at that depot, where it and other vehicles may load it. Its pickups so far stay
aboard until it is first emptied. Neither amount is random, so both only take room.
"""

from ....compiled.decorators import DAY, inlined, kernel
from ....compiled.problem import Problem, base_at, depot_of
from ..records import NO_NODE, NOWHERE, SKIPPED
from ..state import State, head_of, is_customer
from .calls import call_kinds, calls_of, empties, reload_depot, reloads


@inlined
def start_node_of(problem: Problem, base: int) -> int:
    """Return the start node of this base's one vehicle, or NO_NODE if its vehicles simply leave their depot."""
    if DAY and problem.facts.has_starts and base >= 0:
        return base_at(problem, base).start_node
    return NO_NODE


@inlined
def origin_of(problem: Problem, base: int) -> int:
    """Return the place at which a route from this base begins."""
    start_node = start_node_of(problem, base)
    return depot_of(problem, base) if start_node == NO_NODE else start_node


@inlined
def is_movable(problem: Problem, node: int) -> bool:
    """Tell whether a move may take this node out of its route."""
    is_start = DAY and is_customer(problem, node) and problem.stops[node].is_start
    return is_customer(problem, node) and not is_start


@inlined
def first_free_leg(problem: Problem, state: State, route_id: int) -> int:
    """Return the first node of a route after which a customer may be inserted."""
    start_node = start_node_of(problem, state.routes[route_id].start)
    return head_of(problem, route_id) if start_node == NO_NODE else start_node


@kernel
def keeps_starts(problem: Problem, state: State) -> bool:
    """Tell whether each touched route still has its vehicle and its start node, if either has ever been one."""
    for entry in range(state.status.saved_route_count):
        route_id = state.saved_route_ids[entry]
        start_node = start_node_of(problem, state.saved_routes[entry].start)
        if start_node != start_node_of(problem, state.routes[route_id].start):
            return False
        if start_node != NO_NODE:
            has_its_base = state.routes[route_id].start == state.saved_routes[entry].start
            if not has_its_base or state.nodes[head_of(problem, route_id)].next != start_node:
                return False
    return True


@inlined
def carrying_route(problem: Problem, state: State, customer: int) -> int:
    """Return the route whose vehicle has the customer's goods aboard, or SKIPPED or more if they are at the depots."""
    carrier = problem.stops[customer].carrier
    return SKIPPED if carrier == NO_NODE else int(state.nodes[carrier].route)


@inlined
def release_of(problem: Problem, state: State, customer: int, route_id: int) -> float:
    """Return from when this route can load the customer's goods, which another may first have to bring back."""
    if problem.facts.has_starts:
        carrying = carrying_route(problem, state, customer)
        if carrying < SKIPPED and carrying != route_id:
            return state.routes[carrying].back_at
    return problem.stops[customer].release


@kernel
def lacks_goods(problem: Problem, state: State, customer: int, route_id: int, loaded_at: int) -> bool:
    """Tell whether the customer's goods cannot be on a trip of this route that was loaded at this depot, or NOWHERE."""
    carrying = carrying_route(problem, state, customer)
    if loaded_at == NOWHERE:
        return problem.stops[customer].has_goods and carrying != route_id
    return carrying < SKIPPED and carrying != route_id and state.routes[carrying].back_depot != loaded_at


@inlined
def pickups_from_start(problem: Problem, state: State, node: int, load: int) -> float:
    """Return the pickups that were aboard at the start, if they still are on leaving this node."""
    if not state.day_profiles[node].keeps_first_pickups:
        return 0.0
    return base_at(problem, state.routes[state.nodes[node].route].start).pickups_aboard[load]


@inlined
def goods_brought_back(state: State, node: int, load: int) -> float:
    """Return the goods that are aboard on leaving this node, and that its trip does not deliver."""
    if state.day_profiles[node].loaded_at != NOWHERE:
        return 0.0
    return state.routes[state.nodes[node].route].brought_back[load]


@kernel
def follow_goods(problem: Problem, state: State, route_id: int, base: int) -> float:
    """Note at each node where its trip was loaded, and whether the first pickups are still aboard.

    Return how many of the route's stops lack their goods.
    """
    vehicle = base_at(problem, base)
    loaded_at = vehicle.first_loading
    first_depot = NOWHERE  # at which a vehicle that is out puts down its own goods
    keeps_first_pickups = vehicle.is_out
    lacking = 0.0

    node = head_of(problem, route_id)
    while True:
        state.day_profiles[node].loaded_at = loaded_at
        state.day_profiles[node].keeps_first_pickups = keeps_first_pickups
        leg = state.nodes[node]
        if not is_customer(problem, leg.next):
            return lacking

        kinds = call_kinds(leg)
        if reloads(kinds):
            loaded_at = reload_depot(problem, base, calls_of(leg))
            first_depot = loaded_at if first_depot == NOWHERE else first_depot
        if empties(problem, kinds):
            keeps_first_pickups = False
        node = leg.next
        is_own = carrying_route(problem, state, node) == route_id
        lacking += (is_own and loaded_at != first_depot) or lacks_goods(problem, state, node, route_id, loaded_at)
