"""Where the program keeps and finds its own files."""

import os
from pathlib import Path


def cache_folder() -> Path:
    if chosen := os.environ.get("MDVRPSD_CACHE"):
        return Path(chosen)
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or os.path.expanduser("~/.cache")) / "mdvrpsd"  # noqa: PTH111 (Path's raises with no home)


def bundled_folder(name: str) -> Path:
    """`instances` or `configs`: inside the package when installed, beside it in a checkout."""
    package = Path(__file__).parent
    installed = package / "bundled" / name
    return installed if installed.is_dir() else package.parent / name
