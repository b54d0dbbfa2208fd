"""How every kernel is compiled, and what its code on disk depends on."""

import contextlib
import functools
import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.extending import is_jitted, overload

from aosynth.runtime import kernel_store
from aosynth.runtime.processors import best_target
from aosynth.version import __version__

Function = TypeVar("Function", bound=Callable[..., Any])

# Serial and without the GIL, so that callers may run kernels on several threads.
_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy"}
_TOOLS = (__version__, sys.version, numba.__version__, llvmlite.__version__, np.__version__)

KERNELS: list[Any] = []
"""Those of the modules imported so far."""
_listeners: list[Callable[[], None]] = []


@contextlib.contextmanager
def before_compiling(listener: Callable[[], None]) -> Iterator[None]:
    """It is called once at most, in whichever thread is about to compile."""
    _listeners.append(listener)
    try:
        yield
    finally:
        with contextlib.suppress(ValueError):
            _listeners.remove(listener)


@functools.cache
def _source_of(module: str) -> bytes:
    """As it was when first asked for: an upgrade must not lend its stamp to the running code."""
    path = getattr(sys.modules[module], "__file__", None)
    return b"" if kernel_store.shipped or path is None else Path(path).read_bytes()


def _names_in(code: CodeType) -> list[str]:
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return [*code.co_names, *(name for each in inner for name in _names_in(each))]


def _ingredients(used: Any, seen: set[int], names: tuple[str, ...] = ()) -> Iterator[bytes]:
    """Of anything that a kernel names: a function's file, a number's value, and so on down."""
    used = used.py_func if is_jitted(used) else used
    if isinstance(used, np.ndarray):
        yield used.tobytes()
    elif isinstance(used, int | float | complex | str | tuple):
        yield repr(used).encode()
    elif isinstance(used, ModuleType) and used.__name__ not in ("numpy", "math", "cmath"):
        for name in names:
            yield from _ingredients(vars(used).get(name), seen)
    elif id(used) not in seen and (inspect.isfunction(used) or hasattr(used, "_fields")):
        seen.add(id(used))
        yield _source_of(used.__module__)
        if inspect.isfunction(used):
            names = tuple(_names_in(used.__code__))
            parts = [used.__globals__.get(name) for name in names]
        else:
            parts = [method for name, method in vars(used).items() if not name.startswith("_")]
        for part in parts:
            yield from _ingredients(part, seen, names)


def _tuple_classes(types: Any) -> Iterator[type]:
    for each in types:
        if hasattr(each, "instance_class"):
            yield each.instance_class
        yield from _tuple_classes(getattr(each, "types", ()))


class _KernelCache(NullCache):  # type: ignore[misc]
    """numba's own notices a change only in the kernel's file, and so would give old numbers."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def _name_and_recipe(self, signature: Any, codegen: Any) -> tuple[str, bytes]:
        """An edit changes only the recipe, so that the new file replaces the old."""
        function, classes = self._function, [*_tuple_classes(signature)]
        kinds = [(each.__module__, each.__qualname__) for each in (function, *classes)]
        variant = repr((kinds, [*map(str, signature)], codegen.magic_tuple(), _TOOLS)).encode()
        name = f"{function.__name__}-{hashlib.sha256(variant).hexdigest()[:16]}.kernel"
        if kernel_store.shipped:
            return name, variant + kernel_store.shipped.build.encode()
        seen: set[int] = set()
        parts = (part for each in (function, *classes) for part in _ingredients(each, seen))
        return name, b"\0".join((variant, _source_of(__name__), *parts))

    def load_overload(self, signature: Any, context: Any) -> object:
        context.refresh()
        if code := kernel_store.load(*self._name_and_recipe(signature, context.codegen())):
            return CompileResult._rebuild(context, *pickle.loads(code))
        while _listeners:
            _listeners.pop()()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # Addresses hold only in this process.
            code = dumps(compiled._reduce())
            kernel_store.save(*self._name_and_recipe(signature, compiled.codegen), code)


@functools.cache
def _choose_processor() -> None:
    """For shipped kernels, the best that runs here, unless NUMBA_CPU_NAME names one."""
    if kernel_store.shipped:
        best = best_target(llvmlite.binding.get_host_cpu_features())
        os.environ.setdefault("NUMBA_CPU_NAME", best)
        os.environ["NUMBA_CPU_FEATURES"] = ""
        numba.core.config.reload_config()


def _compiled(function: Callable[..., Any], **options: bool) -> Any:
    _choose_processor()
    _source_of(function.__module__)
    return numba.njit(**options, **_OPTIONS)(function)


def kernel(function: Function) -> Function:
    compiled = _compiled(function)
    compiled._cache = _KernelCache(function)
    KERNELS.append(compiled)
    return cast(Function, compiled)


def part(function: Function, forceinline: bool = False) -> Function:
    """A helper that only kernels call. Without a way in from Python, it compiles sooner."""
    options = {"forceinline": forceinline, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, _compiled(function, **options))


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
