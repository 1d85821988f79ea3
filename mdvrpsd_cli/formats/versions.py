"""The newest version of each stored format. A file that uses nothing new is still written as version 1."""

from ..model.errors import InputError

FORMAT_VERSIONS = {"instance": 2, "plan": 2, "config": 1, "run store": 2}


def require_version(kind: str, found: object, where: str) -> None:
    """A file without a version was written by hand, and is read as the newest."""
    newest = FORMAT_VERSIONS[kind]
    if found is not None and str(found).strip().removesuffix(".0") not in map(str, range(1, newest + 1)):
        raise InputError(
            f"{where}: format_version is {found}, but this reads up to {kind} version {newest}; upgrade mdvrpsd"
        )
