"""Keep BLAS to one thread while the model computes, and then put the caller's setting back.

The products here are small. BLAS threads gain little on them, and wait for each other for whole
time slices as soon as another program takes a core.
"""

import functools
import threading
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


@functools.cache
def _libraries() -> list[Any]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


def touch_buffer() -> None:
    """OpenBLAS prefetches past the part of its buffer that a product fills.

    Until a larger one has touched those pages, that makes products up to three times slower.
    """
    _ = np.ones((256, 256)) @ np.ones((256, 512))


_touch_once = functools.cache(touch_buffer)


class _OneThread:
    """The setting is the whole process's, so the first in changes it and the last out restores."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0
        self._before: list[tuple[Any, int]] = []

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                counts = ((library, library.get_num_threads()) for library in _libraries())
                self._before = [(library, count) for library, count in counts if count != 1]
                for library, _ in self._before:
                    library.set_num_threads(1)
                _touch_once()
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                for library, count in self._before:
                    library.set_num_threads(count)


_limit, _holder = _OneThread(), threading.local()


def one_blas_thread(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    @functools.wraps(function)
    def limited(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
        if getattr(_holder, "holds", False):  # Most calls are from within another.
            return function(*args, **kwargs)
        with _limit:
            try:
                _holder.holds = True
                return function(*args, **kwargs)
            finally:
                _holder.holds = False

    return limited
