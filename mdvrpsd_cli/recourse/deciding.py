"""How the compiled simulator follows a policy, of which it knows only the spans and the `Overflow`."""

from ..compiled.decorators import Record, inlined
from .day import Day
from .rules import LOAD_TOLERANCE, Action, Overflow


@inlined
def action_before(day: Day, customer: Record, load: float) -> int:
    """Return the `Action` that the rule asks for before this customer, with so much of the room taken."""
    for number in range(customer.first_span, customer.end_span):
        span = day.spans[number]
        if span.above + LOAD_TOLERANCE < load <= span.up_to + LOAD_TOLERANCE:
            return span.action
    return Action.GO_ON


@inlined
def overflows(load: float, room: float) -> bool:
    return load > room + LOAD_TOLERANCE


@inlined
def fetches_leftovers(day: Day) -> bool:
    """Tell whether the second stage only collects known leftovers, rather than serving stops that were given up."""
    return day.run.on_overflow == Overflow.LEAVE_REST
