"""Where and how a vehicle begins the rest of its day."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Start:
    """The place, time and load from which one vehicle goes on. Places are numbers in the rest of the day's instance.

    A vehicle that `is_out` left `place` at `time`, and drives on to `towards` before it can turn anywhere else. If it
    stands still, the two places are the same. Any other is empty at the depot `place`, and may leave from `time` on.
    Amounts have an entry for the main load, and then one for each further dimension.
    """

    route: int  # its number in the plan
    place: int
    time: float
    towards: int
    arrival: float  # there; if that has passed, a service there may already have begun
    free_at: float  # when it can leave there with nothing done
    now: float  # the time of the replan
    is_out: bool
    must_drive: bool  # It needs a route even if it serves nobody, since it is not where its day is to end.
    pickups: tuple[float, ...]
    goods: tuple[float, ...]  # with those of stops that are cancelled
    carries: tuple[int, ...] = ()  # the waiting customers whose goods it has
    delivered: float = 0.0  # today, which counts against the limit on the day's load
    collected: float = 0.0
    keeps_pickups: bool = False  # It may take its pickups home, as no unloading site is open for it.
