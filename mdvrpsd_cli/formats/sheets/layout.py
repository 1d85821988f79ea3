"""The fields that each table of a spreadsheet can have."""

from ...model.job.fields import FIELDS, LABEL, PLACE, WORDS, columns
from ..fields.fleet import FLEET_FIELDS
from ..fields.locations import LOCATION_FIELDS
from ..fields.places import CUSTOMER_FIELDS, DEPOT_FIELDS
from ..fields.window_cells import WINDOW_FIELDS
from ..text.vocabulary import WEEKLY_HOURS_FIELDS

PLACE_LABELS = ("id", "type", "name")
# A table of places is written with its columns in this order.
COLUMN_ORDER = (*PLACE_LABELS, *LOCATION_FIELDS, *CUSTOMER_FIELDS, *WINDOW_FIELDS, *DEPOT_FIELDS)
# Three more are only read: a mark for the depots, both coordinates in one cell, and whether a row is a pickup.
PLACE_TABLE_FIELDS = (*COLUMN_ORDER, "is_depot", "location", "direction")
ORDER_TABLE_FIELDS = ("place", "direction", *CUSTOMER_FIELDS, *WINDOW_FIELDS)
# These are told by their values or by the user, after a table has been found. They are gone once the day is picked.
DAY_FIELDS = ("date", *WEEKLY_HOURS_FIELDS)

_TEXT_FIELDS = (*PLACE_LABELS, "window", *columns(PLACE, LABEL, WORDS))
NUMERIC_PLACE_FIELDS = tuple(field for field in COLUMN_ORDER if field not in _TEXT_FIELDS)
FLEET_LABELS = ("vehicle", "depot")
FLEET_VALUE_FIELDS = tuple(field for field in FLEET_FIELDS if field not in FLEET_LABELS)

# The fields that came with version 3 of the formats have everyday names, such as priority, needs or end, which people
# also use for columns of their own. Such a header therefore proves little.
EVERYDAY_FIELDS = {
    field.name: field for field in FIELDS if field.version == 3 and field.columns and field.name != "max_distance"
}
