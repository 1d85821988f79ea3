"""The decorators for compiled code, and the records that it works on."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import types

from .cache import CodeCache
from .references import Reference

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any  # one element of a structured array; compiled code changes its fields in place

# Kernels allocate nothing, so they run without reference counting, which otherwise costs more than the moves.
_KERNEL = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return _internal(function, forceinline=False)


def inlined(function: Function) -> Function:
    """A small kernel on the hot path."""
    return _internal(function, forceinline=True)


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    dispatcher = numba.njit(nogil=True, **_KERNEL)(function)
    dispatcher._cache = CodeCache(function)
    return cast(Function, dispatcher)


def fields(**kinds: Any) -> np.dtype[Any]:
    return np.dtype((np.record, np.dtype(list(kinds.items()), align=True)))


def record(layout: np.dtype[Any], **values: Any) -> Record:
    made = np.zeros(1, layout)[0]
    for name, value in values.items():
        made[name] = value
    return made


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
