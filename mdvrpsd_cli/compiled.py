"""The decorators for compiled code, and a cache that notices an edit to any compiled file."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event, types
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from .folders import cache_folder
from .references import Reference

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any  # one element of a structured array; compiled code changes its fields in place

# Kernels allocate nothing, so they run without reference counting, which otherwise costs more than the moves.
_KERNEL = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


class _QuickCache(FunctionCache):
    """Loads machine code without first importing all of Numba's compiler, which is a quarter of start-up."""

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, target_context)


def kernel(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return _internal(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A small kernel on the hot path."""
    return _internal(function, forceinline=True)


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    dispatcher = numba.njit(nogil=True, **_KERNEL)(function)
    folder = _code_cache(function.__module__.rpartition(".")[0])
    if folder is not None:
        previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            dispatcher._cache = _QuickCache(function)
        finally:
            numba.config.CACHE_DIR = previous
    return cast(Function, dispatcher)


def fields(**kinds: Any) -> np.dtype[Any]:
    return np.dtype((np.record, np.dtype(list(kinds.items()), align=True)))


def record(layout: np.dtype[Any], **values: Any) -> Record:
    made = np.zeros(1, layout)[0]
    for name, value in values.items():
        made[name] = value
    return made


def on_compilation(notify: Callable[[], None]) -> None:
    """Call `notify` once, if and when something has to be compiled instead of loaded from the cache."""

    class Listener(event.Listener):
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                notify()

        def on_end(self, _: object) -> None:
            pass

    event.register("numba:compile", Listener())


def _internal(function: Function, forceinline: bool) -> Function:
    dispatcher = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, **_KERNEL)(function)
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, keywords: resolve(tuple(map(_passed_as, args)), keywords)
    return cast(Function, dispatcher)


def _passed_as(kind: Any) -> Any:
    if isinstance(kind, types.NamedTuple):
        return Reference(kind)
    # Numba would compile a copy of the kernel for each integer width and each literal argument.
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)


@cache
def _code_cache(package: str) -> Path | None:
    """A writable folder named after every source that the package's kernels may call into.

    Numba's own check sees only the entry's file. Kernels import only from their package and the engine.
    """
    root = Path(__file__).parent
    folders = {root.parent.joinpath(*package.split(".")), root / "search" / "engine"}
    digest = hashlib.sha256(f"{numba.__version__} {sys.version}".encode())
    for source in sorted(
        [Path(__file__), root / "references.py", *(path for folder in folders for path in folder.glob("*.py"))]
    ):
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
