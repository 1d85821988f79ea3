"""`preventive`: unload first if something is aboard and the free room is less than the next mean pickup.

A pickup that does not fit all the same is handled as under `detour`.
"""

import numpy as np
from numpy.typing import NDArray

from ...model.job.distances import Floats
from ...model.pickups.uncertainty import Uncertainty
from ...model.plan.evaluator import Activities
from ..counted_recursion import CountedChoice, CountedRecursion
from ..rules import Action, Overflow, Rule, Span, StopRule, past_thresholds
from ..spread_recursion import GridChoice, SpreadRecursion
from .policy import SHUTTLE_INSTRUCTION, Policy, Recursions


def _mean_pickups(pickups: Uncertainty) -> Floats:
    return pickups.instance.pickup


def _rule(pickups: Uncertainty) -> Rule:
    means = _mean_pickups(pickups)

    def stop_rules(route: Activities, rooms: Floats) -> list[StopRule]:
        return past_thresholds(route, np.maximum(rooms - means[route.stops], 0), Action.UNLOAD_FIRST)

    return stop_rules


class _Counted(CountedRecursion):
    """It applies the rule to whole numbers aboard."""

    def unloading_states(self, choice: CountedChoice) -> NDArray[np.bool_]:
        loads = choice.unit * np.arange(len(choice.going_on))
        unloads = choice.room - loads < choice.mean_pickup
        unloads[0] = False
        return unloads


class _Spread(SpreadRecursion):
    """It applies the rule to a grid of loads, on which the state that straddles the threshold unloads in part."""

    def unloading_shares(self, choice: GridChoice) -> tuple[Floats, StopRule]:
        grid = choice.grid
        threshold = max(grid.rooms[choice.position] - grid.means[choice.position], 0.0)
        shares = np.clip(grid.loads + 0.5 - threshold, 0, 1)
        # The first state stands for loads that are small but not nil, so it unloads if any load does.
        shares[0] = threshold == 0
        return shares, (Span(threshold * grid.step, np.inf, Action.UNLOAD_FIRST),)


_RECURSIONS = Recursions(_Counted, _Spread)

PREVENTIVE = Policy(
    name="preventive",
    rule=_rule,
    on_overflow=Overflow.SHUTTLE,
    recursions=_RECURSIONS,
    summary="unload early if an average pickup would not fit",
    instruction=SHUTTLE_INSTRUCTION,
    # The recursion leaves out thresholds that the model's pickups all but never reach, and these would only clutter a
    # sheet. The simulator needs them, since a real day may bring any amounts.
    printed_rule=_RECURSIONS.rule,
    margins=_mean_pickups,
    unloads_first=True,
)
