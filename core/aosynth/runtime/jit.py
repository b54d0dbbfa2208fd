"""How every kernel is compiled.

A kernel and its jitted helpers must share a file: numba's cache notices a change only in the
kernel's own file, and would otherwise return old numbers.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# Serial and without the GIL, so that callers may run kernels on several threads.
_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder is writable: compile at each start instead.
        return cast(Function, numba.njit(**_OPTIONS)(function))


def part(function: Function, forceinline: bool = False) -> Function:
    """A helper that only kernels call. Without a way in from Python, it compiles sooner."""
    options = {"forceinline": forceinline, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper that must melt into its caller, or the loop around it will not vectorise."""
    return part(function, forceinline=True)
