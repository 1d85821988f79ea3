"""Holds what plans record beside their routes, in JSON and in tables alike: version, settings, standing and so on.

Any of these may have been edited by hand, so each is checked when it is read back.
"""

from dataclasses import MISSING, fields
from typing import Any

from ...model.errors import InputError
from ...model.job.instance import Instance
from ...model.limits import MAX_NUMBER, MAX_VARIATION
from ...model.options import DELAY_OPTIONS, Model
from ...model.plan.groups import CANCELLED, CLOSED, Status
from ...model.plan.plan import Plan
from ...model.plan.standing import LIMITS, Vehicle
from ..versions import REAL_START_VERSION, version_for

LARGEST_FIGURE = 1e300  # JSON's whole numbers can be too large for a float.
ROUNDING_ALLOWANCE = 1.001  # A table rounds, so a deviation that was at its limit may be read as just over it.


def plan_version(plan: Plan, instance: Instance | None) -> int:
    """Return the oldest version of the format that has everything that this plan uses."""
    signs_of_version_2 = (
        "waiting" in plan.settings,
        plan.settings.get("allow_skips"),
        plan.settings.get("spread") == "own",
        plan.skipped,
        instance is not None and instance.dimensions,
        any(route.vehicle for route in plan.routes),
    )
    used_fields = [field for field in instance.used_fields if field.feature] if instance else []
    version = version_for(instance, used_fields, *signs_of_version_2)
    if _needs_version_4(plan):
        return max(version, REAL_START_VERSION)
    return max(version, 3) if _needs_version_3(plan, instance) else version


def _needs_version_4(plan: Plan) -> bool:
    allows_delays = any(plan.settings.get(name) is not None for name in DELAY_OPTIONS)
    return bool(plan.standing or plan.statuses or allows_delays)


def _needs_version_3(plan: Plan, instance: Instance | None) -> bool:
    signs = (
        plan.settings.get("on_time"),
        plan.settings.get("travel_cv"),
        instance is not None and instance.part_of,
        plan.locks,
        plan.numbers != list(range(1, len(plan.routes) + 1)),
        any(route.calls or route.departure is not None for route in plan.routes),
    )
    return any(signs)


def as_figure(value: Any) -> float | None:
    """Return a value from JSON as a float, or None if it is no finite number."""
    return float(value) if isinstance(value, int | float) and abs(value) < LARGEST_FIGURE else None


def is_amount(value: Any) -> bool:
    """Return whether a value from JSON is a number from 0 up to the limit."""
    return isinstance(value, int | float) and 0 <= value <= MAX_NUMBER


def checked_settings(settings: dict[str, Any], where: str) -> dict[str, Any]:
    """Return the settings, once those that are acted on are known to be valid."""
    try:
        Model().with_options(settings)
    except InputError as error:
        raise InputError(f'{where}, "settings": {error}') from None
    for name in ("waiting", "start_time"):
        if name in settings and not is_amount(settings[name]):
            raise InputError(f'{where}, "settings": {name} must be a number, zero or more')
    return settings


def checked_estimates(document: Any, where: str) -> dict[str, tuple[float, float]]:
    """Return each customer's mean pickup and its deviation, from a mapping of ids to lists of those two."""
    if not isinstance(document, dict) or not all(map(_is_an_estimate, document.values())):
        raise InputError(f'{where}: "estimates" must give each id its [mean, deviation]; mend or remove it')
    return {customer: (float(mean), float(deviation)) for customer, (mean, deviation) in document.items()}


def _is_an_estimate(pair: Any) -> bool:
    if not isinstance(pair, list) or len(pair) != 2 or None in map(as_figure, pair):
        return False
    mean, deviation = pair
    return 0 <= deviation <= MAX_VARIATION * mean * ROUNDING_ALLOWANCE <= MAX_NUMBER


def standing_document(plan: Plan) -> list[dict[str, Any]]:
    """Return where each vehicle stands, for JSON. An attribute that has its default is left out."""
    defaults = {
        field.name: field.default if field.default_factory is MISSING else field.default_factory()
        for field in fields(Vehicle)
    }
    return [
        {name: getattr(vehicle, name) for name, default in defaults.items() if getattr(vehicle, name) != default}
        for vehicle in plan.standing
    ]


def checked_standing(document: Any, where: str) -> tuple[Vehicle, ...]:
    """Return the vehicles that `standing_document` wrote, or none for a plan of a whole day."""
    if not document:
        return ()
    from pydantic import TypeAdapter, ValidationError

    try:
        vehicles = TypeAdapter(tuple[Vehicle, ...]).validate_python(document)
    except ValidationError:
        vehicles = None
    if vehicles is None or not all(map(_is_sound, vehicles)):
        raise InputError(f"{where}: its standing, which says where the vehicles are, is damaged; run `replan` again")
    return vehicles


def _is_sound(vehicle: Vehicle) -> bool:
    if not vehicle.limits.keys() <= set(LIMITS):
        return False
    times = (vehicle.hands_over, vehicle.left_at, vehicle.arrival)
    returned = [amount for amounts in vehicle.returns.values() for amount in amounts]
    figures = (
        *vehicle.aboard,
        *vehicle.limits.values(),
        *(time for time in times if time is not None),
        *map(abs, vehicle.located),
        *returned,
        vehicle.delivered,
        vehicle.collected,
    )
    return all(map(is_amount, figures))


def statuses_document(plan: Plan) -> list[dict[str, Any]]:
    """Return the stops that were cancelled or closed, for JSON."""
    return [{"id": stop, "status": status.word, "time": status.time} for stop, status in plan.statuses.items()]


def checked_statuses(document: Any, where: str) -> dict[str, Status]:
    """Return the statuses that `statuses_document` wrote."""
    if not document:
        return {}
    if not isinstance(document, list) or not all(map(_is_a_status, document)):
        raise InputError(
            f'{where}: "statuses" must each have an "id", a "status" of {CANCELLED} or {CLOSED}, and perhaps a "time" '
            "in minutes; mend or remove them"
        )
    return {entry["id"]: Status(entry["status"], entry.get("time")) for entry in document}


def _is_a_status(entry: Any) -> bool:
    if not isinstance(entry, dict) or not isinstance(entry.get("id"), str):
        return False
    return entry.get("status") in (CANCELLED, CLOSED) and (entry.get("time") is None or is_amount(entry["time"]))


def start_keys(vehicle: Vehicle | None) -> dict[str, str | None]:
    """Return the keys by which JSON says where a route begins, which are none if that is its `start`."""
    if vehicle is None or not (vehicle.stop or vehicle.waits_at):
        return {}
    if not vehicle.stop:
        return {"position": vehicle.waits_at}
    return {"continues_from": vehicle.stop, "position": vehicle.position, "towards": vehicle.towards}


def vehicles_by_name(plan: Plan) -> dict[str | None, Vehicle]:
    """Return the standing of each vehicle by the name that its route has for it."""
    return {vehicle.name: vehicle for vehicle in plan.standing}
