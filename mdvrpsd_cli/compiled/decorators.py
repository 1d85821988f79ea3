"""The decorators for compiled code, and the records that it works on."""

import dis
from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import types

from .cache import CodeCache
from .linking import KernelCompiler
from .references import Reference

Function = TypeVar("Function", bound=Callable[..., Any])
Record = Any  # one element of a structured array; compiled code changes its fields in place

# Code under `if RICH` is for what goes beyond the paper's problem, and under `if DAY` for a whole day's job.
# A `variant` leaves it out.
RICH = DAY = True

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
    if numba.config.DISABLE_JIT:
        return _interpreted(function, entry)
    dispatcher = numba.njit(nogil=True, **_KERNEL)(function)
    dispatcher._cache, dispatcher.decorator = CodeCache(function), entry
    return cast(Function, dispatcher)


@cache
def variant(compiled: Any, rich: bool) -> Any:
    """The same function with DAY false and RICH as given, and so in all that it calls: faster to compile and to run."""
    original = compiled.py_func
    names = {step.argval for step in dis.get_instructions(original) if step.opname == "LOAD_GLOBAL"}
    callees = {name: original.__globals__.get(name) for name in names}
    variants = {name: variant(callee, rich) for name, callee in callees.items() if hasattr(callee, "decorator")}
    function = FunctionType(original.__code__, original.__globals__ | variants | {"RICH": rich, "DAY": False})
    function.__name__ = function.__qualname__ = f"{'rich' if rich else 'plain'}_{original.__name__}"
    return compiled.decorator(function)


def _interpreted(function: Function, decorator: Any) -> Function:
    """Under NUMBA_DISABLE_JIT. Hashes are meant to overflow."""
    call = np.errstate(all="ignore")(function)
    vars(call).update(py_func=function, decorator=decorator)
    return call


def fields(**kinds: Any) -> np.dtype[Any]:
    return np.dtype(
        (_InterpretedRecord if numba.config.DISABLE_JIT else np.record, np.dtype(list(kinds.items()), align=True))
    )


def record(layout: np.dtype[Any], **values: Any) -> Record:
    made = np.zeros(1, layout)[0]
    for name, value in values.items():
        made[name] = value
    return made


class _InterpretedRecord(np.record):  # type: ignore[misc]
    """Under NUMBA_DISABLE_JIT. As when compiled, a field hides an attribute such as `size`, and integers are wide."""

    def __getattribute__(self, name: str) -> Any:
        if name not in (np.void.__getattribute__(self, "dtype").fields or ()):
            return np.void.__getattribute__(self, name)
        value = self[name]
        return int(value) if isinstance(value, np.integer) and not isinstance(value, np.uint64) else value

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def _internal(function: Function, forceinline: bool) -> Function:
    if numba.config.DISABLE_JIT:
        return _interpreted(function, kernel)
    dispatcher = numba.njit(no_cpython_wrapper=True, forceinline=forceinline, pipeline_class=KernelCompiler, **_KERNEL)(
        function
    )
    dispatcher.decorator = inlined if forceinline else kernel
    resolve = dispatcher.get_call_template
    dispatcher.get_call_template = lambda args, keywords: resolve(tuple(map(_passed_as, args)), keywords)
    return cast(Function, dispatcher)


def _passed_as(kind: Any) -> Any:
    if isinstance(kind, types.NamedTuple):
        return Reference(kind)
    # Numba would compile a copy of the kernel for each integer width and each literal argument.
    return types.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)
