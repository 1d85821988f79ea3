"""A policy's rule in plain words: what drivers check before each stop. A rule that can never apply is left out."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..model.errors import InfeasibleError
from ..model.job.closed_legs import with_ways_round
from ..model.job.distances import Floats
from ..model.job.fields import Feature
from ..model.job.instance import Instance
from ..model.options import Model
from ..model.pickups.uncertainty import Uncertainty
from ..model.plan.evaluator import Activities
from ..model.plan.plan import Plan
from ..model.plan.route import Kind
from ..recourse.depot_calls import depot_calls
from ..recourse.policies import policy_named
from ..recourse.rules import Action, Span, StopRule, action_at
from ..recourse.setting_out import pickups_aboard, turning_places


def overflow_instruction(instance: Instance, policy: str) -> str:
    """Return the sentence that tells drivers what to do when a pickup does not fit."""
    has_calls = Feature.SITES in instance.extensions or Feature.TRIPS in instance.extensions
    instruction = policy_named(policy).instruction.format(
        unloading_place="unloading site" if instance.sites else "depot",
        next_call="your next call or your end depot" if has_calls else "your end depot",
    )
    return f"If a pickup does not fit: {instruction}."


def driver_rules(instance: Instance, model: Model, plan: Plan, policy: str) -> dict[str, str]:
    """Return by customer what to check before driving there. Amounts are of the pickups aboard, without any goods."""
    recourse = policy_named(policy)
    make_rule = recourse.printed_rule or recourse.rule
    if not model.random or make_rule is None:
        return {}
    pickups = Uncertainty(with_ways_round(instance), model)  # a driver who unloads may go round a closed leg
    rule = make_rule(pickups)

    sentences: dict[str, str] = {}
    for route in plan.routes:
        activities = Activities(instance, route)
        rooms = activities.usable_rooms(model.counted)
        try:
            stop_rules = rule(activities, rooms)
        except InfeasibleError:  # an edited route may leave no room at all
            continue
        sentences.update(_route_sentences(pickups, activities, rooms, stop_rules))
    return sentences


def _route_sentences(
    pickups: Uncertainty, route: Activities, rooms: Floats, stop_rules: Sequence[StopRule]
) -> Iterator[tuple[str, str]]:
    """Yield each customer of the route before which a rule can apply, with that rule in words."""
    most_aboard = _most_aboard(pickups, route, rooms)
    depots: list[str] = []  # found only once a rule needs them
    for stop, customer in enumerate(route.route.customers):
        sentences = []
        if stop == 0 and route.is_out:
            conditions_by_action = _at_known_load(stop_rules[stop], most_aboard[stop])
        else:
            conditions_by_action = _conditions(pickups, stop_rules[stop], most_aboard[stop])
        for action, conditions in conditions_by_action.items():
            if action is Action.UNLOAD_FIRST:
                if not depots:
                    depots = _unloading_places(pickups.instance, route)
                command = f"unload at {depots[stop]} first"
            else:
                command = f"{_where_to_give_up(route, route.visits[stop])}, and tell the office"
            sentences.append(_sentence(route, stop, conditions, command))
        if sentences:
            yield customer, " ".join(sentences)


def _sentence(route: Activities, stop: int, conditions: Sequence[str], command: str) -> str:
    """Join a command to the loads at which it holds. Where goods ride along that the driver might count, say not to."""
    if not conditions:
        return f"{command[0].upper()}{command[1:]}."
    has_goods_to_bring_back = route.brought_back[0] > 0 and stop < len(route.trips[0])
    aside = " (not counting goods to deliver or bring back)" if has_goods_to_bring_back else ""
    return f"With {' or '.join(conditions)} aboard{aside}, {command}."


def _most_aboard(pickups: Uncertainty, route: Activities, rooms: Floats) -> Floats:
    """Return the most pickups that can be aboard on the way to each stop."""
    collected = pickups.so_far(*route.stretches)
    varies = collected.mean > 0 if pickups.model.counted else collected.variance > 0
    at_start = pickups_aboard(route, pickups.model.counted)
    first_stretch_size = len(route.stretches[0])
    certain = collected.mean + at_start * (np.arange(len(rooms)) < first_stretch_size)
    on_leaving = np.where(varies, rooms, np.minimum(rooms, certain))

    most_aboard = np.concatenate([np.append(0.0, stretch)[:-1] for stretch in route.by_stretch(on_leaving)])
    if first_stretch_size:
        most_aboard[0] = at_start
    return most_aboard


def _at_known_load(stop_rule: StopRule, aboard: float) -> dict[Action, list[str]]:
    """Return any action that this load calls for, with no conditions, since the driver has nothing to compare."""
    action = action_at(stop_rule, aboard)
    return {} if action is Action.GO_ON else {action: []}


def _conditions(pickups: Uncertainty, stop_rule: StopRule, most_aboard: float) -> dict[Action, list[str]]:
    """Return for each action the loads that call for it, in words, leaving out those that cannot be aboard."""
    is_counted = pickups.model.counted
    conditions: dict[Action, list[str]] = {}
    for span in stop_rule:
        if is_counted:  # among whole numbers, more than 7.4 is more than 7
            span = span._replace(above=np.floor(span.above))
        if span.above < most_aboard:
            text = _span_text(span, most_aboard, is_counted, pickups.instance.unit)
            conditions.setdefault(span.action, []).append(text)
    return conditions


def _span_text(span: Span, most_aboard: float, is_counted: bool, unit: str | None) -> str:
    def figure(load: float) -> str:
        return f"{load:.0f}" if is_counted or load >= 100 else f"{load:.3g}"

    of_pickups = f"{unit} of pickups" if unit else "of pickups"
    if span.up_to < most_aboard:
        least = span.above + 1 if is_counted else span.above
        return f"{figure(max(least, 0))} to {figure(span.up_to)} {of_pickups}"
    if span.above < 0:
        return "any or no pickups"
    return f"more than {figure(span.above)} {of_pickups}"


def _unloading_places(instance: Instance, route: Activities) -> list[str]:
    """Return for each stop the id of the depot or site at which a vehicle unloads on the way there."""
    calls = depot_calls(route.instance, turning_places(route)[route.visits - 1], route.stops)
    return [instance.ids[depot] for depot in calls.depot]


def _where_to_give_up(route: Activities, visit: int) -> str:
    """Say where a driver goes who gives up before this activity."""
    call = next(later for later in range(visit, len(route.kinds)) if route.kinds[later] is not Kind.CUSTOMER)
    place = route.instance.ids[route.path[call]]
    if route.kinds[call] is not Kind.END:
        return f"drive to {place} instead, go on from there"
    if route.vehicle.is_open:
        return "end your day"
    return f"drive to {place} instead"
