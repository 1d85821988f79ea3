"""Puts the times of a log into a plan's routes.

A customer has one place in the plan. A depot or a site may have many, or none if the driver went there unplanned, so
its row is placed by what was done before and after it.
"""

from collections import Counter
from dataclasses import dataclass, replace

from ...model.errors import InputError, listing
from ...model.plan.plan import Plan
from ...model.plan.progress import ROUNDING
from ...model.plan.route import Kind, Route
from ..text.positions import position_in
from ..text.statuses import SERVED
from .filled_in import DoneTimes, ProgressReader, replan_time
from .logged_stops import BEFORE_THE_LOG, Entry
from .recorded import vehicles_by_name

MAX_LOGGED_CALLS = 500  # of one route


@dataclass
class _Step:
    """An activity of a route. It has a `line` if it is done, though perhaps no `time`."""

    kind: Kind
    id: str
    time: float | None = None
    line: int | None = None
    is_dropped: bool = False  # It is cancelled or closed, so the vehicle may pass it by.

    def is_done_before(self, entry: Entry) -> bool:
        if self.line is None:
            return False
        if self.time is None or entry.outcome.time is None:
            return self.line < entry.line
        return self.time <= entry.outcome.time

    @property
    def is_waiting(self) -> bool:
        return self.kind is Kind.CUSTOMER and self.line is None and not self.is_dropped


class LoggedRoutes:
    """A plan's routes as steps, into which a log's entries are put."""

    def __init__(self, reader: ProgressReader, plan: Plan) -> None:
        self._job = reader.job
        self._source = reader.table.source
        self._plan = plan
        self._routes = dict(plan.numbered)
        self._steps = {number: self._steps_of(number, route) for number, route in plan.numbered}
        self._breaks = {number: times["break"] for number, times in plan.done_at.items() if "break" in times}
        self._replanned_at = replan_time(plan)
        self._towed_home: dict[int, float] = {}

        # The log of a whole day also names routes that have ended before a replan.
        numbers = sorted({*self._routes, *(vehicle.route for vehicle in plan.standing)})
        self.numbers_by_label = {str(number): number for number in numbers}
        vehicles = vehicles_by_name(plan)
        self._left_at = {
            number: vehicles[route.vehicle].left_at for number, route in plan.numbered if route.vehicle in vehicles
        }

    def _steps_of(self, number: int, route: Route) -> list[_Step]:
        outset = route.outset(self._job)
        first_place = route.start if outset is None else self._job.ids[outset.place]
        times = self._plan.done_at.get(number, {})
        steps = []
        for position, (kind, place_id) in enumerate([(Kind.START, first_place), *route.steps, (Kind.END, route.end)]):
            is_visit = kind is Kind.CUSTOMER
            is_done = position in times or (is_visit and place_id in (self._plan.collected or {}))
            is_dropped = is_visit and (place_id in self._plan.statuses or place_id not in self._job.index)
            steps.append(_Step(kind, place_id, times.get(position), BEFORE_THE_LOG if is_done else None, is_dropped))
        return steps

    def is_news(self, number: int | None, time: float) -> bool:
        """Tell whether a time is after the last that a replan knew of this route's vehicle."""
        if number is not None and number not in self._routes:
            return False
        left_at = self._left_at.get(number or 0)
        # A replan takes a time that is a little after the planned one for that one.
        known_until = self._replanned_at if left_at is None else min(left_at + ROUNDING, self._replanned_at)
        return bool(time > known_until)

    def add_visits(self, visits: list[Entry]) -> None:
        """Put in the entries of customers, of which each has one."""
        planned = {
            step.id: (number, step)
            for number, steps in self._steps.items()
            for step in steps
            if step.kind is Kind.CUSTOMER
        }
        for entry in visits:
            if entry.id in planned:
                self._mark(entry, *planned[entry.id])
        for entry in visits:
            if entry.id not in planned and entry.outcome.status == SERVED:
                self._add_unplanned_visit(entry)

    def add_calls(self, calls: list[Entry]) -> None:
        """Put in the entries of depots, sites and breaks, once those of customers are in."""
        counts = Counter[int]()
        for entry in sorted(calls, key=_time_of):
            if entry.route is not None and self._is_return_after_breakdown(entry):
                self._towed_home[entry.route] = _time_of(entry)
                continue
            if not self._is_heeded(entry):
                continue
            number = entry.route or self._only_route(entry)
            counts[number] += 1
            if counts[number] > MAX_LOGGED_CALLS:
                cause = f"route {number} has more than the limit of {MAX_LOGGED_CALLS} rows of depots, sites and breaks"
                raise InputError(f"{entry.outcome.where}: {cause}; keep only today's")
            if entry.kind is Kind.BREAK:
                self._breaks[number] = _time_of(entry)
            else:
                self._add_call(entry, number)

    def filled_in(self) -> Plan:
        """Return the plan with the routes as they were driven, and with their times."""
        routes = []
        done_at: DoneTimes = {}
        for number, (_, *stops, end) in self._steps.items():
            driven = self._routes[number].with_steps((step.kind, step.id) for step in stops)
            routes.append(replace(driven, end=end.id))
            for position, step in enumerate(self._steps[number]):
                if step.time is not None:
                    done_at.setdefault(number, {})[position] = step.time
        for number, time in self._breaks.items():
            done_at.setdefault(number, {})["break"] = time
        for number, time in self._towed_home.items():
            done_at[number] = {Kind.END: time}

        visited = {customer for route in routes for customer in route.customers}
        skipped = tuple(customer for customer in self._plan.skipped if customer not in visited)
        return replace(self._plan, routes=tuple(routes), done_at=done_at, skipped=skipped)

    # Customers

    def _mark(self, entry: Entry, number: int, step: _Step) -> None:
        where, status, _, time = entry.outcome
        was_visited = status == SERVED or time is not None
        if was_visited and entry.route not in (None, number):
            raise InputError(
                f"{where}: {entry.id} is on route {number} in the plan, not on route {entry.route}; "
                "mend its route, or move its row in the plan's table"
            )
        step.time = time
        step.line = entry.line if was_visited else None
        step.is_dropped = status != SERVED

    def _add_unplanned_visit(self, entry: Entry) -> None:
        """Put a customer that was left out, or is new, into the route that the row names or that has its goods."""
        carriers = [vehicle.route for vehicle in self._plan.standing if entry.id in vehicle.carries]
        number = entry.route or next(iter(carriers), 0)
        if number in self._steps:
            self._insert(entry, number, Kind.CUSTOMER)
        else:
            cause = f"{entry.id} is on no route, so what it gave is on no vehicle"
            self._source.warn(f"{self._place_of(entry)}: {cause}; say which served it in a column route")

    # Depots, sites and breaks

    def _is_return_after_breakdown(self, entry: Entry) -> bool:
        """Tell whether a row says that a vehicle which had broken down on the road is at a depot again."""
        on_the_road = {vehicle.route: vehicle for vehicle in self._plan.standing if vehicle.broken and vehicle.stop}
        vehicle = on_the_road.get(entry.route or 0)
        if vehicle is None or entry.id not in self._job.depot_ids or entry.kind is Kind.START:
            return False
        return _time_of(entry) > (vehicle.left_at or self._replanned_at) + ROUNDING

    def _is_heeded(self, entry: Entry) -> bool:
        """Tell whether a row is of a route that goes on, and is not one that a replan has already taken in."""
        time = _time_of(entry)
        if entry.route is not None and entry.route not in self._routes and time > self._replanned_at:
            cause = f"route {entry.route} has nothing left to do in this replan, so the row is not heeded"
            self._source.warn(f"{self._place_of(entry)}: {cause}; check its route and its time")
        return self.is_news(entry.route, time)

    def _only_route(self, entry: Entry) -> int:
        """Return the number of the only route that a row which names none can be of."""
        if entry.kind is Kind.BREAK:
            fitting = [number for number, route in self._routes.items() if route.vehicle_type(self._job).break_time]
        else:
            fitting = [number for number, steps in self._steps.items() if any(_fits(step, entry) for step in steps)]
        numbers = fitting or list(self._routes)
        if len(numbers) == 1:
            return numbers[0]
        what = "this break" if entry.kind is Kind.BREAK else f"this call at {entry.id}"
        cause = f"{what} may be of any of the routes {listing(list(map(str, numbers)))}"
        if not numbers:
            raise InputError(f"{entry.outcome.where}: the plan has no route that {what} can be of; remove the row")
        raise InputError(f"{entry.outcome.where}: {cause}; say which in a column route")

    def _add_call(self, entry: Entry, number: int) -> None:
        steps = self._steps[number]
        if any(_fits(step, entry) and step.time == entry.outcome.time for step in steps):
            return  # The row is there twice, or is in the plan's table too.
        step = self._planned_step(entry, number)
        if step is not None and step.time is None:
            step.id = entry.id
            step.time = entry.outcome.time
            step.line = entry.line
        elif step is not None or steps[-1].is_done_before(entry):
            what = "has ended before this" if step is None else f"has another time for its {step.kind}"
            raise InputError(f"{entry.outcome.where}: route {number} {what}; mend or remove one of the rows")
        else:
            self._insert(entry, number, self._kind_of_call(entry))

    def _planned_step(self, entry: Entry, number: int) -> _Step | None:
        """Return the activity that a depot's or a site's row is of, or None if the plan lacks it."""
        steps = self._steps[number]
        if entry.kind in (Kind.START, Kind.END):
            return self._named_terminus(entry, number)
        last = _last_done_before(steps, entry)
        if last is None and _fits(steps[0], entry):
            return steps[0]

        step = _next_fitting(steps[(last or 0) + 1 :], entry)
        is_open_end = step is steps[-1] and self._routes[number].is_open(self._job)
        return None if is_open_end else step

    def _named_terminus(self, entry: Entry, number: int) -> _Step:
        """Return the start or the end that a row's type names. A vehicle may end at another depot than was planned."""
        step = self._steps[number][0 if entry.kind is Kind.START else -1]
        is_other_end = entry.kind is Kind.END and entry.id in self._job.depot_ids
        if step.id != entry.id and not is_other_end:
            cause = f"the {step.kind} of route {number} is at {step.id}, not at {entry.id}"
            raise InputError(f"{entry.outcome.where}: {cause}; mend its id, its route or its type")
        return step

    def _kind_of_call(self, entry: Entry) -> Kind:
        is_depot = entry.id in self._job.depot_ids
        is_site = entry.id in self._job.index and self._job.role_of(self._job.index[entry.id]) == "unloading"
        if is_depot and (entry.kind is not Kind.UNLOAD or not self._job.sites):
            return Kind.RELOAD
        if is_site and entry.kind is not Kind.RELOAD:
            return Kind.UNLOAD
        raise InputError(f"{entry.outcome.where}: a vehicle cannot {entry.kind or 'call'} at {entry.id}; mend the row")

    def _insert(self, entry: Entry, number: int, kind: Kind) -> None:
        steps = self._steps[number]
        position = min((_last_done_before(steps, entry) or 0) + 1, len(steps) - 1)
        steps.insert(position, _Step(kind, entry.id, entry.outcome.time, entry.line))
        after = steps[position - 1].id
        self._source.note(f"{self._place_of(entry)}: route {number} went to {entry.id} after {after}, unplanned")

    def _place_of(self, entry: Entry) -> str:
        return position_in(self._source, entry.outcome.where)


def _time_of(call: Entry) -> float:
    return call.outcome.time or 0.0


def _fits(step: _Step, entry: Entry) -> bool:
    return step.id == entry.id and step.kind is not Kind.CUSTOMER and entry.kind in (None, step.kind)


def _next_fitting(ahead: list[_Step], entry: Entry) -> _Step | None:
    """Return the next planned call or end at a row's place, unless the stops before that show that it is not meant."""
    position = next((index for index, step in enumerate(ahead) if _fits(step, entry) and step.time is None), None)
    if position is None:
        return None
    passed = ahead[:position]
    if any(step.line is not None for step in passed):  # The vehicle came to these only after this call.
        return None
    gave_them_up = ahead[position].kind is Kind.END or any(step.line is not None for step in ahead[position:])
    return ahead[position] if gave_them_up or not any(step.is_waiting for step in passed) else None


def _last_done_before(steps: list[_Step], entry: Entry) -> int | None:
    return max((position for position, step in enumerate(steps) if step.is_done_before(entry)), default=None)
