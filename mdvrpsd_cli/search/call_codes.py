"""Translation between a route's calls and the codes in which the engine carries them.

Each stop has one code. It tells the reload and the unloading on the leg that follows the stop, and which of the stop's
windows is used. `engine/day/calls.py` lays out its bits. A place in a code is counted from 1 among the places that are
no customers, so that 0 is no call.
"""

from ..model.job.instance import Instance
from ..model.plan.evaluator import Activities
from ..model.plan.route import Kind
from .engine.day.calls import PLACE_BITS, PLACE_MASK, SITE_SECOND, WINDOW_SHIFT

SITE_MASK = PLACE_MASK
DEPOT_MASK = PLACE_MASK << PLACE_BITS


def decode_calls(instance: Instance, code: int, home: int | None) -> list[tuple[Kind, str]]:
    """Return the calls in a code, in the order driven. If the vehicle must reload at its `home`, it does so there."""
    last_customer = instance.customer_count - 1
    site = code & SITE_MASK
    depot = (code & DEPOT_MASK) >> PLACE_BITS

    calls = []
    if site:
        calls.append((Kind.UNLOAD, instance.ids[last_customer + site]))
    if depot:
        place = last_customer + depot if home is None else home
        calls.append((Kind.RELOAD, instance.ids[place]))
    if code & SITE_SECOND:
        calls.reverse()
    return calls


def encode_calls(day: Activities) -> list[int]:
    """Return the code of each of a route's stops."""
    codes = []
    for visit, stop in zip(day.visits.tolist(), day.stops.tolist(), strict=True):
        window = _window_used(day.instance, stop, day.start[visit])
        codes.append(window << WINDOW_SHIFT | code_of_leg(day, visit))
    return codes


def _window_used(instance: Instance, stop: int, service_start: float) -> int:
    """Return the number, from 0, of the last of the stop's windows to have opened when its service starts."""
    if not instance.gaps:
        return 0
    opened = sum(earliest <= service_start for earliest, _ in instance.windows_of(stop))
    return max(opened - 1, 0)


def code_of_leg(day: Activities, visit: int) -> int:
    """Return the code of the calls that follow this activity. Of several calls of one kind, it keeps the last."""
    code = 0
    activity = visit + 1
    while day.kinds[activity] in (Kind.RELOAD, Kind.UNLOAD):
        place = int(day.path[activity]) - day.instance.customer_count + 1
        if day.kinds[activity] is Kind.RELOAD:
            code = (code & ~DEPOT_MASK) | (place << PLACE_BITS)
        else:
            code = (code & ~SITE_MASK) | place
            if day.kinds[activity - 1] is Kind.RELOAD:
                code |= SITE_SECOND
        activity += 1
    return code
