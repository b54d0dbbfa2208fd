"""Share blocks of work with idle cores, and never wait for a busy one to begin."""

import contextlib
import functools
import math
import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from aosynth.runtime.pausing import PORTION_NANOSECONDS, give_way
from aosynth.units import AnyArray

Job = TypeVar("Job")
Value = TypeVar("Value")

# Less than this does not repay waking a thread.
_NANOSECONDS_FOR_A_HELPER = 8e5
_MOST_HELPERS = 7
# Fewer would not repay BLAS's repacking of the other matrix.
_LEAST_ROWS = 128


def cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@functools.cache
def _helpers() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(min(cores() - 1, _MOST_HELPERS), "aosynth-helper")


def shared(work: Callable[[Job], Value], jobs: Sequence[Job], nanoseconds: float) -> list[Value]:
    """`work` on each job, in order. `nanoseconds` is roughly what all would take on one core.

    The caller takes jobs too, and gives way between them. So if no helper gets a core, this is as
    fast as a plain loop.
    """
    waiting, done = deque(enumerate(jobs)), dict[int, Value]()

    def take_jobs(before_each: Callable[[], None] = lambda: None) -> None:
        while True:
            before_each()
            try:
                place, job = waiting.popleft()
            except IndexError:
                return
            done[place] = work(job)

    wanted = min(cores() - 1, _MOST_HELPERS, len(jobs) - 1, nanoseconds / _NANOSECONDS_FOR_A_HELPER)
    helping = []
    with contextlib.suppress(RuntimeError):  # There are no new threads once Python is exiting.
        for _ in range(int(wanted)):
            helping.append(_helpers().submit(take_jobs))
    try:
        take_jobs(give_way)
    finally:
        waiting.clear()
        for helper in helping:
            if not helper.cancel():
                helper.result()
    return [done[place] for place in range(len(jobs))]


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
