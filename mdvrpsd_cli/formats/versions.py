"""The version that each stored format carries."""

from ..model.errors import InputError

FORMAT_VERSIONS = {"instance": 1, "plan": 1, "config": 1, "run store": 1}


def require_version(kind: str, found: object, where: str) -> None:
    """A file without a version was written by hand, and is read as version 1."""
    known = FORMAT_VERSIONS[kind]
    if found is not None and str(found).strip() not in (str(known), f"{known}.0"):
        raise InputError(
            f"{where}: format_version is {found}, but this release reads {kind} version {known}; upgrade mdvrpsd"
        )
