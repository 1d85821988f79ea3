"""The paper's parameters (section 3)."""

from dataclasses import dataclass, fields, replace
from typing import Any

from ...model.errors import InputError, suggestion

# Up to this many customers: Pop_size, Stop_num, Min_gen. Only the first band and the ranges are the paper's.
SIZE_BANDS = ((30, (30, 20, 30)), (60, (100, 50, 100)), (None, (150, 50, 100)))
LEAST = {"pop_size": 2, "min_gen": 0, "nearest_neighbour_share": 0}
MOST = {"pop_size": 10_000, "nearest_neighbour_share": 1}


@dataclass(frozen=True)
class Parameters:
    pop_size: int
    stop_num: int
    min_gen: int
    max_gen: int = 800
    max_sn: int = 1000
    initial_sn: int = 1
    nearest_neighbour_share: float = 0.5
    keep_better_parent: bool = True
    adaptive_search: bool = True
    adaptive_acceptance: bool = True
    literal: bool = False  # the paper's text, without our three departures from it


def parameters_for(customers: int, overrides: dict[str, Any]) -> Parameters:
    defaults = Parameters(*next(values for most, values in SIZE_BANDS if most is None or customers <= most))
    kinds = {field.name: field.type for field in fields(Parameters)}
    for name, value in overrides.items():
        if name not in kinds:
            raise InputError(f"unknown AMAVNS parameter '{name}'; {suggestion(name, kinds)}")
        least, most = LEAST.get(name, 1), MOST.get(name, 10**9)
        if kinds[name] is not bool and not (
            isinstance(value, int if kinds[name] is int else int | float) and least <= value <= most
        ):
            raise InputError(f"AMAVNS's {name} is {value}; give a number from {least} to {most:,}")
    if overrides.get("literal") and overrides.get("keep_better_parent"):
        raise InputError("the literal algorithm never lets a parent displace its child; drop keep_better_parent")
    return replace(defaults, **{"keep_better_parent": not overrides.get("literal")} | overrides)
