"""Reads the places of an instance from a row for each, and writes them as such rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...model.errors import InputError, figure
from ...model.job.distances import Floats
from ...model.job.fields import CLOCK, CUSTOMER, DEPOT, GAPS, HOURS, LOAD, MONEY, PLACE, PLACE_FIELDS, Field, Of
from ...model.job.fleet import Dimension
from ...model.job.instance import Instance
from ...model.limits import MAX_DIMENSIONS, MAX_SITES, MAX_VARIATION, require_places
from ...model.options import Model
from ..draft import Draft
from ..text.cells import cell_text
from ..text.notation import time_cell
from ..text.numbers import NumberReader
from ..text.source import Source
from ..text.spellings import split_measure
from .converters import further_measures
from .locations import LOCATION_FIELDS, read_locations
from .times import hours_cells, read_times, read_windows
from .typed import Cells, Rows, as_cell, field_value
from .window_cells import WINDOW_FIELDS

# The fields that a customer has, by the name of their column. Random pickups are the same field under another name.
FIELD_BY_COLUMN = {field.name: field for field in PLACE_FIELDS if field.of & CUSTOMER and field.columns}
FIELD_BY_COLUMN["pickup_mean"] = FIELD_BY_COLUMN["pickup"]

# The columns that any place may have, those for customers, and those for a depot's vehicles if no fleet is given apart.
SHARED_FIELDS = ("id", "name", *LOCATION_FIELDS, *WINDOW_FIELDS)
_DECLARED_FOR_CUSTOMERS = [field.name for field in PLACE_FIELDS if field.of is CUSTOMER and field.columns]
CUSTOMER_FIELDS = tuple(dict.fromkeys(["delivery", "pickup", "pickup_mean", *_DECLARED_FOR_CUSTOMERS]))
DEPOT_FIELDS = ("vehicles", "capacity")

GOODS_FIELDS = tuple(name for name in CUSTOMER_FIELDS if FIELD_BY_COLUMN[name].quantity is LOAD)
NEVER_AT_A_DEPOT = {name for name in CUSTOMER_FIELDS if FIELD_BY_COLUMN[name].quantity in (LOAD, MONEY)}


@dataclass(frozen=True)
class Place:
    """The row of a customer, a depot or an unloading site. `cells` has only the fields that are filled in."""

    where: str
    is_depot: bool
    cells: Cells
    is_site: bool = False  # An unloading site counts as a depot too.


def draft_of_places(source: Source, places: list[Place], numbers: NumberReader, has_matrix: bool) -> Draft:
    """Return a draft of all but the fleet. With a matrix, a place may lack coordinates."""
    require_places(len(places), str(source.path))
    customers, depots, sites = _by_role(places)
    if len(sites) > MAX_SITES:
        raise InputError(f"{source.path}: {len(sites):,} unloading sites exceed the limit of {MAX_SITES:,}")
    if not depots:
        raise InputError(f"{source.path}: there is no depot; add at least one")
    _require_distinct_ids(places)
    _require_fields_to_suit_roles(source, places, numbers)
    _require_whole_observed_day(customers)
    random = _has_random_pickups(customers)

    numbered = customers + depots + sites
    rows = [(place.where, place.cells) for place in numbered]
    draft = Draft(
        name=source.path.stem,
        ids=tuple(str(place.cells["id"]) for place in numbered),
        distances=read_locations(rows, numbers, has_matrix),
        file_order=_numbers_in_file_order(places),
        sites=len(sites),
        dimensions=_dimensions(source, customers, numbers),
        **_plain_attributes(customers, depots + sites, numbers, random),
    )
    _add_times(source, draft, rows, numbers)

    spread = None
    if draft.pickup_sd is not None:
        draft.pickup_sd = _completed_deviations(source, customers, draft.pickup, draft.pickup_sd)
        spread = "own"
    draft.model = Model(pickup="random" if random else "known").override(spread=spread)
    return draft


def _by_role(places: list[Place]) -> tuple[list[Place], list[Place], list[Place]]:
    """Return the customers, the depots and the unloading sites, each in the file's order."""
    customers = [place for place in places if not place.is_depot]
    depots = [place for place in places if place.is_depot and not place.is_site]
    sites = [place for place in places if place.is_depot and place.is_site]
    return customers, depots, sites


def _numbers_in_file_order(places: list[Place]) -> tuple[int, ...]:
    """Return the number that each row's place gets: customers come first, then depots, then unloading sites."""
    groups = [place.is_depot + place.is_site for place in places]
    rows_by_number = np.argsort(groups, kind="stable")
    return tuple(np.argsort(rows_by_number).tolist())


def _plain_attributes(
    customers: list[Place], depots: list[Place], numbers: NumberReader, random: bool
) -> dict[str, Any]:
    """Return the instance's attributes for all the fields of places but their times of day."""
    owners = {CUSTOMER: customers, DEPOT: depots, PLACE: customers + depots}
    return {
        field.attribute: _read_column(field, owners[field.of], numbers, _column_name(field, random))
        for field in PLACE_FIELDS
        if field.quantity not in (HOURS, GAPS, CLOCK)
    }


def _column_name(field: Field, random: bool) -> str:
    return "pickup_mean" if random and field.name == "pickup" else field.name


def _read_column(field: Field, places: list[Place], numbers: NumberReader, column: str) -> Any:
    """Return the field's value for each of these places, or None if it is optional and none of them has it."""
    values = [
        field_value(field, place.cells[column], place.where, numbers, column)
        if column in place.cells
        else field.default
        for place in places
    ]
    # A customer's amount or skip cost of 0 is a value; any other default is as good as a blank.
    zero_is_a_value = field.of is CUSTOMER and field.version < 3
    has_cells = any(column in place.cells for place in places)
    is_given = has_cells if zero_is_a_value else any(value != field.default for value in values)
    if not is_given and not field.always:
        return None
    return np.array(values, float) if isinstance(field.default, float) else tuple(values)


def _dimensions(source: Source, customers: list[Place], numbers: NumberReader) -> tuple[Dimension, ...]:
    measures = further_measures(name for place in customers for name in place.cells)
    if len(measures) > MAX_DIMENSIONS:
        raise InputError(
            f"{source.path}: {', '.join(measures)} are over the limit of {MAX_DIMENSIONS} further dimensions; "
            f"leave one out, as with --column capacity_{measures[-1]}="
        )
    dimensions = []
    for measure in measures:
        delivery = _read_column(FIELD_BY_COLUMN["delivery"], customers, numbers, f"delivery_{measure}")
        pickup = _read_column(FIELD_BY_COLUMN["pickup"], customers, numbers, f"pickup_{measure}")
        dimensions.append(Dimension(measure, delivery, pickup))
    return tuple(dimensions)


def _add_times(source: Source, draft: Draft, rows: Rows, numbers: NumberReader) -> None:
    """Give the draft its windows and releases, from a row for each place in the order of their numbers."""
    customer_count = draft.customer_count
    windows = read_windows(rows, numbers, source)
    for (where, _), gaps in zip(rows[customer_count:], windows.gaps[customer_count:], strict=True):
        if gaps:
            raise InputError(f"{where}: only a customer may have several windows; keep one")
    has_windows = (windows.hulls != FIELD_BY_COLUMN["window"].default).any()
    draft.windows = windows.hulls if has_windows else None
    draft.gaps = tuple(windows.gaps[:customer_count]) if any(windows.gaps) else None

    releases = read_times(rows[:customer_count], "release", 0.0, numbers, source)
    draft.release = releases.minutes if releases.minutes.any() else None
    draft.clock = windows.clock or releases.clock


def _completed_deviations(source: Source, customers: list[Place], means: Floats, deviations: Floats) -> Floats:
    """Return the pickups' deviations, where a blank gets the others' ratio of deviation to mean."""
    excessive = np.flatnonzero(deviations > MAX_VARIATION * means)
    if len(excessive):
        first = excessive[0]
        raise InputError(
            f"{customers[first].where}: pickup_sd is {figure(deviations[first])}, over the limit of {MAX_VARIATION} "
            f"times the mean pickup, {figure(means[first])}; check both"
        )

    is_filled = np.array(["pickup_sd" in place.cells for place in customers], bool)
    ratio = deviations.sum() / (means[is_filled].sum() or 1.0)
    blanks = np.flatnonzero(~is_filled & (means > 0))
    if len(blanks):
        source.note(
            f"pickup_sd is blank for {len(blanks)} customers (first: {customers[blanks[0]].cells['id']}), "
            f"who get the others' {100 * ratio:.0f} % of the mean; write 0 for a pickup that is known"
        )
    return np.where(is_filled, deviations, ratio * means)


def _require_distinct_ids(places: list[Place]) -> None:
    first_by_id: dict[str, Place] = {}
    for place in places:
        if "id" not in place.cells:
            raise InputError(f"{place.where}: the id is missing; give every place one")
        first = first_by_id.setdefault(str(place.cells["id"]), place)
        if first is not place:
            raise InputError(f"{place.where}: id {place.cells['id']} repeats {first.where}; ids must differ")


def _require_fields_to_suit_roles(source: Source, places: list[Place], numbers: NumberReader) -> None:
    """Refuse a depot that has goods or a price, and a customer that has vehicles: its type is probably wrong."""
    vehicles_are_filled_down = len({place.cells.get("vehicles") for place in places}) == 1
    for place in places:
        foreign_fields = NEVER_AT_A_DEPOT if place.is_depot else DEPOT_FIELDS
        for name, cell in place.cells.items():
            quantity, _ = split_measure(name)
            if quantity not in foreign_fields or numbers.amount(cell, place.where, name) == 0:
                continue
            if quantity == "capacity":
                source.note(f"{name} on customer rows is ignored")
            elif not (name == "vehicles" and vehicles_are_filled_down):
                role = "depot" if place.is_depot else "customer"
                raise InputError(f"{place.where}: {role} {place.cells['id']} has {name}; clear it, or change the type")


def _require_whole_observed_day(customers: list[Place]) -> None:
    lacking = [place for place in customers if "observed_pickup" not in place.cells]
    if 0 < len(lacking) < len(customers):
        raise InputError(f"{lacking[0].where}: observed_pickup is missing; give it for every customer or for none")


def _has_random_pickups(customers: list[Place]) -> bool:
    """Return whether the pickups are given by their means, and refuse a mixture of those and known ones."""
    with_known = [place for place in customers if "pickup" in place.cells]
    has_means = any("pickup_mean" in place.cells for place in customers)
    if with_known and has_means:
        raise InputError(
            f"{with_known[0].where}: both pickup (known) and pickup_mean (random) are in use; leave one out, as with "
            "--column pickup=, or use --column observed_pickup=HEADER if it is one real day"
        )
    return has_means


def place_rows(instance: Instance) -> list[Cells]:
    """Return rows that read back as the instance's places: depots first, each with its `type` and filled fields."""
    fields = _written_fields(instance)
    depots_and_sites = range(instance.customer_count, len(instance.ids))
    return [_place_row(instance, place, fields) for place in (*depots_and_sites, *range(instance.customer_count))]


def _written_fields(instance: Instance) -> list[Field]:
    """Return the fields that are in use. Deliveries and pickups are written even where they are all 0."""
    fields = []
    for field in PLACE_FIELDS:
        is_used = field in instance.used_fields or field.name in ("delivery", "pickup")
        is_meaningless = field.name == "pickup_sd" and not instance.model.random
        if field.columns and is_used and not is_meaningless:
            fields.append(field)
    return fields


def _place_row(instance: Instance, place: int, fields: list[Field]) -> Cells:
    is_customer = place < instance.customer_count
    role = CUSTOMER if is_customer else DEPOT
    number_in_role = place if is_customer else place - instance.customer_count

    row: Cells = {"id": instance.ids[place], "type": instance.role_of(place), "name": instance.name_of(place) or None}
    row |= instance.distances.location(place)
    if row["type"] == "depot" and not instance.types:
        row["vehicles"] = instance.vehicles[number_in_role]

    row |= _cells_of_owner(instance, fields, role, number_in_role)
    if is_customer:
        for dimension in instance.dimensions:
            row[f"delivery_{dimension.name}"] = dimension.delivery[place]
            row[f"pickup_{dimension.name}"] = dimension.pickup[place]
    row |= _cells_of_owner(instance, fields, PLACE, place)
    if instance.gaps:
        row |= _cells_of_several_windows(instance, place)
    return {name: value for name, value in row.items() if value is not None}


def _cells_of_owner(instance: Instance, fields: list[Field], owner: Of, index: int) -> Cells:
    """Return this entry of each of the fields that belong to `owner`. A default is left out, unless it is 0."""
    cells: Cells = {}
    for field in fields:
        if field.of is not owner:
            continue
        value = getattr(instance, field.attribute)[index]
        if field.quantity is HOURS:
            earliest, latest = value
            cells |= hours_cells(earliest, latest, instance.clock)
        elif value != field.default or field.default == 0:
            cells[_column_name(field, instance.model.random)] = as_cell(field, value, instance.clock)
    return cells


def _cells_of_several_windows(instance: Instance, place: int) -> Cells:
    """Return one `window` cell that takes the place of `earliest` and `latest`, if the place has several windows."""
    windows = instance.windows_of(place)
    if len(windows) < 2:
        return {}
    spans = ["-".join(cell_text(time_cell(bound, instance.clock)) for bound in window) for window in windows]
    return {"earliest": None, "latest": None, "window": ", ".join(spans)}
