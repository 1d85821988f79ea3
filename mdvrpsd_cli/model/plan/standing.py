"""What a plan for the rest of a day records of each vehicle. `rest_of_day.py` makes a job from it."""

from dataclasses import dataclass, field

from ..job.instance import Instance

# These attributes of a vehicle's type may be less, or later, for what it has done so far.
LIMITS = (
    "earliest",
    "latest",
    "break_time",
    "break_earliest",
    "fixed_cost",
    "max_distance",
    "max_stops",
    "max_trips",
    "max_daily_load",
    "max_overtime",
)


@dataclass(frozen=True)
class Vehicle:
    """Where a vehicle stands at the time of a replan, and what it has aboard.

    It is of `origin`'s fleet, and is to end at `depot`. It is in one of three states, and may be `broken` in any:

    - Out: `stop` is the last place that it left, and it is driving `towards` another, or stands still.
    - Still at the depot `waits_at`, from which it has to get to `depot`.
    - At `depot`, with neither of those, either before its first route or after its last.

    Amounts have an entry for the main load, and then one for each further dimension.
    """

    route: int
    type: str | None
    origin: str
    depot: str
    limits: dict[str, int | float] = field(default_factory=dict)  # those that differ from its type's
    stop: str | None = None
    aboard: tuple[float, ...] = ()  # the pickups
    carries: tuple[str, ...] = ()  # the waiting stops whose goods are aboard
    brings_back: tuple[str, ...] = ()  # those of them that stay aboard until it is at a depot
    hands_over: float | None = None  # from when on other vehicles may take those
    broken: bool = False
    overdue: bool = False  # It cannot be back before its depot closes, which must then wait.
    left_at: float | None = None  # when it left `stop`, or was `located`; by default the time of the replan
    towards: str | None = None  # the place that it is driving to, unless it stands still
    arrival: float | None = None  # there; by default as soon as it can be
    located: tuple[float, ...] = ()  # the coordinates at which it was seen after it left `stop`
    returns: dict[str, tuple[float, ...]] = field(default_factory=dict)  # the goods aboard that nobody waits for, by id
    leaves_goods_at: str | None = None  # the depot at which it `hands_over`
    planned: tuple[str, ...] = ()  # the stops that the earlier plan had left for it
    waits_at: str | None = None
    delivered: float = 0.0  # so far today, in the main load
    collected: float = 0.0
    served: tuple[str, ...] = ()  # all today; the first vehicle also has those that no known one served
    back_by: float | None = None  # until when its depot waits, if it is `overdue`
    planned_end: str | None = None  # the depot at which the earlier plan had it end
    keeps_pickups: bool = False  # It takes its pickups home, as no unloading site is open for it.

    @property
    def name(self) -> str:
        """Return the name of the type that the rest of the day has for this one vehicle."""
        return f"{self.type or 'vehicle'} of route {self.route}"

    @property
    def position(self) -> str | None:
        """Return the id of the place from which it goes on, or None if it is at a depot."""
        if self.located:
            return f"position {' '.join(f'{coordinate:.10g}' for coordinate in self.located)}"
        return self.stop

    @property
    def has_worked(self) -> bool:
        """Tell whether it has left a depot today, and so has had its fixed cost paid."""
        return "fixed_cost" in self.limits

    @property
    def is_under_way(self) -> bool:
        """Tell whether it is out, and can still drive."""
        return self.stop is not None and not self.broken


def goods_of(instance: Instance, customer: int) -> tuple[float, ...]:
    """Return what is to be delivered to a customer, in each load."""
    further = (float(dimension.delivery[customer]) for dimension in instance.dimensions)
    return (float(instance.delivery[customer]), *further)


def has_goods(instance: Instance, customer: int) -> bool:
    """Tell whether anything is to be delivered to a customer."""
    return any(goods_of(instance, customer))
