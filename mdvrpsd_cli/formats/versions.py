"""The versions of the stored formats.

A file gets the oldest version that has all that the file uses, so that older releases can still read it.
"""

from collections.abc import Iterable

from ..model.errors import InputError
from ..model.job.fields import FIELDS, Field
from ..model.job.instance import Instance

NEWEST_FIELD_VERSION = max(field.version for field in FIELDS)
REAL_START_VERSION = 4  # From this one on, a replan says where each vehicle starts.
NEWEST_VERSIONS = {
    "instance": NEWEST_FIELD_VERSION,
    "plan": max(NEWEST_FIELD_VERSION, REAL_START_VERSION),
    "run store": NEWEST_FIELD_VERSION,
    "config": 1,
    "job": 1,
}


def require_version(format_name: str, version: object, where: str) -> None:
    """Refuse a file whose version is not known. One without a version was written by hand, and counts as the newest."""
    if version is None:
        return
    newest = NEWEST_VERSIONS[format_name]
    known_versions = [str(number) for number in range(1, newest + 1)]
    if str(version).strip().removesuffix(".0") not in known_versions:
        raise InputError(
            f"{where}: format_version is {version}, but this reads up to {format_name} version {newest}; "
            "upgrade mdvrpsd"
        )


def version_for(instance: Instance | None, used: Iterable[Field], *uses_version_2: object) -> int:
    """Return the oldest version that can hold this instance and the `used` fields.

    Each further argument is true if the file uses some feature, other than a field, that came with version 2.
    """
    if instance is not None and instance.networks:
        version = 4
    elif instance is not None and (instance.sites > 0 or instance.distances.metric == "manhattan"):
        version = 3
    elif any(uses_version_2):
        version = 2
    else:
        version = 1
    return max([version, *(field.version for field in used)])
