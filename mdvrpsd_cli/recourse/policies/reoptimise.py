"""`reoptimise`, the paper's policy: give up when the next pickup is too likely not to fit, or does not fit.

Too likely means that its α-quantile (under `--alpha mean`, its mean) is more than the free room. The vehicle drives on
to its next planned call or its end depot, and a second stage serves the stops that it left.
"""

from ...model.job.distances import Floats
from ...model.pickups.uncertainty import Uncertainty
from ...model.plan.evaluator import Activities
from ..rules import Action, Overflow, Rule, StopRule, past_thresholds
from .policy import Policy


def _rule(pickups: Uncertainty) -> Rule:
    margins = pickups.margins()

    def stop_rules(route: Activities, rooms: Floats) -> list[StopRule]:
        # A threshold may be negative, and then even a vehicle with no pickups aboard gives up.
        return past_thresholds(route, rooms - margins[route.stops], Action.GIVE_UP)

    return stop_rules


REOPTIMISE = Policy(
    name="reoptimise",
    rule=_rule,
    on_overflow=Overflow.GIVE_UP,
    recursions=None,
    summary="give up when nearly full; a second round serves the rest",
    instruction="leave that stop as it is, drive to {next_call}, and tell the office",
    margins=Uncertainty.margins,
)
