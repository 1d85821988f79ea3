"""The layouts of the records that a search keeps: for each node, for each route, and for the search as a whole."""

from typing import NamedTuple

from ...compiled.decorators import fields
from ...compiled.problem import MOST_DIMENSIONS

# These two stand for the route of a customer that is in none. Every true route's id is less than both.
ABSENT = 2**32 - 1  # It is not this search's, or it awaits insertion.
SKIPPED = 2**32 - 2  # It is left out, at a price.

NO_NODE = -1
NO_ROUTE = -1
NO_BASE = -1
NOWHERE = -1  # The place of a call that is not made, and where an open route ends.

_NODE_FIELDS = {
    "next": "u4",
    "previous": "u4",
    "route": "u4",
    "place": "u4",
    "leg": "f8",  # the distance straight to `next`
    "stamp": "i8",  # the move that last journalled it
}
NODE = fields(**_NODE_FIELDS)

# In a whole day's job a node also has the calls on its leg (see `Calls` in day/calls.py), and a choice of window.
_CALL_FIELDS = {
    "site": "i4",
    "depot": "i4",
    "window": "i2",  # which of the customer's windows it is served in, counted from 0
    "site_second": "?",
}
CALLS = fields(**_CALL_FIELDS)
DAY_NODE = fields(**_NODE_FIELDS, **_CALL_FIELDS)

# A node as it is in the best plan. In a rich job the `place` of a head or a tail is its base.
BEST_NODE = fields(next="u4", place="u4", changed="?")
BEST_DAY_NODE = fields(next="u4", place="u4", packed_calls="u4", changed="?")

LOAD_PROFILE = fields(
    peak_before="f8",  # the greatest load from the depot up to and including this node
    spare_after="f8",  # the (mean) pickup that this node and all later ones can still take
)

# The route up to and including a node, and from it on, each as a `Segment` of constraints/windows.py.
TIMING = fields(
    duration_to="f8",
    time_warp_to="f8",
    earliest_to="f8",
    latest_to="f8",
    duration_from="f8",
    time_warp_from="f8",
    earliest_from="f8",
    latest_from="f8",
)

_BY_LOAD = f"{1 + MOST_DIMENSIONS}f8"  # The main load comes first, and the further dimensions follow.
_BY_DIMENSION = f"{MOST_DIMENSIONS}f8"

# Releases and deliveries are over the node's trip. Pickups and their variance are over its stretch between two
# emptyings. "Before" and "after" both include the node.
DAY_PROFILE = fields(
    length="f8",  # of its leg, by way of the calls
    break_spot="i4",  # where on its leg the break is: see day/legs.py
    next_call="i4",  # the next node with a call on its leg, or else the last customer
    loaded_at="i4",  # With starts: the depot at which its trip was loaded, or NOWHERE for a trip that is under way.
    keeps_first_pickups="?",  # With starts: the pickups that were aboard at the start still are.
    release_before="f8",
    variance_before="f8",
    release_after="f8",
    variance_after="f8",
    deliveries_before=_BY_LOAD,
    pickups_before=_BY_LOAD,
    deliveries_after=_BY_LOAD,
    pickups_after=_BY_LOAD,
)

# One step of a day that may be delayed at a price: a drive, and what is done at its end. See day/delays.py.
DAY_STEP = fields(
    travel="f8",
    service="f8",
    earliest="f8",
    latest="f8",  # From then on, lateness has its `price`.
    limit="f8",  # From then on, it is time warp.
    price="f8",
    is_at_depot="?",
    # The rest are as the last walk found them. All but the first are for the day up to the end of this step.
    free_delay="f8",  # of the departure, that makes this step no dearer
    most_delay="f8",  # of the departure, that adds no time warp
    leaving="f8",
    waited="f8",
    time_warp="f8",
    late_cost="f8",
)

_ROUTE_FIELDS = {
    "distance": "f8",
    "delivery": "f8",
    "pickup": "f8",
    "variance": "f8",  # of its pickups
    "planned_pickup": "f8",  # see the function of that name; as fresh as the load profiles
    "service": "f8",
    "overload": "f8",
    "recourse": "f8",  # the expected cost of coping with pickups that do not fit
    "stamp": "i8",  # the move that last journalled it
    "size": "i4",  # in customers
    "start": "i4",  # a base, or NO_BASE while the route is not open
    "end": "i4",
    "strings_removed": "i2",  # in this move
    "loads_stale": "?",  # its nodes' load profiles are out of date
    "times_stale": "?",  # their timings are, or in a whole day's job any of their tables
    "label": "i8",  # of the initial plan's route that it goes on from, or 0
}
# Every move copies the routes that it touches, so the paper's problem does without these. Use them under `if RICH`.
_RICH_ROUTE_FIELDS = {
    "duration": "f8",
    "time_warp": "f8",
    "tardiness": "f4",  # the time that it lacks to be punctual on enough days
    "barred_stops": "f4",
    "further_overload": "f8",
    "upset_cost": "f8",  # of departing from the initial plan
    "waiting_cost": "f8",  # of leaving earlier than it need, so as to be punctual
    "deliveries": _BY_DIMENSION,
    "pickups": _BY_DIMENSION,
}
ROUTE = fields(**_ROUTE_FIELDS)
RICH_ROUTE = fields(**_ROUTE_FIELDS, **_RICH_ROUTE_FIELDS)
DAY_ROUTE = fields(
    **_ROUTE_FIELDS,
    **_RICH_ROUTE_FIELDS,
    reloads="i4",
    has_break="?",
    delay_cost="f8",  # of its lateness and overtime
    strict_time_warp="f8",  # that it has in its tables, which allow no delays
    # The rest are of a vehicle that is out.
    back_depot="i4",  # the first that it reaches, or NOWHERE
    back_at="f8",
    brought_back=_BY_LOAD,  # the goods that it then still has
)


class Outline(NamedTuple):
    """All that a route's cost depends on, beside its base and what pricing adds."""

    length: float
    duration: float
    overload: float
    time_warp: float
    further_overload: float  # with barred stops, and trips past the most
    delay_cost: float  # of lateness and overtime


PENALTY = fields(
    weight="f8",  # the cost of a unit of excess
    unit="f8",  # a weight of ordinary size
    limit="f8",  # an excess that counts as large
    excess="f8",  # of the whole plan
    violators="i8",  # how many routes have an excess
    share="f8",  # of iterations that are to have a violator
    violated_iterations="i8",  # since the last review
)

STATUS = fields(
    random_state="u8",
    # The journal, and how much of each of the state's lists is in use:
    stamp="i8",  # the number of this move
    open_routes="i8",
    open_routes_before="i8",  # this move
    saved_node_count="i8",
    saved_route_count="i8",
    changed_node_count="i8",
    removed_count="i8",
    customer_count="i8",  # how many customers are this search's
    seed_count="i8",
    # The plan, and the best so far:
    cost="f8",  # without penalties
    best_cost="f8",
    best_violation="f8",
    # The settings of the run:
    gain="f8",  # of the penalties' steering
    iterations_since_review="i8",  # of the penalties
    mean_removed="f8",  # customers a ruin
    blink_rate="f8",  # the chance that an insertion overlooks a better position
    # The settings of this move, and its account:
    risk_weight="f8",  # of the rough price of recourse, as insertions see it
    skip_weight="f8",  # of skip costs, as insertions see them
    skip_change="f8",  # what it has added to the skip costs
    call_dropping_rate="f8",  # the chance that its ruin takes out a call that it touches
    exploring="?",  # it tries calls that seem not to pay, at random places
)
