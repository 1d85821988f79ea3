"""Expected recourse cost by backward recursion over the pickups aboard: `detour`, `preventive` and `optimal`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model import pickups
from ..model.closed_legs import with_ways_round
from ..model.costs import plan_costs
from ..model.distances import Floats, Integers
from ..model.errors import InfeasibleError
from ..model.fleet import VehicleType
from ..model.instance import Instance
from ..model.plan import Plan, Route
from .depot_calls import depot_calls

TAIL = 1e-13
MOST_STATES = 2**16  # past this a state stands for several units
DIRECT_CONVOLUTION_STEPS = 400_000

Span = tuple[float, float]


@dataclass(frozen=True)
class StopRule:
    """Before driving to `customer`, unload at `depot` if what is aboard lies in a span (above, up to]."""

    customer: str
    depot: str
    spans: tuple[Span, ...]

    def __str__(self) -> str:
        def words(above: float, up_to: float) -> str:
            if up_to == np.inf:
                return "with any load" if above < 0 else f"with more than {above:.0f} aboard"
            return f"with {above + 1:.0f} to {up_to:.0f} aboard"

        if not self.spans:
            return "drive straight on"
        return f"{', or '.join(words(*span) for span in self.spans)}, unload at depot {self.depot} first"


@dataclass(frozen=True)
class RouteRecourse:
    """`rules` has one for each stop; `detour` never unloads first."""

    expected_extra: float
    rules: tuple[StopRule, ...]


class Recursion:
    """Evaluates routes of one instance, remembering the pickups' distributions and the routes it has seen."""

    def __init__(self, instance: Instance, dispersion: float, policy: str) -> None:
        self._instance, self._dispersion, self._policy = with_ways_round(instance), dispersion, policy
        self._low, self._high = (bound.astype(np.int64) for bound in pickups.support(instance.pickup, dispersion, TAIL))
        self._masses: dict[tuple[float, int], tuple[int, Floats]] = {}
        self._known: dict[tuple[tuple[str, ...], str | None], RouteRecourse] = {}

    def expected_cost(self, routes: Sequence[Route]) -> float:
        planned = plan_costs(self._instance, Plan(tuple(routes))).total
        return planned + sum(self.of(route).expected_extra for route in routes)

    def of(self, route: Route) -> RouteRecourse:
        vehicle = route.vehicle_type(self._instance)
        if (key := (route.customers, vehicle.name)) not in self._known:
            self._known[key] = self._evaluate(route.stops(self._instance), vehicle)
        return self._known[key]

    def _evaluate(self, stops: Integers, vehicle: VehicleType) -> RouteRecourse:
        instance = self._instance
        if len(stops) == 0:
            return RouteRecourse(0.0, ())
        rooms = usable_rooms(instance, stops, instance.pickup, vehicle.capacity)
        unit = int(max(min(rooms[-1], self._high[stops].sum()), 1) + MOST_STATES - 1) // MOST_STATES
        # The most that can be aboard on leaving each stop, in states.
        most = np.minimum(np.maximum(rooms // unit, 1), np.cumsum(-(-self._high[stops] // unit))).astype(np.int64)
        calls = depot_calls(instance, np.roll(stops, 1), stops)
        trips, unloading = (vehicle.running_cost(*call[:2]) for call in (depot_calls(instance, stops, stops), calls))
        ahead, rules = np.zeros(most[-1] + 1), []
        for position in reversed(range(len(stops))):
            customer, arriving = stops[position], most[position - 1] if position else 0
            low, masses = self._distribution(customer, unit)
            totals = np.arange(low, low + arriving + len(masses))
            room = max(int(rooms[position]) // unit, 1)
            detours = np.maximum(totals - 1, 0) // room
            ahead = _expectation(detours * trips[position] + ahead[totals - detours * room], masses)
            unloads = np.zeros(len(ahead), bool)
            unloaded = ahead[0] + unloading[position]
            if position and self._policy == "optimal":
                unloads = unloaded < ahead - 1e-9 * trips[position]
            elif position and self._policy == "preventive":
                unloads[1:] = rooms[position] - unit * np.arange(1, len(ahead)) < instance.pickup[customer]
            ahead[unloads] = unloaded
            rules.append(StopRule(instance.ids[customer], instance.ids[calls.depot[position]], _spans(unloads, unit)))
        return RouteRecourse(float(ahead[0]), tuple(reversed(rules)))

    def _distribution(self, customer: int, unit: int) -> tuple[int, Floats]:
        """The least state and the probabilities from there on. A value between two states is shared by both."""
        key = float(self._instance.pickup[customer]), unit
        if key not in self._masses:
            low, high = int(self._low[customer]), int(self._high[customer])
            masses = pickups.masses(low, high, key[0], self._dispersion)
            if unit > 1:
                states, rest = np.divmod(np.arange(low, high + 1) - low // unit * unit, unit)
                size = -(-high // unit) - low // unit + 1
                shared = np.bincount(states, masses * (1 - rest / unit), size + 1)
                masses = np.asarray(shared + np.bincount(states + 1, masses * rest / unit, size + 1), float)[:size]
            self._masses[key] = low // unit, masses
        return self._masses[key]


def usable_rooms(instance: Instance, stops: Integers, pickup: Floats, capacity: float) -> Floats:
    """Whole rooms, refusing a route on which a detour would never end."""
    rooms = instance.rooms(stops, True, capacity)
    for stop in stops[(rooms < 1) & (pickup[stops] > 0)][:1]:
        raise InfeasibleError(f"customer {instance.ids[stop]} has a pickup, but the deliveries aboard leave no room")
    return rooms


def _expectation(values: Floats, masses: Floats) -> Floats:
    """Σₓ masses[x] · values[a + x] for each a."""
    if len(values) * len(masses) <= DIRECT_CONVOLUTION_STEPS:
        return np.correlate(values, masses, "valid")
    size = 1 << (len(values) - 1).bit_length()
    return np.fft.irfft(np.fft.rfft(values, size) * np.fft.rfft(masses[::-1], size), size)[
        len(masses) - 1 : len(values)
    ]


def _spans(unloads: np.ndarray, unit: int) -> tuple[Span, ...]:
    if not unloads.any():
        return ()
    edges = np.flatnonzero(np.diff(unloads, prepend=False, append=False)).reshape(-1, 2).tolist()
    return tuple(((first - 1.0) * unit, np.inf if end == len(unloads) else (end - 1.0) * unit) for first, end in edges)
