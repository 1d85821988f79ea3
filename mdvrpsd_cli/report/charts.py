"""The geometry of the HTML report's SVG charts. The template draws it, so that all text goes through its escaping."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model.distances import Floats
from ..model.evaluator import Activities
from ..model.instance import Instance
from ..model.options import Model
from ..model.uncertainty import Uncertainty
from .layout import arrow_legs

MAP_WIDTH, MAP_MOST_HEIGHT, MAP_MARGIN = 1000, 860, 45
BAND = (0.05, 0.95)
BARS = 40


@dataclass(frozen=True)
class Frame:
    """A chart's scales."""

    width: int
    height: int
    across: tuple[float, float]
    up: tuple[float, float]
    left = 52
    right = 16
    top = 16
    bottom = 34

    def x(self, value: ArrayLike) -> Any:
        return np.interp(np.asarray(value, float), self.across, (self.left, self.width - self.right)).round(1)

    def y(self, value: ArrayLike) -> Any:
        return np.interp(np.asarray(value, float), self.up, (self.height - self.bottom, self.top)).round(1)

    def points(self, xs: ArrayLike, ys: ArrayLike) -> str:
        return points_text(np.column_stack([self.x(xs), self.y(ys)]))

    @property
    def x_ticks(self) -> list[float]:
        return _ticks(*self.across, self.width // 90)

    @property
    def y_ticks(self) -> list[float]:
        return _ticks(*self.up, self.height // 50)


def points_text(points: Floats) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points)


def fitted_map(points: Floats) -> tuple[Floats, float]:
    """The places in the map's own units, and its height."""
    span = np.maximum(np.ptp(points, axis=0), 1e-12)
    scale = min((MAP_WIDTH - 2 * MAP_MARGIN) / span[0], (MAP_MOST_HEIGHT - 2 * MAP_MARGIN) / span[1])
    height = span[1] * scale + 2 * MAP_MARGIN if span.max() > 1e-12 else 200
    centred = (points - (points.min(axis=0) + points.max(axis=0)) / 2) * (scale, -scale)
    return (centred + np.array([MAP_WIDTH / 2, height / 2])).round(1), round(height)


def arrows(line: Floats, most: int) -> list[tuple[float, ...]]:
    """Each arrow's position and angle."""
    legs = [(line[leg], line[leg + 1]) for leg in arrow_legs(line, most)]
    return [(*((a + b) / 2).round(1), round(math.degrees(math.atan2(b[1] - a[1], b[0] - a[0])))) for a, b in legs]


def load_chart(instance: Instance, model: Model, trip: Activities) -> dict[str, Any]:
    """The load on leaving each stop, as steps."""
    stops = len(trip.path) - 1
    low = high = trip.load
    if model.random:
        pickups = Uncertainty(instance, model)
        sums, low, high = pickups.so_far(*trip.stretches), low.copy(), high.copy()
        for bound, level in zip((low, high), BAND, strict=True):
            bound[trip.visits] = trip.to_deliver[trip.visits] + pickups.quantile(level, sums)
    frame = Frame(270, 165, (0, stops), (0, 1.08 * max(trip.vehicle.capacity, high.max())))
    xs = np.repeat(np.arange(stops + 1), 2)[1:-1]
    lower, middle, upper = (np.repeat(values[:-1], 2) for values in (low, trip.load, high))
    band = frame.points(np.concatenate([xs, xs[::-1]]), np.concatenate([upper, lower[::-1]]))
    return {"frame": frame, "line": frame.points(xs, middle), "band": band if model.random else None}


def cost_histogram(costs: Floats, planned: float) -> dict[str, Any]:
    low, high = min(costs.min(), planned), max(float(np.quantile(costs, 0.999)), planned)
    pad = 0.03 * (high - low) or 1.0
    counts, edges = np.histogram(np.minimum(costs, high), BARS, (low - pad, high + pad))
    shares = 100 * counts / len(costs)
    frame = Frame(620, 260, (edges[0], edges[-1]), (0, 1.25 * shares.max()))
    return {"frame": frame, "bars": [bar for bar in zip(edges, edges[1:], shares, strict=False) if bar[2] > 0]}


def convergence_chart(convergence: tuple[tuple[float, int, float], ...], seconds: float) -> dict[str, Any]:
    times, _, costs = np.array(convergence).T
    # The first plans are so poor that they would flatten the rest.
    ceiling = min(costs[0], 1.1 * costs[-1])
    pad = 0.08 * (ceiling - costs[-1]) or 1.0
    frame = Frame(620, 220, (0, max(seconds, 1e-3)), (costs[-1] - pad, ceiling + pad))
    return {"frame": frame, "line": frame.points(np.append(np.repeat(times, 2)[1:], seconds), np.repeat(costs, 2))}


def _ticks(low: float, high: float, wanted: int) -> list[float]:
    rough = (high - low) / max(wanted, 2)
    power = 10 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= 0.8 * rough)
    return [turn * step for turn in range(math.ceil(low / step), math.floor(high / step) + 1)]
