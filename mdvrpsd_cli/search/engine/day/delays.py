"""The cheapest timing of a day that may be late, or work overtime, at a price.

A late start delays all that follows, which segments cannot sum up, so the day is walked: `day_steps.py` lays it out,
and here its break and its departure are chosen. Each walk leaves at the earliest. Leaving later by some *delay* first
uses up the waiting, and so shortens the day, while it makes each step later that has had less waiting before it.
Time warp is only what passes the most lateness that is allowed.
"""

import math
from typing import NamedTuple

from ....compiled.decorators import Record, inlined, kernel
from ....compiled.problem import Problem, base_at
from ..state import State


class DayTiming(NamedTuple):
    """What a day's timing adds to its outline."""

    duration: float
    time_warp: float
    delay_cost: float  # of its lateness and overtime


class _Trial(NamedTuple):
    """One way to time a day, with the two figures by which it is ranked."""

    violation: float
    cost: float
    timing: DayTiming


@inlined
def needs_delay(problem: Problem, base: int, duration: float, time_warp: float) -> bool:
    """Tell whether a day that has this duration and time warp in the tables, which allow no delays, must have one."""
    return time_warp > 0 or duration > base_at(problem, base).max_duration


@kernel
def cheapest_timing(problem: Problem, state: State, base: int, count: int) -> DayTiming:
    """Return the best timing of the first `count` of the state's steps."""
    vehicle = base_at(problem, base)
    steps = state.day_steps
    departure = steps[0].earliest
    unbroken = _without_break(state, vehicle, count, departure)
    if vehicle.break_time <= 0 or departure >= vehicle.break_latest or steps[count - 1].leaving <= vehicle.break_latest:
        return unbroken.timing

    best = _with_best_break(state, vehicle, count, departure, unbroken)
    if steps[0].limit >= vehicle.break_latest and _is_better(unbroken, best):
        begun_too_late_for_a_break = _without_break(state, vehicle, count, vehicle.break_latest)
        if _is_better(begun_too_late_for_a_break, best):
            return begun_too_late_for_a_break.timing
    return best.timing


@inlined
def _is_better(trial: _Trial, other: _Trial) -> bool:
    if trial.violation == other.violation:
        return trial.cost < other.cost
    return trial.violation < other.violation


@inlined
def _duration_matters(vehicle: Record) -> bool:
    return vehicle.time_cost > 0 or vehicle.max_duration < math.inf


@kernel
def _without_break(state: State, vehicle: Record, count: int, departure: float) -> _Trial:
    first = state.day_steps[0]
    first.leaving = min(departure, first.limit)
    first.time_warp = departure - first.leaving
    first.most_delay = first.limit - first.leaving
    first.waited = first.late_cost = 0.0
    _walk(state, 1, count, first.leaving + state.day_steps[1].travel, 0.0, first.most_delay)
    return _with_best_departure(state, vehicle, count, departure)


@inlined
def _with_best_break(state: State, vehicle: Record, count: int, departure: float, unbroken: _Trial) -> _Trial:
    """Try the break on each leg where it may be best. The steps must have been walked without one.

    The last leg comes first, so that each walk finds the steps before its break as they were.
    """
    steps = state.day_steps
    last = steps[count - 1]
    best = _Trial(math.inf, math.inf, unbroken.timing)
    useful_delay = last.most_delay if _duration_matters(vehicle) else 0.0
    for step in range(count - 1, 0, -1):
        before = steps[step - 1]
        if before.leaving > vehicle.break_latest:
            continue
        arrival = before.leaving + steps[step].travel
        waiting = max(vehicle.break_earliest - arrival, 0.0)
        most_delay = min(before.most_delay, before.waited + vehicle.break_latest - before.leaving)
        _walk(state, step, count, arrival + waiting + vehicle.break_time, before.waited + waiting, most_delay)

        trial = _with_best_departure(state, vehicle, count, departure)
        if _is_better(trial, best):
            best = trial
        if last.waited <= last.most_delay:
            useful_delay = min(useful_delay, last.waited)
        # If the vehicle sets out on this leg before the break may begin, an earlier leg only holds up more steps.
        is_early = before.leaving + max(useful_delay - before.waited, 0.0) <= vehicle.break_earliest
        if is_early or not _is_better(unbroken, best):
            break
    return best


@kernel
def _walk(state: State, first: int, count: int, arrival: float, waited: float, most_delay: float) -> None:
    """Note how the day stands after each step from the first on, given how it stands on arriving there."""
    steps = state.day_steps
    time_warp = steps[first - 1].time_warp
    late_cost = steps[first - 1].late_cost
    clock = arrival
    for position in range(first, count):
        step = steps[position]
        if position > first:
            clock += step.travel
        waited += max(step.earliest - clock, 0.0)
        clock = max(clock, step.earliest)
        time_warp += max(clock - step.limit, 0.0)
        clock = min(clock, step.limit)
        late_cost += step.price * max(clock - step.latest, 0.0)
        most_delay = min(most_delay, waited + step.limit - clock)
        step.free_delay = waited + max(step.latest - clock, 0.0)
        clock += step.service

        step.leaving = clock
        step.waited = waited
        step.time_warp = time_warp
        step.late_cost = late_cost
        step.most_delay = most_delay


@kernel
def _with_best_departure(state: State, vehicle: Record, count: int, departure: float) -> _Trial:
    """Return the day that has just been walked from this departure, as it is if it leaves when that is cheapest."""
    last = state.day_steps[count - 1]
    duration = last.leaving + last.time_warp - departure
    past_shift = max(last.leaving - vehicle.shift_latest, 0.0)
    delay_cost = last.late_cost

    most_delay = min(last.waited, last.most_delay)
    if most_delay > 0 and _duration_matters(vehicle):
        needed = duration - vehicle.longest_duration
        ending_overtime = duration - vehicle.max_duration - past_shift
        delay = _best_delay(state, vehicle, count, min(max(needed, 0.0), most_delay), ending_overtime, most_delay)
        # The limit is taken as it is, or rounding could leave an excess.
        duration = min(duration - delay, vehicle.longest_duration) if delay >= needed else duration - delay
        for position in range(1, count):
            step = state.day_steps[position]
            delay_cost += step.price * max(delay - step.free_delay, 0.0)

    overtime = max(past_shift, duration - vehicle.max_duration)
    delay_cost += vehicle.overtime_cost * min(overtime, vehicle.max_overtime)
    violation = last.time_warp + max(duration - vehicle.longest_duration, 0.0)
    return _Trial(violation, vehicle.time_cost * duration + delay_cost, DayTiming(duration, last.time_warp, delay_cost))


@inlined
def _best_delay(state: State, vehicle: Record, count: int, least: float, ending_overtime: float, most: float) -> float:
    """Return the delay from which on leaving later adds more lateness than it saves in hours and overtime."""
    delay = least
    while delay < most:
        saves_overtime = delay < ending_overtime
        saving = vehicle.time_cost + (vehicle.overtime_cost if saves_overtime else 0.0)
        next_change = min(ending_overtime, most) if saves_overtime else most
        for position in range(1, count):
            step = state.day_steps[position]
            if step.free_delay <= delay:
                saving -= step.price
            elif step.price > 0:
                next_change = min(next_change, step.free_delay)
        if saving <= 0:
            break
        delay = next_change
    return delay
