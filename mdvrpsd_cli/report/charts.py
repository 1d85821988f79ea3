"""The geometry of the HTML report's SVG charts. The template draws it, so that all text goes through its escaping."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..model.job.distances import Floats
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.pickups.uncertainty import Uncertainty
from ..model.plan.evaluator import Activities
from .layout import Drawing, Street

# The map's own units. `map.html` has the width and the streets' scale too.
MAP_WIDTH = 1000
MAP_MOST_HEIGHT = 860
MAP_MARGIN = 45
HEIGHT_OF_ONE_POINT = 200  # of a map whose places all coincide
STREET_SCALE = 20

PIXELS_AN_X_TICK = 90
PIXELS_A_Y_TICK = 50
LOAD_BAND = (0.05, 0.95)
HISTOGRAM_BARS = 40
HISTOGRAM_QUANTILE = 0.999  # dearer days go into the last bar


@dataclass(frozen=True)
class Frame:
    """A chart's size in pixels, and the ranges of values that its two axes show."""

    width: int
    height: int
    x_range: tuple[float, float]
    y_range: tuple[float, float]

    # These margins hold the ticks and labels.
    left = 52
    right = 16
    top = 16
    bottom = 34

    def x(self, value: ArrayLike) -> Any:
        """Return how far across these values lie, in pixels."""
        return np.interp(np.asarray(value, float), self.x_range, (self.left, self.width - self.right)).round(1)

    def y(self, value: ArrayLike) -> Any:
        """Return how far down these values lie, in pixels."""
        return np.interp(np.asarray(value, float), self.y_range, (self.height - self.bottom, self.top)).round(1)

    def points(self, xs: ArrayLike, ys: ArrayLike) -> str:
        """Return the `points` attribute of a line through these values."""
        return points_text(np.column_stack([self.x(xs), self.y(ys)]))

    @property
    def x_ticks(self) -> list[float]:
        return round_ticks(*self.x_range, self.width // PIXELS_AN_X_TICK)

    @property
    def y_ticks(self) -> list[float]:
        return round_ticks(*self.y_range, self.height // PIXELS_A_Y_TICK)


class LineChart(NamedTuple):
    """A line, and perhaps a band around it, each as an SVG `points` attribute."""

    frame: Frame
    line: str
    band: str | None = None


class Bar(NamedTuple):
    """A histogram's bar, with the percentage of the days whose cost lies between its edges."""

    left: float
    right: float
    share: float


class Histogram(NamedTuple):
    """A histogram without its empty bars."""

    frame: Frame
    bars: list[Bar]


def points_text(points: Floats) -> str:
    """Write points as an SVG `points` attribute."""
    return " ".join(f"{x:g},{y:g}" for x, y in points)


def round_ticks(low: float, high: float, wanted: int) -> list[float]:
    """Return about so many ticks within the range, a step apart that is 1, 2 or 5 times a power of ten."""
    rough_step = (high - low) / max(wanted, 2)
    power = 10 ** math.floor(math.log10(rough_step))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= 0.8 * rough_step)
    return [multiple * step for multiple in range(math.ceil(low / step), math.floor(high / step) + 1)]


def fitted_map(drawn: Drawing) -> tuple[Drawing, float]:
    """Return the drawing in the map's own units, with north up, and the map's height."""
    shown = drawn.all_points
    low = shown.min(axis=0)
    high = shown.max(axis=0)
    least_span = 1e-12
    x_span, y_span = np.maximum(high - low, least_span)
    scale = min((MAP_WIDTH - 2 * MAP_MARGIN) / x_span, (MAP_MOST_HEIGHT - 2 * MAP_MARGIN) / y_span)
    height = y_span * scale + 2 * MAP_MARGIN if max(x_span, y_span) > least_span else HEIGHT_OF_ONE_POINT

    centre = (low + high) / 2
    map_centre = np.array([MAP_WIDTH / 2, height / 2])

    def fitted(points: Floats) -> Floats:
        return ((points - centre) * (scale, -scale) + map_centre).round(2)

    legs = [[fitted(leg) for leg in route_legs] for route_legs in drawn.legs]
    streets = [Street(street.is_main, fitted(street.line)) for street in drawn.streets]
    return Drawing(fitted(drawn.points), legs, streets), round(height)


def street_path(drawn: Drawing, main: bool) -> str:
    """Return the main or the minor streets as one SVG path. Whole numbers and relative steps keep the page small."""
    commands = []
    for street in drawn.streets:
        if street.is_main == main:
            points = (STREET_SCALE * street.line).round().astype(int)
            x, y, *steps = np.diff(points, axis=0, prepend=0).ravel().tolist()
            commands.append(f"M{x} {y}l{' '.join(map(str, steps))}")
    return "".join(commands)


def load_chart(instance: Instance, model: Model, route: Activities) -> LineChart:
    """Chart the mean load on each leg of a route as steps, within a band if the pickups are random."""
    low = high = route.load
    if model.random:
        pickups = Uncertainty(instance, model)
        low = _load_quantile(pickups, route, LOAD_BAND[0])
        high = _load_quantile(pickups, route, LOAD_BAND[1])

    leg_count = len(route.path) - 1
    frame = Frame(270, 165, (0, leg_count), (0, 1.08 * max(route.vehicle.capacity, high.max())))
    xs = np.repeat(np.arange(leg_count + 1), 2)[1:-1]  # both ends of each leg

    def steps(loads: Floats) -> Floats:
        return np.repeat(loads[:-1], 2)

    line = frame.points(xs, steps(route.load))
    if not model.random:
        return LineChart(frame, line)
    band = frame.points(np.concatenate([xs, xs[::-1]]), np.concatenate([steps(high), steps(low)[::-1]]))
    return LineChart(frame, line, band)


def _load_quantile(pickups: Uncertainty, route: Activities, level: float) -> Floats:
    """Return this quantile of the load on leaving each customer, and the mean load on leaving anywhere else."""
    loads = route.load.copy()
    known = route.to_deliver[route.visits] + route.known_pickups
    loads[route.visits] = known + pickups.quantile(level, pickups.so_far(*route.stretches))
    return loads


def cost_histogram(costs: Floats, planned: float) -> Histogram:
    """Chart the costs of the simulated days, over a range that takes in the planned cost."""
    low = min(costs.min(), planned)
    high = max(float(np.quantile(costs, HISTOGRAM_QUANTILE)), planned)
    # Costs that differ only by rounding leave no room for bars of their own.
    padding = 1.0 if np.isclose(low, high, rtol=1e-9) else 0.03 * (high - low)
    counts, edges = np.histogram(np.minimum(costs, high), HISTOGRAM_BARS, (low - padding, high + padding))
    shares = 100 * counts / len(costs)

    frame = Frame(620, 260, (edges[0], edges[-1]), (0, 1.25 * shares.max()))
    bars = map(Bar, edges[:-1], edges[1:], shares)
    return Histogram(frame, [bar for bar in bars if bar.share > 0])


def convergence_chart(convergence: tuple[tuple[float, int, float], ...], seconds: float) -> LineChart:
    """Chart the best cost against time as steps, given the time, the iteration and the cost of each improvement."""
    times, _, costs = np.array(convergence).T
    # The first plans are so poor that they would flatten the rest.
    ceiling = min(costs[0], 1.1 * costs[-1])
    padding = 0.08 * (ceiling - costs[-1]) or 1.0
    frame = Frame(620, 220, (0, max(seconds, 1e-3)), (costs[-1] - padding, ceiling + padding))
    step_times = np.append(np.repeat(times, 2)[1:], seconds)
    return LineChart(frame, frame.points(step_times, np.repeat(costs, 2)))
