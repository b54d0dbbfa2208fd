"""Let whoever asked for some work step in, between evaluations and within a long one."""

from collections.abc import Callable, Iterator
from contextvars import ContextVar

import numpy as np

from aosynth.units import AnyArray

# The hook may do more urgent work, or raise to cancel this.
hook: ContextVar[Callable[[], None] | None] = ContextVar("hook", default=None)
_PORTION_NANOSECONDS = 2e7


def give_way() -> None:
    if (pause := hook.get()) is not None:
        pause()


def portions(count: int, nanoseconds_each: float) -> Iterator[slice]:
    """Split `count` items into short spells of work, and give way before each."""
    size = max(1, int(_PORTION_NANOSECONDS / max(nanoseconds_each, 1)))
    for start in range(0, count, size):
        give_way()
        yield slice(start, min(start + size, count))


def product(left: AnyArray, right: AnyArray) -> AnyArray:
    """`left @ right` for two matrices, in portions if they are large."""
    each = right.size * right.itemsize / 200
    if len(left) * each < _PORTION_NANOSECONDS:
        found: AnyArray = left @ right
        return found
    found = np.empty((len(left), right.shape[1]), np.result_type(left, right))
    # Fewer rows than this would not repay BLAS's repacking of `right`.
    for rows in portions(len(left), min(each, _PORTION_NANOSECONDS / 128)):
        np.matmul(left[rows], right, out=found[rows])
    give_way()
    return found
