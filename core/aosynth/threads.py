"""Share blocks of work with idle cores, and never wait for a busy one to begin."""

import functools
import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from aosynth.pausing import give_way

Job = TypeVar("Job")
Value = TypeVar("Value")

# Less than this does not repay waking a thread.
_NANOSECONDS_FOR_A_HELPER = 2e6
_MOST_HELPERS = 7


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
    helping = [_helpers().submit(take_jobs) for _ in range(int(wanted))]
    try:
        take_jobs(give_way)
    finally:
        waiting.clear()
        for helper in helping:
            if not helper.cancel():
                helper.result()
    return [done[place] for place in range(len(jobs))]
