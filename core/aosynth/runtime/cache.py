"""Two kinds of memory: a shared, bounded store of geometry, and attributes computed once.

A cached function is given all that it reads as arguments, and those are its key. So no key is
written by hand, and none can miss an input.
"""

import functools
import operator
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, ParamSpec, TypeVar

import numpy as np

from aosynth.runtime.pausing import give_way
from aosynth.units import AnyArray

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

# Room for a few 8 m designs; and the most, for a laptop's sake, that a 39 m one may take.
USUAL_BYTES, MAX_BYTES = 160 * 2**20, 512 * 2**20
# One design's geometry comes to about this many times its largest array.
_ENTRIES_PER_DESIGN = 12
MAX_ENTRIES = 512


def _size(value: object) -> int:
    """Of its arrays."""
    if isinstance(value, np.ndarray):
        return value.nbytes
    parts = value if isinstance(value, tuple) else getattr(value, "__dict__", {}).values()
    return sum([_size(each) for each in parts if type(each) not in (int, float)])


class _Store:
    """Forgets what was used longest ago. It grows for a design that would push itself out.

    cachetools could not: its bound is fixed, and finding the largest entry would count as a use.
    """

    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._lock = threading.Lock()
        self.bytes = 0

    def get(self, key: Hashable) -> tuple[Any, int] | None:
        with self._lock:
            entry = self._entries.get(key)
            if entry is not None:
                self._entries.move_to_end(key)
            return entry

    def put(self, key: Hashable, value: object) -> None:
        size = _size(value)
        with self._lock:
            if size > USUAL_BYTES or key in self._entries:
                return
            self._entries[key] = (value, size)
            self.bytes += size
            while len(self._entries) > MAX_ENTRIES or self._overfull():
                self.bytes -= self._entries.popitem(last=False)[1][1]

    def _overfull(self) -> bool:
        if self.bytes <= USUAL_BYTES:
            return False
        largest = max(map(operator.itemgetter(1), self._entries.values()))
        return self.bytes > min(_ENTRIES_PER_DESIGN * largest, MAX_BYTES)


store = _Store()


def cached(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Remember a pure function of hashable arguments. Callers must not change what it returns."""

    name = f"{function.__module__}.{function.__qualname__}"

    @functools.wraps(function)
    def remembering(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
        key = (name, args, *kwargs.items()) if kwargs else (name, args)
        if (entry := store.get(key)) is not None:
            remembered: Value = entry[0]
            return remembered
        give_way()  # New geometry is where an evaluation may be slow.
        value = function(*args, **kwargs)
        store.put(key, value)
        return value

    return remembering


def recent(function: Callable[..., Value]) -> Callable[..., Value]:
    """Like `cached`, for what is new at each point of a sweep, and would push the geometry out."""
    return functools.lru_cache(maxsize=4)(function)


def _as_key(value: object) -> object:
    return (value.shape, value.tobytes()) if isinstance(value, np.ndarray) else value


class Arrays:
    """Small arrays as a key for the cache."""

    def __init__(self, *arrays: AnyArray) -> None:
        self.arrays = arrays
        self._key = tuple(map(_as_key, arrays))

    def __hash__(self) -> int:
        return hash(self._key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Arrays) and self._key == other._key


if TYPE_CHECKING:
    from functools import cached_property as lazy

    __all__ = ["lazy"]
else:

    class lazy(Generic[Value]):
        """`cached_property` without Python 3.11's class-wide lock, which would serialise sweeps."""

        def __init__(self, compute: Callable[[Any], Value]) -> None:
            self._compute = compute
            self.__doc__ = compute.__doc__

        def __get__(self, instance: object, owner: type | None = None) -> Value:
            if instance is None:
                return self
            value = instance.__dict__[self._compute.__name__] = self._compute(instance)
            return value


@dataclass(frozen=True, eq=False)
class ByValue:
    """A key for the cache that holds every one of its fields, small arrays included.

    A subclass is a frozen dataclass with `eq=False`. A field that it gains enters the key unasked.
    """

    @lazy
    def _key(self) -> tuple[object, ...]:
        return type(self), *(_as_key(getattr(self, name)) for name in self.__dataclass_fields__)

    @lazy
    def _hash(self) -> int:
        return hash(self._key)

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ByValue) and self._key == other._key
