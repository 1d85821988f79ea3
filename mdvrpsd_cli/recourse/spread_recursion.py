"""The recursion for pickups with their own spread, in which a state is a point on an even grid of loads.

A day's factor scales all pickups of that day, and given the factor they are independent. So the recursion runs for
several factors at once, a row for each, and their weighted mean is the result.
"""

from typing import NamedTuple

import numpy as np

from ..model.job.distances import Floats
from ..model.pickups import spreads
from .recursion import Recourse, Recursion, Stretch, expectation
from .rules import Action, StopRule, action_at

FEWEST_STEPS = 256
MOST_STEPS = 8192
GRID_VARIANCE = 0.005  # the share that the grid may add to the variance of a route's pickups
LEAST_ROOM = 1e-6  # in steps; it keeps a stop without room from dividing by zero
NEGLIGIBLE = 1e-9  # a stretch no likelier to fail has no recourse
TAIL = 1e-7  # the chance past which a pickup's distribution is cut
MOST_LOADS = 8  # at the latest, it is cut at this many vehicle loads past its mean
SHORTFALL_KNOTS = 600

# The day's factors lie at evenly spaced normal scores.
LOWEST_SCORE = -4.0
HIGHEST_SCORE = 4.6
FINEST_SPACING = 0.08
COARSEST_SPACING = 1.0
LEAST_FACTOR = 1e-9


class DayFactors(NamedTuple):
    """Some values that the day's factor may take, in rising order, with weights that sum to 1."""

    values: Floats
    weights: Floats


class Grid(NamedTuple):
    """A stretch with its amounts measured in steps of the grid. The last three have an entry for each stop."""

    step: float
    aboard: float  # at its beginning, which no day's factor scales
    loads: Floats  # 0, 1, 2, …: one for each state
    factors: DayFactors
    rooms: Floats
    means: Floats
    variances: Floats


class GridChoice(NamedTuple):
    """What a policy may weigh before a stop. The last two are expected costs to the end, with a row for each factor."""

    grid: Grid
    position: int
    round_trip_cost: float
    going_on: Floats  # with a column for each state
    unloading_first: Floats  # with one column


class SpreadRecursion(Recursion):
    """The recursion over a grid approximates. Its grid is finer the less the pickups vary."""

    def unloading_shares(self, choice: GridChoice) -> tuple[Floats, StopRule]:
        """Return the share of each state's loads at which the driver unloads first, and the same as a rule.

        A policy that ever unloads first overrides this.
        """
        return np.zeros(len(choice.grid.loads)), ()

    def _evaluate(self, stretch: Stretch) -> Recourse:
        stop_rules: list[StopRule] = [()] * len(stretch.stops)
        free_rooms = stretch.rooms - stretch.aboard
        chances_to_fit = self._pickups.chance_within(np.maximum(free_rooms, 0), self._pickups.so_far(stretch.stops))
        if free_rooms.min() >= 0 and chances_to_fit.min() > 1 - NEGLIGIBLE:
            return Recourse(0.0, stop_rules)

        grid = self._grid(stretch)
        steps = len(grid.loads) - 1
        cost_ahead = np.zeros((len(grid.factors.values), len(grid.loads)))
        for position in reversed(range(len(stretch.stops))):
            round_trip_cost = stretch.round_trip_costs[position]
            masses = _masses(grid.means[position], grid.variances[position], grid.factors.values, steps)
            cost_by_total = _cost_by_total(cost_ahead, grid.rooms[position], round_trip_cost, steps + masses.shape[1])
            cost_ahead = expectation(cost_by_total, masses)

            has_pickups = grid.aboard > 0 or grid.means[:position].any()
            if has_pickups and (position > 0 or stretch.may_unload_first):
                unloading_first = cost_ahead[:, :1] + stretch.unloading_costs[position]
                choice = GridChoice(grid, position, round_trip_cost, cost_ahead, unloading_first)
                shares, stop_rules[position] = self.unloading_shares(choice)
                if position == 0:  # The load is known, so the driver does not unload in part.
                    shares = np.array(action_at(stop_rules[0], stretch.aboard) is Action.UNLOAD_FIRST, float)
                cost_ahead += shares * (unloading_first - cost_ahead)
        cost_by_load = grid.factors.weights @ cost_ahead
        return Recourse(float(np.interp(grid.aboard, grid.loads, cost_by_load)), stop_rules)

    def _grid(self, stretch: Stretch) -> Grid:
        """Lay a grid from no load to the most that the vehicle can have aboard."""
        day_effect = self._model.day_effect
        means = self._instance.pickup[stretch.stops]
        variances = self._pickups.deviation[stretch.stops] ** 2
        factors = _day_factors(day_effect, np.sqrt(variances.sum()) / (means.sum() or 1.0))

        # Sharing a pickup between two states adds a sixth of a step squared to its variance.
        total_variance = variances.sum() + (day_effect * means.sum()) ** 2
        widest_step = np.sqrt(6 * GRID_VARIANCE * total_variance / len(stretch.stops))
        greatest_load = max(stretch.rooms.max(), stretch.aboard)
        steps = int(np.clip(greatest_load / max(widest_step, 1e-300), FEWEST_STEPS, MOST_STEPS))
        step = greatest_load / steps
        rooms = np.maximum(stretch.rooms / step, LEAST_ROOM)
        loads = np.arange(steps + 1.0)
        return Grid(step, stretch.aboard / step, loads, factors, rooms, means / step, variances / step**2)


def _day_factors(day_effect: float, own_variation: float) -> DayFactors:
    """Choose the factors to run the recursion for. The steadier the customers, the closer together they must lie."""
    from scipy.special import ndtr

    if day_effect == 0:
        return DayFactors(np.ones(1), np.ones(1))
    spacing = np.clip(own_variation / day_effect, FINEST_SPACING, COARSEST_SPACING)
    scores = np.arange(LOWEST_SCORE, HIGHEST_SCORE, spacing)
    values = np.maximum(spreads.quantile(ndtr(scores), 1.0, day_effect**2), LEAST_FACTOR)
    densities = np.exp(-(scores**2) / 2)
    return DayFactors(values, densities / densities.sum())


def _masses(mean: float, variance: float, factors: Floats, steps: int) -> Floats:
    """Return a pickup's chances of adding 0, 1, … steps, with a row for each factor.

    A value between two steps is shared by both, which keeps the mean. The chances are then the second differences of
    the pickup's expected shortfall below each step.
    """
    far_quantile = float(spreads.quantile(1 - TAIL, mean, variance))
    greatest = min(far_quantile * factors[-1], mean + MOST_LOADS * steps)
    edges = np.arange(-1, int(greatest) + 3.0)
    if len(factors) == 1:
        shortfall = spreads.shortfall(edges, mean, variance)[None]
    else:  # one curve serves every factor, by a change of scale
        knots = np.linspace(0, np.sqrt(greatest / factors[-1]), SHORTFALL_KNOTS) ** 2
        knots = np.union1d(knots, [mean])
        scaled_edges = edges / factors[:, None]
        shortfall = np.interp(scaled_edges, knots, spreads.shortfall(knots, mean, variance))
        shortfall += np.maximum(scaled_edges - knots[-1], 0)
        shortfall *= factors[:, None]

    masses = np.diff(shortfall, 2)
    masses[:, -1] += 1 - masses.sum(axis=1)  # the tail that was cut
    return masses


def _cost_by_total(cost_ahead: Floats, room: float, round_trip_cost: float, size: int) -> Floats:
    """Return the cost to come for each total of 0, 1, … steps after a pickup, with the round trips that it forces.

    A total stands for the loads within half a step of it, so one that straddles a full vehicle fails in part.
    """
    totals = np.arange(size)
    round_trips = np.maximum(totals - 0.5, 0) // room
    share_over = np.clip(totals + 0.5 - (round_trips + 1) * room, 0, 1) * (totals > 0)
    left_aboard = np.minimum(np.rint(totals - round_trips * room).astype(np.intp), cost_ahead.shape[1] - 1)
    cost_after = cost_ahead[:, left_aboard]
    cost_of_another_trip = round_trip_cost + cost_ahead[:, :1] - cost_after
    return round_trips * round_trip_cost + cost_after + share_over * cost_of_another_trip
