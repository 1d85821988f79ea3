"""A plan's map on Matplotlib's axes: streets, routes with their arrows, and places."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from ..model.job.distances import CREDIT, Floats
from ..model.job.instance import Instance
from ..model.plan.plan import Plan
from .layout import Drawing, arrows, drawing, route_colours, strokes
from .wording import one_line

MOST_LABELS = 120
MOST_LEGEND_ROWS = 20
MOST_FOR_FULL_LINES = 2000  # customers; more get hairlines

STREET_COLOUR = "#d9dde2"
DEPOT_COLOUR = "#1b222b"
SITE_COLOUR = "#8a5a2b"


def is_small(instance: Instance) -> bool:
    """Tell whether there are few enough customers to label each."""
    return instance.customer_count <= MOST_LABELS


def draw_map(axes: Axes, instance: Instance, plan: Plan, points: Floats, title: str, with_legend: bool) -> None:
    """Draw the plan, with its places at these `positions`."""
    axes.set_title(one_line(title), fontsize=11, loc="left")
    drawn = drawing(instance, plan, points)
    colours = route_colours(instance, plan, points)
    if instance.distances.roads:
        _draw_streets(axes, drawn)
    _draw_routes(axes, instance, drawn, colours)
    _draw_stops(axes, instance, plan, points, colours)
    if with_legend and 0 < len(plan.routes) <= MOST_LEGEND_ROWS:
        _draw_legend(axes, instance, plan, colours)
    _draw_places(axes, instance, plan, points)

    axes.set(aspect="equal", adjustable="datalim", xticks=[], yticks=[])
    axes.margins(0.04)
    axes.spines[:].set_color("#ccc")


def _line_width(instance: Instance) -> float:
    if is_small(instance):
        return 1.5
    return 1.0 if instance.customer_count <= MOST_FOR_FULL_LINES else 0.5


def _draw_streets(axes: Axes, drawn: Drawing) -> None:
    lines = [street.line for street in drawn.streets]
    widths = [2.4 if street.is_main else 1.0 for street in drawn.streets]
    axes.add_collection(LineCollection(lines, colors=STREET_COLOUR, linewidths=widths), autolim=False)
    axes.text(0.995, 0.005, CREDIT, transform=axes.transAxes, ha="right", va="bottom", fontsize=7)


def _draw_routes(axes: Axes, instance: Instance, drawn: Drawing, colours: list[str]) -> None:
    width = _line_width(instance)
    depot_leg_opacity = 1.0 if is_small(instance) else 0.4  # in a large plan these legs would hide the rest
    routes = [strokes(route_legs) for route_legs in drawn.legs]

    def draw(lines: list[Floats], opacity: float, style: str) -> None:
        axes.add_collection(LineCollection(lines, colors=colours, linewidths=width, alpha=opacity, linestyles=style))

    draw([route.among_stops for route in routes], 1.0, "-")
    draw([route.way_out for route in routes], depot_leg_opacity, "-")
    draw([route.way_back for route in routes], depot_leg_opacity, "--")
    _draw_arrows(axes, drawn, colours, most=4 if is_small(instance) else 3, inches=0.085 * width)


def _draw_arrows(axes: Axes, drawn: Drawing, colours: list[str], most: int, inches: float) -> None:
    """Draw at most so many arrows of this length on each route."""
    middles = []
    directions = []
    arrow_colours = []
    for route_legs, colour in zip(drawn.legs, colours, strict=True):
        for arrow in arrows(route_legs, most):
            middles.append(arrow.middle)
            directions.append(arrow.direction)
            arrow_colours.append(colour)
    if not middles:
        return

    axes.quiver(
        *np.transpose(middles),
        *np.transpose(directions),
        color=arrow_colours,
        angles="xy",
        pivot="middle",
        units="inches",
        scale_units="inches",
        scale=1 / inches,
        width=inches / 6,
        headwidth=4.5,
        headlength=6,
        headaxislength=5,
    )


def _draw_stops(axes: Axes, instance: Instance, plan: Plan, points: Floats, colours: list[str]) -> None:
    """Draw a dot in its route's colour at each place between a route's two ends."""
    stops = [route.path(instance)[1:-1] for route in plan.routes]
    dot_colours = [colour for route_stops, colour in zip(stops, colours, strict=True) for _ in route_stops]
    if dot_colours:
        xs, ys = points[np.concatenate(stops)].T
        axes.scatter(xs, ys, s=9 * _line_width(instance) ** 2, c=dot_colours, linewidths=0, zorder=4.5)


def _draw_legend(axes: Axes, instance: Instance, plan: Plan, colours: list[str]) -> None:
    # The routes are drawn as collections, so an empty line stands for each in the legend.
    handles = [axes.plot([], [], color=colour)[0] for colour in colours]
    labels = [
        one_line(f"{number}: {instance.ids[route.path(instance)[0]]} → {route.end}") for number, route in plan.numbered
    ]
    axes.legend(handles, labels, title="Routes", loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=9)


def _draw_places(axes: Axes, instance: Instance, plan: Plan, points: Floats) -> None:
    """Mark the depots and the unloading sites, and label them and a small plan's customers."""
    label = partial(axes.annotate, textcoords="offset points")
    xs, ys = points[instance.depots].T
    axes.scatter(xs, ys, s=70, marker="s", c=DEPOT_COLOUR, edgecolors="white", zorder=5)
    if instance.sites:
        for site in instance.unloading_places:
            x, y = points[site]
            axes.scatter(x, y, s=55, marker="D", c=SITE_COLOUR, edgecolors="white", zorder=5)
            label(one_line(instance.ids[site]), points[site], (6, 6), fontsize=8, weight="bold")
    if is_small(instance):
        for customer in instance.customers:
            label(one_line(instance.ids[customer]), points[customer], (3, 3), fontsize=7, color="#444")

    backing = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.8}
    for depot, (sent, received) in list(plan.depot_traffic(instance).items())[:MOST_LABELS]:
        text = one_line(depot if sent == received else f"{depot}: {sent} out, {received} in")
        point = points[instance.index[depot]]
        label(text, point, (0, -15), ha="center", fontsize=8, weight="bold", bbox=backing, zorder=4)
