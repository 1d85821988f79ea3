"""`optimal`: before each stop, go on or unload first, whichever costs less in expectation.

The recursion has both costs for every load, so it finds the rule as it prices the route. This is optimal restocking
(Yee and Golden, 1980; Yang, Mathur and Ballou, 2000). A stop's rule may have several spans rather than one threshold.
A pickup that does not fit is handled as under `detour`.
"""

import numpy as np
from numpy.typing import NDArray

from ...model.job.distances import Floats
from ..counted_recursion import CountedChoice, CountedRecursion
from ..recursion import unloading_rule
from ..rules import Overflow, StopRule
from ..spread_recursion import Grid, GridChoice, SpreadRecursion
from .policy import SHUTTLE_INSTRUCTION, Policy, Recursions

# Unloading must save this share of a round trip's cost, so that rounding errors make no rules.
LEAST_COUNTED_SAVING = 1e-9
LEAST_SPREAD_SAVING = 1e-6


class _Counted(CountedRecursion):
    """It takes the cheaper action in each state."""

    avoids_lateness = True

    def unloading_states(self, choice: CountedChoice) -> NDArray[np.bool_]:
        return choice.unloading_first < choice.going_on - LEAST_COUNTED_SAVING * choice.round_trip_cost


class _Spread(SpreadRecursion):
    """Drivers do not know the day's factor, so it takes the action that is cheaper given what their load suggests."""

    avoids_lateness = True

    def unloading_shares(self, choice: GridChoice) -> tuple[Floats, StopRule]:
        grid = choice.grid
        savings = (_chances_of_factors(grid, choice.position) * (choice.going_on - choice.unloading_first)).sum(axis=0)
        pays = savings > LEAST_SPREAD_SAVING * choice.round_trip_cost

        # No more can be aboard than there was room for at the stop before. Greater loads do as that one does.
        most_aboard = grid.rooms[choice.position - 1] if choice.position else grid.aboard
        reachable_states = int(most_aboard + 1.5)
        unloads = pays[:reachable_states]
        shares = np.pad(unloads, (0, len(grid.loads) - len(unloads)), "edge").astype(float)
        return shares, unloading_rule(unloads, grid.step, offset=0.5)


def _chances_of_factors(grid: Grid, position: int) -> Floats:
    """Return the chance of each day's factor (a row) given each load before this stop (a column).

    This is Bayes' rule, with the load taken as normal and as if the vehicle had not unloaded yet.
    """
    factors, weights = grid.factors
    mean = grid.means[:position].sum()
    variance = grid.variances[:position].sum()
    deviations = np.sqrt(factors**2 * variance + 1)[:, None]

    # A load below the mean may as well come of unloading earlier, so it says nothing.
    scores = (np.maximum(grid.loads - grid.aboard, mean) - factors[:, None] * mean) / deviations
    log_chances = np.log(weights)[:, None] - scores**2 / 2 - np.log(deviations)
    chances = np.exp(log_chances - log_chances.max(axis=0))
    return chances / chances.sum(axis=0)


_RECURSIONS = Recursions(_Counted, _Spread)

OPTIMAL = Policy(
    name="optimal",
    rule=_RECURSIONS.rule,
    on_overflow=Overflow.SHUTTLE,
    recursions=_RECURSIONS,
    summary="unload early wherever that pays",
    instruction=SHUTTLE_INSTRUCTION,
    unloads_first=True,
    weighs_costs=True,
)
