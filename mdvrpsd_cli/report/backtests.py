"""A backtest as tables, sentences and a plot."""

from pathlib import Path
from typing import TYPE_CHECKING

from .tables import Table
from .wording import one_line

if TYPE_CHECKING:
    from ..recourse.backtest import Backtest

MOST_ROUTES = 30
MOSTLY_DRAWN = 0.25


def backtest_tables(backtests: list["Backtest"], detailed: "Backtest") -> list[Table]:
    days = len(detailed.days)
    rows = [
        {
            "recourse": found.recourse,
            "promised cost": found.promised.expected_cost,
            "real mean cost": found.mean_cost,
            "promised 95th percentile": found.promised.percentile_95,
            "% of days beyond it: promised": 100 * found.promised_share_beyond,
            "real": 100 * found.days_beyond_95th / days,
            "verdict": "agree" if found.agrees else "disagree",
        }
        for found in backtests
    ]
    chances, failures = detailed.promised.route_failure_chances, detailed.route_failures
    worst = sorted(range(len(chances)), key=lambda at: -abs(failures[at] / days - chances[at]))[:MOST_ROUTES]
    routes = [
        {
            "route": detailed.promised.route_numbers[at],
            "% of days: promised": 100 * chances[at],
            "real": 100 * failures[at] / days,
            "days": failures[at],
        }
        for at in sorted(worst)
    ]
    caption = f"How often a route fails or unloads on the way, under {detailed.recourse}"
    caption += f": the {MOST_ROUTES} furthest from their promise" * (len(chances) > MOST_ROUTES)
    return [
        Table("backtest", f"The promise beside {days:,} real days", rows),
        Table("backtest-routes", caption, routes),
    ]


def backtest_verdict(found: "Backtest") -> list[str]:
    days, lines = len(found.days), ["The promise and the real days agree: no difference is more than chance explains."]
    if not found.agrees:
        lines = ["The promise and the real days disagree by more than chance:"]
        lines += [f"  {reason}" for reason in found.disagreements[:10]]
    if found.fitted_days:
        which = "These are" if found.fitted_days == days else f"{found.fitted_days} of these {days} are among"
        lines.append(f"{which} the days that the plan was fitted on, which flatters it; test it on other days too.")
    if found.filled_share:
        lines.append(
            f"{100 * found.filled_share:.1f} % of the visits have no record, and were drawn from the model"
            + (", so this largely tests the model against itself." if found.filled_share > MOSTLY_DRAWN else ".")
        )
    return lines


def draw_backtest(path: Path, found: "Backtest") -> None:
    from .figures import saved_figure
    from .layout import PALETTE

    promised, days = found.promised, len(found.days)
    with saved_figure(path, 11, 4.4) as figure:
        costs, routes = figure.subplots(1, 2, width_ratios=(2, 1))
        costs.plot(found.costs, ".", color=PALETTE[0], label="a real day")
        costs.axhline(found.mean_cost, color=PALETTE[0], label="real mean")
        costs.axhline(promised.expected_cost, color=PALETTE[1], linestyle="--", label="promised mean")
        costs.axhline(promised.percentile_95, color=PALETTE[3], linestyle=":", label="promised 95th percentile")
        ticks = range(0, days, -(-days // 5))
        costs.set_xticks(ticks, [one_line(found.days[at])[:16] for at in ticks])
        costs.set(ylabel="the day's cost", title=f"{days:,} real days under {found.recourse}")
        figure.legend(loc="outside lower left", ncols=4, frameon=False)
        pairs = [
            (100 * chance, 100 * failed / days)
            for chance, failed in zip(promised.route_failure_chances, found.route_failures, strict=True)
        ]
        routes.scatter([pair[0] for pair in pairs], [pair[1] for pair in pairs], color=PALETTE[0])
        for number, pair in zip(promised.route_numbers, pairs if len(pairs) <= MOST_ROUTES else [], strict=False):
            routes.annotate(str(number), pair, (4, 3), textcoords="offset points", fontsize=8)
        routes.axline((0, 0), slope=1, color=PALETTE[1], linestyle="--")
        routes.set(xlabel="promised, % of days", ylabel="real, % of days", title="Each route's failures")
