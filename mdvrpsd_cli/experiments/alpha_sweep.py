"""The α sweep: its values, its table and its recommendation."""

from decimal import Decimal, InvalidOperation

from ..model.errors import InputError
from ..model.options import parse_alpha
from ..report.tables import Table
from .results import Results
from .statistics import paired_difference
from .tabulation import groups

MOST_VALUES = 1000


def parse_alphas(text: str) -> list[float | str]:
    """`0.5,0.7,0.9`, or `first:last:step` with the last included."""
    values: list[float | str] = []
    for part in text.split(","):
        if ":" not in part:
            values.append(parse_alpha(part))
            continue
        try:
            first, last, step = map(Decimal, part.split(":"))
            count = int((last - first) // step) + 1 if step > 0 and last >= first else 0
        except (ValueError, OverflowError, InvalidOperation):
            count = 0
        if not 1 <= count <= MOST_VALUES:
            raise InputError(
                f"'{part}' is no range of 1 to {MOST_VALUES:,} values; write first:last:step, as 0.1:0.9:0.1"
            )
        values += [parse_alpha(float(first + turn * step)) for turn in range(count)]
    return list(dict.fromkeys(values))


def sweep_table(results: Results) -> Table:
    table = []
    for row, runs in groups(results.frame, ["return_rule", "alpha"]):
        done = runs[runs["status"] == "done"]
        if len(done):
            row |= {
                "planned": done["cost" if "cost" in done else "distance"].mean(),
                "best total": done["expected"].min(),
                "mean total": done["expected"].mean(),
            }
            row |= {"failure %": 100 * done["failure_chance"].mean(), "vehicles": done["vehicles"].mean()}
            row |= {"skipped": done["skipped"].mean()} if "skipped" in done else {}
            row |= {"time s": done["seconds"].mean()}
        if len(done) < len(runs):
            what = "failed" if (runs["status"] == "failed").any() else "no feasible plan"
            row["note"] = f"{what} in {len(runs) - len(done)} of {len(runs)} runs" if len(done) else what
        table.append(row)
    return Table("sweep", "Cost by α", table)


def recommendations(results: Results) -> dict[str, tuple[float | str, str]]:
    """By return rule: the cheapest α of those with a plan in every run, and a sentence on it.

    There is none if any run failed, since it might have changed the answer.
    """
    advice: dict[str, tuple[float | str, str]] = {}
    frame = results.frame
    if not frame["status"].isin(["done", "infeasible"]).all():
        return advice
    whole = (frame["status"] == "done").groupby([frame["return_rule"], frame["alpha"]]).transform("all")
    for rule, runs in frame[whole].groupby("return_rule", sort=False):
        levels = dict(iter(runs.groupby("alpha", sort=False)))
        means = runs.groupby("alpha", sort=False)["expected"].mean()
        best = means.idxmin()
        differences = {
            alpha: paired_difference(rows, levels[best], "expected") for alpha, rows in levels.items() if alpha != best
        }
        close = [alpha for alpha, difference in differences.items() if difference is None or not difference.is_clear]
        verdict = f"the difference to α = {', '.join(close)} is within the noise" if close else "clearly the cheapest"
        ending = f"; {verdict}." if differences else "."
        sentence = f"Recommended under {rule}: α = {best}, with a mean total of {means[best]:.2f}{ending}"
        advice[rule] = parse_alpha(best), sentence
    return advice
