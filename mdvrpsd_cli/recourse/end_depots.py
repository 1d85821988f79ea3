"""Where the routes of the second stage end, under each return rule."""

import math

from ..compiled.decorators import Record, inlined, kernel
from ..compiled.problem import NEAREST, Problem, base_at, depot_of, distance, row_of, same_type_at, travel_time
from .day import Day

# The rows of `Day.assignment_costs`.
ROW_DUAL = 0
COLUMN_DUAL = 1
PATH_COST = 2  # the least reduced cost at which the present search has reached each column
# The rows of `Day.assignment_links`, each with an entry for each column.
OWNER = 0  # the row that it is assigned to
PARENT = 1  # the column before it on that cheapest path
VISITED = 2

UNASSIGNED = -1


@inlined
def closing_base(problem: Problem, last_customer: int, start: int) -> int:
    """Return where a route ends by itself: at the nearest depot if the return rule allows any, and else at home."""
    if problem.facts.return_rule != NEAREST:
        return start
    first_depot = problem.facts.customers
    nearest = first_depot
    row = row_of(problem, start, last_customer)
    for depot in range(first_depot + 1, first_depot + problem.facts.depots):
        if distance(problem, row, depot) < distance(problem, row, nearest):
            nearest = depot
    return same_type_at(problem, nearest, start)


@kernel
def assign_balanced_ends(problem: Problem, day: Day, count: int) -> None:
    """End each of the first `count` routes where one of them started, so that the last legs are shortest in all.

    This is the Hungarian method (Kuhn, 1955), by shortest augmenting paths. Row i assigned to column j means that route
    i ends where route j started. Rows join one at a time, each through the spare column `count`.
    """
    owner = day.assignment_links[OWNER]
    parent = day.assignment_links[PARENT]
    for index in range(count + 1):
        day.assignment_costs[ROW_DUAL, index] = 0.0
        day.assignment_costs[COLUMN_DUAL, index] = 0.0
        owner[index] = UNASSIGNED

    for row in range(count):
        owner[count] = row
        column = _find_free_column(problem, day, count)
        while column != count:  # each row on the path moves on by one column
            owner[column] = owner[parent[column]]
            column = parent[column]

    for column in range(count):
        day.second_routes[owner[column]].end = day.second_routes[column].start


@inlined
def _find_free_column(problem: Problem, day: Day, count: int) -> int:
    """Return the unassigned column with the cheapest path from the spare one, by Dijkstra's method on reduced costs.

    The duals move as the search goes, so that no reduced cost becomes negative.
    """
    path_cost = day.assignment_costs[PATH_COST]
    owner = day.assignment_links[OWNER]
    visited = day.assignment_links[VISITED]
    for column in range(count + 1):
        path_cost[column] = math.inf
        visited[column] = False

    current = count
    while owner[current] != UNASSIGNED:
        visited[current] = True
        current, least_cost = _extend_paths(problem, day, count, current)
        for column in range(count + 1):
            if visited[column]:
                day.assignment_costs[ROW_DUAL, owner[column]] += least_cost
                day.assignment_costs[COLUMN_DUAL, column] -= least_cost
            else:
                path_cost[column] -= least_cost
    return current


@inlined
def _extend_paths(problem: Problem, day: Day, count: int, current: int) -> tuple[int, float]:
    """Try the paths through the current column's row, and return the cheapest unvisited column with its cost.

    Of equally cheap columns an unassigned one is taken, since that ends the search.
    """
    path_cost = day.assignment_costs[PATH_COST]
    owner = day.assignment_links[OWNER]
    row = owner[current]
    cheapest = -1
    least_cost = math.inf
    for column in range(count):
        if day.assignment_links[VISITED, column]:
            continue
        cost = _ending_cost(problem, day, day.second_routes[row], day.second_routes[column].start)
        reduced_cost = cost - day.assignment_costs[ROW_DUAL, row] - day.assignment_costs[COLUMN_DUAL, column]
        if reduced_cost < path_cost[column]:
            path_cost[column] = reduced_cost
            day.assignment_links[PARENT, column] = current
        if path_cost[column] < least_cost or (path_cost[column] == least_cost and owner[column] == UNASSIGNED):
            cheapest = column
            least_cost = path_cost[column]
    return cheapest, least_cost


@inlined
def _ending_cost(problem: Problem, day: Day, route: Record, base: int) -> float:
    """Return the length of the route's last leg if it ends at this base, or infinity if it may not.

    Going home always meets the limits, if anything does. Another base must meet them too, and be of the route's type.
    """
    last_customer = day.second_stops[route.first_stop + route.size - 1]
    depot = depot_of(problem, base)
    row = row_of(problem, route.start, last_customer)
    leg = distance(problem, row, depot)
    if base == route.start:
        return leg
    if same_type_at(problem, depot, route.start) != base:
        return math.inf
    vehicle = base_at(problem, base)
    if vehicle.slowness * travel_time(problem, row, depot, leg) > route.time_left:
        return math.inf
    if vehicle.max_distance < math.inf and _length_to_last_stop(problem, day, route) + leg > vehicle.max_distance:
        return math.inf
    return leg


@kernel
def _length_to_last_stop(problem: Problem, day: Day, route: Record) -> float:
    length = distance(problem, row_of(problem, route.start, route.origin), day.second_stops[route.first_stop])
    for position in range(route.first_stop + 1, route.first_stop + route.size):
        row = row_of(problem, route.start, day.second_stops[position - 1])
        length += distance(problem, row, day.second_stops[position])
    return length
