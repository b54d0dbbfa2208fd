"""Share blocks of work with idle cores, and never wait for a busy one to begin."""

import contextlib
import functools
import math
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

from aosynth.runtime.blas import touch_buffer
from aosynth.runtime.pausing import PORTION_NANOSECONDS, give_way, hook, portions
from aosynth.units import AnyArray

Job = TypeVar("Job")
Value = TypeVar("Value")

# Less than this does not repay waking a thread.
_NANOSECONDS_FOR_A_HELPER = 8e5
_MOST_HELPERS = 7
ONE_HELPER = _NANOSECONDS_FOR_A_HELPER
"""For `shared`, where jobs hold Python's lock for so long that more helpers would only queue."""
# Fewer would not repay BLAS's repacking of the other matrix.
_LEAST_ROWS = 128


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@functools.cache
def _helpers() -> ThreadPoolExecutor:
    count = min(cores() - 1, _MOST_HELPERS)
    helpers = ThreadPoolExecutor(count, "aosynth-helper")
    for _ in range(count):  # Products that run at once each take a buffer of their own.
        helpers.submit(touch_buffer)
    touch_buffer()
    return helpers


class _Abandoned(Exception):
    """The caller no longer wants what a helper is doing."""


def shared(work: Callable[[Job], Value], jobs: Sequence[Job], nanoseconds: float) -> list[Value]:
    """`work` on each job, in order. `nanoseconds` is roughly what all would take on one core.

    The caller takes jobs too, and gives way between them. So if no helper gets a core, this is as
    fast as a plain loop. If the caller is cancelled, a helper stops when it next gives way.
    """
    waiting, done, is_wanted = deque(enumerate(jobs)), dict[int, Value](), True

    def take_jobs() -> None:
        while True:
            give_way()
            try:
                place, job = waiting.popleft()
            except IndexError:
                return
            done[place] = work(job)

    def stop_if_abandoned() -> None:
        if not is_wanted:
            raise _Abandoned

    def help_out() -> None:
        hook.set(stop_if_abandoned)
        take_jobs()

    wanted = min(cores() - 1, _MOST_HELPERS, len(jobs) - 1, nanoseconds / _NANOSECONDS_FOR_A_HELPER)
    helping = []
    with contextlib.suppress(RuntimeError):  # There are no new threads once Python is exiting.
        for _ in range(int(wanted)):
            helping.append(_helpers().submit(help_out))
    try:
        take_jobs()
        for helper in helping:
            while not (helper.cancel() or _has_ended(helper)):
                give_way()
    finally:
        is_wanted = False
        for helper in helping:
            if not helper.cancel():
                helper.exception()
    return [done[place] for place in range(len(jobs))]


def _has_ended(helper: Future[None]) -> bool:
    """It waits a little, and raises whatever the helper did."""
    try:
        helper.result(PORTION_NANOSECONDS / 4e9)
    except TimeoutError:
        return False
    return True


def beside(own: Callable[[], object], other: Callable[[], Value]) -> Value:
    """Do both, perhaps at once, and return the `other`."""
    jobs: list[Callable[[], Any]] = [own, other]
    found: Value = shared(lambda job: job(), jobs, ONE_HELPER)[1]
    return found


def both_halves(work: Callable[[int], Value], nanoseconds: float) -> list[Value]:
    """`work(0)` and `work(1)`. If they are long, they go in turn and share their own products.

    That takes less memory.
    """
    if _NANOSECONDS_FOR_A_HELPER <= nanoseconds < PORTION_NANOSECONDS:
        return shared(work, (0, 1), nanoseconds)
    return [work(0), work(1)]


def shared_portions(
    work: Callable[[slice], Value], count: int, nanoseconds_each: float
) -> Iterator[Value]:
    """`work` on parts of `count` items, in order. The parts are the same on any machine."""
    for some in portions(count, nanoseconds_each):
        size = some.stop - some.start
        middle, nanoseconds = some.start + size // 2, size * nanoseconds_each
        if size == 1 or nanoseconds < _NANOSECONDS_FOR_A_HELPER:
            yield work(some)
        else:
            halves = slice(some.start, middle), slice(middle, some.stop)
            yield from shared(work, halves, nanoseconds)


def even_blocks(count: int, blocks: float) -> list[slice]:
    """At least that many, of one size; and an even number, so that two cores end together."""
    size = math.ceil(count / (2 * math.ceil(blocks / 2))) if blocks > 1 else count
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def product(left: AnyArray, right: AnyArray, out: AnyArray | None = None) -> AnyArray:
    """`left @ right` for two matrices, in shared portions if they are large."""
    nanoseconds = len(left) * right.size * right.itemsize / 200
    if nanoseconds < _NANOSECONDS_FOR_A_HELPER:
        found: AnyArray = np.matmul(left, right, out)
        return found
    found = (
        np.empty((len(left), right.shape[1]), np.result_type(left, right)) if out is None else out
    )
    wanted = max(nanoseconds / PORTION_NANOSECONDS, min(cores(), _MOST_HELPERS + 1))
    blocks = even_blocks(len(left), min(wanted, len(left) / _LEAST_ROWS))
    shared(lambda rows: np.matmul(left[rows], right, out=found[rows]), blocks, nanoseconds)
    return found
