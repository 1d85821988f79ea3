"""Which code made a run. A version number is not enough, as a checkout changes between releases."""

import hashlib
from functools import cache
from pathlib import Path

PACKAGES = ("model", "compiled", "search", "recourse", "bounds")


@cache
def code_fingerprint() -> str:
    """Of all the source that a run's result depends on."""
    root, digest = Path(__file__).parent.parent, hashlib.sha256()
    for source in (source for package in PACKAGES for source in sorted((root / package).rglob("*.py"))):
        digest.update(source.read_text(encoding="utf-8").encode())
    return digest.hexdigest()[:16]
