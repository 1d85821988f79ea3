"""Machine code on disk. Whatever is wrong with the cache, the remedy is to compile again."""

import hashlib
import os
import pickle
import secrets
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from ..folders import cache_folder
from ..notes import LOGGER

CHECKSUM_BYTES = 32


class CodeCache(NullCache):
    """A file for each signature, which starts with the checksum of the rest: damaged code would crash the process.

    Unlike Numba's own cache it loads code without importing the whole compiler, which is a quarter of start-up.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._module, self._name = function, function.__module__, function.__name__

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        path, content = self._path(signature, context.codegen()), b""
        with suppress(OSError):
            content = path.read_bytes() if path else b""
        if hashlib.sha256(content[CHECKSUM_BYTES:]).digest() == content[:CHECKSUM_BYTES]:
            return CompileResult._rebuild(context, *pickle.loads(content[CHECKSUM_BYTES:]))
        _tell_once("Compiling for this machine; this happens once, and takes under a minute.")
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        path, cause = self._path(signature, compiled.codegen), "no folder can be written"
        if path:
            code, draft = dumps(compiled._reduce()), path.with_suffix(f".{secrets.token_hex(8)}")
            try:
                draft.write_bytes(hashlib.sha256(code).digest() + code)
                draft.replace(path)
                return
            except OSError as error:
                cause = f"{path.parent}: {error.strerror}"
            with suppress(OSError):
                draft.unlink()
        _tell_once(f"note: the compiled code cannot be kept ({cause}); make room, or set MDVRPSD_CACHE to a folder")

    def _path(self, signature: Any, generator: Any) -> Path | None:
        folder = code_folder(self._module.rpartition(".")[0])
        key = f"{self._module} {tuple(signature)} {generator.magic_tuple()} {sorted(constants(self._function))}"
        return folder and folder / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.code"


@cache
def constants(function: Any) -> frozenset[str]:
    """The numbers that it and its callees take from their modules. Machine code has them built in."""
    found = set[str]()
    for name in function.__code__.co_names:
        value = function.__globals__.get(name)
        if hasattr(value, "py_func") and value.py_func is not function:
            found |= constants(value.py_func)
        elif isinstance(value, int | float | tuple):
            found.add(f"{name}={value!r}")
    return frozenset(found)


@cache
def _tell_once(message: str) -> None:
    LOGGER.warning(message)


@cache
def code_folder(package: str) -> Path | None:
    """A writable folder named after every source that the package's kernels may call into: its own, and ours."""
    here = Path(__file__).parent
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    for folder in (here, here.parent.parent.joinpath(*package.split("."))):
        for source in sorted(folder.rglob("*.py")):
            digest.update(source.read_bytes())
    for base in (numba.config.CACHE_DIR, cache_folder() / "compiled", _private_temporary_folder):
        try:
            base = base() if callable(base) else base
            if base:
                folder = Path(base) / digest.hexdigest()[:16]
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        except OSError:
            continue
    return None


def _private_temporary_folder() -> Path | None:
    """Cached code is executed, so a folder in a shared place is used only if it is ours alone."""
    if not hasattr(os, "getuid"):
        return None
    folder = Path(tempfile.gettempdir()) / f"mdvrpsd-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o077 else None
