"""Let whoever asked for some work step in, between evaluations and within a long one."""

import contextlib
from collections.abc import Callable, Iterator
from contextvars import ContextVar

# The hook may do more urgent work, or raise to cancel this.
hook: ContextVar[Callable[[], None] | None] = ContextVar("hook", default=None)
PORTION_NANOSECONDS = 2e7


def give_way() -> None:
    if (pause := hook.get()) is not None:
        pause()


def portions(count: int, nanoseconds_each: float) -> Iterator[slice]:
    """Split `count` items into short spells of work, and give way before each."""
    size = max(1, int(PORTION_NANOSECONDS / max(nanoseconds_each, 1)))
    for start in range(0, count, size):
        give_way()
        yield slice(start, min(start + size, count))


@contextlib.contextmanager
def without_giving_way() -> Iterator[None]:
    token = hook.set(None)
    try:
        yield
    finally:
        hook.reset(token)
