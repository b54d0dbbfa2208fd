"""How every kernel is compiled, and kept on disk."""

import contextlib
import hashlib
import inspect
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.extending import is_jitted, overload

Function = TypeVar("Function", bound=Callable[..., Any])

# Serial and without the GIL, so that callers may run kernels on several threads.
_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy"}


def _source_of(definition: Any) -> bytes:
    """A frozen program may have none; but it never changes, and has a cache of its own."""
    with contextlib.suppress(OSError):
        return Path(inspect.getfile(definition)).read_bytes()
    return b""


def _ingredients(function: Any, seen: set[object]) -> Iterator[bytes]:
    """Its file, the numbers and tuples that it names, and likewise for each of its helpers."""
    seen.add(function)
    yield _source_of(function)
    for name in function.__code__.co_names:
        used = function.__globals__.get(name)
        if is_jitted(used) and used.py_func not in seen:
            yield from _ingredients(used.py_func, seen)
        elif isinstance(used, int | float | complex) or hasattr(used, "_fields"):
            yield repr((name, getattr(used, "_fields", used))).encode()


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """numba's own notices a change only in the kernel's file, and so would give old numbers."""

    def _index_key(self, signature: Any, codegen: Any) -> object:
        tuples = (each.instance_class for each in signature if hasattr(each, "instance_class"))
        parts = (*_ingredients(self._py_func, set()), *map(_source_of, tuples))
        return super()._index_key(signature, codegen), hashlib.sha256(b"".join(parts)).digest()

    def load_overload(self, signature: Any, context: Any) -> object:
        try:
            return super().load_overload(signature, context)
        except (AttributeError, ImportError):  # Its index names a class that has since moved.
            self.flush()
            return None


def kernel(function: Function) -> Function:
    compiled = numba.njit(**_OPTIONS)(function)
    # With no writable folder, it is compiled at each start instead.
    with contextlib.suppress(RuntimeError):
        compiled._cache = _KernelCache(function)
    return cast(Function, compiled)


def part(function: Function, forceinline: bool = False) -> Function:
    """A helper that only kernels call. Without a way in from Python, it compiles sooner."""
    options = {"forceinline": forceinline, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper that must melt into its caller, or the loop around it will not vectorise."""
    return part(function, forceinline=True)


def method_of_tuple(name: str) -> Callable[..., Any]:
    """A function by which kernels call a named tuple's method, with the tuple first.

    The method is plain Python. A kernel is compiled once for each class of tuple that it meets.
    """

    def call(owner: Any, *arguments: Any) -> Any:
        return getattr(owner, name)(*arguments)

    def choose(self: Any, *_: Any) -> Any:
        return getattr(self.instance_class, name)

    overload(call, jit_options={"forceinline": True, **_OPTIONS}, strict=False)(choose)
    return call
